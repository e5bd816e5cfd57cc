/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/error.h"

#include <stdarg.h>
#include <stdio.h>

#include "base/span.h"

static const char *const names[] = {
	[IDL_OK] = "success",
	[IDL_ERR_MEMORY] = "out of memory",
	[IDL_ERR_CRYPTO] = "the cryptographic library failed",
	[IDL_ERR_ARGUMENT] = "invalid argument",
	[IDL_ERR_FILE] = "a file cannot be read or written",
	[IDL_ERR_INPUT] = "the input is not in a known form",
	[IDL_ERR_MALFORMED] = "malformed data",
	[IDL_ERR_LIMIT] = "data exceeds a limit",
	[IDL_ERR_UNSUPPORTED] = "unsupported algorithm or parameters",
	[IDL_ERR_TRANSMIT] = "transmission failed",
	[IDL_ERR_RESET] = "the card was reset",
	[IDL_ERR_INTERRUPTED] = "the link broke while the chip judged the input",
	[IDL_ERR_REMOVED] = "card removed",
	[IDL_ERR_NO_LICENCE] = "the card is not a driving licence",
	[IDL_ERR_MAC] = "a protected message failed its integrity check",
	[IDL_ERR_UNPROTECTED] = "the chip answered outside secure messaging",
	[IDL_ERR_AGAIN] = "the session has to be opened again",
	[IDL_ERR_REFUSED] = "the chip refused a command",
	[IDL_ERR_REJECTED] = "the chip rejected the input",
	[IDL_ERR_LOCKED] = "security status not satisfied",
	[IDL_ERR_NOT_FOUND] = "file not found",
	[IDL_ERR_BAD_KEY] = "invalid public key",
	[IDL_ERR_SIGNATURE] = "the signature does not verify",
	[IDL_ERR_FORGED] = "the data is not what the issuer signed",
	[IDL_ERR_CREDENTIALS] = "the terminal's credentials cannot be used",
	[IDL_ERR_POLICY] = "the host's crypto policy refuses the algorithm",
	[IDL_ERR_NOT_AUTHENTIC] = "the verdict is not 'authentic'",
};

const char *
idl_strerror(int error)
{
	if (error < 0 || (size_t)error >= IDL_COUNT(names))
		return "unknown error";
	return names[error];
}

/* The text is formatted in a copy, because an argument may point into *why. */
int
idl_fail(struct idl_why *why, int error, const char *format, ...)
{
	struct idl_why next = {.error = error};
	va_list args;

	va_start(args, format);
	vsnprintf(next.text, sizeof(next.text), format, args);
	va_end(args);
	*why = next;
	return error;
}

const char *
idl_explain(const struct idl_why *why, int error)
{
	return error != IDL_OK && why->error == error ? why->text : idl_strerror(error);
}
