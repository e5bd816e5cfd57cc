/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The files that announce the chip's keys and protocols. */

#include "base/tlv.h"
#include "crypto/group.h"
#include "lds/oids.h"
#include "sim/issue/issuer.h"

#define PACE_VERSION 2
#define CARD_SECURITY_TYPE "0.4.0.127.0.7.3.2.1"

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
	bool altered = sim_is(issuer->switches, SIM_PACE_PARAMETERS, "altered");
	size_t start = out->len;
	struct idl_parameters numbers;
	struct idl_group *group;

	if (idl_group_new(issuer->crypto, domain, &group) != IDL_OK) {
		out->failed = true;
		return;
	}
	numbers = idl_group_parameters(group);
	if (altered && numbers.ec)
		numbers.b = idl_span_text("other");
	else if (altered)
		numbers.g = idl_span_text("other");
	idl_tlv_put(out, IDL_TAG_OID, idl_span_first(oid, oid.len - 1));
	sim_put_algorithm(out, numbers);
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
		if (oid.failed)
			out->failed = true;
		put_info(out, idl_buf_span(&oid), PACE_VERSION, IDL_TAG_INTEGER, IDL_BYTES((uint8_t)id));
		if (!numbered && !oid.failed)
			put_pace_domain(issuer, out, idl_buf_span(&oid), pace->domain, id);
		idl_buf_free(&oid);
	}
}

/*
 * The filler is a SecurityInfo that no terminal knows: it has the OID 2.999, which is reserved for examples.
 */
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
	     has_chip_info = sim_is(issuer->switches, SIM_CHIP_INFO, "yes");

	idl_buf_add_buf(out, &issuer->chip_key_infos);
	if (has_chip_info)
		idl_buf_add_buf(out, &issuer->mapping_key_info);
	for (size_t i = 0; i < issuer->chip_keys.count && has_chip_info && !eap; i++) {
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
