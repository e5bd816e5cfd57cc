/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Active Authentication as OpenSC's signature. */

#include "drivers/card-idl.h"

#define OTHER_HASH "the chip signs with another hash than the mechanism's"

static const unsigned long ecdsa_flags[] = {
	[IDL_SHA1] = SC_ALGORITHM_ECDSA_HASH_SHA1,
	[IDL_SHA224] = SC_ALGORITHM_ECDSA_HASH_SHA224,
	[IDL_SHA256] = SC_ALGORITHM_ECDSA_HASH_SHA256,
	[IDL_SHA384] = SC_ALGORITHM_ECDSA_HASH_SHA384,
	[IDL_SHA512] = SC_ALGORITHM_ECDSA_HASH_SHA512,
};

/*
 * The PKCS #11 mechanisms are fixed before the chip's key can be read, so every algorithm that a chip might
 * have is declared. Without ECDSA_RAW, OpenSC passes the challenge on unhashed, as the chip needs it.
 */
int
idl_card_add_algorithms(struct sc_card *card)
{
	unsigned long hashes = 0;
	int r;

	for (enum idl_hash hash = IDL_SHA1; hash <= IDL_SHA512; hash++)
		hashes |= ecdsa_flags[hash];
	if ((r = _sc_card_add_rsa_alg(card, IDL_MIN_MODULUS_BITS, SC_ALGORITHM_RSA_RAW, 0)) == SC_SUCCESS)
		r = _sc_card_add_rsa_alg(card, IDL_MAX_RSA_BITS, SC_ALGORITHM_RSA_RAW, 0);
	for (int id = 0; id <= IDL_MAX_DOMAIN_ID && r == SC_SUCCESS; id++) {
		const struct idl_domain *curve = idl_domain_by_id(id);

		if (curve != NULL && curve->ec)
			r = _sc_card_add_ec_alg(card, (idl_key_length)curve->bits, hashes,
				SC_ALGORITHM_EXT_EC_F_P | SC_ALGORITHM_EXT_EC_NAMEDCURVE |
					SC_ALGORITHM_EXT_EC_UNCOMPRESES,
				NULL);
	}
	return r;
}

int
idl_card_set_security_env(struct sc_card *card, const struct sc_security_env *env, int number)
{
	struct idl_card *priv = card->drv_data;

	(void)number;
	priv->signing_flags = env->algorithm_flags;
	return env->operation == SC_SEC_OPERATION_SIGN ? SC_SUCCESS : SC_ERROR_NOT_SUPPORTED;
}

static int
refuse(struct idl_card *priv, const char *reason)
{
	idl_card_log(priv, reason);
	return IDL_ERR_UNSUPPORTED;
}

static int
sign_ecdsa(struct idl_card *priv, struct idl_span challenge, struct idl_chip_signature *signature)
{
	enum idl_hash declared = idl_licence_dossier(priv->licence)->infos.active_authentication_hash;
	int r;

	if (declared != IDL_HASH_NONE && priv->signing_flags != ecdsa_flags[declared])
		return refuse(priv, OTHER_HASH);
	if ((r = idl_licence_sign(priv->licence, challenge, signature)) != IDL_OK)
		return r;
	/* If DG14 declares no hash, only the signature shows which one the chip uses. */
	if (priv->signing_flags != ecdsa_flags[signature->hash])
		return refuse(priv, OTHER_HASH);
	return IDL_OK;
}

/* OpenSC pads CKM_RSA_X_509 with zeros on the left. Any other block is one that the chip cannot sign. */
static int
sign_rsa(struct idl_card *priv, struct idl_span block, struct idl_chip_signature *signature)
{
	while (block.len > IDL_CHALLENGE_LEN && block.data[0] == 0)
		idl_skip(&block, 1);
	if (priv->signing_flags != SC_ALGORITHM_RSA_RAW)
		return refuse(priv, "the chip signs only with CKM_RSA_X_509");
	return idl_licence_sign(priv->licence, block, signature);
}

static int
sign(struct idl_card *priv, struct idl_span data, struct idl_chip_signature *signature)
{
	struct idl_public_key key = {0};
	int r;

	if ((r = idl_card_unlock(priv, false)) != IDL_OK)
		return r;
	if ((r = idl_licence_active_key(priv->licence, &key)) == IDL_OK)
		r = key.curve != NULL ? sign_ecdsa(priv, data, signature) : sign_rsa(priv, data, signature);
	idl_public_key_free(&key);
	return r;
}

int
idl_card_compute_signature(struct sc_card *card, const u8 *data, size_t len, u8 *out, size_t size)
{
	struct idl_chip_signature signature = {0};
	int r, error;

	if ((r = idl_card_enter(card)) != SC_SUCCESS)
		return r;
	error = sign(card->drv_data, idl_span(data, len), &signature);
	r = idl_card_leave(card, error);
	if (error == IDL_ERR_ARGUMENT) /* the challenge does not have 8 bytes */
		r = SC_ERROR_WRONG_LENGTH;
	else if (r == SC_SUCCESS)
		r = idl_copy_to_opensc(idl_buf_span(&signature.bytes), out, size);
	idl_buf_free(&signature.bytes);
	return r;
}
