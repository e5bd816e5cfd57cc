/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/security_infos.h"

#include <openssl/obj_mac.h>

#include "base/tlv.h"
#include "lds/files.h"
#include "lds/oids.h"

#define MAX_SFI 0x1e

static const struct {
	uint8_t arc;
	enum idl_mapping mapping;
	bool ec;
} pace_arcs[] = {
	{1, IDL_MAPPING_GENERIC, false},
	{2, IDL_MAPPING_GENERIC, true},
	{3, IDL_MAPPING_INTEGRATED, false},
	{4, IDL_MAPPING_INTEGRATED, true},
	{6, IDL_MAPPING_CHIP_AUTHENTICATION, true},
};

const char *
idl_mapping_name(enum idl_mapping mapping)
{
	switch (mapping) {
	case IDL_MAPPING_GENERIC:
		return "GM";
	case IDL_MAPPING_INTEGRATED:
		return "IM";
	default:
		return "CAM";
	}
}

void
idl_pace_suite_oid(struct idl_pace_suite suite, struct idl_buf *oid)
{
	for (size_t i = 0; i < IDL_COUNT(pace_arcs); i++)
		if (pace_arcs[i].mapping == suite.mapping && pace_arcs[i].ec == suite.ec)
			idl_buf_add(oid, IDL_BYTES(IDL_OID_PACE, pace_arcs[i].arc, (uint8_t)suite.cipher));
}

static bool
take_mapping(struct idl_span *oid, struct idl_pace_suite *suite)
{
	for (size_t i = 0; i < IDL_COUNT(pace_arcs); i++) {
		if (idl_take_prefix(oid, IDL_BYTES(IDL_OID_PACE, pace_arcs[i].arc))) {
			*suite = (struct idl_pace_suite){
				.mapping = pace_arcs[i].mapping, .ec = pace_arcs[i].ec};
			return true;
		}
	}
	return false;
}

static bool
take_agreement(struct idl_span *arcs, struct idl_pace_suite *suite)
{
	suite->ec = idl_take_prefix(arcs, IDL_BYTES(IDL_ARC_ECDH));
	return suite->ec || idl_take_prefix(arcs, IDL_BYTES(IDL_ARC_DH));
}

static bool
is_cipher(struct idl_span arc, struct idl_pace_suite *suite)
{
	if (arc.len != 1 || arc.data[0] < IDL_3DES || arc.data[0] > IDL_AES256)
		return false;
	suite->cipher = (enum idl_cipher)arc.data[0];
	return true;
}

bool
idl_pace_suite_parse(struct idl_span oid, struct idl_pace_suite *suite)
{
	if (!take_mapping(&oid, suite) || !is_cipher(oid, suite))
		return false;
	/* PACE-CAM is defined only for AES. */
	return suite->mapping != IDL_MAPPING_CHIP_AUTHENTICATION || suite->cipher != IDL_3DES;
}

static bool
parse_eap_key(struct idl_span in, struct idl_info *info)
{
	struct idl_span oid;
	struct idl_tlv key;

	info->kind = IDL_INFO_EAP_KEY;
	if (!idl_tlv_take(&in, IDL_TAG_SEQUENCE, &in))
		return false;
	idl_tlv_take_int(&in, &info->id);
	if (!idl_tlv_next(&in, &key) || !idl_tlv_take(&key.value, IDL_TAG_SEQUENCE, &in) ||
		!idl_tlv_take(&in, IDL_TAG_OID, &oid))
		return false;
	info->value = key.whole;
	info->suite.ec = idl_span_equal(oid, idl_oid_of(NID_X9_62_id_ecPublicKey));
	return true;
}

static bool
parse_entry(struct idl_span oid, struct idl_span in, struct idl_info *info)
{
	struct idl_tlv key;
	bool ok = false;

	*info = (struct idl_info){.oid = oid, .id = IDL_NO_ID};
	if (idl_pace_suite_parse(oid, &info->suite)) {
		info->kind = IDL_INFO_PACE;
		ok = idl_tlv_take_int(&in, &info->version);
	} else if (take_mapping(&oid, &info->suite)) {
		info->kind = IDL_INFO_PACE_DOMAIN;
		ok = oid.len == 0 && idl_tlv_take(&in, IDL_TAG_SEQUENCE, &info->value);
	} else if (idl_take_prefix(&oid, IDL_BYTES(IDL_OID_CA))) {
		info->kind = IDL_INFO_CHIP_AUTHENTICATION;
		ok = take_agreement(&oid, &info->suite) && is_cipher(oid, &info->suite) &&
			idl_tlv_take_int(&in, &info->version);
	} else if (idl_take_prefix(&oid, IDL_BYTES(IDL_OID_PK))) {
		info->kind = IDL_INFO_CHIP_KEY;
		ok = take_agreement(&oid, &info->suite) && oid.len == 0 && idl_tlv_next(&in, &key);
		if (ok)
			info->value = key.whole;
	} else if (idl_span_equal(oid, IDL_BYTES(IDL_OID_EAP_KEY))) {
		return parse_eap_key(in, info);
	}
	idl_tlv_take_int(&in, &info->id);
	return ok;
}

