/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include <pwd.h>
#include <unistd.h>

#include "base/apdu.h"
#include "tools/checks/checks.h"
#include "tools/pcsc/refusal.h"
#include "tools/pcsc/sizes.h"

#define RULE_FILE "/etc/polkit-1/rules.d/50-licence-readers.rules"

/* The rule names the user, since systems differ in their groups: RHEL has no plugdev. */
static void
report_refusal(struct doctor *doctor)
{
	const struct passwd *user = getpwuid(geteuid());
	struct idl_buf remedy = {0};

	idl_buf_printf(&remedy,
		"put this line into " RULE_FILE ": polkit.addRule(function (action, subject) { "
		"if ((action.id == \"org.debian.pcsc-lite.access_pcsc\" || action.id == \"org.debian.pcsc-lite.access_card\") "
		"&& subject.user == \"%s\") return polkit.Result.YES; });",
		user != NULL ? user->pw_name : "USER");
	doctor_say(doctor, FAULT, "pcscd", idl_buf_text(&remedy), PCSC_REFUSAL);
	idl_buf_free(&remedy);
}

static void
check_reader(struct doctor *doctor, struct pcsc *pcsc, size_t reader)
{
	size_t size = IDL_MIN(pcsc_find_sizes(pcsc, reader).receive, IDL_EXTENDED_LE);
	const char *name = pcsc_name_of(pcsc, reader);

	if (size <= IDL_SHORT_LE)
		doctor_say(doctor, ADVICE, "Reader",
			"if it can do more, set max_send_size and max_recv_size in 'reader_driver pcsc'",
			"%zu: %s: short APDUs only, which works but is slower", reader, name);
	else
		doctor_say(doctor, FINE, "Reader", NULL, "%zu: %s: extended APDUs of %zu bytes", reader, name,
			size);
}

static void
check_service(struct doctor *doctor, struct pcsc *pcsc)
{
	if (pcsc->settings.provider != NULL) {
		doctor_say(doctor, FINE, "pcscd", NULL, "not checked, since provider_library is set");
	} else if (pcsc_establish(pcsc) == SCARD_S_SUCCESS) {
		doctor_say(doctor, FINE, "pcscd", NULL, "it answers");
	} else {
		doctor_say(doctor, FAULT, "pcscd",
			"install pcscd, and run 'systemctl enable --now pcscd.socket'",
			"it does not answer at %s", pcsc_socket_path());
	}
	if (pcsc->readers.count == 0)
		doctor_say(doctor, FAULT, "Readers",
			"plug in a contactless reader, and install its driver (most need libccid)",
			"there is none");
	for (size_t i = 0; i < pcsc->readers.count; i++)
		check_reader(doctor, pcsc, i);
}

void
doctor_check_readers(struct doctor *doctor)
{
	struct idl_why why = {0};
	struct pcsc pcsc;

	if (pcsc_open(&pcsc, &doctor->config, &why) != IDL_OK) {
		doctor_say(doctor, FAULT, "Readers", "install pcscd, or correct provider_library", "%s",
			why.text);
		return;
	}
	pcsc_find_readers(&pcsc);
	if (pcsc_refuses(&pcsc))
		report_refusal(doctor);
	else
		check_service(doctor, &pcsc);
	pcsc_close(&pcsc);
}
