/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/passthrough.h"

#include <string.h>

/* The bits of a class byte that are set in no plain command of the first interindustry kind. */
#define NOT_PLAIN (0xe0 | IDL_CLA_SM)
/* The class of PC/SC's commands to the reader itself. */
#define CLA_READER 0xff

/* Instructions of ISO/IEC 7816-4 that only a user sends. */
enum {
	INS_SEARCH_BINARY = 0xa0,
	INS_SEARCH_RECORD = 0xa2,
	INS_ENVELOPE = 0xc2,
	INS_GET_DATA = 0xca,
};

/* The odd instruction does the same as the even one, with its data in TLV objects. */
static uint8_t
even_instruction(const struct idl_apdu *apdu)
{
	return apdu->ins & 0xfe;
}

bool
idl_passthrough_reads_data(const struct idl_apdu *apdu)
{
	static const uint8_t instructions[] = {IDL_INS_READ_BINARY, IDL_INS_READ_RECORD, INS_SEARCH_BINARY,
		INS_SEARCH_RECORD, INS_ENVELOPE, INS_GET_DATA};

	return apdu->cla != CLA_READER &&
		memchr(instructions, even_instruction(apdu), sizeof(instructions)) != NULL;
}

void
idl_passthrough_prepare_plain(struct idl_context *ctx, struct idl_passthrough *passthrough)
{
	/* Detection may have left the chip in the master file. */
	if (!passthrough->used_without_login && idl_session_place(ctx) != IDL_IN_APPLICATION)
		idl_select_application_once(ctx);
	idl_passthrough_skip(ctx, passthrough);
}

void
idl_passthrough_skip(struct idl_context *ctx, struct idl_passthrough *passthrough)
{
	passthrough->used_without_login = true;
	idl_session_set_place(ctx, IDL_SOMEWHERE);
}

/* Whether the command changes the chip's current file: a SELECT, or a READ BINARY that names its file. */
static bool
selects(const struct idl_apdu *apdu)
{
	if (apdu->ins == IDL_INS_READ_BINARY)
		return (apdu->p1 & IDL_P1_SFI) != 0;
	if (apdu->ins == IDL_INS_READ_BINARY_ODD)
		return apdu->p1 != 0 || apdu->p2 != 0;
	return apdu->ins == IDL_INS_SELECT;
}

static bool
selects_directory(const struct idl_apdu *apdu)
{
	if (apdu->ins != IDL_INS_SELECT)
		return false;
	if (apdu->p1 == IDL_P1_MASTER)
		return apdu->data.len == 0 || idl_span_equal(apdu->data, IDL_MASTER_FILE_ID);
	return apdu->p1 == IDL_P1_APPLICATION;
}

static int
note_selection(struct idl_context *ctx, struct idl_passthrough *passthrough, const struct idl_apdu *apdu)
{
	if (apdu->ins == IDL_INS_SELECT && apdu->p1 != IDL_P1_FILE)
		idl_session_set_place(ctx, IDL_SOMEWHERE);
	passthrough->selected_at = ctx->channel.commands;
	idl_buf_free(&passthrough->file);
	if (!selects_directory(apdu))
		return idl_apdu_encode(apdu, &passthrough->file);
	idl_buf_free(&passthrough->directory);
	return idl_apdu_encode(apdu, &passthrough->directory);
}

/* Does nothing if the buffer is empty. */
static int
replay(struct idl_context *ctx, const struct idl_buf *command)
{
	struct idl_answer answer = {0};
	struct idl_apdu apdu;
	int r;

	if (!idl_apdu_decode(idl_buf_span(command), &apdu))
		return IDL_OK;
	r = idl_channel_exchange(&ctx->channel, &apdu, &answer);
	idl_buf_free(&answer.data);
	return r;
}

/* A directory is always selected first, so that no file of ours stays current if the user has chosen none. */
static int
replay_selection(struct idl_context *ctx, void *arg)
{
	const struct idl_passthrough *passthrough = arg;
	int r;

	idl_session_set_place(ctx, IDL_SOMEWHERE);
	if (passthrough->directory.len > 0)
		r = replay(ctx, &passthrough->directory);
	else
		r = idl_select_application(ctx);
	if (r != IDL_OK)
		return r;
	return replay(ctx, &passthrough->file);
}

/* Our own commands change the current file, and only they raise the channel's count. */
static int
restore_selection(
	struct idl_context *ctx, struct idl_connection *connection, struct idl_passthrough *passthrough)
{
	int r;

	if (passthrough->selected_at == ctx->channel.commands)
		return IDL_OK;
	if ((r = idl_retry_connected(ctx, connection, replay_selection, passthrough)) != IDL_OK)
		return r;
	passthrough->selected_at = ctx->channel.commands;
	return IDL_OK;
}

int
idl_passthrough_wrap(struct idl_context *ctx, struct idl_connection *connection,
	struct idl_passthrough *passthrough, const struct idl_apdu *apdu, struct idl_buf *command)
{
	bool has_keys = idl_session_is_open(ctx) && idl_sm_active(&ctx->channel.sm);
	int r = IDL_OK;

	idl_start_reading(&ctx->budget, &ctx->channel);
	if ((apdu->cla & NOT_PLAIN) != 0)
		return IDL_OK;
	if (idl_connection_is_secure(ctx, connection) && !has_keys) {
		if ((r = idl_retry_connected(ctx, connection, NULL, NULL)) != IDL_OK)
			return r;
	}
	if (selects(apdu))
		r = note_selection(ctx, passthrough, apdu);
	else if (even_instruction(apdu) == IDL_INS_READ_BINARY)
		r = restore_selection(ctx, connection, passthrough);
	if (r != IDL_OK || !idl_sm_active(&ctx->channel.sm))
		return r;
	return idl_channel_encode(&ctx->channel, apdu, command);
}

/* The command is not repeated after a fault: it may have run, and may depend on the commands before it. */
int
idl_passthrough_unwrap(struct idl_context *ctx, struct idl_answer *answer)
{
	int r = idl_channel_complete(&ctx->channel, answer);

	idl_session_check_confirmation(ctx);
	if (r != IDL_OK)
		idl_disconnect(ctx);
	/* An error status without a MAC has ended the session, but the user still wants to see it. */
	return r == IDL_ERR_UNPROTECTED ? IDL_OK : r;
}

void
idl_passthrough_forget_selection(struct idl_passthrough *passthrough)
{
	idl_buf_free(&passthrough->directory);
	idl_buf_free(&passthrough->file);
	passthrough->selected_at = 0;
}
