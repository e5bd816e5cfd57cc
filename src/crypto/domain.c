/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "crypto/domain.h"

#include <openssl/obj_mac.h>

#include "base/tlv.h"

/* standardizedDomainParameters of BSI TR-03110 */
#define OID_STANDARDIZED 0x04, 0x00, 0x7f, 0x00, 0x07, 0x01, 0x02

static const struct idl_domain domains[] = {
	{0, "dh_1024_160", NID_undef, false, 1024, 80},
	{1, "dh_2048_224", NID_undef, false, 2048, 112},
	{2, "dh_2048_256", NID_undef, false, 2048, 112},
	{8, "P-192", NID_X9_62_prime192v1, true, 192, 96},
	{9, "brainpoolP192r1", NID_brainpoolP192r1, true, 192, 96},
	{10, "P-224", NID_secp224r1, true, 224, 112},
	{11, "brainpoolP224r1", NID_brainpoolP224r1, true, 224, 112},
	{12, "P-256", NID_X9_62_prime256v1, true, 256, 128},
	{13, "brainpoolP256r1", NID_brainpoolP256r1, true, 256, 128},
	{14, "brainpoolP320r1", NID_brainpoolP320r1, true, 320, 160},
	{15, "P-384", NID_secp384r1, true, 384, 192},
	{16, "brainpoolP384r1", NID_brainpoolP384r1, true, 384, 192},
	{17, "brainpoolP512r1", NID_brainpoolP512r1, true, 512, 256},
	{18, "P-521", NID_secp521r1, true, 521, 256},
};

const struct idl_domain *
idl_domain_by_id(int id)
{
	for (size_t i = 0; i < IDL_COUNT(domains); i++)
		if (domains[i].id == id)
			return &domains[i];
	return NULL;
}

static const struct idl_domain *
curve_by_oid(struct idl_span oid)
{
	for (size_t i = 0; i < IDL_COUNT(domains); i++)
		if (domains[i].ec && idl_span_equal(oid, idl_oid_of(domains[i].nid)))
			return &domains[i];
	return NULL;
}

/* Reads the ECParameters of SEC 1. The cofactor is left out, because the other numbers determine it. */
static bool
parse_curve(struct idl_span in, struct idl_parameters *out)
{
	struct idl_span field, curve, oid;
	int version;

	out->ec = true;
	return idl_tlv_take_int(&in, &version) && idl_tlv_take(&in, IDL_TAG_SEQUENCE, &field) &&
		idl_tlv_take(&field, IDL_TAG_OID, &oid) &&
		idl_span_equal(oid, idl_oid_of(NID_X9_62_prime_field)) &&
		idl_tlv_take(&field, IDL_TAG_INTEGER, &out->p) &&
		idl_tlv_take(&in, IDL_TAG_SEQUENCE, &curve) &&
		idl_tlv_take(&curve, IDL_TAG_OCTET_STRING, &out->a) &&
		idl_tlv_take(&curve, IDL_TAG_OCTET_STRING, &out->b) &&
		idl_tlv_take(&in, IDL_TAG_OCTET_STRING, &out->g) &&
		idl_tlv_take(&in, IDL_TAG_INTEGER, &out->order);
}

/* The third number is the order in X9.42, but only a length in PKCS #3. */
static bool
parse_modp(struct idl_span in, bool has_order, struct idl_parameters *out)
{
	return idl_tlv_take(&in, IDL_TAG_INTEGER, &out->p) && idl_tlv_take(&in, IDL_TAG_INTEGER, &out->g) &&
		(!has_order || idl_tlv_take(&in, IDL_TAG_INTEGER, &out->order));
}

int
idl_domain_parse(
	struct idl_span algorithm, const struct idl_domain **named, struct idl_parameters *parameters)
{
	struct idl_span oid, value;
	bool ec, x942, pkcs3;
	int id;

	*named = NULL;
	*parameters = (struct idl_parameters){0};
	if (!idl_tlv_take(&algorithm, IDL_TAG_OID, &oid))
		return IDL_ERR_MALFORMED;
	ec = idl_span_equal(oid, idl_oid_of(NID_X9_62_id_ecPublicKey));
	x942 = idl_span_equal(oid, idl_oid_of(NID_dhpublicnumber));
	pkcs3 = idl_span_equal(oid, idl_oid_of(NID_dhKeyAgreement));
	if (idl_span_equal(oid, IDL_BYTES(OID_STANDARDIZED)) && idl_tlv_take_int(&algorithm, &id))
		*named = idl_domain_by_id(id);
	else if (ec && idl_tlv_take(&algorithm, IDL_TAG_OID, &value))
		*named = curve_by_oid(value);
	else if (ec && idl_tlv_take(&algorithm, IDL_TAG_SEQUENCE, &value))
		return parse_curve(value, parameters) ? IDL_OK : IDL_ERR_MALFORMED;
	else if ((x942 || pkcs3) && idl_tlv_take(&algorithm, IDL_TAG_SEQUENCE, &value))
		return parse_modp(value, x942, parameters) ? IDL_OK : IDL_ERR_MALFORMED;
	return *named != NULL ? IDL_OK : IDL_ERR_UNSUPPORTED;
}
