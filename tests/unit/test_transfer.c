/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The commands with which one file is read, after each answer that a chip may give. See docs/chips.md. */

#include <string.h>

#include "lds/tags.h"
#include "licence/transfer.h"
#include "tests/unit/support.h"

/* The indexes of two more forms of IDL_SELECT_EF. */
#define BY_SELECT 1
#define BY_ODD_READ 10

/* What earlier files have shown of the chip, and what has been read of this one. */
enum {
	SFI_WORKS = 1 << 0,
	SELECT_WORKS = 1 << 1,
	ODD_READ_WORKS = 1 << 2,
	STAYS_CURRENT = 1 << 3,
	LONG_READS_WORK = 1 << 4,
	EXACT_READS = 1 << 5,
	AT_OFFSET_300 = 1 << 6,
};

/*
 * A command and its answer, both in hex and as they are without secure messaging. An answer that starts with
 * BARE has no MAC.
 */
struct step {
	const char *command, *answer;
};

#define BARE "bare "
#define LOST "lost"
/* The card is removed. This ends a dialogue in which only the choice of the last command matters. */
#define GONE "gone"
/* A step that stands for the transfer's request for a new session. */
#define NEW_SESSION "new session"

/* Files of the application are read in a session, and those of the master file without. */
struct dialogue {
	const char *name;
	const struct idl_file_info *file;
	enum idl_need need;
	unsigned int known;
	struct step steps[8];
	int result;
	const char *bytes; /* of the file, if the result is IDL_OK */
};

struct chip {
	struct script script;
	struct idl_sm sm;
	const struct step *next;
};

static struct step
take_step(struct chip *chip)
{
	assert_non_null(chip->next->command);
	return *chip->next++;
}

static void
check_command(struct chip *chip, struct idl_span command, const char *expected, uint8_t *ins)
{
	struct idl_buf data = {0}, plain = {0};
	struct idl_apdu apdu;

	assert_string_not_equal(expected, NEW_SESSION);
	assert_true(idl_apdu_decode(command, &apdu));
	if (idl_sm_active(&chip->sm))
		assert_ok(idl_sm_unwrap_command(&chip->sm, &apdu, &data));
	assert_ok(idl_apdu_encode(&apdu, &plain));
	idl_buf_free(&data);
	assert_span_equal(keep(&plain), hex(expected));
	*ins = apdu.ins;
}

static int
play_step(void *arg, struct idl_span command, struct idl_answer *answer)
{
	struct chip *chip = arg;
	struct step step = take_step(chip);
	struct idl_span bytes, data = IDL_EMPTY;
	uint32_t sw = 0;
	uint8_t ins;
	bool is_bare;

	check_command(chip, command, step.command, &ins);
	if (strcmp(step.answer, LOST) == 0)
		return IDL_ERR_TRANSMIT;
	if (strcmp(step.answer, GONE) == 0)
		return IDL_ERR_REMOVED;
	is_bare = strncmp(step.answer, BARE, strlen(BARE)) == 0;
	bytes = hex(is_bare ? step.answer + strlen(BARE) : step.answer);
	assert_true(idl_take(&bytes, bytes.len - IDL_STATUS_LEN, &data));
	assert_true(idl_take_uint(&bytes, IDL_STATUS_LEN, &sw));
	answer->sw = (uint16_t)sw;
	assert_ok(idl_buf_set(&answer->data, data));
	if (is_bare || !idl_sm_active(&chip->sm))
		return IDL_OK;
	return idl_sm_wrap_answer(&chip->sm, ins, answer);
}

/* A short answer holds DF bytes in such a session. */
static void
start_session(struct chip *chip)
{
	assert_ok(idl_sm_start(&chip->sm, test_crypto(), IDL_AES128, idl_span_text("a shared secret")));
	chip->script.channel.sm = chip->sm;
	chip->script.channel.last = (struct idl_exchange){0};
}

