/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * A PC/SC provider library with virtual licences in its readers, for "provider_library" in
 * opensc.conf. SIM_CARD_VARIABLE holds their folders with colons between; an empty name is an empty
 * reader. Each process has chips of its own, so transactions have nothing to do.
 */

#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#pragma GCC visibility push(default)
#include <winscard.h>
#pragma GCC visibility pop

#include "sim/reader/slot.h"

#define MAX_READERS 4
#define READER_NAME "Virtual licence reader %u"
#define NAME_LEN 32
#define MAX_WAIT_MS 200
#define EVENT_SHIFT 16 /* the upper half of a reader's state counts insertions and removals */
/* These are from PC/SC part 10: the request for features, and two of them with their control codes. */
#define GET_FEATURES 0x42000d48
#define PIN_PAD_FEATURE 0x06, 4, 0x42, 0x33, 0x00, 0x06
#define PROPERTIES_FEATURE 0x12, 4, 0x42, 0x33, 0x00, 0x12
#define GET_PROPERTIES 0x42330012
/* The property dwMaxAPDUDataSize, which is little-endian, at 65,536 bytes. */
#define MAX_APDU_PROPERTY 0x0a, 4, 0x00, 0x00, 0x01, 0x00

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static struct sim_slot slots[MAX_READERS];
static unsigned int reader_count, context_count;

static bool
insert_cards(void)
{
	const char *folders = secure_getenv(SIM_CARD_VARIABLE);
	struct idl_span rest = idl_span_text(folders != NULL ? folders : ""), name;
	struct idl_buf folder = {0};
	struct idl_why why = {0};
	bool more = true;
	int r = IDL_OK;

	for (reader_count = 0; more && r == IDL_OK && reader_count < MAX_READERS; reader_count++) {
		more = idl_take_until(&rest, ':', &name);
		if (name.len > 0 && (r = idl_buf_set(&folder, name)) == IDL_OK)
			r = sim_slot_insert(&slots[reader_count], idl_buf_text(&folder), &why);
	}
	if (r != IDL_OK)
		fprintf(stderr, "idl-sim: %s\n", idl_explain(&why, r));
	idl_buf_free(&folder);
	return r == IDL_OK;
}

static void
eject_cards(void)
{
	while (reader_count > 0)
		sim_slot_eject(&slots[--reader_count]);
}

/* A card handle is the reader's number, counted from 1. */
static SCARDHANDLE
find_reader(const char *wanted)
{
	char name[NAME_LEN];

	for (unsigned int i = 0; i < reader_count; i++) {
		snprintf(name, sizeof(name), READER_NAME, i);
		if (strcmp(name, wanted) == 0)
			return (SCARDHANDLE)i + 1;
	}
	return 0;
}

static struct sim_slot *
occupied_slot(SCARDHANDLE handle)
{
	if (handle < 1 || handle > (SCARDHANDLE)reader_count || slots[handle - 1].chip == NULL)
		return NULL;
	return &slots[handle - 1];
}

/* A handle becomes invalid when its card leaves, even if a card is laid back. */
static struct sim_slot *
connected_slot(SCARDHANDLE handle)
{
	struct sim_slot *slot = occupied_slot(handle);

	return slot != NULL && !slot->swapped ? slot : NULL;
}

static LONG
unlock_with(LONG result)
{
	pthread_mutex_unlock(&lock);
	return result;
}

static LONG
copy_out(struct idl_span bytes, void *to, LPDWORD len)
{
	bool fits = to == NULL || *len >= bytes.len;

	if (to != NULL && fits && bytes.len > 0)
		memcpy(to, bytes.data, bytes.len);
	*len = bytes.len;
	return fits ? SCARD_S_SUCCESS : SCARD_E_INSUFFICIENT_BUFFER;
}

static bool
reader_is(SCARDHANDLE handle, const char *kind)
{
	const struct sim_slot *slot = occupied_slot(handle);

	return slot != NULL && sim_is(&slot->card.switches, SIM_READER, kind);
}

/* Checks that the handle's card is still there, and resets it unless the disposition says to leave it. */
static LONG
use_card(SCARDHANDLE handle, DWORD disposition)
{
	struct sim_slot *slot;

	pthread_mutex_lock(&lock);
	if ((slot = connected_slot(handle)) == NULL)
		return unlock_with(SCARD_W_REMOVED_CARD);
	if (disposition != SCARD_LEAVE_CARD)
		sim_chip_reset(slot->chip);
	return unlock_with(SCARD_S_SUCCESS);
}

LONG
SCardEstablishContext(DWORD dwScope, LPCVOID pvReserved1, LPCVOID pvReserved2, LPSCARDCONTEXT phContext)
{
	(void)dwScope, (void)pvReserved1, (void)pvReserved2;
	pthread_mutex_lock(&lock);
	if (context_count == 0 && !insert_cards()) {
		eject_cards();
		return unlock_with(SCARD_E_NO_SERVICE);
	}
	if (reader_is(1, "no-access")) {
		eject_cards();
		return unlock_with(SCARD_W_SECURITY_VIOLATION);
	}
	*phContext = (SCARDCONTEXT)++context_count;
	return unlock_with(SCARD_S_SUCCESS);
}

