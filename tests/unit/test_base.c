/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The functions of src/base/: TLV, APDUs, buffers, text, dates and files. */

#include <string.h>
#include <sys/stat.h>

#include "base/date.h"
#include "base/file.h"
#include "base/limits.h"
#include "base/text.h"
#include "base/tlv.h"
#include "tests/unit/support.h"

static void
tlv_round_trips(void **state)
{
	static const uint32_t tags[] = {0x02, 0x61, 0x5f1f, 0x7f63, 0x7f8101};
	static const size_t edges[] = {0, 1, 127, 128, 255, 256, 65535, 65536};
	uint64_t seed = 18013;

	(void)state;
	for (size_t round = 0; round < 300; round++) {
		size_t len = round < IDL_COUNT(edges) ? edges[round] : next_random(&seed) % 700;
		uint32_t tag = tags[next_random(&seed) % IDL_COUNT(tags)];
		struct idl_span value = random_bytes(&seed, len), encoded, in;
		struct idl_buf put = {0}, wrapped = {0};
		struct idl_extent extent;
		struct idl_tlv tlv;

		idl_tlv_put(&put, tag, value);
		idl_buf_add(&wrapped, value);
		idl_tlv_wrap(&wrapped, 0, tag);
		in = encoded = keep(&put);
		assert_span_equal(keep(&wrapped), encoded);
		assert_int_equal(encoded.len, idl_tlv_header_len(tag, len) + len);
		assert_true(idl_tlv_next(&in, &tlv));
		assert_int_equal(tlv.tag, tag);
		assert_span_equal(tlv.value, value);
		assert_int_equal(in.len, 0);

		in = idl_span_first(encoded, next_random(&seed) % encoded.len);
		assert_ok(idl_tlv_measure(in, &extent));
		if (extent.exact)
			assert_int_equal(extent.len, encoded.len);
		else
			assert_in_range(extent.len, in.len + 1, encoded.len);
		assert_false(idl_tlv_next(&in, &tlv));
	}
}

static void
tlv_takes_indefinite_lengths(void **state)
{
	struct idl_span in = hex("3080 2480 0401AA 0000 0000 0500");
	struct idl_tlv tlv;

	(void)state;
	assert_true(idl_tlv_next(&in, &tlv));
	assert_span_equal(tlv.value, hex("2480 0401AA 0000"));
	assert_span_equal(in, hex("0500"));
}

static void
tlv_refuses_what_is_past_its_limits(void **state)
{
	struct idl_buf deep = {0};
	struct idl_extent extent;

	(void)state;
	for (int i = 0; i <= IDL_MAX_DEPTH; i++)
		idl_buf_add(&deep, hex("3080"));
	assert_int_equal(idl_tlv_measure(keep(&deep), &extent), IDL_ERR_LIMIT);
	assert_int_equal(idl_tlv_measure(hex("7583100001"), &extent), IDL_ERR_LIMIT);
	assert_int_equal(idl_tlv_measure(hex("7584FFFFFFFF"), &extent), IDL_ERR_LIMIT);
	assert_int_equal(idl_tlv_measure(hex("75850000000001"), &extent), IDL_ERR_MALFORMED);
	assert_int_equal(idl_tlv_measure(hex("0480"), &extent), IDL_ERR_MALFORMED);
	assert_int_equal(idl_tlv_measure(hex("7F818181 00"), &extent), IDL_ERR_MALFORMED);
}

/* Added to the header's six bytes in a size_t of 32 bits, these lengths would come to 2 and to 0. */
static void
tlv_counts_no_object_that_runs_past_the_end(void **state)
{
	(void)state;
	assert_int_equal(idl_tlv_count(hex("0484FFFFFFFC")), 0);
	assert_int_equal(idl_tlv_count(hex("300605000484FFFFFFFA")), 2);
}

static void
tlv_writes_minimal_positive_integers(void **state)
{
	struct idl_buf out = {0};

	(void)state;
	idl_tlv_put_unsigned(&out, IDL_EMPTY);
	idl_tlv_put_unsigned(&out, hex("00007F"));
	idl_tlv_put_unsigned(&out, hex("80"));
	idl_tlv_put_int(&out, 0);
	idl_tlv_put_int(&out, 0x80000000);
	assert_span_equal(keep(&out), hex("020100 02017F 02020080 020100 02050080000000"));
}

static const struct apdu_case {
	const char *encoded;
	size_t data_len, le;
} apdus[] = {
	{"00A4000C", 0, 0},
	{"00B0000000", 0, 256},
	{"00A4020C02011E", 2, 0},
	{"0088000001AA08", 1, 8},
	{"00B00000000000", 0, 65536},
	{"00B00000000101", 0, 257},
	{"00880000000001AA0000", 1, 65536},
};

