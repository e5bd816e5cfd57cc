/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Single commands on a plain channel: command chaining, READ BINARY and GET CHALLENGE. */

#include "protocols/commands.h"
#include "protocols/read_binary.h"
#include "tests/unit/support.h"

/* The command has five bytes of data, and is sent in pieces of two. */
static const char *const pieces[] = {"102A00BE020102", "102A00BE020304", "002A00BE0105"};

static const struct chaining {
	const char *name;
	const char *answers[IDL_COUNT(pieces)]; /* NULL for a piece that must not be sent */
	int error;
} chainings[] = {
	{"every piece is taken", {"9000", "9000", "9000"}, IDL_OK},
	{"the first piece is refused", {"6884"}, IDL_ERR_REFUSED},
	{"the second piece is refused", {"9000", "6A80"}, IDL_ERR_REFUSED},
	{"the last piece is refused", {"9000", "9000", "6300"}, IDL_ERR_REFUSED},
	{"a piece gets a warning without data", {"6282"}, IDL_ERR_REFUSED},
	{"a piece gets a warning with data", {"AA6282", "9000", "9000"}, IDL_OK},
	{"a piece is said to have a wrong Le", {"6C08"}, IDL_ERR_REFUSED},
};

static void
a_chain_is_sent_whole_or_fails(void **state)
{
	const struct chaining *row = *state;
	struct idl_apdu apdu = {.ins = IDL_INS_PSO, .p2 = 0xbe, .data = hex("0102030405")};
	struct script script;

	script_init(&script);
	script.channel.chain = true;
	script.channel.max_piece = 2;
	for (size_t i = 0; i < IDL_COUNT(pieces) && row->answers[i] != NULL; i++)
		script_exchange(&script, hex(pieces[i]), hex(row->answers[i]));
	assert_int_equal(idl_channel_call(&script.channel, "step", &apdu, NULL), row->error);
	script_check_done(&script);
}

/* Each read has an Le of 4, which with the odd instruction leaves room for two bytes of the file. */
static const struct reading {
	const char *name;
	bool odd;
	int error;
	const char *answer, *data;
} readings[] = {
	{"all bytes", false, IDL_OK, "01020304 9000", "01020304"},
	{"the end of the file", false, IDL_OK, "01 6282", "01"},
	{"more than was asked for", false, IDL_OK, "0102030405 9000", "01020304"},
	{"no bytes", false, IDL_ERR_MALFORMED, "9000", ""},
	{"a refusal", false, IDL_ERR_REFUSED, "6982", ""},
	{"bytes with a refusal", false, IDL_ERR_REFUSED, "01020304 6982", ""},
	{"odd, all bytes", true, IDL_OK, "53020102 9000", "0102"},
	{"odd, more than was asked for", true, IDL_OK, "5303010203 9000", "0102"},
	{"odd, an empty object", true, IDL_ERR_MALFORMED, "5300 9000", ""},
	{"odd, another object", true, IDL_ERR_MALFORMED, "54020102 9000", ""},
	{"odd, an object that is cut short", true, IDL_ERR_MALFORMED, "53030102 9000", ""},
};

static void
read_binary_gives_only_bytes_of_the_file(void **state)
{
	const struct reading *row = *state;
	struct idl_read_binary read = {.odd = row->odd, .le = 4};
	struct idl_buf data = {0};
	struct script script;

	script_init(&script);
	script_exchange(&script, hex(row->odd ? "00B10000 04 54020000 04" : "00B00000 04"), hex(row->answer));
	assert_int_equal(idl_read_binary(&script.channel, &read, &data), row->error);
	assert_span_equal(keep(&data), hex(row->data));
}

static const char *const wrong_challenges[] = {"9000", "01020304050607 9000", "010203040506070809 9000"};

static void
a_challenge_has_eight_bytes(void **state)
{
	uint8_t challenge[IDL_CHALLENGE_LEN];
	struct script script;

	script_init(&script);
	script_exchange(&script, hex("0084000008"), hex(*(const char *const *)*state));
	assert_int_equal(idl_get_challenge(&script.channel, challenge), IDL_ERR_MALFORMED);
}

int
main(void)
{
	add_cases(a_chain_is_sent_whole_or_fails, chainings);
	add_cases(read_binary_gives_only_bytes_of_the_file, readings);
	add_cases(a_challenge_has_eight_bytes, wrong_challenges);
	return run_added_tests();
}
