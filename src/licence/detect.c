/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/detect.h"

#include "lds/dg1.h"
#include "lds/tags.h"
#include "licence/master_file.h"

#define MAX_TRIES 3
#define MAX_GLANCE 16 /* commands */
/* In the range that nobody registers, and long enough to be cut to the length of any other. */
#define MADE_UP_AID 0xf0, 'n', 'o', ' ', 's', 'u', 'c', 'h', ' ', 'a', 'p', 'p', 'l', 'e', 't', '.'

struct candidates {
	struct idl_span aids[IDL_MAX_PROFILES + 2];
	size_t count;
};

static void
add_candidate(struct candidates *candidates, struct idl_span aid)
{
	for (size_t i = 0; i < candidates->count; i++)
		if (idl_span_equal(candidates->aids[i], aid))
			return;
	candidates->aids[candidates->count++] = aid;
}

static struct idl_apdu
select_by_name(struct idl_span aid)
{
	return (struct idl_apdu){
		.ins = IDL_INS_SELECT, .p1 = IDL_P1_APPLICATION, .p2 = IDL_P2_NO_ANSWER, .data = aid};
}

/* Another program may have left a secure session, which the first plain command only ends. */
static int
probe(struct idl_licence *licence, struct idl_apdu apdu, struct idl_buf *data)
{
	int r, tries = 0;

	do
		r = idl_channel_call(&licence->channel, "detection", &apdu, data);
	while (++tries < MAX_TRIES &&
		(idl_error_is_retryable(r) ||
			(r == IDL_ERR_REFUSED && tries == 1 && idl_sw_ends_session(licence->channel.sw))));
	return r;
}

static int
read_directory(struct idl_licence *licence, struct idl_answer *answer)
{

	struct idl_apdu read = {
		.ins = IDL_INS_READ_BINARY, .le = idl_channel_short_answer(&licence->channel)};
	int r;

	if ((r = probe(licence, IDL_SELECT_FILE(idl_ef_dir.fid), NULL)) == IDL_OK &&
		(r = idl_channel_exchange(&licence->channel, &read, answer)) == IDL_OK &&
		(read.le = idl_sw_count(answer->sw, IDL_SW_WRONG_LE)) > 0)
		r = idl_channel_exchange(&licence->channel, &read, answer);
	return r;
}

static int
find_in_directory(struct idl_licence *licence, const struct candidates *candidates)
{
	struct idl_answer answer = {0};
	struct idl_span in, aid;
	struct idl_tlv entry;
	int r = read_directory(licence, &answer);

	for (in = idl_buf_span(&answer.data);
		r == IDL_OK && licence->aid.len == 0 && idl_tlv_next(&in, &entry);)
		for (size_t i = 0; i < candidates->count; i++)
			if (entry.tag == IDL_TAG_APPLICATION &&
				idl_tlv_find(entry.value, IDL_TAG_AID, &aid) &&
				idl_span_equal(aid, candidates->aids[i]))
				r = idl_buf_set(&licence->aid, aid);
	idl_buf_free(&answer.data);
	return r == IDL_OK && licence->aid.len == 0 ? IDL_ERR_REFUSED : r;
}

/* IDL_OK if the chip shows an EF.CardAccess with PACE. A login would send the same two commands. */
static int
look_for_pace(struct idl_licence *licence)
{
	struct idl_apdu master = {
		.ins = IDL_INS_SELECT, .p2 = IDL_P2_NO_ANSWER, .data = IDL_BYTES(0x3f, 0x00)};
	size_t budget = MAX_GLANCE;
	struct idl_security_infos infos;
	int r;

	licence->place = IDL_SOMEWHERE;
	if ((r = probe(licence, master, NULL)) != IDL_OK)
		return r;
	licence->place = IDL_IN_MASTER;
	licence->channel.budget = &budget;
	r = idl_seek_card_access(licence, true);
	idl_start_listing(licence);
	licence->listing_budget -= MAX_GLANCE - budget;
	if (budget == 0)
		licence->card_access_search = IDL_NOT_SOUGHT;
	if (r != IDL_OK)
		return r;
	idl_security_infos_parse(idl_buf_span(&licence->card_access), &infos);
	for (size_t i = 0; i < infos.count; i++)
		if (infos.entries[i].kind == IDL_INFO_PACE)
			return IDL_OK;
	return IDL_ERR_REFUSED;
}

