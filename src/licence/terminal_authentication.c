/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/terminal_authentication.h"

#include "lds/dg1.h"
#include "lds/eap.h"
#include "licence/step.h"
#include "protocols/eap.h"
#include "protocols/terminal_auth.h"

#define NO_CREDENTIALS "no terminal certificates and key are configured"
#define NO_CHIP_AUTHENTICATION "it needs Chip Authentication first"
/* The two dates, each with its check digit, that end the input string of a three-line MRZ. */
#define DATES_IN_INPUT 14
/* Where a test card keeps EF.CVCA when it is not at the default. */
#define OTHER_CVCA_FID 0x001c

static struct idl_check *
terminal_check(struct idl_context *ctx)
{
	return &ctx->dossier.checks[IDL_CHECK_TERMINAL];
}

static void
set_cvca_location(struct idl_transfer *transfer, uint16_t fid, uint8_t sfi)
{
	idl_transfer_free(transfer);
	idl_transfer_init(
		transfer, &(struct idl_file_info){idl_ef_cvca.name, fid, sfi, 0}, false, IDL_NEED_OPTIONAL);
	idl_transfer_fix_size(transfer, IDL_CVCA_FILE_LEN);
}

static bool
is_announced(const struct idl_dossier *dossier)
{
	return dossier->infos.terminal_authentication || dossier->infos.eap;
}

bool
idl_terminal_auth_is_offered(const struct idl_dossier *dossier)
{
	return is_announced(dossier) || dossier->has_trust_points;
}

bool
idl_terminal_auth_is_due(const struct idl_terminal_auth_state *terminal)
{
	return terminal->due;
}

/*
 * DG14 need not announce Terminal Authentication. So with credentials it is due in any case, and is dropped
 * later if the chip has no EF.CVCA either.
 */
void
idl_terminal_auth_plan(struct idl_context *ctx, struct idl_terminal_auth_state *terminal,
	const struct idl_access_state *access, const struct idl_chip_auth_state *chip,
	struct idl_credential_cache *credentials)
{
	const struct idl_security_infos *infos = &ctx->dossier.infos;
	bool configured = idl_credentials_are_configured(ctx->settings);

	terminal->access = access;
	terminal->chip = chip;
	terminal->credentials = credentials;
	terminal->due = configured && idl_chip_auth_is_due(chip);
	if (!is_announced(&ctx->dossier))
		idl_check_set(terminal_check(ctx), IDL_SKIPPED, "the licence does not use it");
	else if (!configured)
		idl_check_set(terminal_check(ctx), IDL_SKIPPED, NO_CREDENTIALS);
	else
		idl_check_set(terminal_check(ctx), IDL_SKIPPED, NO_CHIP_AUTHENTICATION);
	if (infos->cvca_fid != 0)
		set_cvca_location(&terminal->cvca, infos->cvca_fid, infos->cvca_sfi);
	else if (!idl_chip_auth_is_eap(terminal->chip))
		set_cvca_location(&terminal->cvca, idl_ef_cvca.fid, idl_ef_cvca.sfi);
}

void
idl_terminal_auth_cancel(struct idl_context *ctx, struct idl_terminal_auth_state *terminal)
{
	if (terminal->due)
		idl_check_set(terminal_check(ctx), IDL_SKIPPED, NO_CHIP_AUTHENTICATION);
	terminal->due = false;
}

/*
 * If EF.CVCA is not at the default place, OTHER_CVCA_FID is tried. A file identifier of 0 means that no place
 * is left.
 */
int
idl_read_trust_points(struct idl_context *ctx, struct idl_terminal_auth_state *terminal)
{
	struct idl_transfer *cvca = &terminal->cvca;

	while (cvca->file.fid != 0) {
		int r = idl_run_transfer(ctx, cvca);
		struct idl_trust_points points;

		idl_trust_points_parse(idl_buf_span(&cvca->bytes), &points);
		ctx->dossier.has_trust_points = points.count > 0;
		if (points.count > 0 && !terminal->due)
			idl_check_set(terminal_check(ctx), IDL_SKIPPED, NO_CREDENTIALS);
		if (r == IDL_OK || idl_error_is_retryable(r) || idl_error_is_external(r))
			return r;
		set_cvca_location(cvca, cvca->file.fid == idl_ef_cvca.fid ? OTHER_CVCA_FID : 0, 0);
		if (!idl_sm_active(&ctx->channel.sm))
			return IDL_ERR_AGAIN;
	}
	return IDL_OK;
}

