/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* EF.COM, which under EAP also names the roots and the protected groups. */

#include "base/tlv.h"
#include "lds/cvc.h"
#include "lds/eap.h"
#include "lds/oids.h"
#include "lds/tags.h"
#include "sim/issue/issuer.h"

static void
put_eap_root(struct idl_buf *out, struct idl_span name)
{
	size_t start = out->len;

	idl_buf_add_uint(out, name.len, 1);
	idl_buf_add(out, name);
	idl_buf_extend(out, IDL_EAP_ROOT_LEN - 1 - name.len);
	idl_tlv_wrap(out, start, IDL_TAG_OCTET_STRING);
}

/* EF.COM must name a root even if no terminal was issued, and the chip therefore has no trust point. */
static struct idl_span
root_name(const struct sim_card *card)
{
	struct idl_span file = sim_card_get(card, SIM_TRUST_POINT_FILE);
	struct idl_cvc root;

	if (idl_tlv_take(&file, IDL_TAG_CVC, &file) && idl_cvc_parse(file, &root))
		return root.holder;
	return idl_span_text(SIM_FIRST_ROOT);
}

static void
put_eap_mechanism(const struct sim_issuer *issuer, struct idl_buf *out)
{
	size_t start = out->len, inner;

	idl_tlv_put(out, IDL_TAG_OID, IDL_BYTES(IDL_OID_EAP));
	inner = out->len;
	idl_tlv_put_int(out, 0);
	idl_tlv_put_int(out, IDL_DG14);
	idl_tlv_put(
		out, IDL_TAG_OID, IDL_BYTES(IDL_OID_BAP, (uint8_t)sim_number(issuer->switches, SIM_EAP_SM)));
	put_eap_root(out, root_name(issuer->card));
	put_eap_root(out, IDL_EMPTY); /* there is no alternate root */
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
