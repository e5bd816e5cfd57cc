/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Preloaded after ASan, to start it before any other library's constructor. Else it starts inside
 * libp11-kit's call of newlocale(), and the next setlocale() waits forever.
 */

#include <stdlib.h>

__attribute__((constructor)) static void
start_asan(void)
{
	void *volatile memory = malloc(1);

	free(memory);
}
