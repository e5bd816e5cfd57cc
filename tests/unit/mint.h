/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Writes certificates, CRLs and SignedData byte by byte, as sound or as odd as a test wants them. It
 * shares no code with the issuer of idl-sim.
 *
 * A scene is objects with semicolons between. Each is a kind and options as NAME=VALUE:
 *   root, trusted   a CA's or another certificate in the trust store
 *   link, signer    certificates in EF.SOD
 *   crl             a CRL in the trust store
 *   list            makes the roots reach the store in a master list
 *   sod             EF.SOD, its list of hashes and DG1
 * A root, a signer and a sod are there unless the scene has its own. mint.c reads best as the list of
 * options. Keys are named TYPE or TYPE#NUMBER, and the same name is the same key.
 */

#ifndef IDL_TESTS_UNIT_MINT_H
#define IDL_TESTS_UNIT_MINT_H

#include "tests/unit/support.h"
#include "verdict/dossier.h"

struct scene {
	struct idl_span sod, dg1;
	struct idl_trust trust;
	int trust_error;
	struct idl_dossier dossier;
};

/* The dossier is a folder's, and judged. The scene lasts until the next one. */
const struct scene *mint_scene(const char *description);
/* An EF.SOD over the groups, of which the empty ones are left out; *trust gets the files to trust. */
struct idl_span mint_sod(
	const char *description, const struct idl_span groups[IDL_DG14 + 1], struct idl_list *trust);
/* SignedData by the signer of a scene that has none of its own. */
struct idl_span mint_signed(const char *type, struct idl_span content);
struct idl_span mint_certificate(const char *options);
/* For at_end_of_tests(). */
void mint_forget(void);

/* The codes of all findings, each with a space before it. */
const char *finding_codes(const struct idl_dossier *dossier);

#endif
