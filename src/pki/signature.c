/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "pki/signature.h"

#include <openssl/core_names.h>
#include <openssl/rsa.h>

#include "base/limits.h"
#include "base/tlv.h"
#include "crypto/signature.h"
#include "lds/oids.h"

#define DEFAULT_SALT_LEN 20
#define UNKNOWN_METHOD ((struct method){.key = NID_undef})

struct method {
	int key; /* EVP_PKEY_RSA, EVP_PKEY_RSA_PSS, EVP_PKEY_EC or EVP_PKEY_DSA; any other is unsupported */
	enum idl_hash hash, mask_hash;
	int salt_len;
};

/* SHA-1 is the default for both hashes of PSS. */
static enum idl_hash
pss_hash(const X509_ALGOR *algorithm)
{
	return algorithm != NULL ? idl_hash_by_oid(idl_oid_span(algorithm->algorithm)) : IDL_SHA1;
}

static enum idl_hash
pss_mask_hash(const X509_ALGOR *mask)
{
	X509_ALGOR *algorithm;
	enum idl_hash hash;

	if (mask == NULL)
		return pss_hash(NULL);
	if (OBJ_obj2nid(mask->algorithm) != NID_mgf1)
		return IDL_HASH_NONE;
	algorithm = ASN1_TYPE_unpack_sequence(ASN1_ITEM_rptr(X509_ALGOR), mask->parameter);
	hash = pss_hash(algorithm);
	X509_ALGOR_free(algorithm);
	return hash;
}

static struct method
read_pss(const ASN1_TYPE *parameter)
{
	RSA_PSS_PARAMS *pss = ASN1_TYPE_unpack_sequence(ASN1_ITEM_rptr(RSA_PSS_PARAMS), parameter);
	struct method method = {.key = EVP_PKEY_RSA_PSS, .salt_len = DEFAULT_SALT_LEN};

	if (pss == NULL)
		return UNKNOWN_METHOD;
	method.hash = pss_hash(pss->hashAlgorithm);
	method.mask_hash = pss_mask_hash(pss->maskGenAlgorithm);
	if (pss->saltLength != NULL)
		method.salt_len = (int)ASN1_INTEGER_get(pss->saltLength);
	RSA_PSS_PARAMS_free(pss);
	if (method.hash == IDL_HASH_NONE || method.mask_hash == IDL_HASH_NONE)
		return UNKNOWN_METHOD;
	return method;
}

static struct method
read_method(const X509_ALGOR *algorithm)
{
	int nid = OBJ_obj2nid(algorithm->algorithm), hash_nid, key;
	enum idl_hash hash;

	/*
	 * The last arc of each identifier for plain ECDSA is the number that its hash has in enum idl_hash.
	 */
	for (hash = IDL_SHA1; hash <= IDL_SHA512; hash++)
		if (idl_span_equal(idl_oid_span(algorithm->algorithm),
			    IDL_BYTES(IDL_OID_ECDSA_PLAIN, (uint8_t)hash)))
			return (struct method){.key = EVP_PKEY_EC, .hash = hash};
	if (nid == NID_rsassaPss)
		return read_pss(algorithm->parameter);
	/* Some signers give the identifier of the key, such as rsaEncryption, which names no hash. */
	if (OBJ_find_sigid_algs(nid, &hash_nid, &key) != 1)
		return (struct method){.key = nid};
	if ((hash = idl_hash_by_oid(idl_oid_of(hash_nid))) == IDL_HASH_NONE)
		return UNKNOWN_METHOD;
	return (struct method){.key = key, .hash = hash};
}

enum idl_hash
idl_signature_hash(const X509_ALGOR *algorithm)
{
	return read_method(algorithm).hash;
}

/* ICAO's PKI demands explicit curve parameters. They are accepted only if they equal a standardized curve. */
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
	if ((len = i2d_X509_PUBKEY(spki, &der)) <= 0)
		return IDL_ERR_MEMORY;
	r = idl_public_key_parse(crypto, idl_span(der, (size_t)len), &key);
	idl_public_key_free(&key);
	OPENSSL_free(der);
	if (r == IDL_OK || r == IDL_ERR_MEMORY || r == IDL_ERR_POLICY)
		return r;
	return IDL_ERR_UNSUPPORTED;
}

/*
 * With a plain RSA key, OpenSSL finds the salt's length itself, so a wrong one in the parameters does no
 * harm. An RSA-PSS key may restrict that length, so it gets the stated one.
 */
static bool
set_pss(EVP_PKEY_CTX *options, const EVP_PKEY *key, const struct method *method)
{
	const EVP_MD *mask_hash = EVP_get_digestbyname(idl_hash_name(method->mask_hash));
	int salt_len = EVP_PKEY_is_a(key, "RSA") ? RSA_PSS_SALTLEN_AUTO : method->salt_len;

	return EVP_PKEY_CTX_set_rsa_padding(options, RSA_PKCS1_PSS_PADDING) == 1 &&
		EVP_PKEY_CTX_set_rsa_mgf1_md(options, mask_hash) == 1 &&
		EVP_PKEY_CTX_set_rsa_pss_saltlen(options, salt_len) == 1;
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

/*
 * Verifies a PKCS #1 v1.5 signature whose DigestInfo lacks the NULL parameter. The expected block is built
 * and compared as a whole, because parsing the recovered block would let a forger hide bytes in it.
 */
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
	/* The block is 00 01 FF ... FF 00, and then the DigestInfo. */
	idl_buf_add(&expected, IDL_BYTES(0x00, 0x01));
	for (size_t len = expected.len + 1 + info.len; len < signature.len; len++)
		idl_buf_add_uint(&expected, 0xff, 1);
	idl_buf_add_uint(&expected, 0x00, 1);
	idl_buf_add_buf(&expected, &info);
	if (r != IDL_OK || (r = idl_buf_status(&expected)) != IDL_OK ||
		(r = idl_rsa_recover(crypto, &rsa, signature, &block)) != IDL_OK)
		goto out;
	if (!idl_span_equal(idl_buf_span(&block), idl_buf_span(&expected)))
		r = IDL_ERR_SIGNATURE;
out:
	idl_buf_free(&info);
	idl_buf_free(&expected);
	idl_buf_free(&block);
	return r;
}

