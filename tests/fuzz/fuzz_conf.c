/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool setup on any text: a second run changes nothing, and --remove gives the text back. */

#include <string.h>

#include "tests/fuzz/fuzz.h"
#include "tools/conf/edit.h"

#define MODULE "/lib/card-idl.so"
#define MARK "idl-tool setup"

void
fuzz(struct idl_span input)
{
	struct idl_buf text = {0}, again = {0};
	bool untouched = input.len == 0 || memmem(input.data, input.len, MARK, strlen(MARK)) == NULL;
	bool was_new;
	struct idl_why why;

	idl_buf_add(&text, input);
	if (conf_enable(&text, MODULE, false, &why) == IDL_OK && untouched) {
		idl_buf_add_buf(&again, &text);
		REQUIRE(conf_enable(&again, MODULE, false, &why) == IDL_OK);
		REQUIRE(idl_span_equal(idl_buf_span(&again), idl_buf_span(&text)));
		REQUIRE(conf_disable(&text, &was_new, &why) == IDL_OK &&
			idl_span_equal(idl_buf_span(&text), input));
	} else {
		conf_disable(&text, &was_new, &why);
	}
	idl_buf_free(&text);
	idl_buf_free(&again);
}
