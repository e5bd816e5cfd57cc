/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/describe.h"

#include "base/text.h"

static void
describe_offers(const struct idl_card_access *card_access, struct idl_buf *out)
{
	struct idl_security_infos infos;

	idl_security_infos_parse(idl_card_access_bytes(card_access), &infos);
	for (const struct idl_info *info = infos.entries; info < infos.entries + infos.count; info++)
		if (info->kind == IDL_INFO_PACE)
			idl_buf_printf(out, "offered: PACE %s-%s %s, parameters %d\n",
				info->suite.ec ? "ECDH" : "DH", idl_mapping_name(info->suite.mapping),
				idl_cipher_name(info->suite.cipher), info->id);
}

static bool
works_without_sfi(const struct idl_forms *forms, enum idl_request request)
{
	return idl_any_form_works(forms, request) &&
		(idl_known_form(forms, request)->traits & IDL_FORM_SFI) == 0;
}

static void
describe_lengths(const struct idl_lengths *lengths, struct idl_buf *out)
{
	idl_buf_printf(out, "extended length: reader %s, chip's buffers %zu and %zu\n",
		lengths->reader_extended ? "yes" : "no", lengths->max_command, lengths->max_answer);
	if (lengths->max_read != SIZE_MAX)
		idl_buf_printf(out, "quirk: reads of at most %zu bytes\n", lengths->max_read);
	if (lengths->exact_reads)
		idl_buf_add_text(out, "quirk: reads must not pass the end of a file\n");
}

static void
describe_forms(const struct idl_forms *forms, struct idl_buf *out)
{
	if (works_without_sfi(forms, IDL_SELECT_EF))
		idl_buf_add_text(out, "quirk: no short identifiers in the application\n");
	for (enum idl_request request = 0; request < IDL_REQUEST_COUNT; request++)
		if (idl_any_form_works(forms, request))
			idl_buf_printf(out, "form for %s: %s\n", idl_requests[request].name,
				idl_known_form(forms, request)->name);
}

/*
 * Only the proofs that have passed are named, since only their reasons are sure to hold nothing but
 * algorithms.
 */
void
idl_describe_chip(
	const struct idl_context *ctx, const struct idl_card_access *card_access, struct idl_buf *out)
{
	const struct idl_check *checks = ctx->dossier.checks;

	idl_buf_add_text(out, "application: ");
	idl_add_hex(out, idl_buf_span(&ctx->aid));
	idl_buf_add_text(out, "\n");
	describe_offers(card_access, out);
	if (ctx->last_suite[0] != '\0')
		idl_buf_printf(out, "suite: %s\n", ctx->last_suite);
	for (enum idl_check_id id = IDL_CHECK_ACTIVE; id <= IDL_CHECK_CHIP; id++)
		if (checks[id].result == IDL_PASSED)
			idl_buf_printf(out, "proof: %s\n", checks[id].reason);
	describe_lengths(&ctx->habits.lengths, out);
	describe_forms(&ctx->habits.forms, out);
}
