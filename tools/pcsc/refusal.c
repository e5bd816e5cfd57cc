/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * From 2.0.1, pcsc-lite reports every refusal by polkit as a security violation. An older pcscd only closes
 * the socket. It does so at once if the user may not use the service, and at SCardConnect() if the user may
 * not use a card.
 */

#include "tools/pcsc/refusal.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#define USUAL_SOCKET "/run/pcscd/pcscd.comm"
/* pcscd asks polkit before it hangs up. */
#define HANG_UP_MS 2000

const char *
pcsc_socket_path(void)
{
	const char *path = secure_getenv("PCSCLITE_CSOCK_NAME");

	return path != NULL ? path : USUAL_SOCKET;
}

/*
 * A pcscd that accepts a client waits for the client's first message, so hanging up before that is a refusal.
 */
static bool
hangs_up_at_once(void)
{
	struct sockaddr_un address = {.sun_family = AF_UNIX};
	struct pollfd peer = {socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0), POLLIN, 0};
	bool hung_up;

	if (peer.fd < 0)
		return false;
	snprintf(address.sun_path, sizeof(address.sun_path), "%s", pcsc_socket_path());
	hung_up = connect(peer.fd, (const struct sockaddr *)&address, sizeof(address)) == 0 &&
		poll(&peer, 1, HANG_UP_MS) == 1 && (peer.revents & POLLHUP) != 0;
	close(peer.fd);
	return hung_up;
}

static bool
is_lost_socket(const struct pcsc *pcsc, LONG result)
{
	if (pcsc->settings.provider != NULL && strstr(pcsc->settings.provider, "libpcsclite") == NULL)
		return false;
	return result == SCARD_F_COMM_ERROR || result == SCARD_E_NO_SERVICE;
}

/* A direct connection needs no card, and does not power one. */
static LONG
try_reader(struct pcsc *pcsc, size_t reader)
{
	SCARDHANDLE handle;
	DWORD protocol;
	LONG result = pcsc->call.connect(
		pcsc->context, pcsc_name_of(pcsc, reader), SCARD_SHARE_DIRECT, 0, &handle, &protocol);

	if (result == SCARD_S_SUCCESS)
		pcsc->call.disconnect(handle, SCARD_LEAVE_CARD);
	return result;
}

/*
 * A pcscd that has just stopped closes the socket too, so one failure proves nothing. A pcscd that refuses
 * the user accepts a second context, and hangs up again.
 */
static bool
refuses_reader(struct pcsc *pcsc, size_t reader)
{
	for (int tries = 0; tries < 2; tries++) {
		LONG result;

		if (pcsc_establish(pcsc) != SCARD_S_SUCCESS)
			return false;
		result = try_reader(pcsc, reader);
		if (result != SCARD_W_SECURITY_VIOLATION && !is_lost_socket(pcsc, result))
			return false;
		pcsc_release(pcsc);
	}
	return true;
}

bool
pcsc_refuses(struct pcsc *pcsc)
{
	LONG result = pcsc_establish(pcsc);

	if (is_lost_socket(pcsc, result))
		return hangs_up_at_once();
	if (result != SCARD_S_SUCCESS)
		return result == SCARD_W_SECURITY_VIOLATION;
	for (size_t i = 0; i < pcsc->readers.count; i++)
		if (refuses_reader(pcsc, i))
			return true;
	return false;
}
