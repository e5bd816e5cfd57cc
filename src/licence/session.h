/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The inside of struct idl_licence, and what the parts of the inspection procedure call of each other. */

#ifndef IDL_LICENCE_SESSION_H
#define IDL_LICENCE_SESSION_H

#include "licence/licence.h"
#include "pki/trust.h"
#include "protocols/chip_auth.h"
#include "protocols/cv_chain.h"
#include "protocols/pace.h"

enum idl_place {
	IDL_SOMEWHERE,
	IDL_IN_MASTER,
	IDL_IN_APPLICATION,
};

struct idl_chip_proof {
	struct idl_chip_auth choice;
	bool due;         /* every session runs Chip Authentication */
	bool unconfirmed; /* it ran in this one, and no answer has verified since */
	unsigned int attempt, failures;
	struct idl_buf terminal_id;

	struct idl_transfer card_security;
	unsigned int mapping_failures;
};

struct idl_terminal_proof {
	bool due; /* every session runs Terminal Authentication */
	bool static_binding;
	unsigned int attempt, failures;
	struct idl_transfer cvca;
	struct idl_cv_chain chain; /* empty until the trust points were looked for */
};

/* All that a logout wipes. */
struct idl_login {
	bool complete;
	bool accepted; /* the chip has taken the input once */
	bool connected;
	bool challenged; /* Active Authentication ran, and still says something about the chip in the reader
			  */
	struct idl_input input;
	struct idl_pace_choice pace;
	struct idl_pace_result pace_result;
	struct idl_chip_proof chip;
	struct idl_terminal_proof terminal;
	struct idl_dossier dossier;
};

struct idl_licence {
	const struct idl_settings *settings;
	const struct idl_profiles *profiles;
	struct idl_observer observer;
	struct idl_crypto crypto;
	struct idl_why why;

	struct idl_trust trust;
	bool trust_loaded;
	struct idl_credentials credentials;
	struct idl_why credentials_trouble; /* kept, so that a wrong PIN goes to a token only once */

	struct idl_transport transport;
	struct idl_channel channel;
	struct idl_quirks quirks;
	struct idl_buf aid;
	enum idl_place place;
	bool gone;
	uint8_t identity[IDL_MAX_DIGEST]; /* the hash of the first EF.SOD that verified */
	bool has_identity;
	size_t bytes_read;

	struct idl_buf card_access;
	enum {
		IDL_NOT_SOUGHT,
		IDL_GLANCED,
		IDL_SOUGHT
	} card_access_search;
	bool declaration_sought;

	struct idl_login login;
};

typedef int idl_step(struct idl_licence *licence, void *arg);

/* session.c */
void idl_log(const struct idl_licence *licence, const char *format, ...) IDL_PRINTF(2, 3);
/* Runs a step again after each fault, a bounded number of times. */
int idl_persist(struct idl_licence *licence, idl_step *step, void *arg);
int idl_run_transfer(struct idl_licence *licence, struct idl_transfer *transfer);
/* Whether an error is the link's or the host's, and so says nothing about the chip. */
bool idl_is_mishap(int error);
void idl_disconnect(struct idl_licence *licence);
void idl_forget_login(struct idl_licence *licence);
int idl_require_login(struct idl_licence *licence);

/* detect.c */
int idl_select_application(struct idl_licence *licence);

/* master.c */
int idl_enter_master(struct idl_licence *licence);
/* A glance costs two commands and may miss the file on an odd chip. */
int idl_seek_card_access(struct idl_licence *licence, bool glance);
/* Reads the file again, since noise on the plain link may have changed it. */
int idl_reread_card_access(struct idl_licence *licence, bool *changed);
int idl_seek_declaration(struct idl_licence *licence);

/* access.c */
/* Finds the protocol that opens this chip, and runs it. */
int idl_open_chip(struct idl_licence *licence);
/* Leaves the application selected in a session with all rights that the login had. */
int idl_connect(struct idl_licence *licence);

/* chip_proof.c */
int idl_check_mapping_proof(struct idl_licence *licence);
int idl_plan_chip_proof(struct idl_licence *licence);
int idl_run_chip_proof(struct idl_licence *licence, bool confirm);
void idl_notice_chip_proof(struct idl_licence *licence);
int idl_confirm_chip_proof(struct idl_licence *licence, void *unused);

/* terminal_proof.c */
int idl_load_credentials(struct idl_licence *licence);
int idl_plan_terminal_proof(struct idl_licence *licence);
int idl_run_terminal_proof(struct idl_licence *licence);
void idl_explain_lock(struct idl_licence *licence, enum idl_file group);

/* challenge.c */
int idl_challenge_chip(struct idl_licence *licence);

/* inspect.c */
/* Puts a file, or the reason for its absence, into the dossier. */
int idl_fetch(struct idl_licence *licence, enum idl_file file);
/* Fails where the settings withhold data from a licence that is not authentic. */
int idl_require_authentic(struct idl_licence *licence);

#endif
