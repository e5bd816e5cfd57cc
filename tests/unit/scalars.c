/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/unit/scalars.h"

#include "crypto/group.h"
#include "tests/unit/support.h"

/* Dividing the key by 1 reduces it modulo the order, and gives it the order's width. */
struct idl_span
scalar_for(const struct idl_domain *domain, struct idl_span private_key)
{
	struct idl_buf scalar = {0};
	struct idl_group *group;

	assert_ok(idl_group_new(test_crypto(), domain, &group));
	assert_ok(idl_group_divide(group, private_key, IDL_BYTES(1), &scalar));
	idl_group_free(&group);
	return keep(&scalar);
}
