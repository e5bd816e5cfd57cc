/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The inside of struct idl_licence: its state, and the recovery from faults. */

#ifndef IDL_LICENCE_SESSION_H
#define IDL_LICENCE_SESSION_H

#include "licence/access.h"
#include "licence/active_authentication.h"
#include "licence/card_access.h"
#include "licence/chip_authentication.h"
#include "licence/licence.h"
#include "licence/resume.h"
#include "licence/terminal_authentication.h"
#include "pki/trust.h"

enum idl_place {
	IDL_SOMEWHERE,
	IDL_IN_MASTER,
	IDL_IN_APPLICATION,
};

/* What the user's own commands have selected. */
struct idl_selection {
	struct idl_buf directory, file; /* the commands that did it */
	size_t commands; /* the channel's count at the time; it moves when we send one of ours */
};

/* All that a logout wipes. */
struct idl_login {
	bool complete;
	bool connected;
	bool session_on_chip; /* it may still have one, also where ours is lost */
	size_t judged_at;     /* the count of commands at the verdict, which stands until another is sent */
	struct idl_input input;
	struct idl_access_state access;
	struct idl_transfer card_security;
	struct idl_active_auth_state active;
	struct idl_chip_auth_state chip;
	struct idl_terminal_auth_state terminal;
	struct idl_selection selection;
	struct idl_dossier dossier;
};

struct idl_licence {
	const struct idl_settings *settings;
	const struct idl_profiles *profiles;
	struct idl_observer observer;
	struct idl_crypto crypto;
	struct idl_why why;

	struct idl_trust trust;
	struct idl_credentials credentials;
	struct idl_why credentials_trouble; /* kept, so that a wrong PIN goes to a token only once */
	bool trust_loaded;

	struct idl_resume *resume; /* NULL unless the caller keeps what it read of a card that slips off */
	char last_suite[48];

	struct idl_transport transport;
	struct idl_channel channel;
	struct idl_habits habits;
	struct idl_search application_search;
	struct idl_buf aid;
	enum idl_place place;
	bool expects_licence; /* so a card may be reset before it is known to be one */
	bool gone;
	uint8_t identity[IDL_MAX_DIGEST]; /* the hash of the first EF.SOD that verified */
	bool has_identity;
	bool input_tried, passed_through;
	size_t progress; /* moves with each byte of a file, and each try that brings a proof nearer its end */
	size_t listing_budget, reading_budget;

	struct idl_card_access card_access;
	bool atr_info_sought, atr_info_useless;

	struct idl_login login;
};

typedef int idl_step(struct idl_licence *licence, void *arg);

void idl_log(const struct idl_licence *licence, const char *format, ...) IDL_PRINTF(2, 3);
/* Runs a step again in a new session after each error that is retryable, as far as retry.h allows. */
int idl_retry(struct idl_licence *licence, idl_step *step, void *arg);
int idl_run_transfer(struct idl_licence *licence, struct idl_transfer *transfer);
/* Whether an error is the link's or the host's, and so says nothing about the chip. */
bool idl_error_is_external(int error);
/* Records the proof once an answer has verified under the keys of Chip Authentication. */
void idl_chip_auth_record_success(struct idl_licence *licence);
void idl_disconnect(struct idl_licence *licence);
/*
 * The last resort, which spares a card that is not known to be a licence. It fails only if the card is gone.
 */
int idl_reset_card(struct idl_licence *licence);
void idl_forget_login(struct idl_licence *licence);
int idl_require_login(struct idl_licence *licence);
int idl_load_trust(struct idl_licence *licence);
/* Loads the trusted certificates only if a file lacks its signer's. */
int idl_seek_signers(struct idl_licence *licence);

/* Each operation starts with one of these. All that it takes to list a token shares one budget. */
void idl_start_listing(struct idl_licence *licence);
void idl_start_reading(struct idl_licence *licence);

#endif
