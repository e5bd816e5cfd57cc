/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/categories.h"

#include <string.h>

#include "base/text.h"
#include "lds/tags.h"

enum {
	PART_CATEGORY,
	PART_ISSUE_DATE,
	PART_EXPIRY_DATE,
	PART_CODE,
	PART_SIGN,
	PART_VALUE,
	PART_COUNT,
};

static const char *const date_keys[] = {[PART_ISSUE_DATE] = "issue_date", [PART_EXPIRY_DATE] = "expiry_date"};

static void
start_period(struct idl_values *values, json_object *period)
{
	idl_put_null(values, period, date_keys[PART_ISSUE_DATE]);
	idl_put_null(values, period, date_keys[PART_EXPIRY_DATE]);
	idl_put_array(values, period, "restrictions");
}

static json_object *
find_periods(struct idl_values *values, json_object *list, struct idl_span latin1)
{
	struct idl_buf name = {0};
	json_object *category;

	idl_add_latin1(&name, latin1);
	for (size_t i = 0; i < idl_array_len(list); i++) {
		category = idl_item(list, i);
		if (idl_span_equal(idl_value_text(idl_member(category, "category")), idl_buf_span(&name))) {
			idl_buf_free(&name);
			return idl_member(category, "periods");
		}
	}
	category = idl_put_object(values, list, NULL);
	idl_put_buf(values, category, "category", &name);
	start_period(values, category);
	return idl_put_array(values, category, "periods");
}

/* 0 for none. */
static idl_date
date_of(const json_object *period, int part)
{
	idl_date date = 0;

	idl_date_parse(idl_member_text(period, date_keys[part]), &date);
	return date;
}

static bool
has_other_dates(const json_object *period, const struct idl_span parts[PART_COUNT], enum idl_field_kind order)
{
	for (int part = PART_ISSUE_DATE; part <= PART_EXPIRY_DATE; part++) {
		idl_date date = 0;

		idl_bcd_date(parts[part], order, &date);
		if (parts[part].len > 0 && date_of(period, part) != 0 && date_of(period, part) != date)
			return true;
	}
	return false;
}

/* An entry without dates of its own adds a restriction to the period before it. */
static json_object *
find_period(struct idl_values *values, json_object *periods, const struct idl_span parts[PART_COUNT],
	enum idl_field_kind order)
{
	json_object *period = NULL;

	for (size_t i = idl_array_len(periods); i-- > 0 && period == NULL;)
		if (!has_other_dates(idl_item(periods, i), parts, order))
			period = idl_item(periods, i);
	if (period == NULL)
		start_period(values, period = idl_put_object(values, periods, NULL));
	for (int part = PART_ISSUE_DATE; part <= PART_EXPIRY_DATE; part++)
		if (parts[part].len > 0 && date_of(period, part) == 0)
			idl_decode_field(
				values, period, &(struct idl_field){0, date_keys[part], order}, parts[part]);
	return period;
}

/* As a licence prints it: the code, and a limit or a date in brackets. */
static void
decode_restriction(struct idl_values *values, json_object *period, const struct idl_span parts[PART_COUNT])
{
	struct idl_buf text = {0};

	idl_add_latin1(&text, parts[PART_CODE]);
	if (parts[PART_SIGN].len + parts[PART_VALUE].len > 0) {
		idl_buf_add_text(&text, "(");
		idl_add_latin1(&text, parts[PART_SIGN]);
		idl_add_latin1(&text, parts[PART_VALUE]);
		idl_buf_add_text(&text, ")");
	}
	if (text.len > 0 || text.failed)
		idl_put_buf(values, idl_member(period, "restrictions"), NULL, &text);
}

static idl_date
last_day_of(const json_object *period, struct idl_category_rules rules)
{
	return date_of(period, PART_EXPIRY_DATE) != 0 ? date_of(period, PART_EXPIRY_DATE) : rules.last_day;
}

/* One without any date may be a mere heading, as "ALL" is. One with a date that cannot be decoded proves
 * nothing. */
static bool
is_in_force(const json_object *period, struct idl_category_rules rules)
{
	return date_of(period, PART_ISSUE_DATE) + date_of(period, PART_EXPIRY_DATE) > 0 &&
		idl_member(period, "unknown") == NULL && date_of(period, PART_ISSUE_DATE) <= rules.today &&
		rules.today <= last_day_of(period, rules);
}

static uint64_t
rank(const json_object *period, struct idl_category_rules rules)
{
	return (uint64_t)is_in_force(period, rules) << 63 | (uint64_t)date_of(period, PART_ISSUE_DATE) << 32 |
		last_day_of(period, rules);
}

/* The category itself shows the period in force, or else the latest. */
static void
sum_up(struct idl_values *values, json_object *category, struct idl_category_rules rules)
{
	json_object *periods = idl_member(category, "periods"), *best = NULL;

	for (size_t i = 0; i < idl_array_len(periods); i++)
		if (best == NULL || rank(idl_item(periods, i), rules) > rank(best, rules))
			best = idl_item(periods, i);
	for (const char *const *key = IDL_WORDS("issue_date", "expiry_date", "restrictions", "unknown");
		*key != NULL; key++)
		if (idl_member(best, *key) != NULL)
			idl_put(values, category, *key, json_object_get(idl_member(best, *key)));
	idl_put_bool(values, category, "in_force", is_in_force(best, rules));
	idl_put_bool(values, category, "expired",
		date_of(best, PART_EXPIRY_DATE) != 0 && date_of(best, PART_EXPIRY_DATE) < rules.today);
}

/* The count that leads the entries is BCD on some cards and binary on others, so it is not used. */
void
idl_decode_categories(struct idl_values *values, json_object *list, struct idl_span entries,
	struct idl_category_rules rules)
{
	struct idl_walk walk = {entries, 0};
	struct idl_tlv entry;

	while (idl_walk_next(values, &walk, &entry)) {
		struct idl_span parts[PART_COUNT];

		if (entry.tag == IDL_TAG_INTEGER)
			continue;
		for (size_t i = 0; i < PART_VALUE; i++)
			idl_take_until(&entry.value, ';', &parts[i]);
		parts[PART_VALUE] = entry.value;
		if (entry.tag != IDL_TAG_CATEGORY || parts[PART_CATEGORY].len == 0)
			idl_problem(values, "object %zu among the categories names no category", walk.count);
		else
			decode_restriction(values,
				find_period(values, find_periods(values, list, parts[PART_CATEGORY]), parts,
					rules.order),
				parts);
	}
	for (size_t i = 0; i < idl_array_len(list); i++)
		sum_up(values, idl_item(list, i), rules);
}
