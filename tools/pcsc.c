/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/pcsc.h"

#include <dlfcn.h>
#include <stdlib.h>
#include <string.h>
#include <winscard.h>

#include "base/library.h"

#define LIBRARY "libpcsclite.so.1"
#define NAMES_LEN 4096
/* The upper half of a reader's state counts its card events. */
#define EVENT_SHIFT 16

struct pcsc {
	void *library;
	SCARDCONTEXT context;
	bool established;
	__typeof__(SCardEstablishContext) *establish;
	__typeof__(SCardReleaseContext) *release;
	__typeof__(SCardListReaders) *list;
	__typeof__(SCardConnect) *connect;
	__typeof__(SCardDisconnect) *disconnect;
	__typeof__(SCardGetStatusChange) *get_status;
};

const char *
pcsc_provider(const struct tool_config *config)
{
	const scconf_block *block = tool_config_block(config, TOOL_NAME, "reader_driver", "pcsc");

	return block != NULL ? scconf_get_str(block, "provider_library", NULL) : NULL;
}

void
pcsc_close(struct pcsc **pcsc)
{
	if (*pcsc == NULL)
		return;
	if ((*pcsc)->established)
		(*pcsc)->release((*pcsc)->context);
	if ((*pcsc)->library != NULL)
		dlclose((*pcsc)->library);
	free(*pcsc);
	*pcsc = NULL;
}

static LONG
open_pcsc(const struct tool_config *config, struct pcsc **out)
{
	const char *provider = pcsc_provider(config);
	struct pcsc *pcsc = calloc(1, sizeof(*pcsc));
	LONG result = SCARD_E_NO_SERVICE;

	if (pcsc == NULL)
		return SCARD_E_NO_MEMORY;
	pcsc->library = dlopen(provider != NULL ? provider : LIBRARY, RTLD_NOW);
	if (idl_resolve(pcsc->library, "SCardEstablishContext", &pcsc->establish) &&
		idl_resolve(pcsc->library, "SCardReleaseContext", &pcsc->release) &&
		idl_resolve(pcsc->library, "SCardListReaders", &pcsc->list) &&
		idl_resolve(pcsc->library, "SCardConnect", &pcsc->connect) &&
		idl_resolve(pcsc->library, "SCardDisconnect", &pcsc->disconnect) &&
		idl_resolve(pcsc->library, "SCardGetStatusChange", &pcsc->get_status))
		result = pcsc->establish(SCARD_SCOPE_SYSTEM, NULL, NULL, &pcsc->context);
	pcsc->established = result == SCARD_S_SUCCESS;
	if (!pcsc->established)
		pcsc_close(&pcsc);
	*out = pcsc;
	return result;
}

static LONG
try_readers(const struct pcsc *pcsc)
{
	char names[NAMES_LEN] = "";
	DWORD len = sizeof(names) - 2, protocol;
	LONG result = pcsc->list(pcsc->context, NULL, names, &len);
	SCARDHANDLE card;

	for (const char *name = names; *name != '\0' && result != SCARD_W_SECURITY_VIOLATION;
		name += strlen(name) + 1)
		if ((result = pcsc->connect(pcsc->context, name, SCARD_SHARE_DIRECT, 0, &card, &protocol)) ==
			SCARD_S_SUCCESS)
			pcsc->disconnect(card, SCARD_LEAVE_CARD);
	return result;
}

bool
pcsc_refuses(const struct tool_config *config)
{
	struct pcsc *pcsc = NULL;
	LONG result = open_pcsc(config, &pcsc);

	if (pcsc != NULL)
		result = try_readers(pcsc);
	pcsc_close(&pcsc);
	return result == SCARD_W_SECURITY_VIOLATION;
}

int
pcsc_count_card_events(struct pcsc **pcsc, const struct tool_config *config, const char *reader)
{
	SCARD_READERSTATE state = {.szReader = reader, .dwCurrentState = SCARD_STATE_UNAWARE};

	/* A connection does not outlast a restart of pcscd, so one that fails is replaced once. */
	for (int tries = 0; tries < 2; tries++) {
		if (*pcsc == NULL)
			open_pcsc(config, pcsc);
		if (*pcsc == NULL)
			break;
		if ((*pcsc)->get_status((*pcsc)->context, 0, &state, 1) == SCARD_S_SUCCESS)
			return (uint16_t)(state.dwEventState >> EVENT_SHIFT);
		pcsc_close(pcsc);
	}
	return PCSC_NO_COUNT;
}
