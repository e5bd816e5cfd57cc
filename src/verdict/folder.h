/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* A licence saved as a folder of files (docs/json.md, "Saved folders"). */

#ifndef IDL_VERDICT_FOLDER_H
#define IDL_VERDICT_FOLDER_H

#include "lds/input.h"
#include "verdict/dossier.h"

/* Whether a licence could be saved there: the path is free, an empty folder, or a link to one. */
int idl_folder_check_free(const char *path, struct idl_why *why);
/* Writes either all files or none. Only their owner can read them. */
int idl_folder_save(const struct idl_dossier *dossier, const char *path, struct idl_why *why);
/* Fills a new dossier, and makes the checks that need no trusted root. */
int idl_folder_load(
	const char *path, const struct idl_input *input, struct idl_dossier *dossier, struct idl_why *why);

struct idl_file_name {
	char text[32];
};

struct idl_file_name idl_folder_file_name(enum idl_file file);

#endif
