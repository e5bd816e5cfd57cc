/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* All that is known of one licence, from its chip or from a saved folder: files, checks and verdict. */

#ifndef IDL_VERDICT_DOSSIER_H
#define IDL_VERDICT_DOSSIER_H

#include "base/list.h"
#include "lds/image.h"
#include "lds/security_infos.h"
#include "lds/sod.h"
#include "pki/check.h"
#include "pki/findings.h"
#include "pki/trust.h"
#include "verdict/cause.h"

#define IDL_SUITE_LEN 48

enum idl_file_state {
	IDL_UNREAD,
	IDL_VERIFIED,
	IDL_MISMATCH,
	IDL_UNSIGNED,
	IDL_LOCKED,
	IDL_MISSING,
};

enum idl_check_id {
	IDL_CHECK_SIGNATURE,
	IDL_CHECK_CHAIN,
	IDL_CHECK_REVOCATION,
	IDL_CHECK_HASHES,
	IDL_CHECK_CARD_ACCESS,
	IDL_CHECK_NON_MATCH,
	IDL_CHECK_ACTIVE,
	IDL_CHECK_CHIP,
	IDL_CHECK_TERMINAL,
	IDL_CHECK_COUNT,
};

enum idl_access {
	IDL_ACCESS_NONE,
	IDL_ACCESS_BAP,
	IDL_ACCESS_PACE,
};

enum idl_verdict {
	IDL_VERDICT_UNVERIFIED,
	IDL_VERDICT_AUTHENTIC,
	IDL_VERDICT_FAILED,
};

enum idl_chip {
	IDL_CHIP_UNPROVEN,
	IDL_CHIP_GENUINE,
	IDL_CHIP_FAILED,
};

struct idl_dossier_file {
	struct idl_buf bytes;
	enum idl_file_state state;
	struct idl_why failure; /* why the bytes are not there, or must not be used */
	bool withheld;          /* the chip itself refused it, under a MAC */
};

/* The result of one obligation (obligations.h). The cause is IDL_CAUSE_NONE only if the check has passed. */
struct idl_judgement {
	struct idl_check check;
	enum idl_cause cause;
};

/* What a saved folder records of the reading that it was made from. The record is not signed. */
struct idl_record {
	bool present;
	time_t time; /* 0 if it is not known */
	struct idl_check outcome;
	enum idl_cause cause; /* of that outcome; IDL_CAUSE_NONE also where the record names none */
	bool chip_failed;
	bool has_card_security; /* the chip gave EF.CardSecurity, and the folder's verifier has to judge it */
	/* Release 0.2.0 did not record these two. */
	enum idl_access access;
	char suite[IDL_SUITE_LEN];
};

struct idl_dossier {
	const struct idl_crypto *crypto;
	bool live; /* the files come from a chip, and not from a folder */
	enum idl_access access;
	char suite[IDL_SUITE_LEN];

	time_t time; /* of the login */
	struct idl_record record;

	struct idl_dossier_file files[IDL_FILE_COUNT];
	unsigned int asked; /* the groups that the user wants of a chip */
	struct idl_sod sod;
	struct idl_security_infos infos; /* of DG14, if that can be used */
	bool infos_damaged;              /* DG14 is signed, but not understood */
	struct idl_signed_data card_security;
	struct idl_check card_security_check; /* of its signature and, after the verdict, of its signer */
	struct idl_buf challenge, response;   /* of Active Authentication */

	struct idl_span expected_challenge; /* one that the verifier of a folder chose; empty for none */
	struct idl_check checks[IDL_CHECK_COUNT];
	bool chip_key_proven;      /* the chip has proven that it holds a key of DG14 */
	bool has_trust_points;     /* after that proof, the chip gave an EF.CVCA */
	struct idl_findings noted; /* the findings that were made during the reading */

	/* idl_judge() sets the rest from the members above. */
	struct idl_findings findings;
	struct idl_judgement reading; /* the worst of the obligations that a folder records */
	enum idl_verdict verdict;
	enum idl_cause cause;
	enum idl_chip chip;
	char reason[IDL_WHY_LEN];
};

void idl_dossier_init(struct idl_dossier *dossier, const struct idl_crypto *crypto, bool live);
void idl_dossier_free(struct idl_dossier *dossier);

/*
 * Moves the bytes into the dossier and checks them. EF.SOD must be added before the groups. A check that
 * fails is recorded in the dossier, and is not returned as an error.
 */
int idl_dossier_add(struct idl_dossier *dossier, enum idl_file file, struct idl_buf *bytes);
/* Whether EF.SOD or EF.CardSecurity lacks its signer's certificate. */
bool idl_dossier_lacks_signer(const struct idl_dossier *dossier);
/* Looks for such a certificate in the trust store, and then checks the groups again. */
int idl_dossier_find_signers(struct idl_dossier *dossier, const struct idl_trust *trust);
/* Records why a file could not be read, and drops any bytes of it. */
void idl_dossier_set_error(struct idl_dossier *dossier, enum idl_file file, int error, const char *cause);

bool idl_dossier_lists(const struct idl_dossier *dossier, enum idl_file group);
/* Whether the file was read, or found not to be there. */
bool idl_dossier_has_tried(const struct idl_dossier *dossier, enum idl_file file);
/*
 * Gives a file's bytes. A group is given only if EF.SOD has its hash, and the signature of EF.SOD has not
 * failed.
 */
int idl_dossier_get(
	const struct idl_dossier *dossier, enum idl_file file, struct idl_span *bytes, struct idl_why *why);
/* Gives the same file without its outer tag, and does not say why it fails. */
bool idl_dossier_content(const struct idl_dossier *dossier, enum idl_file file, struct idl_span *content);
bool idl_dossier_image(const struct idl_dossier *dossier, enum idl_file group, struct idl_image *image);
bool idl_dossier_has_usable_image(const struct idl_dossier *dossier, enum idl_file group);
/* Returns DG6 if EF.SOD lists it and DG4 is not listed or is known to be unusable, and otherwise DG4. */
enum idl_file idl_dossier_portrait_group(const struct idl_dossier *dossier);

#endif
