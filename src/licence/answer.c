/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/answer.h"

#define SW1(sw) ((sw) >> 8)

static const struct {
	uint16_t sw, mask;
	enum idl_subject subject;
} subjects[] = {
	{0x6282, 0xffff, IDL_ABOUT_END_OF_FILE},
	{0x6700, 0xff00, IDL_ABOUT_LENGTH},
	{0x6882, 0xffff, IDL_ABOUT_SESSION},
	{0x6800, 0xff00, IDL_ABOUT_PARAMETERS},
	{0x6981, 0xffff, IDL_ABOUT_CURRENT_FILE},
	{0x6982, 0xffff, IDL_ABOUT_ACCESS},
	{0x6985, 0xffff, IDL_ABOUT_ACCESS},
	{0x6986, 0xffff, IDL_ABOUT_CURRENT_FILE},
	{0x6987, 0xffff, IDL_ABOUT_SESSION},
	{0x6988, 0xffff, IDL_ABOUT_SESSION},
	{0x6999, 0xffff, IDL_ABOUT_ABSENCE}, /* Java Card: no applet could be selected */
	{0x6a81, 0xffff, IDL_ABOUT_FUNCTION},
	{0x6a82, 0xffff, IDL_ABOUT_ABSENCE},
	{0x6a86, 0xffff, IDL_ABOUT_PARAMETERS},
	{0x6a87, 0xffff, IDL_ABOUT_PARAMETERS},
	{0x6a88, 0xffff, IDL_ABOUT_FUNCTION},
	{0x6b00, 0xff00, IDL_ABOUT_END_OF_FILE},
	{0x6c00, 0xff00, IDL_ABOUT_LENGTH},
	{0x6d00, 0xff00, IDL_ABOUT_INSTRUCTION},
	{0x6e00, 0xff00, IDL_ABOUT_INSTRUCTION},
};

enum idl_subject
idl_subject_of(const struct idl_exchange *exchange)
{
	for (size_t i = 0; i < IDL_COUNT(subjects); i++)
		if ((exchange->sw & subjects[i].mask) == subjects[i].sw)
			return subjects[i].subject;
	return IDL_ABOUT_ANYTHING;
}

bool
idl_is_checking_error(const struct idl_exchange *exchange)
{
	return SW1(exchange->sw) >= 0x67 && SW1(exchange->sw) <= 0x6e;
}

/*
 * ISO/IEC 7816-4 counts 6Fxx as a checking error, but chips give it when they fail while they run a command.
 */
static bool
is_execution_error(const struct idl_exchange *exchange)
{
	return (SW1(exchange->sw) >= 0x64 && SW1(exchange->sw) <= 0x66) || SW1(exchange->sw) == 0x6f;
}

bool
idl_has_warning(const struct idl_exchange *exchange)
{
	return exchange->completed && exchange->sw != IDL_SW_OK && exchange->sw != IDL_SW_END_OF_FILE;
}

bool
idl_carried_password(const struct idl_exchange *exchange)
{
	if (exchange->secure)
		return false;
	if (exchange->ins == IDL_INS_GENERAL_AUTHENTICATE)
		return (exchange->cla & IDL_CLA_CHAIN) == 0;
	return exchange->ins == IDL_INS_EXTERNAL_AUTHENTICATE;
}

/* The statuses 63xx say that a verification failed. They make sense only where a chip verifies something. */
static bool
is_failed_verification(const struct idl_exchange *exchange)
{
	bool verifies = idl_carried_password(exchange) || exchange->ins == IDL_INS_EXTERNAL_AUTHENTICATE ||
		exchange->ins == IDL_INS_PSO;

	return verifies && SW1(exchange->sw) == 0x63;
}

/* Readers make up statuses such as 6F01 and 6300 for a card that has stopped answering. */
static bool
may_be_made_up(const struct idl_exchange *exchange)
{
	return !exchange->completed && !idl_is_checking_error(exchange) &&
		!is_failed_verification(exchange) && exchange->sw != IDL_SW_END_OF_FILE;
}

/* Whether a status without a MAC is better explained by the link than by the command. */
static bool
blames_the_link(const struct idl_exchange *exchange, struct idl_history history)
{
	/* Some chips end the session with each refusal, which shows only at the next command. */
	if (may_be_made_up(exchange) || exchange->after_refusal)
		return true;
	/* Noise is unlikely to give the same status twice in a row. */
	if (exchange->sw == history.previous_sw)
		return false;
	/* The first plain command may only have ended a session that was left open. */
	if (!exchange->secure && !exchange->after_plain && idl_subject_of(exchange) == IDL_ABOUT_SESSION)
		return true;
	return history.form_has_worked;
}

static enum idl_answer_kind
refusal_or_denial(const struct idl_exchange *exchange)
{
	if (is_failed_verification(exchange))
		return IDL_ANSWER_DENIAL;
	if (!idl_is_checking_error(exchange))
		return IDL_ANSWER_REFUSAL;
	switch (idl_subject_of(exchange)) {
	case IDL_ABOUT_LENGTH:
	case IDL_ABOUT_END_OF_FILE:
	case IDL_ABOUT_INSTRUCTION:
	case IDL_ABOUT_PARAMETERS:
	case IDL_ABOUT_CURRENT_FILE:
		return IDL_ANSWER_REFUSAL;
	case IDL_ABOUT_SESSION:
		/* Some chips reject a password with 6988. */
		return idl_carried_password(exchange) ? IDL_ANSWER_DENIAL : IDL_ANSWER_REFUSAL;
	default:
		return IDL_ANSWER_DENIAL;
	}
}

enum idl_answer_kind
idl_classify_failure(const struct idl_exchange *exchange, struct idl_history history)
{
	if (exchange->error != IDL_OK && exchange->error != IDL_ERR_UNPROTECTED)
		return IDL_ANSWER_LOST;
	if (!exchange->authenticated && blames_the_link(exchange, history))
		return IDL_ANSWER_LOST;
	if (is_execution_error(exchange))
		return IDL_ANSWER_EXECUTION_ERROR;
	return refusal_or_denial(exchange);
}

enum idl_answer_kind
idl_classify(const struct idl_exchange *exchange, struct idl_history history)
{
	return exchange->completed ? IDL_ANSWER_DATA : idl_classify_failure(exchange, history);
}
