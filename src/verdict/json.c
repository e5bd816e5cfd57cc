/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/json.h"

#include "lds/json.h"
#include "verdict/groups.h"
#include "verdict/verdict.h"

static void
put_checks(struct idl_values *values, struct idl_node *object, const struct idl_dossier *dossier)
{
	for (enum idl_check_id i = 0; i < IDL_CHECK_COUNT; i++) {
		struct idl_node *check = idl_put_object(values, object, idl_check_name(i));

		idl_put_text(values, check, "result", idl_result_name(dossier->checks[i].result));
		idl_put_text(values, check, "reason", dossier->checks[i].reason);
	}
}

static void
put_files(struct idl_values *values, struct idl_node *object, const struct idl_report *report)
{
	for (size_t i = 0; i < report->file_count; i++) {
		const struct idl_report_file *file = &report->files[i];
		struct idl_node *entry = idl_put_object(values, object, idl_files[file->id].name);

		idl_put_number(values, entry, "size", file->size);
		idl_put_text(values, entry, "state", idl_file_state_name(file->state));
		if (file->reason != NULL)
			idl_put_text(values, entry, "reason", file->reason);
	}
}

static void
put_findings(struct idl_values *values, struct idl_node *root, const struct idl_findings *findings)
{
	struct idl_node *warnings = idl_put_array(values, root, "warnings");
	struct idl_node *list = idl_put_array(values, root, "findings");

	for (size_t i = 0; i < findings->texts.count; i++) {
		struct idl_node *finding = idl_put_object(values, list, NULL);

		idl_put_text(values, warnings, NULL, idl_buf_text(&findings->texts.items[i]));
		idl_put_text(values, finding, "code", idl_buf_text(&findings->codes.items[i]));
		idl_put_text(values, finding, "text", idl_buf_text(&findings->texts.items[i]));
	}
}

static void
put_unmet(struct idl_values *values, struct idl_node *list, const struct idl_report *report)
{
	for (size_t i = 0; i < report->unmet_count; i++) {
		struct idl_node *entry = idl_put_object(values, list, NULL);

		idl_put_text(values, entry, "condition", report->unmet[i].condition);
		idl_put_text(values, entry, "reason", report->unmet[i].reason);
	}
}

void
idl_put_verification(struct idl_values *values, struct idl_node *root, const struct idl_report *report)
{
	const struct idl_dossier *dossier = report->dossier;
	char time[IDL_TIME_LEN];
	struct idl_node *access;

	idl_put_number(values, root, "format", IDL_JSON_FORMAT);
	idl_put_text(values, root, "verdict", idl_verdict_name(dossier->verdict));
	if (dossier->cause == IDL_CAUSE_NONE)
		idl_put_null(values, root, "cause");
	else
		idl_put_text(values, root, "cause", idl_cause_name(dossier->cause));
	idl_put_text(values, root, "reason", dossier->reason);
	idl_put_text(values, root, "chip", idl_chip_name(dossier->chip));
	idl_put_text(values, root, "source", dossier->live ? "chip" : "folder");
	idl_put_date(values, root, "date", report->view.day);
	if (dossier->record.time != 0)
		idl_put_text(values, root, "read_at", idl_time_format(dossier->record.time, time));
	access = idl_put_object(values, root, "access");
	idl_put_text(values, access, "protocol", idl_protocol_name(dossier->access));
	idl_put_text(values, access, "suite", dossier->suite);
	put_checks(values, idl_put_object(values, root, "checks"), dossier);
	put_files(values, idl_put_object(values, root, "files"), report);
	put_findings(values, root, &report->findings);
	if (report->has_requirements)
		put_unmet(values, idl_put_array(values, root, "unmet"), report);
}

static void
put_period(struct idl_values *values, struct idl_node *object, const struct idl_category_period *period)
{
	struct idl_node *codes, *meanings;

	idl_put_fields(values, object, &period->bad_dates);
	idl_put_date(values, object, "issue_date", period->issue_date);
	idl_put_date(values, object, "expiry_date", period->expiry_date);
	codes = idl_put_array(values, object, "restrictions");
	meanings = idl_put_array(values, object, "meanings");
	for (size_t i = 0; i < period->restriction_count; i++) {
		const struct idl_restriction *restriction = &period->restrictions[i];

		idl_put_utf8(values, codes, NULL, &restriction->code);
		if (restriction->meaning.len > 0)
			idl_put_utf8(values, meanings, NULL, &restriction->meaning);
		else
			idl_put_null(values, meanings, NULL);
	}
}

static void
put_categories(struct idl_values *values, struct idl_node *parent, const struct idl_categories *categories,
	struct idl_days days)
{
	struct idl_node *list = idl_put_array(values, parent, "categories");

