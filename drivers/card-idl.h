/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The state and the functions that the files of the glue share. The glue is compiled for each ABI of OpenSC.
 */

#ifndef IDL_DRIVERS_CARD_IDL_H
#define IDL_DRIVERS_CARD_IDL_H

#include "drivers/common/config.h"
#include "drivers/reader.h"
#include "licence/licence.h"

#define IDL_PIN_REFERENCE 1
#define IDL_FID_LEN 2
/* A program may call sc_pkcs15_bind() several times for one card. */
#define IDL_MAX_BINDINGS 4

/*
 * The driver makes these file identifiers up. The application has none on the chip, and the decoded objects
 * are not files of the chip.
 */
enum {
	IDL_FID_MASTER = 0x3f00,
	IDL_FID_APPLICATION = 0xdf01,
	IDL_FID_LICENCE = 0xf001,
	IDL_FID_VERIFICATION,
	IDL_FID_PORTRAIT,
	IDL_FID_SIGNATURE,
	IDL_FID_SIGNER,
};

struct idl_card {
	struct idl_reader reader;
	struct idl_config config;
	struct idl_why config_error;
	struct idl_licence *licence;
	bool busy;                  /* between idl_card_enter() and idl_card_leave() */
	int env_input_error;        /* why IDL_INPUT failed; it is then not sent again */
	bool known_locked;          /* the chip does not open without an input */
	struct idl_buf pending_log; /* OpenSC turns its log off while it handles a PIN */

	bool in_application;
	struct idl_buf file; /* the whole content of the selected file */
	int file_error;      /* why that file cannot be read */
	unsigned long signing_flags;
	unsigned long pin_pad; /* the reader's flag, while it is hidden */
	struct sc_pkcs15_card *bindings[IDL_MAX_BINDINGS];
	struct sc_pkcs15_object *marked_pin;
	/* Applies secure messaging to a user's command. It is set only if OpenSC has no hooks for that. */
	int (*transmit_plain)(struct sc_card *card, struct sc_apdu *apdu);
};

/* Each file uses only those above it. */

/* values-idl.c */
struct sc_pkcs15_data_info *idl_pkcs15_find_data(const struct sc_pkcs15_card *p15card, unsigned int fid);
void idl_pkcs15_wipe_values(struct sc_pkcs15_card *p15card);
/* A size of 0 means that the size is unknown. */
void idl_pkcs15_set_size(struct sc_pkcs15_card *p15card, unsigned int fid, size_t size);
/* Wipes the copies of the holder's data that the glue and OpenSC keep. */
void idl_card_wipe_data(struct idl_card *priv);
/*
 * Records that the card is gone, or may be another one. Its keys and data are wiped at once, or by
 * idl_card_leave() if an operation is running.
 */
void idl_card_set_lost(struct idl_card *priv);

/* presence-idl.c */
int idl_presence_start(struct idl_card *priv);
/*
 * Asks the reader whether the card is still there. sc_lock() does not ask if the program already has the
 * lock.
 */
void idl_presence_check(struct idl_card *priv);
/* This must be called before priv is freed. */
void idl_presence_stop(const struct idl_card *priv);

/* state-idl.c */
void idl_card_log(void *priv, const char *message);
void idl_card_log_error(struct idl_card *priv, int error);
void idl_card_flush_log(struct idl_card *priv);
/*
 * Every use of the licence lies between these two calls, which hold the card's lock. Both return an error of
 * OpenSC's, and idl_card_leave() takes one of ours to translate.
 */
int idl_card_enter(struct sc_card *card);
int idl_card_leave(struct sc_card *card, int error);
int idl_card_logout(struct sc_card *card);
void idl_card_unmark_login(struct idl_card *priv);
/* Logs out if C_Logout has removed the marker from the PIN cache. */
void idl_card_check_logout(struct sc_card *card);

/* marker-idl.c */
int idl_card_mark_login(struct sc_card *card);

/* login-idl.c */
/*
 * Logs in with IDL_INPUT if that is set. Otherwise, with try_open, it tries to open the chip without an
 * input.
 */
int idl_card_unlock(struct idl_card *priv, bool try_open);
/* Whether the chip is still closed because IDL_INPUT has failed. */
bool idl_card_env_input_failed(const struct idl_card *priv);
int idl_card_pin_cmd(struct sc_card *card, struct sc_pin_cmd_data *data);

/* files-idl.c */
int idl_card_select_file(struct sc_card *card, const struct sc_path *path, struct sc_file **file);
/* Returns SC_SUCCESS, or the reason why the selected file cannot be read. */
int idl_card_file_status(const struct sc_card *card);
int idl_card_read_binary(
	struct sc_card *card, unsigned int offset, u8 *out, size_t count, idl_read_flags flags);
int idl_card_list_files(struct sc_card *card, u8 *out, size_t size);

/* sign-idl.c */
int idl_card_add_algorithms(struct sc_card *card);
int idl_card_set_security_env(struct sc_card *card, const struct sc_security_env *env, int number);
int idl_card_compute_signature(struct sc_card *card, const u8 *data, size_t len, u8 *out, size_t size);

/* sm-idl.c */
void idl_sm_hook(struct sc_card *card);
/* Turns the hooks on again, since OpenSC turns secure messaging off after any failure in it. */
void idl_sm_rehook(struct sc_card *card);

/* pkcs15-idl.c */
int idl_pkcs15_bind(struct sc_pkcs15_card *p15card);

#endif
