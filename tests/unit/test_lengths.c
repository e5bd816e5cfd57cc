/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* How long a read is: at first, and after each kind of failure. No session takes room from these reads. */

#include "licence/lengths.h"
#include "tests/unit/exchanges.h"
#include "tests/unit/support.h"

#define LONG_CHIP .reader_extended = true, .max_answer = 4000

static const struct idl_transport long_reader = {
	.max_send = IDL_EXTENDED_DATA, .max_receive = IDL_EXTENDED_LE};
static const struct idl_transport short_reader = {.max_send = IDL_SHORT_DATA, .max_receive = IDL_SHORT_LE};

static const struct idl_read_position start_of_file = {.needed = 2};
static const struct idl_read_position in_long_file = {.offset = 4, .needed = 20000, .size_known = true};

/* Rows leave a limit at 0 where there is none. */
static struct idl_lengths
completed(struct idl_lengths lengths)
{
	if (lengths.max_read == 0)
		lengths.max_read = SIZE_MAX;
	if (lengths.failed_read == 0)
		lengths.failed_read = SIZE_MAX;
	return lengths;
}

static size_t
plan(const struct idl_lengths *lengths, struct idl_read_position position, struct idl_read_length *read)
{
	idl_length_plan(lengths, &(struct idl_channel){.transport = &long_reader}, position, 0, read);
	return read->asked;
}

static const struct buffer_sizes {
	const char *name, *bytes;
	size_t max_command, max_answer;
} buffer_sizes[] = {
	{"both sizes", "7F6608 02020400 02020800", 1015, 2046},
	{"in the middle of an ATR", "3B8F01 7F6608 02020400 02020800 444C", 1015, 2046},
	{"more than the reader carries", "7F660A 0203100000 0203100000", 65535, 65534},
	{"the least that is of use", "7F6607 02010A 02020103", 1, 257},
	{"a command with no room for data", "7F6607 020109 02020800", 0, 0},
	{"a command shorter than its header", "7F6607 020103 02020800", 0, 0},
	{"an answer that a short APDU holds", "7F6608 02020400 02020102", 0, 0},
	{"an answer shorter than its status", "7F6607 02020400 020101", 0, 0},
	{"no numbers", "7F6608 04020400 04020800", 0, 0},
	{"each size in another object", "7F6607 020103 02020800 7F6604 02020400", 0, 0},
};

static void
takes_the_buffer_sizes(void **state)
{
	const struct buffer_sizes *row = *state;
	struct idl_lengths lengths;

	idl_lengths_init(&lengths, &long_reader, IDL_EXTENDED_AUTO);
	idl_lengths_take_buffer_sizes(&lengths, &long_reader, hex(row->bytes));
	assert_int_equal(lengths.max_command, row->max_command);
	assert_int_equal(lengths.max_answer, row->max_answer);
	assert_int_equal(idl_lengths_need_buffer_sizes(&lengths), row->max_answer == 0);
}

static void
needs_no_buffer_sizes_without_extended_length(void **state)
{
	struct idl_lengths lengths;

	(void)state;
	idl_lengths_init(&lengths, &short_reader, IDL_EXTENDED_AUTO);
	assert_false(idl_lengths_need_buffer_sizes(&lengths));
	idl_lengths_init(&lengths, &long_reader, IDL_EXTENDED_OFF);
	assert_false(idl_lengths_need_buffer_sizes(&lengths));
}

static void
asks_for_one_byte_if_the_reader_has_room_for_none(void **state)
{
	struct idl_transport reader = {.max_receive = IDL_STATUS_LEN};
	struct idl_lengths lengths;
	struct idl_read_length read = {0};

	(void)state;
	idl_lengths_init(&lengths, &reader, IDL_EXTENDED_AUTO);
	idl_length_plan(&lengths, &(struct idl_channel){.transport = &reader}, in_long_file, 0, &read);
	assert_int_equal(read.asked, 1);
}

static const struct trial {
	const char *name;
	struct idl_lengths lengths;
	size_t rest, asked;
} trials[] = {
	{"it would save more than a session costs", {.max_read = 128}, 2560, 192},
	{"it would save less", {.max_read = 128}, 2300, 128},
	{"a refusal costs no session", {.max_read = 128, .refusal_is_cheap = true}, 512, 192},
	{"the longer one has failed", {.max_read = 128, .failed_read = 192}, 20000, 128},
};