static struct idl_habits
habits_of(unsigned int known, const struct idl_transport *transport)
{
	struct idl_habits habits = {.forms.reads_on = (known & STAYS_CURRENT) != 0};

	idl_lengths_init(&habits.lengths, transport, IDL_EXTENDED_OFF);
	habits.lengths.exact_reads = (known & EXACT_READS) != 0;
	if ((known & LONG_READS_WORK) != 0) {
		habits.lengths.longest_read = IDL_SHORT_LE;
		habits.lengths.past_end_works = true;
	}
	if ((known & SFI_WORKS) != 0)
		idl_remember_form(&habits.forms, IDL_SELECT_EF, IDL_BY_SFI);
	if ((known & SELECT_WORKS) != 0)
		idl_remember_form(&habits.forms, IDL_SELECT_EF, BY_SELECT);
	if ((known & ODD_READ_WORKS) != 0)
		idl_remember_form(&habits.forms, IDL_SELECT_EF, BY_ODD_READ);
	return habits;
}

#define DG1 (&idl_files[IDL_DG1])
#define CARD_ACCESS (&idl_files[IDL_EF_CARD_ACCESS])
#define EF_DIR (&idl_ef_dir)
#define EF_ATR (&idl_ef_atr)
#define EF_CVCA (&idl_ef_cvca)
#define CVCA_SIZE 0x24

static void
start_transfer(struct idl_transfer *transfer, const struct dialogue *row)
{
	bool is_list = row->file == EF_DIR || row->file == EF_ATR;
	uint64_t seed = 1;

	idl_transfer_init(transfer, row->file, is_list || row->file == CARD_ACCESS, row->need);
	if (is_list)
		transfer->layout = IDL_LAYOUT_LIST;
	if (row->file == EF_ATR)
		transfer->last_tag = IDL_TAG_BUFFER_SIZES;
	if (row->file == EF_CVCA)
		idl_transfer_fix_size(transfer, CVCA_SIZE);
	if ((row->known & AT_OFFSET_300) != 0) {
		idl_buf_add(&transfer->bytes, random_bytes(&seed, 300));
		transfer->extent = (struct idl_extent){1000, true};
	}
}

static void
follows_the_dialogue(void **state)
{
	const struct dialogue *row = *state;
	struct chip chip = {.next = row->steps};
	struct idl_transfer transfer;
	struct idl_habits habits;
	int r;

	script_init(&chip.script);
	chip.script.transport.transmit = play_step;
	chip.script.transport.reader = &chip;
	habits = habits_of(row->known, &chip.script.transport);
	start_transfer(&transfer, row);
	for (;;) {
		if (!transfer.in_master_file)
			start_session(&chip);
		r = idl_transfer_run(&transfer, &chip.script.channel, &habits, &(struct idl_observer){0});
		if (!idl_error_is_retryable(r))
			break;
		assert_string_equal(take_step(&chip).command, NEW_SESSION);
	}
	assert_null(chip.next->command);
	assert_int_equal(r, row->result);
	if (r == IDL_OK)
		assert_buf_equal(&transfer.bytes, hex(row->bytes));
	idl_transfer_free(&transfer);
}

#define READ_DG1 "00B08100 DF"
#define READ_DG1_HEADER "00B08100 04"
#define SELECT_DG1 "00A4020C 02 0001"
#define SELECT_DG1_OTHERWISE "00A4000C 02 0001"
#define READ_CARD_ACCESS "00B09C00 00"
#define SELECT_CARD_ACCESS "00A4020C 02 011C"
#define SELECT_CARD_ACCESS_OTHERWISE "00A4000C 02 011C"
#define READ_DIR "00B09E00 00"
#define READ_DIR_HEADER "00B09E00 04"
#define SELECT_DIR "00A4020C 02 2F00"
#define ENTRY "6104 4F02A000"

