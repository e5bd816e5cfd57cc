/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The files of a folder, and its record, against a file of roots, CRLs or master lists. */

#include "tests/fuzz/fuzz.h"
#include "verdict/crosscheck.h"
#include "verdict/record.h"
#include "verdict/verdict.h"

static void
add(struct idl_dossier *dossier, enum idl_file file, struct idl_span bytes)
{
	struct idl_buf copy = {0};

	if (bytes.len == 0)
		return;
	idl_buf_add(&copy, bytes);
	REQUIRE(idl_dossier_add(dossier, file, &copy) == IDL_OK);
}

void
fuzz(struct idl_span input)
{
	static struct idl_dossier dossier;
	struct idl_trust trust = {0};
	struct idl_span record;
	struct idl_why why;

	idl_dossier_init(&dossier, fuzz_crypto(), false);
	add(&dossier, IDL_EF_SOD, fuzz_part(&input));
	for (enum idl_file file = IDL_EF_COM; file < IDL_FILE_COUNT; file++)
		if (file != IDL_EF_SOD)
			add(&dossier, file, fuzz_part(&input));
	if ((record = fuzz_part(&input)).len > 0)
		idl_record_parse(record, &dossier.record);
	REQUIRE(idl_check_card_access(&dossier) == IDL_OK);
	if (idl_trust_add(fuzz_crypto(), &trust, input, &why) != IDL_OK)
		REQUIRE(trust.certificates.count + trust.crls.count == 0);
	REQUIRE(idl_judge(&dossier, &trust, idl_period_of(0)) == IDL_OK && dossier.chip != IDL_CHIP_GENUINE);
	REQUIRE(dossier.verdict != IDL_VERDICT_AUTHENTIC || trust.certificates.count > 0);
	fuzz_require_obligations(&dossier);
	idl_trust_free(&trust);
	idl_dossier_free(&dossier);
}
