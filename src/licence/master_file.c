/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/master_file.h"

#include "lds/tags.h"
#include "licence/select.h"
#include "licence/session.h"

#define LAST_RECORD 0xfe
/* In P2 of READ RECORD: P1 is a record's number. The short EF identifier stands above these bits. */
#define P2_RECORD_NUMBER 0x04
#define P2_SFI_SHIFT 3

static int
read_in_master_file(struct idl_licence *licence, void *transfer)
{
	int r = idl_select_master_file(licence);

	return r != IDL_OK ? r : idl_run_transfer(licence, transfer);
}

int
idl_read_atr_info(struct idl_licence *licence, enum idl_need need)
{
	struct idl_lengths *lengths = &licence->habits.lengths;
	struct idl_transfer transfer;
	int r;

	if (licence->atr_info_sought || !idl_lengths_need_buffer_sizes(lengths))
		return IDL_OK;
	idl_transfer_init(&transfer, &idl_ef_atr, true, need);
	transfer.layout = IDL_LAYOUT_LIST;
	transfer.last_tag = IDL_TAG_BUFFER_SIZES;
	r = idl_retry(licence, read_in_master_file, &transfer);
	idl_lengths_take_buffer_sizes(lengths, &licence->transport, idl_buf_span(&transfer.bytes));
	licence->atr_info_useless = r == IDL_OK && idl_lengths_need_buffer_sizes(lengths);
	licence->atr_info_sought = !idl_error_is_external(r);
	idl_transfer_free(&transfer);
	return idl_error_is_external(r) ? r : IDL_OK;
}

int
idl_fetch_card_security(struct idl_licence *licence)
{
	struct idl_transfer *transfer = &licence->login.card_security;
	struct idl_dossier *dossier = &licence->login.dossier;
	int r;

	if (idl_dossier_has_tried(dossier, IDL_EF_CARD_SECURITY))
		return IDL_OK;
	if (transfer->file.name == NULL)
		idl_transfer_init(transfer, &idl_files[IDL_EF_CARD_SECURITY], true, IDL_NEED_OPTIONAL);
	if ((r = idl_run_transfer(licence, transfer)) == IDL_OK)
		return idl_dossier_add(dossier, IDL_EF_CARD_SECURITY, &transfer->bytes);
	if (idl_error_is_retryable(r) || idl_error_is_external(r))
		return r;
	idl_dossier_lack(dossier, IDL_EF_CARD_SECURITY, r, idl_explain(&licence->why, r));
	return idl_sm_active(&licence->channel.sm) ? IDL_OK : IDL_ERR_AGAIN;
}

struct directory {
	struct idl_transfer transfer;
	bool has_records;
	uint8_t next_record;
	uint8_t sfi; /* 0 if the file is the current one */
};

static int
read_records(struct idl_licence *licence, struct directory *directory)
{
	struct idl_channel *channel = &licence->channel;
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
			licence->progress++;
		}
	}
	idl_buf_free(&record);
	if (r == IDL_ERR_REFUSED && idl_classify(&channel->last, (struct idl_history){0}) == IDL_ANSWER_LOST)
		return idl_fail(&licence->why, IDL_ERR_AGAIN, "%s", idl_explain(&licence->why, r));
	return r == IDL_ERR_REFUSED ? IDL_OK : r;
}

static int
read_directory(struct idl_licence *licence, void *arg)
{
	struct directory *directory = arg;
	struct idl_transfer *transfer = &directory->transfer;
	int r;

	if (!directory->has_records) {
		r = idl_run_transfer(licence, transfer);
		if (r != IDL_ERR_REFUSED || licence->channel.last.sw != IDL_SW_OTHER_STRUCTURE)
			return r;
		directory->has_records = true;
		directory->sfi = transfer->is_current ? 0 : transfer->file.sfi;
	}
	return read_records(licence, directory);
}

/* ISO/IEC 7816-4 lets the file be transparent or have a record for each application. */
int
idl_read_ef_dir(struct idl_licence *licence, struct idl_buf *templates)
{
	struct directory directory = {.next_record = 1};
	int r;

	idl_transfer_init(&directory.transfer, &idl_ef_dir, true, IDL_NEED_OPTIONAL);
	directory.transfer.layout = IDL_LAYOUT_LIST;
	if ((r = idl_retry(licence, read_directory, &directory)) == IDL_OK)
		r = idl_buf_status(&directory.transfer.bytes);
	idl_buf_move(templates, &directory.transfer.bytes);
	return r;
}
