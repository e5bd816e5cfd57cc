/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pki/signature.h"

#include <openssl/core_names.h>
#include <openssl/rsa.h>

#include "base/limits.h"
#include "base/tlv.h"
#include "crypto/signature.h"
#include "lds/oids.h"

#define DEFAULT_SALT_LEN 20

struct method {
	int key; /* EVP_PKEY_RSA, EVP_PKEY_RSA_PSS, EVP_PKEY_EC or EVP_PKEY_DSA; else it is unknown */
	enum idl_hash hash, mask_hash;
	int salt_len;
};

static enum idl_hash
pss_hash(const X509_ALGOR *algorithm)
{
	return algorithm != NULL ? idl_hash_by_oid(idl_oid_span(algorithm->algorithm)) : IDL_SHA1;
}

static struct method
read_pss(const ASN1_TYPE *parameter)
{
	RSA_PSS_PARAMS *pss = ASN1_TYPE_unpack_sequence(ASN1_ITEM_rptr(RSA_PSS_PARAMS), parameter);
	const X509_ALGOR *mask = pss != NULL ? pss->maskGenAlgorithm : NULL;
	X509_ALGOR *mask_hash =
		mask != NULL ? ASN1_TYPE_unpack_sequence(ASN1_ITEM_rptr(X509_ALGOR), mask->parameter) : NULL;
	struct method method = {0};

	if (pss != NULL && pss_hash(mask_hash) != IDL_HASH_NONE &&
		(mask == NULL || OBJ_obj2nid(mask->algorithm) == NID_mgf1))
		method = (struct method){EVP_PKEY_RSA_PSS, pss_hash(pss->hashAlgorithm), pss_hash(mask_hash),
			pss->saltLength != NULL ? (int)ASN1_INTEGER_get(pss->saltLength) : DEFAULT_SALT_LEN};
	X509_ALGOR_free(mask_hash);
	RSA_PSS_PARAMS_free(pss);
	return method.hash != IDL_HASH_NONE ? method : (struct method){0};
}

static struct method
read_method(const X509_ALGOR *algorithm)
{
	int nid = OBJ_obj2nid(algorithm->algorithm), hash_nid, key;
	enum idl_hash hash;

	for (hash = IDL_SHA1; hash <= IDL_SHA512; hash++)
		if (idl_span_equal(idl_oid_span(algorithm->algorithm),
			    IDL_BYTES(IDL_OID_ECDSA_PLAIN, (uint8_t)hash)))
			return (struct method){.key = EVP_PKEY_EC, .hash = hash};
	if (nid == NID_rsassaPss)
		return read_pss(algorithm->parameter);
	if (OBJ_find_sigid_algs(nid, &hash_nid, &key) != 1)
		return (struct method){.key = nid};
	hash = idl_hash_by_oid(idl_oid_of(hash_nid));
	return (struct method){.key = hash != IDL_HASH_NONE ? key : NID_undef, .hash = hash};
}

enum idl_hash
idl_signature_hash(const X509_ALGOR *algorithm)
{
	return read_method(algorithm).hash;
}

/* Explicit parameters, which ICAO's PKI demands, count only if they equal a standardized curve. */
static int
check_curve(const struct idl_crypto *crypto, const X509 *holder)
{
	const X509_PUBKEY *spki = X509_get_X509_PUBKEY(holder);
	struct idl_public_key key = {0};
	X509_ALGOR *algorithm = NULL;
	uint8_t *der = NULL;
	int len, r;

	X509_PUBKEY_get0_param(NULL, NULL, NULL, &algorithm, spki);
	if (X509_get0_pubkey(holder) != NULL && ASN1_TYPE_get(algorithm->parameter) == V_ASN1_OBJECT)
		return IDL_OK;
	len = i2d_X509_PUBKEY(spki, &der);
	r = len > 0 ? idl_public_key_parse(crypto, idl_span(der, (size_t)len), &key) : IDL_ERR_MEMORY;
	idl_public_key_free(&key);
	OPENSSL_free(der);
	return r == IDL_OK || r == IDL_ERR_MEMORY || r == IDL_ERR_POLICY ? r : IDL_ERR_UNSUPPORTED;
}

/* A wrong salt length in the parameters does no harm, unless the key itself fixes it. */
static bool
set_pss(EVP_PKEY_CTX *options, const EVP_PKEY *key, const struct method *method)
{
	return EVP_PKEY_CTX_set_rsa_padding(options, RSA_PKCS1_PSS_PADDING) == 1 &&
		EVP_PKEY_CTX_set_rsa_mgf1_md(
			options, EVP_get_digestbyname(idl_hash_name(method->mask_hash))) == 1 &&
		EVP_PKEY_CTX_set_rsa_pss_saltlen(
			options, EVP_PKEY_is_a(key, "RSA") ? RSA_PSS_SALTLEN_AUTO : method->salt_len) == 1;
}

