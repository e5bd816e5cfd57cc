/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a report on a chip may say in public. */

#include "base/text.h"
#include "licence/licence.h"
#include "licence/session.h"

static void
describe_offers(const struct idl_licence *licence, struct idl_buf *out)
{
	struct idl_security_infos infos;

	idl_security_infos_parse(idl_buf_span(&licence->card_access), &infos);
	for (const struct idl_info *info = infos.entries; info < infos.entries + infos.count; info++)
		if (info->kind == IDL_INFO_PACE)
			idl_buf_printf(out, "offered: PACE %s-%s %s, parameters %d\n",
				info->suite.ec ? "ECDH" : "DH", idl_mapping_name(info->suite.mapping),
				idl_cipher_name(info->suite.cipher), info->id);
}

static void
describe_quirks(const struct idl_quirks *quirks, struct idl_buf *out)
{
	const struct {
		bool holds;
		const char *name;
	} habits[] = {
		{quirks->extended_refused, "extended length fails"},
		{quirks->exact_reads, "reads must not pass the end of a file"},
		{quirks->no_sfi_in_master, "no short identifiers in the master file"},
		{quirks->no_sfi_in_application, "no short identifiers in the application"},
		{quirks->reset_for_master, "only a reset leads to the master file"},
		{quirks->short_signature, "a long signature comes in pieces"},
	};

	idl_buf_printf(out, "extended length: reader %s, chip's buffers %zu and %zu\n",
		quirks->reader_extended ? "yes" : "no", quirks->max_command, quirks->max_answer);
	if (quirks->max_read != SIZE_MAX)
		idl_buf_printf(out, "quirk: reads of at most %zu bytes\n", quirks->max_read);
	for (size_t i = 0; i < IDL_COUNT(habits); i++)
		if (habits[i].holds)
			idl_buf_printf(out, "quirk: %s\n", habits[i].name);
}

/* Only the reason of a proof that passed is sure to name nothing but algorithms. */
void
idl_licence_describe(const struct idl_licence *licence, struct idl_buf *out)
{
	const struct idl_check *checks = licence->login.dossier.checks;

	idl_buf_add_text(out, "application: ");
	idl_add_hex(out, idl_buf_span(&licence->aid));
	idl_buf_add_text(out, "\n");
	describe_offers(licence, out);
	if (licence->last_suite[0] != '\0')
		idl_buf_printf(out, "suite: %s\n", licence->last_suite);
	for (enum idl_check_id id = IDL_CHECK_ACTIVE; id <= IDL_CHECK_CHIP; id++)
		if (checks[id].result == IDL_PASSED)
			idl_buf_printf(out, "proof: %s\n", checks[id].reason);
	describe_quirks(&licence->quirks, out);
}
