/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The content of EF.DIR. */

#include "base/tlv.h"
#include "lds/tags.h"
#include "sim/chip/state.h"

#define MAX_OTHER_ENTRIES 200
#define TAG_LABEL 0x50

/* An identifier that starts with F is proprietary, and belongs to no registered provider. */
static void
put_other_application(struct idl_buf *out, uint8_t number)
{
	size_t start = out->len;

	idl_tlv_put(out, IDL_TAG_AID, IDL_BYTES(0xf0, 'U', 'T', 'O', 'P', 'I', 'A', number));
	idl_tlv_put(out, TAG_LABEL, idl_span_text("Another service"));
	idl_tlv_wrap(out, start, IDL_TAG_APPLICATION);
}

void
sim_write_directory(const struct sim_chip *chip, struct idl_buf *out)
{
	size_t others = IDL_MIN(sim_number(chip->switches, SIM_DIR_ENTRIES), MAX_OTHER_ENTRIES), start;

	if (sim_is(chip->switches, SIM_HIDDEN, "no-dir"))
		return;
	if (sim_is(chip->switches, SIM_HIDDEN, "no") && others == 0)
		return;
	for (size_t i = 0; i < others; i++)
		put_other_application(out, (uint8_t)i);
	start = out->len;
	idl_tlv_put(out, IDL_TAG_AID, idl_buf_span(&chip->aid));
	idl_tlv_wrap(out, start, IDL_TAG_APPLICATION);
}
