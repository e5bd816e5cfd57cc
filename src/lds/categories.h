/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The list of vehicle categories, as DG1 has it, and as DG11 may have it for national ones. */

#ifndef IDL_LDS_CATEGORIES_H
#define IDL_LDS_CATEGORIES_H

#include "lds/fields.h"

struct idl_category_rules {
	enum idl_field_kind order; /* of dates */
	idl_date today;
	idl_date last_day; /* for a period that has none; 0 if that is not known either */
};

void idl_decode_categories(struct idl_values *values, json_object *list, struct idl_span entries,
	struct idl_category_rules rules);

#endif
