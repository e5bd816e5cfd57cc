/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The typed result of an inspection. The JSON, the text, the page and the PKCS #11 objects each show it, and
 * decide nothing themselves.
 */

#ifndef IDL_VERDICT_REPORT_H
#define IDL_VERDICT_REPORT_H

#include "verdict/entitlement.h"

/* The facts that a user must be told even if the verdict is authentic, with the most serious first. */
enum idl_caveat {
	IDL_CAVEAT_EXPIRED,
	IDL_CAVEAT_NOT_YET_VALID,
	IDL_CAVEAT_UNMET,
	IDL_CAVEAT_VALIDITY_UNKNOWN,
	IDL_CAVEAT_CATEGORY_EXPIRED,
	IDL_CAVEAT_RESTRICTIONS_UNKNOWN,
	IDL_CAVEAT_REVOCATION_UNCHECKED,
	IDL_CAVEAT_COUNT,
};

struct idl_report_file {
	enum idl_file id;
	enum idl_file_state state;
	size_t size;
	const char *reason; /* NULL for none */
};

struct idl_unmet {
	const char *condition, *reason;
};

/* A report points into the dossier, the profiles and the conditions, which must outlive it. */
struct idl_report {
	/* The dossier has the verdict, its cause and reason, the chip's state and the checks. */
	const struct idl_dossier *dossier;
	struct idl_view view;
	struct idl_report_file files[IDL_FILE_COUNT];
	size_t file_count;
	struct idl_findings findings;

	bool withheld; /* nothing of the holder is shown */
	struct idl_decoded licence;
	struct idl_entitlements entitlements;
	bool restrictions_unknown; /* some may be missing: DG11 is not shown, or entries were left out */
	int age;                   /* in whole years; -1 if it is not known */

	bool has_requirements;
	struct idl_unmet *unmet;
	size_t unmet_count;
	unsigned int caveats; /* IDL_BIT() of each that holds, whatever the verdict */
};

struct idl_report_request {
	struct idl_view view;
	bool withhold_unless_authentic;
	const struct idl_list *conditions; /* of requirements.h; may be NULL */
};

/* The caller frees the report, also after a failure. */
int idl_report_make(
	const struct idl_dossier *dossier, struct idl_report_request request, struct idl_report *report);
void idl_report_free(struct idl_report *report);

const char *idl_check_name(enum idl_check_id id);
const char *idl_file_state_name(enum idl_file_state state);
const char *idl_protocol_name(enum idl_access access);

#endif
