/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The chip's keys. */

#include <openssl/evp.h>
#include <openssl/x509.h>

#include "base/tlv.h"
#include "crypto/group.h"
#include "lds/oids.h"
#include "sim/issue/issuer.h"

void
sim_put_algorithm(struct idl_buf *out, struct idl_parameters numbers)
{
	size_t start = out->len, parameters, inner;

	idl_tlv_put(out, IDL_TAG_OID, idl_oid_of(numbers.ec ? NID_X9_62_id_ecPublicKey : NID_dhKeyAgreement));
	parameters = out->len;
	if (numbers.ec) {
		idl_tlv_put_int(out, 1);
		inner = out->len;
		idl_tlv_put(out, IDL_TAG_OID, idl_oid_of(NID_X9_62_prime_field));
		idl_tlv_put_unsigned(out, numbers.p);
		idl_tlv_wrap(out, inner, IDL_TAG_SEQUENCE);
		inner = out->len;
		idl_tlv_put(out, IDL_TAG_OCTET_STRING, numbers.a);
		idl_tlv_put(out, IDL_TAG_OCTET_STRING, numbers.b);
		idl_tlv_wrap(out, inner, IDL_TAG_SEQUENCE);
		idl_tlv_put(out, IDL_TAG_OCTET_STRING, numbers.g);
		idl_tlv_put_unsigned(out, numbers.order);
		idl_tlv_put_int(out, 1);
	} else {
		idl_tlv_put_unsigned(out, numbers.p);
		idl_tlv_put_unsigned(out, numbers.g);
	}
	idl_tlv_wrap(out, parameters, IDL_TAG_SEQUENCE);
	idl_tlv_wrap(out, start, IDL_TAG_SEQUENCE);
}

static void
put_key_info(struct idl_buf *out, struct idl_parameters numbers, struct idl_span key, size_t id, bool eap)
{
	size_t start = out->len, spki, bits;

	idl_tlv_put(out, IDL_TAG_OID,
		eap ? IDL_BYTES(IDL_OID_EAP_KEY)
		    : IDL_BYTES(IDL_OID_PK, numbers.ec ? IDL_ARC_ECDH : IDL_ARC_DH));
	spki = out->len;
	sim_put_algorithm(out, numbers);
	bits = out->len;
	idl_buf_add_uint(out, 0, 1); /* the BIT STRING has no unused bits */
	if (numbers.ec)
		idl_buf_add(out, key);
	else
		idl_tlv_put_unsigned(out, key);
	idl_tlv_wrap(out, bits, IDL_TAG_BIT_STRING);
	idl_tlv_wrap(out, spki, IDL_TAG_SEQUENCE);
	if (eap)
		idl_tlv_wrap(out, spki, IDL_TAG_SEQUENCE);
	else
		idl_tlv_put_int(out, (uint32_t)id);
	idl_tlv_wrap(out, start, IDL_TAG_SEQUENCE);
}

static int
add_chip_key(const struct sim_issuer *issuer, const struct idl_domain *domain, size_t id,
	struct idl_buf *secrets, struct idl_buf *infos)
{
	struct idl_buf secret = {0}, key = {0};
	struct idl_group *group;
	int r;

	if ((r = idl_group_new(issuer->crypto, domain, &group)) == IDL_OK &&
		(r = idl_group_generate(group, &secret, &key)) == IDL_OK) {
		idl_tlv_put(secrets, IDL_TAG_OCTET_STRING, idl_buf_span(&secret));
		put_key_info(infos, idl_group_parameters(group), idl_buf_span(&key), id,
			infos == &issuer->chip_key_infos && sim_is(issuer->switches, SIM_EAP, "yes"));
	}
	idl_group_free(&group);
	idl_buf_free(&secret);
	idl_buf_free(&key);
	return r;
}

static int
put_dg13(struct sim_card *card, const EVP_PKEY *key)
{
	struct idl_buf file = {0};
	uint8_t *der = NULL;
	int len = i2d_PUBKEY(key, &der);

	if (len <= 0)
		return IDL_ERR_CRYPTO;
	idl_tlv_put(&file, idl_files[IDL_DG13].tag, idl_span(der, (size_t)len));
	OPENSSL_free(der);
	return sim_card_put_file(card, IDL_DG13, &file);
}

static int
issue_active_key(struct sim_issuer *issuer, bool with_public_key)
{
	EVP_PKEY *key = sim_generate_key(issuer->crypto, &issuer->active.items[0], true);
	struct idl_buf der = {0};
	int r;

	if ((r = sim_encode_private_key(key, &der)) == IDL_OK)
		r = sim_card_put(issuer->card, SIM_ACTIVE_KEY_FILE, &der);
	if (r == IDL_OK && with_public_key)
		r = put_dg13(issuer->card, key);
	idl_buf_free(&der);
	EVP_PKEY_free(key);
	return r;
}

/*
 * A second call without the public keys turns the licence into a clone: the same files, and other private
 * keys.
 */
int
sim_issue_keys(struct sim_issuer *issuer, bool with_public_keys)
{
	size_t count = issuer->chip_keys.count;
	struct idl_buf secrets = {0};
	int r = IDL_OK;

	for (size_t i = 0; i < count && r == IDL_OK; i++)
		r = add_chip_key(
			issuer, issuer->chip_keys.items[i].domain, i + 1, &secrets, &issuer->chip_key_infos);
	for (size_t i = 0; i < issuer->pace.count && r == IDL_OK; i++) {
		if (issuer->pace.items[i].suite.mapping == IDL_MAPPING_CHIP_AUTHENTICATION) {
			r = add_chip_key(issuer, issuer->pace.items[i].domain,
				(size_t)issuer->pace.items[i].domain->id, &secrets,
				&issuer->mapping_key_info);
			break;
		}
	}
	if (r == IDL_OK)
		r = sim_card_put(issuer->card, SIM_CHIP_KEYS_FILE, &secrets);
	if (r == IDL_OK && issuer->active.count > 0)
		r = issue_active_key(issuer, with_public_keys);
	idl_buf_free(&secrets);
	return r;
}
