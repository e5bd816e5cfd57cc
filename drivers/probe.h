/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The loader's first check of a card. Most cards are not licences, and two SELECT commands show that in less
 * time than it takes to load the glue and the core library.
 */

#ifndef IDL_DRIVERS_PROBE_H
#define IDL_DRIVERS_PROBE_H

#include "base/apdu.h"
#include "drivers/opensc.h"

#define IDL_PROBE_COMMANDS 2
#define IDL_PROBE_COMMAND_ROOM 24
/* With these flags OpenSC sends a command as it is, and hands back the first answer. */
#define IDL_RAW_APDU_FLAGS (SC_APDU_FLAGS_NO_SM | SC_APDU_FLAGS_NO_GET_RESP | SC_APDU_FLAGS_NO_RETRY_WL)

/* The functions of the libopensc that has the card. */
struct idl_probe_functions {
	int (*lock)(struct sc_card *);
	int (*unlock)(struct sc_card *);
	int (*bytes2apdu)(struct sc_context *, const u8 *, size_t, struct sc_apdu *);
	int (*transmit)(struct sc_card *, struct sc_apdu *);
};

/* The glue's detection starts with the same commands, and takes their answers from here. */
struct idl_probe {
	struct idl_probe_exchange {
		uint8_t command[IDL_PROBE_COMMAND_ROOM], data[IDL_SHORT_ANSWER_ROOM];
		size_t command_len, data_len;
		uint16_t sw;
	} exchanges[IDL_PROBE_COMMANDS];
	size_t count;
};

bool idl_probe_bind(void *library, struct idl_probe_functions *opensc);
/* Returns false if a setting or a profile may change which cards are licences, or which programs see them. */
bool idl_probe_applies(const struct sc_context *ctx);
/* Whether the card answers "not found" for both standard applications. The caller holds the card's lock. */
bool idl_probe_rules_out(
	const struct idl_probe_functions *opensc, struct sc_card *card, struct idl_probe *probe);

#endif
