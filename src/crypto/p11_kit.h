/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * p11-kit is loaded only when a terminal key needs it. Linking it would slow the start of every OpenSC
 * program.
 */

#ifndef IDL_CRYPTO_P11_KIT_H
#define IDL_CRYPTO_P11_KIT_H

#include <p11-kit/p11-kit.h>
#include <p11-kit/uri.h>

#include "base/error.h"

/* clang-format off */
#define IDL_P11_KIT_CALLS(X) \
	X(module_finalize) X(module_initialize) X(module_load) X(module_release) X(strerror) \
	X(uri_any_unrecognized) X(uri_free) X(uri_get_attributes) X(uri_get_module_name) \
	X(uri_get_module_path) X(uri_get_pin_source) X(uri_get_pin_value) X(uri_get_slot_id) \
	X(uri_match_token_info) X(uri_message) X(uri_new) X(uri_parse) X(uri_set_attribute)
/* clang-format on */
#define IDL_P11_KIT_MEMBER(name) __typeof__(p11_kit_##name) *(name);

struct idl_p11_kit {
	IDL_P11_KIT_CALLS(IDL_P11_KIT_MEMBER)
};

/* Fills in the functions. The library then stays loaded until the program ends. */
int idl_p11_kit_load(struct idl_p11_kit *kit, struct idl_why *why);

#endif
