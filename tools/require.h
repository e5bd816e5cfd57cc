/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* --require: what a script demands beyond the verdict. */

#ifndef IDL_TOOLS_REQUIRE_H
#define IDL_TOOLS_REQUIRE_H

#include "base/list.h"
#include "lds/value.h"

/* Appends the conditions in a list with commas. */
int require_parse(const char *list, struct idl_list *conditions, struct idl_why *why);
/* Appends {"condition", "reason"} for each that a whole report does not meet. */
void require_judge(const struct idl_list *conditions, json_object *report, struct idl_values *values,
	json_object *unmet);

#endif