LONG
SCardReleaseContext(SCARDCONTEXT hContext)
{
	(void)hContext;
	pthread_mutex_lock(&lock);
	if (context_count > 0 && --context_count == 0)
		eject_cards();
	return unlock_with(SCARD_S_SUCCESS);
}

LONG
SCardListReaders(SCARDCONTEXT hContext, LPCSTR mszGroups, LPSTR mszReaders, LPDWORD pcchReaders)
{
	struct idl_buf names = {0};
	LONG result;

	(void)hContext, (void)mszGroups;
	pthread_mutex_lock(&lock);
	for (unsigned int i = 0; i < reader_count; i++)
		idl_buf_printf(&names, READER_NAME "%c", i, '\0');
	idl_buf_extend(&names, 1);
	result = reader_count > 0 ? copy_out(idl_buf_span(&names), mszReaders, pcchReaders)
				  : SCARD_E_INVALID_HANDLE;
	idl_buf_free(&names);
	return unlock_with(result);
}

static DWORD
reader_state(SCARDHANDLE handle)
{
	const struct sim_slot *slot = occupied_slot(handle);
	DWORD state;

	if (handle == 0)
		return 0;
	if (slot == NULL)
		return SCARD_STATE_EMPTY;
	state = SCARD_STATE_PRESENT | (DWORD)(uint16_t)slot->events << EVENT_SHIFT;
	if (slot->connected && reader_is(handle, "in-use"))
		state |= SCARD_STATE_INUSE;
	return state;
}

/* Returns whether the state differs from the one that the caller knows. */
static bool
update_state(SCARD_READERSTATE *state)
{
	SCARDHANDLE handle = find_reader(state->szReader);
	const struct sim_slot *slot = occupied_slot(handle);

	state->dwEventState = reader_state(handle);
	state->cbAtr = sizeof(state->rgbAtr);
	copy_out(slot != NULL ? sim_chip_atr(slot->chip) : IDL_EMPTY, state->rgbAtr, &state->cbAtr);
	if (handle == 0 || (state->dwCurrentState & ~(DWORD)SCARD_STATE_CHANGED) == state->dwEventState)
		return false;
	state->dwEventState |= SCARD_STATE_CHANGED;
	return true;
}

LONG
SCardGetStatusChange(
	SCARDCONTEXT hContext, DWORD dwTimeout, SCARD_READERSTATE *rgReaderStates, DWORD cReaders)
{
	bool changed = false;

	(void)hContext;
	pthread_mutex_lock(&lock);
	for (DWORD i = 0; i < cReaders; i++)
		if (update_state(&rgReaderStates[i]))
			changed = true;
	pthread_mutex_unlock(&lock);
	if (!changed && dwTimeout > 0)
		nanosleep(
			&(struct timespec){.tv_nsec = (long)IDL_MIN(dwTimeout, MAX_WAIT_MS) * 1000000}, NULL);
	return changed ? SCARD_S_SUCCESS : SCARD_E_TIMEOUT;
}

LONG
SCardCancel(SCARDCONTEXT hContext)
{
	(void)hContext;
	return SCARD_S_SUCCESS;
}

LONG
SCardConnect(SCARDCONTEXT hContext, LPCSTR szReader, DWORD dwShareMode, DWORD dwPreferredProtocols,
	LPSCARDHANDLE phCard, LPDWORD pdwActiveProtocol)
{
	struct sim_slot *slot;

	(void)hContext, (void)dwPreferredProtocols;
	pthread_mutex_lock(&lock);
	*phCard = find_reader(szReader);
	*pdwActiveProtocol = SCARD_PROTOCOL_T1;
	if (*phCard == 0)
		return unlock_with(SCARD_E_UNKNOWN_READER);
	if (reader_is(*phCard, "no-card-access"))
		return unlock_with(SCARD_W_SECURITY_VIOLATION);
	if ((slot = occupied_slot(*phCard)) == NULL)
		return unlock_with(
			dwShareMode == SCARD_SHARE_DIRECT ? SCARD_S_SUCCESS : SCARD_E_NO_SMARTCARD);
	slot->swapped = false;
	slot->connected = true;
	return unlock_with(SCARD_S_SUCCESS);
}

LONG
SCardReconnect(SCARDHANDLE hCard, DWORD dwShareMode, DWORD dwPreferredProtocols, DWORD dwInitialization,
	LPDWORD pdwActiveProtocol)
{
	(void)dwShareMode, (void)dwPreferredProtocols;
	*pdwActiveProtocol = SCARD_PROTOCOL_T1;
	return use_card(hCard, dwInitialization);
}

LONG
SCardDisconnect(SCARDHANDLE hCard, DWORD dwDisposition)
{
	LONG result = use_card(hCard, dwDisposition);

	pthread_mutex_lock(&lock);
	if (occupied_slot(hCard) != NULL)
		occupied_slot(hCard)->connected = false;
	return unlock_with(result);
}

