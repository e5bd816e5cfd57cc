/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/quirks.h"

#include "lds/tags.h"

#define EXTENDED_FRAMING 9 /* header, Lc and Le */
#define HEADER_PROBE 4
#define MAX_FAILURES 3
/* More repeats, so that one fault in twenty does not cost a file in a long reading. */
#define PATIENCE 3
#define SW_INCOMPATIBLE_FILE 0x6981

/* What is assumed of a chip when the user turns extended length on and it declares nothing. */
#define ASSUMED_BUFFER 32767

/* The lengths to step down through when a chip refuses one. */
static const size_t smaller_reads[] = {192, 128, 64, 32};

void
idl_quirks_init(
	struct idl_quirks *quirks, const struct idl_transport *transport, enum idl_extended_length setting)
{
	bool carried = transport->max_receive > IDL_SHORT_LE + IDL_STATUS_LEN &&
		transport->max_send > IDL_SHORT_DATA;

	*quirks = (struct idl_quirks){.max_read = SIZE_MAX};
	quirks->reader_extended = setting == IDL_EXTENDED_ON || (setting == IDL_EXTENDED_AUTO && carried);
	if (setting == IDL_EXTENDED_ON) {
		quirks->max_command = carried ? IDL_MIN(transport->max_send, ASSUMED_BUFFER) : ASSUMED_BUFFER;
		quirks->max_answer = carried
			? IDL_MIN(transport->max_receive - IDL_STATUS_LEN, ASSUMED_BUFFER)
			: ASSUMED_BUFFER;
	}
	idl_quirks_take_buffer_sizes(quirks, transport, transport->atr);
}

bool
idl_quirks_needs_buffer_sizes(const struct idl_quirks *quirks)
{
	return quirks->reader_extended && !quirks->extended_refused && quirks->max_answer == 0;
}

void
idl_quirks_take_buffer_sizes(
	struct idl_quirks *quirks, const struct idl_transport *transport, struct idl_span declaration)
{
	struct idl_span sizes;
	int command, answer;

	/* Searched for at every offset, since an ATR is no list of TLV objects. */
	for (; declaration.len > 0 && idl_quirks_needs_buffer_sizes(quirks); idl_skip(&declaration, 1)) {
		struct idl_span in = declaration;

		if (idl_tlv_take(&in, IDL_TAG_BUFFER_SIZES, &sizes) && idl_tlv_take_int(&sizes, &command) &&
			idl_tlv_take_int(&sizes, &answer) && command > EXTENDED_FRAMING &&
			answer > IDL_SHORT_LE + IDL_STATUS_LEN) {
			quirks->max_command =
				IDL_MIN((size_t)command - EXTENDED_FRAMING, transport->max_send);
			quirks->max_answer =
				IDL_MIN(IDL_MIN((size_t)answer, transport->max_receive), IDL_EXTENDED_LE) -
				IDL_STATUS_LEN;
		}
	}
}

void
idl_quirks_limit_reads(struct idl_quirks *quirks, size_t max_read)
{
	if (max_read > 0 && max_read < quirks->max_read)
		quirks->max_read = max_read;
}

void
idl_quirks_adopt(struct idl_quirks *quirks, const struct idl_quirks *learnt)
{
	struct idl_quirks stated = *quirks;

	*quirks = *learnt;
	quirks->reader_extended = stated.reader_extended;
	quirks->max_command = stated.max_command;
	quirks->max_answer = stated.max_answer;
}

bool
idl_quirks_use_sfi(const struct idl_quirks *quirks, const struct idl_read *read)
{
	return !read->sfi_refused &&
		!(read->in_master ? quirks->no_sfi_in_master : quirks->no_sfi_in_application);
}

void
idl_quirks_plan_read(const struct idl_quirks *quirks, const struct idl_channel *channel,
	struct idl_read *read, size_t overhead)
{
	const struct idl_sm *sm = &channel->sm;
	size_t short_len = idl_sm_capacity(sm, idl_channel_short_answer(channel)), len = short_len,
	       needed = read->extent.len - read->offset;

