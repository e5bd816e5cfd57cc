/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/categories.h"

#include "base/array.h"
#include "base/limits.h"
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

struct entry {
	struct idl_span parts[PART_COUNT];
	idl_date issue_date, expiry_date; /* 0 where there is none that can be decoded */
};

/* Returns the category of that name, which is appended if it is new, or NULL if memory ran out. */
static struct idl_category *
find_category(struct idl_categories *categories, struct idl_span stored_name)
{
	struct idl_category *category = NULL;
	struct idl_buf name = {0};

	idl_add_card_text(&name, stored_name);
	for (size_t i = 0; i < categories->count; i++)
		if (idl_span_equal(idl_buf_span(&categories->items[i].name), idl_buf_span(&name)))
			category = &categories->items[i];
	if (category == NULL && !name.failed) {
		category = IDL_ARRAY_APPEND(categories->items, categories->count);
		if (category != NULL)
			idl_buf_move(&category->name, &name);
	}
	idl_buf_free(&name);
	return category;
}

static bool
is_other_date(struct idl_span stored, idl_date decoded, idl_date of_period)
{
	return stored.len > 0 && of_period != 0 && of_period != decoded;
}

/*
 * Returns the latest period whose dates do not contradict the entry's, else a new one, or NULL if memory ran
 * out. An entry without dates thus adds its restriction to the period before it.
 */
static struct idl_category_period *
find_period(struct idl_category *category, const struct entry *entry)
{
	for (size_t i = category->period_count; i-- > 0;) {
		struct idl_category_period *period = &category->periods[i];

		if (!is_other_date(entry->parts[PART_ISSUE_DATE], entry->issue_date, period->issue_date) &&
			!is_other_date(
				entry->parts[PART_EXPIRY_DATE], entry->expiry_date, period->expiry_date))
			return period;
	}
	return IDL_ARRAY_APPEND(category->periods, category->period_count);
}

static void
take_date(struct idl_problems *problems, struct idl_category_period *period, const struct idl_field *field,
	struct idl_span stored, idl_date *date)
{
	if (stored.len == 0 || *date != 0)
		return;
	if (!idl_card_date(stored, field->kind, date))
		idl_decode_field(problems, &period->bad_dates, field, stored);
	else if (stored.len == IDL_DIGIT_DATE_LEN)
		idl_problem(
			problems, "a category's %s is written as eight digits, and not in BCD", field->key);
}

static void
add_restriction(struct idl_problems *problems, struct idl_category_period *period,
	const struct idl_span parts[PART_COUNT])
{
	bool has_limit = parts[PART_SIGN].len > 0 || parts[PART_VALUE].len > 0;
	struct idl_restriction *restriction;

	if (parts[PART_CODE].len == 0 && !has_limit)
		return;
	if ((restriction = IDL_ARRAY_APPEND(period->restrictions, period->restriction_count)) == NULL) {
		problems->failed = true;
		return;
	}
	idl_add_card_text(&restriction->code, parts[PART_CODE]);
	if (has_limit) {
		idl_buf_add_text(&restriction->code, "(");
		idl_add_card_text(&restriction->code, parts[PART_SIGN]);
		idl_add_card_text(&restriction->code, parts[PART_VALUE]);
		idl_buf_add_text(&restriction->code, ")");
	}
	problems->failed |= restriction->code.failed;
}

static void
add_entry(struct idl_problems *problems, struct idl_categories *categories, struct entry *entry,
	enum idl_field_kind order)
{
	struct idl_category *category = find_category(categories, entry->parts[PART_CATEGORY]);
	struct idl_category_period *period;

	idl_card_date(entry->parts[PART_ISSUE_DATE], order, &entry->issue_date);
	idl_card_date(entry->parts[PART_EXPIRY_DATE], order, &entry->expiry_date);
	if (category == NULL || (period = find_period(category, entry)) == NULL) {
		problems->failed = true;
		return;
	}
	take_date(problems, period, &(struct idl_field){0, "issue_date", order},
		entry->parts[PART_ISSUE_DATE], &period->issue_date);
	take_date(problems, period, &(struct idl_field){0, "expiry_date", order},
		entry->parts[PART_EXPIRY_DATE], &period->expiry_date);
	add_restriction(problems, period, entry->parts);
}

/* Splits an entry at its semicolons. Returns false if a part was too long and had to be cut. */
static bool
split_entry(struct idl_span value, struct entry *entry)
{
	bool whole = true;

	for (size_t i = 0; i < PART_VALUE; i++)
		idl_take_until(&value, ';', &entry->parts[i]);
	entry->parts[PART_VALUE] = value;
	for (size_t i = 0; i < PART_COUNT; i++) {
		if (entry->parts[i].len > IDL_MAX_CATEGORY_TEXT) {
			entry->parts[i].len = IDL_MAX_CATEGORY_TEXT;
			whole = false;
		}
	}
	return whole;
}

/* The count that leads the entries is BCD on some cards and binary on others, so it is not used. */
void
idl_decode_categories(struct idl_problems *problems, struct idl_category_decoder *decoder,
	struct idl_span entries, struct idl_categories *categories)
{
	struct idl_walk walk = {entries, IDL_MIN(decoder->entries, IDL_MAX_ENTRIES)};
	struct idl_tlv object;

	while (idl_walk_next(problems, &walk, &object)) {
		struct entry entry = {0};

		if (object.tag == IDL_TAG_INTEGER)
			continue;
		if (!split_entry(object.value, &entry)) {
			idl_problem(problems,
				"object %zu among the categories is cut to the limit of %d bytes a part",
				walk.count, IDL_MAX_CATEGORY_TEXT);
			decoder->incomplete = true;
		}
		if (object.tag == IDL_TAG_CATEGORY && entry.parts[PART_CATEGORY].len > 0) {
			add_entry(problems, categories, &entry, decoder->order);
			continue;
		}
		idl_problem(problems, "object %zu among the categories names no category", walk.count);
		/* A code without a category may restrict any of the others. */
		if (entry.parts[PART_CODE].len > 0)
			decoder->incomplete = true;
	}
	decoder->entries = walk.count;
	if (walk.ended_early)
		decoder->incomplete = true;
}

static void
free_period(struct idl_category_period *period)
{
	for (size_t i = 0; i < period->restriction_count; i++) {
		idl_buf_free(&period->restrictions[i].code);
		idl_buf_free(&period->restrictions[i].meaning);
	}
	IDL_ARRAY_FREE(period->restrictions, period->restriction_count);
	idl_fields_free(&period->bad_dates);
}

void
idl_categories_free(struct idl_categories *categories)
{
	for (size_t i = 0; i < categories->count; i++) {
		struct idl_category *category = &categories->items[i];

		for (size_t k = 0; k < category->period_count; k++)
			free_period(&category->periods[k]);
		IDL_ARRAY_FREE(category->periods, category->period_count);
		idl_buf_free(&category->name);
	}
	IDL_ARRAY_FREE(categories->items, categories->count);
}
