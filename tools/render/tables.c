/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/render/tables.h"

#include <ctype.h>

#include "base/text.h"
#include "tools/render/card_text.h"

struct builder {
	struct render_table *table;
	struct idl_buf cell;
	bool failed;
};

static void
end_cell(struct builder *builder)
{
	if (builder->cell.failed ||
		idl_list_add(&builder->table->cells, idl_buf_span(&builder->cell)) != IDL_OK)
		builder->failed = true;
	idl_buf_free(&builder->cell);
}

static void
add_cell(struct builder *builder, const char *text)
{
	render_add_card_text(&builder->cell, idl_span_text(text));
	end_cell(builder);
}

/* The head is NULL for a table without one. */
static void
start_table(struct builder *builder, struct render_table *table, const char *title, size_t columns,
	const char *const *head)
{
	*table = (struct render_table){title, columns, head != NULL};
	builder->table = table;
	for (size_t i = 0; head != NULL && i < columns; i++)
		add_cell(builder, head[i]);
}

/* Adds a key as a label: "family_name" becomes "Family name". */
static void
add_label(struct builder *builder, const char *prefix, const char *key)
{
	struct idl_buf *cell = &builder->cell;

	idl_buf_add_text(cell, prefix);
	render_add_card_text(cell, idl_span_text(key));
	for (size_t i = 0; i < cell->len; i++)
		if (cell->data[i] == '_')
			cell->data[i] = ' ';
	if (cell->len > 0)
		cell->data[0] = (uint8_t)toupper(cell->data[0]);
	end_cell(builder);
}

static void
add_row(struct builder *builder, const char *label, const char *text)
{
	add_cell(builder, label);
	add_cell(builder, text);
}

static void
add_fields(struct builder *builder, const struct idl_fields *fields)
{
	for (size_t i = 0; i < fields->count; i++) {
		const struct idl_field_value *field = &fields->items[i];

		add_label(builder, field->type == IDL_VALUE_UNKNOWN ? "unknown " : "", field->key);
		if (field->type == IDL_VALUE_DATE)
			render_add_date(&builder->cell, field->number);
		else if (field->type == IDL_VALUE_NUMBER)
			idl_buf_printf(&builder->cell, "%u", (unsigned int)field->number);
		else
			render_add_card_text(&builder->cell, idl_buf_span(&field->text));
		end_cell(builder);
	}
}

static void
add_domestic(struct builder *builder, const struct idl_domestic_value *field)
{
	if (field->label != NULL) {
		add_label(builder, "", field->label);
	} else {
		idl_buf_printf(&builder->cell, "DG11 field %02X", (unsigned int)field->tag);
		end_cell(builder);
	}
	if (field->masked)
		idl_buf_add_text(&builder->cell, IDL_MASK);
	else
		render_add_card_text(
			&builder->cell, idl_buf_span(field->has_text ? &field->text : &field->hex));
	end_cell(builder);
}

static void
add_licence(struct builder *builder, const struct idl_report *report)
{
	const struct idl_decoded *licence = &report->licence;

	add_fields(builder, &licence->dg1.fields);
	if (report->entitlements.days.last_day != 0)
		add_row(builder, "Expired", report->entitlements.validity == IDL_EXPIRED ? "yes" : "no");
	if ((licence->groups & IDL_BIT(IDL_DG1)) != 0)
		add_row(builder, "Encoding", licence->dg1.is_eu ? "EU" : "ISO");
	add_fields(builder, &licence->holder);
	add_fields(builder, &licence->authority);
	if ((licence->groups & IDL_BIT(IDL_DG11)) != 0 && licence->profile != NULL)
		add_row(builder, "Profile", licence->profile->name);
	for (size_t i = 0; i < licence->domestic.count; i++)
		if (!licence->domestic.items[i].is_categories)
			add_domestic(builder, &licence->domestic.items[i]);
}

static void
add_periods(struct builder *builder, const struct idl_category *category, struct idl_days days)
{
	for (size_t i = 0; i < category->period_count; i++) {
		const struct idl_category_period *period = &category->periods[i];

		render_add_category(&builder->cell, &category->name);
		end_cell(builder);
		render_add_date(&builder->cell, period->issue_date);
		end_cell(builder);
		render_add_date(&builder->cell, period->expiry_date);
		if (idl_period_validity(period, days) == IDL_EXPIRED)
			idl_buf_add_text(&builder->cell, " (past)");
		end_cell(builder);
		for (size_t k = 0; k < period->restriction_count; k++) {
			if (k > 0)
				idl_buf_add_text(&builder->cell, "; ");
			render_add_restriction(&builder->cell, &period->restrictions[k]);
		}
		end_cell(builder);
	}
}

static void
add_checks(struct builder *builder, const struct idl_dossier *dossier)
{
	for (enum idl_check_id id = 0; id < IDL_CHECK_COUNT; id++) {
		add_label(builder, "", idl_check_name(id));
		add_cell(builder, idl_result_name(dossier->checks[id].result));
		add_cell(builder, dossier->checks[id].reason);
	}
}

static void
add_files(struct builder *builder, const struct idl_report *report)
{
	for (size_t i = 0; i < report->file_count; i++) {
		add_row(builder, idl_files[report->files[i].id].name,
			idl_file_state_name(report->files[i].state));
		idl_buf_printf(&builder->cell, "%zu", report->files[i].size);
		end_cell(builder);
	}
}

/*
 * Most problems of decoding are findings too, and are shown once. Those that depend on the issuer's profile
 * are not findings, and are added after them.
 */
static void
add_warnings(struct builder *builder, const struct idl_report *report)
{
	const struct idl_list *findings = &report->findings.texts,
			      *problems = &report->licence.problems.texts;

	for (size_t i = 0; i < findings->count; i++)
		add_cell(builder, idl_buf_text(&findings->items[i]));
	for (size_t i = 0; i < problems->count; i++)
		if (idl_list_find(findings, idl_buf_span(&problems->items[i])) == findings->count)
			add_cell(builder, idl_buf_text(&problems->items[i]));
}

int
render_tables(const struct idl_report *report, struct render_tables *tables)
{
	const struct idl_category *category;
	struct builder builder = {0};

	*tables = (struct render_tables){0};
	start_table(&builder, &tables->of[RENDER_LICENCE_TABLE], "Licence", 2, NULL);
	add_licence(&builder, report);
	if (idl_decoded_category(&report->licence, 0) != NULL)
		start_table(&builder, &tables->of[RENDER_CATEGORIES_TABLE], "Categories", 4,
			IDL_WORDS("Category", "From", "Until", "Restrictions"));
	for (size_t i = 0; (category = idl_decoded_category(&report->licence, i)) != NULL; i++)
		add_periods(&builder, category, report->entitlements.days);
	start_table(&builder, &tables->of[RENDER_CHECKS_TABLE], "Checks", 3, NULL);
	add_checks(&builder, report->dossier);
	start_table(
		&builder, &tables->of[RENDER_FILES_TABLE], "Files", 3, IDL_WORDS("File", "State", "Bytes"));
	add_files(&builder, report);
	start_table(&builder, &tables->of[RENDER_WARNINGS_TABLE], "Warnings", 1, NULL);
	add_warnings(&builder, report);
	return builder.failed ? IDL_ERR_MEMORY : IDL_OK;
}

void
render_tables_free(struct render_tables *tables)
{
	for (size_t i = 0; i < IDL_COUNT(tables->of); i++)
		idl_list_free(&tables->of[i].cells);
}