	/* The files of the master file are small, and some chips take extended length only after PACE. */
	if (quirks->max_answer > 0 && !quirks->extended_refused && (idl_sm_active(sm) || !read->in_master))
		len = idl_sm_capacity(sm, quirks->max_answer);
	len = IDL_MIN(len, quirks->max_read);
	if (read->offered_len > 0)
		len = IDL_MIN(len, read->offered_len);
	if (read->extent.exact)
		len = IDL_MIN(len, needed + overhead);
	else if (read->fixed_len > 0)
		len = IDL_MIN(len, read->fixed_len);
	else if (read->offered_len == 0 && (quirks->exact_reads || read->refused_len > 0))
		len = IDL_MIN(
			len, read->offset == 0 && read->refused_len != HEADER_PROBE ? HEADER_PROBE : needed);
	read->asked = len > overhead ? len : overhead + 1;
	read->extended = read->asked > idl_sm_capacity(sm, IDL_SHORT_LE);
}

/* False if there is nothing smaller to try. */
static bool
step_down(struct idl_quirks *quirks, size_t refused)
{
	if (refused > IDL_SHORT_LE) {
		quirks->extended_refused = true;
		return true;
	}
	for (size_t i = 0; i < IDL_COUNT(smaller_reads); i++) {
		if (smaller_reads[i] < refused) {
			idl_quirks_limit_reads(quirks, smaller_reads[i]);
			return true;
		}
	}
	return false;
}

/*
 * The same statuses say "longer than this file" and "longer than I can send". Once the file's
 * length is known, so is which of the two was meant.
 */
void
idl_quirks_read_worked(struct idl_quirks *quirks, struct idl_read *read, size_t len)
{
	if (len > quirks->longest_read)
		quirks->longest_read = len;
	read->failures = 0;
	read->last_sw = 0;
	if (read->fixed_len > 0)
		return;
	if (read->sfi_refused)
		*(read->in_master ? &quirks->no_sfi_in_master : &quirks->no_sfi_in_application) = true;
	if (!read->extent.exact)
		return;
	if (read->offered_len > 0 && read->offset < read->extent.len)
		idl_quirks_limit_reads(quirks, read->offered_len);
	else if (read->offered_len > 0 || read->refused_len > read->extent.len)
		quirks->exact_reads |= read->offered_len == 0 || !read->in_master;
	else if (read->refused_len > 0)
		step_down(quirks, read->refused_len);
	read->offered_len = read->refused_len = 0;
}

bool
idl_sw_ends_session(uint16_t sw)
{
	return sw == IDL_SW_SM_MISSING || sw == IDL_SW_SM_WRONG || sw == IDL_SW_NO_SM;
}

bool
idl_sw_is_breakdown(uint16_t sw)
{
	return (sw >= IDL_SW_FIRST_ERROR && sw < IDL_SW_WRONG_LENGTH) || (sw & 0xff00) == IDL_SW_FAULT;
}

static bool
is_about_end_of_file(uint16_t sw)
{
	return sw == IDL_SW_END_OF_FILE || sw == IDL_SW_WRONG_OFFSET || sw == IDL_SW_OK;
}

static bool
is_about_sfi(uint16_t sw)
{
	return sw == IDL_SW_NOT_FOUND || sw == IDL_SW_NO_FUNCTION || sw == IDL_SW_WRONG_P1P2 ||
		sw == IDL_SW_NO_CURRENT_FILE || sw == SW_INCOMPATIBLE_FILE;
}

/* Changes how the next request is made; false if there is no other way left. */
static bool
adapt(struct idl_quirks *quirks, struct idl_read *read, uint16_t sw)
{
	size_t offered = idl_sw_count(sw, IDL_SW_WRONG_LE);
	bool guessing = !read->extent.exact && read->fixed_len == 0;

	if (read->selecting)
		return false;
	if (offered > 0 && offered < read->asked) {
		read->offered_len = offered;
		return true;
	}
	if (read->by_sfi && is_about_sfi(sw))
		return read->sfi_refused = true;
	if (read->extended && !(guessing && is_about_end_of_file(sw)))
		return quirks->extended_refused = true;
	if (guessing && read->asked > read->extent.len - read->offset &&
		(read->asked > HEADER_PROBE || !idl_quirks_use_sfi(quirks, read) || !read->by_sfi)) {
		read->refused_len = read->asked;
		read->offered_len = 0;
		return true;
	}
	if (read->by_sfi) {
		read->refused_len = 0;
		return read->sfi_refused = true;
	}
	return read->extent.exact && step_down(quirks, read->asked);
}

