/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/cause.h"

const char *
idl_cause_name(enum idl_cause cause)
{
	static const char *const names[IDL_CAUSE_COUNT] = {
		[IDL_CAUSE_ALTERED] = "altered",
		[IDL_CAUSE_CLONED] = "cloned",
		[IDL_CAUSE_REVOKED] = "revoked",
		[IDL_CAUSE_WITHHELD] = "withheld",
		[IDL_CAUSE_DOWNGRADED] = "downgraded",
		[IDL_CAUSE_NON_MATCH] = "non_match",
		[IDL_CAUSE_ISSUER_UNKNOWN] = "issuer_unknown",
		[IDL_CAUSE_INCOMPLETE] = "incomplete",
		[IDL_CAUSE_UNSUPPORTED] = "unsupported",
	};

	return names[cause];
}
