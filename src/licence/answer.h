/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The one place that says what an answer means. A status without a MAC may come from the reader, from noise
 * or from another program's session, so its meaning depends on what came before. See docs/chips.md.
 */

#ifndef IDL_LICENCE_ANSWER_H
#define IDL_LICENCE_ANSWER_H

#include "sm/channel.h"

enum idl_answer_kind {
	IDL_ANSWER_DATA,            /* the chip did what was asked */
	IDL_ANSWER_REFUSAL,         /* it does not take this form of the command */
	IDL_ANSWER_DENIAL,          /* it understood the command, and will not or cannot do that */
	IDL_ANSWER_EXECUTION_ERROR, /* it tried and failed, and may succeed the next time */
	IDL_ANSWER_LOST,            /* nothing came that is known to be the chip's answer */
};

/* What the status of a refusal or a denial is about. This is only a hint at what to change first. */
enum idl_subject {
	IDL_ABOUT_ANYTHING,
	IDL_ABOUT_LENGTH,
	IDL_ABOUT_END_OF_FILE,
	IDL_ABOUT_INSTRUCTION, /* or the class: the chip has not looked at the rest */
	IDL_ABOUT_PARAMETERS,
	IDL_ABOUT_SESSION,      /* secure messaging was missing or wrong, and the chip has ended it */
	IDL_ABOUT_CURRENT_FILE, /* there is none, or it is of another structure */
	IDL_ABOUT_ABSENCE,      /* the file or application is not there */
	IDL_ABOUT_ACCESS,       /* the security status or the conditions of use are not satisfied */
	IDL_ABOUT_FUNCTION,     /* the chip has no such function, key or password */
};

/* What came before an exchange. All zeros stand for the first use of a form. */
struct idl_history {
	bool form_has_worked; /* on this card */
	uint16_t previous_sw; /* with which this form failed just before */
};

#define IDL_NO_HISTORY ((struct idl_history){0})

enum idl_answer_kind idl_classify(const struct idl_exchange *exchange, struct idl_history history);
/* Does the same for a step that has failed, so data counts as a refusal: it was of no use. */
enum idl_answer_kind idl_classify_failure(const struct idl_exchange *exchange, struct idl_history history);
enum idl_subject idl_subject_of(const struct idl_exchange *exchange);

/* Whether the status is one of ISO/IEC 7816-4's checking errors, with which a chip turns a command down. */
bool idl_is_checking_error(const struct idl_exchange *exchange);
/* Whether data came with a warning that it may be corrupted. */
bool idl_has_warning(const struct idl_exchange *exchange);
/* Whether the command was the one of BAP or PACE in which the chip checks the password. */
bool idl_carried_password(const struct idl_exchange *exchange);

#endif
