/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Why a licence is not authentic: what a person is told first. */

#ifndef IDL_VERDICT_CAUSE_H
#define IDL_VERDICT_CAUSE_H

enum idl_cause {
	IDL_CAUSE_NONE, /* the licence is authentic */

	/* The verdict is "failed". */
	IDL_CAUSE_ALTERED,
	IDL_CAUSE_CLONED,
	IDL_CAUSE_REVOKED,
	IDL_CAUSE_WITHHELD,
	IDL_CAUSE_DOWNGRADED,
	IDL_CAUSE_NON_MATCH,

	/* The verdict is "unverified". */
	IDL_CAUSE_ISSUER_UNKNOWN,
	IDL_CAUSE_INCOMPLETE,
	IDL_CAUSE_UNSUPPORTED,

	IDL_CAUSE_COUNT,
};

/* The stable code of docs/json.md; NULL for IDL_CAUSE_NONE. */
const char *idl_cause_name(enum idl_cause cause);

#endif