static void
tries_a_longer_read_where_that_pays(void **state)
{
	const struct trial *row = *state;
	struct idl_lengths lengths = completed(row->lengths);
	struct idl_read_position position = {.needed = row->rest, .size_known = true};

	assert_int_equal(plan(&lengths, position, &(struct idl_read_length){0}), row->asked);
}

static const struct precedent {
	const char *name;
	struct idl_lengths lengths;
	size_t asked;
	bool size_known, has_worked;
} precedents[] = {
	{"a header", {0}, IDL_HEADER_READ, false, true},
	{"as long as an earlier read", {.longest_read = 100}, 100, true, true},
	{"longer than any earlier read", {.longest_read = 100}, 101, true, false},
	{"it may be the first past the end of a file", {.longest_read = 100}, 100, false, false},
	{"one past the end has worked", {.longest_read = 100, .past_end_works = true}, 100, false, true},
};

static void
knows_whether_such_a_read_has_worked(void **state)
{
	const struct precedent *row = *state;
	struct idl_read_position position = row->size_known ? in_long_file : start_of_file;
	struct idl_read_length read = {.asked = row->asked};

	assert_int_equal(idl_length_has_worked(&row->lengths, position, &read), row->has_worked);
}

static enum idl_length_outcome
fail_with(struct idl_lengths *lengths, struct idl_read_position position, struct idl_read_length *read,
	struct idl_exchange answer)
{
	struct idl_channel channel = {.last = answer};

	channel.last.extended = read->asked > IDL_SHORT_LE;
	return idl_length_fail(
		lengths, &channel, idl_classify_failure(&answer, IDL_NO_HISTORY), position, read);
}

static const struct failure {
	const char *name;
	struct idl_lengths lengths;
	struct idl_read_length read;
	struct idl_exchange answer;
	enum idl_length_outcome outcome;
	size_t max_read;
} failures[] = {
	{"a refusal", {0}, {256}, {MAC(0x6700)}, IDL_LENGTH_SHORTENED, 192},
	{"the chip names its limit", {0}, {256}, {MAC(0x6c70)}, IDL_LENGTH_SHORTENED, 0x70},
	{"it names far too little", {0}, {256}, {MAC(0x6c0e)}, IDL_LENGTH_SHORTENED, 192},
	{"it names more than was asked for", {0}, {128}, {MAC(0x6cf0)}, IDL_LENGTH_SHORTENED, 96},
	{"the shortest read is refused", {0}, {16}, {MAC(0x6700)}, IDL_LENGTH_EXHAUSTED, SIZE_MAX},
	{"the first extended read", {LONG_CHIP}, {4000}, {MAC(0x6700)}, IDL_LENGTH_SHORTENED, 256},
	{"a later one", {LONG_CHIP, .longest_answer = 300}, {3000}, {MAC(0x6700)}, IDL_LENGTH_SHORTENED,
		2000},
	{"a later one that costs the session", {LONG_CHIP, .longest_answer = 300}, {3000}, {BARE(0x6700)},
		IDL_LENGTH_SHORTENED, 960},
	{"the shortest extended read", {LONG_CHIP, .longest_answer = 300}, {448}, {MAC(0x6700)},
		IDL_LENGTH_SHORTENED, 256},
	{"one loss", {0}, {256}, {SILENCE}, IDL_LENGTH_KEPT, SIZE_MAX},
	{"the loss of the longest extended read so far", {LONG_CHIP}, {4000}, {SILENCE}, IDL_LENGTH_SHORTENED,
		256},
	{"the loss of a read on trial", {.max_read = 128}, {192, .on_trial = true}, {SILENCE},
		IDL_LENGTH_SHORTENED, 128},
	{"a session that the refusal before had ended", {LONG_CHIP}, {4000},
		{BARE(0x6988), .after_refusal = true}, IDL_LENGTH_KEPT, SIZE_MAX},
};

static void
acts_on_a_failure_within_a_file(void **state)
{
	const struct failure *row = *state;
	struct idl_lengths lengths = completed(row->lengths);
	struct idl_read_length read = row->read;

	assert_int_equal(fail_with(&lengths, in_long_file, &read, row->answer), row->outcome);
	assert_int_equal(lengths.max_read, row->max_read);
}

static const struct losses {
	const char *name;
	const char
		*events; /* x for a lost read, a dot for a good one, and o for the loss of another command */
	size_t max_read;
} losses[] = {
	{"two in a row", "xx", 128},
	{"every other read", "x.x.x", 128},
	{"a third of the reads", "x..x..x..x..x", SIZE_MAX},
	{"other commands are lost too", "xoxoxox", SIZE_MAX},
};

