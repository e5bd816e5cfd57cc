/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The chip's side of Active Authentication. */

#include <openssl/core_names.h>
#include <openssl/evp.h>
#include <openssl/rsa.h>

#include "protocols/active_auth.h"
#include "sim/chip/state.h"

#define SW_NO_LE 0x6c80

/* Appends the last byte or two of the block, which name its hash. */
static void
add_trailer(const struct sim_chip *chip, enum idl_hash hash, bool implicit, struct idl_buf *message)
{
	if (implicit) {
		idl_buf_add_uint(message, IDL_ISO9796_SHA1_TRAILER, 1);
		return;
	}
	if (sim_is(chip->switches, SIM_SIGNATURE, "wrong-trailer"))
		hash = hash == IDL_SHA512 ? IDL_SHA1 : hash + 1;
	idl_buf_add_uint(message, idl_iso9796_trailer(hash), 2);
}

/* The block of ISO/IEC 9796-2: a header, the chip's nonce, the hash of nonce and challenge, and a trailer. */
static int
build_iso9796(const struct sim_chip *chip, struct idl_span challenge, struct idl_buf *message)
{
	enum idl_hash hash = chip->active.items[0].scheme.hash;
	bool implicit = hash == IDL_SHA1 && sim_is(chip->switches, SIM_SIGNATURE, "implicit");
	size_t bits = (size_t)EVP_PKEY_get_bits(chip->active_key), trailer_len = implicit ? 1 : 2;
	size_t nonce_len = bits / 8 - 1 - idl_hash_len(hash) - trailer_len;
	uint8_t digest[IDL_MAX_DIGEST], *nonce;
	int r;

	/* OpenSSL wants as many bytes as the modulus has. */
	if (bits % 8 != 0)
		idl_buf_add_uint(message, 0, 1);
	idl_buf_add_uint(message, IDL_ISO9796_HEADER, 1);
	if ((nonce = idl_buf_extend(message, nonce_len)) == NULL)
		return IDL_ERR_MEMORY;
	if ((r = idl_random(chip->crypto, nonce, nonce_len)) != IDL_OK ||
		(r = idl_digest(chip->crypto, hash, idl_span(nonce, nonce_len), challenge, digest)) != IDL_OK)
		return r;
	idl_buf_add(message, idl_span(digest, idl_hash_len(hash)));
	add_trailer(chip, hash, implicit, message);
	return idl_buf_status(message);
}

static bool
sign_rsa(const struct sim_chip *chip, struct idl_span challenge, struct idl_buf *out)
{
	EVP_PKEY_CTX *ctx = EVP_PKEY_CTX_new_from_pkey(chip->crypto->lib, chip->active_key, NULL);
	size_t len = (size_t)EVP_PKEY_get_size(chip->active_key);
	struct idl_buf message = {0};
	bool ok = ctx != NULL && build_iso9796(chip, challenge, &message) == IDL_OK &&
		idl_buf_extend(out, len) != NULL && EVP_PKEY_sign_init(ctx) == 1 &&
		EVP_PKEY_CTX_set_rsa_padding(ctx, RSA_NO_PADDING) == 1 &&
		EVP_PKEY_sign(ctx, out->data, &len, message.data, message.len) == 1;

	EVP_PKEY_CTX_free(ctx);
	idl_buf_free(&message);
	if (ok && sim_is(chip->switches, SIM_SIGNATURE, "negated"))
		return idl_rsa_negate(chip->active_key, out) == IDL_OK;
	return ok;
}

static bool
sign_ecdsa(const struct sim_chip *chip, struct idl_span challenge, struct idl_buf *out)
{
	struct idl_buf plain = {0};
	int r = idl_sign(chip->crypto, chip->active_key, chip->active.items[0].scheme, challenge, &plain);

	if (r == IDL_OK && sim_is(chip->switches, SIM_SIGNATURE, "der"))
		r = idl_ecdsa_to_der(idl_buf_span(&plain), out);
	else if (r == IDL_OK)
		r = idl_buf_set(out, idl_buf_span(&plain));
	idl_buf_free(&plain);
	return r == IDL_OK;
}

static bool
sign(const struct sim_chip *chip, struct idl_span challenge, struct idl_buf *out)
{
	if (chip->active.items[0].domain != NULL)
		return sign_ecdsa(chip, challenge, out);
	return sign_rsa(chip, challenge, out);
}

static uint16_t
check_le(const struct sim_chip *chip, size_t le)
{
	size_t exact = sim_signature_len(&chip->active.items[0]);

	if (sim_is(chip->switches, SIM_SIGNATURE_LE, "00") && le != IDL_SHORT_LE && le != IDL_EXTENDED_LE)
		return IDL_SW_WRONG_LENGTH;
	if (sim_is(chip->switches, SIM_SIGNATURE_LE, "exact") && le != exact)
		return IDL_SW_WRONG_LENGTH;
	if (sim_is(chip->switches, SIM_SIGNATURE_LE, "exact-6c") && le != exact)
		return sim_wrong_le(exact);
	return IDL_SW_OK;
}

uint16_t
sim_active_auth(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	uint16_t sw;

	if (!sim_may_authenticate(chip))
		return IDL_SW_DENIED;
	if (chip->active_key == NULL || chip->active.count == 0 ||
		sim_is(chip->switches, SIM_SIGNATURE, "refused"))
		return IDL_SW_NO_REFERENCE;
	if (apdu->le == 0)
		return SW_NO_LE;
	if (apdu->data.len != IDL_CHALLENGE_LEN)
		return IDL_SW_WRONG_LENGTH;
	if ((sw = check_le(chip, apdu->le)) != IDL_SW_OK)
		return sw;
	if ((sw = sim_execution_error(chip, SIM_IN_ACTIVE_AUTHENTICATION)) != 0)
		return sw;
	if (apdu->extended && sim_is(chip->switches, SIM_SIGNATURE, "no-65536"))
		return IDL_SW_OK;
	if (sim_is(chip->switches, SIM_ATTACK, "replay-signature") && chip->first_signature.len > 0) {
		idl_buf_add_buf(out, &chip->first_signature);
		return IDL_SW_OK;
	}
	if (!sign(chip, apdu->data, out)) {
		idl_buf_free(out);
		return IDL_SW_FAULT;
	}
	if (chip->first_signature.len == 0)
		idl_buf_add_buf(&chip->first_signature, out);
	return IDL_SW_OK;
}
