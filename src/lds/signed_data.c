/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/signed_data.h"

#include "base/limits.h"
#include "base/tlv.h"

struct idl_span
idl_oid_span(const ASN1_OBJECT *oid)
{
	return idl_span(OBJ_get0_data(oid), OBJ_length(oid));
}

struct idl_span
idl_string_span(const ASN1_STRING *string)
{
	return idl_span(ASN1_STRING_get0_data(string), (size_t)ASN1_STRING_length(string));
}

/* Returns NULL unless the structure is SignedData with its content inside. */
static const ASN1_OCTET_STRING *
signed_content(CMS_ContentInfo *cms)
{
	ASN1_OCTET_STRING **content;

	if (OBJ_obj2nid(CMS_get0_type(cms)) != NID_pkcs7_signed)
		return NULL;
	if ((content = CMS_get0_content(cms)) == NULL)
		return NULL;
	return *content;
}

int
idl_signed_data_parse(const struct idl_crypto *crypto, struct idl_span der, struct idl_signed_data *data,
	struct idl_why *why)
{
	const ASN1_OCTET_STRING *content = NULL;

	*data = (struct idl_signed_data){0};
	if (idl_tlv_count(der) > IDL_MAX_CMS_OBJECTS)
		return idl_fail(
			why, IDL_ERR_LIMIT, "it exceeds the limit of %d objects", IDL_MAX_CMS_OBJECTS);
	if ((data->cms = CMS_ContentInfo_new_ex(crypto->lib, NULL)) == NULL)
		return IDL_ERR_MEMORY;
	if (der.len > 0 && d2i_CMS_ContentInfo(&data->cms, &der.data, (long)der.len) != NULL)
		content = signed_content(data->cms);
	if (content == NULL) {
		idl_signed_data_free(data);
		return idl_fail(why, IDL_ERR_MALFORMED, "it is not CMS SignedData with content");
	}
	data->content = idl_string_span(content);
	data->content_type = idl_oid_span(CMS_get0_eContentType(data->cms));
	data->certificates = CMS_get1_certs(data->cms);
	if (sk_X509_num(data->certificates) > IDL_MAX_EMBEDDED_CERTIFICATES) {
		idl_signed_data_free(data);
		return idl_fail(why, IDL_ERR_LIMIT, "it exceeds the limit of %d certificates",
			IDL_MAX_EMBEDDED_CERTIFICATES);
	}
	return IDL_OK;
}

void
idl_signed_data_free(struct idl_signed_data *data)
{
	X509_free(data->signer);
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

X509_CRL *
idl_crl_parse(const struct idl_crypto *crypto, struct idl_span der)
{
	X509_CRL *crl = X509_CRL_new_ex(crypto->lib, NULL);

	if (crl != NULL && d2i_X509_CRL(&crl, &der.data, (long)der.len) != NULL)
		return crl;
	X509_CRL_free(crl);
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
	char *text = NULL;
	long len = 0;

	if (bio != NULL && X509_NAME_print_ex(bio, name, 0, XN_FLAG_RFC2253) >= 0)
		len = BIO_get_mem_data(bio, &text);
	if (len > 0)
		idl_buf_add(out, idl_span(text, (size_t)len));
	else
		idl_buf_add_text(out, "(no name)");
	BIO_free(bio);
}
