/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/entitlement.h"

#include "base/array.h"

/* ISO/IEC 18013-2 puts the codes for every category under this name. */
#define ALL_CATEGORIES "ALL"

static enum idl_validity
validity_between(idl_date first_day, idl_date last_day, idl_date today)
{
	if (last_day != 0 && last_day < today)
		return IDL_EXPIRED;
	if (first_day > today)
		return IDL_NOT_YET_VALID;
	return last_day != 0 ? IDL_VALID : IDL_VALIDITY_UNKNOWN;
}

static idl_date
last_day_of(const struct idl_category_period *period, struct idl_days days)
{
	return period->expiry_date != 0 ? period->expiry_date : days.last_day;
}

/*
 * A period without dates may exist only to carry a code, and one with a date that cannot be decoded may have
 * ended. Neither is known to be in force.
 */
enum idl_validity
idl_period_validity(const struct idl_category_period *period, struct idl_days days)
{
	enum idl_validity own = validity_between(period->issue_date, period->expiry_date, days.today);

	if (own == IDL_EXPIRED || own == IDL_NOT_YET_VALID)
		return own;
	if (period->issue_date == 0 && period->expiry_date == 0)
		return IDL_VALIDITY_UNKNOWN;
	if (period->bad_dates.count > 0)
		return IDL_VALIDITY_UNKNOWN;
	return days.today <= last_day_of(period, days) ? IDL_VALID : IDL_VALIDITY_UNKNOWN;
}

static bool
ranks_higher(const struct idl_category_period *a, const struct idl_category_period *b, struct idl_days days)
{
	bool a_in_force = idl_period_validity(a, days) == IDL_VALID;

	if (a_in_force != (idl_period_validity(b, days) == IDL_VALID))
		return a_in_force;
	if (a->issue_date != b->issue_date)
		return a->issue_date > b->issue_date;
	return last_day_of(a, days) > last_day_of(b, days);
}

const struct idl_category_period *
idl_main_period(const struct idl_category *category, struct idl_days days)
{
	const struct idl_category_period *best = &category->periods[0];

	for (size_t i = 1; i < category->period_count; i++)
		if (ranks_higher(&category->periods[i], best, days))
			best = &category->periods[i];
	return best;
}

static bool
has_name(const struct idl_category *category, struct idl_span name)
{
	return idl_span_equal(idl_buf_span(&category->name), name);
}

/*
 * The entitlement takes the dates of the period with the best validity, and among those of the longest
 * lasting.
 */
static void
take_dates(
	struct idl_entitlement *entitlement, const struct idl_category_period *period, struct idl_days days)
{
	enum idl_validity validity = idl_period_validity(period, days);
	idl_date last_day = last_day_of(period, days);

	if (validity < entitlement->validity)
		return;
	if (validity == entitlement->validity && last_day <= entitlement->last_day)
		return;
	entitlement->validity = validity;
	entitlement->last_day = last_day;
}

/* Adds a restriction unless its code is there already. Returns false if the list is full. */
static bool
add_restriction(struct idl_entitlement *entitlement, const struct idl_restriction *restriction)
{
	for (size_t i = 0; i < entitlement->restriction_count; i++)
		if (idl_span_equal(idl_buf_span(&entitlement->restrictions[i]->code),
			    idl_buf_span(&restriction->code)))
			return true;
	if (entitlement->restriction_count == IDL_MAX_RESTRICTIONS)
		return false;
	entitlement->restrictions[entitlement->restriction_count++] = restriction;
	return true;
}

/* A code applies unless its period is known to be over, or not to have begun. */
static void
take_restrictions(struct idl_entitlements *all, struct idl_entitlement *entitlement,
	const struct idl_category_period *period)
{
	enum idl_validity validity = idl_period_validity(period, all->days);

	if (validity == IDL_EXPIRED || validity == IDL_NOT_YET_VALID)
		return;
	for (size_t i = 0; i < period->restriction_count; i++)
		if (!add_restriction(entitlement, &period->restrictions[i]))
			all->past_limit = true;
}

static void
fill_in(const struct idl_decoded *decoded, struct idl_entitlements *all, struct idl_entitlement *entitlement)
{
	const struct idl_category *category;

	for (size_t i = 0; (category = idl_decoded_category(decoded, i)) != NULL; i++) {
		bool is_own = has_name(category, idl_buf_span(entitlement->category));

		if (!is_own && !has_name(category, idl_span_text(ALL_CATEGORIES)))
			continue;
		for (size_t k = 0; k < category->period_count; k++) {
			if (is_own)
				take_dates(entitlement, &category->periods[k], all->days);
			take_restrictions(all, entitlement, &category->periods[k]);
		}
	}
}

static bool
is_new(const struct idl_entitlements *all, const struct idl_category *category)
{
	for (size_t i = 0; i < all->count; i++)
		if (has_name(category, idl_buf_span(all->items[i].category)))
			return false;
	return !has_name(category, idl_span_text(ALL_CATEGORIES));
}

int
idl_find_entitlements(const struct idl_decoded *decoded, idl_date today, struct idl_entitlements *all)
{
	const struct idl_category *category;

	*all = (struct idl_entitlements){{today, idl_dg1_date(&decoded->dg1, IDL_EXPIRY_DATE)}};
	all->validity =
		validity_between(idl_dg1_date(&decoded->dg1, IDL_ISSUE_DATE), all->days.last_day, today);
	for (size_t i = 0; (category = idl_decoded_category(decoded, i)) != NULL; i++) {
		struct idl_entitlement *entitlement;

		if (!is_new(all, category))
			continue;
		if (all->count == IDL_MAX_ENTITLEMENTS) {
			all->past_limit = true;
			break;
		}
		if ((entitlement = IDL_ARRAY_APPEND(all->items, all->count)) == NULL)
			return IDL_ERR_MEMORY;
		entitlement->category = &category->name;
		fill_in(decoded, all, entitlement);
	}
	return IDL_OK;
}

bool
idl_may_drive(const struct idl_entitlements *all, const struct idl_entitlement *entitlement)
{
	return entitlement->validity == IDL_VALID && all->validity != IDL_EXPIRED &&
		all->validity != IDL_NOT_YET_VALID;
}

void
idl_entitlements_free(struct idl_entitlements *all)
{
	IDL_ARRAY_FREE(all->items, all->count);
}
