/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A dossier as the JSON of docs/json.md, from which every other form of output is made. */

#ifndef IDL_VERDICT_REPORT_H
#define IDL_VERDICT_REPORT_H

#include "verdict/decoded.h"

enum idl_report_part {
	IDL_REPORT_VERIFICATION = 1,
	IDL_REPORT_LICENCE = 2,
	IDL_REPORT_GROUPS = 4,
	IDL_REPORT_ALL = 7,
};

void idl_report_add_finding(
	struct idl_values *values, json_object *report, const char *code, const char *text);
const char *idl_check_name(enum idl_check_id id);
int idl_report(
	const struct idl_dossier *dossier, struct idl_view view, unsigned int parts, json_object **report);

#endif
