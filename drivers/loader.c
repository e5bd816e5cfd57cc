/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * card-idl.so, the module that OpenSC loads. It asks the calling libopensc for its release, and loads the
 * glue for that release once a card may be a licence.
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

#define MAX_LIBRARIES 8
/*
 * The version that is reported to an unknown release. OpenSC refuses a driver whose version differs from its
 * own, and does not look for sc_pkcs15_init_func_ex() in a module that is this old.
 */
#define NO_VERSION "0.0.0"
#define CALLER() __builtin_extract_return_addr(__builtin_return_address(0))

/*
 * A program may have loaded several copies of libopensc. A link joins one of them to its glue, and holds a
 * handle that keeps the library loaded.
 */
static struct link {
	struct sc_card_driver driver; /* must be first: card->driver is cast to the link */
	void *library, *module;
	const struct idl_release *release;
	struct idl_probe_functions opensc;
	const struct idl_glue *glue; /* NULL until it is needed */
} links[MAX_LIBRARIES];
static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;

/* Returns a handle of the library that contains this address, or else a handle of the program. */
static void *
open_caller(const void *address)
{
	void *library = NULL;
	Dl_info info;

	if (dladdr(address, &info) != 0)
		library = dlopen(info.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
	if (library == NULL)
		library = dlopen(NULL, RTLD_LAZY);
	return library;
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

/*
 * The glue is in the loader's folder. If the loader was opened through a symbolic link or was copied, the
 * link's target and the installation folder are tried next.
 */
static void *
open_glue(const char *name)
{
	char target[PATH_MAX];
	void *module = NULL;
	Dl_info loader;

	if (dladdr(links, &loader) != 0) {
		module = open_beside(loader.dli_fname, name);
		if (module == NULL && realpath(loader.dli_fname, target) != NULL)
			module = open_beside(target, name);
	}
	if (module == NULL)
		module = open_beside(IDL_MODULE_DIR "/", name);
	return module;
}

static void
load_glue(struct link *link)
{
	void *module = open_glue(link->release->glue);
	const struct idl_glue *glue;

	if (module == NULL)
		return;
	glue = dlsym(module, "idl_glue");
	if (glue == NULL || strcmp(glue->interface, IDL_GLUE_INTERFACE) != 0 || !glue->bind(link->library)) {
		dlclose(module);
		return;
	}
	link->module = module;
	link->glue = glue;
}

/* Loads the glue at its first use. Returns NULL if that fails. */
static const struct idl_glue *
glue_of(struct link *link)
{
	const struct idl_glue *glue;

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

/* Returns the link for this release's ABI, or else a free one, or else NULL. */
static struct link *
find_link(const struct idl_release *release)
{
	for (size_t i = 0; i < MAX_LIBRARIES; i++)
		if (links[i].library == NULL || links[i].release->abi == release->abi)
			return &links[i];
	return NULL;
}

/* On success, the link owns the handle of the library. */
static bool
fill_link(struct link *link, void *library, const struct idl_release *release)
{
	if (!idl_probe_bind(library, &link->opensc))
		return false;
	link->driver.name = "Chip driving licence (ISO/IEC 18013-3, EU)";
	link->driver.short_name = IDL_DRIVER_NAME;
	link->driver.ops = &operations;
	link->library = library;
	link->release = release;
	return true;
}

/* Returns NULL if the calling library is an unknown release, or if another copy has taken its glue. */
static struct link *
link_for(const void *caller)
{
	void *library = open_caller(caller);
	const struct idl_release *release = idl_release_of(library);
	struct link *link = NULL;
	bool handle_kept = false;

	pthread_mutex_lock(&mutex);
	if (release != NULL)
		link = find_link(release);
	if (link != NULL && link->library == NULL)
		handle_kept = fill_link(link, library, release);
	if (link != NULL && link->library != library)
		link = NULL;
	pthread_mutex_unlock(&mutex);
	if (library != NULL && !handle_kept)
		dlclose(library);
	return link;
}

static int
match_by_glue(struct link *link, struct sc_card *card, const struct idl_probe *probe)
{
	const struct idl_glue *glue = glue_of(link);

	return glue != NULL ? glue->match_card(card, probe) : 0;
}

/*
 * The card stays locked until the glue has decided, so that no other program can make the probe's answers
 * stale.
 */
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
	/* The probe applies only if neither disable_in nor enable_in is set. */
	if (idl_program_is_excluded(&(struct idl_programs){0}))
		return 0;
	if (link->opensc.lock(card) != SC_SUCCESS)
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

	if (link == NULL)
		return NULL;
	if (name == NULL && glue_of(link) == NULL)
		return NULL;
	return entry.object;
}

int
sc_pkcs15_init_func_ex(struct sc_pkcs15_card *p15card, struct sc_aid *aid)
{
	struct link *link = link_for(CALLER());
	const struct idl_glue *glue;

	(void)aid;
	if (link == NULL)
		return SC_ERROR_WRONG_CARD;
	/* OpenSC offers the emulator every card that its own emulators have declined. */
	if (strcmp(p15card->card->driver->short_name, IDL_DRIVER_NAME) != 0)
		return SC_ERROR_WRONG_CARD;
	if ((glue = glue_of(link)) == NULL)
		return SC_ERROR_WRONG_CARD;
	return glue->emulate(p15card);
}
