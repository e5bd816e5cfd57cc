/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <stdlib.h>
#include <string.h>

#include <openssl/x509.h>

#include "base/tlv.h"
#include "lds/oids.h"
#include "sim/issue/issuer.h"

/* A signature's length varies, so hitting a size can take some tries. */
#define MAX_SIZE_TRIES 200
/* The bytes with which the entry of DG1 starts in EF.SOD, and a distance from them that lies in its hash. */
#define BEFORE_HASH_OF_DG1 IDL_TAG_INTEGER, 1, IDL_DG1, IDL_TAG_OCTET_STRING
#define INSIDE_THE_HASH 8

static size_t
wanted_size(const struct sim_issuer *issuer, enum idl_file file)
{
	struct idl_span rest = idl_span_text(sim_value(issuer->switches, SIM_SIZES)), item, name;

	while (rest.len > 0) {
		idl_take_until(&rest, ',', &item);
		if (idl_take_until(&item, ':', &name) &&
			idl_span_equal(name, idl_span_text(idl_files[file].name)))
			return strtoul((const char *)item.data, NULL, 10);
	}
	return 0;
}

/* Builds a file, again and again with more or less filler if the switch "sizes" asks for a size. */
static int
build(struct sim_issuer *issuer, enum idl_file file, sim_builder *builder)
{
	size_t wanted = wanted_size(issuer, file), filler = 0;
	struct idl_buf out = {0};
	int r;

	for (int tries = 0;; tries++) {
		r = builder(issuer, file, filler, &out);
		if (r != IDL_OK || wanted == 0 || out.len == wanted)
			break;
		if (tries == MAX_SIZE_TRIES || filler + wanted < out.len || wanted > 2 * IDL_MAX_FILE) {
			r = idl_fail(issuer->why, IDL_ERR_ARGUMENT, "%s cannot have %zu bytes; it has %zu",
				idl_files[file].name, wanted, out.len);
			break;
		}
		filler = filler + wanted - out.len;
		idl_buf_free(&out);
	}
	if (r == IDL_OK)
		r = sim_card_put_file(issuer->card, file, &out);
	idl_buf_free(&out);
	return r;
}

static int
parse_algorithms(struct sim_issuer *issuer)
{
	const struct sim_switches *switches = issuer->switches;
	bool pace = sim_is(switches, SIM_ACCESS, "pace") || sim_is(switches, SIM_ACCESS, "pace-only");
	const char *suites = pace ? sim_value(switches, SIM_PACE) : "none";
	struct idl_why *why = issuer->why;
	int r;

	if ((r = sim_agreements_parse(suites, &issuer->pace, why)) != IDL_OK ||
		(r = sim_chip_keys_parse(switches, &issuer->chip_keys, why)) != IDL_OK ||
		(r = sim_signatures_parse(sim_value(switches, SIM_ACTIVE), &issuer->active, why)) != IDL_OK ||
		(r = sim_signatures_parse(sim_value(switches, SIM_TERMINAL), &issuer->terminal, why)) !=
			IDL_OK ||
		(r = sim_signatures_parse(sim_value(switches, SIM_PKI), &issuer->pki, why)) != IDL_OK)
		return r;
	if (sim_is(switches, SIM_EAP, "yes") && issuer->terminal.count > 0)
		issuer->terminal.items[0] = (struct sim_algorithm){
			.scheme = {IDL_RSA_PKCS1, IDL_SHA1}, .bits = IDL_MIN_MODULUS_BITS};
	return IDL_OK;
}

/* The data groups that the switch "groups" lists, and those that the protocols need. */
static unsigned int
choose_groups(const struct sim_issuer *issuer)
{
	const struct sim_switches *switches = issuer->switches;
	bool names_ecdsa_hash =
		issuer->active.items[0].domain != NULL && sim_is(switches, SIM_ACTIVE_INFO, "yes");
	unsigned int groups = 0;

	for (enum idl_file group = IDL_DG1; group <= IDL_DG12; group++)
		if (sim_lists(switches, SIM_GROUPS, group))
			groups |= IDL_BIT(group);
	if (issuer->terminal.count > 0 || sim_is(switches, SIM_EAP, "yes"))
		groups |= IDL_BIT(IDL_DG7) | IDL_BIT(IDL_DG8) | IDL_BIT(IDL_DG14);
	if (issuer->active.count > 0)
		groups |= IDL_BIT(IDL_DG13);
	if (issuer->pace.count > 0 || issuer->chip_keys.count > 0 || names_ecdsa_hash)
		groups |= IDL_BIT(IDL_DG14);
	return groups;
}

static int
read_switches(struct sim_issuer *issuer)
{
	const struct sim_switches *switches = issuer->switches;
	const char *number = sim_value(switches, SIM_NUMBER);
	int r;

	if ((r = parse_algorithms(issuer)) != IDL_OK)
		return r;
	if (issuer->pki.count == 0 || strlen(sim_value(switches, SIM_COUNTRY)) != IDL_COUNTRY_LEN)
		return idl_fail(issuer->why, IDL_ERR_ARGUMENT,
			"a licence needs a pki, and a country of three letters");
	if (!idl_date_parse(sim_value(switches, SIM_EXPIRY), &issuer->expiry))
		return idl_fail(issuer->why, IDL_ERR_ARGUMENT, "expiry must be a date as YYYY-MM-DD");
	if (number[0] == '\0' || strlen(number) > SIM_MAX_NUMBER ||
		number[strspn(number, "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ")] != '\0')
		return idl_fail(issuer->why, IDL_ERR_ARGUMENT, "number must be 1 to %d capitals and digits",
			SIM_MAX_NUMBER);
	issuer->groups = choose_groups(issuer);
	return IDL_OK;
}

