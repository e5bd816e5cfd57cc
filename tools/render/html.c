/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* One page that needs no other file. Its policy lets it load nothing and run nothing. */

#include "crypto/pem.h"
#include "tools/render/render.h"

static const char head[] =
	"<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
	"<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; img-src data:; style-src 'unsafe-inline'\">\n"
	"<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
	"<title>Driving licence report</title>\n<style>\n"
	"body { font: 15px/1.45 system-ui, sans-serif; color: #1c2127; max-width: 56rem; margin: 1.5rem auto; padding: 0 1rem; }\n"
	"header { border-left: .5rem solid; border-radius: .3rem; padding: .7rem 1rem; }\n"
	"header h1, header p { margin: .1rem 0; }\n"
	"header.authentic { border-color: #1a7f37; background: #e6f6ea; }\n"
	"header.unverified { border-color: #9a6700; background: #fff6dd; }\n"
	"header.failed { border-color: #c21f2b; background: #fdebec; }\n"
	"h1::first-letter, h2::first-letter { text-transform: uppercase; }\n"
	"h2 { font-size: 1.05rem; margin: 1.4rem 0 .3rem; }\n"
	"aside { float: right; width: 12rem; margin: 1.6rem 0 0 1.5rem; }\n"
	"aside img { display: block; width: 100%; margin-bottom: .5rem; border: 1px solid #d0d7de; }\n"
	"section { overflow: hidden; }\n"
	"section + section { clear: both; }\n"
	"table { border-collapse: collapse; width: 100%; }\n"
	"th, td { text-align: left; vertical-align: top; padding: .2rem 1rem .2rem 0; border-top: 1px solid #e4e8ec; }\n"
	"th, td:first-child:not(:last-child) { color: #57606a; font-weight: normal; white-space: nowrap; }\n"
	"td:last-child { overflow-wrap: anywhere; }\n"
	"td.passed, td.verified { color: #1a7f37; }\n"
	"td.failed, td.mismatch { color: #c21f2b; font-weight: bold; }\n"
	"footer { color: #57606a; margin: 1.4rem 0; }\n"
	"</style>\n</head>\n<body>\n";

static void
add_escaped(struct idl_buf *out, struct idl_span text)
{
	for (size_t i = 0; i < text.len; i++) {
		uint8_t c = text.data[i];

		if (c == '<' || c == '>' || c == '&' || c == '"' || c == '\'')
			idl_buf_printf(out, "&#%u;", c);
		else
			idl_buf_add_uint(out, c, 1);
	}
}

static void
add_between(struct idl_buf *out, const char *before, json_object *value, const char *after)
{
	idl_buf_add_text(out, before);
	add_escaped(out, idl_value_text(value));
	idl_buf_add_text(out, after);
}

static void
add_image(struct idl_buf *out, const struct idl_dossier *dossier, enum idl_file group, const char *name)
{
	struct idl_buf png = {0};
	struct idl_image image;

	if (!idl_dossier_image(dossier, group, &image))
		return;
	if (!image.within_limits ||
		(image.format != IDL_IMAGE_JPEG && render_jpeg2000_confined(&image, &png) != IDL_OK)) {
		idl_buf_printf(out,
			"<p>%s: the image is damaged, of an unknown format or past the limits.</p>\n", name);
	} else {
		idl_buf_printf(out, "<img alt=\"%s\" src=\"data:image/%s;base64,", name,
			png.len > 0 ? "png" : "jpeg");
		idl_add_base64(out, png.len > 0 ? idl_buf_span(&png) : image.bytes);
		idl_buf_add_text(out, "\">\n");
	}
	idl_buf_free(&png);
}

/* Only the results of checks and files are coloured, so that no text from a card can look like one. */
static void
add_table(struct idl_buf *out, json_object *table)
{
	struct idl_span title = idl_value_text(idl_member(table, "title"));
	bool has_results = idl_span_equal(title, idl_span_text("Checks")) ||
		idl_span_equal(title, idl_span_text("Files"));
	json_object *columns = idl_member(table, "head"), *rows = idl_member(table, "rows");

	add_between(out, "<section>\n<h2>", idl_member(table, "title"), "</h2>\n<table>\n");
	for (size_t i = 0; i < idl_array_len(columns); i++)
		add_between(out, i == 0 ? "<tr><th>" : "<th>", json_object_array_get_idx(columns, i),
			i + 1 < idl_array_len(columns) ? "</th>" : "</th></tr>\n");
	for (size_t i = 0; i < idl_array_len(rows); i++) {
		json_object *row = json_object_array_get_idx(rows, i);

		idl_buf_add_text(out, "<tr>");
		for (size_t k = 0; k < idl_array_len(row); k++) {
			json_object *cell = json_object_array_get_idx(row, k);

			if (has_results && k == 1)
				add_between(out, "<td class=\"", cell, "\">");
			add_between(out, has_results && k == 1 ? "" : "<td>", cell, "</td>");
		}
		idl_buf_add_text(out, "</tr>\n");
	}
	idl_buf_add_text(out, "</table>\n</section>\n");
}

int
render_html(json_object *report, const struct idl_dossier *dossier, struct idl_buf *out)
{
	json_object *tables = render_tables(report), *access = idl_member(report, "access");

	if (tables == NULL)
		return IDL_ERR_MEMORY;
	idl_buf_add_text(out, head);
	add_between(out, "<header class=\"", idl_member(report, "verdict"), "\">\n");
	add_between(out, "<h1>", idl_member(report, "verdict"), "</h1>\n");
	add_between(out, "<p>Data: ", idl_member(report, "reason"), "</p>\n");
	idl_buf_printf(out, "<p>Chip %s</p>\n</header>\n<aside>\n", render_chip(report));
	if (dossier != NULL) {
		add_image(out, dossier, idl_dossier_portrait_group(dossier), "Portrait");
		add_image(out, dossier, IDL_DG5, "Signature");
	}
	idl_buf_add_text(out, "</aside>\n");
	for (size_t i = 0; i < idl_array_len(tables); i++)
		add_table(out, json_object_array_get_idx(tables, i));
	add_between(out, "<footer>Read from the ", idl_member(report, "source"), "");
	if (idl_value_text(idl_member(access, "suite")).len > 0) {
		add_between(out, " with ", idl_member(access, "protocol"), "");
		add_between(out, " (", idl_member(access, "suite"), ")");
	}
	add_between(out, ", and judged as on ", idl_member(report, "date"),
		" by opensc-idl " PACKAGE_VERSION ".</footer>\n</body>\n</html>\n");
	json_object_put(tables);
	return idl_buf_status(out);
}
