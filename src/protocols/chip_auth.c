/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "protocols/chip_auth.h"

#include "base/tlv.h"
#include "crypto/group.h"
#include "lds/oids.h"

/* An entry or a key without an identifier goes with any other of the same kind. */
static bool
is_entry_for(const struct idl_info *info, const struct idl_info *key)
{
	if (info->kind != IDL_INFO_CHIP_AUTHENTICATION || info->suite.ec != key->suite.ec)
		return false;
	return info->id == key->id || info->id == IDL_NO_ID || key->id == IDL_NO_ID;
}

/* Returns false if DG14 has entries for this key, but none for version 1. */
static bool
find_cipher(const struct idl_security_infos *infos, struct idl_chip_auth *choice)
{
	bool mentioned = false;

	choice->cipher = IDL_3DES;
	choice->eap = choice->key->kind == IDL_INFO_EAP_KEY;
	if (choice->eap)
		return true;
	for (size_t i = 0; i < infos->count; i++) {
		const struct idl_info *info = &infos->entries[i];

		if (!is_entry_for(info, choice->key))
			continue;
		mentioned = true;
		if (info->version == 1 && info->suite.cipher >= choice->cipher) {
			choice->cipher = info->suite.cipher;
			choice->announced = true;
		}
	}
	return choice->announced || !mentioned;
}

static bool
is_better(const struct idl_chip_auth *a, const struct idl_chip_auth *b)
{
	if (a->eap != b->eap)
		return !a->eap;
	if (a->announced != b->announced)
		return a->announced;
	if (a->cipher != b->cipher)
		return a->cipher > b->cipher;
	if (a->key->suite.ec != b->key->suite.ec)
		return a->key->suite.ec;
	return a->bits > b->bits;
}

int
idl_chip_auth_choose(
	const struct idl_crypto *crypto, const struct idl_security_infos *infos, struct idl_chip_auth *choice)
{
	int r = IDL_ERR_NOT_FOUND;

	*choice = (struct idl_chip_auth){0};
	for (size_t i = 0; i < infos->count; i++) {
		struct idl_chip_auth candidate = {.key = &infos->entries[i], .key_id = infos->entries[i].id};
		struct idl_group *group;
		struct idl_span element;

		if ((candidate.key->kind != IDL_INFO_CHIP_KEY && candidate.key->kind != IDL_INFO_EAP_KEY) ||
			!find_cipher(infos, &candidate))
			continue;
		r = idl_group_from_key(crypto, candidate.key->value, &group, &element);
		if (r == IDL_ERR_MEMORY)
			return r;
		if (r != IDL_OK)
			continue;
		candidate.bits = idl_group_bits(group);
		idl_group_free(&group);
		if (!idl_cipher_is_allowed(crypto, candidate.cipher))
			r = IDL_ERR_POLICY;
		else if (choice->key == NULL || is_better(&candidate, choice))
			*choice = candidate;
	}
	return choice->key != NULL ? IDL_OK : r;
}

static int
send_key(struct idl_channel *channel, const struct idl_chip_auth *choice, bool set_kat,
	struct idl_span own_key)
{
	struct idl_apdu apdu = {.ins = IDL_INS_GENERAL_AUTHENTICATE, .le = IDL_SHORT_LE};
	struct idl_buf content = {0};
	int r;

	if (set_kat) {
		idl_tlv_put(&content, IDL_TAG_MSE_EPHEMERAL_KEY, own_key);
		idl_put_mse_id(&content, choice->key_id);
		return idl_manage_environment(channel, "MSE:Set KAT", IDL_MSE_KEY_AGREEMENT, &content);
	}
	idl_tlv_put(&content, IDL_TAG_MSE_PROTOCOL,
		IDL_BYTES(IDL_OID_CA, choice->key->suite.ec ? IDL_ARC_ECDH : IDL_ARC_DH,
			(uint8_t)choice->cipher));
	idl_put_mse_id(&content, choice->key_id);
	if ((r = idl_manage_environment(channel, "MSE:Set AT", IDL_MSE_CHIP_AUTHENTICATION, &content)) !=
		IDL_OK)
		return r;
	idl_tlv_put(&content, IDL_TAG_CA_TERMINAL_KEY, own_key);
	idl_tlv_wrap(&content, 0, IDL_TAG_AUTHENTICATION_DATA);
	return idl_channel_send(channel, "GENERAL AUTHENTICATE", apdu, &content, NULL);
}

int
idl_chip_agree(struct idl_channel *channel, const struct idl_chip_auth *choice, bool set_kat,
	struct idl_buf *terminal_id, struct idl_buf *shared)
{
	struct idl_buf secret = {0}, own_key = {0};
	struct idl_group *group;
	struct idl_span chip_key;
	int r;

	if ((r = idl_group_from_key(channel->crypto, choice->key->value, &group, &chip_key)) == IDL_OK &&
		(r = idl_group_generate(group, &secret, &own_key)) == IDL_OK &&
		(r = idl_group_agree(group, idl_buf_span(&secret), chip_key, shared)) == IDL_OK &&
		(r = idl_group_compress(group, idl_buf_span(&own_key), terminal_id)) == IDL_OK)
		r = send_key(channel, choice, set_kat, idl_buf_span(&own_key));
	idl_group_free(&group);
	idl_buf_free(&secret);
	idl_buf_free(&own_key);
	return r;
}

int
idl_chip_authenticate(struct idl_channel *channel, const struct idl_chip_auth *choice, bool set_kat,
	struct idl_buf *terminal_id)
{
	struct idl_buf shared = {0};
	int r = idl_chip_agree(channel, choice, set_kat, terminal_id, &shared);

	if (r == IDL_OK) {
		idl_channel_try_keys(channel);
		r = idl_sm_start(&channel->sm, channel->crypto, choice->cipher, idl_buf_span(&shared));
	}
	idl_buf_free(&shared);
	return r;
}
