/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The one retry policy. A search takes a request through its forms until one works or all have failed. A
 * fault count says when a broken link is given up. See docs/chips.md.
 */

#ifndef IDL_LICENCE_RETRY_H
#define IDL_LICENCE_RETRY_H

#include "licence/answer.h"
#include "licence/forms.h"

/* How often a form is sent before a lost answer or an execution error counts as its refusal. */
#define IDL_TRIES_OF_NEW_FORM 2
#define IDL_TRIES_OF_KNOWN_FORM 4
/* How often a search goes through the forms whose answers leave a doubt. */
#define IDL_MAX_ROUNDS 3
/* If some failures may be noise, a search goes on until it has had this many. */
#define IDL_MIN_UNCLEAR_FAILURES 12
/* How many failures are allowed for a request that the reading can do without. */
#define IDL_MAX_OPTIONAL_FAILURES 4
/* How often an input is sent to a chip that gives no valid answer to it, or that has taken it before. */
#define IDL_MAX_PASSWORD_TRIES 4
/* How many faults in a row are allowed without any answer from the chip, and without progress. */
#define IDL_MAX_SILENT_FAULTS 12
#define IDL_MAX_STALLED_FAULTS 32
/* The card is reset after this many faults in a row without an answer under a MAC. */
#define IDL_FAULTS_BEFORE_RESET 5

/* What it takes for a form to count as refused. */
enum idl_effort {
	IDL_EFFORT_QUICK,    /* any refusal */
	IDL_EFFORT_NORMAL,   /* a refusal under a MAC, or else one in every round */
	IDL_EFFORT_EVIDENCE, /* the same, but under a MAC it has to come again in a new session */
};

struct idl_search {
	enum idl_request request;
	enum idl_effort effort;
	unsigned int usable;    /* the forms to try; 0 unless the search is under way */
	unsigned int preferred; /* those to try first, after the known one */
	struct idl_known_form known;

	unsigned int index; /* of the present form */
	struct idl_history history;
	unsigned int tries; /* of the present form, in a row */
	unsigned int failures, round;
	unsigned int untried; /* in this round */
	unsigned int refused, refused_under_mac, refused_under_mac_again;
	bool link_may_be_at_fault;
	bool denied;       /* a refusal under a MAC was about more than a length */
	uint16_t first_sw; /* the first refusal */
	uint16_t sw;       /* the most telling refusal; 0 if there was none */
};

/* usable must not be empty. */
void idl_search_start(struct idl_search *search, const struct idl_forms *forms, enum idl_request request,
	unsigned int usable, unsigned int preferred, enum idl_effort effort);
bool idl_search_is_running(const struct idl_search *search);
void idl_search_stop(struct idl_search *search);
const struct idl_form *idl_search_form(const struct idl_search *search);
/* Whether the present form is the one that had worked on this card when the search began. */
bool idl_search_form_has_worked(const struct idl_search *search);
/* Remembers the present form for the card, and ends the search. */
void idl_search_succeed(struct idl_search *search, struct idl_forms *forms);
/*
 * Acts on the channel's latest exchange, after a step has failed with this error. It returns IDL_OK to go on
 * at once, IDL_ERR_AGAIN to go on in a new session, and IDL_ERR_REFUSED when all forms have failed. An error
 * that has nothing to do with the form is returned as it is.
 */
int idl_search_fail(struct idl_search *search, const struct idl_channel *channel, int error);
/* Goes on to the next form although the chip took this one. Returns false if this round has none left. */
bool idl_search_skip(struct idl_search *search);
/* Whether the chip denied the request under a MAC in every form, and again in a new session. */
bool idl_search_is_evidence(const struct idl_search *search);

/* Whether an error comes from the latest exchange, so that another try or another form may succeed. */
bool idl_error_allows_another_try(const struct idl_channel *channel, int error);

struct idl_fault_count {
	unsigned int all;
	unsigned int stalled;     /* since the latest progress */
	unsigned int unprotected; /* since that, or the latest answer with a MAC */
	unsigned int silent;      /* since that, or any answer from the chip */
};

/* What has happened between one fault and the next. */
enum idl_advance {
	IDL_ADVANCE_NONE,
	IDL_ADVANCE_ANSWER,
	IDL_ADVANCE_PROTECTED_ANSWER,
	IDL_ADVANCE_PROGRESS,
};

enum idl_recovery {
	IDL_RECOVER_BY_NEW_SESSION,
	IDL_RECOVER_BY_RESET,
	IDL_GIVE_UP,
};

enum idl_recovery idl_count_fault(struct idl_fault_count *count, enum idl_advance advance);

#endif