static void
parse_terminal_authentication(struct idl_span in, struct idl_security_infos *infos)
{
	struct idl_span value;
	uint32_t number;
	int version;

	if (!idl_tlv_take_int(&in, &version) || version != 1)
		return;
	infos->terminal_authentication = true;
	if (!idl_tlv_take(&in, IDL_TAG_SEQUENCE, &in) || !idl_tlv_take(&in, IDL_TAG_OCTET_STRING, &value) ||
		!idl_take_uint(&value, 2, &number))
		return;
	infos->cvca_fid = (uint16_t)number;
	if (idl_tlv_take(&in, IDL_TAG_OCTET_STRING, &value) && idl_take_uint(&value, 1, &number) &&
		number <= MAX_SFI)
		infos->cvca_sfi = (uint8_t)number;
}

static enum idl_hash
parse_active_authentication(struct idl_span in)
{
	static const int x962[] = {
		[IDL_SHA1] = NID_ecdsa_with_SHA1,
		[IDL_SHA224] = NID_ecdsa_with_SHA224,
		[IDL_SHA256] = NID_ecdsa_with_SHA256,
		[IDL_SHA384] = NID_ecdsa_with_SHA384,
		[IDL_SHA512] = NID_ecdsa_with_SHA512,
	};
	struct idl_span oid;
	int version;

	if (!idl_tlv_take_int(&in, &version) || !idl_tlv_take(&in, IDL_TAG_OID, &oid))
		return IDL_HASH_NONE;
	for (enum idl_hash hash = IDL_SHA1; hash <= IDL_SHA512; hash++)
		if (idl_span_equal(oid, IDL_BYTES(IDL_OID_ECDSA_PLAIN, (uint8_t)hash)) ||
			idl_span_equal(oid, idl_oid_of(x962[hash])))
			return hash;
	return IDL_HASH_NONE;
}

/* Tells whether the next object has the form of a SubjectPublicKeyInfo. */
static bool
starts_with_public_key(struct idl_span in)
{
	struct idl_span key, part;

	return idl_tlv_take(&in, IDL_TAG_SEQUENCE, &key) && idl_tlv_take(&key, IDL_TAG_SEQUENCE, &part) &&
		idl_tlv_take(&key, IDL_TAG_BIT_STRING, &part);
}

/*
 * A key for Chip Authentication follows the entry's OID. One for EAP is in a SEQUENCE, after an optional
 * number.
 */
static bool
holds_public_key(struct idl_span in)
{
	int ignored;

	if (starts_with_public_key(in))
		return true;
	if (!idl_tlv_take(&in, IDL_TAG_SEQUENCE, &in))
		return false;
	idl_tlv_take_int(&in, &ignored);
	return starts_with_public_key(in);
}

static bool
names_pace_cam(struct idl_span oid)
{
	struct idl_pace_suite suite;

	return take_mapping(&oid, &suite) && suite.mapping == IDL_MAPPING_CHIP_AUTHENTICATION;
}

static void
add_entry(struct idl_tlv entry, struct idl_security_infos *infos)
{
	struct idl_span oid;

	if (entry.tag != IDL_TAG_SEQUENCE || !idl_tlv_take(&entry.value, IDL_TAG_OID, &oid)) {
		infos->has_damaged_entry = true;
		infos->may_announce_proof = true;
		return;
	}
	if (idl_span_equal(oid, IDL_BYTES(IDL_OID_EAP_KEY)))
		infos->eap = true;
	else if (idl_span_starts(oid, IDL_BYTES(IDL_OID_PK)))
		infos->has_chip_key = true;
	else if (holds_public_key(entry.value))
		infos->may_announce_proof = true;

	if (idl_span_equal(oid, IDL_BYTES(IDL_OID_TA))) {
		parse_terminal_authentication(entry.value, infos);
	} else if (idl_span_equal(oid, IDL_BYTES(IDL_OID_ACTIVE_AUTHENTICATION))) {
		infos->active_authentication_hash = parse_active_authentication(entry.value);
		if (infos->active_authentication_hash == IDL_HASH_NONE)
			infos->has_damaged_entry = true;
	} else if (parse_entry(oid, entry.value, &infos->entries[infos->count])) {
		infos->count++;
	} else if (names_pace_cam(oid)) {
		infos->may_announce_proof = true;
	} else if (idl_span_starts(oid, IDL_BYTES(IDL_OID_CA)) && entry.value.len == 0) {
		infos->has_damaged_entry = true;
	}
}

static int
parse_set(struct idl_span set, struct idl_security_infos *infos)
{
	struct idl_tlv entry;

	if (!idl_tlv_take(&set, IDL_TAG_SET, &set))
		return IDL_ERR_MALFORMED;
	for (size_t seen = 0; idl_tlv_next(&set, &entry); seen++) {
		if (seen == IDL_MAX_SECURITY_INFOS)
			return IDL_ERR_LIMIT;
		add_entry(entry, infos);
	}
	return set.len == 0 ? IDL_OK : IDL_ERR_MALFORMED;
}

int
idl_security_infos_parse(struct idl_span set, struct idl_security_infos *infos)
{
	int r;

	idl_wipe(infos, sizeof(*infos));
	if ((r = parse_set(set, infos)) != IDL_OK)
		idl_wipe(infos, sizeof(*infos));
	return r;
}

int
idl_dg14_parse(struct idl_span dg14, struct idl_security_infos *infos)
{
	struct idl_span set = IDL_EMPTY;

	idl_file_content(IDL_DG14, dg14, &set);
	return idl_security_infos_parse(set, infos);
}

bool
idl_offers_pace_cam(const struct idl_security_infos *infos)
{
	for (size_t i = 0; i < infos->count; i++)
		if (infos->entries[i].kind == IDL_INFO_PACE &&
			infos->entries[i].suite.mapping == IDL_MAPPING_CHIP_AUTHENTICATION)
			return true;
	return false;
}
