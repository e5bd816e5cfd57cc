/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Writes certificates, CRLs and SignedData byte by byte, so that a test can make any member valid, odd or
 * wrong. It shares no code with the issuer of idl-sim.
 *
 * A test describes a "scene": objects with semicolons between them, such as "root to=-1; crl lists=9". Each
 * object is a kind, and then options of the form NAME=VALUE. The kinds:
 *   root, trusted   a CA's certificate, or another one, in the trust store
 *   link, signer    certificates in EF.SOD
 *   crl             a CRL in the trust store
 *   list            puts the roots into the store by way of a master list
 *   sod             EF.SOD, its list of hashes, and DG1
 * A scene without a root, a signer or a sod gets a valid one. The common options (mint.c has the rest):
 *   key, by           the certificate's own key, and the key that signs the object. A key is named TYPE or
 *                     TYPE#NUMBER, and the same name is the same key. The root's is P-256.
 *   name, issuer      names, such as C:UT/CN:CSCA
 *   serial, lists     the serial number (the signer's is 9), and the one that a CRL revokes
 *   from, to          the validity, in days from now
 *   bc, ku, eku, crl  extensions in the syntax of OpenSSL's configuration, or "none"
 *   hash, form        the hash and the form of the signature
 *   copies            repeats the object, with rising serial numbers
 *   corrupt=MEMBER, omit=MEMBER, MEMBER.hex=BYTES   damage a member, leave it out, or replace it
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

/* Makes the scene, and judges its files as those of a saved folder. The result lasts until the next call. */
const struct scene *mint_scene(const char *description);
/* Returns an EF.SOD over the groups that are not empty, and appends the file to be trusted to *trust. */
struct idl_span mint_sod(
	const char *description, const struct idl_span groups[IDL_DG14 + 1], struct idl_list *trust);
/* Returns SignedData by the default signer. */
struct idl_span mint_signed(const char *type, struct idl_span content);
struct idl_span mint_certificate(const char *options);
/* Frees the keys and the last scene. Give it to at_end_of_tests(). */
void mint_forget(void);

/* Returns the codes of all findings, each with a space before it. */
const char *finding_codes(const struct idl_dossier *dossier);

#endif