/* Whether the chip reads other files by short EF identifier, but not EF.CVCA by the one in DG14. */
static bool
is_elsewhere_than_announced(const struct idl_context *ctx, const struct idl_terminal_auth_state *terminal)
{
	const struct idl_form *usual = idl_known_form(&ctx->habits.forms, IDL_SELECT_EF);

	return ctx->dossier.infos.cvca_sfi != 0 && (usual->traits & IDL_FORM_SFI) != 0 &&
		!terminal->cvca.found_by_sfi;
}

static int
build_chain(struct idl_context *ctx, struct idl_terminal_auth_state *terminal)
{
	struct idl_eap_info info;
	int r;

	if (idl_chip_auth_is_eap(terminal->chip))
		idl_com_eap(idl_buf_span(&ctx->dossier.files[IDL_EF_COM].bytes), &info);
	else
		idl_trust_points_parse(idl_buf_span(&terminal->cvca.bytes), &info.roots);
	if (info.roots.count == 0 || is_elsewhere_than_announced(ctx, terminal))
		idl_findings_add(&ctx->dossier.noted, "trust_points",
			"the chip does not say which CVCA it trusts, or not where DG14 has it");
	r = idl_credential_cache_load(ctx, terminal->credentials);
	if (r == IDL_ERR_MEMORY)
		return r;
	if (r != IDL_OK)
		return idl_fail(&ctx->why, IDL_ERR_CREDENTIALS, "%s", idl_explain(&ctx->why, r));
	r = idl_cv_chain_build(&ctx->crypto, idl_credential_cache_get(terminal->credentials), &info.roots,
		idl_settings_day(ctx->settings), &terminal->chain, &ctx->why);
	if (r != IDL_OK)
		terminal->chain.count = 0;
	return r;
}

static void
record_success(struct idl_context *ctx, const struct idl_terminal_auth_state *terminal)
{
	static const char *const names[] = {"neither DG7 nor DG8", "DG7", "DG8", "DG7 and DG8"};
	const struct idl_cv_chain *chain = &terminal->chain;
	unsigned int granted = idl_cv_chain_groups(chain) & ctx->dossier.sod.groups;
	struct idl_cv_name holder = idl_cv_name(chain->links[0].holder);
	const char *rights = "no group";
	struct idl_buf groups = {0};

	idl_add_group_names(&groups, granted);
	if (!chain->links[0].eap)
		rights = names[chain->rights];
	else if (granted != 0)
		rights = idl_buf_text(&groups);
	idl_check_set(terminal_check(ctx), IDL_PASSED, "the chip accepts %s, whose chain grants %s",
		holder.text, rights);
	idl_buf_free(&groups);
}

/* Leaves the buffer empty if the licence has no identifier of that kind. */
static void
make_id_picc(const struct idl_context *ctx, const struct idl_terminal_auth_state *terminal,
	enum idl_id_picc kind, struct idl_buf *id)
{
	struct idl_span input = idl_buf_span(&ctx->input.string), dg1, number = IDL_EMPTY;

	if (idl_dossier_content(&ctx->dossier, IDL_DG1, &dg1) &&
		!idl_dg1_element(dg1, IDL_LICENCE_NUMBER, &number))
		number = IDL_EMPTY;
	switch (kind) {
	case IDL_ID_EPHEMERAL_KEY:
		if (ctx->dossier.access == IDL_ACCESS_PACE && !idl_chip_auth_is_eap(terminal->chip))
			idl_buf_add_buf(id, &idl_access_pace_result(terminal->access)->chip_id);
		break;
	case IDL_ID_INPUT_STRING:
		idl_buf_add(id, input);
		break;
	case IDL_ID_NUMBER_AND_CHECK_DIGIT:
		idl_buf_add(id, number);
		if (number.len > 0)
			idl_buf_add_uint(id, idl_check_digit(number), 1);
		break;
	case IDL_ID_NUMBER_FIELD:
		if (idl_is_passport_style(input))
			idl_buf_add(id, idl_span_first(input, input.len - DATES_IN_INPUT));
		break;
	case IDL_ID_NUMBER:
		idl_buf_add(id, number);
		break;
	}
}

