/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Error codes, and the message that explains a failure. */

#ifndef IDL_BASE_ERROR_H
#define IDL_BASE_ERROR_H

/* Functions that can fail return IDL_OK or one of these as an int. */
enum {
	IDL_OK,
	IDL_ERR_MEMORY,
	IDL_ERR_CRYPTO,
	IDL_ERR_ARGUMENT,
	IDL_ERR_FILE,
	IDL_ERR_INPUT,
	IDL_ERR_MALFORMED,
	IDL_ERR_LIMIT,
	IDL_ERR_UNSUPPORTED,
	IDL_ERR_TRANSMIT,
	IDL_ERR_RESET,
	IDL_ERR_INTERRUPTED,
	IDL_ERR_REMOVED,
	IDL_ERR_NO_LICENCE,
	IDL_ERR_MAC,
	IDL_ERR_UNPROTECTED,
	IDL_ERR_AGAIN,
	IDL_ERR_REFUSED,
	IDL_ERR_REJECTED,
	IDL_ERR_LOCKED,
	IDL_ERR_NOT_FOUND,
	IDL_ERR_BAD_KEY,
	IDL_ERR_SIGNATURE,
	IDL_ERR_FORGED,
	IDL_ERR_CREDENTIALS,
	IDL_ERR_POLICY,
	IDL_ERR_NOT_AUTHENTIC,
};

#define IDL_PRINTF(string, first) __attribute__((format(printf, string, first)))
#define IDL_WHY_LEN 384

/* The cause of the latest failure. It is logged, so it never holds a secret or personal data. */
struct idl_why {
	int error;
	char text[IDL_WHY_LEN];
};

const char *idl_strerror(int error);

/* Records the cause, which may quote the previous one, and returns error. */
int idl_fail(struct idl_why *why, int error, const char *format, ...) IDL_PRINTF(3, 4);

/* Returns the recorded cause if it belongs to this error, and otherwise idl_strerror(error). */
const char *idl_explain(const struct idl_why *why, int error);

#endif
