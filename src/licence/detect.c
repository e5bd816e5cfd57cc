/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Recognises a licence by its application. This sees every card, so it is short and changes nothing. */

#include "lds/dg1.h"
#include "lds/tags.h"
#include "licence/master_file.h"
#include "licence/select.h"
#include "licence/session.h"

/* For a look at EF.CardAccess on a card that may be of any kind. */
#define MAX_LOOK_COMMANDS 16
/* In the range that nobody registers, and long enough to be cut to the length of any other. */
#define MADE_UP_AID 0xf0, 'n', 'o', ' ', 's', 'u', 'c', 'h', ' ', 'a', 'p', 'p', 'l', 'e', 't', '.'

struct candidate {
	struct idl_span aid;
	enum {
		UNANSWERED,
		REFUSED,
		ABSENT,
		DENIED, /* for the security status: it may be hidden until PACE has run */
	} state;
};

struct detection {
	struct idl_licence *licence;
	bool thorough;
	struct candidate candidates[IDL_MAX_PROFILES + 2];
	size_t count;
};

static void
add_candidate(struct detection *detection, struct idl_span aid)
{
	for (size_t i = 0; i < detection->count; i++)
		if (idl_span_equal(detection->candidates[i].aid, aid))
			return;
	detection->candidates[detection->count++] = (struct candidate){aid, UNANSWERED};
}

static size_t
count_candidates(const struct detection *detection, unsigned int state)
{
	size_t count = 0;

	for (size_t i = 0; i < detection->count; i++)
		count += detection->candidates[i].state == state;
	return count;
}

/* Notes a refusal, and returns whether it is one that another form of SELECT would hardly change. */
static bool
note_refusal(struct candidate *candidate, const struct idl_exchange *exchange)
{
	enum idl_subject subject = idl_subject_of(exchange);

	if (subject == IDL_ABOUT_ABSENCE)
		candidate->state = ABSENT;
	else if (subject == IDL_ABOUT_ACCESS)
		candidate->state = DENIED;
	else if (candidate->state == UNANSWERED)
		candidate->state = REFUSED;
	return subject == IDL_ABOUT_ABSENCE || subject == IDL_ABOUT_ACCESS ||
		subject == IDL_ABOUT_INSTRUCTION;
}

/* IDL_ERR_REFUSED, with the candidate's state, unless the card selects it or the link fails. */
static int
select_candidate(const struct detection *detection, struct candidate *candidate)
{
	struct idl_licence *licence = detection->licence;
	struct idl_channel *channel = &licence->channel;
	unsigned int most_failures = IDL_MAX_OPTIONAL_FAILURES * (detection->thorough ? IDL_MAX_ROUNDS : 1);
	struct idl_search search;
	int r;

	idl_search_start(&search, &licence->habits.forms, IDL_SELECT_APPLICATION,
		idl_all_forms(IDL_SELECT_APPLICATION), 0, IDL_EFFORT_QUICK);
	search.history.form_has_worked = false; /* for another name */
	candidate->state = UNANSWERED;
	do {
		struct idl_apdu select = idl_select_command(idl_search_form(&search), candidate->aid);

		if ((r = idl_channel_call(channel, "detection", &select, NULL)) == IDL_OK) {
			idl_search_succeed(&search, &licence->habits.forms);
			return IDL_OK;
		}
		if (idl_classify(&channel->last, search.history) != IDL_ANSWER_LOST &&
			note_refusal(candidate, &channel->last) && !detection->thorough)
			return IDL_ERR_REFUSED;
		r = idl_search_fail(&search, channel, r);
	} while ((r == IDL_OK || r == IDL_ERR_AGAIN) && search.failures < most_failures);
	if (r != IDL_OK && r != IDL_ERR_AGAIN && r != IDL_ERR_REFUSED)
		return r;
	if (search.refused != search.usable && candidate->state == REFUSED)
		candidate->state = UNANSWERED;
	if (channel->last.error != IDL_OK)
		return idl_fail(&licence->why, IDL_ERR_TRANSMIT, "%s", idl_explain(&licence->why, r));
	return IDL_ERR_REFUSED;
}

