/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/report.h"

#include "lds/biometrics.h"
#include "lds/dg1.h"
#include "lds/dg12.h"
#include "lds/mechanisms.h"
#include "lds/tags.h"
#include "verdict/verdict.h"

#define FORMAT 1

struct reporting {
	struct idl_values values;
	const struct idl_dossier *dossier;
	struct idl_view view;
};

static void
put_checks(struct idl_values *values, json_object *object, const struct idl_dossier *dossier)
{
	static const char *const names[IDL_CHECK_COUNT] = {
		[IDL_CHECK_SIGNATURE] = "signature",
		[IDL_CHECK_CHAIN] = "chain",
		[IDL_CHECK_REVOCATION] = "revocation",
		[IDL_CHECK_HASHES] = "hashes",
		[IDL_CHECK_CARD_ACCESS] = "card_access",
		[IDL_CHECK_NON_MATCH] = "non_match_alert",
		[IDL_CHECK_ACTIVE] = "active_authentication",
		[IDL_CHECK_CHIP] = "chip_authentication",
		[IDL_CHECK_TERMINAL] = "terminal_authentication",
	};

	for (size_t i = 0; i < IDL_CHECK_COUNT; i++) {
		json_object *check = idl_put_object(values, object, names[i]);

		idl_put_text(values, check, "result", idl_result_name(dossier->checks[i].result));
		idl_put_text(values, check, "reason", dossier->checks[i].reason);
	}
}

static void
put_files(struct idl_values *values, json_object *object, const struct idl_dossier *dossier)
{
	static const char *const states[] = {
		[IDL_UNREAD] = "unread",
		[IDL_VERIFIED] = "verified",
		[IDL_MISMATCH] = "mismatch",
		[IDL_UNSIGNED] = "unsigned",
		[IDL_LOCKED] = "locked",
		[IDL_MISSING] = "missing",
	};
	unsigned int named;

	idl_com_groups(idl_buf_span(&dossier->files[IDL_EF_COM].bytes), &named);
	for (enum idl_file id = IDL_EF_COM; id < IDL_FILE_COUNT; id++) {
		const struct idl_dossier_file *file = &dossier->files[id];
		bool expected = idl_dossier_lists(dossier, id) || id == IDL_EF_COM || id == IDL_EF_SOD;
		json_object *entry;

		if (!expected && file->bytes.len == 0 && (named & IDL_BIT(id)) == 0)
			continue;
		entry = idl_put_object(values, object, idl_files[id].name);
		idl_put_number(values, entry, "size", file->bytes.len);
		idl_put_text(values, entry, "state",
			states[expected || file->bytes.len > 0 ? file->state : IDL_UNSIGNED]);
		if (file->trouble.error != IDL_OK)
			idl_put_text(values, entry, "reason", file->trouble.text);
	}
}

static void
put_findings(struct idl_values *values, json_object *root, const struct idl_findings *findings)
{
	json_object *texts = idl_put_array(values, root, "warnings"),
		    *list = idl_put_array(values, root, "findings");

	for (size_t i = 0; i < findings->texts.count; i++) {
		json_object *finding = idl_put_object(values, list, NULL);

		idl_put_text(values, texts, NULL, idl_buf_text(&findings->texts.items[i]));
		idl_put_text(values, finding, "code", idl_buf_text(&findings->codes.items[i]));
		idl_put_text(values, finding, "text", idl_buf_text(&findings->texts.items[i]));
	}
}

static void
put_verification(struct reporting *r, json_object *root)
{
	static const char *const protocols[] = {
		[IDL_ACCESS_NONE] = "none", [IDL_ACCESS_BAP] = "BAP", [IDL_ACCESS_PACE] = "PACE"};
	const struct idl_dossier *dossier = r->dossier;
	struct idl_values *values = &r->values;
	char time[IDL_TIME_LEN];
	json_object *object;

	idl_put_text(values, root, "verdict", idl_verdict_name(dossier->verdict));
	idl_put_text(values, root, "reason", dossier->reason);
	idl_put_text(values, root, "chip", idl_chip_name(dossier->chip));
	idl_put_text(values, root, "source", dossier->live ? "chip" : "folder");
	idl_put_date(values, root, "date", r->view.day);
	if (dossier->record.time != 0)
		idl_put_text(values, root, "read_at", idl_time_format(dossier->record.time, time));
	object = idl_put_object(values, root, "access");
	idl_put_text(values, object, "protocol", protocols[dossier->access]);
	idl_put_text(values, object, "suite", dossier->suite);
	put_checks(values, idl_put_object(values, root, "checks"), dossier);
	put_files(values, idl_put_object(values, root, "files"), dossier);
	put_findings(values, root, &dossier->findings);
}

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
open_file(struct reporting *r, enum idl_file file, struct idl_span *content)
{
	struct idl_why ignored;

	r->values.source = idl_files[file].name;
	if ((r->view.hidden & IDL_BIT(file)) != 0)
		return false;
	if (idl_dossier_content(r->dossier, file, content))
		return true;
	if (idl_dossier_get(r->dossier, file, content, &ignored) == IDL_OK)
		idl_problem(&r->values, "it is not one whole object with the tag %02X", idl_files[file].tag);
	return false;
}

