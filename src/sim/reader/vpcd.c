/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "sim/reader/vpcd.h"

#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "base/file.h"
#include "base/limits.h"

/* The control messages of vpcd, which have one byte. Any longer message is a command for the card. */
enum {
	POWER_OFF,
	POWER_ON,
	RESET,
	GET_ATR = 4,
};

static void
set_tcp_option(int fd, int option)
{
	setsockopt(fd, IPPROTO_TCP, option, &(int){1}, sizeof(int));
}

/*
 * vpcd writes the length and the content separately, so a delayed acknowledgement would cost 40 ms a command.
 */
static bool
receive_bytes(int fd, size_t len, struct idl_buf *out)
{
	idl_buf_free(out);
	set_tcp_option(fd, TCP_QUICKACK);
	return idl_buf_extend(out, len) != NULL &&
		(len == 0 || recv(fd, out->data, len, MSG_WAITALL) == (ssize_t)len);
}

static bool
receive_message(int fd, struct idl_buf *message)
{
	return receive_bytes(fd, 2, message) &&
		receive_bytes(fd, (size_t)message->data[0] << 8 | message->data[1], message);
}

static bool
send_message(int fd, struct idl_buf *message)
{
	idl_buf_splice(message, 0, 0, IDL_BYTES((uint8_t)(message->len >> 8), (uint8_t)message->len));
	return !message->failed &&
		send(fd, message->data, message->len, MSG_NOSIGNAL) == (ssize_t)message->len;
}

/* Applies the folder's file of switches if that has changed. */
static int
reload_switches(struct sim_slot *slot, const char *folder, struct idl_why *why)
{
	struct idl_buf text = {0};
	int r = idl_file_read_in(folder, SIM_SWITCHES_FILE, IDL_MAX_FILE, &text, why);

	if (r == IDL_OK &&
		!idl_span_equal(idl_buf_span(&text), sim_card_get(&slot->card, SIM_SWITCHES_FILE))) {
		sim_switches_init(&slot->card.switches);
		sim_chip_restart_counts(slot->chip);
		if ((r = sim_switches_set_all(&slot->card.switches, idl_buf_span(&text), '\n', why)) ==
			IDL_OK)
			r = sim_card_put(&slot->card, SIM_SWITCHES_FILE, &text);
	}
	idl_buf_free(&text);
	return r;
}

/* The answer stays empty if vpcd expects none. */
static int
handle(struct sim_slot *slot, const char *folder, struct idl_span message, struct idl_buf *answer,
	struct idl_why *why)
{
	int r;

	idl_buf_free(answer);
	if (idl_span_equal(message, IDL_BYTES(GET_ATR)))
		return idl_buf_set(answer, sim_chip_atr(slot->chip));
	if (message.len == 1)
		return sim_chip_reset(slot->chip);
	if ((r = reload_switches(slot, folder, why)) == IDL_OK)
		r = sim_slot_transmit(slot, message, answer);
	/*
	 * The protocol of vpcd cannot report a lost answer. A single byte has the same effect, as it is no
	 * status.
	 */
	return r == IDL_ERR_TRANSMIT ? idl_buf_set(answer, IDL_BYTES(0)) : r;
}

/* It is no error when vpcd hangs up. */
static int
answer_messages(int fd, struct sim_slot *slot, const char *folder, struct idl_why *why)
{
	struct idl_buf message = {0}, answer = {0};
	int r = IDL_OK;

	while (receive_message(fd, &message)) {
		if ((r = handle(slot, folder, idl_buf_span(&message), &answer, why)) != IDL_OK)
			break;
		if (answer.len > 0 && !send_message(fd, &answer))
			break;
	}
	idl_buf_free(&message);
	idl_buf_free(&answer);
	return r == IDL_ERR_REMOVED ? IDL_OK : r;
}

int
sim_vpcd_serve(struct sim_slot *slot, const char *folder, uint16_t port, struct idl_why *why)
{
	struct sockaddr_in address = {
		.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {htonl(INADDR_LOOPBACK)}};
	int fd = socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0), r;

	if (fd < 0 || connect(fd, (const struct sockaddr *)&address, sizeof(address)) != 0) {
		r = idl_fail(why, IDL_ERR_TRANSMIT,
			"no vpcd on port %u (%s); is pcscd running, with vsmartcard-vpcd?", port,
			strerror(errno));
	} else {
		set_tcp_option(fd, TCP_NODELAY);
		r = answer_messages(fd, slot, folder, why);
	}
	if (fd >= 0)
		close(fd);
	return r;
}
