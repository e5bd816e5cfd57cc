/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* EF.SOD and DG1 against a file of roots, CRLs or master lists. */

#include "tests/fuzz/fuzz.h"
#include "verdict/verdict.h"

static void
add(struct idl_dossier *dossier, enum idl_file file, struct idl_span bytes)
{
	struct idl_buf copy = {0};

	idl_buf_add(&copy, bytes);
	REQUIRE(idl_dossier_add(dossier, file, &copy) == IDL_OK);
}

void
fuzz(struct idl_span input)
{
	static struct idl_dossier dossier;
	struct idl_trust trust = {0};
	struct idl_why why;

	idl_dossier_init(&dossier, fuzz_crypto(), false);
	add(&dossier, IDL_EF_SOD, fuzz_part(&input));
	add(&dossier, IDL_DG1, fuzz_part(&input));
	if (idl_trust_add(fuzz_crypto(), &trust, input, &why) != IDL_OK)
		REQUIRE(trust.certificates.count + trust.crls.count == 0);
	REQUIRE(idl_judge(&dossier, &trust, idl_period_of(0)) == IDL_OK && dossier.chip != IDL_CHIP_GENUINE);
	if (dossier.verdict == IDL_VERDICT_AUTHENTIC)
		REQUIRE(trust.certificates.count > 0 && dossier.files[IDL_DG1].state == IDL_VERIFIED);
	idl_trust_free(&trust);
	idl_dossier_free(&dossier);
}
