/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * A reader driver for pcscd. It is linked to vpcd, and replaces only the function that reports a card's
 * presence. A file in the folder IDL_FAULTS selects the fault. pcscd.py compiles it.
 */

#include <dlfcn.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define IFD_ICC_PRESENT 615
#define IFD_COMMUNICATION_ERROR 612
#define PAUSE_US 10000

long IFDHICCPresence(unsigned long lun);

static void
locate_fault(const char *name, char path[PATH_MAX])
{
	snprintf(path, PATH_MAX, "%s/%s", getenv("IDL_FAULTS"), name);
}

long
IFDHICCPresence(unsigned long lun)
{
	void *symbol = dlsym(RTLD_NEXT, "IFDHICCPresence");
	char unplugged[PATH_MAX], blind[PATH_MAX];
	long (*presence)(unsigned long);
	long answer;

	memcpy(&presence, &symbol, sizeof(presence));
	locate_fault("unplugged", unplugged);
	locate_fault("blind", blind);
	if (access(unplugged, F_OK) == 0)
		return IFD_COMMUNICATION_ERROR;
	if ((answer = presence(lun)) == IFD_ICC_PRESENT || lun != 0 || access(blind, F_OK) != 0)
		return answer;
	while (presence(lun) != IFD_ICC_PRESENT)
		usleep(PAUSE_US);
	unlink(blind); /* The swap is missed only once, and the test learns that it is complete. */
	return IFD_ICC_PRESENT;
}
