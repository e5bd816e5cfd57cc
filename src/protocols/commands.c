/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "protocols/commands.h"

#include <string.h>

#include "base/tlv.h"

void
idl_put_mse_id(struct idl_buf *content, int id)
{
	if (id >= 0)
		idl_tlv_put(content, IDL_TAG_MSE_ID,
			idl_span_minimal(IDL_BYTES(
				(uint8_t)(id >> 24), (uint8_t)(id >> 16), (uint8_t)(id >> 8), (uint8_t)id)));
}

int
idl_manage_environment(
	struct idl_channel *channel, const char *step, uint16_t purpose, struct idl_buf *content)
{
	struct idl_apdu header = {.ins = IDL_INS_MSE, .p1 = (uint8_t)(purpose >> 8), .p2 = (uint8_t)purpose};

	return idl_channel_send(channel, step, header, content, NULL);
}

int
idl_get_challenge(struct idl_channel *channel, uint8_t challenge[IDL_CHALLENGE_LEN])
{
	struct idl_apdu apdu = {.ins = IDL_INS_GET_CHALLENGE, .le = IDL_CHALLENGE_LEN};
	struct idl_buf data = {0};
	int r = idl_channel_call(channel, "GET CHALLENGE", &apdu, &data);

	if (r == IDL_OK && data.len != IDL_CHALLENGE_LEN)
		r = idl_fail(
			channel->why, IDL_ERR_MALFORMED, "GET CHALLENGE: the chip gave %zu bytes", data.len);
	else if (r == IDL_OK)
		memcpy(challenge, data.data, IDL_CHALLENGE_LEN);
	idl_buf_free(&data);
	return r;
}