int
idl_quirks_read_failed(
	struct idl_quirks *quirks, struct idl_read *read, int error, uint16_t sw, bool protected)
{
	/* A status without a MAC may be noise, or be meant for another program. It counts once it repeats. */
	unsigned int repeats = sw == read->last_sw ? read->repeats + 1 : 1,
		     patience = read->patient ? PATIENCE : 0;
	bool likely = protected || read->hasty || repeats > 1;
	bool certain = protected || read->hasty || repeats > 1 + patience;
	bool about_length = sw == IDL_SW_WRONG_LENGTH || idl_sw_count(sw, IDL_SW_WRONG_LE) > 0 ||
		is_about_end_of_file(sw);

	read->last_sw = sw;
	read->repeats = repeats;
	read->failures++;
	if (error != IDL_OK && (error != IDL_ERR_UNPROTECTED || idl_sw_ends_session(sw))) {
		/* Some readers and chips meet extended length with silence or rubbish. */
		quirks->extended_refused |= read->extended && read->failures > 1;
		/* Some readers lose long answers. Once one of this length has come, a loss is only noise. */
		if (!read->extended && !read->selecting && read->failures >= MAX_FAILURES &&
			read->asked > quirks->longest_read &&
			(error == IDL_ERR_TRANSMIT || error == IDL_ERR_MAC) && step_down(quirks, read->asked))
			read->failures = 0;
		return error;
	}
	if (idl_sw_ends_session(sw) && protected)
		return IDL_ERR_UNPROTECTED;
	/* In the clear, those statuses are how some chips ask for access control. */
	if (sw == IDL_SW_DENIED || idl_sw_ends_session(sw))
		return certain                                            ? IDL_ERR_LOCKED
			: read->failures <= 2 * (MAX_FAILURES + patience) ? error
									  : IDL_ERR_REFUSED;
	if (sw == IDL_SW_NOT_FOUND && certain && (read->selecting || read->hasty))
		return IDL_ERR_NOT_FOUND;
	if ((likely || about_length || (read->by_sfi && is_about_sfi(sw))) && adapt(quirks, read, sw))
		read->failures = 0;
	else if (read->hasty || read->failures >= MAX_FAILURES + (protected ? 0 : patience))
		return !read->selecting && is_about_end_of_file(sw) ? IDL_ERR_MALFORMED : IDL_ERR_REFUSED;
	return error;
}

/* Vendors differ on the form. The first goes twice, as it may have served to end an old session. */
int
idl_quirks_select_master(const struct idl_quirks *quirks, struct idl_channel *channel)
{
	static const uint8_t master[] = {0x3f, 0x00};
	static const struct idl_apdu forms[] = {
		{.ins = IDL_INS_SELECT, .p2 = IDL_P2_NO_ANSWER, .data = {master, sizeof(master)}},
		{.ins = IDL_INS_SELECT, .p2 = IDL_P2_NO_ANSWER},
		{.ins = IDL_INS_SELECT, .p2 = IDL_P2_NO_ANSWER, .data = {master, sizeof(master)}},
	};
	int r = IDL_ERR_REFUSED;

	if (quirks->reset_for_master) {
		r = channel->transport->reset(channel->transport->reader);
		return r == IDL_OK || r == IDL_ERR_REMOVED ? r : IDL_ERR_REFUSED;
	}
	for (size_t i = 0; i < IDL_COUNT(forms) && r == IDL_ERR_REFUSED; i++)
		r = idl_channel_call(channel, "SELECT MF", &forms[i], NULL);
	return r;
}

/* ICAO allows extended length for a key agreement even where the chip declares no sizes. */
bool
idl_quirks_chain(const struct idl_quirks *quirks, bool key_agreement, unsigned int attempt)
{
	bool extended_first =
		!quirks->extended_refused && (key_agreement || quirks->max_command > IDL_SHORT_DATA);

	return !quirks->reader_extended || extended_first == (attempt % 2 == 1);
}

bool
idl_quirks_extend_signature(const struct idl_quirks *quirks, unsigned int attempt)
{
	return quirks->reader_extended &&
		(quirks->short_signature || quirks->extended_refused) == (attempt % 2 == 1);
}
