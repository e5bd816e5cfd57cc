/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What the loader finds in the glue for one ABI, and what OpenSC finds in the loader. */

#ifndef IDL_DRIVERS_GLUE_H
#define IDL_DRIVERS_GLUE_H

#include <stdbool.h>

#define IDL_EXPORT __attribute__((visibility("default")))

/*
 * An upgrade may replace the files under a running program, whose old loader then finds new glue. Increase
 * this number when struct idl_glue or struct idl_probe changes.
 */
#define IDL_GLUE_INTERFACE "glue interface 1"

struct idl_probe;
struct sc_aid;
struct sc_card;
struct sc_pkcs15_card;

struct idl_glue {
	const char *interface;
	/* The loader calls this once, before any of the others. */
	bool (*bind)(void *library);
	int (*match_card)(struct sc_card *card, const struct idl_probe *probe);
	/* Besides initializing the card, this installs the glue's other operations in it. */
	int (*init)(struct sc_card *card);
	int (*emulate)(struct sc_pkcs15_card *p15card);
};

IDL_EXPORT extern const struct idl_glue idl_glue;

IDL_EXPORT const char *sc_driver_version(void);
/* With a NULL name this loads the glue at once, so that idl-tool doctor can check that it loads. */
IDL_EXPORT void *sc_module_init(const char *name);
IDL_EXPORT int sc_pkcs15_init_func_ex(struct sc_pkcs15_card *p15card, struct sc_aid *aid);

#endif
