/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/password.h"

#include "licence/select.h"
#include "licence/session.h"

/* Some chips take no key after a wrong one until they are reset. */
static int
reset_and_return(struct idl_licence *licence, struct idl_why outcome)
{
	int r = idl_reset_card(licence);

	if (r != IDL_OK)
		return r;
	licence->why = outcome;
	return outcome.error;
}

static int
send_again(struct idl_licence *licence, int error)
{
	struct idl_why outcome;

	idl_fail(&outcome, IDL_ERR_AGAIN, "%s", idl_explain(&licence->why, error));
	return reset_and_return(licence, outcome);
}

/* A reader that makes up a status when the field dies does so for the next command too. */
static int
check_link(struct idl_licence *licence)
{
	for (unsigned int tries = 0; tries < IDL_TRIES_OF_NEW_FORM; tries++) {
		const struct idl_exchange *last = &licence->channel.last;
		int r = idl_select_application_once(licence);

		if (r == IDL_ERR_REMOVED)
			return r;
		if (last->completed || idl_is_checking_error(last))
			return IDL_OK;
	}
	return IDL_ERR_TRANSMIT;
}

/* The input may have been judged, so it is not sent again even where the link is to blame. */
static int
reject(struct idl_licence *licence)
{
	struct idl_exchange rejection = licence->channel.last;
	struct idl_why outcome;
	int r = check_link(licence);

	licence->login.access.rejection = rejection.sw;
	if (r == IDL_ERR_REMOVED)
		return r;
	if (r == IDL_OK)
		idl_fail(&outcome, IDL_ERR_REJECTED,
			"the chip rejected the key from this input (%s, status %04X)", rejection.step,
			rejection.sw);
	else
		idl_fail(&outcome, IDL_ERR_INTERRUPTED,
			"the link broke during access control (status %04X); lay the card flat and still, and try again",
			rejection.sw);
	return reset_and_return(licence, outcome);
}

static int
give_up_unanswered(struct idl_licence *licence, int error)
{
	struct idl_why outcome;

	idl_fail(&outcome, IDL_ERR_INTERRUPTED,
		"the chip gave no valid answer to the key from this input in %d tries: either the input is wrong, "
		"or the link is bad (%s)",
		IDL_MAX_PASSWORD_TRIES, idl_explain(&licence->why, error));
	return reset_and_return(licence, outcome);
}

static int
give_up_protocol(struct idl_licence *licence)
{
	const struct idl_dossier *dossier = &licence->login.dossier;

	return idl_fail(&licence->why, IDL_ERR_UNSUPPORTED, "the chip does not offer %s (status %04X)",
		dossier->access == IDL_ACCESS_PACE ? "PACE" : "BAP", licence->channel.last.sw);
}

/* Whether a refusal shows that the chip has not looked at the key. Some chips want Le 00 in BAP. */
static bool
ignored_the_key(const struct idl_licence *licence)
{
	unsigned int traits = idl_search_form(&licence->login.access.search)->traits;
	enum idl_subject subject = idl_subject_of(&licence->channel.last);

	return subject == IDL_ABOUT_INSTRUCTION ||
		(subject == IDL_ABOUT_LENGTH && (traits & IDL_FORM_EXACT_LE) != 0);
}

int
idl_judge_password(struct idl_licence *licence, int error)
{
	struct idl_access_state *access = &licence->login.access;
	const struct idl_exchange *last = &licence->channel.last;
	enum idl_answer_kind kind = idl_classify(last, (struct idl_history){0});
	bool unanswered = kind == IDL_ANSWER_LOST || kind == IDL_ANSWER_DATA;
	bool was_last_try;

	if (access->accepted && unanswered)
		return idl_fail(&licence->why, IDL_ERR_AGAIN, "%s", idl_explain(&licence->why, error));
	if (access->accepted && ignored_the_key(licence))
		return IDL_ERR_REFUSED;
	was_last_try = ++access->password_tries >= IDL_MAX_PASSWORD_TRIES;
	if (unanswered)
		return was_last_try ? give_up_unanswered(licence, error) : send_again(licence, error);
	if (access->accepted)
		return was_last_try ? reject(licence) : send_again(licence, error);
	if (ignored_the_key(licence) && !was_last_try)
		return IDL_ERR_REFUSED;
	if (ignored_the_key(licence) || idl_subject_of(last) == IDL_ABOUT_FUNCTION)
		return give_up_protocol(licence);
	return reject(licence);
}
