/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/link_test.h"

#include "licence/context.h"
#include "licence/file_forms.h"
#include "licence/step.h"

#define SIGNIFICANCE_LEVEL 1e-9
#define MAX_MISSES 32
/* The number of tests changes from round to round, so that no periodic fault can keep in step with them. */
#define MIN_TESTS 6
#define MORE_TESTS 7

enum idl_link_test_result
idl_link_test_count_miss(struct idl_context *ctx, struct idl_link_test *link_test)
{
	struct idl_tally now = ctx->channel.tally;
	double p_value = 1;
	size_t damaged, all;

	/* A link that was good before may be bad now, so the exchanges count only from the first miss on. */
	if (link_test->misses++ == 0)
		link_test->start = now;
	link_test->test_due = true;
	ctx->progress++;
	damaged = now.damaged - link_test->start.damaged;
	all = damaged + now.intact - link_test->start.intact;
	/* This is the probability that each miss after the first was one of the damaged exchanges. */
	for (size_t i = 1; i < link_test->misses; i++)
		p_value *= (double)(damaged + i) / (double)(all + i);
	if (p_value < SIGNIFICANCE_LEVEL)
		return IDL_SIGNIFICANT;
	return link_test->misses < MAX_MISSES ? IDL_UNDECIDED : IDL_LINK_TOO_BAD;
}

int
idl_send_probe(struct idl_context *ctx)
{
	const struct idl_form *form = idl_known_form(&ctx->habits.forms, IDL_SELECT_EF);
	int r = idl_select_file(&ctx->channel, form, &idl_files[IDL_EF_SOD]);

	return ctx->channel.last.authenticated ? IDL_OK : r;
}

/*
 * Without a MAC, the start of EF.SOD has to read as it did before. Only every second good reading
 * counts, since noise in the clear may cause a miss by way of more than one exchange.
 */
static int
test_in_the_clear(struct idl_context *ctx, bool counts)
{
	struct idl_span known = idl_buf_span(&ctx->dossier.files[IDL_EF_SOD].bytes);
	size_t len = IDL_MIN(IDL_MIN(known.len, IDL_SHORT_LE), ctx->habits.lengths.max_read);
	struct idl_transfer transfer;
	int r;

	idl_transfer_init(&transfer, &idl_files[IDL_EF_SOD], false, IDL_NEED_OPTIONAL);
	idl_transfer_fix_size(&transfer, len);
	r = idl_run_transfer(ctx, &transfer);
	if (r != IDL_OK || transfer.failures > 0 || !idl_span_starts(known, idl_buf_span(&transfer.bytes)))
		ctx->channel.tally.damaged++;
	else if (counts)
		ctx->channel.tally.intact++;
	idl_transfer_free(&transfer);
	return r == IDL_OK || idl_error_is_external(r) ? r : IDL_ERR_AGAIN;
}

int
idl_link_test_run(struct idl_context *ctx, struct idl_link_test *link_test)
{
	unsigned int count = MIN_TESTS + link_test->misses % MORE_TESTS;
	int r = IDL_OK;

	if (!link_test->test_due)
		return IDL_OK;
	link_test->test_due = false;
	for (unsigned int i = 0; i < count && r == IDL_OK; i++) {
		if (idl_sm_active(&ctx->channel.sm))
			r = idl_send_probe(ctx);
		else
			r = test_in_the_clear(ctx, i % 2 == 0);
	}
	return r;
}
