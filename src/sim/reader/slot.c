/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "sim/reader/slot.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"

static int
open_trace(struct sim_slot *slot, const char *path, struct idl_why *why)
{
	if ((slot->trace = fopen(path, "ae")) == NULL)
		return idl_fail(why, IDL_ERR_FILE, "%s: %s", path, strerror(errno));
	return IDL_OK;
}

int
sim_slot_insert(struct sim_slot *slot, const char *folder, struct idl_why *why)
{
	const char *switches = secure_getenv(SIM_SWITCHES_VARIABLE),
		   *trace = secure_getenv(SIM_TRACE_VARIABLE);
	int r;

	if ((r = idl_crypto_open(&slot->crypto)) == IDL_OK)
		r = sim_card_load(&slot->card, folder, why);
	if (r == IDL_OK && switches != NULL)
		r = sim_switches_set_all(&slot->card.switches, idl_span_text(switches), ' ', why);
	if (r == IDL_OK && trace != NULL)
		r = open_trace(slot, trace, why);
	if (r == IDL_OK)
		r = sim_chip_new(&slot->crypto, &slot->card, &slot->chip, why);
	idl_crypto_leave_thread(&slot->crypto);
	if (r != IDL_OK)
		sim_slot_eject(slot);
	return r;
}

void
sim_slot_lay_back(struct sim_slot *slot)
{
	struct idl_why why;

	sim_chip_free(&slot->chip);
	if (!sim_is(&slot->card.switches, SIM_READER, "edge"))
		sim_switches_set(&slot->card.switches, idl_span_text("fault=none"), &why);
	sim_chip_new(&slot->crypto, &slot->card, &slot->chip, &why);
	idl_crypto_leave_thread(&slot->crypto);
	slot->events += 2; /* one removal and one insertion */
	slot->swapped = true;
}

void
sim_slot_eject(struct sim_slot *slot)
{
	sim_chip_free(&slot->chip);
	sim_card_free(&slot->card);
	idl_crypto_close(&slot->crypto);
	if (slot->trace != NULL)
		fclose(slot->trace);
	slot->trace = NULL;
}

static void
trace(const struct sim_slot *slot, struct idl_span command, struct idl_span answer)
{
	struct idl_buf line = {0};

	if (slot->trace == NULL)
		return;
	idl_add_hex(&line, command);
	idl_buf_add_text(&line, " ");
	idl_add_hex(&line, answer);
	fprintf(slot->trace, "%s\n", idl_buf_text(&line));
	fflush(slot->trace);
	idl_buf_free(&line);
}

int
sim_slot_transmit(struct sim_slot *slot, struct idl_span command, struct idl_buf *out)
{
	struct idl_answer answer = {0};
	int r = sim_chip_transmit(slot->chip, command, &answer);

	idl_buf_add_uint(&answer.data, answer.sw, IDL_STATUS_LEN);
	if (r != IDL_OK)
		idl_buf_free(&answer.data);
	idl_buf_move(out, &answer.data);
	trace(slot, command, idl_buf_span(out));
	return r != IDL_OK ? r : idl_buf_status(out);
}
