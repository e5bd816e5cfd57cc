/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Conversions between bytes and OpenSSL's big numbers. */

#include "base/limits.h"
#include "crypto/group_kind.h"

BIGNUM *
idl_group_number(const struct idl_group *group, struct idl_span bytes)
{
	BIGNUM *number = BN_CTX_get(group->bn);

	if (number == NULL || bytes.len > IDL_MAX_NUMBER ||
		BN_bin2bn(bytes.data, (int)bytes.len, number) == NULL)
		return NULL;
	BN_set_flags(number, BN_FLG_CONSTTIME);
	return number;
}

int
idl_number_encode(const BIGNUM *number, size_t width, struct idl_buf *out)
{
	int len = width > 0 ? (int)width : BN_num_bytes(number);

	idl_buf_free(out);
	if (idl_buf_extend(out, (size_t)len) == NULL)
		return IDL_ERR_MEMORY;
	return BN_bn2binpad(number, out->data, len) == len ? IDL_OK : IDL_ERR_CRYPTO;
}
