/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* SecurityInfos, public keys, domain parameters and the forms of a chip's signature. */

#include "crypto/group.h"
#include "protocols/active_auth.h"
#include "protocols/pace_choice.h"
#include "tests/fuzz/fuzz.h"

static void
use_infos(const struct idl_security_infos *infos)
{
	struct idl_pace_choices choices;

	REQUIRE(idl_pace_choose(fuzz_crypto(), infos, (struct idl_pace_needs){.room = IDL_EXTENDED_DATA},
			&choices) == IDL_OK);
	for (size_t i = 0; i < choices.count; i++)
		REQUIRE(choices.best[i].domain->ec == choices.best[i].suite.ec);
	for (size_t i = 0; i < infos->count; i++) {
		struct idl_group *group = NULL;
		struct idl_span element;

		if (infos->entries[i].kind >= IDL_INFO_CHIP_KEY &&
			idl_group_from_key(fuzz_crypto(), infos->entries[i].value, &group, &element) ==
				IDL_OK)
			REQUIRE(idl_group_check(group, element) == IDL_OK);
		idl_group_free(&group);
	}
}

void
fuzz(struct idl_span input)
{
	static struct idl_security_infos infos;
	struct idl_span response = fuzz_part(&input), challenge = idl_span_text("8 bytes!");
	struct idl_chip_signature signature = {0};
	struct idl_public_key key = {0};
	enum idl_hash hash;

	if (idl_security_infos_parse(input, &infos) == IDL_OK)
		use_infos(&infos);
	if (idl_public_key_parse(fuzz_crypto(), input, &key) == IDL_OK)
		idl_active_auth_verify(fuzz_crypto(), &key, IDL_HASH_NONE, challenge, response, &signature);
	if (idl_iso9796_verify(fuzz_crypto(), response, challenge, &hash) == IDL_OK)
		REQUIRE(idl_iso9796_verify(fuzz_crypto(), response, idl_span_text("8 others"), &hash) !=
			IDL_OK);
	idl_public_key_free(&key);
	idl_buf_free(&signature.bytes);
}
