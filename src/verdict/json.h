/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A report as the JSON of docs/json.md. */

#ifndef IDL_VERDICT_JSON_H
#define IDL_VERDICT_JSON_H

#include "lds/value.h"
#include "verdict/report.h"

#define IDL_JSON_FORMAT 1

/* Adds all members of the report to an object. */
void idl_put_report(struct idl_values *values, struct idl_node *root, const struct idl_report *report);
/* Adds all members except "licence" and "groups". */
void idl_put_verification(struct idl_values *values, struct idl_node *root, const struct idl_report *report);
/* Adds the members of "licence". */
void idl_put_licence(struct idl_values *values, struct idl_node *licence, const struct idl_report *report);

/* Writes as text the object that one of the three functions above fills. */
int idl_report_serialize(const struct idl_report *report,
	void (*put)(struct idl_values *, struct idl_node *, const struct idl_report *), struct idl_buf *out);

#endif
