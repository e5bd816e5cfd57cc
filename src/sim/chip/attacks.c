/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Protected answers that a terminal must refuse. */

#include "base/tlv.h"
#include "sim/chip/state.h"

#define MAC_OBJECT_LEN (2 + IDL_MAC_LEN)
#define STATUS_OBJECT_LEN 4
#define TAG_MAC 0x8e

/* Takes the status object out of a protected answer, and gives the rest a valid MAC. */
static void
leave_out_status(const struct idl_sm *sm, struct idl_buf *objects)
{
	size_t block = idl_cipher_block_len(sm->mac.cipher);
	uint8_t mac[IDL_MAC_LEN] = {0};
	struct idl_buf input = {0};

	idl_buf_truncate(objects, objects->len - MAC_OBJECT_LEN - STATUS_OBJECT_LEN);
	idl_buf_add(&input, idl_span(sm->counter + sizeof(sm->counter) - block, block));
	idl_buf_add_buf(&input, objects);
	if (!sm->bap && sm->mac.cipher != IDL_3DES)
		idl_pad(&input, sm->mac.cipher);
	idl_mac(sm->crypto, &sm->mac, sm->cmac, idl_buf_span(&input), mac);
	idl_tlv_put(objects, TAG_MAC, IDL_SPAN(mac));
	idl_buf_free(&input);
}

void
sim_attack_answer(struct sim_chip *chip, struct idl_answer *answer)
{
	struct idl_buf *previous = &chip->session.previous_answer;
	const struct sim_switches *switches = chip->switches;

	if (answer->data.failed)
		return;
	if (sim_is(switches, SIM_ATTACK, "no-mac"))
		idl_buf_truncate(&answer->data, answer->data.len - MAC_OBJECT_LEN);
	else if (sim_is(switches, SIM_ATTACK, "no-status"))
		leave_out_status(&chip->session.sm, &answer->data);
	else if (sim_is(switches, SIM_ATTACK, "bare-9000"))
		idl_buf_free(&answer->data);
	else if (sim_is(switches, SIM_ATTACK, "replay") && previous->len > 0)
		idl_buf_set(&answer->data, idl_buf_span(previous));
	else if (sim_is(switches, SIM_ATTACK, "replay"))
		idl_buf_add_buf(previous, &answer->data);
}
