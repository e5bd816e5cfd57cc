/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What a caller is told while a licence is being read. */

#ifndef IDL_LICENCE_OBSERVER_H
#define IDL_LICENCE_OBSERVER_H

#include <stddef.h>

struct idl_dossier;

struct idl_observer {
	/* Each may be NULL. A message holds no secret and no personal data. */
	void (*log)(void *arg, const char *message);
	void (*progress)(void *arg, const char *file, size_t done, size_t total);
	/* Called once DG1 matches its hash in EF.SOD. Nothing else is proven by then. */
	void (*holder)(void *arg, const struct idl_dossier *dossier);
	void *arg;
};

#endif