static void
shortens_reads_that_are_lost_too_often(void **state)
{
	const struct losses *row = *state;
	struct idl_lengths lengths = completed((struct idl_lengths){0});
	struct idl_channel channel = {.last = {SILENCE}};
	struct idl_read_length read = {.asked = 256};

	for (const char *event = row->events; *event != '\0'; event++) {
		if (*event == '.')
			idl_length_succeed(&lengths, in_long_file, &read, read.asked);
		else
			channel.errors++;
		if (*event == 'x')
			idl_length_fail(&lengths, &channel, IDL_ANSWER_LOST, in_long_file, &read);
	}
	assert_int_equal(lengths.max_read, row->max_read);
}

static const struct early_failure {
	const char *name;
	struct idl_lengths lengths;
	struct idl_read_length read;
	struct idl_read_position position;
	struct idl_exchange answer;
	size_t next;
} early_failures[] = {
	{"the header tells what was too long", {0}, {256}, {.needed = 2}, {MAC(0x6700)}, IDL_HEADER_READ},
	{"the chip names a length", {0}, {256}, {.needed = 2}, {MAC(0x6c20)}, 0x20},
	{"it names less than a header", {0}, {256}, {.needed = 2}, {MAC(0x6c02)}, IDL_HEADER_READ},
	{"it refuses the length that it named", {0}, {16, .pending = {256, .offered = 16}}, {.needed = 2},
		{MAC(0x6700)}, IDL_HEADER_READ},
	{"a second refusal, of bytes that are there", {0}, {100, .pending = {256}},
		{.offset = 4, .needed = 100}, {MAC(0x6700)}, 96},
	{"a refusal although no read passes the end", {.exact_reads = true}, {100},
		{.offset = 4, .needed = 100}, {MAC(0x6700)}, 96},
	{"silence at the first extended read", {LONG_CHIP}, {4000}, {.needed = 2}, {SILENCE}, 256},
	{"a chip that takes reads past the end", {LONG_CHIP, .past_end_works = true}, {4000}, {.needed = 2},
		{MAC(0x6700)}, 960},
};

static void
acts_on_a_failure_before_the_size_is_known(void **state)
{
	const struct early_failure *row = *state;
	struct idl_lengths lengths = completed(row->lengths);
	struct idl_read_length read = row->read;

	assert_int_equal(fail_with(&lengths, row->position, &read, row->answer), IDL_LENGTH_SHORTENED);
	assert_int_equal(plan(&lengths, row->position, &read), row->next);
}

static const struct size {
	const char *name;
	struct idl_read_position after_header;
	size_t max_read;
	bool exact_reads;
} sizes[] = {
	{"a shorter file", {.offset = 4, .needed = 251, .size_known = true}, SIZE_MAX, true},
	{"a file of that length", {.offset = 4, .needed = 252, .size_known = true}, 192, false},
	{"the size is still unknown", {.offset = 4, .needed = 1}, SIZE_MAX, false},
};

static void
the_size_tells_why_the_first_read_failed(void **state)
{
	const struct size *row = *state;
	struct idl_lengths lengths = completed((struct idl_lengths){0});
	struct idl_read_length read = {0};

	assert_int_equal(plan(&lengths, start_of_file, &read), 256);
	fail_with(&lengths, start_of_file, &read, (struct idl_exchange){MAC(0x6700)});
	idl_length_succeed(&lengths, row->after_header, &read, plan(&lengths, start_of_file, &read));
	assert_int_equal(lengths.max_read, row->max_read);
	assert_int_equal(lengths.exact_reads, row->exact_reads);
}

int
main(void)
{
	add_cases(takes_the_buffer_sizes, buffer_sizes);
	add_test(needs_no_buffer_sizes_without_extended_length);
	add_test(asks_for_one_byte_if_the_reader_has_room_for_none);
	add_cases(tries_a_longer_read_where_that_pays, trials);
	add_cases(knows_whether_such_a_read_has_worked, precedents);
	add_cases(acts_on_a_failure_within_a_file, failures);
	add_cases(shortens_reads_that_are_lost_too_often, losses);
	add_cases(acts_on_a_failure_before_the_size_is_known, early_failures);
	add_cases(the_size_tells_why_the_first_read_failed, sizes);
	return run_added_tests();
}
