/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A report as text and as a page. Both show the same summary and tables. */

#ifndef IDL_TOOLS_RENDER_RENDER_H
#define IDL_TOOLS_RENDER_RENDER_H

#include "lds/image.h"
#include "lds/value.h"
#include "verdict/dossier.h"

/* licence.c: what a report says of its holder. */
enum render_validity {
	RENDER_UNKNOWN,
	RENDER_EARLY,
	RENDER_EXPIRED,
	RENDER_VALID,
};

/* Of a licence or a period, on the report's day. */
enum render_validity render_validity(const json_object *report, const json_object *dated);
/* Those of DG1, and then the national ones. NULL past the last. */
json_object *render_category(const json_object *report, size_t index);
/* Printable, and cut to a line's length. */
void render_add_clipped(struct idl_buf *out, struct idl_span utf8, size_t most);
void render_add_holder(struct idl_buf *out, const json_object *report);
/* Each with its meaning, where that is known. */
void render_add_restrictions(struct idl_buf *out, const json_object *period);

/* summary.c */
enum render_tone {
	RENDER_PLAIN,
	RENDER_GOOD,
	RENDER_WARNING,
	RENDER_BAD,
};

#define RENDER_MAX_LINES 10

struct render_summary {
	struct render_line {
		const char *label;
		enum render_tone tone;
		struct idl_buf text; /* printable */
	} lines[RENDER_MAX_LINES];
	size_t count;
	enum render_tone tone; /* the worst */
	const char *caveat;    /* what a clerk must not miss beside an authentic verdict, or NULL */
};

/* Free it after a failure too. */
int render_summary(const json_object *report, struct render_summary *summary);
void render_summary_free(struct render_summary *summary);
/* One sentence on the chip. */
const char *render_chip(const json_object *report);

/*
 * tables.c: an array of {"title": text, "head": [text], "rows": [[text]]}, without empty tables; NULL if
 * memory ran out. No cell has a control character.
 */
json_object *render_tables(json_object *report);

/* text.c */
int render_text(json_object *report, bool colour, struct idl_buf *out);
void render_failure(const char *cause, bool colour, struct idl_buf *out);

/* pictures.c: the images in forms that any viewer shows. */
struct render_pictures {
	struct render_picture {
		struct idl_buf file; /* empty if there is none */
		bool png;
	} portrait, signature;
};

/* Adds a finding to the report for a picture that cannot be had. */
int render_pictures(const struct idl_dossier *dossier, json_object *report, struct render_pictures *pictures);
void render_pictures_free(struct render_pictures *pictures);

/* html.c */
struct render_page {
	const struct render_pictures *pictures;
	time_t read_at; /* 0 if it is not known */
	bool reloads;
};

int render_html(json_object *report, const struct render_page *page, struct idl_buf *out);
/* One that reloads itself, and shows only our own note. */
int render_blank_page(const char *note, struct idl_buf *out);

/* png.c and confine.c */
int render_jpeg2000_as_png(const struct idl_image *image, struct idl_buf *png);
/* The same, under limits on memory and time that the system enforces. */
int render_jpeg2000_confined(const struct idl_image *image, struct idl_buf *png);

#endif