LONG
SCardBeginTransaction(SCARDHANDLE hCard)
{
	return use_card(hCard, SCARD_LEAVE_CARD);
}

LONG
SCardEndTransaction(SCARDHANDLE hCard, DWORD dwDisposition)
{
	LONG result = use_card(hCard, dwDisposition);

	pthread_mutex_lock(&lock);
	if (reader_is(hCard, "queue") && sim_chip_counts(occupied_slot(hCard)->chip).commands > 0)
		sim_slot_lay_back(occupied_slot(hCard));
	return unlock_with(result);
}

LONG
SCardStatus(SCARDHANDLE hCard, LPSTR mszReaderName, LPDWORD pcchReaderLen, LPDWORD pdwState,
	LPDWORD pdwProtocol, LPBYTE pbAtr, LPDWORD pcbAtrLen)
{
	const struct sim_slot *slot;

	pthread_mutex_lock(&lock);
	if ((slot = connected_slot(hCard)) == NULL)
		return unlock_with(SCARD_W_REMOVED_CARD);
	*pdwState = SCARD_PRESENT | SCARD_POWERED | SCARD_SPECIFIC;
	*pdwProtocol = SCARD_PROTOCOL_T1;
	copy_out(IDL_BYTES(0), mszReaderName, pcchReaderLen);
	return unlock_with(copy_out(sim_chip_atr(slot->chip), pbAtr, pcbAtrLen));
}

static void
answer_control(SCARDHANDLE handle, DWORD code, struct idl_buf *out)
{
	const struct sim_slot *slot = occupied_slot(handle);
	bool extended = slot != NULL && sim_is(&slot->card.switches, SIM_READER_LENGTH, "extended");

	if (code == GET_FEATURES && reader_is(handle, "pin-pad"))
		idl_buf_add(out, IDL_BYTES(PIN_PAD_FEATURE));
	if (code == GET_FEATURES && extended)
		idl_buf_add(out, IDL_BYTES(PROPERTIES_FEATURE));
	if (code == GET_PROPERTIES && extended)
		idl_buf_add(out, IDL_BYTES(MAX_APDU_PROPERTY));
}

LONG
SCardControl(SCARDHANDLE hCard, DWORD dwControlCode, LPCVOID pbSendBuffer, DWORD cbSendLength,
	LPVOID pbRecvBuffer, DWORD cbRecvLength, LPDWORD lpBytesReturned)
{
	LONG result = SCARD_E_UNSUPPORTED_FEATURE;
	struct idl_buf answer = {0};

	(void)pbSendBuffer, (void)cbSendLength;
	pthread_mutex_lock(&lock);
	answer_control(hCard, dwControlCode, &answer);
	*lpBytesReturned = 0;
	if (answer.len > 0) {
		*lpBytesReturned = cbRecvLength;
		result = copy_out(idl_buf_span(&answer), pbRecvBuffer, lpBytesReturned);
	}
	idl_buf_free(&answer);
	return unlock_with(result);
}

/* OpenSC calls SCardControl() with its modern arguments only if the library has this function too. */
LONG
SCardGetAttrib(SCARDHANDLE hCard, DWORD dwAttrId, LPBYTE pbAttr, LPDWORD pcbAttrLen)
{
	(void)hCard, (void)dwAttrId;
	copy_out(IDL_EMPTY, pbAttr, pcbAttrLen);
	return SCARD_E_UNSUPPORTED_FEATURE;
}

LONG
SCardTransmit(SCARDHANDLE hCard, const SCARD_IO_REQUEST *pioSendPci, LPCBYTE pbSendBuffer, DWORD cbSendLength,
	SCARD_IO_REQUEST *pioRecvPci, LPBYTE pbRecvBuffer, LPDWORD pcbRecvLength)
{
	struct idl_buf answer = {0};
	struct sim_slot *slot;
	LONG result;
	int r;

	(void)pioSendPci, (void)pioRecvPci;
	pthread_mutex_lock(&lock);
	if ((slot = connected_slot(hCard)) == NULL)
		return unlock_with(SCARD_W_REMOVED_CARD);
	r = sim_slot_transmit(slot, idl_span(pbSendBuffer, cbSendLength), &answer);
	if (r == IDL_OK)
		result = copy_out(idl_buf_span(&answer), pbRecvBuffer, pcbRecvLength);
	else if (r == IDL_ERR_REMOVED)
		result = SCARD_W_REMOVED_CARD;
	else
		result = SCARD_E_NOT_TRANSACTED;
	idl_buf_free(&answer);
	idl_crypto_leave_thread(&slot->crypto);
	if (r == IDL_ERR_REMOVED && (reader_is(hCard, "back") || reader_is(hCard, "edge")))
		sim_slot_lay_back(slot);
	else if (r == IDL_ERR_REMOVED)
		sim_slot_eject(slot);
	return unlock_with(result);
}
