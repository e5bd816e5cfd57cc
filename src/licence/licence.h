/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The inspection procedure, which the driver and idl-tool share. The caller holds the card's lock
 * during each call, and says so with idl_licence_reacquired() when it had let go of it.
 */

#ifndef IDL_LICENCE_LICENCE_H
#define IDL_LICENCE_LICENCE_H

#include "crypto/signature.h"
#include "lds/profile.h"
#include "licence/resume.h"
#include "licence/transfer.h"
#include "protocols/active_auth.h"
#include "verdict/dossier.h"

struct idl_licence;

/* The settings and profiles must outlive the licence. Nothing is sent yet. */
int idl_licence_new(const struct idl_settings *settings, const struct idl_profiles *profiles,
	const struct idl_observer *observer, struct idl_licence **licence);
/* Wipes all. It sends nothing: log out first. */
void idl_licence_free(struct idl_licence **licence);
const char *idl_licence_explain(const struct idl_licence *licence, int error);
struct idl_crypto *idl_licence_crypto(struct idl_licence *licence);

/* Reads the trusted roots and the terminal's files now, so that a mistake shows before the card is used. */
int idl_licence_prepare(struct idl_licence *licence);

enum idl_detection {
	IDL_DETECT_QUICKLY,    /* for a driver, which sees every card: two commands decline most of them */
	IDL_DETECT_THOROUGHLY, /* where a licence is expected: every form is tried before a card is declined
				*/
};

/* IDL_ERR_NO_LICENCE for another kind of card. */
int idl_licence_detect(
	struct idl_licence *licence, const struct idl_transport *transport, enum idl_detection detection);
struct idl_span idl_licence_aid(const struct idl_licence *licence);
/* Others may have used the card, or reset it. */
void idl_licence_reacquired(struct idl_licence *licence, bool was_reset);
/* The reader saw the card go. All is wiped, and every later call fails. */
void idl_licence_removed(struct idl_licence *licence);

/*
 * Opens the chip, reads EF.SOD and DG14, and runs Chip and Terminal Authentication where they apply.
 * Without an input, it gives IDL_ERR_LOCKED unless the chip is open to all.
 */
int idl_licence_login(struct idl_licence *licence, const struct idl_input *input);
/* Ends the session on the chip, and keeps what was read. */
void idl_licence_close_session(struct idl_licence *licence);
void idl_licence_logout(struct idl_licence *licence);
/* NULL unless logged in. */
const struct idl_dossier *idl_licence_dossier(const struct idl_licence *licence);

/* Reads a file, once a login. The bytes last until the logout. EF.CardAccess needs no login. */
int idl_licence_read(struct idl_licence *licence, enum idl_file file, struct idl_span *bytes);
/* Reads the files in the mask and those that the checks need, makes all checks, and sets the verdict. */
int idl_licence_inspect(struct idl_licence *licence, unsigned int files);

/*
 * Logs in and inspects. With a resume, it reads on from where an earlier card was lost, and keeps there
 * what it reads. If the card does not show itself to be that one, it is read from the start.
 */
int idl_licence_examine(struct idl_licence *licence, const struct idl_input *input, unsigned int files,
	struct idl_resume *resume);
/* Wipes all of the card, for the next one. It sends nothing. */
void idl_licence_forget_card(struct idl_licence *licence);
/* Appends lines on the chip's protocols and forms, with nothing of the holder or the input. */
void idl_licence_describe(const struct idl_licence *licence, struct idl_buf *out);

int idl_licence_active_key(struct idl_licence *licence, struct idl_public_key *key);
/* Has the chip sign a challenge, and verifies the answer. */
int idl_licence_sign(
	struct idl_licence *licence, struct idl_span challenge, struct idl_chip_signature *signature);

/*
 * For a command of the user's own, which the caller sends between the two. Where there is no secure
 * messaging to apply, the first leaves command empty and the second is not called.
 */
int idl_licence_wrap(struct idl_licence *licence, const struct idl_apdu *apdu, struct idl_buf *command);
int idl_licence_unwrap(struct idl_licence *licence, struct idl_answer *answer);

#endif
