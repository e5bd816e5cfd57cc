/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Issuer profiles and settings, as OpenSC's parser hands them over. */

#include "base/file.h"
#include "base/text.h"
#include "drivers/common/config.h"
#include "tests/fuzz/fuzz.h"
#include "tools/library.h"

void
fuzz(struct idl_span input)
{
	struct idl_buf path = {0}, text = {0};
	struct idl_config settings = {0}, profiles = {0};
	scconf_context *parsed = NULL;
	struct idl_why why;

	REQUIRE(library_load(&why) == IDL_OK);
	idl_buf_add(&text, input);
	if (idl_config_parse("fuzzed", idl_buf_text(&text), &parsed, &why) == IDL_OK)
		idl_config_read_settings(&settings, parsed->root, IDL_WORDS("default", "other"), &why);
	idl_buf_printf(&path, "%s/fuzzed.conf", fuzz_folder());
	remove(idl_buf_text(&path));
	REQUIRE(idl_file_create_in(fuzz_folder(), "fuzzed.conf", input, &why) == IDL_OK);
	REQUIRE(idl_settings_set(&profiles.settings, "profile_folder", fuzz_folder(), &why) == IDL_OK);
	if (idl_config_read_profiles(&profiles, &why) == IDL_OK)
		REQUIRE(profiles.profiles.count > 0);
	scconf_free(parsed);
	idl_config_free(&settings);
	idl_config_free(&profiles);
	idl_buf_free(&path);
	idl_buf_free(&text);
}
