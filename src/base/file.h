/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Files on the host. */

#ifndef IDL_BASE_FILE_H
#define IDL_BASE_FILE_H

#include <string.h>
#include <sys/types.h>

#include "base/list.h"

/* What follows the last slash. POSIX's basename() may change its argument, and musl has no other. */
static inline const char *
idl_base_name(const char *path)
{
	const char *slash = strrchr(path, '/');

	return slash != NULL ? slash + 1 : path;
}

/* Reads a regular file of at most limit bytes; IDL_ERR_NOT_FOUND if there is none. */
int idl_file_read(const char *path, size_t limit, struct idl_buf *out, struct idl_why *why);
int idl_file_read_in(
	const char *folder, const char *name, size_t limit, struct idl_buf *out, struct idl_why *why);

/* Creates a file for the owner alone, and fails if it exists. */
int idl_file_create_in(const char *folder, const char *name, struct idl_span content, struct idl_why *why);

/* Writes a file all at once. An existing file keeps its owner and mode; a new one gets this mode. */
int idl_file_replace(const char *path, struct idl_span content, mode_t mode, struct idl_why *why);
/* The same, but for this user alone, whatever was there. */
int idl_file_replace_privately(const char *path, struct idl_span content, struct idl_why *why);

typedef int idl_file_visitor(void *arg, const char *path, struct idl_span content, struct idl_why *why);

/*
 * Visits a file, or in the order of their names the files in a folder and its subfolders. In a
 * folder, a file that cannot be used is noted in skipped and is no error.
 */
int idl_file_walk(
	const char *path, idl_file_visitor *visit, void *arg, struct idl_list *skipped, struct idl_why *why);

#endif
