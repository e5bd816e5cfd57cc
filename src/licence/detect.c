/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/detect.h"

#include "lds/dg1.h"
#include "lds/tags.h"
#include "licence/master_file.h"
#include "licence/step.h"

/* The commands that a look for EF.CardAccess may take, on a card that may be of any kind. */
#define MAX_LOOK_COMMANDS 16
/* This AID is in the range that nobody registers, and is long enough to be cut to the length of any other. */
#define MADE_UP_AID 0xf0, 'n', 'o', ' ', 's', 'u', 'c', 'h', ' ', 'a', 'p', 'p', 'l', 'e', 't', '.'
/* The EU's AID and ISO's. */
#define STANDARD_AIDS 2

struct candidate {
	struct idl_span aid;
	enum {
		UNANSWERED,
		REFUSED,
		ABSENT,
		DENIED, /* for lack of rights, so the application may be hidden until PACE has run */
	} state;
};

struct detection {
	struct idl_context *ctx;
	struct idl_card_access *card_access;
	bool thorough;
	struct candidate candidates[STANDARD_AIDS + IDL_MAX_PROFILES];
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
		if (detection->candidates[i].state == state)
			count++;
	return count;
}

static void
note_refusal(struct candidate *candidate, const struct idl_exchange *refusal)
{
	enum idl_subject subject = idl_subject_of(refusal);

	if (subject == IDL_ABOUT_ABSENCE)
		candidate->state = ABSENT;
	else if (subject == IDL_ABOUT_ACCESS)
		candidate->state = DENIED;
	else if (candidate->state == UNANSWERED)
		candidate->state = REFUSED;
}

/* Whether another form of SELECT would hardly change this refusal. */
static bool
holds_for_every_form(const struct idl_exchange *refusal)
{
	enum idl_subject subject = idl_subject_of(refusal);

	return subject == IDL_ABOUT_ABSENCE || subject == IDL_ABOUT_ACCESS ||
		subject == IDL_ABOUT_INSTRUCTION;
}

/* Returns IDL_ERR_REFUSED, and sets the candidate's state, unless the card selects it or the link fails. */
static int
select_candidate(const struct detection *detection, struct candidate *candidate)
{
	struct idl_context *ctx = detection->ctx;
	struct idl_channel *channel = &ctx->channel;
	unsigned int most_failures = IDL_MAX_OPTIONAL_FAILURES * (detection->thorough ? IDL_MAX_ROUNDS : 1);
	struct idl_search search;
	int r;

	idl_search_start(&search, &ctx->habits.forms, IDL_SELECT_APPLICATION,
		idl_all_forms(IDL_SELECT_APPLICATION), 0, IDL_EFFORT_QUICK);
	search.history.form_has_worked = false; /* it has worked for another AID at most */
	candidate->state = UNANSWERED;
	do {
		struct idl_apdu select = idl_select_command(idl_search_form(&search), candidate->aid);

		if ((r = idl_channel_call(channel, "detection", &select, NULL)) == IDL_OK) {
			idl_search_succeed(&search, &ctx->habits.forms);
			return IDL_OK;
		}
		if (idl_classify(&channel->last, search.history) != IDL_ANSWER_LOST) {
			note_refusal(candidate, &channel->last);
			if (!detection->thorough && holds_for_every_form(&channel->last))
				return IDL_ERR_REFUSED;
		}
		r = idl_search_fail(&search, channel, r);
	} while ((r == IDL_OK || r == IDL_ERR_AGAIN) && search.failures < most_failures);
	if (r != IDL_OK && r != IDL_ERR_AGAIN && r != IDL_ERR_REFUSED)
		return r;
	if (search.refused != search.usable && candidate->state == REFUSED)
		candidate->state = UNANSWERED;
	if (channel->last.error != IDL_OK)
		return idl_fail(&ctx->why, IDL_ERR_TRANSMIT, "%s", idl_explain(&ctx->why, r));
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
	struct idl_context *ctx = detection->ctx;
	struct idl_buf templates = {0};
	struct idl_span aid;
	int r = detection->thorough ? idl_select_master_in_every_form(ctx) : IDL_OK;

	if (r == IDL_OK)
		r = idl_read_ef_dir(ctx, &templates);
	if (r == IDL_ERR_LOCKED) {
		r = idl_select_master_file(ctx);
		if (r == IDL_OK)
			r = idl_read_ef_dir(ctx, &templates);
	}
	aid = find_candidate_in(detection, idl_buf_span(&templates));
	idl_buf_free(&templates);
	if (idl_error_is_external(r))
		return r;
	return aid.len > 0 ? idl_buf_set(&ctx->aid, aid) : IDL_ERR_REFUSED;
}

/*
 * Returns IDL_OK if the chip shows an EF.CardAccess with PACE. A login would send the same commands, so they
 * are not wasted.
 */