static int
verify(const struct idl_crypto *crypto, EVP_PKEY *key, const struct method *method, struct idl_span message,
	struct idl_span signature)
{
	EVP_MD_CTX *ctx = EVP_MD_CTX_new();
	EVP_PKEY_CTX *options;
	int r = IDL_OK;

	if (ctx == NULL)
		r = IDL_ERR_MEMORY;
	else if (EVP_DigestVerifyInit_ex(
			 ctx, &options, idl_hash_name(method->hash), crypto->lib, NULL, key, NULL) != 1)
		r = IDL_ERR_POLICY;
	else if (method->key == EVP_PKEY_RSA_PSS && !set_pss(options, key, method))
		r = IDL_ERR_UNSUPPORTED;
	else if (EVP_DigestVerify(ctx, signature.data, signature.len, message.data, message.len) != 1)
		r = IDL_ERR_SIGNATURE;
	EVP_MD_CTX_free(ctx);
	return r;
}

/* Whole blocks are compared. To parse what the key gives back would let garbage hide in it. */
static int
verify_without_null(const struct idl_crypto *crypto, EVP_PKEY *key, enum idl_hash hash,
	struct idl_span message, struct idl_span signature)
{
	struct idl_public_key rsa = {.pkey = key, .bits = (unsigned int)EVP_PKEY_get_bits(key)};
	struct idl_buf info = {0}, expected = {0}, block = {0};
	uint8_t digest[IDL_MAX_DIGEST] = {0};
	int r = idl_digest(crypto, hash, message, IDL_EMPTY, digest);

	idl_tlv_put(&info, IDL_TAG_OID, idl_hash_oid(hash));
	idl_tlv_wrap(&info, 0, IDL_TAG_SEQUENCE);
	idl_tlv_put(&info, IDL_TAG_OCTET_STRING, idl_span(digest, idl_hash_len(hash)));
	idl_tlv_wrap(&info, 0, IDL_TAG_SEQUENCE);
	idl_buf_add(&expected, IDL_BYTES(0x00, 0x01));
	for (size_t len = 3 + info.len; len < signature.len; len++)
		idl_buf_add_uint(&expected, 0xff, 1);
	idl_buf_extend(&expected, 1);
	idl_buf_add_buf(&expected, &info);
	if (r == IDL_OK && (r = idl_buf_status(&expected)) == IDL_OK &&
		(r = idl_rsa_recover(crypto, &rsa, signature, &block)) == IDL_OK &&
		!idl_span_equal(idl_buf_span(&block), idl_buf_span(&expected)))
		r = IDL_ERR_SIGNATURE;
	idl_buf_free(&info);
	idl_buf_free(&expected);
	idl_buf_free(&block);
	return r;
}

/* Some signers drop a leading zero byte, or add one. */
static int
verify_rsa(const struct idl_crypto *crypto, EVP_PKEY *key, const struct method *method,
	const struct idl_signed *what)
{
	struct idl_span number = idl_span_minimal(what->signature);
	size_t width = (size_t)EVP_PKEY_get_size(key);
	struct idl_buf full = {0};
	int r;

	idl_buf_extend(&full, width - IDL_MIN(width, number.len));
	idl_buf_add(&full, number);
	if ((r = idl_buf_status(&full)) == IDL_OK &&
		(r = verify(crypto, key, method, what->message, idl_buf_span(&full))) == IDL_ERR_SIGNATURE &&
		method->key == EVP_PKEY_RSA)
		r = verify_without_null(crypto, key, method->hash, what->message, idl_buf_span(&full));
	idl_buf_free(&full);
	return r;
}

/* r and s come in DER, which may be sloppy, or plain; the identifier does not always tell which. */
static int
verify_dsa_or_ecdsa(const struct idl_crypto *crypto, EVP_PKEY *key, const struct method *method,
	const struct idl_signed *what)
{
	struct idl_buf plain = {0}, der = {0};
	int r;

	if ((r = idl_ecdsa_to_plain(what->signature, 2 * what->signature.len, &plain)) == IDL_OK &&
		(r = idl_ecdsa_to_der(idl_buf_span(&plain), &der)) == IDL_OK)
		r = verify(crypto, key, method, what->message, idl_buf_span(&der));
	if (r == IDL_ERR_SIGNATURE && (r = idl_ecdsa_to_der(what->signature, &der)) == IDL_OK)
		r = verify(crypto, key, method, what->message, idl_buf_span(&der));
	idl_buf_free(&plain);
	idl_buf_free(&der);
	return r;
}

