/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/cvc.h"

#include "base/tlv.h"
#include "crypto/group.h"
#include "lds/oids.h"

#define DATE_DIGITS 6
#define EAP_RIGHTS_LEN 4

static const struct {
	uint8_t family, arc;
	struct idl_scheme scheme;
} schemes[] = {
	{1, 1, {IDL_RSA_PKCS1, IDL_SHA1}},
	{1, 2, {IDL_RSA_PKCS1, IDL_SHA256}},
	{1, 3, {IDL_RSA_PSS, IDL_SHA1}},
	{1, 4, {IDL_RSA_PSS, IDL_SHA256}},
	{1, 5, {IDL_RSA_PKCS1, IDL_SHA512}},
	{1, 6, {IDL_RSA_PSS, IDL_SHA512}},
	{2, 1, {IDL_ECDSA, IDL_SHA1}},
	{2, 2, {IDL_ECDSA, IDL_SHA224}},
	{2, 3, {IDL_ECDSA, IDL_SHA256}},
	{2, 4, {IDL_ECDSA, IDL_SHA384}},
	{2, 5, {IDL_ECDSA, IDL_SHA512}},
};

void
idl_cvc_scheme_oid(struct idl_scheme scheme, struct idl_buf *oid)
{
	for (size_t i = 0; i < IDL_COUNT(schemes); i++)
		if (schemes[i].scheme.signing == scheme.signing && schemes[i].scheme.hash == scheme.hash)
			idl_buf_add(oid, IDL_BYTES(IDL_OID_TA, schemes[i].family, schemes[i].arc));
}

static bool
take_key(struct idl_span *in, struct idl_cvc *cvc)
{
	struct idl_span oid;

	if (!idl_tlv_take(in, IDL_TAG_CVC_KEY, &cvc->key) || !idl_tlv_take(&cvc->key, IDL_TAG_OID, &oid))
		return false;
	if (idl_span_equal(oid, IDL_BYTES(IDL_OID_EAP_RSA_SHA1))) {
		cvc->scheme = (struct idl_scheme){IDL_RSA_PKCS1, IDL_SHA1};
		return true;
	}
	for (size_t i = 0; i < IDL_COUNT(schemes); i++) {
		if (idl_span_equal(oid, IDL_BYTES(IDL_OID_TA, schemes[i].family, schemes[i].arc))) {
			cvc->scheme = schemes[i].scheme;
			return true;
		}
	}
	return false;
}

static bool
take_name(struct idl_span *in, uint32_t tag, struct idl_span *name)
{
	return idl_tlv_take(in, tag, name) && name->len > 0 && name->len <= IDL_MAX_CV_NAME;
}

static bool
read_eap_rights(struct idl_span in, struct idl_cvc *cvc)
{
	uint32_t flags, rights;

	if (in.len != EAP_RIGHTS_LEN || !idl_take_uint(&in, 1, &flags) ||
		!idl_take_uint(&in, in.len, &rights))
		return false;
	cvc->eap = true;
	cvc->rights = rights;
	cvc->path_length = flags & IDL_EAP_PATH_LENGTH;
	if (cvc->path_length == 0)
		cvc->role = IDL_ROLE_TERMINAL;
	else if ((flags & IDL_EAP_MAY_BE_ROOT) != 0)
		cvc->role = IDL_ROLE_CVCA;
	else
		cvc->role = IDL_ROLE_DOMESTIC_DV;
	return true;
}

static bool
take_authorization(struct idl_span *in, struct idl_cvc *cvc)
{
	struct idl_span template, type, rights;

	if (!idl_tlv_take(in, IDL_TAG_CVC_AUTHORIZATION, &template) ||
		!idl_tlv_take(&template, IDL_TAG_OID, &type) ||
		!idl_tlv_take(&template, IDL_TAG_CVC_RIGHTS, &rights) || rights.len == 0)
		return false;
	if (idl_span_equal(type, IDL_BYTES(IDL_OID_EAP_KEY)))
		return read_eap_rights(rights, cvc);
	cvc->inspection_system = idl_span_equal(type, IDL_BYTES(IDL_OID_INSPECTION_SYSTEM));
	cvc->role = (enum idl_role)(rights.data[0] >> IDL_ROLE_SHIFT);
	cvc->rights = rights.data[rights.len - 1] & (IDL_RIGHT_DG7 | IDL_RIGHT_DG8);
	return true;
}

