/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What is kept of a card that leaves the reader, and what is learnt from the command at which it left. */

#include <string.h>

#include "licence/resume.h"
#include "tests/unit/support.h"

static const struct kept {
	const char *name;
	const char *header;
	size_t content; /* the bytes that follow the header */
	enum idl_file file;
	bool has_key;
	size_t restored;
} kept[] = {
	{"a whole group", "6710", 16, IDL_DG5, false, 18},
	{"the start of a group", "67820400", 16, IDL_DG5, false, 20},
	{"DG1 of a chip with a key", "6110", 16, IDL_DG1, true, 18},
	{"DG1 of a chip without one", "6110", 16, IDL_DG1, false, 0},
	{"EF.SOD of a chip with a key, but for its end", "77820100", 256, IDL_EF_SOD, true, 132},
	{"EF.SOD of a chip without one", "77820100", 256, IDL_EF_SOD, false, 0},
	{"too little to tell the size", "678204", 0, IDL_DG5, true, 0},
	{"a malformed header", "6785", 16, IDL_DG5, true, 0},
	{"nothing", "", 0, IDL_DG5, true, 0},
};

static void
restores(void **state)
{
	const struct kept *row = *state;
	struct idl_resume resume = {.has_key = row->has_key};
	struct idl_transfer transfer;
	struct idl_buf bytes = {0};
	uint64_t seed = 1;

	idl_buf_add(&bytes, hex(row->header));
	idl_buf_add(&bytes, random_bytes(&seed, row->content));
	idl_resume_save(&resume, row->file, idl_buf_span(&bytes));
	idl_transfer_init(&transfer, &idl_files[row->file], false, IDL_NEED_REQUIRED);
	idl_resume_restore(&resume, row->file, &transfer);
	assert_buf_equal(&transfer.bytes, idl_span_first(keep(&bytes), row->restored));
	assert_int_equal(idl_resume_has_restored(&resume, row->file), row->restored > 0);
	assert_false(idl_resume_has_restored(NULL, row->file));
	idl_transfer_free(&transfer);
	idl_resume_free(&resume);
}

static const struct next_card {
	const char *name, *sod;
	bool is_same;
} next_cards[] = {
	{"the same", "770101", true},
	{"another", "770102", false},
	{"none", "", false},
};

static void
keeps_the_files_only_for_the_same_sod(void **state)
{
	const struct next_card *row = *state;
	struct idl_resume resume = {.restored = IDL_BIT(IDL_EF_SOD)};

	idl_resume_save(&resume, IDL_EF_SOD, hex("770101"));
	idl_resume_save(&resume, IDL_DG5, hex("6700"));
	assert_int_equal(idl_resume_check_sod(&resume, hex(row->sod)), row->is_same);
	assert_int_equal(idl_resume_has_same_sod(&resume), row->is_same);
	assert_int_equal(idl_resume_size(&resume), row->is_same ? 5 : 0);
	assert_false(idl_resume_has_same_sod(NULL));
	idl_resume_free(&resume);
}

static const struct confirmation {
	const char *name;
	struct idl_resume resume;
	bool hashes_match, chip_is_proven, is_confirmed;
} confirmations[] = {
	{"nothing was restored", {.has_key = true}, false, false, true},
	{"the hashes match, and there is no key", {.restored = IDL_BIT(IDL_DG5)}, true, false, true},
	{"a hash differs", {.restored = IDL_BIT(IDL_DG5)}, false, true, false},
	{"the chip has proven its key", {.restored = IDL_BIT(IDL_DG5), .has_key = true}, true, true, true},
	{"it has not", {.restored = IDL_BIT(IDL_DG5), .has_key = true}, true, false, false},
};

static void
confirms_restored_bytes(void **state)
{
	const struct confirmation *row = *state;
	struct idl_dossier dossier = {.live = true, .chip_key_proven = row->chip_is_proven};

	dossier.checks[IDL_CHECK_HASHES].result = row->hashes_match ? IDL_PASSED : IDL_FAILED;
	assert_int_equal(idl_resume_is_confirmed(&row->resume, &dossier), row->is_confirmed);
}

#define READ "READ BINARY", .ins = IDL_INS_READ_BINARY
#define SIGN "INTERNAL AUTHENTICATE", .ins = IDL_INS_INTERNAL_AUTHENTICATE
#define REMOVED .error = IDL_ERR_REMOVED
#define ADVICE "raise its app's time-out"

static const struct drop {
	const char *name;
	struct idl_exchange command;
	int times;
	struct {
		size_t max_read; /* 0 for no limit */
		bool gives_up_extended, advises, signing_is_too_slow;
	} then;
} drops[] = {
	{"once at a read", {READ, REMOVED}, 1, {0}},
	{"twice at the same read", {READ, REMOVED}, 2, {.max_read = 128}},
	{"each time at the same read", {READ, REMOVED}, 9, {.max_read = 32}},
	{"once at an extended read", {READ, REMOVED, .extended = true}, 1, {0}},
	{"twice at an extended read", {READ, REMOVED, .extended = true}, 2, {.gives_up_extended = true}},
	{"as a phone fails the first extended command", {SIGN, .error = IDL_ERR_TRANSMIT, .extended = true},
		1, {.gives_up_extended = true}},
	{"once at a signature", {SIGN, REMOVED}, 1, {.advises = true}},
	{"twice at a signature", {SIGN, REMOVED}, 2, {.advises = true, .signing_is_too_slow = true}},
	{"twice at a quick command", {"SELECT", .ins = IDL_INS_SELECT, REMOVED}, 2, {0}},
	{"after the signature had come", {SIGN}, 2, {0}},
};

static void
learns_from_a_card_that_is_lost(void **state)
{
	const struct drop *row = *state;
	struct idl_why why = {0};
	struct idl_channel channel = {.why = &why, .unanswered = row->command};
	struct idl_lengths lengths = {.reader_extended = true, .max_read = SIZE_MAX};
	struct idl_resume resume = {0};

	for (int i = 0; i < row->times; i++)
		idl_drops_note(&resume.drops, &channel, 0, &lengths, IDL_ERR_REMOVED);
	assert_int_equal(lengths.max_read, row->then.max_read != 0 ? row->then.max_read : SIZE_MAX);
	assert_int_equal(!lengths.reader_extended, row->then.gives_up_extended);
	assert_int_equal(strstr(why.text, ADVICE) != NULL, row->then.advises);
	assert_int_equal(
		idl_too_slow(&resume, IDL_SLOW_ACTIVE_AUTHENTICATION) != NULL, row->then.signing_is_too_slow);
}

static void
keeps_the_length_of_reads_that_get_on(void **state)
{
	struct idl_channel channel = {.unanswered = {READ, REMOVED}};
	struct idl_lengths lengths = {.max_read = SIZE_MAX};
	struct idl_drops noted = {0};

	(void)state;
	idl_drops_note(&noted, &channel, 100, &lengths, IDL_ERR_REMOVED);
	idl_drops_note(&noted, &channel, 200, &lengths, IDL_ERR_REMOVED);
	assert_int_equal(lengths.max_read, SIZE_MAX);
}

int
main(void)
{
	add_cases(restores, kept);
	add_cases(keeps_the_files_only_for_the_same_sod, next_cards);
	add_cases(confirms_restored_bytes, confirmations);
	add_cases(learns_from_a_card_that_is_lost, drops);
	add_test(keeps_the_length_of_reads_that_get_on);
	return run_added_tests();
}
