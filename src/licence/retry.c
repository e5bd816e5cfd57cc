/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/retry.h"

bool
idl_search_form_has_worked(const struct idl_search *search)
{
	return search->known.state == IDL_FORM_WORKS && search->index == search->known.index;
}

static void
take_next_form(struct idl_search *search)
{
	unsigned int candidates = search->untried, known = IDL_FORM_BIT(search->known.index);

	if (search->known.state != IDL_FORM_UNKNOWN && (candidates & known) != 0)
		candidates = known;
	else if ((candidates & search->preferred) != 0)
		candidates &= search->preferred;
	search->index = idl_first_form(candidates);
	search->untried &= ~IDL_FORM_BIT(search->index);
	search->tries = 0;
	search->history = (struct idl_history){.form_has_worked = idl_search_form_has_worked(search)};
}

void
idl_search_start(struct idl_search *search, const struct idl_forms *forms, enum idl_request request,
	unsigned int usable, unsigned int preferred, enum idl_effort effort)
{
	*search = (struct idl_search){
		.request = request,
		.effort = effort,
		.usable = usable,
		.preferred = preferred,
		.known = forms->of[request],
		.untried = usable,
	};
	take_next_form(search);
}

bool
idl_search_is_running(const struct idl_search *search)
{
	return search->usable != 0;
}

void
idl_search_stop(struct idl_search *search)
{
	search->usable = 0;
}

const struct idl_form *
idl_search_form(const struct idl_search *search)
{
	return &idl_requests[search->request].forms[search->index];
}

void
idl_search_succeed(struct idl_search *search, struct idl_forms *forms)
{
	idl_remember_form(forms, search->request, search->index);
	idl_search_stop(search);
}

static bool
move_on(struct idl_search *search)
{
	if (search->untried == 0)
		return false;
	take_next_form(search);
	return true;
}

bool
idl_search_skip(struct idl_search *search)
{
	search->refused |= IDL_FORM_BIT(search->index);
	return move_on(search);
}

/*
 * Keeps the most telling status. That is the answer to a form that has worked before. If there is no such
 * form, "locked" is preferred to any other status, since it shows that the file is there.
 */
static void
record_status(struct idl_search *search, const struct idl_exchange *exchange)
{
	bool any_works = search->known.state == IDL_FORM_WORKS;
	bool this_works = idl_search_form_has_worked(search);

	if (search->sw == 0)
		search->first_sw = exchange->sw;
	if (search->sw == 0 || this_works || (!any_works && exchange->sw == IDL_SW_DENIED))
		search->sw = exchange->sw;
	if (any_works && !this_works)
		return;
	if (exchange->authenticated && idl_is_checking_error(exchange) &&
		idl_subject_of(exchange) != IDL_ABOUT_LENGTH)
		search->denied = true;
}

static void
record_refusal(struct idl_search *search, const struct idl_exchange *exchange)
{
	unsigned int form = IDL_FORM_BIT(search->index);

	record_status(search, exchange);
	search->refused |= form;
	if (!exchange->authenticated)
		return;
	/* A warning, or data of no use, is never evidence. */
	if (idl_is_checking_error(exchange))
		search->refused_under_mac_again |= search->refused_under_mac & form;
	if (idl_is_checking_error(exchange) || search->effort != IDL_EFFORT_EVIDENCE)
		search->refused_under_mac |= form;
}

static unsigned int
forms_in_doubt(const struct idl_search *search)
{
	switch (search->effort) {
	case IDL_EFFORT_QUICK:
		return search->usable & ~search->refused;
	case IDL_EFFORT_NORMAL:
		return search->usable & ~search->refused_under_mac;
	default:
		return search->usable & ~search->refused_under_mac_again;
	}
}

/* A request with few forms gets more than the usual rounds if the link may have caused its failures. */
static bool
start_another_round(struct idl_search *search)
{
	bool needs_more = search->link_may_be_at_fault && search->failures < IDL_MIN_UNCLEAR_FAILURES;

	search->round++;
	if (forms_in_doubt(search) == 0 || (search->round >= IDL_MAX_ROUNDS && !needs_more))
		return false;
	search->untried = forms_in_doubt(search);
	take_next_form(search);
	return true;
}

/* Counts the failure and chooses the next try. The result is that of idl_search_fail(). */
static int
decide(struct idl_search *search, const struct idl_exchange *exchange)
{
	enum idl_answer_kind kind = idl_classify_failure(exchange, search->history);
	unsigned int most_tries =
		search->history.form_has_worked ? IDL_TRIES_OF_KNOWN_FORM : IDL_TRIES_OF_NEW_FORM;
	bool session_is_lost = kind == IDL_ANSWER_LOST || exchange->error != IDL_OK;
	int result = session_is_lost ? IDL_ERR_AGAIN : IDL_OK;

	/* The chip had ended the session with its previous refusal, so this form has not been tried yet. */
	if (exchange->after_refusal && kind == IDL_ANSWER_LOST)
		return result;
	search->failures++;
	if (kind == IDL_ANSWER_LOST || kind == IDL_ANSWER_EXECUTION_ERROR ||
		idl_subject_of(exchange) == IDL_ABOUT_SESSION)
		search->link_may_be_at_fault = true;
	search->history.previous_sw = exchange->sw;
	if (kind == IDL_ANSWER_REFUSAL || kind == IDL_ANSWER_DENIAL)
		record_refusal(search, exchange);
	else if (++search->tries < most_tries)
		return result;
	if (move_on(search))
		return result;
	if (!start_another_round(search))
		return IDL_ERR_REFUSED;
	return IDL_ERR_AGAIN;
}

bool
idl_error_allows_another_try(const struct idl_channel *channel, int error)
{
	if (idl_channel_is_spent(channel))
		return false;
	return idl_error_is_retryable(error) || error == IDL_ERR_REFUSED || error == IDL_ERR_MALFORMED ||
		error == IDL_ERR_BAD_KEY;
}

int
idl_search_fail(struct idl_search *search, const struct idl_channel *channel, int error)
{
	int r;

	if (idl_channel_is_spent(channel))
		return IDL_ERR_TRANSMIT;
	if (!idl_error_allows_another_try(channel, error))
		return error;
	if ((r = decide(search, &channel->last)) == IDL_OK)
		return r;
	return idl_fail(channel->why, r, "%s", idl_explain(channel->why, error));
}

bool
idl_search_is_evidence(const struct idl_search *search)
{
	return idl_search_is_running(search) && search->refused_under_mac_again == search->usable &&
		search->denied;
}

enum idl_recovery
idl_count_fault(struct idl_fault_count *count, enum idl_advance advance)
{
	if (advance >= IDL_ADVANCE_ANSWER)
		count->silent = 0;
	if (advance >= IDL_ADVANCE_PROTECTED_ANSWER)
		count->unprotected = 0;
	if (advance >= IDL_ADVANCE_PROGRESS)
		count->stalled = 0;
	count->all++;
	count->silent++;
	count->unprotected++;
	count->stalled++;
	if (count->silent == IDL_MAX_SILENT_FAULTS || count->stalled == IDL_MAX_STALLED_FAULTS)
		return IDL_GIVE_UP;
	if (count->unprotected % IDL_FAULTS_BEFORE_RESET == 0)
		return IDL_RECOVER_BY_RESET;
	return IDL_RECOVER_BY_NEW_SESSION;
}
