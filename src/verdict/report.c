/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/report.h"

#include "verdict/verdict.h"

#define FORMAT 1

const char *
idl_check_name(enum idl_check_id id)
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

	return names[id];
}

static void
put_checks(struct idl_values *values, json_object *object, const struct idl_dossier *dossier)
{

	for (enum idl_check_id i = 0; i < IDL_CHECK_COUNT; i++) {
		json_object *check = idl_put_object(values, object, idl_check_name(i));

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

void
idl_report_add_finding(struct idl_values *values, json_object *report, const char *code, const char *text)
{
	json_object *finding = idl_put_object(values, idl_member(report, "findings"), NULL);

	idl_put_text(values, idl_member(report, "warnings"), NULL, text);
	idl_put_text(values, finding, "code", code);
	idl_put_text(values, finding, "text", text);
}

static void
put_findings(struct idl_values *values, json_object *root, const struct idl_findings *findings)
{
	idl_put_array(values, root, "warnings");
	idl_put_array(values, root, "findings");
	for (size_t i = 0; i < findings->texts.count; i++)
		idl_report_add_finding(values, root, idl_buf_text(&findings->codes.items[i]),
			idl_buf_text(&findings->texts.items[i]));
}

static void
put_verification(
	struct idl_values *values, json_object *root, const struct idl_dossier *dossier, idl_date day)
{
	static const char *const protocols[] = {
		[IDL_ACCESS_NONE] = "none", [IDL_ACCESS_BAP] = "BAP", [IDL_ACCESS_PACE] = "PACE"};
	char time[IDL_TIME_LEN];
	json_object *object;

	idl_put_text(values, root, "verdict", idl_verdict_name(dossier->verdict));
	idl_put_text(values, root, "reason", dossier->reason);
	idl_put_text(values, root, "chip", idl_chip_name(dossier->chip));
	idl_put_text(values, root, "source", dossier->live ? "chip" : "folder");
	idl_put_date(values, root, "date", day);
	if (dossier->record.time != 0)
		idl_put_text(values, root, "read_at", idl_time_format(dossier->record.time, time));
	object = idl_put_object(values, root, "access");
	idl_put_text(values, object, "protocol", protocols[dossier->access]);
	idl_put_text(values, object, "suite", dossier->suite);
	put_checks(values, idl_put_object(values, root, "checks"), dossier);
	put_files(values, idl_put_object(values, root, "files"), dossier);
	put_findings(values, root, &dossier->findings);
}

int
idl_report(const struct idl_dossier *dossier, struct idl_view view, unsigned int parts, json_object **report)
{
	struct idl_values values = {0};

	*report = json_object_new_object();
	idl_put_number(&values, *report, "format", FORMAT);
	if ((parts & IDL_REPORT_VERIFICATION) != 0)
		put_verification(&values, *report, dossier, view.day);
	if ((parts & IDL_REPORT_LICENCE) != 0)
		idl_put_licence(&values, *report, dossier, view);
	if ((parts & IDL_REPORT_GROUPS) != 0)
		idl_put_groups(&values, *report, dossier, view);
	if (values.failed) {
		json_object_put(*report);
		*report = NULL;
	}
	return idl_values_status(&values);
}