static sim_builder *
builder_of(enum idl_file group)
{
	if (group == IDL_DG14)
		return sim_build_dg14;
	return group >= IDL_DG4 && group <= IDL_DG9 ? sim_build_image : sim_build_text;
}

static int
build_files(struct sim_issuer *issuer)
{
	int r = IDL_OK;

	/* DG13 was made together with its key. */
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14 && r == IDL_OK; group++)
		if ((issuer->groups & IDL_BIT(group)) != 0 && group != IDL_DG13)
			r = build(issuer, group, builder_of(group));
	if (r == IDL_OK && issuer->pace.count > 0)
		r = build(issuer, IDL_EF_CARD_ACCESS, sim_build_card_access);
	if (r == IDL_OK && issuer->mapping_key_info.len > 0 &&
		!sim_is(issuer->switches, SIM_CARD_SECURITY, "absent"))
		r = build(issuer, IDL_EF_CARD_SECURITY, sim_build_card_security);
	if (r == IDL_OK && (r = build(issuer, IDL_EF_COM, sim_build_com)) == IDL_OK)
		r = build(issuer, IDL_EF_SOD, sim_build_sod);
	return r;
}

/* Flips a bit of the byte that lies at the given distance after the start of the pattern. */
static int
alter(struct sim_card *card, enum idl_file file, struct idl_span pattern, size_t distance)
{
	struct idl_buf copy = {0};
	uint8_t *found = NULL;

	if (idl_buf_set(&copy, sim_card_file(card, file)) == IDL_OK && copy.len > 0)
		found = memmem(copy.data, copy.len, pattern.data, pattern.len);
	if (found != NULL)
		found[distance] ^= 1;
	return sim_card_put_file(card, file, &copy);
}

/* The forgeries that are made from a finished licence. The builders make the others. */
static int
forge(struct sim_issuer *issuer)
{
	const struct sim_switches *switches = issuer->switches;
	struct idl_buf nothing = {0};

	if (sim_is(switches, SIM_FORGE, "altered-group"))
		return alter(issuer->card, IDL_DG1, idl_span_text(sim_value(switches, SIM_NUMBER)), 0);
	if (sim_is(switches, SIM_FORGE, "altered-sod"))
		return alter(issuer->card, IDL_EF_SOD, IDL_BYTES(BEFORE_HASH_OF_DG1), INSIDE_THE_HASH);
	if (sim_is(switches, SIM_FORGE, "clone"))
		return sim_issue_keys(issuer, false);
	if (sim_is(switches, SIM_FORGE, "withheld-dg13"))
		return sim_card_put_file(issuer->card, IDL_DG13, &nothing);
	if (sim_is(switches, SIM_FORGE, "withheld-dg14"))
		return sim_card_put_file(issuer->card, IDL_DG14, &nothing);
	if (sim_is(switches, SIM_FORGE, "no-card-access"))
		return sim_card_put_file(issuer->card, IDL_EF_CARD_ACCESS, &nothing);
	if (!sim_is(switches, SIM_FORGE, "weak-card-access"))
		return IDL_OK;
	sim_switches_set(&issuer->card->switches, idl_span_text("pace=ecdh-gm-3des:8"), issuer->why);
	sim_agreements_parse(sim_value(switches, SIM_PACE), &issuer->pace, issuer->why);
	return build(issuer, IDL_EF_CARD_ACCESS, sim_build_card_access);
}

int
sim_issue(const struct idl_crypto *crypto, struct sim_card *card, struct idl_why *why)
{
	struct sim_issuer issuer = {.crypto = crypto, .card = card, .switches = &card->switches, .why = why};
	int r;

	if ((r = read_switches(&issuer)) == IDL_OK && (r = sim_issue_mrz(&issuer)) == IDL_OK &&
		(r = sim_issue_keys(&issuer, true)) == IDL_OK && (r = sim_issue_pki(&issuer)) == IDL_OK &&
		(r = sim_issue_terminal(&issuer)) == IDL_OK && (r = build_files(&issuer)) == IDL_OK)
		r = forge(&issuer);
	if (r == IDL_OK && sim_is(&card->switches, SIM_CARD_SECURITY, "altered"))
		r = alter(card, IDL_EF_CARD_SECURITY, IDL_BYTES(IDL_OID_PACE), 0);
	idl_input_free(&issuer.input);
	idl_buf_free(&issuer.chip_key_infos);
	idl_buf_free(&issuer.mapping_key_info);
	EVP_PKEY_free(issuer.signer_key);
	X509_free(issuer.signer);
	X509_free(issuer.link);
	X509_free(issuer.other_signer);
	return r;
}