static bool
take_date(struct idl_span *in, uint32_t tag, idl_date *date)
{
	unsigned int number = 0;
	struct idl_span digits;

	if (!idl_tlv_take(in, tag, &digits) || digits.len != DATE_DIGITS)
		return false;
	for (size_t i = 0; i < digits.len; i++) {
		if (digits.data[i] > 9)
			return false;
		number = number * 10 + digits.data[i];
	}
	return idl_date_make(2000 + number / 10000, number / 100 % 100, number % 100, date);
}

bool
idl_cvc_parse(struct idl_span content, struct idl_cvc *cvc)
{
	struct idl_span profile;
	struct idl_tlv body;

	*cvc = (struct idl_cvc){.content = content};
	if (!idl_tlv_next(&content, &body) || body.tag != IDL_TAG_CVC_BODY ||
		!idl_tlv_take(&content, IDL_TAG_CVC_SIGNATURE, &cvc->signature) || content.len > 0)
		return false;
	cvc->body = body.whole;
	return idl_tlv_take(&body.value, IDL_TAG_CVC_PROFILE, &profile) &&
		idl_span_equal(profile, IDL_BYTES(0)) &&
		take_name(&body.value, IDL_TAG_CVC_ISSUER, &cvc->issuer) && take_key(&body.value, cvc) &&
		take_name(&body.value, IDL_TAG_CVC_HOLDER, &cvc->holder) &&
		take_authorization(&body.value, cvc) &&
		take_date(&body.value, IDL_TAG_CVC_FIRST_DAY, &cvc->first_day) &&
		take_date(&body.value, IDL_TAG_CVC_LAST_DAY, &cvc->last_day);
}

/*
 * Only a root's certificate states the curve, and the terminal may not have that certificate. Each
 * standardized curve is tried instead: a point lies on only one of them, and no others are supported.
 */
static int
key_on_its_curve(const struct idl_crypto *crypto, struct idl_span point, struct idl_public_key *key)
{
	int r = IDL_ERR_BAD_KEY;

	for (int id = 0; id <= IDL_MAX_DOMAIN_ID && r == IDL_ERR_BAD_KEY; id++) {
		const struct idl_domain *domain = idl_domain_by_id(id);

		if (domain != NULL && domain->ec)
			r = idl_public_key_ec(crypto, domain, point, key);
	}
	return r;
}

int
idl_cvc_public_key(const struct idl_crypto *crypto, const struct idl_cvc *cvc, struct idl_public_key *key)
{
	struct idl_span modulus, exponent, point;

	*key = (struct idl_public_key){0};
	if (cvc->scheme.signing == IDL_ECDSA) {
		if (!idl_tlv_find(cvc->key, IDL_TAG_CVC_POINT, &point))
			return IDL_ERR_BAD_KEY;
		return key_on_its_curve(crypto, point, key);
	}
	if (!idl_tlv_find(cvc->key, IDL_TAG_CVC_MODULUS, &modulus) ||
		!idl_tlv_find(cvc->key, IDL_TAG_CVC_EXPONENT, &exponent))
		return IDL_ERR_BAD_KEY;
	return idl_public_key_rsa(crypto, modulus, exponent, key);
}

int
idl_cvc_verify(const struct idl_crypto *crypto, const struct idl_cvc *cvc, struct idl_span message,
	struct idl_span signature)
{
	struct idl_public_key key;
	int r = idl_cvc_public_key(crypto, cvc, &key);

	if (r == IDL_OK)
		r = idl_verify(crypto, &key, cvc->scheme, message, signature);
	idl_public_key_free(&key);
	return r;
}

void
idl_trust_points_parse(struct idl_span file, struct idl_trust_points *points)
{
	*points = (struct idl_trust_points){0};
	while (points->count < IDL_COUNT(points->names) &&
		take_name(&file, IDL_TAG_CVC_ISSUER, &points->names[points->count]))
		points->count++;
}

struct idl_cv_name
idl_cv_name(struct idl_span name)
{
	struct idl_cv_name out = {0};

	for (size_t i = 0; i < name.len && i < IDL_MAX_CV_NAME; i++)
		out.text[i] = (char)(name.data[i] >= ' ' && name.data[i] <= '~' ? name.data[i] : '?');
	return out;
}