/* The kinds of ID_PICC that this licence has, without those that come to the same bytes as an earlier one. */
static int
find_id_piccs(
	const struct idl_context *ctx, const struct idl_terminal_auth_state *terminal, unsigned int *usable)
{
	struct idl_list seen = {0};
	int r = IDL_OK;

	*usable = 0;
	for (enum idl_id_picc kind = 0; kind < idl_requests[IDL_ID_PICC].count && r == IDL_OK; kind++) {
		struct idl_buf id = {0};

		make_id_picc(ctx, terminal, kind, &id);
		r = idl_buf_status(&id);
		if (r == IDL_OK && id.len > 0 && idl_list_find(&seen, idl_buf_span(&id)) == seen.count) {
			*usable |= IDL_FORM_BIT(kind);
			r = idl_list_add(&seen, idl_buf_span(&id));
		}
		idl_buf_free(&id);
	}
	idl_list_free(&seen);
	if (*usable == 0)
		*usable = IDL_FORM_BIT(IDL_ID_INPUT_STRING);
	return r;
}

static int
start_searches(struct idl_context *ctx, struct idl_terminal_auth_state *terminal)
{
	const struct idl_lengths *lengths = &ctx->habits.lengths;
	unsigned int extended = idl_forms_with(IDL_LONG_COMMAND, IDL_FORM_EXTENDED);
	unsigned int usable = idl_all_forms(IDL_LONG_COMMAND);
	bool eap = idl_chip_auth_is_eap(terminal->chip);
	bool prefers_extended = !eap && lengths->max_command > IDL_SHORT_DATA;
	int r;

	if (!lengths->reader_extended)
		usable &= ~extended;
	if (!idl_search_is_running(&terminal->long_command))
		idl_search_start(&terminal->long_command, &ctx->habits.forms, IDL_LONG_COMMAND, usable,
			prefers_extended ? extended : 0, IDL_EFFORT_NORMAL);
	if (idl_search_is_running(&terminal->id_picc))
		return IDL_OK;
	if ((r = find_id_piccs(ctx, terminal, &usable)) == IDL_OK)
		idl_search_start(&terminal->id_picc, &ctx->habits.forms, IDL_ID_PICC, usable,
			eap ? IDL_FORM_BIT(IDL_ID_NUMBER) : 0, IDL_EFFORT_NORMAL);
	return r;
}

static int
authenticate(struct idl_context *ctx, struct idl_terminal_auth_state *terminal)
{
	const struct idl_exchange *too_slow = idl_too_slow(ctx->resume, IDL_SLOW_TERMINAL_AUTHENTICATION);
	const struct idl_credentials *credentials = idl_credential_cache_get(terminal->credentials);
	struct idl_channel *channel = &ctx->channel;
	struct idl_buf id = {0};
	int r;

	if (too_slow != NULL)
		return idl_fail(&ctx->why, IDL_ERR_UNSUPPORTED, "%s", idl_explain_slowness(too_slow).text);
	if ((r = start_searches(ctx, terminal)) != IDL_OK)
		return r;
	channel->chain = (idl_search_form(&terminal->long_command)->traits & IDL_FORM_EXTENDED) == 0;
	make_id_picc(ctx, terminal, (enum idl_id_picc)terminal->id_picc.index, &id);
	r = idl_buf_status(&id);
	if (r == IDL_OK && idl_chip_auth_is_eap(terminal->chip))
		r = idl_eap_authenticate_terminal(channel, credentials, &terminal->chain, idl_buf_span(&id));
	else if (r == IDL_OK)
		r = idl_terminal_authenticate(channel, credentials, &terminal->chain, idl_buf_span(&id),
			idl_chip_auth_terminal_id(terminal->chip));
	idl_buf_free(&id);
	return r;
}

/*
 * If the chip names no trust points, only the first certificate that it takes shows where its trust starts.
 * It may also have taken a link certificate whose answer was lost. Returns false once it has denied every
 * link.
 */
static bool
start_at_another_link(struct idl_terminal_auth_state *terminal)
{
	struct idl_cv_chain *chain = &terminal->chain;

	terminal->denied_links |= 1U << chain->first;
	for (size_t link = 1; link < chain->count; link++) {
		if ((terminal->denied_links & 1U << link) == 0) {
			chain->first = link;
			return true;
		}
	}
	terminal->denied_links = 0;
	return false;
}

/*
 * Returns false if no other try could succeed. A chip allows one try in a session, so the next needs a new
 * session.
 */
