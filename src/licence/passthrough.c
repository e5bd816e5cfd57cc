/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Carries the user's own commands, as from opensc-tool -s, through the session. */

#include <string.h>

#include "licence/connect.h"
#include "licence/inspect.h"
#include "licence/select.h"

/* The bits of a class byte that are set in no plain command of the first interindustry kind. */
#define NOT_PLAIN (0xe0 | IDL_CLA_SM)
/* The class of PC/SC's commands to the reader itself. */
#define CLA_READER 0xff

static int
reconnect(struct idl_licence *licence, void *unused)
{
	(void)unused;
	return idl_connect(licence);
}

/* The instructions of ISO/IEC 7816-4 that can return or reveal a file's content. */
static bool
reads_data(const struct idl_apdu *apdu)
{
	static const uint8_t instructions[] = {
		IDL_INS_READ_BINARY, IDL_INS_READ_RECORD, 0xa0, 0xa2, 0xc2, 0xca};

	return apdu->cla != CLA_READER && memchr(instructions, apdu->ins & ~1, sizeof(instructions)) != NULL;
}

static bool
names_its_file(const struct idl_apdu *apdu)
{
	return apdu->ins == IDL_INS_READ_BINARY ? (apdu->p1 & IDL_P1_SFI) != 0 : (apdu->p1 | apdu->p2) != 0;
}

static int
replay(struct idl_licence *licence, const struct idl_buf *command)
{
	struct idl_answer answer = {0};
	struct idl_apdu apdu;
	int r = idl_apdu_decode(idl_buf_span(command), &apdu)
		? idl_channel_exchange(&licence->channel, &apdu, &answer)
		: IDL_OK;

	idl_buf_free(&answer.data);
	return r;
}

/*
 * Our own commands change the current file. Selecting a directory first leaves none if the user chose none.
 */
static int
restore_selection(struct idl_licence *licence, void *unused)
{
	const struct idl_selection *selection = &licence->login.selection;
	int r;

	(void)unused;
	if ((r = idl_connect(licence)) != IDL_OK)
		return r;
	licence->place = IDL_SOMEWHERE;
	r = selection->directory.len > 0 ? replay(licence, &selection->directory)
					 : idl_select_application(licence);
	return r != IDL_OK ? r : replay(licence, &selection->file);
}

static int
note_selection(struct idl_licence *licence, const struct idl_apdu *apdu)
{
	struct idl_selection *selection = &licence->login.selection;
	bool directory = apdu->ins == IDL_INS_SELECT &&
		(apdu->p1 == IDL_P1_APPLICATION ||
			(apdu->p1 == IDL_P1_MASTER &&
				(apdu->data.len == 0 || idl_span_equal(apdu->data, IDL_BYTES(0x3f, 0x00)))));

	if (apdu->ins == IDL_INS_SELECT && apdu->p1 != IDL_P1_FILE)
		licence->place = IDL_SOMEWHERE;
	selection->commands = licence->channel.commands;
	idl_buf_free(&selection->file);
	if (directory)
		idl_buf_free(&selection->directory);
	return idl_apdu_encode(apdu, directory ? &selection->directory : &selection->file);
}

int
idl_licence_wrap(struct idl_licence *licence, const struct idl_apdu *apdu, struct idl_buf *command)
{
	struct idl_login *login = &licence->login;
	bool plain = (apdu->cla & NOT_PLAIN) == 0, read = (apdu->ins & ~1) == IDL_INS_READ_BINARY, protect;
	int r = IDL_OK;

	if ((reads_data(apdu) && (r = idl_require_authentic(licence)) != IDL_OK) || !login->complete) {
		/* The first command finds the application selected, wherever detection has been. */
		if (r == IDL_OK && !licence->passed_through && licence->place != IDL_IN_APPLICATION)
			idl_select_application_once(licence);
		licence->passed_through = true;
		licence->place = IDL_SOMEWHERE;
		return r;
	}
	idl_start_reading(licence);
	protect = plain && (login->dossier.access != IDL_ACCESS_NONE || login->chip.due);
	if (protect && !(login->connected && idl_sm_active(&licence->channel.sm)))
		r = idl_retry(licence, reconnect, NULL);
	if (r == IDL_OK && plain && (apdu->ins == IDL_INS_SELECT || (read && names_its_file(apdu)))) {
		r = note_selection(licence, apdu);
	} else if (r == IDL_OK && plain && read && login->selection.commands != licence->channel.commands) {
		if ((r = idl_retry(licence, restore_selection, NULL)) == IDL_OK)
			login->selection.commands = licence->channel.commands;
	}
	return r == IDL_OK && plain && idl_sm_active(&licence->channel.sm)
		? idl_channel_encode(&licence->channel, apdu, command)
		: r;
}

/* The command is not repeated after a fault: it may have run, and may depend on those before it. */
int
idl_licence_unwrap(struct idl_licence *licence, struct idl_answer *answer)
{
	int r = idl_channel_complete(&licence->channel, answer);

	idl_chip_auth_record_success(licence);
	if (r != IDL_OK)
		idl_disconnect(licence);
	/* A bare error is still what the user wants to see. */
	return r == IDL_ERR_UNPROTECTED ? IDL_OK : r;
}
