/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * card-idl.so: asks the libopensc that calls it for its release, and loads the glue for that once a card may
 * be a licence.
 */

#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

#include "base/file.h"
#include "base/library.h"
#include "drivers/common/config.h"
#include "drivers/common/releases.h"
#include "drivers/glue.h"
#include "drivers/probe.h"
#include "drivers/program.h"

#define CORE "libopensc-idl.so"
#define MAX_LIBRARIES 8
/*
 * OpenSC refuses a driver of another version than its own, and looks for no emulator in one as old as this.
 */
#define NO_VERSION "0.0.0"
#define CALLER() __builtin_extract_return_addr(__builtin_return_address(0))

/* A program may hold several libopensc. Each glue serves one of them, and keeps it loaded. */
static struct link {
	struct sc_card_driver driver; /* first, since a card points to it */
	void *library, *module;
	const struct idl_release *release;
	struct idl_probe_functions opensc;
	const struct idl_glue *glue; /* NULL until it is needed */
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
load_glue(struct link *link)
{
	void *module = open_glue(link->release->glue);
	const struct idl_glue *glue = module != NULL ? dlsym(module, "idl_glue") : NULL;

	if (glue != NULL && strcmp(glue->interface, IDL_GLUE_INTERFACE) == 0 && glue->bind(link->library)) {
		link->module = module;
		link->glue = glue;
	} else if (module != NULL) {
		dlclose(module);
	}
}

/* NULL if it cannot be loaded. The link may be NULL. */
static const struct idl_glue *
glue_of(struct link *link)
{
	const struct idl_glue *glue;

	if (link == NULL)
		return NULL;
	pthread_mutex_lock(&mutex);
	if (link->glue == NULL)
		load_glue(link);
	glue = link->glue;
	pthread_mutex_unlock(&mutex);
	return glue;
}

static int match_card(struct sc_card *card);

static int
init(struct sc_card *card)
{
	const struct idl_glue *glue = glue_of((struct link *)card->driver);

	return glue != NULL ? glue->init(card) : SC_ERROR_INVALID_CARD;
}

static struct sc_card_operations operations = {.match_card = match_card, .init = init};

/* The link for this release's structures, or else a free one, or else the last. */
static struct link *
find_link(const struct idl_release *release)
{
	struct link *link = links;

	while (link < &links[MAX_LIBRARIES - 1] && link->library != NULL &&
		link->release->abi != release->abi)
		link++;
	return link;
}

/* NULL where the caller is to be declined. */
static struct link *
link_for(const void *caller)
{
	void *library = open_caller(caller);
	const struct idl_release *release = idl_release_of(library);
	struct link *link = NULL;
	bool kept = false;

	pthread_mutex_lock(&mutex);
	if (release != NULL) {
		link = find_link(release);
		if (link->library == NULL && idl_probe_bind(library, &link->opensc)) {
			link->driver =
				(struct sc_card_driver){.name = "Chip driving licence (ISO/IEC 18013-3, EU)",
					.short_name = IDL_DRIVER_NAME,
					.ops = &operations};
			link->library = library;
			link->release = release;
			kept = true;
		}
		if (link->library != library)
			link = NULL;
	}
	pthread_mutex_unlock(&mutex);
	if (library != NULL && !kept)
		dlclose(library);
	return link;
}

static int
match_by_glue(struct link *link, struct sc_card *card, const struct idl_probe *probe)
{
	const struct idl_glue *glue = glue_of(link);

	return glue != NULL ? glue->match_card(card, probe) : 0;
}

/* The lock is held until the glue has decided, so that the probe's answers are still true of the card. */
static int
match_card(struct sc_card *card)
{
	struct link *link = link_for(CALLER());
	struct idl_probe probe = {0};
	int matched = 0;

	if (link == NULL)
		return 0;
	if (!idl_probe_applies(card->ctx))
		return match_by_glue(link, card, &probe);
	if (idl_program_is_excluded(&(struct idl_programs){0}) || link->opensc.lock(card) != SC_SUCCESS)
		return 0;
	if (!idl_probe_rules_out(&link->opensc, card, &probe))
		matched = match_by_glue(link, card, &probe);
	link->opensc.unlock(card);
	return matched;
}

static struct sc_card_driver *
get_driver(void)
{
	struct link *link = link_for(CALLER());

	return link != NULL ? &link->driver : NULL;
}

__attribute__((destructor)) static void
detach(void)
{
	for (size_t i = 0; i < MAX_LIBRARIES && links[i].library != NULL; i++) {
		if (links[i].module != NULL)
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
	struct link *link = link_for(CALLER());
	union {
		struct sc_card_driver *(*function)(void);
		void *object;
	} entry = {get_driver};

	if (link == NULL || (name == NULL && glue_of(link) == NULL))
		return NULL;
	return entry.object;
}

int
sc_pkcs15_init_func_ex(struct sc_pkcs15_card *p15card, struct sc_aid *aid)
{
	const struct idl_glue *glue = glue_of(link_for(CALLER()));

	(void)aid;
	return glue != NULL ? glue->emulate(p15card) : SC_ERROR_WRONG_CARD;
}
