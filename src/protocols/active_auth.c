/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "protocols/active_auth.h"

/* Every message of ISO/IEC 9796-2 ends in these four bits. */
#define TRAILER_NIBBLE 0x0c

int
idl_internal_authenticate(struct idl_channel *channel, struct idl_span challenge, size_t le, bool extended,
	struct idl_buf *response)
{
	struct idl_apdu apdu = {
		.ins = IDL_INS_INTERNAL_AUTHENTICATE, .data = challenge, .le = le, .extended = extended};

	return idl_channel_call(channel, "INTERNAL AUTHENTICATE", &apdu, response);
}

uint16_t
idl_iso9796_trailer(enum idl_hash hash)
{
	static const uint16_t trailers[] = {
		[IDL_SHA1] = 0x33cc,
		[IDL_SHA224] = 0x38cc,
		[IDL_SHA256] = 0x34cc,
		[IDL_SHA384] = 0x36cc,
		[IDL_SHA512] = 0x35cc,
	};

	return trailers[hash];
}

/* Cuts the trailer off, and returns the hash that it names. */
static enum idl_hash
drop_trailer(struct idl_span *message)
{
	unsigned int trailer;

	if (message->len < 2)
		return IDL_HASH_NONE;
	if (message->data[message->len - 1] == IDL_ISO9796_SHA1_TRAILER) {
		message->len--;
		return IDL_SHA1;
	}
	trailer = (unsigned int)(message->data[message->len - 2] << 8 | message->data[message->len - 1]);
	message->len -= 2;
	for (enum idl_hash hash = IDL_SHA1; hash <= IDL_SHA512; hash++)
		if (trailer == idl_iso9796_trailer(hash))
			return hash;
	return IDL_HASH_NONE;
}

int
idl_iso9796_verify(const struct idl_crypto *crypto, struct idl_span message, struct idl_span challenge,
	enum idl_hash *hash)
{
	uint8_t digest[IDL_MAX_DIGEST];
	struct idl_span recovered;
	int r;

	message = idl_span_minimal(message);
	if (!idl_take_prefix(&message, IDL_BYTES(IDL_ISO9796_HEADER)))
		return IDL_ERR_SIGNATURE;
	*hash = drop_trailer(&message);
	if (*hash == IDL_HASH_NONE || message.len < idl_hash_len(*hash) ||
		!idl_take(&message, message.len - idl_hash_len(*hash), &recovered))
		return IDL_ERR_SIGNATURE;
	if ((r = idl_digest(crypto, *hash, recovered, challenge, digest)) != IDL_OK)
		return r;
	return idl_span_equal(message, idl_span(digest, message.len)) ? IDL_OK : IDL_ERR_SIGNATURE;
}

/* The standard lets a signer send n - s in the place of s, which gives back n - message. */
static int
recover_message(const struct idl_crypto *crypto, const struct idl_public_key *key, struct idl_span signature,
	struct idl_buf *message)
{
	int r;

	if ((r = idl_rsa_recover(crypto, key, signature, message)) != IDL_OK)
		return r;
	if ((message->data[message->len - 1] & 0x0f) == TRAILER_NIBBLE)
		return IDL_OK;
	return idl_rsa_negate(key->pkey, message);
}

static int
verify_rsa(const struct idl_crypto *crypto, const struct idl_public_key *key, struct idl_span challenge,
	struct idl_span response, struct idl_chip_signature *signature)
{
	struct idl_buf message = {0};
	int r;

	/* The signature is brought to the length of the modulus, whatever leading zeros it came with. */
	response = idl_span_minimal(response);
	if (response.len > idl_signature_len(key))
		return IDL_ERR_SIGNATURE;
	idl_buf_extend(&signature->bytes, idl_signature_len(key) - response.len);
	idl_buf_add(&signature->bytes, response);
	if ((r = idl_buf_status(&signature->bytes)) == IDL_OK &&
		(r = recover_message(crypto, key, idl_buf_span(&signature->bytes), &message)) == IDL_OK)
		r = idl_iso9796_verify(crypto, idl_buf_span(&message), challenge, &signature->hash);
	idl_buf_free(&message);
	return r;
}

/* Verifies an ECDSA signature in the plain form, with the declared hash or else with each hash. */
static int
verify_plain(const struct idl_crypto *crypto, const struct idl_public_key *key, enum idl_hash declared,
	struct idl_span challenge, struct idl_chip_signature *signature)
{
	int outcome = IDL_ERR_SIGNATURE;

	for (enum idl_hash hash = IDL_SHA1; hash <= IDL_SHA512; hash++) {
		int r;

		if (declared != IDL_HASH_NONE && declared != hash)
			continue;
		signature->hash = hash;
		r = idl_verify(crypto, key, (struct idl_scheme){IDL_ECDSA, hash}, challenge,
			idl_buf_span(&signature->bytes));
		if (r == IDL_ERR_POLICY)
			outcome = r; /* the hash that could not be tried may be the right one */
		else if (r != IDL_ERR_SIGNATURE)
			return r;
	}
	return outcome;
}

/* The plain form is tried first, since a plain signature can look like DER. */
static int
verify_ecdsa(const struct idl_crypto *crypto, const struct idl_public_key *key, enum idl_hash hash,
	struct idl_span challenge, struct idl_span response, struct idl_chip_signature *signature)
{
	int r;

	if ((r = idl_buf_set(&signature->bytes, response)) != IDL_OK)
		return r;
	if ((r = verify_plain(crypto, key, hash, challenge, signature)) != IDL_ERR_SIGNATURE)
		return r;
	if ((r = idl_ecdsa_to_plain(response, idl_signature_len(key), &signature->bytes)) != IDL_OK)
		return r;
	return verify_plain(crypto, key, hash, challenge, signature);
}

int
idl_active_auth_verify(const struct idl_crypto *crypto, const struct idl_public_key *key, enum idl_hash hash,
	struct idl_span challenge, struct idl_span response, struct idl_chip_signature *signature)
{
	int r;

	idl_buf_free(&signature->bytes);
	if (challenge.len != IDL_CHALLENGE_LEN)
		return IDL_ERR_SIGNATURE;
	if (key->curve != NULL)
		r = verify_ecdsa(crypto, key, hash, challenge, response, signature);
	else
		r = verify_rsa(crypto, key, challenge, response, signature);
	if (r != IDL_OK)
		idl_buf_free(&signature->bytes);
	return r;
}
