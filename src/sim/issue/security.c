/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The chip's keys, and the files that announce them and its protocols. */

#include <openssl/evp.h>

#include "base/tlv.h"
#include "crypto/group.h"
#include "lds/eap.h"
#include "lds/oids.h"
#include "lds/tags.h"
#include "sim/issue/issuer.h"

#define CARD_SECURITY_TYPE "0.4.0.127.0.7.3.2.1"

static void
put_integer(struct idl_buf *out, struct idl_span number)
{
	size_t start = out->len;

	idl_buf_extend(out, number.len > 0 && number.data[0] >= 0x80);
	idl_buf_add(out, number);
	idl_tlv_wrap(out, start, IDL_TAG_INTEGER);
}

/* An AlgorithmIdentifier with explicit parameters: those of SEC 1, or of PKCS #3. */
static void
put_algorithm(struct idl_buf *out, struct idl_parameters numbers)
{
	size_t start = out->len, parameters, inner;

	idl_tlv_put(out, IDL_TAG_OID, idl_oid_of(numbers.ec ? NID_X9_62_id_ecPublicKey : NID_dhKeyAgreement));
	parameters = out->len;
	if (numbers.ec) {
		idl_tlv_put_int(out, 1);
		inner = out->len;
		idl_tlv_put(out, IDL_TAG_OID, idl_oid_of(NID_X9_62_prime_field));
		put_integer(out, numbers.p);
		idl_tlv_wrap(out, inner, IDL_TAG_SEQUENCE);
		inner = out->len;
		idl_tlv_put(out, IDL_TAG_OCTET_STRING, numbers.a);
		idl_tlv_put(out, IDL_TAG_OCTET_STRING, numbers.b);
		idl_tlv_wrap(out, inner, IDL_TAG_SEQUENCE);
		idl_tlv_put(out, IDL_TAG_OCTET_STRING, numbers.g);
		put_integer(out, numbers.order);
		idl_tlv_put_int(out, 1);
	} else {
		put_integer(out, numbers.p);
		put_integer(out, numbers.g);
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
	put_algorithm(out, numbers);
	bits = out->len;
	idl_buf_extend(out, 1);
	if (numbers.ec)
		idl_buf_add(out, key);
	else
		put_integer(out, key);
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
issue_active_key(struct sim_issuer *issuer, bool with_public_half)
{
	EVP_PKEY *key = sim_generate_key(issuer->crypto, &issuer->active.items[0], true);
	struct idl_buf der = {0};
	int r;

	if ((r = sim_encode_private_key(key, &der)) == IDL_OK &&
		(r = sim_card_put(issuer->card, SIM_ACTIVE_KEY_FILE, &der)) == IDL_OK && with_public_half &&
		(r = idl_public_key_encode(key, &der)) == IDL_OK) {
		idl_tlv_wrap(&der, 0, idl_files[IDL_DG13].tag);
		r = sim_card_put_file(issuer->card, IDL_DG13, &der);
	}
	idl_buf_free(&der);
	EVP_PKEY_free(key);
	return r;
}

/* Without the public halves, the result is a clone: the same files, and other private keys. */
int
sim_issue_keys(struct sim_issuer *issuer, bool with_public_halves)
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
	if (r == IDL_OK && (r = sim_card_put(issuer->card, SIM_CHIP_KEYS_FILE, &secrets)) == IDL_OK &&
		issuer->active.count > 0)
		r = issue_active_key(issuer, with_public_halves);
	idl_buf_free(&secrets);
	return r;
}

/* A SecurityInfo of an identifier, a version and, unless it is empty, one more object. */
static void
put_info(struct idl_buf *out, struct idl_span oid, uint32_t version, uint32_t tag, struct idl_span value)
{
	size_t start = out->len;

	idl_tlv_put(out, IDL_TAG_OID, oid);
	idl_tlv_put_int(out, version);
	if (value.len > 0)
		idl_tlv_put(out, tag, value);
	idl_tlv_wrap(out, start, IDL_TAG_SEQUENCE);
}

static void
put_pace_domain(const struct sim_issuer *issuer, struct idl_buf *out, struct idl_span oid,
	const struct idl_domain *domain, size_t id)
{
	size_t start = out->len;
	struct idl_parameters numbers;
	struct idl_group *group;

	if (idl_group_new(issuer->crypto, domain, &group) != IDL_OK) {
		out->failed = true;
		return;
	}
	numbers = idl_group_parameters(group);
	if (sim_is(issuer->switches, SIM_PACE_PARAMETERS, "altered"))
		*(numbers.ec ? &numbers.b : &numbers.g) = idl_span_text("other");
	idl_tlv_put(out, IDL_TAG_OID, idl_span_first(oid, oid.len - 1));
	put_algorithm(out, numbers);
	idl_tlv_put_int(out, (uint32_t)id);
	idl_tlv_wrap(out, start, IDL_TAG_SEQUENCE);
	idl_group_free(&group);
}

static void
put_pace_infos(const struct sim_issuer *issuer, size_t count, struct idl_buf *out)
{
	bool numbered = sim_is(issuer->switches, SIM_PACE_PARAMETERS, "numbered");

	for (size_t i = 0; i < count; i++) {
		const struct sim_algorithm *pace = &issuer->pace.items[i];
		size_t id = numbered ? (size_t)pace->domain->id : IDL_FIRST_EXPLICIT_ID + i;
		struct idl_buf oid = {0};

		idl_pace_suite_oid(pace->suite, &oid);
		out->failed |= oid.failed;
		put_info(out, idl_buf_span(&oid), 2, IDL_TAG_INTEGER, IDL_BYTES((uint8_t)id));
		if (!numbered && !oid.failed)
			put_pace_domain(issuer, out, idl_buf_span(&oid), pace->domain, id);
		idl_buf_free(&oid);
	}
}

/* An entry that no terminal knows. */
static void
put_filler_info(struct idl_buf *out, size_t filler)
{
	size_t start = out->len;

	if (filler == 0)
		return;
	sim_add_filler(out, filler);
	idl_tlv_wrap(out, start, IDL_TAG_OCTET_STRING);
	idl_buf_splice(out, start, 0, IDL_BYTES(IDL_TAG_OID, 2, 0x88, 0x37));
	idl_tlv_wrap(out, start, IDL_TAG_SEQUENCE);
}

int
sim_build_card_access(struct sim_issuer *issuer, enum idl_file file, size_t filler, struct idl_buf *out)
{
	put_pace_infos(
		issuer, sim_is(issuer->switches, SIM_CARD_ACCESS, "first") ? 1 : issuer->pace.count, out);
	put_filler_info(out, filler);
	idl_tlv_wrap(out, 0, idl_files[file].tag);
	return idl_buf_status(out);
}

int
sim_build_card_security(struct sim_issuer *issuer, enum idl_file file, size_t filler, struct idl_buf *out)
{
	struct idl_buf infos = {0};
	int r;

	(void)file;
	put_pace_infos(issuer, issuer->pace.count, &infos);
	idl_buf_add_buf(&infos, &issuer->mapping_key_info);
	idl_tlv_wrap(&infos, 0, IDL_TAG_SET);
	if ((r = idl_buf_status(&infos)) == IDL_OK)
		r = sim_sign(issuer, issuer->other_signer != NULL ? issuer->other_signer : issuer->signer,
			CARD_SECURITY_TYPE, idl_buf_span(&infos), filler, out);
	idl_buf_free(&infos);
	return r;
}

/* The entries are not in the order that DER wants, as on many real cards. */
int
sim_build_dg14(struct sim_issuer *issuer, enum idl_file file, size_t filler, struct idl_buf *out)
{
	const struct sim_algorithm *active = &issuer->active.items[0];
	bool eap = sim_is(issuer->switches, SIM_EAP, "yes"),
	     informative = sim_is(issuer->switches, SIM_CHIP_INFO, "yes");

	idl_buf_add_buf(out, &issuer->chip_key_infos);
	if (informative)
		idl_buf_add_buf(out, &issuer->mapping_key_info);
	for (size_t i = 0; i < issuer->chip_keys.count && informative && !eap; i++) {
		struct idl_pace_suite suite = issuer->chip_keys.items[i].suite;

		put_info(out,
			IDL_BYTES(IDL_OID_CA, suite.ec ? IDL_ARC_ECDH : IDL_ARC_DH, (uint8_t)suite.cipher), 1,
			IDL_TAG_INTEGER, IDL_BYTES((uint8_t)(i + 1)));
	}
	put_pace_infos(issuer, issuer->pace.count, out);
	if (issuer->terminal.count > 0 && !eap && sim_is(issuer->switches, SIM_TERMINAL_INFO, "yes"))
		put_info(out, IDL_BYTES(IDL_OID_TA), 1, 0, IDL_EMPTY);
	if (active->domain != NULL && sim_is(issuer->switches, SIM_ACTIVE_INFO, "yes"))
		put_info(out, IDL_BYTES(IDL_OID_ACTIVE_AUTHENTICATION), 1, IDL_TAG_OID,
			IDL_BYTES(IDL_OID_ECDSA_PLAIN, (uint8_t)active->scheme.hash));
	put_filler_info(out, filler);
	idl_tlv_wrap(out, 0, IDL_TAG_SET);
	idl_tlv_wrap(out, 0, idl_files[file].tag);
	return idl_buf_status(out);
}

static void
put_eap_root(struct idl_buf *out, struct idl_span name)
{
	size_t start = out->len;

	idl_buf_add_uint(out, name.len, 1);
	idl_buf_add(out, name);
	idl_buf_extend(out, IDL_EAP_ROOT_LEN - 1 - name.len);
	idl_tlv_wrap(out, start, IDL_TAG_OCTET_STRING);
}

static void
put_eap_mechanism(const struct sim_issuer *issuer, struct idl_buf *out)
{
	struct idl_span file = sim_card_get(issuer->card, SIM_TRUST_POINT_FILE);
	size_t start = out->len, inner;
	struct idl_cvc root;

	idl_tlv_put(out, IDL_TAG_OID, IDL_BYTES(IDL_OID_EAP));
	inner = out->len;
	idl_tlv_put_int(out, 0);
	idl_tlv_put_int(out, IDL_DG14);
	idl_tlv_put(
		out, IDL_TAG_OID, IDL_BYTES(IDL_OID_BAP, (uint8_t)sim_number(issuer->switches, SIM_EAP_SM)));
	put_eap_root(out,
		idl_tlv_take(&file, IDL_TAG_CVC, &file) && idl_cvc_parse(file, &root)
			? root.holder
			: idl_span_text(SIM_FIRST_ROOT));
	put_eap_root(out, IDL_EMPTY);
	idl_tlv_wrap(out, inner, IDL_TAG_SEQUENCE);
	idl_tlv_wrap(out, start, IDL_TAG_SEQUENCE);
	inner = out->len;
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++)
		if (sim_lists(issuer->switches, SIM_PROTECTED, group))
			idl_tlv_put_int(out, group);
	idl_tlv_wrap(out, inner, IDL_TAG_SET);
	idl_tlv_wrap(out, start, IDL_TAG_SEQUENCE);
	idl_tlv_wrap(out, start, IDL_TAG_SET);
	idl_tlv_wrap(out, start, IDL_TAG_COM_MECHANISMS);
}

int
sim_build_com(struct sim_issuer *issuer, enum idl_file file, size_t filler, struct idl_buf *out)
{
	enum idl_file last = sim_is(issuer->switches, SIM_FORGE, "short-com") ? IDL_DG12 : IDL_DG14;
	size_t start;

	idl_tlv_put(out, IDL_TAG_COM_VERSION, idl_span_text("0100"));
	start = out->len;
	for (enum idl_file group = IDL_DG1; group <= last; group++)
		if ((issuer->groups & IDL_BIT(group)) != 0 && idl_files[group].tag != 0)
			idl_buf_add_uint(out, idl_files[group].tag, 1);
	idl_tlv_wrap(out, start, IDL_TAG_LIST);
	if (sim_is(issuer->switches, SIM_EAP, "yes"))
		put_eap_mechanism(issuer, out);
	idl_buf_extend(out, filler);
	idl_tlv_wrap(out, 0, idl_files[file].tag);
	return idl_buf_status(out);
}