static void
apdu_round_trips(void **state)
{
	const struct apdu_case *row = *state;
	struct idl_buf again = {0};
	struct idl_apdu apdu;

	assert_true(idl_apdu_decode(hex(row->encoded), &apdu));
	assert_int_equal(apdu.data.len, row->data_len);
	assert_int_equal(apdu.le, row->le);
	assert_ok(idl_apdu_encode(&apdu, &again));
	assert_span_equal(keep(&again), hex(row->encoded));
}

static void
apdu_refuses_wrong_lengths(void **state)
{
	static const char *const wrong[] = {"00A400", "00A4020C0201", "00A4020C01010000", "00A4020C00000001"};
	struct idl_apdu apdu;

	(void)state;
	for (size_t i = 0; i < IDL_COUNT(wrong); i++)
		assert_false(idl_apdu_decode(hex(wrong[i]), &apdu));
}

static void
buffer_does_not_move_while_its_reserve_lasts(void **state)
{
	struct idl_buf buf = {0};
	const uint8_t *place;

	(void)state;
	idl_buf_add_text(&buf, "head");
	assert_ok(idl_buf_reserve(&buf, 1000));
	assert_string_equal(idl_buf_text(&buf), "head");
	place = buf.data;
	for (size_t i = 0; i < 10; i++)
		assert_ptr_equal(idl_buf_extend(&buf, 100), place + 4 + 100 * i);
	idl_buf_free(&buf);
}

static void
buffer_wipes_what_it_cuts_and_keeps_a_failure(void **state)
{
	struct idl_buf buf = {0};

	(void)state;
	idl_buf_add_text(&buf, "secret");
	idl_buf_truncate(&buf, 1);
	assert_memory_equal(buf.data, "s\0\0\0\0\0", 6);
	assert_null(idl_buf_extend(&buf, SIZE_MAX - 1));
	idl_buf_add_text(&buf, "more");
	assert_int_equal(idl_buf_status(&buf), IDL_ERR_MEMORY);
	assert_string_equal(idl_buf_text(&buf), "s");
	idl_buf_free(&buf);
}

static void
saved_text_becomes_utf8(void **state)
{
	static const char *const forms[] = {"4142C3A9", "EFBBBF4142C3A9", "FFFE41004200E900",
		"FEFF0041004200E9", "41004200E900", "0041004200E9"};

	(void)state;
	for (size_t i = 0; i < IDL_COUNT(forms); i++) {
		struct idl_buf text = {0};

		idl_add_saved_text(&text, hex(forms[i]));
		assert_span_equal(keep(&text), hex("4142C3A9"));
	}
}

static void
printable_text_has_no_control_characters(void **state)
{
	struct idl_buf text = {0};

	(void)state;
	/*
	 * ESC, CSI, a right-to-left override and an overlong slash are replaced. The two characters after
	 * them stay.
	 */
	idl_add_printable(&text, hex("1B C29B E280AE C0AF C3A9 F09F9A97"));
	assert_span_equal(keep(&text), hex("EFBFBD EFBFBD EFBFBD EFBFBD EFBFBD C3A9 F09F9A97"));
}

static void
dates_are_real_ones(void **state)
{
	static const char *const wrong[] = {
		"2023-02-29", "1900-02-29", "2024-13-01", "2024-1-01", "01-06-2016", "2024-01-01x"};
	idl_date date;

	(void)state;
	for (size_t i = 0; i < IDL_COUNT(wrong); i++)
		assert_false(idl_date_parse(wrong[i], &date));
	assert_true(idl_date_parse("2000-02-29", &date));
	assert_int_equal(idl_date_of(951782400), 20000229);
	assert_int_equal(idl_period_of(date).first, 20000229000000);
	assert_int_equal(idl_period_of(date).last, 20000229235959);
}

static void
a_fifo_is_refused_without_waiting(void **state)
{
	const char *path = format("%s/fifo", scratch_folder());
	struct idl_buf content = {0};
	struct idl_why why;

	(void)state;
	assert_int_equal(mkfifo(path, 0600), 0);
	assert_int_equal(idl_file_read(path, 10, &content, &why), IDL_ERR_FILE);
	assert_contains(why.text, "not a regular file");
	assert_int_equal(idl_file_replace(path, IDL_EMPTY, 0600, &why), IDL_ERR_FILE);
}

int
main(void)
{
	add_test(tlv_round_trips);
	add_test(tlv_takes_indefinite_lengths);
	add_test(tlv_refuses_what_is_past_its_limits);
	add_test(tlv_counts_no_object_that_runs_past_the_end);
	add_test(tlv_writes_minimal_positive_integers);
	add_cases(apdu_round_trips, apdus);
	add_test(apdu_refuses_wrong_lengths);
	add_test(buffer_does_not_move_while_its_reserve_lasts);
	add_test(buffer_wipes_what_it_cuts_and_keeps_a_failure);
	add_test(saved_text_becomes_utf8);
	add_test(printable_text_has_no_control_characters);
	add_test(dates_are_real_ones);
	add_test(a_fifo_is_refused_without_waiting);
	return run_added_tests();
}
