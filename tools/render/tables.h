/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The details of a report as tables, for the text and the page alike. */

#ifndef IDL_TOOLS_RENDER_TABLES_H
#define IDL_TOOLS_RENDER_TABLES_H

#include "verdict/report.h"

#define RENDER_MAX_COLUMNS 4

enum render_table_id {
	RENDER_LICENCE_TABLE,
	RENDER_CATEGORIES_TABLE,
	RENDER_CHECKS_TABLE,
	RENDER_FILES_TABLE,
	RENDER_WARNINGS_TABLE,
	RENDER_TABLE_COUNT,
};

struct render_table {
	const char *title;
	size_t columns;
	bool has_head;         /* the first row names the columns */
	struct idl_list cells; /* row by row; none in a table that is to be left out */
};

struct render_tables {
	struct render_table of[RENDER_TABLE_COUNT];
};

/* Call render_tables_free() after a failure too. */
int render_tables(const struct idl_report *report, struct render_tables *tables);
void render_tables_free(struct render_tables *tables);

#endif
