/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The test PKI behind Terminal Authentication: CV certificates, and the terminal's key. */

#include <openssl/core_names.h>
#include <openssl/evp.h>

#include "base/file.h"
#include "base/tlv.h"
#include "crypto/group.h"
#include "crypto/pem.h"
#include "lds/cvc.h"
#include "lds/oids.h"
#include "sim/issue/issuer.h"

#define MAX_POINT_LEN 133
#define DAY ((time_t)86400)
#define EAP_GROUP_BITS_LEN 3
#define ALL_RIGHTS (IDL_RIGHT_DG7 | IDL_RIGHT_DG8)

struct holder {
	const char *name, *file;
	enum idl_role role;
	unsigned int rights;
	time_t days_left;
	EVP_PKEY *key;
};

static void
put_key_number(struct idl_buf *out, uint32_t tag, const EVP_PKEY *key, const char *name)
{
	uint8_t bytes[IDL_MAX_RSA_BITS / 8];
	BIGNUM *number = NULL;

	if (EVP_PKEY_get_bn_param(key, name, &number) == 1)
		idl_tlv_put(out, tag, idl_span(bytes, (size_t)BN_bn2bin(number, bytes)));
	else
		out->failed = true;
	BN_free(number);
}

static void
put_point(const struct sim_issuer *issuer, const struct holder *holder, struct idl_buf *out)
{
	uint8_t point[MAX_POINT_LEN];
	struct idl_group *group = NULL;
	size_t len = 0;

	if (EVP_PKEY_get_octet_string_param(
		    holder->key, OSSL_PKEY_PARAM_PUB_KEY, point, sizeof(point), &len) != 1)
		out->failed = true;
	/* Only the certificate of a CVCA spells out the curve. */
	if (holder->role == IDL_ROLE_CVCA &&
		idl_group_new(issuer->crypto, issuer->terminal.items[0].domain, &group) == IDL_OK) {
		struct idl_parameters curve = idl_group_parameters(group);
		const struct idl_span numbers[] = {curve.p, curve.a, curve.b, curve.g, curve.order};

		for (uint32_t i = 0; i < IDL_COUNT(numbers); i++)
			idl_tlv_put(out, IDL_TAG_CVC_MODULUS + i, numbers[i]);
	}
	idl_tlv_put(out, IDL_TAG_CVC_POINT, idl_span(point, len));
	if (group != NULL)
		idl_tlv_put(out, IDL_TAG_CVC_COFACTOR, IDL_BYTES(1));
	idl_group_free(&group);
}

static void
put_key(const struct sim_issuer *issuer, const struct holder *holder, struct idl_buf *out)
{
	struct idl_scheme scheme = issuer->terminal.items[0].scheme;
	size_t start = out->len;

	if (sim_is(issuer->switches, SIM_EAP, "yes"))
		idl_buf_add(out, IDL_BYTES(IDL_OID_EAP_RSA_SHA1));
	else
		idl_cvc_scheme_oid(scheme, out);
	idl_tlv_wrap(out, start, IDL_TAG_OID);
	if (scheme.signing == IDL_ECDSA) {
		put_point(issuer, holder, out);
	} else {
		put_key_number(out, IDL_TAG_CVC_MODULUS, holder->key, OSSL_PKEY_PARAM_RSA_N);
		put_key_number(out, IDL_TAG_CVC_EXPONENT, holder->key, OSSL_PKEY_PARAM_RSA_E);
	}
	idl_tlv_wrap(out, start, IDL_TAG_CVC_KEY);
}

static void
put_day(struct idl_buf *out, uint32_t tag, time_t days_from_now)
{
	idl_date date = idl_date_of(time(NULL) + days_from_now * DAY);
	uint8_t digits[6];

	/* The date is YYMMDD, with one digit in each byte. */
	for (size_t i = sizeof(digits); i > 0; i--) {
		digits[i - 1] = (uint8_t)(date % 10);
		date /= 10;
	}
	idl_tlv_put(out, tag, IDL_SPAN(digits));
}

/* Under EAP, the rights are a byte of flags with the path length, and then a bit for each data group. */
static void
add_eap_rights(const struct sim_issuer *issuer, const struct holder *holder, struct idl_buf *out)
{
	static const uint8_t flags[] = {
		[IDL_ROLE_DOMESTIC_DV] = 1, [IDL_ROLE_CVCA] = IDL_EAP_MAY_BE_ROOT | IDL_EAP_PATH_LENGTH};
	unsigned int groups = IDL_ALL_GROUPS;

	if ((holder->rights & IDL_RIGHT_DG7) == 0)
		groups &= ~IDL_BIT(IDL_DG7);
	if ((holder->rights & IDL_RIGHT_DG8) == 0)
		groups &= ~IDL_BIT(IDL_DG8);
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++)
		if (holder->role == IDL_ROLE_DOMESTIC_DV &&
			sim_lists(issuer->switches, SIM_EAP_DENIED, group))
			groups &= ~IDL_BIT(group);
	idl_buf_add_uint(out, flags[holder->role], 1);
	idl_buf_add_uint(out, groups >> IDL_DG1, EAP_GROUP_BITS_LEN);
}

