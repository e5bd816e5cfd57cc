/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the parts of the glue share. It is compiled once for each ABI of OpenSC. */

#ifndef IDL_DRIVERS_CARD_IDL_H
#define IDL_DRIVERS_CARD_IDL_H

#include "drivers/common/config.h"
#include "drivers/reader.h"
#include "licence/licence.h"

#define IDL_PIN_REFERENCE 1
#define IDL_MAX_BINDINGS 4

/* The application has no file identifier on the chip, and the decoded objects are no files at all. */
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
	int env_input_error;        /* IDL_INPUT did not open the chip, and is not sent again */
	bool known_locked;          /* the chip does not open without an input */
	struct idl_buf pending_log; /* OpenSC turns its log off while it handles a PIN */

	bool in_application;
	struct idl_buf file; /* the selected one, whole */
	int file_error;      /* why it cannot be read */
	unsigned long signing_flags;
	unsigned long pin_pad; /* the reader's flag, while it is hidden */
	struct sc_pkcs15_card *bindings[IDL_MAX_BINDINGS];
	struct sc_pkcs15_object *marked_pin;
	/* Applies secure messaging to a command of the user's, where OpenSC has no hooks for that. */
	int (*transmit_plain)(struct sc_card *card, struct sc_apdu *apdu);
};

/* Each file uses only those above it. */

/* values-idl.c */
struct sc_pkcs15_data_info *idl_pkcs15_find_data(const struct sc_pkcs15_card *p15card, unsigned int fid);
void idl_pkcs15_wipe_values(struct sc_pkcs15_card *p15card);
/* A size of 0 is one that is not known. */
void idl_pkcs15_set_size(struct sc_pkcs15_card *p15card, unsigned int fid, size_t size);
/* Drops the holder's data wherever the module or OpenSC keeps it. */
void idl_card_wipe_data(struct idl_card *priv);
/* The card is gone, or may be another one. All of it is wiped, at the latest by idl_card_leave(). */
void idl_card_set_lost(struct idl_card *priv);

/* presence-idl.c */
int idl_presence_start(struct idl_card *priv);
/* Asks the reader now. Taking the lock does not, if the program holds it already. */
void idl_presence_check(struct idl_card *priv);
/* Comes before priv is freed. */
void idl_presence_stop(const struct idl_card *priv);

/* state-idl.c */
void idl_card_log(void *priv, const char *message);
void idl_card_log_error(struct idl_card *priv, int error);
void idl_card_flush_log(struct idl_card *priv);
/*
 * Every use of the licence lies between these two, which hold the card's lock. The first returns
 * an OpenSC error; the second takes one of ours, and returns it as OpenSC's.
 */
int idl_card_enter(struct sc_card *card);
int idl_card_leave(struct sc_card *card, int error);
int idl_card_logout(struct sc_card *card);
void idl_card_unmark_login(struct idl_card *priv);
/* Logs out if a C_Logout has taken the mark away. */
void idl_card_check_logout(struct sc_card *card);

/* marker-idl.c */
int idl_card_mark_login(struct sc_card *card);

/* login-idl.c */
/* Logs in with IDL_INPUT if that is set; with try_open, also where the chip needs no input. */
int idl_card_unlock(struct idl_card *priv, bool try_open);
int idl_card_pin_cmd(struct sc_card *card, struct sc_pin_cmd_data *data);

/* files-idl.c */
int idl_card_select_file(struct sc_card *card, const struct sc_path *path, struct sc_file **file);
/* SC_SUCCESS, or why the selected file cannot be read. */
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
/* OpenSC turns secure messaging off after any failure of it. */
void idl_sm_rehook(struct sc_card *card);

/* pkcs15-idl.c */
int idl_pkcs15_bind(struct sc_pkcs15_card *p15card);

#endif
