/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/password.h"

/* After a wrong key, some chips accept no other until they are reset. */
static int
reset_and_return(struct idl_context *ctx, struct idl_why outcome)
{
	int r = idl_reset_card(ctx);

	if (r != IDL_OK)
		return r;
	ctx->why = outcome;
	return outcome.error;
}

static int
send_again(struct idl_context *ctx, int error)
{
	struct idl_why outcome;

	idl_fail(&outcome, IDL_ERR_AGAIN, "%s", idl_explain(&ctx->why, error));
	return reset_and_return(ctx, outcome);
}

/* A reader that makes up a status when its field fails does so for the next command too, which shows it. */
static int
check_link(struct idl_context *ctx)
{
	for (unsigned int tries = 0; tries < IDL_TRIES_OF_NEW_FORM; tries++) {
		const struct idl_exchange *last = &ctx->channel.last;
		int r = idl_select_application_once(ctx);

		if (r == IDL_ERR_REMOVED)
			return r;
		if (last->completed || idl_is_checking_error(last))
			return IDL_OK;
	}
	return IDL_ERR_TRANSMIT;
}

/* The chip may have checked the input, so it is not sent again even if the link is to blame. */
static int
reject(struct idl_context *ctx, struct idl_password_state *password)
{
	struct idl_exchange rejection = ctx->channel.last;
	struct idl_why outcome;
	int r = check_link(ctx);

	password->rejection = rejection.sw;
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
	return reset_and_return(ctx, outcome);
}

static int
give_up_unanswered(struct idl_context *ctx, int error)
{
	struct idl_why outcome;

	idl_fail(&outcome, IDL_ERR_INTERRUPTED,
		"the chip gave no valid answer to the key from this input in %d tries: either the input is wrong, "
		"or the link is bad (%s)",
		IDL_MAX_PASSWORD_TRIES, idl_explain(&ctx->why, error));
	return reset_and_return(ctx, outcome);
}

static int
give_up_protocol(struct idl_context *ctx)
{
	return idl_fail(&ctx->why, IDL_ERR_UNSUPPORTED, "the chip does not offer %s (status %04X)",
		ctx->dossier.access == IDL_ACCESS_PACE ? "PACE" : "BAP", ctx->channel.last.sw);
}

/* Whether a refusal shows that the chip has not looked at the key. Some chips want Le 00 in BAP. */
static bool
ignored_the_key(const struct idl_exchange *refusal, const struct idl_form *form)
{
	enum idl_subject subject = idl_subject_of(refusal);

	if (subject == IDL_ABOUT_LENGTH)
		return (form->traits & IDL_FORM_EXACT_LE) != 0;
	return subject == IDL_ABOUT_INSTRUCTION;
}

void
idl_password_succeed(struct idl_password_state *password)
{
	password->accepted = true;
	password->tries = 0;
}

int
idl_password_fail(
	struct idl_context *ctx, struct idl_password_state *password, const struct idl_form *form, int error)
{
	const struct idl_exchange *last = &ctx->channel.last;
	enum idl_answer_kind kind = idl_classify(last, IDL_NO_HISTORY);
	bool unanswered = kind == IDL_ANSWER_LOST || kind == IDL_ANSWER_DATA; /* data that proves nothing */
	bool ignored = ignored_the_key(last, form), was_last_try;

	if (password->accepted && unanswered)
		return idl_fail(&ctx->why, IDL_ERR_AGAIN, "%s", idl_explain(&ctx->why, error));
	if (password->accepted && ignored)
		return IDL_ERR_REFUSED;
	password->tries++;
	was_last_try = !idl_password_has_tries_left(password);
	if (unanswered)
		return was_last_try ? give_up_unanswered(ctx, error) : send_again(ctx, error);
	if (password->accepted)
		return was_last_try ? reject(ctx, password) : send_again(ctx, error);
	if (ignored && !was_last_try)
		return IDL_ERR_REFUSED;
	if (ignored || idl_subject_of(last) == IDL_ABOUT_FUNCTION)
		return give_up_protocol(ctx);
	return reject(ctx, password);
}

bool
idl_password_was_accepted(const struct idl_password_state *password)
{
	return password->accepted;
}

bool
idl_password_has_tries_left(const struct idl_password_state *password)
{
	return password->tries < IDL_MAX_PASSWORD_TRIES;
}

enum idl_subject
idl_password_rejection(const struct idl_password_state *password)
{
	return idl_subject_of(&(struct idl_exchange){.sw = password->rejection});
}
