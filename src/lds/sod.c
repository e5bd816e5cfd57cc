/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/sod.h"

#include "base/limits.h"
#include "base/tlv.h"

/* Parses an LDSSecurityObject. Its content type is not checked, since issuers use different ones. */
static int
parse_hashes(struct idl_span in, struct idl_sod *sod, struct idl_why *why)
{
	struct idl_span algorithm, oid, list, entry, digest;
	int number;

	if (!idl_tlv_take(&in, IDL_TAG_SEQUENCE, &in) || !idl_tlv_take_int(&in, &number) ||
		!idl_tlv_take(&in, IDL_TAG_SEQUENCE, &algorithm) ||
		!idl_tlv_take(&algorithm, IDL_TAG_OID, &oid) || !idl_tlv_take(&in, IDL_TAG_SEQUENCE, &list))
		return idl_fail(why, IDL_ERR_MALFORMED, "its content is not a list of hashes");
	if ((sod->hash = idl_hash_by_oid(oid)) == IDL_HASH_NONE)
		return idl_fail(why, IDL_ERR_UNSUPPORTED, "its hashes are neither SHA-1 nor SHA-2");
	for (size_t seen = 0; list.len > 0; seen++) {
		if (seen == IDL_MAX_ENTRIES)
			return idl_fail(
				why, IDL_ERR_LIMIT, "it exceeds the limit of %d hashes", IDL_MAX_ENTRIES);
		if (!idl_tlv_take(&list, IDL_TAG_SEQUENCE, &entry) || !idl_tlv_take_int(&entry, &number) ||
			!idl_tlv_take(&entry, IDL_TAG_OCTET_STRING, &digest))
			return idl_fail(why, IDL_ERR_MALFORMED, "an entry in its list of hashes is damaged");
		if (number < IDL_DG1 || number > IDL_DG14) {
			sod->unknown_groups[sod->unknown_count++] = number;
			continue;
		}
		if ((sod->groups & IDL_BIT(number)) != 0)
			return idl_fail(why, IDL_ERR_MALFORMED, "it lists DG%d twice", number);
		sod->groups |= IDL_BIT(number);
		sod->digests[number] = digest;
	}
	return IDL_OK;
}

int
idl_sod_parse(const struct idl_crypto *crypto, struct idl_span file, struct idl_sod *sod, struct idl_why *why)
{
	int r;

	*sod = (struct idl_sod){0};
	if (!idl_file_content(IDL_EF_SOD, file, &file))
		return idl_fail(why, IDL_ERR_MALFORMED, "it is not one whole object with the tag 77");
	if (file.len > IDL_MAX_SIGNED_FILE)
		return idl_fail(why, IDL_ERR_LIMIT, "it exceeds the limit of %zu bytes", IDL_MAX_SIGNED_FILE);
	if ((r = idl_signed_data_parse(crypto, file, &sod->wrapper, why)) != IDL_OK ||
		(r = parse_hashes(sod->wrapper.content, sod, why)) != IDL_OK)
		idl_sod_free(sod);
	return r;
}

int
idl_sod_check(const struct idl_crypto *crypto, const struct idl_sod *sod, enum idl_file group,
	struct idl_span bytes)
{
	uint8_t digest[IDL_MAX_DIGEST];
	int r = idl_digest(crypto, sod->hash, bytes, IDL_EMPTY, digest);

	if (r == IDL_OK && !idl_span_equal(sod->digests[group], idl_span(digest, idl_hash_len(sod->hash))))
		r = IDL_ERR_FORGED;
	return r;
}

void
idl_sod_free(struct idl_sod *sod)
{
	idl_signed_data_free(&sod->wrapper);
	*sod = (struct idl_sod){0};
}
