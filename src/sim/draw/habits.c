/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * What ISO/IEC 7816-4, ICAO Doc 9303 and BSI TR-03110 leave to a chip, and what chips were seen to do.
 * The conditions keep out the combinations that no terminal could read.
 */

#include "sim/draw/choice.h"

/* The most plain bytes that a short answer holds under secure messaging with AES. */
#define SHORT_CAPACITY 223

static bool
can_be_reset(const struct sim_switches *switches)
{
	return sim_is(switches, SIM_RESET, "yes");
}

static bool
takes_every_mf_form(const struct sim_switches *switches)
{
	return sim_is(switches, SIM_MF_FORMS, "all");
}

static bool
refuses_mf_forms(const struct sim_switches *switches)
{
	return !takes_every_mf_form(switches);
}

static bool
refuses_ef_forms(const struct sim_switches *switches)
{
	return !sim_is(switches, SIM_EF_FORMS, "all");
}

static bool
refuses_application_forms(const struct sim_switches *switches)
{
	return !sim_is(switches, SIM_APPLICATION_FORMS, "all");
}

static bool
can_select_files(const struct sim_switches *switches)
{
	return !sim_is(switches, SIM_EF_FORMS, "none");
}

static bool
reads_only_by_sfi(const struct sim_switches *switches)
{
	return !can_select_files(switches);
}

/* Only the odd instruction reaches past offset 7FFF. */
static bool
has_no_large_file(const struct sim_switches *switches)
{
	return !sim_is(switches, SIM_SIZES, "DG6:34000");
}

/* With the odd instruction, each read can name its file. */
static bool
may_forget_files(const struct sim_switches *switches)
{
	return can_select_files(switches) || sim_is(switches, SIM_ODD_READ, "yes") ||
		sim_is(switches, SIM_ODD_READ, "named");
}

/*
 * In P1-P2 of the odd instruction, a data group's file identifier counts as a short one. So a chip that needs
 * the file named there cannot give a large file if it refuses short identifiers.
 */
static bool
may_refuse_sfi(const struct sim_switches *switches)
{
	return can_select_files(switches) &&
		(has_no_large_file(switches) || !sim_is(switches, SIM_ODD_READ, "named"));
}

static bool
is_hidden(const struct sim_switches *switches)
{
	return sim_is(switches, SIM_HIDDEN, "yes");
}

/*
 * Before access control, only EF.CardAccess tells a licence that takes any name from another card that
 * answers every SELECT with 9000.
 */
static bool
may_take_any_aid(const struct sim_switches *switches)
{
	return sim_has_pace(switches) && !is_hidden(switches);
}

static bool
has_read_limit(const struct sim_switches *switches)
{
	return sim_number(switches, SIM_MAX_READ) > 0;
}

/* Whether every answer fits into one APDU, so that the chip can do without GET RESPONSE. */
static bool
needs_no_get_response(const struct sim_switches *switches)
{
	struct sim_algorithm active = sim_first_signature(switches, SIM_ACTIVE);

	if (!sim_is(switches, SIM_ANSWER_LIMIT, "256"))
		return false;
	return sim_signature_len(&active) <= SHORT_CAPACITY || sim_has_extended_length(switches);
}

static bool
has_get_response(const struct sim_switches *switches)
{
	return sim_is(switches, SIM_LONG_ANSWER, "61xx") || sim_is(switches, SIM_LONG_ANSWER, "pieces");
}

static bool
needs_no_chaining(const struct sim_switches *switches)
{
	return !sim_has_terminal(switches) || sim_has_extended_length(switches);
}

static bool
signs_with_rsa(const struct sim_switches *switches)
{
	return sim_has_active_key(switches) && !sim_signs_with_ecdsa(switches);
}

/* A signature in DER has no length that a terminal could know. */
static bool
has_signature_of_known_length(const struct sim_switches *switches)
{
	return !sim_is(switches, SIM_SIGNATURE, "der");
}

static bool
agrees_on_3des(const struct sim_switches *switches)
{
	return !sim_has_eap(switches) && sim_first_agreement(switches, SIM_CHIP).suite.cipher == IDL_3DES;
}

static bool
has_execution_errors(const struct sim_switches *switches)
{
	return !sim_is(switches, SIM_EXECUTION_ERROR, "none");
}

static bool
may_fail_in_pace(const struct sim_switches *switches)
{
	return has_execution_errors(switches) && sim_has_pace(switches);
}

/* One proof may always fail if the other works, but Terminal Authentication needs Chip Authentication. */
static bool
may_always_fail_one_proof(const struct sim_switches *switches)
{
	return has_execution_errors(switches) && sim_has_chip_key(switches) && sim_has_active_key(switches) &&
		!sim_has_terminal(switches);
}

static bool
has_eacv1_after_bap(const struct sim_switches *switches)
{
	return sim_has_eacv1(switches) && !sim_has_pace(switches);
}