/* Without a profile, nothing says which fields are sensitive. */
static void
put_domestic(struct reporting *r, json_object *licence, struct idl_span content)
{
	static const struct idl_domestic_layout unknown;
	const struct idl_profile *profile = idl_dossier_profile(r->dossier, r->view.profiles);
	enum idl_masking masking = profile != NULL ? IDL_MASK_SENSITIVE : IDL_MASK_ALL;

	if (profile != NULL)
		idl_put_text(&r->values, licence, "profile", profile->name);
	idl_decode_dg11(&r->values, idl_put_array(&r->values, licence, "domestic"), content,
		profile != NULL ? &profile->domestic : &unknown,
		r->view.show_sensitive ? IDL_MASK_NOTHING : masking);
}

static void
put_licence(struct reporting *r, json_object *licence)
{
	struct idl_values *values = &r->values;
	struct idl_span content;

	if (open_file(r, IDL_DG1, &content))
		idl_decode_dg1(values, licence, content, r->view.day);
	if (open_file(r, IDL_DG2, &content))
		idl_decode_dg2(values, idl_put_object(values, licence, "holder"), content);
	if (open_file(r, IDL_DG3, &content))
		idl_decode_dg3(values, idl_put_object(values, licence, "authority"), content);
	if (open_file(r, IDL_DG11, &content))
		put_domestic(r, licence, content);
}

static void
put_group(struct reporting *r, json_object *object, enum idl_file file, struct idl_span content)
{
	struct idl_values *values = &r->values;

	if (file == IDL_EF_COM)
		idl_decode_com(values, object, content);
	else if (file == IDL_DG4)
		idl_decode_dg4(values, object, content);
	else if (file == IDL_DG5)
		idl_decode_dg5(values, object, content);
	else if (file <= IDL_DG9)
		idl_decode_biometrics(values, object, content);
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
put_groups(struct reporting *r, json_object *groups)
{
	struct idl_span content;

	for (enum idl_file file = IDL_EF_COM; file <= IDL_DG14; file++)
		if ((IDL_BIT(file) & IDL_TEXT_GROUPS) == 0 && open_file(r, file, &content))
			put_group(r, idl_put_object(&r->values, groups, idl_files[file].name), file, content);
}

/* Runs a decoder on a new member, to which it adds the problems that came up. */
static void
put_decoded(struct reporting *r, json_object *root, const char *key,
	void (*decode)(struct reporting *, json_object *))
{
	json_object *object = idl_put_object(&r->values, root, key);

	r->values.problems = json_object_new_array();
	decode(r, object);
	if (idl_array_len(r->values.problems) > 0)
		idl_put(&r->values, object, "problems", r->values.problems);
	else
		json_object_put(r->values.problems);
}

int
idl_report(const struct idl_dossier *dossier, struct idl_view view, unsigned int parts, json_object **report)
{
	struct reporting r = {.dossier = dossier, .view = view};

	*report = json_object_new_object();
	idl_put_number(&r.values, *report, "format", FORMAT);
	if ((parts & IDL_REPORT_VERIFICATION) != 0)
		put_verification(&r, *report);
	if ((parts & IDL_REPORT_LICENCE) != 0)
		put_decoded(&r, *report, "licence", put_licence);
	if ((parts & IDL_REPORT_GROUPS) != 0)
		put_decoded(&r, *report, "groups", put_groups);
	if (r.values.failed) {
		json_object_put(*report);
		*report = NULL;
	}
	return idl_values_status(&r.values);
}