static const struct dialogue ends_of_files[] = {
	{"an object ends at its stated length", DG1, IDL_NEED_REQUIRED, 0, {{READ_DG1, "6101AA 0000 9000"}},
		IDL_OK, "6101AA"},
	{"an object does not end at a refusal", DG1, IDL_NEED_REQUIRED, 0,
		{{READ_DG1, "6104AAAA 9000"}, {"00B00004 02", "6B00"}, {SELECT_DG1, GONE}}, IDL_ERR_REMOVED},
	{"exact reads do not pass a long header", DG1, IDL_NEED_REQUIRED, EXACT_READS,
		{{READ_DG1_HEADER, "61830000 9000"}, {"00B00004 01", "01 9000"}, {"00B00005 01", "AA 9000"}},
		IDL_OK, "6183000001 AA"},

	{"a list ends where the shortest read is refused", EF_DIR, IDL_NEED_OPTIONAL, 0,
		{{READ_DIR, ENTRY "9000"}, {"00B00006 04", "6700"}}, IDL_OK, ENTRY},
	{"a list ends with 6282", EF_DIR, IDL_NEED_OPTIONAL, 0, {{READ_DIR, ENTRY "6282"}}, IDL_OK, ENTRY},
	{"a list ends at padding with 00", EF_DIR, IDL_NEED_OPTIONAL, 0, {{READ_DIR, ENTRY "00 9000"}},
		IDL_OK, ENTRY "00"},
	{"a list ends at padding with FF", EF_DIR, IDL_NEED_OPTIONAL, 0, {{READ_DIR, ENTRY "FF 9000"}},
		IDL_OK, ENTRY "FF"},
	{"a list ends at a malformed header", EF_DIR, IDL_NEED_OPTIONAL, 0, {{READ_DIR, ENTRY "6185 9000"}},
		IDL_OK, ENTRY "6185"},
	{"a list ends with the last object that is wanted", EF_ATR, IDL_NEED_OPTIONAL, EXACT_READS,
		{{"00B08100 04", "7F660302 9000"}, {"00B00004 02", "0140 9000"}}, IDL_OK, "7F6603 020140"},
	{"a list does not end at a lost answer", EF_DIR, IDL_NEED_OPTIONAL, 0,
		{{READ_DIR, ENTRY "9000"}, {"00B00006 04", LOST}, {NEW_SESSION}, {"00B09E06 04", GONE}},
		IDL_ERR_REMOVED},
	{"a list does not end where the chip has no current file", EF_DIR, IDL_NEED_OPTIONAL, 0,
		{{READ_DIR, ENTRY "9000"}, {"00B00006 04", "6986"}, {SELECT_DIR, GONE}}, IDL_ERR_REMOVED},

	{"a refused lookahead is left out", EF_DIR, IDL_NEED_OPTIONAL, EXACT_READS,
		{{READ_DIR_HEADER, "61044F02 9000"}, {"00B00004 05", "6B00"}, {"00B00004 02", "A000 9000"},
			{"00B00006 02", "6B00"}},
		IDL_OK, ENTRY},
	{"the lookahead is blamed before the form", EF_DIR, IDL_NEED_OPTIONAL, EXACT_READS,
		{{READ_DIR_HEADER, "61044F02 9000"}, {"00B00004 05", "6A86"}, {"00B00004 02", GONE}},
		IDL_ERR_REMOVED},
	{"the lookahead is not blamed where the chip has no current file", EF_DIR, IDL_NEED_OPTIONAL,
		EXACT_READS,
		{{READ_DIR_HEADER, "61044F02 9000"}, {"00B00004 05", "6986"}, {SELECT_DIR, GONE}},
		IDL_ERR_REMOVED},
	{"the lookahead is not blamed for a read within an object", EF_DIR, IDL_NEED_OPTIONAL, 0,
		{{READ_DIR, "61204F02 9000"}, {"00B00004 04", "6A86"}, {SELECT_DIR, GONE}}, IDL_ERR_REMOVED},
	{"the header of an odd read is no lookahead", DG1, IDL_NEED_REQUIRED, ODD_READ_WORKS,
		{{"00B10001 04 54020000 DF", "5304 6181C800 9000"}, {"00B10001 04 54020004 CA", "6700"},
			{"00B10001 04 54020004 C0", GONE}},
		IDL_ERR_REMOVED},

	{"a file of fixed size may end early", EF_CVCA, IDL_NEED_OPTIONAL, 0,
		{{"00B09C00 24", "42024E4C 9000"}, {"00B00004 20", "6B00"}}, IDL_OK, "42024E4C"},
	{"it does not end at a wrong length", EF_CVCA, IDL_NEED_OPTIONAL, 0,
		{{"00B09C00 24", "42024E4C 9000"}, {"00B00004 20", "6700"}, {"00B00004 10", GONE}},
		IDL_ERR_REMOVED},
	{"it does not end before its first byte", EF_CVCA, IDL_NEED_OPTIONAL, 0,
		{{"00B09C00 24", "6B00"}, {"00B09C00 20", GONE}}, IDL_ERR_REMOVED},
};

