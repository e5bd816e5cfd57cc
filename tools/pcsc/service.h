/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The PC/SC service: its library, its readers, and whether they have a card. */

#ifndef IDL_TOOLS_PCSC_SERVICE_H
#define IDL_TOOLS_PCSC_SERVICE_H

#include "tools/pcsc/settings.h"

#define PCSC_MAX_READERS 64

struct pcsc_functions {
	__typeof__(SCardEstablishContext) *establish_context;
	__typeof__(SCardReleaseContext) *release_context;
	__typeof__(SCardListReaders) *list_readers;
	__typeof__(SCardGetStatusChange) *get_status_change;
	__typeof__(SCardConnect) *connect;
	__typeof__(SCardReconnect) *reconnect;
	__typeof__(SCardDisconnect) *disconnect;
	__typeof__(SCardBeginTransaction) *begin_transaction;
	__typeof__(SCardEndTransaction) *end_transaction;
	__typeof__(SCardTransmit) *transmit;
	__typeof__(SCardControl) *control;
};

struct pcsc {
	const struct tool_config *config;
	struct pcsc_settings settings;
	void *library; /* NULL until it is open */
	struct pcsc_functions call;
	SCARDCONTEXT context;
	bool established;
	/*
	 * The readers' names, in the order in which OpenSC numbers them. An unplugged reader keeps its
	 * number.
	 */
	struct idl_list readers;
};

struct pcsc_reader_state {
	bool has_card;
	uint16_t events; /* how often a card has come or gone; a reset does not count */
	uint8_t atr[MAX_ATR_SIZE];
	size_t atr_len;
};

/* Loads the PC/SC library. It does not connect to the service, which may start later. */
int pcsc_open(struct pcsc *pcsc, const struct tool_config *config, struct idl_why *why);
void pcsc_close(struct pcsc *pcsc);

/* Connects to the service, unless a context is already established. */
LONG pcsc_establish(struct pcsc *pcsc);
void pcsc_release(struct pcsc *pcsc);
/* Adds the readers that have come since the last call. */
void pcsc_find_readers(struct pcsc *pcsc);
/* If the reader or the service is gone, the state says that there is no card. */
struct pcsc_reader_state pcsc_state_of(struct pcsc *pcsc, size_t reader);
const char *pcsc_name_of(const struct pcsc *pcsc, size_t reader);

#endif
