/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "tools/card.h"
#include "tools/checks/checks.h"
#include "tools/pcsc.h"

#define PCSCD_SOCKET "/run/pcscd/pcscd.comm"

static bool
pcscd_answers(void)
{
	struct sockaddr_un address = {.sun_family = AF_UNIX, .sun_path = PCSCD_SOCKET};
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	bool answers = fd >= 0 && connect(fd, (const struct sockaddr *)&address, sizeof(address)) == 0;

	if (fd >= 0)
		close(fd);
	return answers;
}

void
doctor_check_readers(struct doctor *doctor)
{
	struct sc_context *ctx = NULL;
	struct idl_why why = {0};
	unsigned int count;
	int r;

	if (doctor->parsed && pcsc_refuses(&doctor->config)) {
		doctor_say(doctor, FAULT, "pcscd", PCSC_REFUSAL_MEND, PCSC_REFUSAL);
		return;
	}
	if ((r = tool_open_context(&ctx, &why)) != IDL_OK) {
		doctor_say(doctor, FAULT, "Readers", "install pcscd, or correct provider_library", "%s",
			idl_explain(&why, r));
		return;
	}
	count = sc_ctx_get_reader_count(ctx);
	if (doctor->parsed && pcsc_provider(&doctor->config) != NULL)
		doctor_say(doctor, FINE, "pcscd", NULL, "not checked, since provider_library is set");
	else if (count > 0 || pcscd_answers())
		doctor_say(doctor, FINE, "pcscd", NULL, "it answers");
	else
		doctor_say(doctor, FAULT, "pcscd",
			"install pcscd, and run 'systemctl enable --now pcscd.socket'",
			"it does not answer at " PCSCD_SOCKET);
	if (count == 0)
		doctor_say(doctor, FAULT, "Readers",
			"plug in a contactless reader, and install its driver (most need libccid)",
			"there is none");
	for (unsigned int i = 0; i < count; i++) {
		const struct sc_reader *reader = sc_ctx_get_reader(ctx, i);

		if (reader->max_recv_size != 0 && reader->max_recv_size <= IDL_SHORT_LE)
			doctor_say(doctor, ADVICE, "Reader",
				"if it can do more, set max_send_size and max_recv_size in 'reader_driver pcsc'",
				"%u: %s: short APDUs only, which works but is slower", i, reader->name);
		else
			doctor_say(doctor, FINE, "Reader", NULL, "%u: %s: extended APDUs of %zu bytes", i,
				reader->name,
				reader->max_recv_size != 0 ? reader->max_recv_size : IDL_EXTENDED_LE);
	}
	sc_release_context(ctx);
}
