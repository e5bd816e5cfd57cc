/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* card-idl.so: asks the libopensc that calls it for its release, and loads the glue for that. */

#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/file.h"
#include "base/library.h"
#include "drivers/common/releases.h"
#include "drivers/glue.h"
#include "drivers/opensc.h"

#define CORE "libopensc-idl.so"
#define MAX_LIBRARIES 8
/*
 * OpenSC refuses a driver of another version than its own, and looks for no emulator in one as old as this.
 */
#define NO_VERSION "0.0.0"
#define CALLER() __builtin_extract_return_addr(__builtin_return_address(0))

/* A program may hold several libopensc. Each glue serves one of them, and keeps it loaded. */
static struct link {
	void *library, *module;
	unsigned int abi;
	const struct idl_glue *glue;
} links[MAX_LIBRARIES];
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

/* A handle of the library with this address in it, or else of the program. */
static void *
open_caller(const void *address)
{
	Dl_info info;
	void *library = dladdr(address, &info) != 0 ? dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD) : NULL;

	return library != NULL ? library : dlopen(NULL, RTLD_LAZY);
}

static void *
open_beside(const char *file, const char *name)
{
	int len = (int)(idl_base_name(file) - file);
	char path[PATH_MAX];

	if (len == 0 || (size_t)snprintf(path, sizeof(path), "%.*s%s", len, file, name) >= sizeof(path))
		return NULL;
	return dlopen(path, RTLD_NOW | RTLD_LOCAL);
}

/* The core comes first, by its path: the search for it would cost every card some fifty system calls. */
static void *
open_glue_beside(const char *file, const char *name)
{
	void *core = open_beside(file, CORE), *module = core != NULL ? open_beside(file, name) : NULL;

	if (core != NULL)
		dlclose(core);
	return module;
}

/* It lies beside the loader, unless that was linked to or copied elsewhere. */
static void *
open_glue(const char *name)
{
	char target[PATH_MAX];
	void *module = NULL;
	Dl_info own;

	if (dladdr(links, &own) != 0 && (module = open_glue_beside(own.dli_fname, name)) == NULL &&
		realpath(own.dli_fname, target) != NULL)
		module = open_glue_beside(target, name);
	return module != NULL ? module : open_glue_beside(IDL_MODULE_DIR "/", name);
}

static void
attach(struct link *link, void *library, const struct idl_release *release)
{
	void *module = open_glue(release->glue);
	const struct idl_glue *glue = module != NULL ? dlsym(module, "idl_glue") : NULL;

	if (glue != NULL && strcmp(glue->version, PACKAGE_VERSION) == 0 && glue->bind(library))
		*link = (struct link){library, module, release->abi, glue};
	else if (module != NULL)
		dlclose(module);
}

/* NULL where the caller is to be declined. */
static const struct idl_glue *
glue_for(const void *caller)
{
	void *library = open_caller(caller);
	const struct idl_release *release = idl_release_of(library);
	const struct idl_glue *glue = NULL;
	struct link *link = links;
	bool kept = false;

	pthread_mutex_lock(&mutex);
	if (release != NULL) {
		while (link < &links[MAX_LIBRARIES - 1] && link->glue != NULL && link->abi != release->abi)
			link++;
		if (link->glue == NULL) {
			attach(link, library, release);
			kept = link->glue != NULL;
		}
		glue = link->library == library ? link->glue : NULL;
	}
	pthread_mutex_unlock(&mutex);
	if (library != NULL && !kept)
		dlclose(library);
	return glue;
}

__attribute__((destructor)) static void
detach(void)
{
	for (size_t i = 0; i < MAX_LIBRARIES && links[i].glue != NULL; i++) {
		dlclose(links[i].module);
		dlclose(links[i].library);
	}
}

const char *
sc_driver_version(void)
{
	void *library = open_caller(CALLER());
	const struct idl_release *release = idl_release_of(library);

	if (library != NULL)
		dlclose(library);
	return release != NULL ? release->version : NO_VERSION;
}

void *
sc_module_init(const char *name)
{
	const struct idl_glue *glue = glue_for(CALLER());
	union {
		struct sc_card_driver *(*function)(void);
		void *object;
	} entry = {glue != NULL ? glue->get_driver : NULL};

	(void)name;
	return entry.object;
}

int
sc_pkcs15_init_func_ex(struct sc_pkcs15_card *p15card, struct sc_aid *aid)
{
	const struct idl_glue *glue = glue_for(CALLER());

	(void)aid;
	return glue != NULL ? glue->emulate(p15card) : SC_ERROR_WRONG_CARD;
}
