/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads one file from the chip, and can go on where a broken session left off. */

#ifndef IDL_LICENCE_TRANSFER_H
#define IDL_LICENCE_TRANSFER_H

#include "lds/files.h"
#include "licence/quirks.h"

struct idl_transfer {
	struct idl_file_info file;
	struct idl_read read;
	struct idl_buf bytes;
	size_t requests;
	bool in_the_clear; /* some of the bytes came without a MAC */
	bool refused;      /* the chip gave no more, and said so under a MAC */
};

struct idl_dossier;

struct idl_observer {
	/* Each may be NULL. A message holds no secret and no personal data. */
	void (*log)(void *arg, const char *message);
	void (*progress)(void *arg, const char *file, size_t done, size_t total);
	/* DG1 matches EF.SOD; nothing else is proven yet. */
	void (*holder)(void *arg, const struct idl_dossier *dossier);
	void *arg;
};

void idl_transfer_init(struct idl_transfer *transfer, const struct idl_file_info *file, bool in_master);
/* After a fault, call it again in a new session. */
int idl_transfer_run(struct idl_transfer *transfer, struct idl_channel *channel, struct idl_quirks *quirks,
	const struct idl_observer *observer);
void idl_transfer_free(struct idl_transfer *transfer);

#endif
