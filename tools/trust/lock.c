/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The lock is on a file that only its owner can open, and not on the folder. Any user can open the folder,
 * and could hold a lock on it forever to keep new CRLs out.
 */

#include "tools/trust/lock.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "tools/tool.h"

#define LOCK_FILE ".lock"

static bool
wait_for(int fd, const char *folder)
{
	if (flock(fd, LOCK_EX | LOCK_NB) == 0)
		return true;
	if (errno != EWOULDBLOCK)
		return false;
	tool_warn("waiting for another command that is changing %s", folder);
	return flock(fd, LOCK_EX) == 0;
}

static bool
is_deleted(int fd, const char *path)
{
	struct stat opened, named;

	if (fstat(fd, &opened) != 0)
		return false;
	return lstat(path, &named) != 0 || opened.st_ino != named.st_ino;
}

/*
 * Returns 0 or an errno. The holder of the lock deletes the file before it unlocks it, so a process that has
 * waited may have locked a deleted file. It then starts again.
 */
static int
open_locked(const char *path, const char *folder, int *fd)
{
	for (;;) {
		*fd = open(path, O_RDWR | O_CREAT | O_NOFOLLOW | O_CLOEXEC, S_IRUSR | S_IWUSR);
		if (*fd < 0)
			return errno;
		if (!wait_for(*fd, folder)) {
			int error = errno;

			close(*fd);
			return error;
		}
		if (!is_deleted(*fd, path))
			return 0;
		close(*fd);
	}
}

int
lock_take(struct lock *lock, const char *folder, struct idl_why *why)
{
	struct idl_buf path = {0};
	int error, r;

	idl_buf_printf(&path, "%s/" LOCK_FILE, folder);
	if ((r = idl_buf_status(&path)) != IDL_OK)
		goto out;
	if ((error = open_locked(idl_buf_text(&path), folder, &lock->fd)) == 0)
		idl_buf_move(&lock->path, &path);
	else if (faccessat(AT_FDCWD, folder, W_OK, AT_EACCESS) == 0)
		r = idl_fail(why, IDL_ERR_FILE, "the store cannot be locked: %s: %s", idl_buf_text(&path),
			strerror(error));
out:
	idl_buf_free(&path);
	return r;
}

void
lock_release(struct lock *lock)
{
	if (lock->path.len == 0)
		return;
	unlink(idl_buf_text(&lock->path));
	close(lock->fd);
	idl_buf_free(&lock->path);
}
