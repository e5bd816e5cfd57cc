/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/report.h"

#include "base/array.h"
#include "verdict/requirements.h"

/* The difference between two idl_date values a year apart. */
#define ONE_YEAR 10000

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

const char *
idl_file_state_name(enum idl_file_state state)
{
	static const char *const names[] = {
		[IDL_UNREAD] = "unread",
		[IDL_VERIFIED] = "verified",
		[IDL_MISMATCH] = "mismatch",
		[IDL_UNSIGNED] = "unsigned",
		[IDL_LOCKED] = "locked",
		[IDL_MISSING] = "missing",
	};

	return names[state];
}

const char *
idl_protocol_name(enum idl_access access)
{
	static const char *const names[] = {
		[IDL_ACCESS_NONE] = "none", [IDL_ACCESS_BAP] = "BAP", [IDL_ACCESS_PACE] = "PACE"};

	return names[access];
}

/* A group that only EF.COM names is listed as unsigned. */
static void
list_files(struct idl_report *report)
{
	const struct idl_dossier *dossier = report->dossier;
	unsigned int named;

	idl_com_groups(idl_buf_span(&dossier->files[IDL_EF_COM].bytes), &named);
	for (enum idl_file id = IDL_EF_COM; id < IDL_FILE_COUNT; id++) {
		const struct idl_dossier_file *file = &dossier->files[id];
		bool known = idl_dossier_lists(dossier, id) || id == IDL_EF_COM || id == IDL_EF_SOD ||
			file->bytes.len > 0;

		if (!known && (named & IDL_BIT(id)) == 0)
			continue;
		report->files[report->file_count++] = (struct idl_report_file){
			.id = id,
			.state = known ? file->state : IDL_UNSIGNED,
			.size = file->bytes.len,
			.reason = file->failure.error != IDL_OK ? file->failure.text : NULL,
		};
	}
}

/* The conditions are judged on all groups that were read, including those that the view hides. */
static int
find_unmet(struct idl_report *report, const struct idl_list *conditions)
{
	struct idl_entitlements entitlements = {0};
	struct idl_view view = report->view;
	struct idl_decoded whole;
	int r;

	if (!report->withheld)
		view.hidden = 0;
	view.show_sensitive = true;
	if ((r = idl_decode_licence(report->dossier, view, &whole)) == IDL_OK)
		r = idl_find_entitlements(&whole, view.day, &entitlements);
	for (size_t i = 0; i < conditions->count && r == IDL_OK; i++) {
		const char *condition = idl_buf_text(&conditions->items[i]);
		const char *reason = idl_judge_requirement(condition, report->dossier, &entitlements);
		struct idl_unmet *unmet;

		if (reason == NULL)
			continue;
		if ((unmet = IDL_ARRAY_APPEND(report->unmet, report->unmet_count)) == NULL)
			r = IDL_ERR_MEMORY;
		else
			*unmet = (struct idl_unmet){condition, reason};
	}
	idl_entitlements_free(&entitlements);
	idl_decoded_free(&whole);
	return r;
}

static int
age_of(const struct idl_report *report)
{
	idl_date born = idl_dg1_date(&report->licence.dg1, IDL_BIRTH_DATE);

	if (born == 0 || born > report->view.day)
		return -1;
	return (int)((report->view.day - born) / ONE_YEAR);
}

static bool
may_lack_restrictions(const struct idl_report *report)
{
	const struct idl_decoded *licence = &report->licence;

	if (report->entitlements.count == 0)
		return false;
	if (idl_dossier_lists(report->dossier, IDL_DG11) && (licence->groups & IDL_BIT(IDL_DG11)) == 0)
		return true;
	return report->entitlements.past_limit || licence->dg1.categories_incomplete ||
		licence->domestic.categories.incomplete;
}

static bool
has_expired_category(const struct idl_entitlements *entitlements)
{
	if (entitlements->validity == IDL_EXPIRED || entitlements->validity == IDL_NOT_YET_VALID)
		return false;
	for (size_t i = 0; i < entitlements->count; i++)
		if (entitlements->items[i].validity == IDL_EXPIRED)
			return true;
	return false;
}

static unsigned int
find_caveats(const struct idl_report *report)
{
	const bool holds[IDL_CAVEAT_COUNT] = {
		[IDL_CAVEAT_EXPIRED] = report->entitlements.validity == IDL_EXPIRED,
		[IDL_CAVEAT_NOT_YET_VALID] = report->entitlements.validity == IDL_NOT_YET_VALID,
		[IDL_CAVEAT_UNMET] = report->unmet_count > 0,
		[IDL_CAVEAT_VALIDITY_UNKNOWN] = report->entitlements.validity == IDL_VALIDITY_UNKNOWN,
		[IDL_CAVEAT_CATEGORY_EXPIRED] = has_expired_category(&report->entitlements),
		[IDL_CAVEAT_RESTRICTIONS_UNKNOWN] = report->restrictions_unknown,
		[IDL_CAVEAT_REVOCATION_UNCHECKED] =
			report->dossier->checks[IDL_CHECK_REVOCATION].result == IDL_SKIPPED,
	};
	unsigned int caveats = 0;

	for (unsigned int i = 0; i < IDL_CAVEAT_COUNT; i++)
		if (holds[i])
			caveats |= IDL_BIT(i);
	return caveats;
}

int
idl_report_make(
	const struct idl_dossier *dossier, struct idl_report_request request, struct idl_report *report)
{
	bool has_requirements = request.conditions != NULL && request.conditions->count > 0;
	int r;

	*report = (struct idl_report){
		.dossier = dossier,
		.view = request.view,
		.withheld = request.withhold_unless_authentic && dossier->verdict != IDL_VERDICT_AUTHENTIC,
		.has_requirements = has_requirements,
	};
	if (report->withheld)
		report->view.hidden = ~0U;
	list_files(report);
	if ((r = idl_decode_licence(dossier, report->view, &report->licence)) != IDL_OK)
		return r;
	if ((r = idl_find_entitlements(&report->licence, report->view.day, &report->entitlements)) != IDL_OK)
		return r;
	if (has_requirements)
		r = find_unmet(report, request.conditions);
	if (r != IDL_OK)
		return r;
	report->age = age_of(report);
	report->restrictions_unknown = may_lack_restrictions(report);
	report->caveats = find_caveats(report);
	idl_findings_append(&report->findings, &dossier->findings);
	if (report->entitlements.past_limit)
		idl_findings_add(&report->findings, "entitlements_limit",
			"categories past the limit of %d, or restrictions past that of %d for one, are left out",
			IDL_MAX_ENTITLEMENTS, IDL_MAX_RESTRICTIONS);
	return report->findings.failed ? IDL_ERR_MEMORY : IDL_OK;
}

void
idl_report_free(struct idl_report *report)
{
	IDL_ARRAY_FREE(report->unmet, report->unmet_count);
	idl_entitlements_free(&report->entitlements);
	idl_decoded_free(&report->licence);
	idl_findings_free(&report->findings);
	idl_wipe(report, sizeof(*report));
}
