/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/decoded.h"

#include "lds/codes.h"
#include "lds/tags.h"

static bool
has_eu_encoding(const struct idl_dossier *dossier)
{
	struct idl_span dg1 = IDL_EMPTY, demographics;

	return idl_dossier_content(dossier, IDL_DG1, &dg1) &&
		idl_tlv_find(dg1, IDL_TAG_EU_DEMOGRAPHICS, &demographics);
}

const struct idl_profile *
idl_dossier_profile(const struct idl_dossier *dossier, const struct idl_profiles *profiles)
{
	struct idl_span content, country;

	if (!idl_dossier_content(dossier, IDL_DG1, &content) ||
		!idl_dg1_element(content, IDL_ISSUING_COUNTRY, &country))
		return profiles->forced;
	return idl_profiles_select(profiles, country, has_eu_encoding(dossier) ? idl_aid_eu : idl_aid_iso);
}

bool
idl_open_for_decoding(const struct idl_dossier *dossier, struct idl_view view, enum idl_file file,
	struct idl_problems *problems, struct idl_span *content)
{
	struct idl_why ignored;

	problems->source = idl_files[file].name;
	if ((view.hidden & IDL_BIT(file)) != 0)
		return false;
	if (idl_dossier_content(dossier, file, content))
		return true;
	if (idl_dossier_get(dossier, file, content, &ignored) == IDL_OK)
		idl_problem(problems, "it is not one whole object with the tag %02X", idl_files[file].tag);
	return false;
}

/* Without a profile it is not known which fields are sensitive, so all that could be are masked. */
static enum idl_masking
masking_of(const struct idl_decoded *decoded, struct idl_view view)
{
	if (view.show_sensitive)
		return IDL_MASK_NOTHING;
	return decoded->profile != NULL ? IDL_MASK_SENSITIVE : IDL_MASK_ALL;
}

static void
decode_domestic(const struct idl_dossier *dossier, struct idl_view view, struct idl_span content,
	struct idl_decoded *decoded)
{
	static const struct idl_domestic_layout unknown;
	const struct idl_profile *profile = decoded->profile;
	struct idl_dg11 *dg11 = &decoded->domestic;

	dg11->categories.order = has_eu_encoding(dossier) ? IDL_FIELD_DATE_EU : IDL_FIELD_DATE_ISO;
	idl_decode_dg11(&decoded->problems, content, profile != NULL ? &profile->domestic : &unknown,
		masking_of(decoded, view), dg11);
	for (size_t i = 0; i < dg11->count; i++)
		idl_explain_restrictions(
			&decoded->problems, &dg11->items[i].categories, view.profiles, profile);
}

static void
mask_standard_groups(struct idl_decoded *decoded, enum idl_masking masking)
{
	struct idl_fields *const groups[] = {[IDL_DG1] = &decoded->dg1.fields,
		[IDL_DG2] = &decoded->holder,
		[IDL_DG3] = &decoded->authority};

	if (masking == IDL_MASK_ALL)
		idl_mask_fields(&decoded->problems, &decoded->authority, IDL_TAG_ADMINISTRATIVE_NUMBER);
	if (masking != IDL_MASK_SENSITIVE)
		return;
	for (size_t i = 0; i < decoded->profile->domestic.count; i++) {
		const struct idl_domestic_field *field = &decoded->profile->domestic.fields[i];

		if (field->sensitive && field->standard_group != 0)
			idl_mask_fields(&decoded->problems, groups[field->standard_group], field->tag);
	}
}

int
idl_decode_licence(const struct idl_dossier *dossier, struct idl_view view, struct idl_decoded *decoded)
{
	struct idl_problems *problems = &decoded->problems;
	struct idl_span content;

	*decoded = (struct idl_decoded){.profile = idl_dossier_profile(dossier, view.profiles)};
	for (enum idl_file group = IDL_DG1; group <= IDL_DG11; group++) {
		if ((IDL_TEXT_GROUPS & IDL_BIT(group)) == 0 ||
			!idl_open_for_decoding(dossier, view, group, problems, &content))
			continue;
		decoded->groups |= IDL_BIT(group);
		if (group == IDL_DG1)
			idl_decode_dg1(problems, content, &decoded->dg1);
		else if (group == IDL_DG2)
			idl_decode_dg2(problems, content, &decoded->holder);
		else if (group == IDL_DG3)
			idl_decode_dg3(problems, content, &decoded->authority);
		else
			decode_domestic(dossier, view, content, decoded);
	}
	idl_explain_restrictions(problems, &decoded->dg1.categories, view.profiles, decoded->profile);
	mask_standard_groups(decoded, masking_of(decoded, view));
	return problems->failed ? IDL_ERR_MEMORY : IDL_OK;
}

void
idl_decoded_free(struct idl_decoded *decoded)
{
	idl_dg1_free(&decoded->dg1);
	idl_fields_free(&decoded->holder);
	idl_fields_free(&decoded->authority);
	idl_dg11_free(&decoded->domestic);
	idl_list_free(&decoded->problems.texts);
}

const struct idl_category *
idl_decoded_category(const struct idl_decoded *decoded, size_t index)
{
	const struct idl_categories *list = &decoded->dg1.categories;

	for (size_t i = 0; index >= list->count && i < decoded->domestic.count; i++) {
		index -= list->count;
		list = &decoded->domestic.items[i].categories;
	}
	return index < list->count ? &list->items[index] : NULL;
}