	for (size_t i = 0; i < categories->count; i++) {
		const struct idl_category *category = &categories->items[i];
		const struct idl_category_period *main_period = idl_main_period(category, days);
		struct idl_node *object = idl_put_object(values, list, NULL), *periods;

		idl_put_utf8(values, object, "category", &category->name);
		put_period(values, object, main_period);
		idl_put_bool(values, object, "in_force", idl_period_validity(main_period, days) == IDL_VALID);
		idl_put_bool(
			values, object, "expired", idl_period_validity(main_period, days) == IDL_EXPIRED);
		periods = idl_put_array(values, object, "periods");
		for (size_t k = 0; k < category->period_count; k++)
			put_period(values, idl_put_object(values, periods, NULL), &category->periods[k]);
	}
}

static void
put_entitlements(
	struct idl_values *values, struct idl_node *list, const struct idl_entitlements *entitlements)
{
	for (size_t i = 0; i < entitlements->count; i++) {
		const struct idl_entitlement *entitlement = &entitlements->items[i];
		struct idl_node *object, *codes;

		if (!idl_may_drive(entitlements, entitlement))
			continue;
		object = idl_put_object(values, list, NULL);
		idl_put_utf8(values, object, "category", entitlement->category);
		idl_put_date(values, object, "expiry_date", entitlement->last_day);
		codes = idl_put_array(values, object, "restrictions");
		for (size_t k = 0; k < entitlement->restriction_count; k++)
			idl_put_utf8(values, codes, NULL, &entitlement->restrictions[k]->code);
	}
}

static void
put_dg1(struct idl_values *values, struct idl_node *licence, const struct idl_report *report)
{
	const struct idl_entitlements *entitlements = &report->entitlements;
	const struct idl_dg1 *dg1 = &report->licence.dg1;

	idl_put_fields(values, licence, &dg1->fields);
	if (entitlements->days.last_day != 0)
		idl_put_bool(values, licence, "expired", entitlements->validity == IDL_EXPIRED);
	else
		idl_put_null(values, licence, "expired");
	idl_put_text(values, licence, "encoding", dg1->is_eu ? "EU" : "ISO");
	put_categories(values, licence, &dg1->categories, entitlements->days);
	put_entitlements(values, idl_put_array(values, licence, "entitlements"), entitlements);
	idl_put_bool(values, licence, "entitlements_complete", !report->restrictions_unknown);
}

static void
put_domestic(struct idl_values *values, struct idl_node *list, const struct idl_report *report)
{
	for (size_t i = 0; i < report->licence.domestic.count; i++) {
		const struct idl_domestic_value *field = &report->licence.domestic.items[i];
		struct idl_node *entry = idl_put_object(values, list, NULL);

		if (field->tag != 0)
			idl_put_format(values, entry, "tag", "%02X", (unsigned int)field->tag);
		if (field->label != NULL)
			idl_put_text(values, entry, "label", field->label);
		if (field->masked) {
			idl_put_text(values, entry, "value", IDL_MASK);
			idl_put_bool(values, entry, "masked", true);
		}
		if (field->has_text)
			idl_put_utf8(values, entry, "value", &field->text);
		if (field->has_hex)
			idl_put_utf8(values, entry, "hex", &field->hex);
		if (field->is_categories)
			put_categories(values, entry, &field->categories, report->entitlements.days);
	}
}

void
idl_put_licence(struct idl_values *values, struct idl_node *licence, const struct idl_report *report)
{
	const struct idl_decoded *decoded = &report->licence;

	if ((decoded->groups & IDL_BIT(IDL_DG1)) != 0)
		put_dg1(values, licence, report);
	if ((decoded->groups & IDL_BIT(IDL_DG2)) != 0)
		idl_put_fields(values, idl_put_object(values, licence, "holder"), &decoded->holder);
	if ((decoded->groups & IDL_BIT(IDL_DG3)) != 0)
		idl_put_fields(values, idl_put_object(values, licence, "authority"), &decoded->authority);
	if ((decoded->groups & IDL_BIT(IDL_DG11)) != 0) {
		if (decoded->profile != NULL)
			idl_put_text(values, licence, "profile", decoded->profile->name);
		put_domestic(values, idl_put_array(values, licence, "domestic"), report);
	}
	idl_put_problems(values, licence, &decoded->problems);
}

void
idl_put_report(struct idl_values *values, struct idl_node *root, const struct idl_report *report)
{
	idl_put_verification(values, root, report);
	idl_put_licence(values, idl_put_object(values, root, "licence"), report);
	if (!report->withheld)
		idl_put_groups(values, root, report->dossier, report->view);
	idl_list_free(&values->problems.texts);
}

int
idl_report_serialize(const struct idl_report *report,
	void (*put)(struct idl_values *, struct idl_node *, const struct idl_report *), struct idl_buf *out)
{
	struct idl_node root = {0};
	struct idl_values values = {0};
	int r;

	put(&values, &root, report);
	if ((r = idl_values_status(&values)) == IDL_OK)
		r = idl_value_serialize(&root, out);
	idl_node_clear(&root);
	return r;
}
