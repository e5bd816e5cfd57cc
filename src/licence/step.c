/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/step.h"

#include "licence/context.h"

/* The counters that show whether a step has achieved anything. */
struct counters {
	size_t progress, protected_answers, answers;
};

bool
idl_error_is_external(int error)
{
	return error == IDL_ERR_TRANSMIT || error == IDL_ERR_RESET || error == IDL_ERR_INTERRUPTED ||
		error == IDL_ERR_REMOVED || error == IDL_ERR_MEMORY || error == IDL_ERR_CRYPTO;
}

int
idl_fatal_error(const struct idl_context *ctx, int failure)
{
	if (idl_error_is_external(failure) && !idl_error_is_retryable(failure))
		return failure;
	if (idl_channel_is_spent(&ctx->channel))
		return IDL_ERR_TRANSMIT;
	return IDL_OK;
}

static struct counters
read_counters(const struct idl_context *ctx)
{
	return (struct counters){ctx->progress, ctx->channel.tally.intact, ctx->channel.completed};
}

static enum idl_advance
advance_since(const struct idl_context *ctx, struct counters before)
{
	struct counters now = read_counters(ctx);

	if (now.progress > before.progress)
		return IDL_ADVANCE_PROGRESS;
	if (now.protected_answers > before.protected_answers)
		return IDL_ADVANCE_PROTECTED_ANSWER;
	if (now.answers > before.answers)
		return IDL_ADVANCE_ANSWER;
	return IDL_ADVANCE_NONE;
}

/* Returns IDL_OK if the step may run again. */
static int
recover(struct idl_context *ctx, struct idl_fault_count *faults, struct counters before, int error)
{
	enum idl_recovery recovery = idl_count_fault(faults, advance_since(ctx, before));

	idl_disconnect(ctx);
	if (idl_channel_is_spent(&ctx->channel))
		return idl_fail(&ctx->why, IDL_ERR_TRANSMIT,
			"the chip takes more than the limit of %d commands",
			idl_command_limit(&ctx->budget, &ctx->channel));
	if (recovery == IDL_GIVE_UP)
		return idl_fail(&ctx->why, IDL_ERR_TRANSMIT,
			"the link to the chip failed %u times, last with: %s", faults->all,
			idl_explain(&ctx->why, error));
	idl_log(ctx, "trying again after: %s", idl_explain(&ctx->why, error));
	return recovery == IDL_RECOVER_BY_RESET ? idl_reset_card(ctx) : IDL_OK;
}

int
idl_retry(struct idl_context *ctx, idl_step *step, void *arg)
{
	struct idl_fault_count faults = {0};
	int r;

	do {
		struct counters before = read_counters(ctx);

		r = idl_card_is_gone(ctx) ? IDL_ERR_REMOVED : step(ctx, arg);
		idl_session_check_confirmation(ctx);
		if (!idl_error_is_retryable(r))
			break;
		r = recover(ctx, &faults, before, r);
	} while (r == IDL_OK);
	if (r == IDL_ERR_REMOVED)
		idl_session_lose_card(ctx);
	return r;
}

int
idl_run_transfer(struct idl_context *ctx, struct idl_transfer *transfer)
{
	size_t before = transfer->progress;
	bool was_secure = idl_sm_active(&ctx->channel.sm);
	int r = idl_transfer_run(transfer, &ctx->channel, &ctx->habits, &ctx->observer);

	ctx->progress += transfer->progress - before;
	if (was_secure && !idl_sm_active(&ctx->channel.sm))
		idl_disconnect(ctx);
	return r;
}
