/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Card-verifiable certificates (BSI TR-03110-3, appendix C), and those of EAP. Spans point into the parsed
 * bytes.
 */

#ifndef IDL_LDS_CVC_H
#define IDL_LDS_CVC_H

#include "base/date.h"
#include "crypto/signature.h"

#define IDL_MAX_CV_NAME 16
#define IDL_CVCA_FILE_LEN 36

enum {
	IDL_TAG_CVC = 0x7f21,
	IDL_TAG_CVC_BODY = 0x7f4e,
	IDL_TAG_CVC_PROFILE = 0x5f29,
	IDL_TAG_CVC_ISSUER = 0x42,
	IDL_TAG_CVC_KEY = 0x7f49,
	IDL_TAG_CVC_HOLDER = 0x5f20,
	IDL_TAG_CVC_AUTHORIZATION = 0x7f4c,
	IDL_TAG_CVC_RIGHTS = 0x53,
	IDL_TAG_CVC_FIRST_DAY = 0x5f25,
	IDL_TAG_CVC_LAST_DAY = 0x5f24,
	IDL_TAG_CVC_SIGNATURE = 0x5f37,
	/* These are inside IDL_TAG_CVC_KEY. In an EC key, the tags 81 to 85 and 87 hold the curve. */
	IDL_TAG_CVC_MODULUS = 0x81,
	IDL_TAG_CVC_EXPONENT = 0x82,
	IDL_TAG_CVC_POINT = 0x86,
	IDL_TAG_CVC_COFACTOR = 0x87,
};

enum idl_role {
	IDL_ROLE_TERMINAL,
	IDL_ROLE_FOREIGN_DV,
	IDL_ROLE_DOMESTIC_DV,
	IDL_ROLE_CVCA,
};

#define IDL_ROLE_SHIFT 6

enum {
	IDL_RIGHT_DG7 = 1,
	IDL_RIGHT_DG8 = 2,
};

/* The first byte of the rights in EAP. */
enum {
	IDL_EAP_PATH_LENGTH = 0x0f, /* all of these bits for no limit */
	IDL_EAP_MAY_BE_ROOT = 0x20,
};

struct idl_cvc {
	struct idl_span content; /* body and signature objects, as a chip takes them */
	struct idl_span body, signature;
	struct idl_span issuer, holder;
	struct idl_span key;
	struct idl_scheme scheme; /* how this certificate's key signs */
	bool inspection_system, eap;
	enum idl_role role;       /* in EAP, as its flags and path length suggest */
	unsigned int rights;      /* in EAP, bit n - 1 is for DGn */
	unsigned int path_length; /* only in EAP */
	idl_date first_day, last_day;
};

/* Parses the value of an IDL_TAG_CVC object. */
bool idl_cvc_parse(struct idl_span content, struct idl_cvc *cvc);
int idl_cvc_public_key(
	const struct idl_crypto *crypto, const struct idl_cvc *cvc, struct idl_public_key *key);
/* Checks a signature made with this certificate's key. */
int idl_cvc_verify(const struct idl_crypto *crypto, const struct idl_cvc *cvc, struct idl_span message,
	struct idl_span signature);
void idl_cvc_scheme_oid(struct idl_scheme scheme, struct idl_buf *oid);

/* The names of the CVCA keys that a chip trusts, newest first. They are in EF.CVCA, or for EAP in EF.COM. */
struct idl_trust_points {
	struct idl_span names[2];
	size_t count;
	bool eap;
};

void idl_trust_points_parse(struct idl_span file, struct idl_trust_points *points);

/* A key's name for a message, with a question mark for all that is not printable ASCII. */
struct idl_cv_name {
	char text[IDL_MAX_CV_NAME + 1];
};

struct idl_cv_name idl_cv_name(struct idl_span name);

#endif
