/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Returns the random bytes from which idl_group_generate() makes a published private key. */

#ifndef IDL_TESTS_UNIT_SCALARS_H
#define IDL_TESTS_UNIT_SCALARS_H

#include "crypto/domain.h"

struct idl_span scalar_for(const struct idl_domain *domain, struct idl_span private_key);

#endif
