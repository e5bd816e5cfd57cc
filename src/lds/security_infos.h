/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * SecurityInfos, the content of EF.CardAccess, EF.CardSecurity and DG14 (ICAO Doc 9303-11, 9.2).
 * Spans point into the parsed bytes. Entries that are not understood are skipped.
 */

#ifndef IDL_LDS_SECURITY_INFOS_H
#define IDL_LDS_SECURITY_INFOS_H

#include "base/limits.h"
#include "crypto/cipher.h"

#define IDL_NO_ID (-1)

/* In rising order of preference. */
enum idl_mapping {
	IDL_MAPPING_INTEGRATED,
	IDL_MAPPING_GENERIC,
	IDL_MAPPING_CHIP_AUTHENTICATION,
};

struct idl_pace_suite {
	enum idl_mapping mapping;
	bool ec;
	enum idl_cipher cipher;
};

enum idl_info_kind {
	IDL_INFO_PACE,
	IDL_INFO_PACE_DOMAIN,
	IDL_INFO_CHIP_AUTHENTICATION,
	IDL_INFO_CHIP_KEY,
	IDL_INFO_EAP_KEY,
};

struct idl_info {
	enum idl_info_kind kind;
	struct idl_span oid;
	struct idl_pace_suite suite; /* only the members that the entry's OID states */
	int version;
	int id;                /* of the parameters or the key, or IDL_NO_ID */
	struct idl_span value; /* a domain's AlgorithmIdentifier content; a key's SubjectPublicKeyInfo */
};

struct idl_security_infos {
	struct idl_info entries[IDL_MAX_SECURITY_INFOS];
	size_t count;
	bool has_chip_key; /* also if the key is not understood */
	bool terminal_authentication;
	uint16_t cvca_fid; /* 0 unless stated */
	uint8_t cvca_sfi;
	enum idl_hash active_authentication_hash;
	bool eap;
	bool has_damaged_entry;
	/*
	 * An entry has no OID, has a key under an OID that is not one for keys, or names PACE-CAM and cannot
	 * be used.
	 */
	bool may_announce_proof;
};

/* The first takes the whole SET, and the second the whole of DG14. On failure infos is empty. */
int idl_security_infos_parse(struct idl_span set, struct idl_security_infos *infos);
int idl_dg14_parse(struct idl_span dg14, struct idl_security_infos *infos);

bool idl_offers_pace_cam(const struct idl_security_infos *infos);

void idl_pace_suite_oid(struct idl_pace_suite suite, struct idl_buf *oid);
bool idl_pace_suite_parse(struct idl_span oid, struct idl_pace_suite *suite);
const char *idl_mapping_name(enum idl_mapping mapping);

#endif
