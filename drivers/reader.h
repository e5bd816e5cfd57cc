/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Makes an OpenSC card the transport of a licence, and translates between OpenSC's errors and ours. */

#ifndef IDL_DRIVERS_READER_H
#define IDL_DRIVERS_READER_H

#include "base/apdu.h"
#include "drivers/probe.h"

struct idl_reader {
	struct sc_card *card;
	bool card_gone;
	/* The answers to the loader's probe that detection has not yet used. */
	const struct idl_probe_exchange *probe_answers;
	size_t probe_answer_count;
};

struct idl_transport idl_reader_transport(struct idl_reader *reader);

/* Fills in an APDU that OpenSC sends unchanged. The APDU points into command, and its answer goes to room. */
int idl_apdu_prepare(
	struct sc_card *card, struct idl_span command, struct idl_buf *room, struct sc_apdu *apdu);
int idl_apdu_answer(const struct sc_apdu *apdu, struct idl_answer *answer);

/* Copies a result into a buffer of OpenSC's. Returns its length, or SC_ERROR_BUFFER_TOO_SMALL. */
int idl_copy_to_opensc(struct idl_span bytes, u8 *out, size_t size);

int idl_error_from_opensc(int error);
int idl_error_to_opensc(int error);

#endif
