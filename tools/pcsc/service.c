/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/pcsc/service.h"

#include "base/library.h"

#define PCSC_LITE "libpcsclite.so.1"
/* The upper half of a reader's state counts its card events. */
#define EVENT_SHIFT 16

static bool
resolve_functions(void *library, struct pcsc_functions *call)
{
	return idl_resolve(library, "SCardEstablishContext", &call->establish_context) &&
		idl_resolve(library, "SCardReleaseContext", &call->release_context) &&
		idl_resolve(library, "SCardListReaders", &call->list_readers) &&
		idl_resolve(library, "SCardGetStatusChange", &call->get_status_change) &&
		idl_resolve(library, "SCardConnect", &call->connect) &&
		idl_resolve(library, "SCardReconnect", &call->reconnect) &&
		idl_resolve(library, "SCardDisconnect", &call->disconnect) &&
		idl_resolve(library, "SCardBeginTransaction", &call->begin_transaction) &&
		idl_resolve(library, "SCardEndTransaction", &call->end_transaction) &&
		idl_resolve(library, "SCardTransmit", &call->transmit) &&
		idl_resolve(library, "SCardControl", &call->control);
}

int
pcsc_open(struct pcsc *pcsc, const struct tool_config *config, struct idl_why *why)
{
	*pcsc = (struct pcsc){.config = config, .settings = pcsc_settings_of(config)};
	pcsc->library =
		dlopen(pcsc->settings.provider != NULL ? pcsc->settings.provider : PCSC_LITE, RTLD_LAZY);
	if (resolve_functions(pcsc->library, &pcsc->call))
		return IDL_OK;
	idl_fail(why, IDL_ERR_NO_LICENCE, "no reader can be reached, since PC/SC's library does not load: %s",
		dlerror());
	pcsc_close(pcsc);
	return IDL_ERR_NO_LICENCE;
}

void
pcsc_close(struct pcsc *pcsc)
{
	pcsc_release(pcsc);
	if (pcsc->library != NULL)
		dlclose(pcsc->library);
	pcsc->library = NULL;
	idl_list_free(&pcsc->readers);
}

LONG
pcsc_establish(struct pcsc *pcsc)
{
	LONG result = SCARD_S_SUCCESS;

	if (!pcsc->established)
		result = pcsc->call.establish_context(SCARD_SCOPE_USER, NULL, NULL, &pcsc->context);
	pcsc->established = result == SCARD_S_SUCCESS;
	return result;
}

void
pcsc_release(struct pcsc *pcsc)
{
	if (pcsc->established)
		pcsc->call.release_context(pcsc->context);
	pcsc->established = false;
}

/*
 * A context is invalid after a restart of pcscd. It is released here, so that the next call establishes
 * another.
 */
static bool
has_succeeded(struct pcsc *pcsc, LONG result)
{
	if (result == SCARD_E_NO_SERVICE || result == SCARD_E_SERVICE_STOPPED ||
		result == SCARD_E_INVALID_HANDLE || result == SCARD_F_COMM_ERROR)
		pcsc_release(pcsc);
	return result == SCARD_S_SUCCESS;
}

/* Fills names with the readers' names, each of which ends with a zero byte. */
static bool
list_readers(struct pcsc *pcsc, struct idl_buf *names)
{
	DWORD len = 0;

	if (pcsc_establish(pcsc) != SCARD_S_SUCCESS ||
		!has_succeeded(pcsc, pcsc->call.list_readers(pcsc->context, NULL, NULL, &len)) ||
		idl_buf_extend(names, len) == NULL)
		return false;
	return has_succeeded(pcsc, pcsc->call.list_readers(pcsc->context, NULL, (char *)names->data, &len));
}

void
pcsc_find_readers(struct pcsc *pcsc)
{
	struct idl_list *readers = &pcsc->readers;
	struct idl_buf names = {0};
	struct idl_span rest = IDL_EMPTY, name;

	if (list_readers(pcsc, &names))
		rest = idl_buf_span(&names);
	while (idl_take_until(&rest, 0, &name) && name.len > 0 && readers->count < PCSC_MAX_READERS)
		if (idl_list_find(readers, name) == readers->count &&
			!pcsc_is_ignored(pcsc->config, (const char *)name.data))
			idl_list_add(readers, name);
	idl_buf_free(&names);
}

struct pcsc_reader_state
pcsc_state_of(struct pcsc *pcsc, size_t reader)
{
	SCARD_READERSTATE reported = {
		.szReader = pcsc_name_of(pcsc, reader), .dwCurrentState = SCARD_STATE_UNAWARE};
	struct pcsc_reader_state state = {0};

	if (pcsc_establish(pcsc) != SCARD_S_SUCCESS ||
		!has_succeeded(pcsc, pcsc->call.get_status_change(pcsc->context, 0, &reported, 1)))
		return state;
	state.has_card = (reported.dwEventState & SCARD_STATE_PRESENT) != 0;
	state.events = (uint16_t)(reported.dwEventState >> EVENT_SHIFT);
	state.atr_len = IDL_MIN(reported.cbAtr, sizeof(state.atr));
	memcpy(state.atr, reported.rgbAtr, state.atr_len);
	return state;
}

const char *
pcsc_name_of(const struct pcsc *pcsc, size_t reader)
{
	return idl_buf_text(&pcsc->readers.items[reader]);
}