static const struct dialogue denials[] = {
	{"a required file is tried in the next form", DG1, IDL_NEED_REQUIRED, SFI_WORKS,
		{{READ_DG1, "6982"}, {SELECT_DG1, GONE}}, IDL_ERR_REMOVED},
	{"so is one that may be there in any form", DG1, IDL_NEED_ANY_FORM, SFI_WORKS,
		{{READ_DG1, "6982"}, {SELECT_DG1, GONE}}, IDL_ERR_REMOVED},
	{"a lock is believed in a form that works", DG1, IDL_NEED_LOCKABLE, SFI_WORKS, {{READ_DG1, "6982"}},
		IDL_ERR_LOCKED},
	{"a lock is not believed in a new form", DG1, IDL_NEED_LOCKABLE, 0,
		{{READ_DG1, "6982"}, {SELECT_DG1, GONE}}, IDL_ERR_REMOVED},
	{"a probe believes it in any form", DG1, IDL_NEED_PROBE, 0, {{READ_DG1, "6982"}}, IDL_ERR_LOCKED},
	{"a lock without a MAC has to come twice", DG1, IDL_NEED_LOCKABLE, SFI_WORKS | LONG_READS_WORK,
		{{READ_DG1, BARE "6982"}, {NEW_SESSION}, {READ_DG1, BARE "6982"}}, IDL_ERR_LOCKED},
	{"once is enough where a lock is expected", DG1, IDL_NEED_PROTECTED, SFI_WORKS | LONG_READS_WORK,
		{{READ_DG1, BARE "6982"}}, IDL_ERR_LOCKED},

	{"an optional file is absent once SELECT says so", DG1, IDL_NEED_OPTIONAL, 0,
		{{READ_DG1, "6A82"}, {SELECT_DG1, "6A82"}}, IDL_ERR_NOT_FOUND},
	{"an earlier 6A82 says more than 6985", DG1, IDL_NEED_OPTIONAL, 0,
		{{READ_DG1, "6A82"}, {SELECT_DG1, "6985"}}, IDL_ERR_NOT_FOUND},
	{"6985 alone does not say that it is absent", DG1, IDL_NEED_OPTIONAL, 0,
		{{READ_DG1, "6A86"}, {SELECT_DG1, "6985"}}, IDL_ERR_REFUSED},
	{"a lock says more than an earlier 6A82", DG1, IDL_NEED_OPTIONAL, 0,
		{{READ_DG1, "6A82"}, {SELECT_DG1, "6982"}}, IDL_ERR_LOCKED},
	{"wrong data in SELECT settles nothing", DG1, IDL_NEED_OPTIONAL, 0,
		{{READ_DG1, "6A82"}, {SELECT_DG1, "6A80"}, {SELECT_DG1_OTHERWISE, GONE}}, IDL_ERR_REMOVED},
	{"an optional file is given up if the chip knows no SELECT", DG1, IDL_NEED_OPTIONAL, 0,
		{{READ_DG1, "6D00"}, {SELECT_DG1, "6D00"}}, IDL_ERR_REFUSED},
	{"another file is not", DG1, IDL_NEED_LOCKABLE, 0,
		{{READ_DG1, "6D00"}, {SELECT_DG1, "6D00"}, {SELECT_DG1_OTHERWISE, GONE}}, IDL_ERR_REMOVED},

	{"a list of records is given up at once", EF_DIR, IDL_NEED_OPTIONAL, 0, {{READ_DIR, "6981"}},
		IDL_ERR_REFUSED},
	{"a list of records is not absent", EF_DIR, IDL_NEED_OPTIONAL, 0,
		{{READ_DIR, "6A82"}, {SELECT_DIR, "9000"}, {"00B00000 00", "6981"}}, IDL_ERR_REFUSED},

	{"a first look ends at any denial", CARD_ACCESS, IDL_NEED_FIRST_LOOK, 0, {{READ_CARD_ACCESS, "6A82"}},
		IDL_ERR_NOT_FOUND},
	{"it ends if both usual forms find no current file", CARD_ACCESS, IDL_NEED_FIRST_LOOK, 0,
		{{READ_CARD_ACCESS, "6986"}, {SELECT_CARD_ACCESS, "6986"}}, IDL_ERR_REFUSED},
	{"it goes on if their statuses differ", CARD_ACCESS, IDL_NEED_FIRST_LOOK, 0,
		{{READ_CARD_ACCESS, "6A86"}, {SELECT_CARD_ACCESS, "6986"},
			{SELECT_CARD_ACCESS_OTHERWISE, GONE}},
		IDL_ERR_REMOVED},
	{"it goes on if both are refused for their parameters", CARD_ACCESS, IDL_NEED_FIRST_LOOK, 0,
		{{READ_CARD_ACCESS, "6A86"}, {SELECT_CARD_ACCESS, "6A86"},
			{SELECT_CARD_ACCESS_OTHERWISE, GONE}},
		IDL_ERR_REMOVED},
	{"it goes on if only a later form agrees", CARD_ACCESS, IDL_NEED_FIRST_LOOK, 0,
		{{READ_CARD_ACCESS, "6986"}, {SELECT_CARD_ACCESS, "6A86"},
			{SELECT_CARD_ACCESS_OTHERWISE, "6986"}, {"00A4090C 02 011C", GONE}},
		IDL_ERR_REMOVED},
};

