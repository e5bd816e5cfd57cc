/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Runs the JPEG 2000 decoder in a process of its own, with limits on memory and time. These still hold for an
 * image whose cost the check of its headers has underestimated.
 */

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/file.h"
#include "tools/render/pictures.h"

#define MAX_SECONDS 20
#define CHUNK 4096

/* The bytes that this process has mapped, or 0 if /proc does not say. */
static rlim_t
address_space(void)
{
	FILE *status = fopen("/proc/self/statm", "re");
	char pages[32] = "";

	if (status != NULL) {
		if (fgets(pages, sizeof(pages), status) == NULL)
			pages[0] = '\0';
		fclose(status);
	}
	return (rlim_t)strtoull(pages, NULL, 10) * (rlim_t)sysconf(_SC_PAGESIZE);
}

/* The hard limit is always set, since a soft one only sends a signal, which may be ignored or blocked. */
static bool
lower_limit(int resource, rlim_t most)
{
	struct rlimit limit;

	if (getrlimit(resource, &limit) != 0)
		return false;
	limit.rlim_cur = limit.rlim_max = IDL_MIN(limit.rlim_cur, most);
	return setrlimit(resource, &limit) == 0;
}

/* Runs in the child, which exits right afterwards and so frees nothing. */
static bool
convert_into(int fd, const struct idl_image *image)
{
	struct idl_buf png = {0};

	/*
	 * The decoder must print nothing. If the program was started without standard error, the pipe may
	 * have that descriptor's number.
	 */
	if (fd != STDERR_FILENO)
		close(STDERR_FILENO);
	if (!lower_limit(RLIMIT_CORE, 0) || !lower_limit(RLIMIT_CPU, MAX_SECONDS) ||
		!lower_limit(RLIMIT_AS, address_space() + IDL_MAX_IMAGE_MEMORY))
		return false;
	if (render_jpeg2000_as_png(image, &png) != IDL_OK)
		return false;
	return idl_write_all(fd, idl_buf_span(&png));
}

int
render_jpeg2000_confined(const struct idl_image *image, struct idl_buf *png)
{
	uint8_t chunk[CHUNK];
	int ends[2], status;
	ssize_t got;
	pid_t child;

	if (pipe(ends) != 0)
		return IDL_ERR_MEMORY;
	/* An ignored SIGCHLD is inherited, and makes the system discard the decoder's exit status. */
	signal(SIGCHLD, SIG_DFL);
	if ((child = fork()) == 0) {
		close(ends[0]);
		_exit(convert_into(ends[1], image) ? EXIT_SUCCESS : EXIT_FAILURE);
	}
	close(ends[1]);
	while ((got = read(ends[0], chunk, sizeof(chunk))) > 0)
		idl_buf_add(png, idl_span(chunk, (size_t)got));
	close(ends[0]);
	idl_wipe(chunk, sizeof(chunk));
	if (child < 0 || waitpid(child, &status, 0) != child)
		return IDL_ERR_MEMORY;
	if (status != 0 || got < 0)
		return IDL_ERR_MALFORMED;
	return idl_buf_status(png);
}
