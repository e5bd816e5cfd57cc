/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/pcsc/connection.h"

#include "tools/pcsc/sizes.h"

/* Other programs may reset the card again and again before our transaction begins. */
#define MAX_RESETS 5

static struct idl_span
atr_of(const struct pcsc_connection *connection)
{
	return idl_span(connection->state.atr, connection->state.atr_len);
}

static DWORD
protocols_of(const struct pcsc_connection *connection)
{
	return pcsc_protocols_for(connection->pcsc->config, atr_of(connection));
}

static int
explain_failure(const char *reader, LONG result, struct idl_why *why)
{
	const char *cause;

	switch (result) {
	case SCARD_E_SHARING_VIOLATION:
		cause = "another program has the card to itself";
		break;
	case SCARD_E_NO_SMARTCARD:
	case SCARD_W_REMOVED_CARD:
		cause = "the card has gone";
		break;
	case SCARD_W_UNPOWERED_CARD:
	case SCARD_W_UNRESPONSIVE_CARD:
		cause = "the card does not answer";
		break;
	case SCARD_E_PROTO_MISMATCH:
		cause = "the card does not speak the protocol that is asked for; see force_protocol in opensc.conf";
		break;
	default:
		cause = "the connection has failed";
	}
	return idl_fail(
		why, IDL_ERR_TRANSMIT, "%s: %s (PC/SC error %08X)", reader, cause, (unsigned int)result);
}

int
pcsc_connect(struct pcsc_connection *connection, struct pcsc *pcsc, size_t reader, struct idl_why *why)
{
	struct pcsc_connection made = {pcsc, reader, pcsc_state_of(pcsc, reader)};
	const char *name = pcsc_name_of(pcsc, reader);
	LONG result = SCARD_E_NO_SMARTCARD;

	if (made.state.has_card)
		result = pcsc->call.connect(pcsc->context, name, pcsc->settings.share_mode,
			protocols_of(&made), &made.handle, &made.protocol);
	if (result != SCARD_S_SUCCESS)
		return explain_failure(name, result, why);
	*connection = made;
	return IDL_OK;
}

/*
 * The handle cannot show whether the card is still the same. pcsc-lite reports only the last event, so a
 * reset by another program hides an earlier change of card, and reconnecting then leads to the new card. The
 * reader's count of events shows every change.
 */
static bool
has_lost_card(struct pcsc_connection *connection)
{
	struct pcsc_reader_state now;

	if (!connection->card_gone) {
		now = pcsc_state_of(connection->pcsc, connection->reader);
		connection->card_gone = !now.has_card || now.events != connection->state.events;
	}
	return connection->card_gone;
}

/* Turns any result but a success or a reset into IDL_ERR_REMOVED or IDL_ERR_TRANSMIT. */
static int
classify_failure(struct pcsc_connection *connection, LONG result)
{
	if (result == SCARD_W_REMOVED_CARD || result == SCARD_E_NO_SMARTCARD ||
		result == SCARD_E_READER_UNAVAILABLE || result == SCARD_E_INVALID_HANDLE ||
		result == SCARD_E_INVALID_VALUE)
		connection->card_gone = true;
	if (has_lost_card(connection))
		return IDL_ERR_REMOVED;
	idl_pause_after_fault();
	return IDL_ERR_TRANSMIT;
}

static int
reconnect(struct pcsc_connection *connection, DWORD action)
{
	const struct pcsc *pcsc = connection->pcsc;
	LONG result;

	if (has_lost_card(connection))
		return IDL_ERR_REMOVED;
	result = pcsc->call.reconnect(connection->handle, pcsc->settings.share_mode, protocols_of(connection),
		action, &connection->protocol);
	if (result != SCARD_S_SUCCESS)
		return classify_failure(connection, result);
	return has_lost_card(connection) ? IDL_ERR_REMOVED : IDL_OK;
}

static int
handle_result(struct pcsc_connection *connection, LONG result)
{
	int r;

	if (result == SCARD_S_SUCCESS)
		return IDL_OK;
	if (result != SCARD_W_RESET_CARD)
		return classify_failure(connection, result);
	r = reconnect(connection, SCARD_LEAVE_CARD);
	return r != IDL_OK ? r : IDL_ERR_RESET;
}

