/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/signed_data.h"

#include "base/limits.h"

static struct idl_span
oid_span(const ASN1_OBJECT *oid)
{
	return idl_span(OBJ_get0_data(oid), OBJ_length(oid));
}

int
idl_signed_data_parse(const struct idl_crypto *crypto, struct idl_span der, struct idl_signed_data *data,
	struct idl_why *why)
{
	ASN1_OCTET_STRING **content;

	*data = (struct idl_signed_data){.cms = CMS_ContentInfo_new_ex(crypto->lib, NULL)};
	if (data->cms == NULL)
		return IDL_ERR_MEMORY;
	if (der.len == 0 || d2i_CMS_ContentInfo(&data->cms, &der.data, (long)der.len) == NULL ||
		OBJ_obj2nid(CMS_get0_type(data->cms)) != NID_pkcs7_signed ||
		(content = CMS_get0_content(data->cms)) == NULL || *content == NULL) {
		idl_signed_data_free(data);
		return idl_fail(why, IDL_ERR_MALFORMED, "it is not CMS SignedData with content");
	}
	data->content = idl_span(ASN1_STRING_get0_data(*content), (size_t)ASN1_STRING_length(*content));
	data->content_type = oid_span(CMS_get0_eContentType(data->cms));
	data->certificates = CMS_get1_certs(data->cms);
	if (sk_X509_num(data->certificates) > IDL_MAX_EMBEDDED_CERTIFICATES) {
		idl_signed_data_free(data);
		return idl_fail(why, IDL_ERR_LIMIT, "it exceeds the limit of %d certificates",
			IDL_MAX_EMBEDDED_CERTIFICATES);
	}
	return IDL_OK;
}

/* OpenSSL 3.0 does not compare the two. */
static bool
signs_content_type(const struct idl_signed_data *data, const CMS_SignerInfo *info)
{
	const ASN1_OBJECT *type;

	if (CMS_signed_get_attr_count(info) < 0)
		return true;
	/* The position -3 asks for exactly one attribute with exactly one value. */
	type = CMS_signed_get0_data_by_OBJ(info, OBJ_nid2obj(NID_pkcs9_contentType), -3, V_ASN1_OBJECT);
	return type != NULL && idl_span_equal(oid_span(type), data->content_type);
}

static bool
is_signed_by(struct idl_signed_data *data, CMS_SignerInfo *info, X509 *certificate)
{
	const EVP_PKEY *key = X509_get0_pubkey(certificate);

	if (key == NULL || EVP_PKEY_get_bits(key) > IDL_MAX_RSA_BITS)
		return false;
	CMS_SignerInfo_set1_signer_cert(info, certificate);
	return CMS_verify(data->cms, NULL, NULL, NULL, NULL, CMS_NO_SIGNER_CERT_VERIFY | CMS_BINARY) == 1;
}

/* Some issuers write the signer's name otherwise than its certificate does, so the others get a turn. */
static X509 *
find_signer(struct idl_signed_data *data, CMS_SignerInfo *info, bool named)
{
	for (int i = 0; i < sk_X509_num(data->certificates); i++) {
		X509 *certificate = sk_X509_value(data->certificates, i);

		if ((CMS_SignerInfo_cert_cmp(info, certificate) == 0) == named &&
			is_signed_by(data, info, certificate))
			return certificate;
	}
	return NULL;
}

int
idl_signed_data_verify(struct idl_signed_data *data, struct idl_why *why)
{
	STACK_OF(CMS_SignerInfo) *infos = CMS_get0_SignerInfos(data->cms);
	int count = sk_CMS_SignerInfo_num(infos);
	CMS_SignerInfo *info;
	X509_ALGOR *digest;

	if (count < 1 || count > IDL_MAX_EMBEDDED_CERTIFICATES)
		return idl_fail(why, IDL_ERR_SIGNATURE, "it has %d signatures", count < 0 ? 0 : count);
	info = sk_CMS_SignerInfo_value(infos, 0);
	CMS_SignerInfo_get0_algs(info, NULL, NULL, &digest, NULL);
	if ((data->hash = idl_hash_by_oid(oid_span(digest->algorithm))) == IDL_HASH_NONE)
		return idl_fail(why, IDL_ERR_SIGNATURE, "its signature uses neither SHA-1 nor SHA-2");
	if (!signs_content_type(data, info))
		return idl_fail(why, IDL_ERR_SIGNATURE, "its content type is not the one that was signed");
	if (sk_X509_num(data->certificates) < 1)
		return idl_fail(why, IDL_ERR_NOT_FOUND, "it does not carry its signer's certificate");
	if ((data->signer = find_signer(data, info, true)) == NULL &&
		(data->signer = find_signer(data, info, false)) == NULL)
		return idl_fail(why, IDL_ERR_SIGNATURE, "its signature does not verify");
	return IDL_OK;
}

void
idl_signed_data_free(struct idl_signed_data *data)
{
	sk_X509_pop_free(data->certificates, X509_free);
	CMS_ContentInfo_free(data->cms);
	*data = (struct idl_signed_data){0};
}

X509 *
idl_certificate_parse(const struct idl_crypto *crypto, struct idl_span der)
{
	X509 *certificate = X509_new_ex(crypto->lib, NULL);

	if (certificate != NULL && d2i_X509(&certificate, &der.data, (long)der.len) != NULL)
		return certificate;
	X509_free(certificate);
	return NULL;
}

int
idl_certificate_encode(const X509 *certificate, struct idl_buf *der)
{
	uint8_t *bytes = NULL;
	int len = i2d_X509(certificate, &bytes);
	int r = len > 0 ? idl_buf_set(der, idl_span(bytes, (size_t)len)) : IDL_ERR_CRYPTO;

	OPENSSL_free(bytes);
	return r;
}

void
idl_add_name(struct idl_buf *out, const X509_NAME *name)
{
	BIO *bio = BIO_new(BIO_s_mem());
	char *text;
	long len;

	if (bio != NULL && X509_NAME_print_ex(bio, name, 0, XN_FLAG_RFC2253) >= 0 &&
		(len = BIO_get_mem_data(bio, &text)) > 0)
		idl_buf_add(out, idl_span(text, (size_t)len));
	else
		idl_buf_add_text(out, "(no name)");
	BIO_free(bio);
}
