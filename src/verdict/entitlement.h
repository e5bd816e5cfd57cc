/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a licence entitles its holder to on one day. */

#ifndef IDL_VERDICT_ENTITLEMENT_H
#define IDL_VERDICT_ENTITLEMENT_H

#include "base/limits.h"
#include "verdict/decoded.h"

/* In rising order of what it gives the holder. */
enum idl_validity {
	IDL_VALIDITY_UNKNOWN,
	IDL_NOT_YET_VALID,
	IDL_EXPIRED,
	IDL_VALID,
};

/*
 * The day on which a licence is judged, and the licence's last day. A period without an expiry date ends on
 * that last day.
 */
struct idl_days {
	idl_date today, last_day;
};

/* One category, from all the places that name it. It points into the decoded licence. */
struct idl_entitlement {
	const struct idl_buf *category;
	enum idl_validity validity; /* by its own dates, whatever those of the licence are */
	idl_date last_day;          /* 0 if that is not known */
	const struct idl_restriction *restrictions[IDL_MAX_RESTRICTIONS];
	size_t restriction_count;
};

struct idl_entitlements {
	struct idl_days days;
	enum idl_validity validity; /* of the licence */
	struct idl_entitlement *items;
	size_t count;
	bool past_limit; /* a category or a restriction is left out */
};

enum idl_validity idl_period_validity(const struct idl_category_period *period, struct idl_days days);
/* The period that stands for a category: the one in force, or else the latest. */
const struct idl_category_period *idl_main_period(const struct idl_category *category, struct idl_days days);

/* The caller frees the entitlements, also after a failure. */
int idl_find_entitlements(const struct idl_decoded *decoded, idl_date today, struct idl_entitlements *all);
/* Whether the category is in force, on a licence that is not out of date. */
bool idl_may_drive(const struct idl_entitlements *all, const struct idl_entitlement *entitlement);
void idl_entitlements_free(struct idl_entitlements *all);

#endif