/*
 * The signature is first brought to the length of the modulus, because some signers drop a leading zero byte,
 * or add one.
 */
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
	if ((r = idl_buf_status(&full)) == IDL_OK)
		r = verify(crypto, key, method, what->message, idl_buf_span(&full));
	if (r == IDL_ERR_SIGNATURE && method->key == EVP_PKEY_RSA)
		r = verify_without_null(crypto, key, method->hash, what->message, idl_buf_span(&full));
	idl_buf_free(&full);
	return r;
}

static int
verify_plain(const struct idl_crypto *crypto, EVP_PKEY *key, const struct method *method,
	struct idl_span message, struct idl_span plain)
{
	struct idl_buf der = {0};
	int r;

	if ((r = idl_ecdsa_to_der(plain, &der)) == IDL_OK)
		r = verify(crypto, key, method, message, idl_buf_span(&der));
	idl_buf_free(&der);
	return r;
}

/*
 * The algorithm's identifier does not always tell whether r and s are in DER or in the plain form, so both
 * are tried. DER is encoded anew, because OpenSSL refuses an INTEGER that is not minimal or lacks its sign
 * byte.
 */
static int
verify_dsa_or_ecdsa(const struct idl_crypto *crypto, EVP_PKEY *key, const struct method *method,
	const struct idl_signed *what)
{
	struct idl_buf plain = {0};
	int r;

	/* Neither number can be longer than the whole signature. */
	if ((r = idl_ecdsa_to_plain(what->signature, 2 * what->signature.len, &plain)) == IDL_OK)
		r = verify_plain(crypto, key, method, what->message, idl_buf_span(&plain));
	if (r == IDL_ERR_SIGNATURE)
		r = verify_plain(crypto, key, method, what->message, what->signature);
	idl_buf_free(&plain);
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

/* These sizes are limited because the time for one check grows with them. */
static int
check_key_size(const EVP_PKEY *key)
{
	int type = EVP_PKEY_get_base_id(key), r = IDL_OK;
	int max_bits = type == EVP_PKEY_DSA ? IDL_MAX_DSA_BITS : IDL_MAX_RSA_BITS;
	BIGNUM *exponent = NULL;

	if (EVP_PKEY_get_bits(key) > max_bits)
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

/* Returns IDL_OK if the certificate's key can check a signature of this method. */
static int
check_key(const struct idl_crypto *crypto, const X509 *holder, const struct method *method)
{
	const EVP_PKEY *key = X509_get0_pubkey(holder);
	int r;

	/* If OpenSSL could not decode the key, the cause may be a curve that the host leaves out. */
	if (key == NULL)
		return check_curve(crypto, holder) == IDL_ERR_POLICY ? IDL_ERR_POLICY : IDL_ERR_UNSUPPORTED;
	if (!key_fits(key, method))
		return IDL_ERR_UNSUPPORTED;
	if ((r = check_key_size(key)) != IDL_OK)
		return r;
	if (method->key == EVP_PKEY_EC)
		return check_curve(crypto, holder);
	return IDL_OK;
}

int
idl_check_signature(const struct idl_crypto *crypto, const X509 *holder, const struct idl_signed *what,
	enum idl_hash *hash)
{
	struct method method = read_method(what->algorithm);
	const enum idl_hash hashes[] = {
		method.hash, what->other_hash != method.hash ? what->other_hash : IDL_HASH_NONE};
	EVP_PKEY *key = X509_get0_pubkey(holder);
	int r, outcome = IDL_ERR_UNSUPPORTED;

	/*
	 * Once the budget is exceeded, not even the key is checked: that too takes time, which adds up over
	 * many certificates.
	 */
	if (!idl_crypto_spend(crypto, 0))
		return IDL_ERR_LIMIT;
	if ((r = check_key(crypto, holder, &method)) != IDL_OK)
		return r;
	for (size_t i = 0; i < IDL_COUNT(hashes); i++) {
		*hash = method.hash = hashes[i];
		if (method.hash == IDL_HASH_NONE)
			continue;
		if (!idl_crypto_spend(crypto, 1 + what->message.len / IDL_BYTES_PER_CHECK))
			return IDL_ERR_LIMIT;
		if (method.key == EVP_PKEY_RSA || method.key == EVP_PKEY_RSA_PSS)
			r = verify_rsa(crypto, key, &method, what);
		else
			r = verify_dsa_or_ecdsa(crypto, key, &method, what);
		if (r == IDL_OK || r == IDL_ERR_MEMORY)
			return r;
		/*
		 * A hash that the host refused may be the right one, so a mismatch under the other disproves
		 * nothing.
		 */
		if (outcome != IDL_ERR_POLICY)
			outcome = r;
	}
	return outcome;
}

/* Checks a certificate or a CRL. Its signature covers its first member, in the bytes as they are stored. */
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
