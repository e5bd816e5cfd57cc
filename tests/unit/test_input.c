/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The forms of the input, the mistakes that are refused, and the hints for those that are not. */

#include "lds/input.h"
#include "tests/unit/support.h"

#define DUTCH "1NLD15094962111659VW87Z78NB8"
#define TD1_START "DLUTOD231458907<<<<<<<<<<<<<<<\n7408122F1204159UTO<<<<<<<<<<<6\n"
#define TD1_REST "7408122F1204159UTO<<<<<<<<<<<6\nERIKSSON<<ANNA<MARIA<<<<<<<<<<\n"

static const struct form {
	const char *name, *typed, *string;
	enum idl_cipher bap;
	bool can;
} forms[] = {
	{"MRZ", "D" DUTCH "4", DUTCH, IDL_3DES, false},
	{"MRZ in lower case with spaces",
		" d1nld 1509496211 1659vw87z78nb8\xc2\xa0"
		"4\r\n",
		DUTCH, IDL_3DES, false},
	{"French MRZ", "D1FRA13AA000026181231MARTIN<<9", "1FRA13AA000026181231MARTIN<<", IDL_3DES, false},
	{"three lines", "DLUTOD231458907<<<<<<<<<<<<<<<\n" TD1_REST, "D23145890774081221204159", IDL_3DES,
		false},
	{"three lines with a long number", "DLUTOD23145890<7349<<<<<<<<<<<\n" TD1_REST,
		"D23145890734974081221204159", IDL_3DES, false},
	{"passport-style string that starts with 2", "200000000474081221204159", "200000000474081221204159",
		IDL_3DES, false},
	{"CAN", "CAN: 5094962111 ", "5094962111", IDL_3DES, true},
	{"raw MRZ", "raw:D" DUTCH "4", "D" DUTCH "4", IDL_3DES, false},
	{"hex", "hex:34 41:e9", "4A\xe9", IDL_AES256, false},
	{"UTF-8", "2caf\xc3\xa9", "2caf\xe9", IDL_AES128, false},
	{"ISO 8859-1", "3caf\xe9", "3caf\xe9", IDL_AES192, false},
	{"dashes",
		"D1NLD-15094-96211\xe2\x80\x93"
		"1659VW87Z78NB84",
		DUTCH, IDL_3DES, false},
	{"a guillemet",
		"D1FRA13AA000026181231MARTIN\xc2\xab"
		"9",
		"1FRA13AA000026181231MARTIN<<", IDL_3DES, false},
	{"a corrupted name line", TD1_START "M\xc3\x9cLLER, A.", "D23145890774081221204159", IDL_3DES, false},
	{"no name line", TD1_START, "D23145890774081221204159", IDL_3DES, false},
	{"fields", "fields:d23145890, 1974-08-12,2012-04-15", "D23145890774081221204159", IDL_3DES, false},
	{"fields with a short number", "fields:L898902C,1969-08-06,1994-06-23", "L898902C<369080619406236",
		IDL_3DES, false},
	{"fields with a long number", "fields:2231458907,1974-08-12,2012-04-15", "2231458907974081221204159",
		IDL_3DES, false},
	{"seed", "seed:32333435363738393031323334353637", "2345678901234567", IDL_3DES, false},
	{"the string itself", DUTCH, DUTCH, IDL_3DES, false},
};

static void
parses(void **state)
{
	const struct form *form = *state;
	struct idl_input input;
	struct idl_why why;

	assert_ok(idl_input_parse(idl_span_text(form->typed), &input, &why));
	assert_string_equal(idl_buf_text(&input.string), form->string);
	assert_int_equal(input.bap, form->bap);
	assert_int_equal(input.can, form->can);
	idl_input_free(&input);
}

static const struct mistake {
	const char *name, *typed, *message;
} mistakes[] = {
	{"O for 0", "D1NLD15O94962111659VW87Z78NB84", "character 8 were the digit 0, not O"},
	{"I for 1", "DINLD15094962111659VW87Z78NB84", "character 2 were the digit 1, not I"},
	{"0 for O", "D1UT0247110815207KQ4M9XW2RB8T0", "character 5 were the letter O, not 0"},
	{"wrong birth date",
		"DLUTOD231458907<<<<<<<<<<<<<<<\n7408132F1204159UTO<<<<<<<<<<<6\nERIKSSON<<ANNA<MARIA<<<<<<<<<<",
		"of the birth date"},
	{"S for 5", "D1NLD1S094962111659VW87Z78NB84", "character 7 were the digit 5, not S"},
	{"8 for B", "D1NLD15094962111659VW87Z78N884", "character 28 were the letter B, not 8"},
	{"two fields", "fields:1,1974-08-12", "NUMBER,BIRTH,EXPIRY"},
	{"no such day", "fields:1,1974-02-30,2012-04-15", "NUMBER,BIRTH,EXPIRY"},
	{"a short seed", "seed:0102", "16 to 32 bytes"},
	{"empty", "", "1 to 256"},
	{"empty CAN", "can:", "1 to 256"},
	{"letters in a CAN", "can:12AB", "digits"},
	{"half a byte", "hex:123", "pairs"},
	{"outside ISO 8859-1", "\xe2\x82\xac", "ISO 8859-1"},
};

static void
refuses(void **state)
{
	const struct mistake *mistake = *state;
	struct idl_input input;
	struct idl_why why;

	assert_int_equal(idl_input_parse(idl_span_text(mistake->typed), &input, &why), IDL_ERR_INPUT);
	assert_contains(why.text, mistake->message);
	assert_null(input.string.data);
}

static const struct mistake near_misses[] = {
	{"a character short", DUTCH "4", "29 characters; an MRZ has 30"},
	{"a licence number", "5094962111", "a licence number needs can:"},
	{"O for D", "O" DUTCH "4", "starts with D"},
	{"a short first line", "DLUTOD231458907<<\n" TD1_REST, "three lines has 30 in each"},
};

static void
keeps_a_hint_for_the_rejection(void **state)
{
	const struct mistake *mistake = *state;
	struct idl_input input;
	struct idl_why why;

	assert_ok(idl_input_parse(idl_span_text(mistake->typed), &input, &why));
	assert_contains(input.hint, mistake->message);
	idl_input_free(&input);
}

int
main(void)
{
	add_cases(parses, forms);
	add_cases(refuses, mistakes);
	add_cases(keeps_a_hint_for_the_rejection, near_misses);
	return run_added_tests();
}
