/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The state while one licence is being issued, and the functions that build its parts. */

#ifndef IDL_SIM_ISSUE_ISSUER_H
#define IDL_SIM_ISSUE_ISSUER_H

#include "base/date.h"
#include "crypto/group.h"
#include "lds/input.h"
#include "sim/algorithms.h"
#include "sim/issue/issue.h"

#define SIM_MAX_NUMBER 23 /* the most characters of a licence number that the MRZ holds */
#define SIM_FIRST_ROOT "UTCVCA00001"

struct sim_issuer {
	const struct idl_crypto *crypto;
	struct sim_card *card;
	const struct sim_switches *switches;
	struct idl_why *why;
	struct idl_input input;
	struct sim_algorithms pace, chip_keys, active, terminal, pki;
	struct idl_buf chip_key_infos, mapping_key_info; /* SecurityInfos of the public keys */
	unsigned int groups;
	idl_date expiry;
	EVP_PKEY *signer_key;
	X509 *signer, *link;
	X509 *other_signer; /* another certificate for signer_key, to sign EF.CardSecurity; or NULL */
};

/* A builder writes a whole file, with about filler more bytes than it needs. */
typedef int sim_builder(struct sim_issuer *issuer, enum idl_file file, size_t filler, struct idl_buf *out);

/* holder.c */
int sim_issue_mrz(struct sim_issuer *issuer);
sim_builder sim_build_text;
/* Appends bytes that differ from place to place, so that a read at a wrong offset shows. */
void sim_add_filler(struct idl_buf *out, size_t len);

/* images.c */
sim_builder sim_build_image;

/* com.c */
sim_builder sim_build_com;

/* keys.c */
/* Appends an AlgorithmIdentifier with explicit parameters: those of SEC 1, or of PKCS #3. */
void sim_put_algorithm(struct idl_buf *out, struct idl_parameters numbers);
int sim_issue_keys(struct sim_issuer *issuer, bool with_public_keys);

/* security.c */
sim_builder sim_build_dg14, sim_build_card_access, sim_build_card_security;

/* pki.c */
int sim_issue_pki(struct sim_issuer *issuer);

/* signed.c */
int sim_sign(const struct sim_issuer *issuer, X509 *signer, const char *content_type, struct idl_span content,
	size_t filler, struct idl_buf *out);
sim_builder sim_build_sod;

/* terminal.c */
int sim_issue_terminal(struct sim_issuer *issuer);

#endif