static bool
prepare_another_try(struct idl_context *ctx, struct idl_terminal_auth_state *terminal, int error)
{
	const struct idl_exchange *last = &ctx->channel.last;
	struct idl_search *search = &terminal->long_command;
	bool denied = idl_classify(last, IDL_NO_HISTORY) == IDL_ANSWER_DENIAL;
	int r;

	if (!idl_error_allows_another_try(&ctx->channel, error))
		return false;
	ctx->progress++;
	if (denied && terminal->chain.accepted == 0 && !idl_chip_auth_is_eap(terminal->chip)) {
		if (start_at_another_link(terminal))
			return true;
	}
	if (denied && last->ins == IDL_INS_EXTERNAL_AUTHENTICATE && (last->cla & IDL_CLA_CHAIN) == 0) {
		idl_fail(&ctx->why, error, "the chip rejected the terminal's signature (status %04X)",
			last->sw);
		idl_search_succeed(&terminal->long_command, &ctx->habits.forms);
		search = &terminal->id_picc;
	}
	if ((r = idl_search_fail(search, &ctx->channel, error)) != IDL_OK)
		idl_fail(&ctx->why, error, "%s", idl_explain(&ctx->why, r));
	return r != IDL_ERR_REFUSED;
}

int
idl_terminal_auth_run(struct idl_context *ctx, struct idl_terminal_auth_state *terminal)
{
	int r = IDL_OK, fatal;

	if (!terminal->due)
		return IDL_OK;
	if (terminal->chain.count == 0 && (r = idl_read_trust_points(ctx, terminal)) != IDL_OK)
		return r;
	if (!idl_terminal_auth_is_offered(&ctx->dossier)) {
		terminal->due = false;
		return IDL_OK;
	}
	if (terminal->chain.count == 0)
		r = build_chain(ctx, terminal);
	if (r == IDL_OK)
		r = authenticate(ctx, terminal);
	if (r == IDL_OK) {
		idl_search_succeed(&terminal->long_command, &ctx->habits.forms);
		idl_search_succeed(&terminal->id_picc, &ctx->habits.forms);
		record_success(ctx, terminal);
		return IDL_OK;
	}
	if ((fatal = idl_fatal_error(ctx, r)) != IDL_OK)
		return fatal;
	if (terminal->chain.count > 0 && prepare_another_try(ctx, terminal, r))
		return idl_fail(
			&ctx->why, IDL_ERR_AGAIN, "Terminal Authentication: %s", idl_explain(&ctx->why, r));
	terminal->due = false;
	idl_check_set(terminal_check(ctx), IDL_FAILED, "%s", idl_explain(&ctx->why, r));
	idl_log(ctx, "Terminal Authentication failed: %s", terminal_check(ctx)->reason);
	return idl_sm_active(&ctx->channel.sm) ? IDL_OK : IDL_ERR_AGAIN;
}

void
idl_terminal_auth_free(struct idl_terminal_auth_state *terminal)
{
	idl_transfer_free(&terminal->cvca);
	idl_wipe(terminal, sizeof(*terminal));
}

unsigned int
idl_groups_without_right(const struct idl_context *ctx, const struct idl_terminal_auth_state *terminal)
{
	unsigned int groups = IDL_BIT(IDL_DG7) | IDL_BIT(IDL_DG8);

	if (ctx->dossier.checks[IDL_CHECK_TERMINAL].result == IDL_PASSED)
		groups &= ~idl_cv_chain_groups(&terminal->chain);
	return groups;
}

void
idl_explain_lock(struct idl_context *ctx, const struct idl_terminal_auth_state *terminal, enum idl_file group)
{
	const struct idl_check *check = terminal_check(ctx);
	const char *name = idl_files[group].name;

	if (check->result == IDL_PASSED && (idl_cv_chain_groups(&terminal->chain) & IDL_BIT(group)) == 0)
		idl_fail(&ctx->why, IDL_ERR_LOCKED,
			"%s is locked: the terminal's certificates do not grant the right to it", name);
	else if (check->result == IDL_PASSED)
		idl_fail(&ctx->why, IDL_ERR_LOCKED,
			"%s is locked: the chip refuses it although the terminal's certificates allow it",
			name);
	else if (idl_terminal_auth_is_offered(&ctx->dossier))
		idl_fail(&ctx->why, IDL_ERR_LOCKED, "%s is locked without Terminal Authentication%s: %s",
			name, ctx->dossier.infos.eap ? " (EAP)" : "", check->reason);
	else
		idl_fail(&ctx->why, IDL_ERR_LOCKED, "%s is locked, and no signed data names a way to open it",
			name);
}
