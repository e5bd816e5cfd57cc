/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/decoded.h"

#include "lds/biometrics.h"
#include "lds/codes.h"
#include "lds/dg1.h"
#include "lds/dg12.h"
#include "lds/mechanisms.h"
#include "lds/tags.h"

struct decoding {
	struct idl_values *values;
	const struct idl_dossier *dossier;
	struct idl_view view;
};

const struct idl_profile *
idl_dossier_profile(const struct idl_dossier *dossier, const struct idl_profiles *profiles)
{
	struct idl_span content, country;

	if (!idl_dossier_content(dossier, IDL_DG1, &content) ||
		!idl_dg1_element(content, IDL_ISSUING_COUNTRY, &country))
		return profiles->forced;
	return idl_profiles_select(profiles, country,
		idl_tlv_find(content, IDL_TAG_EU_DEMOGRAPHICS, &content) ? idl_aid_eu : idl_aid_iso);
}

/* False for a file that must not be decoded, or cannot be. */
static bool
open_file(struct decoding *r, enum idl_file file, struct idl_span *content)
{
	struct idl_why ignored;

	r->values->source = idl_files[file].name;
	if ((r->view.hidden & IDL_BIT(file)) != 0)
		return false;
	if (idl_dossier_content(r->dossier, file, content))
		return true;
	if (idl_dossier_get(r->dossier, file, content, &ignored) == IDL_OK)
		idl_problem(r->values, "it is not one whole object with the tag %02X", idl_files[file].tag);
	return false;
}

/* Without a profile, nothing says which fields are sensitive. */
static void
put_domestic(struct decoding *r, json_object *licence, struct idl_span content)
{
	static const struct idl_domestic_layout unknown;
	const struct idl_profile *profile = idl_dossier_profile(r->dossier, r->view.profiles);
	enum idl_masking masking = profile != NULL ? IDL_MASK_SENSITIVE : IDL_MASK_ALL;
	struct idl_category_rules rules = {IDL_FIELD_DATE_ISO, r->view.day, 0};
	struct idl_span dg1;

	if (idl_dossier_content(r->dossier, IDL_DG1, &dg1) &&
		idl_tlv_find(dg1, IDL_TAG_EU_DEMOGRAPHICS, &dg1))
		rules.order = IDL_FIELD_DATE_EU;
	idl_date_parse(idl_member_text(licence, "expiry_date"), &rules.last_day);

	if (profile != NULL)
		idl_put_text(r->values, licence, "profile", profile->name);
	idl_decode_dg11(r->values, idl_put_array(r->values, licence, "domestic"), content,
		profile != NULL ? &profile->domestic : &unknown,
		r->view.show_sensitive ? IDL_MASK_NOTHING : masking, rules);
	for (size_t i = 0; i < idl_array_len(idl_member(licence, "domestic")); i++)
		idl_explain_restrictions(r->values,
			idl_member(idl_item(idl_member(licence, "domestic"), i), "categories"),
			r->view.profiles, profile);
}

static void
put_licence(struct decoding *r, json_object *licence)
{
	struct idl_values *values = r->values;
	struct idl_span content;

	if (open_file(r, IDL_DG1, &content))
		idl_decode_dg1(values, licence, content, r->view.day);
	idl_explain_restrictions(values, idl_member(licence, "categories"), r->view.profiles,
		idl_dossier_profile(r->dossier, r->view.profiles));
	if (open_file(r, IDL_DG2, &content))
		idl_decode_dg2(values, idl_put_object(values, licence, "holder"), content);
	if (open_file(r, IDL_DG3, &content))
		idl_decode_dg3(values, idl_put_object(values, licence, "authority"), content);
	if (open_file(r, IDL_DG11, &content))
		put_domestic(r, licence, content);
}

static void
put_group(struct decoding *r, json_object *object, enum idl_file file, struct idl_span content)
{
	struct idl_values *values = r->values;

	if (file == IDL_EF_COM)
		idl_decode_com(values, object, content);
	else if (file == IDL_DG4)
		idl_decode_dg4(values, object, content);
	else if (file == IDL_DG5)
		idl_decode_dg5(values, object, content);
	else if (file <= IDL_DG9)
		idl_decode_biometrics(values, object, file, content);
	else if (file == IDL_DG10)
		idl_put_hex(values, object, "hex", content);
	else if (file == IDL_DG12)
		idl_decode_dg12(values, object, content, !r->view.show_sensitive);
	else if (file == IDL_DG13)
		idl_decode_dg13(values, object, content, r->dossier->crypto);
	else
		idl_decode_dg14(values, object, content, r->dossier->crypto);
}

static void
put_groups(struct decoding *r, json_object *groups)
{
	struct idl_span content;

	for (enum idl_file file = IDL_EF_COM; file <= IDL_DG14; file++)
		if ((IDL_BIT(file) & IDL_TEXT_GROUPS) == 0 && open_file(r, file, &content))
			put_group(r, idl_put_object(r->values, groups, idl_files[file].name), file, content);
}

/* Runs a decoder on a new member, to which it adds the problems that came up. */
static void
put_decoded(struct decoding *r, json_object *root, const char *key,
	void (*decode)(struct decoding *, json_object *))
{
	json_object *object = idl_put_object(r->values, root, key);

	r->values->problems = json_object_new_array();
	decode(r, object);
	if (idl_array_len(r->values->problems) > 0)
		idl_put(r->values, object, "problems", r->values->problems);
	else
		json_object_put(r->values->problems);
}

void
idl_put_licence(
	struct idl_values *values, json_object *root, const struct idl_dossier *dossier, struct idl_view view)
{
	put_decoded(&(struct decoding){values, dossier, view}, root, "licence", put_licence);
}

void
idl_put_groups(
	struct idl_values *values, json_object *root, const struct idl_dossier *dossier, struct idl_view view)
{
	put_decoded(&(struct decoding){values, dossier, view}, root, "groups", put_groups);
}
