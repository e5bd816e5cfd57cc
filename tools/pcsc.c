/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/pcsc.h"

#include <dlfcn.h>
#include <string.h>
#include <winscard.h>

#include "base/library.h"

#define LIBRARY "libpcsclite.so.1"
#define NAMES_LEN 4096

struct pcsc {
	__typeof__(SCardEstablishContext) *establish;
	__typeof__(SCardReleaseContext) *release;
	__typeof__(SCardListReaders) *list;
	__typeof__(SCardConnect) *connect;
	__typeof__(SCardDisconnect) *disconnect;
};

const char *
pcsc_provider(const struct tool_config *config)
{
	const scconf_block *block = tool_config_block(config, TOOL_NAME, "reader_driver", "pcsc");

	return block != NULL ? scconf_get_str(block, "provider_library", NULL) : NULL;
}

static LONG
try_readers(const struct pcsc *pcsc, SCARDCONTEXT context)
{
	char names[NAMES_LEN] = "";
	DWORD len = sizeof(names) - 2, protocol;
	LONG result = pcsc->list(context, NULL, names, &len);
	SCARDHANDLE card;

	for (const char *name = names; *name != '\0' && result != SCARD_W_SECURITY_VIOLATION;
		name += strlen(name) + 1)
		if ((result = pcsc->connect(context, name, SCARD_SHARE_DIRECT, 0, &card, &protocol)) ==
			SCARD_S_SUCCESS)
			pcsc->disconnect(card, SCARD_LEAVE_CARD);
	return result;
}

bool
pcsc_refuses(const struct tool_config *config)
{
	const char *provider = pcsc_provider(config);
	void *library = dlopen(provider != NULL ? provider : LIBRARY, RTLD_NOW);
	LONG result = SCARD_E_NO_SERVICE;
	SCARDCONTEXT context;
	struct pcsc pcsc;

	if (idl_resolve(library, "SCardEstablishContext", &pcsc.establish) &&
		idl_resolve(library, "SCardReleaseContext", &pcsc.release) &&
		idl_resolve(library, "SCardListReaders", &pcsc.list) &&
		idl_resolve(library, "SCardConnect", &pcsc.connect) &&
		idl_resolve(library, "SCardDisconnect", &pcsc.disconnect) &&
		(result = pcsc.establish(SCARD_SCOPE_SYSTEM, NULL, NULL, &context)) == SCARD_S_SUCCESS) {
		result = try_readers(&pcsc, context);
		pcsc.release(context);
	}
	if (library != NULL)
		dlclose(library);
	return result == SCARD_W_SECURITY_VIOLATION;
}
