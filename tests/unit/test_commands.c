/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * What a reading and its logout send to chips with unusual habits, and over links with a fault. Many rules of
 * src/licence only save commands, resets or tries of the password, so no verdict shows whether they work. The
 * numbers are recorded from this driver, and are no outside evidence. A change that moves one has changed
 * what is sent to cards.
 */

#include "tests/unit/rig.h"
#include "verdict/verdict.h"

/* Signatures and encoded images vary in length, and the number of reads must not. */
#define FIXED "sizes=EF.SOD:1500,EF.CardSecurity:1500,DG5:920"
#define LONG_DG5 "sizes=EF.SOD:1500,DG5:9000 "
#define EAC "terminal=ecdsa-sha256:12 "
#define CAM "pace=ecdh-cam-aes128:12 "

enum {
	AS_DRIVER = 1 << 0, /* quick detection */
	NO_CREDENTIALS = 1 << 1,
	NO_INPUT = 1 << 2,
	WRONG_INPUT = 1 << 3,
	WITH_CAN = 1 << 4,
};

static const struct reading {
	const char *switches;
	unsigned int flags;
	const char *outcome; /* an error, or the verdict and the protocols whose checks have passed */
	size_t commands, resets;
	size_t passwords; /* that the chip has checked, right or wrong */
} readings[] = {
	{"", 0, "authentic AA CA", 33, 0, 1},
	{"access=bap", AS_DRIVER, "authentic AA CA", 33, 0, 1},
	{"access=bap", WITH_CAN, "rejected", 52, 1, 0},
	{"access=bap terminal=rsa-sha1:1024", AS_DRIVER, "authentic AA CA TA", 50, 0, 1},
	{"access=none", AS_DRIVER, "authentic AA CA", 39, 1, 0},
	{"access=none chip=none", AS_DRIVER, "authentic AA", 33, 1, 0},
	{"access=none chip=none forge=altered-group", 0, "failed AA", 131, 1, 0},
	{"access=none chip=none forge=altered-sod", 0, "failed", 187, 1, 0},
	{"access=none forge=clone", NO_INPUT, "failed", 233, 9, 0},
	{"access=none signature-le=exact", NO_INPUT, "authentic AA CA", 38, 0, 0},
	{"any-aid=yes mf-forms=none", 0, "authentic AA CA", 65, 1, 1},
	{"chip=dh-3des:1 long-reader extended=no", 0, "authentic AA CA", 54, 0, 3},
	{"chip=ecdh-aes128:12,ecdh-3des:12 execution-error=6f00 active=none", 0, "unverified", 102, 0, 7},
	{"errors=bare signature=refused", 0, "authentic CA", 66, 1, 4},
	{"errors=fatal any-aid=muscle", 0, "no licence", 12, 0, 0},
	{"forge=clone", WITH_CAN, "failed", 185, 1, 10},
	{"forge=no-card-access", AS_DRIVER, "failed AA CA", 417, 8, 9},
	{"forge=no-card-access", NO_INPUT, "locked", 7, 0, 0},
	{"forge=no-card-access any-aid=yes", WRONG_INPUT, "no licence", 34, 0, 0},
	{"forge=no-card-access sfi=6a82", NO_CREDENTIALS, "failed AA CA", 437, 8, 9},
	{"forge=weak-card-access execution-error=6400", 0, "failed", 311, 0, 14},
	{"hidden=no-dir", NO_INPUT, "no licence", 21, 0, 0},
	{"hidden=yes access=pace-only", AS_DRIVER, "authentic AA CA", 36, 0, 1},
	{"hidden=yes errors=fatal locked=5 dir-structure=records", 0, "unverified AA CA", 331, 0, 26},
	{"long-reader extended=declared", AS_DRIVER, "authentic AA CA", 21, 0, 1},
	{"mf-stays=all", AS_DRIVER, "authentic AA CA", 46, 1, 1},
	{"mf-stays=all access=none " EAC, 0, "authentic AA CA TA", 65, 2, 0},
	{CAM "chip=none", AS_DRIVER, "authentic AA CA", 38, 0, 1},
	{CAM "chip=none chip-info=no active=none card-security=absent errors=bare", 0, "unverified", 41, 0,
		3},
	{CAM "chip=none chip-info=no active=none card-security=altered", 0, "failed", 34, 0, 1},
	{CAM "chip=none pace-works=no-cam", 0, "authentic AA", 98, 5, 4},
	{CAM "forge=clone", NO_CREDENTIALS, "failed", 159, 0, 8},
	{CAM EAC "kat=only", 0, "authentic AA CA", 62, 0, 3},
	{"pace=ecdh-cam-aes128:12,ecdh-gm-aes192:12 chip-info=no", AS_DRIVER, "authentic AA CA", 50, 0, 2},
	{"parameter-id=refused pace-works=no", WITH_CAN, "rejected", 46, 2, 0},
	{"password=can", WRONG_INPUT, "rejected", 71, 3, 1},
	{"read-status=6281", 0, "authentic AA CA", 33, 0, 1},
	{"rejection=empty", WRONG_INPUT, "interrupted", 26, 4, 4},
	{LONG_DG5 "sfi=6a82", 0, "authentic AA CA", 93, 0, 1},
	{EAC, AS_DRIVER, "authentic AA CA TA", 49, 0, 1},
	{EAC "access=bap", AS_DRIVER, "authentic AA CA TA", 48, 0, 1},
	{EAC "binding=wrong errors=bare", 0, "authentic AA CA", 251, 1, 14},
	{EAC "cvca-file=001c errors=bare", 0, "authentic AA CA TA", 83, 0, 4},
	{EAC "cvca-file=none errors=bare", 0, "authentic AA CA TA", 92, 0, 5},
	{EAC "cvca-file=none terminal-chain=link", 0, "authentic AA CA TA", 66, 0, 2},
	{EAC "locked=5", 0, "authentic AA CA TA", 45, 0, 1},

	{"access=bap fault=field fault-at=8", NO_CREDENTIALS, "bad link", 19, 2, 0},
	{"access=bap fault=lost fault-at=7 fault-every=1", 0, "bad link", 18, 2, 0},
	{"access=bap fault=status fault-at=13 fault-burst=12", WRONG_INPUT, "bad link", 24, 3, 1},
	{"access=none chip=none fault=answer fault-at=10", 0, "authentic AA", 40, 1, 0},
	{"access=pace-only chaining=no fault=reset fault-at=5 fault-every=2", 0, "rejected", 115, 60, 0},
	{"application-forms=00 fault=removed fault-at=3", 0, "removed", 3, 0, 0},
	{"bap-le=00 access=bap plain=keeps fault=lost fault-at=20", 0, "authentic AA CA", 50, 4, 2},
	{"chip=dh-aes128:1 forge=clone fault=field fault-at=42", 0, "bad link", 64, 3, 2},
	{"encoding=iso fault=6f01 fault-at=2 fault-burst=4", AS_DRIVER, "authentic AA CA", 37, 0, 1},
	{"end-of-file=6b00 fault=status fault-at=9 fault-every=2", AS_DRIVER, "bad link", 699, 37, 0},
	{"execution-error=6400 fault=foreign fault-at=7", 0, "unverified", 106, 0, 6},
	{"fault=6300 fault-at=1 fault-every=1", 0, "bad link", 32, 0, 0},
	{"fault=6f01 fault-at=3 fault-burst=12", 0, "authentic AA CA", 53, 0, 1},
	{"fault=foreign fault-at=14 fault-every=7", 0, "bad link", 232, 7, 32},
	{"fault=foreign fault-at=8 fault-every=1", 0, "refused", 87, 3, 12},
	{"fault=lost fault-at=11 fault-burst=12", NO_CREDENTIALS, "bad link", 22, 2, 1},
	{"fault=lost fault-at=2 fault-every=1", 0, "bad link", 29, 0, 0},
	{"fault=removed fault-at=1", 0, "removed", 1, 0, 0},
	{"fault=removed fault-at=9", WRONG_INPUT, "removed", 9, 0, 1},
	{"fault=status fault-at=10 fault-burst=3", 0, "authentic AA CA", 43, 0, 2},
	{"forge=no-card-access fault=status fault-at=34", WRONG_INPUT, "rejected", 22, 1, 1},
	{"forge=no-card-access hidden=yes fault=field fault-at=33", 0, "bad link", 44, 2, 0},
	{"long-reader extended=declared select-mf=6a86 forge=clone fault=status fault-at=6", 0, "failed", 176,
		11, 10},
	{"mf-stays=all fault=lost fault-at=10 fault-every=1", 0, "bad link", 21, 2, 0},
	{"pace-works=no fault=reset fault-at=6", 0, "authentic AA CA", 60, 3, 1},
	{CAM "locked=1 fault=foreign fault-at=2 fault-burst=12", 0, "failed AA CA", 78, 0, 3},
	{"password=can fault=removed fault-at=12", NO_CREDENTIALS, "removed", 12, 0, 0},
	{"sfi=6986 fault=6300 fault-at=4 fault-every=2", NO_CREDENTIALS, "rejected", 558, 13, 0},
	{LONG_DG5 "fault=lost fault-at=9 fault-every=7", 0, "bad link", 227, 6, 32},
	{EAC "binding=static fault=6f01 fault-at=8", 0, "authentic AA CA TA", 73, 1, 3},
	{EAC "fault=removed fault-at=25", 0, "removed", 25, 0, 1},
};

