/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "base/text.h"
#include "tools/render/render.h"

#define LABEL_LEN 64

struct tables {
	struct idl_values values;
	json_object *list, *table, *row;
	const char *title;
	const char *const *head;
};

static void
start_table(struct tables *t, const char *title, const char *const *head)
{
	t->title = title;
	t->head = head;
	t->table = NULL;
}

/* A table comes to be with its first row. */
static void
start_row(struct tables *t)
{
	if (t->table == NULL) {
		json_object *head;

		t->table = idl_put_object(&t->values, t->list, NULL);
		idl_put_text(&t->values, t->table, "title", t->title);
		head = idl_put_array(&t->values, t->table, "head");
		for (size_t i = 0; t->head != NULL && t->head[i] != NULL; i++)
			idl_put_text(&t->values, head, NULL, t->head[i]);
		idl_put_array(&t->values, t->table, "rows");
	}
	t->row = idl_put_array(&t->values, idl_member(t->table, "rows"), NULL);
}

/* An array becomes its items with commas between. */
static void
add_cell(struct tables *t, json_object *value)
{
	struct idl_buf text = {0};

	if (json_object_is_type(value, json_type_boolean))
		idl_buf_add_text(&text, json_object_get_boolean(value) ? "yes" : "no");
	else if (!json_object_is_type(value, json_type_array))
		idl_add_printable(&text, idl_value_text(value));
	for (size_t i = 0; i < idl_array_len(value); i++) {
		idl_buf_add_text(&text, i > 0 ? ", " : "");
		idl_add_printable(&text, idl_value_text(idl_item(value, i)));
	}
	idl_put_buf(&t->values, t->row, NULL, &text);
}

static void
start_labelled_row(struct tables *t, const char *prefix, const char *key)
{
	char label[LABEL_LEN];

	snprintf(label, sizeof(label), "%s%s", prefix, key);
	label[0] = (char)toupper((unsigned char)label[0]);
	for (char *gap = label; (gap = strchr(gap, '_')) != NULL;)
		*gap = ' ';
	start_row(t);
	idl_put_text(&t->values, t->row, NULL, label);
}

/* NOLINTBEGIN(misc-no-recursion): a report has few levels */
static void
add_fields(struct tables *t, json_object *object, const char *prefix)
{
	if (object == NULL)
		return;
	json_object_object_foreach(object, key, value)
	{
		if (json_object_is_type(value, json_type_object)) {
			add_fields(t, value, strcmp(key, "unknown") == 0 ? "unknown " : "");
		} else if (!json_object_is_type(value, json_type_array)) {
			start_labelled_row(t, prefix, key);
			add_cell(t, value);
		}
	}
}
/* NOLINTEND(misc-no-recursion) */

static void
add_members(struct tables *t, json_object *object, const char *const *keys)
{
	for (size_t i = 0; keys[i] != NULL; i++)
		add_cell(t, idl_member(object, keys[i]));
}

static void
add_domestic(struct tables *t, json_object *list)
{
	for (size_t i = 0; i < idl_array_len(list); i++) {
		json_object *field = idl_item(list, i), *label = idl_member(field, "label");

		if (idl_member(field, "categories") != NULL)
			continue;
		start_labelled_row(t, label != NULL ? "" : "DG11 field ",
			(const char *)idl_value_text(label != NULL ? label : idl_member(field, "tag")).data);
		add_cell(t, idl_member(field, idl_member(field, "value") != NULL ? "value" : "hex"));
	}
}

static void
add_periods(struct tables *t, const json_object *report, const json_object *category)
{
	const json_object *periods = idl_member(category, "periods");

	for (size_t i = 0; i < idl_array_len(periods); i++) {
		const json_object *period = idl_item(periods, i);
		struct idl_buf restrictions = {0};

		start_row(t);
		add_cell(t, idl_member(category, "category"));
		add_cell(t, idl_member(period, "issue_date"));
		idl_put_format(&t->values, t->row, NULL, "%s%s", idl_member_text(period, "expiry_date"),
			render_validity(report, period) == RENDER_EXPIRED ? " (past)" : "");
		render_add_restrictions(&restrictions, period);
		idl_put_buf(&t->values, t->row, NULL, &restrictions);
	}
}

static void
add_named_rows(struct tables *t, json_object *object, const char *const *keys)
{
	if (object == NULL)
		return;
	json_object_object_foreach(object, key, value)
	{
		start_labelled_row(t, "", key);
		add_members(t, value, keys);
	}
}

static void
add_lines(struct tables *t, json_object *list)
{
	for (size_t i = 0; i < idl_array_len(list); i++) {
		start_row(t);
		add_cell(t, idl_item(list, i));
	}
}

json_object *
render_tables(json_object *report)
{
	json_object *licence = idl_member(report, "licence"), *category;
	struct tables t = {.list = json_object_new_array()};

	start_table(&t, "Licence", NULL);
	add_fields(&t, licence, "");
	add_domestic(&t, idl_member(licence, "domestic"));
	start_table(&t, "Categories", IDL_WORDS("Category", "From", "Until", "Restrictions"));
	for (size_t i = 0; (category = render_category(report, i)) != NULL; i++)
		add_periods(&t, report, category);
	start_table(&t, "Checks", NULL);
	add_named_rows(&t, idl_member(report, "checks"), IDL_WORDS("result", "reason"));
	start_table(&t, "Files", IDL_WORDS("File", "State", "Bytes"));
	add_named_rows(&t, idl_member(report, "files"), IDL_WORDS("state", "size"));
	start_table(&t, "Warnings", NULL);
	add_lines(&t, idl_member(report, "warnings"));
	add_lines(&t, idl_member(licence, "problems"));
	add_lines(&t, idl_member(idl_member(report, "groups"), "problems"));
	if (!t.values.failed)
		return t.list;
	json_object_put(t.list);
	return NULL;
}
