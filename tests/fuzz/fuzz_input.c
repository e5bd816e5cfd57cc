/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a user types or saves: the input, dates, hex and text. */

#include "base/date.h"
#include "base/limits.h"
#include "base/text.h"
#include "lds/input.h"
#include "tests/fuzz/fuzz.h"

void
fuzz(struct idl_span input)
{
	struct idl_buf text = {0}, out = {0};
	char written[IDL_DATE_LEN];
	struct idl_input parsed;
	struct idl_why why;
	idl_date date, again;

	if (idl_input_parse(input, &parsed, &why) == IDL_OK)
		REQUIRE(parsed.string.len > 0 && parsed.string.len <= IDL_MAX_INPUT);
	idl_input_free(&parsed);
	idl_mrz_is_first_line(input);
	idl_add_saved_text(&text, input);
	if (idl_date_parse(idl_buf_text(&text), &date))
		REQUIRE(idl_date_parse(idl_date_format(date, written), &again) && again == date);
	idl_add_printable(&out, idl_buf_span(&text));
	REQUIRE(fuzz_is_printable(idl_buf_span(&out)));
	idl_add_unhex(&out, input);
	idl_add_charset(&out, "ISO-8859-6", input);
	idl_buf_free(&text);
	idl_buf_free(&out);
}