int
pcsc_begin_transaction(struct pcsc_connection *connection)
{
	int r = IDL_ERR_RESET;

	for (int resets = 0; resets <= MAX_RESETS && r == IDL_ERR_RESET; resets++)
		r = handle_result(connection, connection->pcsc->call.begin_transaction(connection->handle));
	connection->in_transaction = r == IDL_OK;
	return r;
}

/* T=0 has one length byte in every command: Lc where there is data, and else Le (ISO/IEC 7816-3, 12.2). */
static int
encode_for_t0(struct idl_span command, struct idl_buf *out)
{
	struct idl_apdu apdu;

	if (!idl_apdu_decode(command, &apdu) || apdu.data.len > IDL_SHORT_DATA)
		return IDL_ERR_TRANSMIT;
	apdu.extended = false;
	if (apdu.data.len > 0)
		apdu.le = 0;
	else if (apdu.le == 0 || apdu.le > IDL_SHORT_LE)
		apdu.le = IDL_SHORT_LE;
	return idl_apdu_encode(&apdu, out);
}

static int
exchange(struct pcsc_connection *connection, struct idl_span command, struct idl_buf *room)
{
	SCARD_IO_REQUEST request = {connection->protocol, sizeof(request)};
	struct idl_apdu apdu;
	DWORD len = IDL_SHORT_ANSWER_ROOM + IDL_STATUS_LEN;
	int r;

	if (idl_apdu_decode(command, &apdu) && idl_apdu_is_extended(&apdu))
		len = IDL_EXTENDED_LE + IDL_STATUS_LEN;
	if (idl_buf_extend(room, len) == NULL)
		return IDL_ERR_MEMORY;
	r = handle_result(connection,
		connection->pcsc->call.transmit(
			connection->handle, &request, command.data, command.len, NULL, room->data, &len));
	if (r != IDL_OK)
		return r;
	if (len < IDL_STATUS_LEN || len > room->len)
		return classify_failure(connection, SCARD_E_NOT_TRANSACTED);
	idl_buf_truncate(room, len);
	return IDL_OK;
}

static int
split_answer(struct idl_span bytes, struct idl_answer *answer)
{
	struct idl_span data;
	uint32_t sw;

	idl_take(&bytes, bytes.len - IDL_STATUS_LEN, &data);
	idl_take_uint(&bytes, IDL_STATUS_LEN, &sw);
	answer->sw = (uint16_t)sw;
	return idl_buf_set(&answer->data, data);
}

static int
transmit(void *arg, struct idl_span command, struct idl_answer *answer)
{
	struct pcsc_connection *connection = arg;
	struct idl_buf for_t0 = {0}, room = {0};
	int r = IDL_OK;

	if (connection->card_gone)
		return IDL_ERR_REMOVED;
	if (connection->protocol == SCARD_PROTOCOL_T0) {
		r = encode_for_t0(command, &for_t0);
		command = idl_buf_span(&for_t0);
	}
	if (r == IDL_OK)
		r = exchange(connection, command, &room);
	if (r == IDL_OK)
		r = split_answer(idl_buf_span(&room), answer);
	idl_buf_free(&for_t0);
	idl_buf_free(&room);
	return r;
}

/* pcsc-lite keeps the transaction open across a reset. */
static int
reset(void *connection)
{
	return reconnect(connection, SCARD_RESET_CARD);
}

struct idl_transport
pcsc_transport(struct pcsc_connection *connection)
{
	struct pcsc_sizes sizes = pcsc_sizes_of(connection->pcsc, connection->reader, &connection->handle);
	struct idl_transport transport = {
		.transmit = transmit, .reset = reset, .reader = connection, .atr = atr_of(connection)};

	idl_transport_set_sizes(
		&transport, sizes.send, sizes.receive, connection->protocol == SCARD_PROTOCOL_T0);
	return transport;
}

void
pcsc_disconnect(struct pcsc_connection *connection)
{
	const struct pcsc *pcsc = connection->pcsc;

	if (pcsc == NULL)
		return;
	if (connection->in_transaction)
		pcsc->call.end_transaction(connection->handle, pcsc->settings.after_transaction);
	pcsc->call.disconnect(connection->handle, pcsc->settings.after_connection);
	*connection = (struct pcsc_connection){0};
}
