/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A card in a PC/SC reader, as the transport of a licence. */

#ifndef IDL_TOOLS_PCSC_CONNECTION_H
#define IDL_TOOLS_PCSC_CONNECTION_H

#include "base/apdu.h"
#include "tools/pcsc/service.h"

struct pcsc_connection {
	struct pcsc *pcsc; /* NULL without a connection */
	size_t reader;
	struct pcsc_reader_state state; /* when the connection was made */
	SCARDHANDLE handle;
	DWORD protocol;
	bool in_transaction;
	bool card_gone;
};

/* Connects to the card in a reader, without sending it a command. */
int pcsc_connect(struct pcsc_connection *connection, struct pcsc *pcsc, size_t reader, struct idl_why *why);
/* Waits until other programs are done with the card, and keeps them out until the connection ends. */
int pcsc_begin_transaction(struct pcsc_connection *connection);
struct idl_transport pcsc_transport(struct pcsc_connection *connection);
void pcsc_disconnect(struct pcsc_connection *connection);

#endif