static int
look_for_dg1(struct idl_licence *licence, struct idl_span aid)
{
	struct idl_transfer transfer;
	struct idl_span content;
	int r = probe(licence, select_by_name(aid), NULL);

	idl_transfer_init(&transfer, &idl_files[IDL_DG1], false);
	transfer.read.hasty = true;
	if (r == IDL_OK &&
		(idl_run_transfer(licence, &transfer) != IDL_OK ||
			!idl_file_content(IDL_DG1, idl_buf_span(&transfer.bytes), &content) ||
			!idl_dg1_is_licence(content)))
		r = IDL_ERR_REFUSED;
	idl_transfer_free(&transfer);
	return r;
}

/* Some cards, such as MUSCLE's, answer 9000 to any SELECT. */
static int
confirm(struct idl_licence *licence, struct idl_span aid)
{
	bool reads;
	int r = look_for_pace(licence);

	if (r != IDL_ERR_REFUSED)
		return r;
	reads = licence->channel.sw != IDL_SW_NO_INSTRUCTION && licence->channel.sw != IDL_SW_NO_CLASS;
	licence->place = IDL_SOMEWHERE;
	if ((r = probe(licence, select_by_name(idl_span_first(IDL_BYTES(MADE_UP_AID), aid.len)), NULL)) ==
		IDL_OK)
		return reads ? look_for_dg1(licence, aid) : IDL_ERR_REFUSED;
	return r == IDL_ERR_REFUSED && licence->channel.sw >= IDL_SW_FIRST_ERROR ? IDL_OK : r;
}

static int
claim(struct idl_licence *licence, struct idl_span aid, bool refuses_others)
{
	int r;

	licence->place = IDL_IN_APPLICATION;
	if (!refuses_others && (r = confirm(licence, aid)) != IDL_OK)
		return r;
	return idl_buf_set(&licence->aid, aid);
}

static int
find_application(struct idl_licence *licence, const struct candidates *candidates)
{
	const struct idl_profile *forced = licence->profiles->forced;
	bool first_denied = false, other_denied = false, unknown = false;
	int r;

	for (size_t i = 0; i < candidates->count; i++) {
		if ((r = probe(licence, select_by_name(candidates->aids[i]), NULL)) != IDL_ERR_REFUSED)
			return r != IDL_OK ? r : claim(licence, candidates->aids[i], unknown);
		*(i == 0 ? &first_denied : &other_denied) |= licence->channel.sw == IDL_SW_DENIED;
		unknown |= licence->channel.sw == IDL_SW_NOT_FOUND;
	}
	/* Some chips end an old session with 6982. */
	if (first_denied && !other_denied) {
		if ((r = probe(licence, select_by_name(candidates->aids[0]), NULL)) != IDL_ERR_REFUSED)
			return r != IDL_OK ? r : claim(licence, candidates->aids[0], unknown);
		first_denied = licence->channel.sw == IDL_SW_DENIED;
	}
	/* Others refuse the application until PACE has run. */
	if (first_denied && forced != NULL)
		return (r = look_for_pace(licence)) != IDL_OK
			? r
			: idl_buf_set(&licence->aid, idl_profile_aid(forced));
	return first_denied || other_denied ? find_in_directory(licence, candidates) : IDL_ERR_REFUSED;
}

int
idl_licence_detect(struct idl_licence *licence, const struct idl_transport *transport)
{
	const struct idl_profiles *profiles = licence->profiles;
	struct candidates candidates = {.count = 0};
	int r;

	licence->transport = *transport;
	idl_buf_free(&licence->card_access); /* of a card that was declined */
	licence->card_access_search = IDL_NOT_SOUGHT;
	licence->gone = false;
	licence->listing_budget = IDL_MAX_LISTING_COMMANDS;
	idl_start_listing(licence);
	idl_quirks_init(&licence->quirks, transport, licence->settings->extended_length);
	if (profiles->forced != NULL)
		add_candidate(&candidates, idl_profile_aid(profiles->forced));
	add_candidate(&candidates, idl_aid_eu);
	add_candidate(&candidates, idl_aid_iso);
	for (size_t i = 0; i < profiles->count; i++)
		add_candidate(&candidates, idl_profile_aid(&profiles->items[i]));
	r = find_application(licence, &candidates);
	if (r == IDL_ERR_REMOVED)
		idl_licence_removed(licence);
	return r == IDL_ERR_REFUSED ? IDL_ERR_NO_LICENCE : r;
}

struct idl_span
idl_licence_aid(const struct idl_licence *licence)
{
	return idl_buf_span(&licence->aid);
}

int
idl_select_application(struct idl_licence *licence)
{
	struct idl_apdu apdu = select_by_name(idl_buf_span(&licence->aid));
	int r;

	if (licence->place == IDL_IN_APPLICATION)
		return IDL_OK;
	if ((r = idl_channel_call(&licence->channel, "selecting the application", &apdu, NULL)) == IDL_OK)
		licence->place = IDL_IN_APPLICATION;
	return r;
}
