/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/mechanisms.h"

#include "crypto/group.h"
#include "crypto/signature.h"
#include "lds/security_infos.h"
#include "lds/tags.h"

/* The version is two bytes on some cards, and four digits on others. */
static void
decode_com_version(struct idl_values *values, struct idl_node *object, struct idl_span version)
{
	bool is_first;

	if (version.len == 2) {
		idl_put_format(values, object, "version", "%02X%02X", version.data[0], version.data[1]);
		is_first = version.data[0] == 1;
	} else if (version.len == 4) {
		idl_put_card_text(values, object, "version", version);
		is_first = idl_span_starts(version, idl_span_text("01"));
	} else {
		idl_problem(&values->problems, "version cannot be decoded");
		return;
	}
	if (!is_first)
		idl_problem(&values->problems, "its version is not 1");
}

void
idl_decode_com(struct idl_values *values, struct idl_node *object, struct idl_span content)
{
	static const struct idl_field fields[] = {
		{IDL_TAG_COM_VERSION, NULL, IDL_FIELD_IGNORED},
		{IDL_TAG_LIST, "tags", IDL_FIELD_HEX},
		{IDL_TAG_COM_MECHANISMS, "mechanisms", IDL_FIELD_HEX},
		{0},
	};
	struct idl_span version = IDL_EMPTY, tags;

	idl_tlv_find(content, IDL_TAG_COM_VERSION, &version);
	decode_com_version(values, object, version);
	if (!idl_tlv_find(content, IDL_TAG_LIST, &tags))
		idl_problem(&values->problems, "the list of groups is missing");
	idl_describe_fields(values, object, fields, content);
}

static bool
key_is_usable(struct idl_values *values, int error)
{
	if (error == IDL_ERR_MEMORY)
		values->failed = true;
	if (error != IDL_OK)
		idl_problem(&values->problems, "a key cannot be used: %s", idl_strerror(error));
	return error == IDL_OK;
}

void
idl_decode_dg13(struct idl_values *values, struct idl_node *object, struct idl_span content,
	const struct idl_crypto *crypto)
{
	struct idl_public_key key;

	if (key_is_usable(values, idl_public_key_parse(crypto, content, &key))) {
		idl_put_text(values, object, "algorithm", key.curve != NULL ? "EC" : "RSA");
		idl_put_number(values, object, "bits", key.bits);
		if (key.curve != NULL)
			idl_put_text(values, object, "curve", key.curve->name);
	}
	idl_public_key_free(&key);
}

static void
describe_key(struct idl_values *values, struct idl_node *object, struct idl_span spki,
	const struct idl_crypto *crypto)
{
	struct idl_group *group;
	struct idl_span element;

	if (!key_is_usable(values, idl_group_from_key(crypto, spki, &group, &element)))
		return;
	idl_put_number(values, object, "bits", idl_group_bits(group));
	if (idl_group_domain(group) != NULL)
		idl_put_text(values, object, "parameters", idl_group_domain(group)->name);
	idl_group_free(&group);
}

static void
describe_info(struct idl_values *values, struct idl_node *object, const struct idl_info *info,
	const struct idl_crypto *crypto)
{
	static const char *const kinds[] = {
		[IDL_INFO_PACE] = "PACE",
		[IDL_INFO_PACE_DOMAIN] = "PACE parameters",
		[IDL_INFO_CHIP_AUTHENTICATION] = "Chip Authentication",
		[IDL_INFO_CHIP_KEY] = "Chip Authentication key",
		[IDL_INFO_EAP_KEY] = "EAP key",
	};

	idl_put_text(values, object, "type", kinds[info->kind]);
	idl_put_text(values, object, "agreement", info->suite.ec ? "ECDH" : "DH");
	if (info->kind == IDL_INFO_PACE || info->kind == IDL_INFO_PACE_DOMAIN)
		idl_put_text(values, object, "mapping", idl_mapping_name(info->suite.mapping));
	if (info->kind == IDL_INFO_PACE || info->kind == IDL_INFO_CHIP_AUTHENTICATION) {
		idl_put_text(values, object, "cipher", idl_cipher_name(info->suite.cipher));
		idl_put_number(values, object, "version", (size_t)info->version);
	}
	if (info->id != IDL_NO_ID)
		idl_put_number(values, object, "id", (size_t)info->id);
	if (info->kind == IDL_INFO_CHIP_KEY || info->kind == IDL_INFO_EAP_KEY)
		describe_key(values, object, info->value, crypto);
}

void
idl_decode_dg14(struct idl_values *values, struct idl_node *object, struct idl_span content,
	const struct idl_crypto *crypto)
{
	struct idl_node *list = idl_put_array(values, object, "infos");
	struct idl_security_infos infos;
	int r = idl_security_infos_parse(content, &infos);

	if (r != IDL_OK)
		idl_problem(&values->problems, "%s", idl_strerror(r));
	if (infos.has_damaged_entry)
		idl_problem(
			&values->problems, "an entry lacks its identifier, its version or a known algorithm");
	for (size_t i = 0; i < infos.count; i++)
		describe_info(values, idl_put_object(values, list, NULL), &infos.entries[i], crypto);
	idl_put_bool(values, object, "terminal_authentication", infos.terminal_authentication);
	idl_put_bool(values, object, "eap", infos.eap);
	if (infos.active_authentication_hash != IDL_HASH_NONE)
		idl_put_text(values, object, "active_authentication_hash",
			idl_hash_name(infos.active_authentication_hash));
}