static int
look_for_pace(const struct detection *detection, enum idl_depth depth)
{
	struct idl_context *ctx = detection->ctx;
	size_t budget = MAX_LOOK_COMMANDS;
	struct idl_security_infos infos;
	int r;

	if (depth == IDL_DEPTH_DETECTION)
		ctx->channel.budget = &budget;
	r = idl_card_access_find(ctx, detection->card_access, depth);
	idl_start_listing(&ctx->budget, &ctx->channel);
	idl_charge_listing_budget(&ctx->budget, MAX_LOOK_COMMANDS - budget);
	if (r != IDL_OK)
		return r;
	idl_security_infos_parse(idl_card_access_bytes(detection->card_access), &infos);
	for (size_t i = 0; i < infos.count; i++)
		if (infos.entries[i].kind == IDL_INFO_PACE)
			return IDL_OK;
	return IDL_ERR_REFUSED;
}

/* Returns IDL_OK if the card shows the DG1 of a licence, and otherwise IDL_ERR_REFUSED unless it is gone. */
static int
look_for_dg1(struct idl_context *ctx)
{
	struct idl_transfer transfer;
	struct idl_span content = IDL_EMPTY;
	int r;

	idl_transfer_init(&transfer, &idl_files[IDL_DG1], false, IDL_NEED_PROBE);
	if ((r = idl_run_transfer(ctx, &transfer)) == IDL_OK)
		idl_file_content(IDL_DG1, idl_buf_span(&transfer.bytes), &content);
	if (r != IDL_ERR_REMOVED)
		r = idl_dg1_is_licence(content) ? IDL_OK : IDL_ERR_REFUSED;
	idl_transfer_free(&transfer);
	return r;
}

/*
 * Some cards, such as MUSCLE's, answer 9000 to any SELECT. So a card that has refused no AID has to refuse a
 * made-up one, or show a licence's file.
 */
static int
confirm(const struct detection *detection, struct candidate *candidate)
{
	struct idl_context *ctx = detection->ctx;
	struct candidate made_up = {idl_span_first(IDL_BYTES(MADE_UP_AID), candidate->aid.len)};
	int r = look_for_pace(detection, IDL_DEPTH_DETECTION);
	bool reads_files = idl_subject_of(&ctx->channel.last) != IDL_ABOUT_INSTRUCTION;

	if (r != IDL_ERR_REFUSED)
		return r;
	if (idl_session_place(ctx) == IDL_IN_APPLICATION)
		idl_session_set_place(ctx, IDL_SOMEWHERE);
	if ((r = select_candidate(detection, &made_up)) != IDL_OK)
		return r == IDL_ERR_REFUSED ? IDL_OK : r;
	idl_session_set_place(ctx, IDL_SOMEWHERE);
	if (!reads_files)
		return IDL_ERR_REFUSED;
	if ((r = select_candidate(detection, candidate)) == IDL_OK)
		r = look_for_dg1(ctx);
	if (r != IDL_ERR_REFUSED)
		return r;
	idl_session_allow_any_reset(ctx, detection->thorough);
	r = look_for_pace(detection, IDL_DEPTH_EVERY_FORM);
	idl_session_allow_any_reset(ctx, false);
	return r;
}

static int
claim(const struct detection *detection, struct candidate *candidate)
{
	struct idl_context *ctx = detection->ctx;
	int r;

	idl_session_set_place(ctx, IDL_IN_APPLICATION);
	if (count_candidates(detection, ABSENT) == 0 && (r = confirm(detection, candidate)) != IDL_OK)
		return r;
	return idl_buf_set(&ctx->aid, candidate->aid);
}

/*
 * Whether a candidate's first answer is in doubt. The link may have lost it, or the very first command may
 * only have ended an old session, which some chips report with 6982.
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
	struct idl_context *ctx = detection->ctx;
	const struct idl_profile *forced = ctx->profiles->forced;
	int r;

	if (forced != NULL && detection->candidates[0].state == DENIED) {
		if ((r = look_for_pace(detection, IDL_DEPTH_EVERY_FORM)) != IDL_OK)
			return r;
		return idl_buf_set(&ctx->aid, idl_profile_aid(forced));
	}
	if (count_candidates(detection, UNANSWERED) == detection->count)
		return idl_fail(&ctx->why, IDL_ERR_TRANSMIT,
			"the card does not answer (status %04X); lay it flat and still, and try again",
			ctx->channel.last.sw);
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

int
idl_detect(struct idl_context *ctx, struct idl_card_access *card_access, bool thorough)
{
	const struct idl_profiles *profiles = ctx->profiles;
	struct detection detection = {ctx, card_access, thorough};

	/* What is known so far may be about another card, which was declined. */
	idl_card_access_free(card_access);
	ctx->habits = (struct idl_habits){0};
	idl_session_set_place(ctx, IDL_SOMEWHERE);
	idl_lengths_init(&ctx->habits.lengths, &ctx->transport, ctx->settings->extended_length);
	if (profiles->forced != NULL)
		add_candidate(&detection, idl_profile_aid(profiles->forced));
	add_candidate(&detection, idl_aid_eu);
	add_candidate(&detection, idl_aid_iso);
	for (size_t i = 0; i < profiles->count; i++)
		add_candidate(&detection, idl_profile_aid(&profiles->items[i]));
	return find_application(&detection);
}
