/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the loader finds in the glue for one ABI, and what OpenSC finds in the loader. */

#ifndef IDL_DRIVERS_GLUE_H
#define IDL_DRIVERS_GLUE_H

#include <stdbool.h>

#define IDL_EXPORT __attribute__((visibility("default")))

struct sc_aid;
struct sc_card_driver;
struct sc_pkcs15_card;

struct idl_glue {
	const char *version; /* of opensc-idl: an upgrade may replace the files under a running program */
	/* Comes first, and once. */
	bool (*bind)(void *library);
	struct sc_card_driver *(*get_driver)(void);
	int (*emulate)(struct sc_pkcs15_card *p15card);
};

IDL_EXPORT extern const struct idl_glue idl_glue;

IDL_EXPORT const char *sc_driver_version(void);
IDL_EXPORT void *sc_module_init(const char *name);
IDL_EXPORT int sc_pkcs15_init_func_ex(struct sc_pkcs15_card *p15card, struct sc_aid *aid);

#endif
