/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "protocols/pace_math.h"

#include <string.h>

#include "base/tlv.h"

#define TAG_PUBLIC_KEY 0x7f49
#define TAG_DH_VALUE 0x84
#define TAG_EC_POINT 0x86
/*
 * The pseudo-random number is this much longer than the modulus, so that reducing it leaves no notable bias.
 */
#define SURPLUS_BITS 64

/* ICAO Doc 9303-11, 4.4.3.3.2 */
static const uint8_t c0_128[] = {
	0xa6, 0x68, 0x89, 0x2a, 0x7c, 0x41, 0xe3, 0xca, 0x73, 0x9f, 0x40, 0xb0, 0x57, 0xd8, 0x59, 0x04};
static const uint8_t c1_128[] = {
	0xa4, 0xe1, 0x36, 0xac, 0x72, 0x5f, 0x73, 0x8b, 0x01, 0xc1, 0xf6, 0x02, 0x17, 0xc1, 0x88, 0xad};
static const uint8_t c0_256[] = {0xd4, 0x63, 0xd6, 0x52, 0x34, 0x12, 0x4e, 0xf7, 0x89, 0x70, 0x54, 0x98, 0x6d,
	0xca, 0x0a, 0x17, 0x4e, 0x28, 0xdf, 0x75, 0x8c, 0xba, 0xa0, 0x3f, 0x24, 0x06, 0x16, 0x41, 0x4d, 0x5a,
	0x16, 0x76};
static const uint8_t c1_256[] = {0x54, 0xbd, 0x72, 0x55, 0xf0, 0xaa, 0xf8, 0x31, 0xbe, 0xc3, 0x42, 0x3f, 0xcf,
	0x39, 0xd6, 0x9b, 0x6c, 0xbf, 0x06, 0x66, 0x77, 0xd0, 0xfa, 0xae, 0x5a, 0xad, 0xd9, 0x9d, 0xf8, 0xe5,
	0x35, 0x17};

size_t
idl_pace_nonce_len(enum idl_cipher cipher)
{
	return cipher >= IDL_AES192 ? sizeof(c0_256) : sizeof(c0_128);
}

/* Encrypts the text, and takes the start of the result as the new key. */
static int
next_key(const struct idl_crypto *crypto, struct idl_key *key, struct idl_span text)
{
	struct idl_buf next = {0};
	int r = idl_encrypt(crypto, key, NULL, text, &next);

	if (r == IDL_OK)
		memcpy(key->bytes, next.data, idl_cipher_key_len(key->cipher));
	idl_buf_free(&next);
	return r;
}

int
idl_pace_map_integrated(const struct idl_crypto *crypto, struct idl_group *group, enum idl_cipher cipher,
	struct idl_span s, struct idl_span t)
{
	size_t len = idl_pace_nonce_len(cipher);
	struct idl_span c0 = idl_span(len == sizeof(c0_256) ? c0_256 : c0_128, len);
	struct idl_span c1 = idl_span(len == sizeof(c1_256) ? c1_256 : c1_128, len);
	struct idl_key key = {.cipher = cipher};
	struct idl_buf random = {0};
	int r;

	if (s.len < idl_cipher_key_len(cipher) || t.len != idl_cipher_key_len(cipher))
		return IDL_ERR_MALFORMED;
	memcpy(key.bytes, t.data, t.len);
	r = next_key(crypto, &key, s);
	while (r == IDL_OK && 8 * random.len < idl_group_bits(group) + SURPLUS_BITS)
		if ((r = idl_encrypt(crypto, &key, NULL, c1, &random)) == IDL_OK)
			r = next_key(crypto, &key, c0);
	if (r == IDL_OK)
		r = idl_group_map_integrated(group, idl_buf_span(&random));
	idl_wipe(&key, sizeof(key));
	idl_buf_free(&random);
	return r;
}

int
idl_pace_token(const struct idl_crypto *crypto, struct idl_pace_suite suite, const struct idl_key *mac_key,
	struct idl_span public_key, uint8_t token[IDL_MAC_LEN])
{
	struct idl_buf input = {0};
	int r;

	idl_pace_suite_oid(suite, &input);
	idl_tlv_wrap(&input, 0, IDL_TAG_OID);
	idl_tlv_put(&input, suite.ec ? TAG_EC_POINT : TAG_DH_VALUE, idl_span_minimal(public_key));
	idl_tlv_wrap(&input, 0, TAG_PUBLIC_KEY);
	if ((r = idl_buf_status(&input)) == IDL_OK)
		r = idl_mac(crypto, mac_key, IDL_CMAC_STANDARD, idl_buf_span(&input), token);
	idl_buf_free(&input);
	return r;
}

int
idl_pace_proof_iv(const struct idl_crypto *crypto, const struct idl_key *enc_key, struct idl_buf *iv)
{
	uint8_t minus_one[IDL_MAX_BLOCK];

	memset(minus_one, 0xff, sizeof(minus_one));
	return idl_encrypt(crypto, enc_key, NULL, IDL_SPAN(minus_one), iv);
}
