/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "drivers/reader.h"

#include <string.h>

int
idl_error_from_opensc(int error)
{
	switch (error) {
	case SC_SUCCESS:
		return IDL_OK;
	case SC_ERROR_OUT_OF_MEMORY:
		return IDL_ERR_MEMORY;
	case SC_ERROR_CARD_RESET:
		return IDL_ERR_RESET;
	case SC_ERROR_NO_READERS_FOUND: /* pcscd has stopped */
	case SC_ERROR_CARD_NOT_PRESENT:
	case SC_ERROR_CARD_REMOVED:
	case SC_ERROR_READER_DETACHED:
	case SC_ERROR_READER_REATTACHED:
		return IDL_ERR_REMOVED;
	default:
		return IDL_ERR_TRANSMIT;
	}
}

int
idl_error_to_opensc(int error)
{
	static const int errors[] = {
		[IDL_OK] = SC_SUCCESS,
		[IDL_ERR_MEMORY] = SC_ERROR_OUT_OF_MEMORY,
		[IDL_ERR_CRYPTO] = SC_ERROR_INTERNAL,
		[IDL_ERR_ARGUMENT] = SC_ERROR_INVALID_ARGUMENTS,
		[IDL_ERR_FILE] = SC_ERROR_INCONSISTENT_CONFIGURATION,
		[IDL_ERR_INPUT] = SC_ERROR_PIN_CODE_INCORRECT,
		[IDL_ERR_MALFORMED] = SC_ERROR_UNKNOWN_DATA_RECEIVED,
		[IDL_ERR_LIMIT] = SC_ERROR_UNKNOWN_DATA_RECEIVED,
		[IDL_ERR_UNSUPPORTED] = SC_ERROR_NOT_SUPPORTED,
		[IDL_ERR_TRANSMIT] = SC_ERROR_TRANSMIT_FAILED,
		[IDL_ERR_RESET] = SC_ERROR_CARD_RESET,
		[IDL_ERR_INTERRUPTED] = SC_ERROR_TRANSMIT_FAILED,
		[IDL_ERR_REMOVED] = SC_ERROR_CARD_REMOVED,
		[IDL_ERR_NO_LICENCE] = SC_ERROR_INVALID_CARD,
		[IDL_ERR_MAC] = SC_ERROR_SM_INVALID_CHECKSUM,
		[IDL_ERR_UNPROTECTED] = SC_ERROR_SM_INVALID_CHECKSUM,
		[IDL_ERR_AGAIN] = SC_ERROR_TRANSMIT_FAILED,
		[IDL_ERR_REFUSED] = SC_ERROR_CARD_CMD_FAILED,
		[IDL_ERR_REJECTED] = SC_ERROR_PIN_CODE_INCORRECT,
		[IDL_ERR_LOCKED] = SC_ERROR_SECURITY_STATUS_NOT_SATISFIED,
		[IDL_ERR_NOT_FOUND] = SC_ERROR_FILE_NOT_FOUND,
		[IDL_ERR_BAD_KEY] = SC_ERROR_UNKNOWN_DATA_RECEIVED,
		[IDL_ERR_SIGNATURE] = SC_ERROR_CORRUPTED_DATA,
		[IDL_ERR_FORGED] = SC_ERROR_CORRUPTED_DATA,
		[IDL_ERR_CREDENTIALS] = SC_ERROR_INCONSISTENT_CONFIGURATION,
		[IDL_ERR_POLICY] = SC_ERROR_NOT_SUPPORTED,
		[IDL_ERR_NOT_AUTHENTIC] = SC_ERROR_NOT_ALLOWED,
	};

	_Static_assert(IDL_COUNT(errors) == IDL_ERR_NOT_AUTHENTIC + 1, "every error has a counterpart");
	return errors[error];
}

int
idl_copy_to_opensc(struct idl_span bytes, u8 *out, size_t size)
{
	if (bytes.len > size)
		return SC_ERROR_BUFFER_TOO_SMALL;
	if (bytes.len > 0)
		memcpy(out, bytes.data, bytes.len);
	return (int)bytes.len;
}

int
idl_apdu_prepare(struct sc_card *card, struct idl_span command, struct idl_buf *room, struct sc_apdu *apdu)
{
	if (sc_bytes2apdu(card->ctx, command.data, command.len, apdu) != SC_SUCCESS)
		return IDL_ERR_ARGUMENT;
	apdu->resplen = (apdu->cse & SC_APDU_EXT) != 0 ? IDL_EXTENDED_LE : IDL_SHORT_ANSWER_ROOM;
	apdu->resp = idl_buf_extend(room, apdu->resplen);
	apdu->flags = IDL_RAW_APDU_FLAGS;
	return idl_buf_status(room);
}

int
idl_apdu_answer(const struct sc_apdu *apdu, struct idl_answer *answer)
{
	answer->sw = (uint16_t)(apdu->sw1 << 8 | apdu->sw2);
	return idl_buf_set(&answer->data, idl_span(apdu->resp, apdu->resplen));
}

static int
handle_result(struct idl_reader *reader, int opensc_error)
{
	int r = idl_error_from_opensc(opensc_error);

	if (r == IDL_ERR_TRANSMIT)
		idl_pause_after_fault();
	if (r == IDL_ERR_REMOVED)
		reader->card_gone = true;
	return reader->card_gone ? IDL_ERR_REMOVED : r;
}

/*
 * Returns the probe's next exchange if it is for this command. Any other command may change the card's state,
 * so the remaining answers are then dropped.
 */
static const struct idl_probe_exchange *
take_probed_answer(struct idl_reader *reader, struct idl_span command)
{
	const struct idl_probe_exchange *next = reader->probe_answers;

	if (reader->probe_answer_count == 0 ||
		!idl_span_equal(command, idl_span(next->command, next->command_len))) {
		reader->probe_answer_count = 0;
		return NULL;
	}
	reader->probe_answers++;
	reader->probe_answer_count--;
	return next;
}

static int
transmit(void *arg, struct idl_span command, struct idl_answer *answer)
{
	struct idl_reader *reader = arg;
	const struct idl_probe_exchange *probed = take_probed_answer(reader, command);
	struct idl_buf room = {0};
	struct sc_apdu apdu;
	int r;

	if (probed != NULL) {
		answer->sw = probed->sw;
		return idl_buf_set(&answer->data, idl_span(probed->data, probed->data_len));
	}
	if (reader->card_gone)
		return IDL_ERR_REMOVED;
	r = idl_apdu_prepare(reader->card, command, &room, &apdu);
	if (r == IDL_OK)
		r = handle_result(reader, sc_transmit_apdu(reader->card, &apdu));
	if (r == IDL_OK)
		r = idl_apdu_answer(&apdu, answer);
	idl_buf_free(&room);
	return r;
}

static int
reset(void *arg)
{
	struct idl_reader *reader = arg;

	if (reader->card_gone)
		return IDL_ERR_REMOVED;
	return handle_result(reader, sc_reset(reader->card, 0));
}

struct idl_transport
idl_reader_transport(struct idl_reader *reader)
{
	const struct sc_reader *device = reader->card->reader;
	struct idl_transport transport = {
		.transmit = transmit,
		.reset = reset,
		.reader = reader,
		.atr = idl_span(reader->card->atr.value, reader->card->atr.len),
	};

	idl_transport_set_sizes(&transport, device->max_send_size, device->max_recv_size,
		device->active_protocol == SC_PROTO_T0);
	return transport;
}
