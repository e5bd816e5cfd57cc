/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * A PC/SC provider that stands before the embedded reader's first slot. It prints the calls that concern
 * sharing, and behaves in the way that SPY_MODE names. SPY_NAME is the reader's name.
 */

#include <dlfcn.h>
#include <reader.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <winscard.h>

#define SLOT "Virtual licence reader 0"
#define FAULT_AT 20
#define TWO_EVENTS (2U << 16)
#define HEADER_LEN 5
#define INS_MSE 0x22
#define INS_SELECT 0xa4
#define CLA_SM 0x0c

/* Declares next, as the embedded reader's function of this name. */
#define NEXT(name) \
	__typeof__(name) *next; \
	void *symbol = dlsym(RTLD_NEXT, #name); \
	memcpy(&next, &symbol, sizeof(symbol))

static unsigned int commands, transactions, reconnections;
static bool stopped;

static bool
mode_is(const char *mode)
{
	const char *given = getenv("SPY_MODE");

	return given != NULL && strcmp(given, mode) == 0;
}

static DWORD
protocol(void)
{
	return mode_is("t0") ? SCARD_PROTOCOL_T0 : SCARD_PROTOCOL_T1;
}

LONG
SCardEstablishContext(DWORD dwScope, LPCVOID pvReserved1, LPCVOID pvReserved2, LPSCARDCONTEXT phContext)
{
	NEXT(SCardEstablishContext);

	if (!stopped)
		return next(dwScope, pvReserved1, pvReserved2, phContext);
	fputs("spy: no service\n", stderr);
	return SCARD_E_NO_SERVICE;
}

LONG
SCardReleaseContext(SCARDCONTEXT hContext)
{
	NEXT(SCardReleaseContext);

	stopped = mode_is("refuse-and-stop");
	return next(hContext);
}

LONG
SCardListReaders(SCARDCONTEXT hContext, LPCSTR mszGroups, LPSTR mszReaders, LPDWORD pcchReaders)
{
	const char *name = getenv("SPY_NAME");

	(void)hContext, (void)mszGroups;
	if (name == NULL)
		name = SLOT;
	if (mszReaders != NULL)
		snprintf(mszReaders, *pcchReaders, "%s%c", name, '\0');
	*pcchReaders = strlen(name) + 2;
	return SCARD_S_SUCCESS;
}

LONG
SCardGetStatusChange(
	SCARDCONTEXT hContext, DWORD dwTimeout, SCARD_READERSTATE *rgReaderStates, DWORD cReaders)
{
	const char *name = rgReaderStates->szReader;
	LONG result;
	NEXT(SCardGetStatusChange);

	rgReaderStates->szReader = SLOT;
	result = next(hContext, dwTimeout, rgReaderStates, cReaders);
	rgReaderStates->szReader = name;
	if ((mode_is("swap-and-reset") || mode_is("swap-and-fail")) && commands >= FAULT_AT)
		rgReaderStates->dwEventState += TWO_EVENTS;
	if (mode_is("reset-and-swap") && reconnections > 0)
		rgReaderStates->dwEventState += TWO_EVENTS;
	return mode_is("no-state") ? SCARD_E_UNKNOWN_READER : result;
}

LONG
SCardReconnect(SCARDHANDLE hCard, DWORD dwShareMode, DWORD dwPreferredProtocols, DWORD dwInitialization,
	LPDWORD pdwActiveProtocol)
{
	NEXT(SCardReconnect);

	fputs("spy: reconnect\n", stderr);
	reconnections++;
	if (mode_is("reset-and-remove"))
		return SCARD_W_REMOVED_CARD;
	return next(hCard, dwShareMode, dwPreferredProtocols, dwInitialization, pdwActiveProtocol);
}

LONG
SCardConnect(SCARDCONTEXT hContext, LPCSTR szReader, DWORD dwShareMode, DWORD dwPreferredProtocols,
	LPSCARDHANDLE phCard, LPDWORD pdwActiveProtocol)
{
	LONG result;
	NEXT(SCardConnect);

	(void)szReader;
	fprintf(stderr, "spy: connect %lu %lu\n", dwShareMode, dwPreferredProtocols);
	if (mode_is("refuse-and-stop"))
		return stopped ? SCARD_E_INVALID_HANDLE : SCARD_W_SECURITY_VIOLATION;
	result = next(hContext, SLOT, dwShareMode, dwPreferredProtocols, phCard, pdwActiveProtocol);
	*pdwActiveProtocol = protocol();
	return mode_is("taken") ? SCARD_E_SHARING_VIOLATION : result;
}

LONG
SCardBeginTransaction(SCARDHANDLE hCard)
{
	(void)hCard;
	fputs("spy: begin\n", stderr);
	transactions++;
	if (mode_is("endless-resets") || (mode_is("reset-before") && transactions == 1))
		return SCARD_W_RESET_CARD;
	return SCARD_S_SUCCESS;
}

LONG
SCardEndTransaction(SCARDHANDLE hCard, DWORD dwDisposition)
{
	(void)hCard;
	fprintf(stderr, "spy: end %lu\n", dwDisposition);
	return SCARD_S_SUCCESS;
}

LONG
SCardDisconnect(SCARDHANDLE hCard, DWORD dwDisposition)
{
	NEXT(SCardDisconnect);

	fprintf(stderr, "spy: disconnect %lu\n", dwDisposition);
	return next(hCard, dwDisposition);
}

/* The embedded reader's only property is its size, which gets the tag of another property here. */
LONG
SCardControl(SCARDHANDLE hCard, DWORD dwControlCode, LPCVOID pbSendBuffer, DWORD cbSendLength,
	LPVOID pbRecvBuffer, DWORD cbRecvLength, LPDWORD lpBytesReturned)
{
	LONG result;
	NEXT(SCardControl);

	result = next(hCard, dwControlCode, pbSendBuffer, cbSendLength, pbRecvBuffer, cbRecvLength,
		lpBytesReturned);
	if (mode_is("no-size") && result == SCARD_S_SUCCESS && dwControlCode != CM_IOCTL_GET_FEATURE_REQUEST)
		*(BYTE *)pbRecvBuffer = PCSCv2_PART10_PROPERTY_sFirmwareID;
	return result;
}

/* The virtual chip speaks T=1, so a command gets back the Le that T=0 has no room for. */
static bool
from_t0(BYTE *command, DWORD *len)
{
	bool answers_data = (command[0] & CLA_SM) != 0 || (command[1] != INS_MSE && command[1] != INS_SELECT);

	if (*len == HEADER_LEN) {
		*len -= !answers_data;
		return true;
	}
	if (*len != HEADER_LEN + (DWORD)command[HEADER_LEN - 1])
		return false;
	*len += answers_data;
	return true;
}

LONG
SCardTransmit(SCARDHANDLE hCard, const SCARD_IO_REQUEST *pioSendPci, LPCBYTE pbSendBuffer, DWORD cbSendLength,
	SCARD_IO_REQUEST *pioRecvPci, LPBYTE pbRecvBuffer, LPDWORD pcbRecvLength)
{
	BYTE command[MAX_BUFFER_SIZE] = {0};
	LONG result;
	NEXT(SCardTransmit);

	if (pioSendPci->dwProtocol != protocol() || cbSendLength >= sizeof(command))
		abort();
	memcpy(command, pbSendBuffer, cbSendLength);
	if (mode_is("t0") && !from_t0(command, &cbSendLength))
		abort();
	commands++;
	if (commands == FAULT_AT &&
		(mode_is("reset") || mode_is("swap-and-reset") || mode_is("reset-and-swap") ||
			mode_is("reset-and-remove")))
		return SCARD_W_RESET_CARD;
	if (commands == FAULT_AT && (mode_is("fail") || mode_is("swap-and-fail")))
		return SCARD_E_NOT_TRANSACTED;
	result = next(hCard, pioSendPci, command, cbSendLength, pioRecvPci, pbRecvBuffer, pcbRecvLength);
	if (commands == FAULT_AT && mode_is("no-status"))
		*pcbRecvLength = 1;
	if (commands == FAULT_AT && mode_is("overlong"))
		*pcbRecvLength = MAX_BUFFER_SIZE_EXTENDED;
	return result;
}
