/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* EF.SOD: the issuer's signed list of data group hashes. */

#ifndef IDL_LDS_SOD_H
#define IDL_LDS_SOD_H

#include "base/limits.h"
#include "lds/files.h"
#include "lds/signed_data.h"

struct idl_sod {
	struct idl_signed_data wrapper;
	enum idl_hash hash;
	unsigned int groups;
	struct idl_span digests[IDL_DG14 + 1];
	int unknown_groups[IDL_MAX_ENTRIES]; /* the listed numbers that no group of a licence has */
	size_t unknown_count;
};

/* Does not check the signature. On failure sod is empty. */
int idl_sod_parse(
	const struct idl_crypto *crypto, struct idl_span file, struct idl_sod *sod, struct idl_why *why);
/* IDL_ERR_FORGED unless the list holds the hash of exactly these bytes. */
int idl_sod_check(const struct idl_crypto *crypto, const struct idl_sod *sod, enum idl_file group,
	struct idl_span bytes);
void idl_sod_free(struct idl_sod *sod);

#endif
