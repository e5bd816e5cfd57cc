/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The list of vehicle categories, as DG1 has it, and as DG11 may have it for national ones. */

#ifndef IDL_LDS_CATEGORIES_H
#define IDL_LDS_CATEGORIES_H

#include "lds/fields.h"

struct idl_restriction {
	struct idl_buf code;    /* as a licence prints it: with any limit or date in brackets */
	struct idl_buf meaning; /* empty where it is not known */
};

struct idl_category_period {
	idl_date issue_date, expiry_date; /* 0 for none */
	struct idl_fields bad_dates;      /* the dates that cannot be decoded */
	struct idl_restriction *restrictions;
	size_t restriction_count;
};

struct idl_category {
	struct idl_buf name;
	struct idl_category_period *periods; /* at least one */
	size_t period_count;
};

struct idl_categories {
	struct idl_category *items;
	size_t count;
};

/* The state that all lists of categories in one group share, so that one limit holds for them together. */
struct idl_category_decoder {
	enum idl_field_kind order; /* IDL_FIELD_DATE_ISO or IDL_FIELD_DATE_EU */
	size_t entries;            /* the number that were read so far */
	bool incomplete;           /* an entry, or a part of one, was left out */
};

void idl_decode_categories(struct idl_problems *problems, struct idl_category_decoder *decoder,
	struct idl_span entries, struct idl_categories *categories);
void idl_categories_free(struct idl_categories *categories);

#endif
