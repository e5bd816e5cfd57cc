/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A published private key as the randomness that makes our generator draw it. */

#ifndef IDL_TESTS_UNIT_SCALARS_H
#define IDL_TESTS_UNIT_SCALARS_H

#include "crypto/domain.h"

struct idl_span scalar_for(const struct idl_domain *domain, struct idl_span private_key);

#endif
