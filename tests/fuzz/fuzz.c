/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/fuzz/fuzz.h"

#include <ftw.h>

#include <openssl/err.h>

#include "base/text.h"
#include "lds/dg1.h"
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
	QUICK "forge=clone chip=none active=none chip-info=no pace=ecdh-cam-aes128:12,ecdh-gm-aes128:12",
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

/* Returns DG12, which is never excused, if no group may be locked. */
static enum idl_file
first_lockable_group(const struct idl_dossier *dossier)
{
	if (dossier->infos.eap)
		return IDL_DG2;
	if (dossier->infos.terminal_authentication || dossier->has_trust_points)
		return IDL_DG5;
	return IDL_DG12;
}

static bool
is_required(const struct idl_dossier *dossier, enum idl_file group)
{
	if (group == IDL_DG1)
		return true;
	if (!dossier->live || !idl_dossier_lists(dossier, group))
		return false;
	return group >= IDL_DG12 || (dossier->asked & IDL_BIT(group)) != 0;
}

static void
require_groups(const struct idl_dossier *dossier)
{
	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++) {
		const struct idl_dossier_file *file = &dossier->files[group];
		struct idl_span bytes = idl_buf_span(&file->bytes);

		REQUIRE(file->state != IDL_MISMATCH);
		if (file->state == IDL_VERIFIED)
			REQUIRE(idl_sod_check(dossier->crypto, &dossier->sod, group, bytes) == IDL_OK);
		else if (is_required(dossier, group))
			REQUIRE(file->state == IDL_LOCKED && group >= first_lockable_group(dossier) &&
				group < IDL_DG12);
	}
}

void
fuzz_require_obligations(const struct idl_dossier *dossier)
{
	const struct idl_check *checks = dossier->checks;
	struct idl_span dg1;

	if (dossier->verdict == IDL_VERDICT_FAILED)
		REQUIRE(dossier->cause >= IDL_CAUSE_ALTERED && dossier->cause <= IDL_CAUSE_NON_MATCH);
	if (dossier->verdict != IDL_VERDICT_AUTHENTIC)
		return;
	REQUIRE(dossier->cause == IDL_CAUSE_NONE);
	REQUIRE(checks[IDL_CHECK_SIGNATURE].result == IDL_PASSED &&
		checks[IDL_CHECK_CHAIN].result == IDL_PASSED);
	for (size_t i = 0; i < IDL_CHECK_COUNT; i++)
		REQUIRE(checks[i].result != IDL_FAILED || i == IDL_CHECK_TERMINAL);
	require_groups(dossier);
	REQUIRE(idl_dossier_content(dossier, IDL_DG1, &dg1) && idl_dg1_is_licence(dg1));
	REQUIRE(!dossier->record.present || dossier->record.outcome.result == IDL_PASSED);
	if (dossier->live &&
		(idl_dossier_lists(dossier, IDL_DG13) || dossier->infos.has_chip_key || dossier->infos.eap))
		REQUIRE(dossier->chip == IDL_CHIP_GENUINE);
	if (dossier->live && (dossier->infos_damaged || dossier->infos.may_announce_proof))
		REQUIRE(dossier->chip == IDL_CHIP_GENUINE);
	if (dossier->live && idl_offers_pace_cam(&dossier->infos))
		REQUIRE(checks[IDL_CHECK_CHIP].result == IDL_PASSED ||
			checks[IDL_CHECK_ACTIVE].result == IDL_PASSED);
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

	if (!made) {
		REQUIRE(mkdtemp(folder) != NULL);
		REQUIRE(atexit(remove_folder) == 0);
		made = true;
	}
	return folder;
}
