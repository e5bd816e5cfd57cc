/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/requirements.h"

#include <string.h>
#include <strings.h>

#include "base/text.h"

#define CATEGORY "category:"
#define PLAIN_CONDITIONS IDL_WORDS("genuine", "unexpired", "revocation")

/* These are in the order of PLAIN_CONDITIONS. */
enum {
	GENUINE,
	UNEXPIRED,
	REVOCATION,
};

static bool
is_category_condition(const char *text)
{
	return strncasecmp(text, CATEGORY, strlen(CATEGORY)) == 0 && text[strlen(CATEGORY)] != '\0';
}

int
idl_requirements_parse(const char *list, struct idl_list *conditions, struct idl_why *why)
{
	struct idl_span rest = idl_span_text(list), item;
	bool more = true;

	while (more) {
		const char *text;
		int r;

		more = idl_take_until(&rest, ',', &item);
		if ((r = idl_list_add(conditions, idl_trim(item))) != IDL_OK)
			return r;
		text = idl_buf_text(&conditions->items[conditions->count - 1]);
		if (idl_find_word(PLAIN_CONDITIONS, text) < 0 && !is_category_condition(text))
			return idl_fail(why, IDL_ERR_ARGUMENT,
				"--require takes genuine, unexpired, revocation and category:NAME, not '%s'",
				text);
	}
	return IDL_OK;
}

unsigned int
idl_requirements_groups(const struct idl_list *conditions)
{
	/* National categories are in DG11. */
	for (size_t i = 0; i < conditions->count; i++)
		if (is_category_condition(idl_buf_text(&conditions->items[i])))
			return IDL_BIT(IDL_DG11);
	return 0;
}

static const char *
judge_validity(const struct idl_entitlements *entitlements)
{
	static const char *const reasons[] = {
		[IDL_VALIDITY_UNKNOWN] = "the licence has no expiry date that can be read",
		[IDL_NOT_YET_VALID] = "the licence is not yet valid",
		[IDL_EXPIRED] = "the licence has expired",
		[IDL_VALID] = NULL,
	};

	return reasons[entitlements->validity];
}

/* The name is compared with its case, because some states write national categories in lower case. */
static const char *
judge_category(const struct idl_entitlements *entitlements, const char *name)
{
	for (size_t i = 0; i < entitlements->count; i++) {
		const struct idl_entitlement *entitlement = &entitlements->items[i];

		if (!idl_span_equal(idl_buf_span(entitlement->category), idl_span_text(name)))
			continue;
		if (entitlement->validity == IDL_VALID)
			return judge_validity(entitlements);
		if (entitlement->validity == IDL_EXPIRED)
			return "the category has expired";
		return "the category is not in force";
	}
	return "the licence does not have that category";
}

const char *
idl_judge_requirement(
	const char *condition, const struct idl_dossier *dossier, const struct idl_entitlements *entitlements)
{
	const struct idl_check *revocation = &dossier->checks[IDL_CHECK_REVOCATION];

	switch (idl_find_word(PLAIN_CONDITIONS, condition)) {
	case GENUINE:
		return dossier->chip == IDL_CHIP_GENUINE ? NULL : "the chip has not proven itself";
	case UNEXPIRED:
		return judge_validity(entitlements);
	case REVOCATION:
		return revocation->result == IDL_PASSED ? NULL : revocation->reason;
	default:
		return judge_category(entitlements, condition + strlen(CATEGORY));
	}
}
