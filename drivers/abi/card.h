/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Contexts, readers, cards and card drivers. A structure that we never allocate may be cut short. */

#ifndef IDL_DRIVERS_ABI_CARD_H
#define IDL_DRIVERS_ABI_CARD_H

#include "drivers/abi/constants.h"
#include "drivers/abi/gap.h"
#include "drivers/abi/scconf.h"

struct sc_apdu;
struct sc_card;
struct sc_context;
struct sc_pin_cmd_data;
struct sc_reader;
struct sc_security_env;

struct sc_context {
	scconf_context *conf;
#if IDL_OPENSC_ABI > 0
#if IDL_OPENSC_ABI >= 2400
	scconf_block *conf_blocks[4];
	char *app_name;
	IDL_GAP(48, 56, 24, 28);
#else
	scconf_block *conf_blocks[3];
	char *app_name;
#endif
	int debug;
#endif
};

struct sc_reader_operations {
	IDL_GAP(0, 40, 0, 20);
	int (*detect_card_presence)(struct sc_reader *);
	IDL_GAP(48, 56, 24, 28);
	int (*disconnect)(struct sc_reader *);
	int (*transmit)(struct sc_reader *, struct sc_apdu *);
	int (*lock)(struct sc_reader *);
	int (*unlock)(struct sc_reader *);
	IDL_GAP(88, 128, 44, 64);
	int (*reset)(struct sc_reader *, int);
	IDL_GAP(136, 144, 68, 72);
};

struct sc_reader {
	IDL_GAP(0, 16, 0, 8);
	const struct sc_reader_operations *ops;
	IDL_GAP(24, 32, 12, 16);
	char *name;
	IDL_GAP(40, 56, 20, 28);
	unsigned long flags;
	unsigned long capabilities;
	IDL_GAP(72, 76, 36, 40);
	unsigned int active_protocol;
	size_t max_send_size;
	size_t max_recv_size;
};

struct sc_atr {
	u8 value[33];
	size_t len;
};

struct sc_aid {
	u8 value[16];
	size_t len;
};

struct sc_object_id {
	int value[16];
};

struct sc_path {
	u8 value[16];
	size_t len;
	IDL_GAP(24, 28, 20, 24);
	int count;
	int type;
	struct sc_aid aid;
};

struct sc_file {
	IDL_GAP(0, 64, 0, 52);
	u8 name[16];
	size_t namelen;
	unsigned int type;
	unsigned int ef_structure;
	IDL_GAP(96, 104, 80, 88);
	size_t size;
	int id;
	int sid;
};

struct sc_apdu {
	int cse;
	u8 cla;
	u8 ins;
	u8 p1;
	u8 p2;
	IDL_GAP(8, 16, 8, 12);
	size_t le;
	const u8 *data;
	size_t datalen;
	u8 *resp;
	size_t resplen;
	IDL_GAP(56, 64, 32, 40);
	unsigned int sw1;
	unsigned int sw2;
	IDL_GAP(72, 88, 48, 60);
	unsigned long flags;
	IDL_GAP(96, 104, 64, 68);
};

#if IDL_OPENSC_ABI > 0
struct sc_pin_cmd_pin {
	IDL_GAP(0, 8, 0, 4);
	const u8 *data;
#if IDL_OPENSC_ABI >= 2500
	size_t len;
	IDL_GAP(24, 72, 12, 36);
#else
	int len;
	IDL_GAP(20, 72, 12, 36);
#endif
	int max_tries;
	int tries_left;
	int logged_in;
};

struct sc_pin_cmd_data {
	unsigned int cmd;
	IDL_GAP(4, 24, 4, 20);
	struct sc_pin_cmd_pin pin1;
};

struct sc_security_env {
	IDL_GAP(0, 8, 0, 4);
	int operation;
#if IDL_OPENSC_ABI >= 2500
	IDL_GAP(12, 24, 8, 12);
	unsigned long algorithm_flags;
#else
	IDL_GAP(12, 16, 8, 12);
	unsigned int algorithm_flags;
#endif
};

struct sm_card_operations {
	IDL_GAP(0, 8, 0, 4);
	int (*get_sm_apdu)(struct sc_card *, struct sc_apdu *, struct sc_apdu **);
	int (*free_sm_apdu)(struct sc_card *, struct sc_apdu *, struct sc_apdu **);
	IDL_GAP(24, 32, 12, 16);
	int (*read_binary)(struct sc_card *, unsigned int, u8 *, size_t);
	IDL_GAP(40, 48, 20, 24);
};

struct sm_context {
	IDL_GAP(0, 64, 0, 64);
	unsigned int sm_mode;
	IDL_GAP(68, 704, 68, 644);
	struct sm_card_operations ops;
	IDL_GAP(752, 952, 668, 832);
};
#endif

struct sc_card_operations {
	int (*match_card)(struct sc_card *);
	int (*init)(struct sc_card *);
	int (*finish)(struct sc_card *);
#if IDL_OPENSC_ABI >= 2400
	int (*read_binary)(struct sc_card *, unsigned int, u8 *, size_t, unsigned long *);
#else
	int (*read_binary)(struct sc_card *, unsigned int, u8 *, size_t, unsigned long);
#endif
	IDL_GAP(32, 88, 16, 44);
	int (*select_file)(struct sc_card *, const struct sc_path *, struct sc_file **);
	int (*get_response)(struct sc_card *, size_t *, u8 *);
	IDL_GAP(104, 120, 52, 60);
	int (*logout)(struct sc_card *);
	IDL_GAP(128, 136, 64, 68);
	int (*set_security_env)(struct sc_card *, const struct sc_security_env *, int);
	IDL_GAP(144, 152, 72, 76);
	int (*compute_signature)(struct sc_card *, const u8 *, size_t, u8 *, size_t);
	IDL_GAP(160, 192, 80, 96);
	int (*list_files)(struct sc_card *, u8 *, size_t);
	int (*check_sw)(struct sc_card *, unsigned int, unsigned int);
	IDL_GAP(208, 232, 104, 116);
	int (*pin_cmd)(struct sc_card *, struct sc_pin_cmd_data *, int *);
	IDL_GAP(240, 272, 120, 136);
	int (*card_reader_lock_obtained)(struct sc_card *, int);
	IDL_GAP(280, 312, 140, 156);
};

struct sc_card_driver {
	const char *name;
	const char *short_name;
	struct sc_card_operations *ops;
	IDL_GAP(24, 48, 12, 24);
};

struct sc_card {
	struct sc_context *ctx;
	struct sc_reader *reader;
	struct sc_atr atr;
	IDL_GAP(64, 96, 48, 68);
	unsigned long caps;
	IDL_GAP(104, 232, 72, 140);
	struct sc_card_driver *driver;
	struct sc_card_operations *ops;
	const char *name;
	void *drv_data;
#if IDL_OPENSC_ABI >= 2700
	IDL_GAP(264, 344, 156, 216);
	struct sm_context sm_ctx;
#elif IDL_OPENSC_ABI > 0
	IDL_GAP(264, 432, 156, 280);
	struct sm_context sm_ctx;
#endif
};

#endif
