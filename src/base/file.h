/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Files on the host. */

#ifndef IDL_BASE_FILE_H
#define IDL_BASE_FILE_H

#include <string.h>
#include <sys/types.h>

#include "base/list.h"

/*
 * Returns what follows the last slash. POSIX's basename() may change its argument, and musl lacks the GNU
 * version.
 */
static inline const char *
idl_base_name(const char *path)
{
	const char *slash = strrchr(path, '/');

	return slash != NULL ? slash + 1 : path;
}

/* Reads a regular file of at most limit bytes. Returns IDL_ERR_NOT_FOUND if it does not exist. */
int idl_file_read(const char *path, size_t limit, struct idl_buf *out, struct idl_why *why);
int idl_file_read_in(
	const char *folder, const char *name, size_t limit, struct idl_buf *out, struct idl_why *why);

/* Goes on after a partial write. Returns false if a write fails. */
bool idl_write_all(int fd, struct idl_span bytes);

/* Creates a file that only its owner can read and write. Fails if the file exists. */
int idl_file_create_in(const char *folder, const char *name, struct idl_span content, struct idl_why *why);

/* Writes a file atomically. An existing file keeps its owner and mode; a new one gets the given mode. */
int idl_file_replace(const char *path, struct idl_span content, mode_t mode, struct idl_why *why);
/* Writes a file atomically. It then belongs to this user and has mode 0600, even if it existed before. */
int idl_file_replace_privately(const char *path, struct idl_span content, struct idl_why *why);

typedef int idl_file_visitor(void *arg, const char *path, struct idl_span content, struct idl_why *why);

/*
 * Calls visit for a file, or for each file in a folder and its subfolders, in the order of their names.
 * Within a folder, a file that cannot be used is no error: the reason is appended to skipped.
 */
int idl_file_walk(
	const char *path, idl_file_visitor *visit, void *arg, struct idl_list *skipped, struct idl_why *why);

#endif
