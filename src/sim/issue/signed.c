/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Signed data: the wrapper of master lists and EF.CardSecurity, and EF.SOD. */

#include <openssl/cms.h>

#include "base/tlv.h"
#include "sim/issue/issuer.h"

#define EXAMPLE_OID "2.999"

static bool
uses_pss(const struct sim_issuer *issuer)
{
	return issuer->pki.items[0].scheme.signing == IDL_RSA_PSS;
}

/* Reorders the signer's name, and adds the filler as an unsigned attribute. The signature covers neither. */
static bool
edit_signer_info(const struct sim_issuer *issuer, CMS_SignerInfo *info, size_t filler)
{
	struct idl_buf bytes = {0};
	X509_NAME_ENTRY *first;
	X509_NAME *name = NULL;
	bool ok = true;

	if (sim_is(issuer->switches, SIM_SIGNER, "reordered") &&
		CMS_SignerInfo_get0_signer_id(info, NULL, &name, NULL) == 1) {
		first = X509_NAME_delete_entry(name, 0);
		ok = X509_NAME_add_entry(name, first, -1, 0) == 1;
		X509_NAME_ENTRY_free(first);
	}
	sim_add_filler(&bytes, filler);
	if (bytes.failed)
		ok = false;
	if (ok && filler > 0)
		ok = CMS_unsigned_add1_attr_by_txt(
			     info, EXAMPLE_OID, V_ASN1_OCTET_STRING, bytes.data, (int)bytes.len) == 1;
	idl_buf_free(&bytes);
	return ok;
}

static unsigned int
cms_flags(const struct sim_issuer *issuer)
{
	unsigned int flags = CMS_BINARY | CMS_PARTIAL | CMS_NOSMIMECAP;

	if (uses_pss(issuer))
		flags |= CMS_KEY_PARAM;
	if (sim_is(issuer->switches, SIM_SIGNER, "absent") || sim_is(issuer->switches, SIM_SIGNER, "trusted"))
		flags |= CMS_NOCERTS;
	return flags;
}

int
sim_sign(const struct sim_issuer *issuer, X509 *signer, const char *content_type, struct idl_span content,
	size_t filler, struct idl_buf *out)
{
	unsigned int flags = cms_flags(issuer);
	CMS_ContentInfo *cms = CMS_sign_ex(NULL, NULL, NULL, NULL, flags, issuer->crypto->lib, NULL);
	EVP_MD *md = EVP_MD_fetch(issuer->crypto->lib, idl_hash_name(issuer->pki.items[0].scheme.hash), NULL);
	BIO *in = BIO_new_mem_buf(content.data, (int)content.len);
	ASN1_OBJECT *type = OBJ_txt2obj(content_type, 1);
	CMS_SignerInfo *info = NULL;
	uint8_t *der = NULL;
	int r = IDL_ERR_CRYPTO, len = 0;

	if (cms != NULL && md != NULL && in != NULL && type != NULL && CMS_set1_eContentType(cms, type) == 1)
		info = CMS_add1_signer(cms, signer, issuer->signer_key, md, flags);
	if (info != NULL &&
		idl_set_padding(CMS_SignerInfo_get0_pkey_ctx(info), issuer->pki.items[0].scheme) &&
		(issuer->link == NULL || CMS_add1_cert(cms, issuer->link) == 1) &&
		CMS_final(cms, in, NULL, flags) == 1 && edit_signer_info(issuer, info, filler))
		len = i2d_CMS_ContentInfo(cms, &der);
	if (len > 0)
		r = idl_buf_set(out, idl_span(der, (size_t)len));
	OPENSSL_free(der);
	ASN1_OBJECT_free(type);
	BIO_free(in);
	EVP_MD_free(md);
	CMS_ContentInfo_free(cms);
	return r;
}

int
sim_build_sod(struct sim_issuer *issuer, enum idl_file file, size_t filler, struct idl_buf *out)
{
	enum idl_hash hash = issuer->pki.items[0].scheme.hash;
	uint8_t digest[IDL_MAX_DIGEST];
	struct idl_buf object = {0};
	size_t start;
	int r = IDL_OK;

	idl_tlv_put_int(&object, 0);
	start = object.len;
	idl_tlv_put(&object, IDL_TAG_OID, idl_hash_oid(hash));
	idl_tlv_wrap(&object, start, IDL_TAG_SEQUENCE);
	start = object.len;
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++) {
		size_t entry = object.len;

		if ((issuer->groups & IDL_BIT(group)) == 0)
			continue;
		r = idl_digest(issuer->crypto, hash, sim_card_file(issuer->card, group), IDL_EMPTY, digest);
		if (r != IDL_OK)
			break;
		idl_tlv_put_int(&object, group);
		idl_tlv_put(&object, IDL_TAG_OCTET_STRING, idl_span(digest, idl_hash_len(hash)));
		idl_tlv_wrap(&object, entry, IDL_TAG_SEQUENCE);
	}
	idl_tlv_wrap(&object, start, IDL_TAG_SEQUENCE);
	idl_tlv_wrap(&object, 0, IDL_TAG_SEQUENCE);
	if (r == IDL_OK && (r = idl_buf_status(&object)) == IDL_OK)
		r = sim_sign(issuer, issuer->signer, sim_value(issuer->switches, SIM_CONTENT_TYPE),
			idl_buf_span(&object), filler, out);
	idl_tlv_wrap(out, 0, idl_files[file].tag);
	idl_buf_free(&object);
	return r != IDL_OK ? r : idl_buf_status(out);
}
