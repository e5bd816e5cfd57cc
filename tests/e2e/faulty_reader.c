/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * A reader driver for pcscd that is vpcd, which it is linked to, except for what it says of a card's
 * presence. A file in the folder IDL_FAULTS sets the fault. pcscd.py compiles it.
 */

#include <dlfcn.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define IFD_ICC_PRESENT 615
#define IFD_COMMUNICATION_ERROR 612
#define PAUSE_US 10000

long IFDHICCPresence(unsigned long lun);

static bool
has_fault(const char *name)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/%s", getenv("IDL_FAULTS"), name);
	return access(path, F_OK) == 0;
}

long
IFDHICCPresence(unsigned long lun)
{
	void *symbol = dlsym(RTLD_NEXT, "IFDHICCPresence");
	long (*presence)(unsigned long);
	long answer;

	memcpy(&presence, &symbol, sizeof(presence));
	if (has_fault("unplugged"))
		return IFD_COMMUNICATION_ERROR;
	while ((answer = presence(lun)) != IFD_ICC_PRESENT && lun == 0 && has_fault("blind"))
		usleep(PAUSE_US);
	return answer;
}