static bool
key_fits(const EVP_PKEY *key, const struct method *method)
{
	int type = EVP_PKEY_get_base_id(key);

	if (method->key == EVP_PKEY_RSA_PSS)
		return type == EVP_PKEY_RSA || type == EVP_PKEY_RSA_PSS;
	return type == method->key && (type == EVP_PKEY_RSA || type == EVP_PKEY_EC || type == EVP_PKEY_DSA);
}

/* The time for one check grows with these sizes. */
static int
check_key_size(const EVP_PKEY *key)
{
	int type = EVP_PKEY_get_base_id(key), r = IDL_OK;
	BIGNUM *exponent = NULL;

	if (EVP_PKEY_get_bits(key) > (type == EVP_PKEY_DSA ? IDL_MAX_DSA_BITS : IDL_MAX_RSA_BITS))
		return IDL_ERR_LIMIT;
	if (type != EVP_PKEY_RSA && type != EVP_PKEY_RSA_PSS)
		return IDL_OK;
	if (EVP_PKEY_get_bn_param(key, OSSL_PKEY_PARAM_RSA_E, &exponent) != 1)
		r = IDL_ERR_UNSUPPORTED;
	else if (BN_num_bits(exponent) > IDL_MAX_EXPONENT_BITS)
		r = IDL_ERR_LIMIT;
	BN_free(exponent);
	return r;
}

int
idl_check_signature(const struct idl_crypto *crypto, const X509 *holder, const struct idl_signed *what,
	enum idl_hash *hash)
{
	struct method method = read_method(what->algorithm);
	const enum idl_hash hashes[] = {
		method.hash, what->other_hash != method.hash ? what->other_hash : IDL_HASH_NONE};
	bool rsa = method.key == EVP_PKEY_RSA || method.key == EVP_PKEY_RSA_PSS;
	EVP_PKEY *key = X509_get0_pubkey(holder);
	int r, outcome = IDL_ERR_UNSUPPORTED;

	/* Even to look at a key takes time, which adds up over many certificates. */
	if (!idl_crypto_spend(crypto, 0))
		return IDL_ERR_LIMIT;
	if (key == NULL)
		return check_curve(crypto, holder) == IDL_ERR_POLICY ? IDL_ERR_POLICY : IDL_ERR_UNSUPPORTED;
	if (!key_fits(key, &method))
		return IDL_ERR_UNSUPPORTED;
	if ((r = check_key_size(key)) != IDL_OK)
		return r;
	if (method.key == EVP_PKEY_EC && (r = check_curve(crypto, holder)) != IDL_OK)
		return r;
	for (size_t i = 0; i < IDL_COUNT(hashes); i++) {
		if ((*hash = method.hash = hashes[i]) == IDL_HASH_NONE)
			continue;
		if (!idl_crypto_spend(crypto, 1 + what->message.len / IDL_BYTES_PER_CHECK))
			return IDL_ERR_LIMIT;
		if ((r = (rsa ? verify_rsa : verify_dsa_or_ecdsa)(crypto, key, &method, what)) == IDL_OK ||
			r == IDL_ERR_MEMORY)
			return r;
		/* The hash that could not be tried may be the right one. */
		if (outcome != IDL_ERR_POLICY)
			outcome = r;
	}
	return outcome;
}

/* A certificate or a CRL: the signature is over its first member, as stored. */
static int
check_envelope(const struct idl_crypto *crypto, const X509 *issuer, struct idl_span der,
	const X509_ALGOR *algorithm, const ASN1_BIT_STRING *signature, enum idl_hash *hash)
{
	struct idl_signed what = {.algorithm = algorithm, .signature = idl_string_span(signature)};
	struct idl_tlv body = {0};

	idl_tlv_take(&der, IDL_TAG_SEQUENCE, &der);
	idl_tlv_next(&der, &body);
	what.message = body.whole;
	return idl_check_signature(crypto, issuer, &what, hash);
}

int
idl_check_certificate(
	const struct idl_crypto *crypto, const X509 *issuer, const X509 *certificate, enum idl_hash *hash)
{
	const ASN1_BIT_STRING *signature;
	const X509_ALGOR *algorithm;
	struct idl_buf der = {0};
	int r = idl_certificate_encode(certificate, &der);

	X509_get0_signature(&signature, &algorithm, certificate);
	if (r == IDL_OK)
		r = check_envelope(crypto, issuer, idl_buf_span(&der), algorithm, signature, hash);
	idl_buf_free(&der);
	return r;
}

int
idl_check_crl(const struct idl_crypto *crypto, const X509 *issuer, const X509_CRL *crl, struct idl_span der)
{
	const ASN1_BIT_STRING *signature;
	const X509_ALGOR *algorithm;
	enum idl_hash hash;

	X509_CRL_get0_signature(crl, &signature, &algorithm);
	return check_envelope(crypto, issuer, der, algorithm, signature, &hash);
}