static void
put_authorization(const struct sim_issuer *issuer, const struct holder *holder, struct idl_buf *out)
{
	bool eap = sim_is(issuer->switches, SIM_EAP, "yes");
	size_t start = out->len, rights;

	idl_tlv_put(
		out, IDL_TAG_OID, eap ? IDL_BYTES(IDL_OID_EAP_KEY) : IDL_BYTES(IDL_OID_INSPECTION_SYSTEM));
	rights = out->len;
	if (eap)
		add_eap_rights(issuer, holder, out);
	else
		idl_buf_add_uint(out, holder->role << IDL_ROLE_SHIFT | holder->rights, 1);
	idl_tlv_wrap(out, rights, IDL_TAG_CVC_RIGHTS);
	idl_tlv_wrap(out, start, IDL_TAG_CVC_AUTHORIZATION);
}

static int
certify(const struct sim_issuer *issuer, const struct holder *holder, const struct holder *parent)
{
	struct idl_buf out = {0}, signature = {0};
	int r;

	idl_tlv_put(&out, IDL_TAG_CVC_PROFILE, IDL_BYTES(0));
	idl_tlv_put(&out, IDL_TAG_CVC_ISSUER, idl_span_text(parent->name));
	put_key(issuer, holder, &out);
	idl_tlv_put(&out, IDL_TAG_CVC_HOLDER, idl_span_text(holder->name));
	put_authorization(issuer, holder, &out);
	put_day(&out, IDL_TAG_CVC_FIRST_DAY, holder->days_left < 0 ? 2 * holder->days_left : -1);
	put_day(&out, IDL_TAG_CVC_LAST_DAY, holder->days_left);
	idl_tlv_wrap(&out, 0, IDL_TAG_CVC_BODY);
	if ((r = idl_sign(issuer->crypto, parent->key, issuer->terminal.items[0].scheme, idl_buf_span(&out),
		     &signature)) == IDL_OK) {
		idl_tlv_put(&out, IDL_TAG_CVC_SIGNATURE, idl_buf_span(&signature));
		idl_tlv_wrap(&out, 0, IDL_TAG_CVC);
		r = sim_card_put(issuer->card, holder->file, &out);
	}
	idl_buf_free(&out);
	idl_buf_free(&signature);
	return r;
}

/* Gives the chip its trust point, and stores the terminal's key. */
static int
install(const struct sim_issuer *issuer, const struct holder *root, const struct holder *terminal)
{
	const char *foreign_root = sim_value(issuer->switches, SIM_CVCA);
	struct idl_buf bytes = {0}, pem = {0};
	int r;

	if (foreign_root[0] != '\0')
		r = idl_file_read(foreign_root, IDL_MAX_FILE, &bytes, issuer->why);
	else
		r = idl_buf_set(&bytes, sim_card_get(issuer->card, root->file));
	if (r == IDL_OK && (r = sim_card_put(issuer->card, SIM_TRUST_POINT_FILE, &bytes)) == IDL_OK &&
		(r = sim_encode_private_key(terminal->key, &bytes)) == IDL_OK) {
		idl_add_pem(&pem, "PRIVATE KEY", idl_buf_span(&bytes));
		r = sim_card_put(issuer->card, "terminal.key", &pem);
	}
	idl_buf_free(&bytes);
	return r;
}

static size_t
count_links(const struct sim_switches *switches)
{
	if (sim_is(switches, SIM_TERMINAL_CHAIN, "links"))
		return 2;
	if (sim_is(switches, SIM_TERMINAL_CHAIN, "link"))
		return 1;
	return 0;
}

int
sim_issue_terminal(struct sim_issuer *issuer)
{
	time_t days_left = sim_is(issuer->switches, SIM_TERMINAL_CHAIN, "expired") ? -30 : 365;
	struct holder chain[] = {
		{SIM_FIRST_ROOT, "terminal/cvca.cvcert", IDL_ROLE_CVCA, ALL_RIGHTS, 1000, NULL},
		{"UTCVCA00002", "terminal/link.cvcert", IDL_ROLE_CVCA, ALL_RIGHTS, 2000, NULL},
		{"UTCVCA00003", "terminal/link-2.cvcert", IDL_ROLE_CVCA, ALL_RIGHTS, 3000, NULL},
		{"UTDV00001", "terminal/dv.cvcert", IDL_ROLE_DOMESTIC_DV, ALL_RIGHTS, 500, NULL},
		{"UTTERMINAL00001", "terminal/terminal.cvcert", IDL_ROLE_TERMINAL,
			(unsigned int)sim_number(issuer->switches, SIM_RIGHTS), days_left, NULL},
	};
	size_t links = count_links(issuer->switches);
	const struct holder *parent = &chain[0];
	int r = IDL_OK;

	if (issuer->terminal.count == 0)
		return IDL_OK;
	for (size_t i = 0; i < IDL_COUNT(chain) && r == IDL_OK; i++) {
		if (chain[i].role == IDL_ROLE_CVCA && i > links)
			continue;
		chain[i].key = sim_generate_key(issuer->crypto, &issuer->terminal.items[0], false);
		r = chain[i].key != NULL ? certify(issuer, &chain[i], parent) : IDL_ERR_CRYPTO;
		parent = &chain[i];
	}
	if (r == IDL_OK)
		r = install(issuer, &chain[0], parent);
	for (size_t i = 0; i < IDL_COUNT(chain); i++)
		EVP_PKEY_free(chain[i].key);
	return r;
}
