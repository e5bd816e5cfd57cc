/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Any file under a valid signature, through the decoders and into every form of output. */

#include <string.h>

#include <json.h>

#include "base/text.h"
#include "lds/eap.h"
#include "licence/settings.h"
#include "tests/fuzz/fuzz.h"
#include "tools/render/card_text.h"
#include "tools/render/flow.h"
#include "tools/render/html.h"
#include "tools/render/text.h"
#include "verdict/crosscheck.h"
#include "verdict/json.h"

#define WIDTH 40

/* The only control characters are our isolates, and each ends on the line where it starts. */
static void
check_line(struct idl_span line)
{
	bool isolated = false;
	uint32_t c;

	REQUIRE(render_width_of(line) <= WIDTH);
	while (idl_take_utf8(&line, &c)) {
		if (!idl_is_control(c))
			continue;
		REQUIRE(c == (isolated ? RENDER_ISOLATE_END : RENDER_ISOLATE_START));
		isolated = !isolated;
	}
	REQUIRE(line.len == 0 && !isolated);
}

static void
check_outputs(const struct idl_report *report)
{
	struct idl_buf json = {0}, text = {0}, html = {0};
	struct idl_span rest, line;
	json_object *again;

	REQUIRE(idl_report_serialize(report, idl_put_report, &json) == IDL_OK &&
		fuzz_is_printable(idl_buf_span(&json)));
	REQUIRE((again = json_tokener_parse(idl_buf_text(&json))) != NULL);
	REQUIRE(render_text(report, (struct render_terminal){WIDTH}, &text) == IDL_OK);
	for (rest = idl_buf_span(&text); idl_take_until(&rest, '\n', &line);)
		check_line(line);
	REQUIRE(render_html(report, &(struct render_pictures){0}, false, &html) == IDL_OK &&
		fuzz_is_printable(idl_buf_span(&html)) && strstr(idl_buf_text(&html), "<script") == NULL);
	json_object_put(again);
	idl_buf_free(&json);
	idl_buf_free(&text);
	idl_buf_free(&html);
}

void
fuzz(struct idl_span input)
{
	struct idl_eap_info eap;
	static struct idl_profile profile = {.name = "fuzzed",
		.domestic = {{{0x5f01, "Text", "UTF-8"}, {0x7f10, "Arabic", "ISO-8859-6"},
				     {0x5f68, "Number", "", true}},
			3}};
	static struct idl_dossier dossier;
	const struct idl_profiles profiles = {&profile, 1, &profile};
	const struct idl_settings settings = {.show_sensitive = fuzz_number(&input, 1) % 2 == 1};
	enum idl_file file = fuzz_number(&input, 1) % IDL_FILE_COUNT;
	struct idl_input typed;
	struct idl_why why;
	struct idl_report report;

	idl_dossier_init(&dossier, fuzz_crypto(), false);
	dossier.sod.groups = IDL_BIT(file) & IDL_ALL_GROUPS;
	dossier.files[file].state = IDL_VERIFIED;
	idl_buf_add(&dossier.files[file].bytes, input);
	REQUIRE(idl_input_parse(idl_span_text("1INPUT"), &typed, &why) == IDL_OK);
	idl_check_non_match(&dossier, &typed);
	idl_com_eap(idl_buf_span(&dossier.files[IDL_EF_COM].bytes), &eap);
	REQUIRE(eap.roots.count <= 2 && eap.cipher <= IDL_AES256 && (eap.groups & ~IDL_ALL_GROUPS) == 0);
	REQUIRE(idl_report_make(&dossier,
			(struct idl_report_request){idl_settings_view(&settings, &profiles)},
			&report) == IDL_OK);
	check_outputs(&report);
	idl_report_free(&report);
	idl_input_free(&typed);
	idl_dossier_free(&dossier);
}
