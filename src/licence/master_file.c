/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/master_file.h"

struct search {
	bool glance;
	struct idl_transfer transfer;
};

int
idl_select_master_file(struct idl_licence *licence)
{
	int r;

	if (licence->place == IDL_IN_MASTER)
		return IDL_OK;
	idl_disconnect(licence);
	if ((r = idl_quirks_select_master(&licence->quirks, &licence->channel)) == IDL_OK)
		licence->place = IDL_IN_MASTER;
	return r == IDL_ERR_REFUSED ? IDL_OK : r;
}

static int
read_card_access(struct idl_licence *licence, struct search *search)
{
	int r = idl_select_master_file(licence);

	idl_transfer_free(&search->transfer);
	idl_transfer_init(&search->transfer, &idl_files[IDL_EF_CARD_ACCESS], true);
	search->transfer.read.hasty = search->glance && licence->place == IDL_IN_MASTER;
	return r != IDL_OK ? r : idl_run_transfer(licence, &search->transfer);
}

static int
find_card_access(struct idl_licence *licence, void *arg)
{
	int r = read_card_access(licence, arg);

	/* The chip refused SELECT MF, and the file cannot be seen from where it is. */
	if (r != IDL_OK && !idl_error_is_retryable(r) && !idl_error_is_external(r) &&
		licence->place != IDL_IN_MASTER) {
		licence->quirks.reset_for_master = true;
		r = read_card_access(licence, arg);
	}
	return r;
}

int
idl_seek_card_access(struct idl_licence *licence, bool glance)
{
	struct search search = {.glance = glance};
	int r;

	if (licence->card_access_search == IDL_SOUGHT ||
		(glance && licence->card_access_search == IDL_GLANCED))
		return IDL_OK;
	r = idl_retry(licence, find_card_access, &search);
	if (r == IDL_OK)
		idl_buf_move(&licence->card_access, &search.transfer.bytes);
	else if (!idl_error_is_external(r) && r != IDL_ERR_NOT_FOUND)
		idl_log(licence, "%s", idl_explain(&licence->why, r));
	idl_transfer_free(&search.transfer);
	/* After a failed listing, OpenSC would connect anew, and so get round the budget. */
	if (idl_error_is_external(r) && !(glance && idl_channel_is_spent(&licence->channel)))
		return r;
	licence->card_access_search =
		r == IDL_OK || (!glance && r == IDL_ERR_NOT_FOUND) ? IDL_SOUGHT : IDL_GLANCED;
	return IDL_OK;
}

int
idl_reread_card_access(struct idl_licence *licence, bool *changed)
{
	struct idl_buf first = {0};
	int r;

	idl_buf_move(&first, &licence->card_access);
	idl_disconnect(licence);
	licence->card_access_search = IDL_NOT_SOUGHT;
	r = idl_seek_card_access(licence, false);
	*changed = !idl_span_equal(idl_buf_span(&first), idl_buf_span(&licence->card_access));
	idl_buf_free(&first);
	return r;
}

static int
read_atr_info(struct idl_licence *licence, void *unused)
{
	struct idl_transfer transfer;
	int r = idl_select_master_file(licence);

	(void)unused;
	idl_transfer_init(&transfer, &idl_ef_atr, true);
	transfer.read.fixed_len = IDL_SHORT_LE;
	transfer.read.hasty = true;
	if (r == IDL_OK && (r = idl_run_transfer(licence, &transfer)) == IDL_OK)
		idl_quirks_take_buffer_sizes(
			&licence->quirks, &licence->transport, idl_buf_span(&transfer.bytes));
	licence->atr_info_useless = r == IDL_OK && idl_quirks_needs_buffer_sizes(&licence->quirks);
	idl_transfer_free(&transfer);
	return r;
}

int
idl_read_atr_info(struct idl_licence *licence)
{
	int r;

	if (licence->atr_info_sought || !idl_quirks_needs_buffer_sizes(&licence->quirks))
		return IDL_OK;
	if (idl_error_is_external(r = idl_retry(licence, read_atr_info, NULL)))
		return r;
	licence->atr_info_sought = true;
	return IDL_OK;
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
		idl_transfer_init(transfer, &idl_files[IDL_EF_CARD_SECURITY], true);
	transfer->read.patient = true;
	if ((r = idl_run_transfer(licence, transfer)) == IDL_OK)
		return idl_dossier_add(dossier, IDL_EF_CARD_SECURITY, &transfer->bytes);
	if (idl_error_is_retryable(r) || idl_error_is_external(r))
		return r;
	idl_dossier_lack(dossier, IDL_EF_CARD_SECURITY, r, idl_explain(&licence->why, r));
	return idl_sm_active(&licence->channel.sm) ? IDL_OK : IDL_ERR_AGAIN;
}