static const struct dialogue recoveries[] = {
	{"the length is not blamed for a header", DG1, IDL_NEED_REQUIRED, EXACT_READS,
		{{READ_DG1_HEADER, "6700"}, {SELECT_DG1, GONE}}, IDL_ERR_REMOVED},
	{"wrong parameters at the start blame the form", DG1, IDL_NEED_REQUIRED, SFI_WORKS,
		{{READ_DG1, "6A86"}, {SELECT_DG1, GONE}}, IDL_ERR_REMOVED},
	{"later they blame the length", DG1, IDL_NEED_REQUIRED, SFI_WORKS | STAYS_CURRENT,
		{{READ_DG1, "61400000 9000"}, {"00B00004 3E", "6A86"}, {"00B00004 20", GONE}},
		IDL_ERR_REMOVED},
	{"they blame the form if no file has stayed current yet", DG1, IDL_NEED_REQUIRED, SFI_WORKS,
		{{READ_DG1, "61400000 9000"}, {"00B00004 3E", "6A86"}, {SELECT_DG1, GONE}}, IDL_ERR_REMOVED},
	{"two execution errors blame the length", DG1, IDL_NEED_REQUIRED, 0,
		{{READ_DG1, "6F00"}, {READ_DG1, "6581"}, {READ_DG1_HEADER, GONE}}, IDL_ERR_REMOVED},
	{"two losses blame the length, whatever their status", DG1, IDL_NEED_REQUIRED,
		SFI_WORKS | LONG_READS_WORK,
		{{READ_DG1, BARE "6A82"}, {NEW_SESSION}, {READ_DG1, BARE "6986"}, {NEW_SESSION},
			{READ_DG1_HEADER, GONE}},
		IDL_ERR_REMOVED},
	{"a length that is refused without a MAC costs the session", DG1, IDL_NEED_REQUIRED, 0,
		{{READ_DG1, BARE "6700"}, {NEW_SESSION}, {READ_DG1_HEADER, GONE}}, IDL_ERR_REMOVED},
	{"a status that a reader made up is a fault", CARD_ACCESS, IDL_NEED_OPTIONAL, 0,
		{{READ_CARD_ACCESS, "6F01"}, {NEW_SESSION}, {READ_CARD_ACCESS, GONE}}, IDL_ERR_REMOVED},
	{"the file stays current for another try in the same form", DG1, IDL_NEED_REQUIRED,
		SELECT_WORKS | EXACT_READS,
		{{SELECT_DG1, "9000"}, {"00B00000 04", "6F00"}, {"00B00000 04", GONE}}, IDL_ERR_REMOVED},

	{"a file that a refusal has dropped is selected again", DG1, IDL_NEED_REQUIRED, SELECT_WORKS,
		{{SELECT_DG1, "9000"}, {"00B00000 DF", "6700"}, {"00B00000 04", "6986"}, {SELECT_DG1, GONE}},
		IDL_ERR_REMOVED},
	{"that takes a new session if the MAC is missing", DG1, IDL_NEED_REQUIRED, SELECT_WORKS,
		{{SELECT_DG1, "9000"}, {"00B00000 DF", "6700"}, {"00B00000 04", BARE "6986"}, {NEW_SESSION},
			{SELECT_DG1, GONE}},
		IDL_ERR_REMOVED},
	{"the next form starts at the full length", DG1, IDL_NEED_REQUIRED, SELECT_WORKS,
		{{SELECT_DG1, "9000"}, {"00B00000 DF", "6700"}, {"00B00000 04", "6A86"}, {READ_DG1, GONE}},
		IDL_ERR_REMOVED},

	{"a read of one byte makes the file current again", DG1, IDL_NEED_REQUIRED, SFI_WORKS | AT_OFFSET_300,
		{{"00B08100 01", "61 9000"}, {"00B0012C DF", GONE}}, IDL_ERR_REMOVED},
	{"the odd read comes next if SELECT denies a file that is there", DG1, IDL_NEED_REQUIRED,
		SFI_WORKS | AT_OFFSET_300,
		{{"00B08100 01", "6A82"}, {SELECT_DG1, "6A82"}, {"00B10001 04 5402012C DF", GONE}},
		IDL_ERR_REMOVED},
};

static int
lose_command(void *reader, struct idl_span command, struct idl_answer *answer)
{
	(void)reader;
	(void)command;
	(void)answer;
	return IDL_ERR_TRANSMIT;
}

static void
silence_in_every_form_is_no_refusal(void **state)
{
	struct idl_transfer transfer;
	struct idl_habits habits;
	struct script script;

	(void)state;
	script_init(&script);
	script.transport.transmit = lose_command;
	habits = habits_of(SELECT_WORKS, &script.transport);
	idl_transfer_init(&transfer, DG1, false, IDL_NEED_OPTIONAL);
	for (int faults = 0; faults < IDL_MAX_STALLED_FAULTS; faults++) {
		int r = idl_transfer_run(&transfer, &script.channel, &habits, &(struct idl_observer){0});

		assert_true(idl_error_is_retryable(r));
	}
	idl_transfer_free(&transfer);
}

int
main(void)
{
	add_cases(follows_the_dialogue, ends_of_files);
	add_cases(follows_the_dialogue, denials);
	add_cases(follows_the_dialogue, recoveries);
	add_test(silence_in_every_form_is_no_refusal);
	return run_added_tests();
}
