/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Builds the chain of CV certificates from the terminal's key up to a key that the chip trusts. */

#ifndef IDL_PROTOCOLS_CV_CHAIN_H
#define IDL_PROTOCOLS_CV_CHAIN_H

#include "base/limits.h"
#include "lds/cvc.h"
#include "protocols/credentials.h"

struct idl_cv_chain {
	/* The terminal's certificate comes first. The chip holds the key of the last one's issuer. */
	struct idl_cvc links[IDL_MAX_CV_CHAIN];
	size_t count;
	size_t first;        /* the index of the link to present first; the lower ones follow */
	size_t accepted;     /* the links that the chip took in the latest try */
	bool by_older_root;  /* it leads to the chip's second trust point */
	unsigned int rights; /* those that every certificate grants */
};

/* With no trust points, the chain goes as far up as the certificates do. */
int idl_cv_chain_build(const struct idl_crypto *crypto, const struct idl_credentials *credentials,
	const struct idl_trust_points *points, idl_date today, struct idl_cv_chain *chain,
	struct idl_why *why);
/* Returns the groups that the chain's rights open, as a mask. EACv1 has rights only for DG7 and DG8. */
unsigned int idl_cv_chain_groups(const struct idl_cv_chain *chain);

#endif