const struct sim_choice sim_habit_choices[] = {
	/* One form of SELECT, or else a reset, always leads to the MF. */
	{25, NULL,
		{"mf-forms=3f00-0c", "mf-forms=3f00-00", "mf-forms=3f00-04", "mf-forms=empty-0c",
			"mf-forms=empty-00", "mf-forms=parent-0c", "mf-forms=parent-00",
			"mf-forms=3f00-00,empty-00", "mf-forms=3f00-0c,3f00-00,3f00-04",
			"mf-forms=empty-0c,empty-00,empty-04", "mf-forms=3f00-00,3f00-04,empty-00,empty-04",
			"mf-forms=3f00-00 mf-stays=empty-0c", "mf-forms=empty-00 mf-stays=3f00-0c"}},
	{10, takes_every_mf_form,
		{"mf-stays=3f00-0c", "mf-stays=empty-0c", "mf-stays=3f00-0c,3f00-00,3f00-04",
			"mf-stays=empty-0c,empty-00,empty-04"}},
	{10, can_be_reset, {"mf-forms=none", "mf-forms=none", "mf-stays=all"}},
	{60, refuses_mf_forms,
		{"mf-refusal=6a81", "mf-refusal=6a82", "mf-refusal=6a87", "mf-refusal=6982",
			"mf-refusal=6985", "mf-refusal=6700"}},

	{10, NULL,
		{"application-forms=0c", "application-forms=00", "application-forms=04",
			"application-forms=00,04"}},
	{40, refuses_application_forms,
		{"application-refusal=6a81", "application-refusal=6a87", "application-refusal=6700"}},
	{20, sim_has_only_pace, {"hidden=yes"}},
	{25, is_hidden, {"hidden-status=6985"}},
	{50, is_hidden, {"dir-entries=2", "dir-entries=12", "dir-entries=24"}},
	{30, is_hidden, {"dir-structure=records"}},
	{3, may_take_any_aid, {"any-aid=yes"}},
	{15, NULL,
		{"locked-status=6985", "locked-status=6986", "locked-status=6987", "locked-status=6988",
			"locked-status=6a82"}},

	{30, NULL,
		{"ef-forms=none", "ef-forms=none", "ef-forms=none", "ef-forms=02-0c", "ef-forms=02-00",
			"ef-forms=02-04", "ef-forms=00-0c", "ef-forms=00-00",
			"ef-forms=00-00,00-04,02-00,02-04", "ef-forms=08-0c,09-0c"}},
	{50, refuses_ef_forms, {"ef-refusal=6a81", "ef-refusal=6a87", "ef-refusal=6700"}},
	{80, reads_only_by_sfi, {"ef-refusal=6985", "ef-refusal=6a82"}},
	{10, NULL, {"odd-read=current", "odd-read=named"}},
	{15, has_no_large_file, {"odd-read=no"}},
	{6, may_forget_files, {"sfi=forgets"}},
	{18, may_refuse_sfi, {"sfi=6a82", "sfi=6a81", "sfi=6b00", "sfi=6986"}},

	{60, NULL,
		{"extended=no", "extended=no", "extended=declared", "extended=declared", "extended=declared",
			"extended=atr"}},
	{5, NULL, {"extended=refused", "extended=mute"}},
	{25, NULL,
		{"max-read=64", "max-read=100", "max-read=128", "max-read=160", "max-read=192",
			"max-read=200", "max-read=231"}},
	{30, sim_has_extended_length,
		{"max-read=256", "max-read=500", "max-read=1000", "max-read=1024", "max-read=2048",
			"max-read=4000"}},
	{85, has_read_limit,
		{"too-long=6c", "too-long=6c0e", "too-long=6f00", "too-long=6988", "too-long=fewer",
			"too-long=silence"}},
	{35, NULL,
		{"end-of-file=6282", "end-of-file=6282", "end-of-file=6282-empty", "end-of-file=6c",
			"end-of-file=6b00", "end-of-file=6700"}},
	{12, NULL, {"padding=1", "padding=16", "padding=300"}},
	{6, NULL, {"read-status=6281"}},
	{6, NULL, {"surplus=1", "surplus=2", "surplus=16"}},
	{5, NULL, {"answer-limit=128", "answer-limit=200", "answer-limit=255"}},
	{10, NULL, {"long-answer=pieces"}},
	{12, needs_no_get_response, {"long-answer=cut", "long-answer=6700"}},
	{12, needs_no_chaining, {"chaining=no"}},

	{25, NULL, {"errors=bare", "errors=fatal"}},
	{30, NULL, {"plain=6982", "plain=6988", "plain=run"}},
	{5, can_be_reset, {"plain=keeps"}},
	{10, NULL, {"atr=random"}},

	{25, NULL,
		{"rejection=6982", "rejection=6985", "rejection=6988", "rejection=6a80", "rejection=silence",
			"rejection=empty", "rejection=wrong-shape"}},
	{10, can_be_reset, {"rejection-lasts=yes"}},
	{8, sim_has_bap, {"bap-le=00"}},
	{20, sim_has_pace, {"parameter-id=required", "parameter-id=refused"}},
	{20, sim_has_chip_key, {"key-id=required", "key-id=refused"}},
	{40, agrees_on_3des, {"kat=no", "kat=only"}},

	{15, sim_signs_with_ecdsa, {"signature=der"}},
	{30, signs_with_rsa, {"signature=implicit", "signature=negated"}},
	{15, signs_with_rsa, {"signature-le=00"}},
	{8, sim_signs_with_ecdsa, {"signature-le=00"}},
	{12, has_signature_of_known_length, {"signature-le=exact", "signature-le=exact-6c"}},
	{3, has_get_response, {"signature=no-65536"}},

	{15, NULL, {"execution-error=6f00", "execution-error=6581", "execution-error=6400"}},
	{100, has_execution_errors,
		{"execution-error-tries=1", "execution-error-tries=2", "execution-error-tries=3"}},
	{60, has_execution_errors, {"execution-error-in=chip", "execution-error-in=active"}},
	{30, may_fail_in_pace,
		{"execution-error-in=pace-nonce", "execution-error-in=pace-mapping",
			"execution-error-in=pace-agreement", "execution-error-in=pace-token"}},
	{30, may_always_fail_one_proof,
		{"execution-error-tries=0 execution-error-in=chip",
			"execution-error-tries=0 execution-error-in=active"}},

	{60, has_eacv1_after_bap, {"id-picc=checked-number", "id-picc=number"}},
	{15, sim_has_eacv1, {"binding=static"}},
	{30, sim_has_eacv1, {"cvca-file=001c", "cvca-file=none"}},
	{0},
};