static struct idl_span
find_candidate_in(const struct detection *detection, struct idl_span templates)
{
	struct idl_tlv entry;
	struct idl_span aid;

	while (idl_tlv_next(&templates, &entry)) {
		if (entry.tag != IDL_TAG_APPLICATION || !idl_tlv_find(entry.value, IDL_TAG_AID, &aid))
			continue;
		for (size_t i = 0; i < detection->count; i++)
			if (idl_span_equal(aid, detection->candidates[i].aid))
				return detection->candidates[i].aid;
	}
	return IDL_EMPTY;
}

/* Another program may have left the card in an application, from which EF.DIR cannot be seen. */
static int
find_in_directory(const struct detection *detection)
{
	struct idl_licence *licence = detection->licence;
	struct idl_buf templates = {0};
	struct idl_span aid;
	int r = detection->thorough ? idl_select_master_in_every_form(licence) : IDL_OK;

	if (r == IDL_OK)
		r = idl_read_ef_dir(licence, &templates);
	if (r == IDL_ERR_LOCKED && (r = idl_select_master_file(licence)) == IDL_OK)
		r = idl_read_ef_dir(licence, &templates);
	aid = find_candidate_in(detection, idl_buf_span(&templates));
	idl_buf_free(&templates);
	if (idl_error_is_external(r))
		return r;
	return aid.len > 0 ? idl_buf_set(&licence->aid, aid) : IDL_ERR_REFUSED;
}

/* IDL_OK if the chip shows an EF.CardAccess with PACE. A login would send the same commands. */
static int
look_for_pace(struct idl_licence *licence, enum idl_depth depth)
{
	size_t budget = MAX_LOOK_COMMANDS;
	struct idl_security_infos infos;
	int r;

	if (depth == IDL_DEPTH_DETECTION)
		licence->channel.budget = &budget;
	r = idl_card_access_seek(licence, depth);
	idl_start_listing(licence);
	licence->listing_budget -= MAX_LOOK_COMMANDS - budget;
	if (r != IDL_OK)
		return r;
	idl_security_infos_parse(idl_buf_span(&licence->card_access.bytes), &infos);
	for (size_t i = 0; i < infos.count; i++)
		if (infos.entries[i].kind == IDL_INFO_PACE)
			return IDL_OK;
	return IDL_ERR_REFUSED;
}

static int
look_for_dg1(const struct detection *detection, struct candidate *candidate)
{
	struct idl_transfer transfer;
	struct idl_span content;
	int r = select_candidate(detection, candidate);

	idl_transfer_init(&transfer, &idl_files[IDL_DG1], false, IDL_NEED_PROBE);
	if (r == IDL_OK &&
		(idl_run_transfer(detection->licence, &transfer) != IDL_OK ||
			!idl_file_content(IDL_DG1, idl_buf_span(&transfer.bytes), &content) ||
			!idl_dg1_is_licence(content)))
		r = IDL_ERR_REFUSED;
	idl_transfer_free(&transfer);
	return r;
}

/* Some cards, such as MUSCLE's, answer 9000 to any SELECT. Those have to show a licence's file. */
static int
confirm(const struct detection *detection, struct candidate *candidate)
{
	struct idl_licence *licence = detection->licence;
	struct candidate made_up = {idl_span_first(IDL_BYTES(MADE_UP_AID), candidate->aid.len)};
	int r = look_for_pace(licence, IDL_DEPTH_DETECTION);
	bool reads_files = idl_subject_of(&licence->channel.last) != IDL_ABOUT_INSTRUCTION;

	if (r != IDL_ERR_REFUSED)
		return r;
	if (licence->place == IDL_IN_APPLICATION)
		licence->place = IDL_SOMEWHERE;
	if ((r = select_candidate(detection, &made_up)) != IDL_OK)
		return r == IDL_ERR_REFUSED ? IDL_OK : r;
	licence->place = IDL_SOMEWHERE;
	if (!reads_files)
		return IDL_ERR_REFUSED;
	if ((r = look_for_dg1(detection, candidate)) != IDL_ERR_REFUSED)
		return r;
	licence->expects_licence = detection->thorough;
	r = look_for_pace(licence, IDL_DEPTH_EVERY_FORM);
	licence->expects_licence = false;
	return r;
}

