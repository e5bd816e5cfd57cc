/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/fuzz/fuzz.h"

#include <ftw.h>

#include <openssl/err.h>

#include "base/text.h"
#include "sim/issue/issue.h"

#define QUICK \
	"pace=ecdh-gm-aes128:12 chip=ecdh-aes128:12 active=ecdsa-sha256:12 pki=ecdsa-sha256:12 groups=1,11,12 "

static const char *const kinds[FUZZ_CARDS] = {
	QUICK "terminal=ecdsa-sha256:12 terminal-chain=link",
	QUICK "access=bap encoding=iso chip=ecdh-3des:12 active=rsa-sha1:1024 reference=element",
	QUICK "access=bap mrz=2 chip=none active=rsa-sha256:2048 long-answer=61xx",
	QUICK "pace=ecdh-cam-aes256:12 extended=declared groups=1,2,3,4,5",
	QUICK "pace=dh-im-3des:0,ecdh-im-aes192:12 pace-parameters=explicit chip=dh-aes128:0 hidden=yes",
	QUICK "access=none chip=none sfi=6a82 end-of-file=6c eap=yes",
	QUICK "forge=clone",
};

static char folder[] = P_tmpdir "/idl-fuzz-XXXXXX";

int
LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	fuzz(idl_span(data, size));
	ERR_clear_error();
	return 0;
}

const struct idl_crypto *
fuzz_crypto(void)
{
	static struct idl_crypto crypto;

	REQUIRE(idl_crypto_open(&crypto) == IDL_OK);
	return &crypto;
}

uint32_t
fuzz_number(struct idl_span *input, size_t width)
{
	uint32_t number = 0;

	if (!idl_take_uint(input, width, &number))
		*input = IDL_EMPTY;
	return number;
}

struct idl_span
fuzz_part(struct idl_span *input)
{
	size_t len = fuzz_number(input, 2);
	struct idl_span part = idl_span_first(*input, len);

	idl_skip(input, part.len);
	return part;
}

bool
fuzz_is_printable(struct idl_span text)
{
	uint32_t character;

	while (text.len > 0)
		if (!idl_take_utf8(&text, &character) || (idl_is_control(character) && character != '\n'))
			return false;
	return true;
}

const struct sim_card *
fuzz_card(uint32_t number)
{
	static struct sim_card cards[FUZZ_CARDS];
	struct sim_card *card = &cards[number % FUZZ_CARDS];
	char path[sizeof(folder) + 2];
	struct idl_why why;

	if (card->names.count == 0) {
		sim_card_init(card);
		REQUIRE(sim_switches_set_all(
				&card->switches, idl_span_text(kinds[card - cards]), ' ', &why) == IDL_OK);
		snprintf(path, sizeof(path), "%s/%u", fuzz_folder(), number % FUZZ_CARDS);
		REQUIRE(sim_issue(fuzz_crypto(), card, &why) == IDL_OK &&
			sim_card_save(card, path, &why) == IDL_OK);
	}
	return card;
}

static int
remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
	(void)status;
	(void)kind;
	(void)place;
	return remove(path);
}

static void
remove_folder(void)
{
	nftw(folder, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

const char *
fuzz_folder(void)
{
	static bool made;

	if (!made)
		REQUIRE(made = mkdtemp(folder) != NULL && atexit(remove_folder) == 0);
	return folder;
}