static const char *
input_for(unsigned int flags)
{
	if ((flags & NO_INPUT) != 0)
		return "";
	if ((flags & WRONG_INPUT) != 0)
		return "1WRONG";
	return (flags & WITH_CAN) != 0 ? "can:4711081520" : NULL;
}

static const char *
name_of_error(int error)
{
	static const char *const names[] = {
		[IDL_ERR_TRANSMIT] = "bad link",
		[IDL_ERR_INTERRUPTED] = "interrupted",
		[IDL_ERR_REMOVED] = "removed",
		[IDL_ERR_NO_LICENCE] = "no licence",
		[IDL_ERR_REFUSED] = "refused",
		[IDL_ERR_REJECTED] = "rejected",
		[IDL_ERR_LOCKED] = "locked",
	};

	if ((size_t)error >= IDL_COUNT(names) || names[error] == NULL)
		return idl_strerror(error);
	return names[error];
}

static const char *
if_passed(const struct rig *rig, enum idl_check_id check, const char *name)
{
	return rig_check(rig, check)->result == IDL_PASSED ? name : "";
}

static const char *
read_and_log_out(struct rig *rig, unsigned int flags)
{
	const char *outcome;
	int r;

	if ((flags & AS_DRIVER) != 0)
		rig->detection = IDL_DETECT_QUICKLY;
	if ((flags & NO_CREDENTIALS) != 0) {
		idl_list_free(&rig->settings.terminal_certificates);
		idl_buf_free(&rig->settings.terminal_key);
	}
	if ((r = rig_login(rig, input_for(flags))) != IDL_OK || (r = rig_inspect(rig)) != IDL_OK)
		return name_of_error(r);
	outcome = format("%s%s%s%s", idl_verdict_name(rig_dossier(rig)->verdict),
		if_passed(rig, IDL_CHECK_ACTIVE, " AA"), if_passed(rig, IDL_CHECK_CHIP, " CA"),
		if_passed(rig, IDL_CHECK_TERMINAL, " TA"));
	idl_licence_logout(rig->licence);
	return outcome;
}

static struct rig *
rig_for(const char *switches)
{
	return rig_new(format(RIG_QUICK "groups=1,5,12 fault-seed=1 " FIXED " %s", switches));
}

static void
sends_what_was_recorded(void **state)
{
	const struct reading *row = *state;
	struct rig *rig = rig_for(row->switches);

	assert_string_equal(read_and_log_out(rig, row->flags), row->outcome);
	assert_int_equal(rig_counts(rig).commands, row->commands);
	assert_int_equal(rig_counts(rig).resets, row->resets);
	assert_int_equal(rig_counts(rig).attempts, row->passwords);
	rig_free(rig);
}

int
main(void)
{
	add_cases(sends_what_was_recorded, readings);
	return run_added_tests();
}