static int
claim(const struct detection *detection, struct candidate *candidate)
{
	struct idl_licence *licence = detection->licence;
	int r;

	licence->place = IDL_IN_APPLICATION;
	if (count_candidates(detection, ABSENT) == 0 && (r = confirm(detection, candidate)) != IDL_OK)
		return r;
	return idl_buf_set(&licence->aid, candidate->aid);
}

/*
 * Whether a first answer may have been the link's, or have ended an old session, as some chips do with 6982.
 */
static bool
deserves_second_try(const struct detection *detection, size_t index)
{
	const struct candidate *candidate = &detection->candidates[index];

	if (candidate->state == UNANSWERED)
		return count_candidates(detection, UNANSWERED) < detection->count;
	return index == 0 && candidate->state == DENIED && count_candidates(detection, DENIED) == 1;
}

static int
find_hidden_application(const struct detection *detection)
{
	struct idl_licence *licence = detection->licence;
	const struct idl_profile *forced = licence->profiles->forced;
	int r;

	if (forced != NULL && detection->candidates[0].state == DENIED) {
		r = look_for_pace(licence, IDL_DEPTH_EVERY_FORM);
		return r != IDL_OK ? r : idl_buf_set(&licence->aid, idl_profile_aid(forced));
	}
	if (count_candidates(detection, UNANSWERED) == detection->count)
		return idl_fail(&licence->why, IDL_ERR_TRANSMIT,
			"the card does not answer (status %04X); lay it flat and still, and try again",
			licence->channel.last.sw);
	if (detection->thorough || count_candidates(detection, DENIED) > 0)
		return find_in_directory(detection);
	return IDL_ERR_REFUSED;
}

static int
find_application(struct detection *detection)
{
	for (unsigned int pass = 0; pass < 2; pass++) {
		for (size_t i = 0; i < detection->count; i++) {
			int r;

			if (pass > 0 && !deserves_second_try(detection, i))
				continue;
			if ((r = select_candidate(detection, &detection->candidates[i])) == IDL_OK)
				return claim(detection, &detection->candidates[i]);
			if (r != IDL_ERR_REFUSED)
				return r;
		}
	}
	return find_hidden_application(detection);
}

static int
detect(struct idl_licence *licence, bool thorough)
{
	const struct idl_profiles *profiles = licence->profiles;
	struct detection detection = {licence, thorough};

	idl_buf_free(&licence->card_access.bytes); /* of a card that was declined */
	licence->card_access = (struct idl_card_access){0};
	licence->habits = (struct idl_habits){0};
	licence->place = IDL_SOMEWHERE;
	idl_lengths_init(&licence->habits.lengths, &licence->transport, licence->settings->extended_length);
	if (profiles->forced != NULL)
		add_candidate(&detection, idl_profile_aid(profiles->forced));
	add_candidate(&detection, idl_aid_eu);
	add_candidate(&detection, idl_aid_iso);
	for (size_t i = 0; i < profiles->count; i++)
		add_candidate(&detection, idl_profile_aid(&profiles->items[i]));
	return find_application(&detection);
}

int
idl_licence_detect(
	struct idl_licence *licence, const struct idl_transport *transport, enum idl_detection detection)
{
	int r;

	licence->transport = *transport;
	licence->gone = false;
	licence->listing_budget = IDL_MAX_LISTING_COMMANDS;
	idl_start_listing(licence);
	r = detect(licence, false);
	if (detection == IDL_DETECT_THOROUGHLY && (r == IDL_ERR_REFUSED || r == IDL_ERR_TRANSMIT))
		r = detect(licence, true);
	if (r == IDL_ERR_REMOVED)
		idl_licence_removed(licence);
	return r == IDL_ERR_REFUSED ? IDL_ERR_NO_LICENCE : r;
}

struct idl_span
idl_licence_aid(const struct idl_licence *licence)
{
	return idl_buf_span(&licence->aid);
}
