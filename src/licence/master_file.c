/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/master_file.h"

#include "lds/tags.h"
#include "licence/step.h"

#define LAST_RECORD 0xfe
/*
 * These bits of P2 say that P1 of READ RECORD is a record number. The short EF identifier stands above them.
 */
#define P2_RECORD_NUMBER 0x04
#define P2_SFI_SHIFT 3

int
idl_atr_info_read(struct idl_context *ctx, struct idl_atr_info *atr_info, enum idl_need need)
{
	struct idl_lengths *lengths = &ctx->habits.lengths;
	struct idl_transfer transfer;
	int r;

	if (atr_info->tried || !idl_lengths_need_buffer_sizes(lengths))
		return IDL_OK;
	idl_transfer_init(&transfer, &idl_ef_atr, true, need);
	transfer.layout = IDL_LAYOUT_LIST;
	transfer.last_tag = IDL_TAG_BUFFER_SIZES;
	r = idl_read_in_the_clear(ctx, IDL_IN_MASTER, &transfer);
	idl_lengths_take_buffer_sizes(lengths, &ctx->transport, idl_buf_span(&transfer.bytes));
	atr_info->lacks_sizes = r == IDL_OK && idl_lengths_need_buffer_sizes(lengths);
	atr_info->tried = !idl_error_is_external(r);
	idl_transfer_free(&transfer);
	return idl_error_is_external(r) ? r : IDL_OK;
}

void
idl_atr_info_allow_retry(struct idl_atr_info *atr_info)
{
	atr_info->tried = false;
}

bool
idl_atr_info_lacks_sizes(const struct idl_atr_info *atr_info)
{
	return atr_info->lacks_sizes;
}

int
idl_fetch_card_security(struct idl_context *ctx, struct idl_transfer *transfer)
{
	struct idl_dossier *dossier = &ctx->dossier;
	int r;

	if (idl_dossier_has_tried(dossier, IDL_EF_CARD_SECURITY))
		return IDL_OK;
	if (transfer->file.name == NULL)
		idl_transfer_init(transfer, &idl_files[IDL_EF_CARD_SECURITY], true, IDL_NEED_OPTIONAL);
	if ((r = idl_run_transfer(ctx, transfer)) == IDL_OK)
		return idl_dossier_add(dossier, IDL_EF_CARD_SECURITY, &transfer->bytes);
	if (idl_error_is_retryable(r) || idl_error_is_external(r))
		return r;
	idl_dossier_set_error(dossier, IDL_EF_CARD_SECURITY, r, idl_explain(&ctx->why, r));
	return idl_sm_active(&ctx->channel.sm) ? IDL_OK : IDL_ERR_AGAIN;
}

struct directory {
	struct idl_transfer transfer;
	bool has_records;
	uint8_t next_record;
	uint8_t sfi; /* 0 if the file is the current one */
};

static int
read_records(struct idl_context *ctx, struct directory *directory)
{
	struct idl_channel *channel = &ctx->channel;
	struct idl_buf record = {0};
	int r = IDL_OK;

	while (r == IDL_OK && directory->next_record <= LAST_RECORD) {
		struct idl_apdu read = {
			.ins = IDL_INS_READ_RECORD,
			.p1 = directory->next_record,
			.p2 = (uint8_t)(directory->sfi << P2_SFI_SHIFT | P2_RECORD_NUMBER),
			.le = idl_channel_short_answer(channel),
		};

		if ((r = idl_channel_call(channel, "EF.DIR: READ RECORD", &read, &record)) == IDL_OK) {
			idl_buf_add_buf(&directory->transfer.bytes, &record);
			directory->next_record++;
			ctx->progress++;
		}
	}
	idl_buf_free(&record);
	if (r == IDL_ERR_REFUSED && idl_classify(&channel->last, IDL_NO_HISTORY) == IDL_ANSWER_LOST)
		return idl_fail(&ctx->why, IDL_ERR_AGAIN, "%s", idl_explain(&ctx->why, r));
	return r == IDL_ERR_REFUSED ? IDL_OK : r;
}

static int
read_directory(struct idl_context *ctx, void *arg)
{
	struct directory *directory = arg;
	struct idl_transfer *transfer = &directory->transfer;
	int r;

	if (!directory->has_records) {
		r = idl_run_transfer(ctx, transfer);
		if (r != IDL_ERR_REFUSED || ctx->channel.last.sw != IDL_SW_OTHER_STRUCTURE)
			return r;
		directory->has_records = true;
		directory->sfi = transfer->is_current ? 0 : transfer->file.sfi;
	}
	return read_records(ctx, directory);
}

/* ISO/IEC 7816-4 lets EF.DIR be a transparent file, or have a record for each application. */
int
idl_read_ef_dir(struct idl_context *ctx, struct idl_buf *templates)
{
	struct directory directory = {.next_record = 1};
	int r;

	idl_transfer_init(&directory.transfer, &idl_ef_dir, true, IDL_NEED_OPTIONAL);
	directory.transfer.layout = IDL_LAYOUT_LIST;
	if ((r = idl_retry(ctx, read_directory, &directory)) == IDL_OK)
		r = idl_buf_status(&directory.transfer.bytes);
	idl_buf_move(templates, &directory.transfer.bytes);
	return r;
}
