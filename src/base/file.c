/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/file.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/limits.h"

#define MAX_SUBFOLDER_DEPTH 4

struct walk {
	idl_file_visitor *visit;
	void *arg;
	struct idl_list *skipped;
	struct idl_why *why;
};

static int
fail_errno(struct idl_why *why, const char *path)
{
	return idl_fail(
		why, errno == ENOENT ? IDL_ERR_NOT_FOUND : IDL_ERR_FILE, "%s: %s", path, strerror(errno));
}

static int
read_all(int fd, size_t size, struct idl_buf *out)
{
	ssize_t got = 0;
	size_t len = 0;

	idl_buf_free(out);
	if (idl_buf_extend(out, size) == NULL)
		return IDL_ERR_MEMORY;
	while (len < size) {
		if ((got = read(fd, out->data + len, size - len)) <= 0)
			break;
		len += (size_t)got;
	}
	idl_buf_truncate(out, len);
	return got < 0 ? IDL_ERR_FILE : IDL_OK;
}

int
idl_file_read(const char *path, size_t limit, struct idl_buf *out, struct idl_why *why)
{
	/* Without O_NONBLOCK, opening a FIFO would wait for a writer. */
	int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK), r;
	struct stat st;

	if (fd < 0)
		return fail_errno(why, path);
	if (fstat(fd, &st) != 0 || !S_ISREG(st.st_mode))
		r = idl_fail(why, IDL_ERR_FILE, "%s: not a regular file", path);
	else if ((uintmax_t)st.st_size > limit)
		r = idl_fail(why, IDL_ERR_FILE, "%s: larger than the limit of %zu bytes", path, limit);
	else if ((r = read_all(fd, (size_t)st.st_size, out)) == IDL_ERR_FILE)
		r = fail_errno(why, path);
	close(fd);
	return r;
}

int
idl_file_read_in(const char *folder, const char *name, size_t limit, struct idl_buf *out, struct idl_why *why)
{
	struct idl_buf path = {0};
	int r;

	idl_buf_printf(&path, "%s/%s", folder, name);
	if ((r = idl_buf_status(&path)) == IDL_OK)
		r = idl_file_read(idl_buf_text(&path), limit, out, why);
	idl_buf_free(&path);
	return r;
}

bool
idl_write_all(int fd, struct idl_span bytes)
{
	while (bytes.len > 0) {
		ssize_t written = write(fd, bytes.data, bytes.len);

		if (written <= 0)
			return false;
		idl_skip(&bytes, (size_t)written);
	}
	return true;
}

static bool
write_and_close(int fd, struct idl_span content)
{
	bool ok = idl_write_all(fd, content) && fsync(fd) == 0;

	return close(fd) == 0 && ok;
}

int
idl_file_create_in(const char *folder, const char *name, struct idl_span content, struct idl_why *why)
{
	struct idl_buf path = {0};
	int fd, r;

	idl_buf_printf(&path, "%s/%s", folder, name);
	if ((r = idl_buf_status(&path)) == IDL_OK) {
		fd = open(idl_buf_text(&path), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, S_IRUSR | S_IWUSR);
		if (fd < 0 || !write_and_close(fd, content))
			r = fail_errno(why, idl_buf_text(&path));
	}
	idl_buf_free(&path);
	return r;
}

static int
replace(const char *path, struct idl_span content, mode_t mode, bool inherit, struct idl_why *why)
{
	char *resolved = realpath(path, NULL); /* so that a symbolic link is followed, and not replaced */
	const char *target = resolved != NULL ? resolved : path;
	/* These values stay if there is no file yet. An owner of -1 makes fchown() change nothing. */
	struct stat st = {.st_mode = mode, .st_uid = (uid_t)-1, .st_gid = (gid_t)-1};
	struct idl_buf temporary = {0};
	bool rights_ok = true;
	int fd, r;

	/* The name of the temporary file starts with a dot, so that idl_file_walk() does not read it. */
	idl_buf_printf(&temporary, "%.*s.%s.XXXXXX", (int)(idl_base_name(target) - target), target,
		idl_base_name(target));
	if ((r = idl_buf_status(&temporary)) != IDL_OK)
		goto out;
	if (stat(target, &st) == 0 && !S_ISREG(st.st_mode)) {
		r = idl_fail(why, IDL_ERR_FILE, "%s: not a regular file", path);
		goto out;
	}
	if ((fd = mkostemp((char *)temporary.data, O_CLOEXEC)) < 0) {
		r = fail_errno(why, path);
		goto out;
	}
	if (inherit)
		rights_ok = fchown(fd, st.st_uid, st.st_gid) == 0 && fchmod(fd, st.st_mode & 07777) == 0;
	if (!write_and_close(fd, content) || !rights_ok || rename(idl_buf_text(&temporary), target) != 0) {
		r = fail_errno(why, path);
		unlink(idl_buf_text(&temporary));
	}
out:
	idl_buf_free(&temporary);
	free(resolved);
	return r;
}

int
idl_file_replace(const char *path, struct idl_span content, mode_t mode, struct idl_why *why)
{
	return replace(path, content, mode, true, why);
}

int
idl_file_replace_privately(const char *path, struct idl_span content, struct idl_why *why)
{
	return replace(path, content, S_IRUSR | S_IWUSR, false, why);
}

static int
is_visible(const struct dirent *entry)
{
	return entry->d_name[0] != '.';
}

static int
visit_file(const struct walk *walk, const char *path, bool in_folder)
{
	struct idl_buf content = {0};
	int r;

	if ((r = idl_file_read(path, IDL_MAX_HOST_FILE, &content, walk->why)) == IDL_OK)
		r = walk->visit(walk->arg, path, idl_buf_span(&content), walk->why);
	idl_buf_free(&content);
	if (!in_folder || r == IDL_OK || r == IDL_ERR_MEMORY || r == IDL_ERR_LIMIT)
		return r;
	return idl_list_add(walk->skipped, idl_span_text(idl_explain(walk->why, r)));
}

/* NOLINTBEGIN(misc-no-recursion): depth is bounded */
static int
walk_path(const struct walk *walk, const char *path, int depth)
{
	struct idl_buf buf = {0};
	struct dirent **entries;
	int count = -1, r = IDL_OK;

	if (depth <= MAX_SUBFOLDER_DEPTH)
		count = scandir(path, &entries, is_visible, alphasort);
	/*
	 * A folder that is too deep or unreadable also goes this way, and is then reported like a bad file.
	 */
	if (count < 0)
		return visit_file(walk, path, depth > 0);
	for (int i = 0; i < count; i++) {
		idl_buf_printf(&buf, "%s/%s", path, entries[i]->d_name);
		if (r == IDL_OK && (r = idl_buf_status(&buf)) == IDL_OK)
			r = walk_path(walk, idl_buf_text(&buf), depth + 1);
		idl_buf_free(&buf);
		free(entries[i]);
	}
	free(entries);
	return r;
}
/* NOLINTEND(misc-no-recursion) */

int
idl_file_walk(
	const char *path, idl_file_visitor *visit, void *arg, struct idl_list *skipped, struct idl_why *why)
{
	return walk_path(&(struct walk){visit, arg, skipped, why}, path, 0);
}
