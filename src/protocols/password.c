/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "protocols/password.h"

int
idl_judge_password(const struct idl_channel *channel, const char *protocol, int error)
{
	if (error != IDL_ERR_REFUSED)
		return error;
	switch (channel->sw) {
	case IDL_SW_NO_FUNCTION:
	case IDL_SW_NO_REFERENCE:
	case IDL_SW_NO_INSTRUCTION:
	case IDL_SW_NO_CLASS:
		return idl_fail(channel->why, IDL_ERR_UNSUPPORTED, "the chip does not offer %s (status %04X)",
			protocol, channel->sw);
	default:
		return idl_fail(channel->why, IDL_ERR_REJECTED,
			"the chip rejected the key from this input (%s, mutual authentication, status %04X)",
			protocol, channel->sw);
	}
}
