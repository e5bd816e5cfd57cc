/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* OpenSC's PKCS #15 objects. */

#ifndef IDL_DRIVERS_ABI_PKCS15_H
#define IDL_DRIVERS_ABI_PKCS15_H

#include "drivers/abi/card.h"

#if IDL_OPENSC_ABI == 0
/* The loader needs only this member, which is the first in every release. */
struct sc_pkcs15_card {
	struct sc_card *card;
};
#else
struct sc_pkcs15_card;
struct sc_pkcs15_cert;

struct sc_pkcs15_id {
	u8 value[255];
	size_t len;
};

struct sc_pkcs15_der {
	u8 *value;
	size_t len;
};

struct sc_pkcs15_object {
	unsigned int type;
	char label[255];
	unsigned int flags;
	struct sc_pkcs15_id auth_id;
	IDL_GAP(528, 2712, 524, 2644);
	void *data;
	IDL_GAP(2720, 2736, 2648, 2656);
	struct sc_pkcs15_object *next;
	IDL_GAP(2744, 2752, 2660, 2664);
	struct sc_pkcs15_der content;
#if IDL_OPENSC_ABI >= 2601
	void (*content_free)(void *, size_t);
	IDL_GAP(2776, 2784, 2676, 2680);
#else
	IDL_GAP(2768, 2776, 2672, 2676);
#endif
};

struct sc_pkcs15_pin_attributes {
	unsigned int flags;
	unsigned int type;
	IDL_GAP(8, 24, 8, 16);
	size_t max_length;
	int reference;
};

struct sc_pkcs15_auth_info {
	struct sc_pkcs15_id auth_id;
	IDL_GAP(264, 328, 260, 312);
	unsigned int auth_type;
	union {
		struct sc_pkcs15_pin_attributes pin;
		IDL_GAP(336, 608, 316, 580);
	} attrs;
	unsigned int auth_method;
	int tries_left;
	int max_tries;
	int logged_in;
	IDL_GAP(624, 632, 596, 600);
};

struct sc_pkcs15_data_info {
	IDL_GAP(0, 264, 0, 260);
	char app_label[255];
	struct sc_object_id app_oid;
	struct sc_path path;
	struct sc_pkcs15_der data;
};

struct sc_pkcs15_cert_info {
	struct sc_pkcs15_id id;
	IDL_GAP(264, 336, 260, 316);
	struct sc_pkcs15_der value;
};

struct sc_pkcs15_prkey_info {
	struct sc_pkcs15_id id;
	unsigned int usage;
	unsigned int access_flags;
	int native;
	int key_reference;
	size_t modulus_length;
	size_t field_length;
	IDL_GAP(296, 472, 284, 424);
};

struct sc_pkcs15_pubkey_info {
	struct sc_pkcs15_id id;
	unsigned int usage;
	unsigned int access_flags;
	IDL_GAP(272, 276, 268, 272);
	int key_reference;
	size_t modulus_length;
	size_t field_length;
	IDL_GAP(296, 464, 284, 420);
	struct {
		IDL_GAP(464, 480, 420, 428);
		struct sc_pkcs15_der spki;
	} direct;
};

struct sc_pkcs15_df {
	IDL_GAP(0, 68, 0, 56);
	unsigned int type;
	int enumerated;
};

struct sc_pkcs15_tokeninfo {
	IDL_GAP(0, 4, 0, 4);
	unsigned int flags;
	char *label;
	char *serial_number;
	char *manufacturer_id;
	IDL_GAP(32, 176, 20, 144);
	char *preferred_language;
};

struct sc_pkcs15_card_opts {
	int use_file_cache;
	int use_pin_cache;
	IDL_GAP(8, 20, 8, 20);
};

struct sc_pkcs15_operations {
	int (*parse_df)(struct sc_pkcs15_card *, struct sc_pkcs15_df *);
	void (*clear)(struct sc_pkcs15_card *);
	IDL_GAP(16, 24, 8, 12);
};

struct sc_pkcs15_card {
	struct sc_card *card;
	IDL_GAP(8, 64, 4, 32);
	struct sc_pkcs15_object *obj_list;
	struct sc_pkcs15_tokeninfo *tokeninfo;
	IDL_GAP(80, 92, 40, 48);
	struct sc_pkcs15_card_opts opts;
	IDL_GAP(112, 136, 68, 80);
	struct sc_pkcs15_operations ops;
};
#endif

#endif
