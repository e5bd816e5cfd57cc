/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/require.h"

#include <string.h>

#include "base/text.h"
#include "tools/render/render.h"

#define CATEGORY "category:"
#define PLAIN_CONDITIONS IDL_WORDS("genuine", "unexpired", "revocation")

enum {
	GENUINE,
	UNEXPIRED,
	REVOCATION
};

int
require_parse(const char *list, struct idl_list *conditions, struct idl_why *why)
{
	struct idl_span rest = idl_span_text(list), item;
	bool more = true;
	int r = IDL_OK;

	while (more && r == IDL_OK) {
		const char *text;

		more = idl_take_until(&rest, ',', &item);
		if ((r = idl_list_add(conditions, idl_trim(item))) != IDL_OK)
			break;
		text = idl_buf_text(&conditions->items[conditions->count - 1]);
		if (idl_find_word(PLAIN_CONDITIONS, text) < 0 &&
			(strncasecmp(text, CATEGORY, strlen(CATEGORY)) != 0 ||
				text[strlen(CATEGORY)] == '\0'))
			r = idl_fail(why, IDL_ERR_ARGUMENT,
				"--require takes genuine, unexpired, revocation and category:NAME, not '%s'",
				text);
	}
	return r;
}

/* These return why a condition is not met, or NULL. */
static const char *
judge_validity(const json_object *report)
{
	static const char *const reasons[] = {
		[RENDER_UNKNOWN] = "the licence has no expiry date that can be read",
		[RENDER_EARLY] = "the licence is not yet valid",
		[RENDER_EXPIRED] = "the licence has expired",
		[RENDER_VALID] = NULL,
	};

	return reasons[render_validity(report, idl_member(report, "licence"))];
}

/* Case counts: some states write national categories in small letters. */
static const char *
judge_category(const json_object *report, const char *name)
{
	const char *reason = "the licence does not have that category";
	const json_object *category;

	for (size_t i = 0; (category = render_category(report, i)) != NULL; i++) {
		if (!idl_member_is(category, "category", name))
			continue;
		if (idl_member_is(category, "in_force", "true"))
			return judge_validity(report);
		reason = idl_member_is(category, "expired", "true") ? "the category has expired"
								    : "the category is not in force";
	}
	return reason;
}

static const char *
judge(const json_object *report, const char *condition)
{
	const json_object *revocation = idl_member(idl_member(report, "checks"), "revocation");

	switch (idl_find_word(PLAIN_CONDITIONS, condition)) {
	case GENUINE:
		return idl_member_is(report, "chip", "genuine") ? NULL : "the chip has not proven itself";
	case UNEXPIRED:
		return judge_validity(report);
	case REVOCATION:
		return idl_member_is(revocation, "result", "passed") ? NULL
								     : idl_member_text(revocation, "reason");
	default:
		return judge_category(report, condition + strlen(CATEGORY));
	}
}

void
require_judge(
	const struct idl_list *conditions, json_object *report, struct idl_values *values, json_object *unmet)
{
	for (size_t i = 0; i < conditions->count; i++) {
		const char *condition = idl_buf_text(&conditions->items[i]),
			   *reason = judge(report, condition);
		json_object *entry = reason != NULL ? idl_put_object(values, unmet, NULL) : NULL;

		if (entry != NULL) {
			idl_put_text(values, entry, "condition", condition);
			idl_put_text(values, entry, "reason", reason);
		}
	}
}
