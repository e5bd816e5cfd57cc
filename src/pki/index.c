/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pki/index.h"

#include "base/tlv.h"

#define TAG_VERSION 0xa0
#define TAG_UTC_TIME 0x17
#define TAG_GENERALIZED_TIME 0x18
#define TAG_UNIVERSAL_STRING 0x1c
#define TAG_BMP_STRING 0x1e
#define OID_SERIAL_NUMBER 0x55, 0x04, 0x05
#define FNV_PRIME 0x100000001b3ULL
#define LOWER_CASE_BIT 0x20

static size_t
character_width(uint32_t string_type)
{
	switch (string_type) {
	case TAG_BMP_STRING:
		return 2;
	case TAG_UNIVERSAL_STRING:
		return 4;
	default:
		return 1;
	}
}

/* Only visible ASCII characters are hashed, because they have the same values in every string type. */
static idl_name_hash
hash_value(struct idl_tlv value)
{
	size_t width = character_width(value.tag);
	idl_name_hash name_hash = 0;
	uint32_t c;

	while (idl_take_uint(&value.value, width, &c))
		if (c > ' ' && c < 0x80)
			name_hash = (name_hash ^ (c | LOWER_CASE_BIT)) * FNV_PRIME;
	return name_hash;
}

static idl_name_hash
hash_name(struct idl_span name)
{
	struct idl_span set, attribute, type;
	struct idl_tlv value;
	idl_name_hash name_hash = 0;

	idl_tlv_take(&name, IDL_TAG_SEQUENCE, &name);
	while (idl_tlv_take(&name, IDL_TAG_SET, &set))
		while (idl_tlv_take(&set, IDL_TAG_SEQUENCE, &attribute))
			if (idl_tlv_take(&attribute, IDL_TAG_OID, &type) &&
				idl_tlv_next(&attribute, &value) &&
				!idl_span_equal(type, IDL_BYTES(OID_SERIAL_NUMBER)))
				name_hash += hash_value(value);
	return name_hash;
}

idl_name_hash
idl_name_hash_of(const X509_NAME *name)
{
	struct idl_span der = IDL_EMPTY;

	X509_NAME_get0_der(name, &der.data, &der.len);
	return hash_name(der);
}

/* After the issuer, a CRL has a time, and a certificate has a SEQUENCE of two times. */
struct idl_index_entry
idl_index_entry_of(struct idl_span in)
{
	struct idl_index_entry index_entry = {.kind = IDL_KIND_OTHER};
	struct idl_tlv issuer, validity, subject;
	struct idl_span skipped;

	idl_tlv_take(&in, IDL_TAG_SEQUENCE, &in);
	if (idl_tlv_take(&in, IDL_TAG_OID, &skipped))
		return (struct idl_index_entry){.kind = IDL_KIND_CMS};
	idl_tlv_take(&in, IDL_TAG_SEQUENCE, &in);
	idl_tlv_take(&in, TAG_VERSION, &skipped);
	idl_tlv_take(&in, IDL_TAG_INTEGER, &skipped);
	if (!idl_tlv_take(&in, IDL_TAG_SEQUENCE, &skipped) || !idl_tlv_next(&in, &issuer) ||
		!idl_tlv_next(&in, &validity))
		return index_entry;
	index_entry.issuer = hash_name(issuer.whole);
	if (validity.tag == TAG_UTC_TIME || validity.tag == TAG_GENERALIZED_TIME) {
		index_entry.kind = IDL_KIND_CRL;
	} else if (validity.tag == IDL_TAG_SEQUENCE && idl_tlv_next(&in, &subject)) {
		index_entry.kind = IDL_KIND_CERTIFICATE;
		index_entry.subject = hash_name(subject.whole);
	}
	return index_entry;
}
