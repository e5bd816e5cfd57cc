/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool doctor */

#include <dlfcn.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "base/text.h"
#include "pki/trust.h"
#include "protocols/cv_chain.h"
#include "tools/card.h"

#define PCSCD_SOCKET "/run/pcscd/pcscd.comm"
#define RUN_SETUP "run '" TOOL_NAME " setup' as one who may write the file"
#define REBUILD "install the opensc-idl package for this OpenSC, or build it again"

enum finding {
	FINE,
	ADVICE,
	FAULT,
};

struct doctor {
	const struct tool_options *options;
	struct idl_config config;
	struct idl_crypto crypto;
	bool own_provider; /* opensc.conf names a PC/SC library, so pcscd may play no part */
	unsigned int faults;
};

/* The mend is NULL for what is fine. */
IDL_PRINTF(5, 6)
static void
say(struct doctor *doctor, enum finding finding, const char *topic, const char *mend, const char *format, ...)
{
	struct idl_buf printable = {0};
	va_list args;

	va_start(args, format);
	idl_add_message(&printable, format, args);
	va_end(args);
	printf("%-7s %-14s %s\n",
		finding == FINE             ? "ok"
			: finding == ADVICE ? "advice"
					    : "FAULT",
		topic, idl_buf_text(&printable));
	if (mend != NULL)
		printf("%22s -> %s\n", "", mend);
	doctor->faults += finding == FAULT;
	idl_buf_free(&printable);
}

static void
check_module(struct doctor *doctor, const char *topic, const scconf_block *block)
{
	const char *path = block != NULL ? scconf_get_str(block, "module", NULL) : NULL;
	void *module = path != NULL ? dlopen(path, RTLD_NOW) : NULL;
	union {
		void *object;
		const char *(*function)(void);
	} version = {module != NULL ? dlsym(module, "sc_driver_version") : NULL};

	if (path == NULL)
		say(doctor, FAULT, topic, RUN_SETUP, "%s names no module for it",
			tool_config_path(doctor->options));
	else if (version.object == NULL)
		say(doctor, FAULT, topic, "correct the path, or " REBUILD, "%s",
			module == NULL ? dlerror() : "the module is no OpenSC driver");
	else if (strcmp(version.function(), sc_get_version()) != 0)
		say(doctor, FAULT, topic, REBUILD, "%s is for OpenSC %s, not %s", path, version.function(),
			sc_get_version());
	else
		say(doctor, FINE, topic, NULL, "%s", path);
	if (module != NULL)
		dlclose(module);
}

static void
check_driver_list(struct doctor *doctor, const scconf_block *app)
{
	const scconf_list *list = app != NULL ? scconf_find_list(app, "card_drivers") : NULL;
	bool after_internal = false;

	for (; list != NULL && strcmp(list->data, IDL_DRIVER_NAME) != 0; list = list->next)
		after_internal |= strcmp(list->data, "internal") == 0;
	if (list == NULL)
		say(doctor, FAULT, "Driver list", RUN_SETUP, "card_drivers does not have " IDL_DRIVER_NAME);
	else if (after_internal)
		say(doctor, FAULT, "Driver list", "move " IDL_DRIVER_NAME " to the front of card_drivers",
			"OpenSC's own drivers come first, and some take licences for theirs");
	else
		say(doctor, FINE, "Driver list", NULL, IDL_DRIVER_NAME " comes before OpenSC's own drivers");
}

static void
check_configuration(struct doctor *doctor)
{
	const char *path = tool_config_path(doctor->options);
	const scconf_block *pcsc;
	scconf_context *parsed = NULL;
	struct idl_buf text = {0};
	struct idl_why why = {0};
	int r;

	if ((r = tool_config_text(path, &text, &why)) != IDL_OK ||
		(r = idl_config_parse(path, idl_buf_text(&text), &parsed, &why)) != IDL_OK) {
		say(doctor, FAULT, "Configuration", r == IDL_ERR_NOT_FOUND ? RUN_SETUP : "correct the file",
			"%s", idl_explain(&why, r));
	} else {
		say(doctor, FINE, "Configuration", NULL, "%s", path);
		check_driver_list(doctor, idl_config_block(parsed, parsed->root, "app", "default"));
		check_module(doctor, "Driver", tool_config_block(parsed, "card_driver", IDL_DRIVER_NAME));
		check_module(doctor, "Emulator",
			idl_config_block(parsed, tool_config_block(parsed, "framework", "pkcs15"), "emulate",
				IDL_DRIVER_NAME));
		pcsc = tool_config_block(parsed, "reader_driver", "pcsc");
		doctor->own_provider = pcsc != NULL && scconf_get_str(pcsc, "provider_library", NULL) != NULL;
	}
	scconf_free(parsed);
	idl_buf_free(&text);
}

static void
check_settings(struct doctor *doctor)
{
	struct idl_why why = {0};
	int r = tool_configure(doctor->options, &doctor->config, &why);

	if (r != IDL_OK)
		say(doctor, FAULT, "Settings", "correct it; " TOOL_NAME "(1) lists the settings", "%s",
			idl_explain(&why, r));
	else if (doctor->config.profiles.count == 0)
		say(doctor, FAULT, "Profiles", "install opensc-idl again",
			"there are none in " IDL_PROFILE_DIR);
	else
		say(doctor, FINE, "Profiles", NULL, "%zu issuer profiles", doctor->config.profiles.count);
	for (size_t i = 0; i < doctor->config.unknown.count; i++)
		say(doctor, FAULT, "Settings", "correct or delete it; " TOOL_NAME "(1) lists the settings",
			"there is no setting '%s'", idl_buf_text(&doctor->config.unknown.items[i]));
}

static bool
pcscd_answers(void)
{
	struct sockaddr_un address = {.sun_family = AF_UNIX, .sun_path = PCSCD_SOCKET};
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0);
	bool answers = fd >= 0 && connect(fd, (const struct sockaddr *)&address, sizeof(address)) == 0;

	if (fd >= 0)
		close(fd);
	return answers;
}

static void
check_readers(struct doctor *doctor)
{
	struct sc_context *ctx = NULL;
	struct idl_why why = {0};
	unsigned int count;
	int r;

	if ((r = tool_open_context(&ctx, &why)) != IDL_OK) {
		say(doctor, FAULT, "Readers",
			r == IDL_ERR_FILE ? REBUILD : "install pcscd, or correct provider_library", "%s",
			idl_explain(&why, r));
		return;
	}
	count = sc_ctx_get_reader_count(ctx);
	if (doctor->own_provider)
		say(doctor, FINE, "pcscd", NULL, "not checked, since provider_library is set");
	else if (count > 0 || pcscd_answers())
		say(doctor, FINE, "pcscd", NULL, "it answers");
	else
		say(doctor, FAULT, "pcscd", "install pcscd, and run 'systemctl enable --now pcscd.socket'",
			"it does not answer at " PCSCD_SOCKET);
	if (count == 0)
		say(doctor, FAULT, "Readers",
			"plug in a contactless reader, and install its driver (most need libccid)",
			"there is none");
	for (unsigned int i = 0; i < count; i++) {
		const struct sc_reader *reader = sc_ctx_get_reader(ctx, i);

		if (reader->max_recv_size != 0 && reader->max_recv_size <= IDL_SHORT_LE)
			say(doctor, ADVICE, "Reader",
				"if it can do more, set max_send_size and max_recv_size in 'reader_driver pcsc'",
				"%u: %s: short APDUs only, which works but is slower", i, reader->name);
		else
			say(doctor, FINE, "Reader", NULL, "%u: %s: extended APDUs of %zu bytes", i,
				reader->name,
				reader->max_recv_size != 0 ? reader->max_recv_size : IDL_EXTENDED_LE);
	}
	sc_release_context(ctx);
}

static void
report_skipped(struct doctor *doctor, const char *topic, const struct idl_list *skipped)
{
	for (size_t i = 0; i < skipped->count; i++)
		say(doctor, ADVICE, topic, "replace the file, or move it out of the folder", "passed over %s",
			idl_buf_text(&skipped->items[i]));
}

static void
check_trust(struct doctor *doctor)
{
	struct idl_why why = {0};
	struct idl_trust trust;
	int r = idl_trust_load(&doctor->crypto, &doctor->config.settings.trust, &trust, &why);

	if (r != IDL_OK)
		say(doctor, FAULT, "Trust", "correct the setting 'trust'", "%s", idl_explain(&why, r));
	else if (trust.certificates.count == 0)
		say(doctor, doctor->config.settings.require_authentic ? FAULT : ADVICE, "Trust",
			"get the issuer's CSCA certificate, and name it in the setting 'trust'",
			"no root is trusted, so no licence can be authentic");
	else
		say(doctor, FINE, "Trust", NULL, "certificates: %zu, CRLs: %zu", trust.certificates.count,
			trust.crls.count);
	report_skipped(doctor, "Trust", &trust.skipped);
	idl_trust_free(&trust);
}

static void
check_credentials(struct doctor *doctor)
{
	const struct idl_settings *settings = &doctor->config.settings;
	struct idl_credentials credentials;
	struct idl_cv_chain chain;
	struct idl_why why = {0};
	char last_day[IDL_DATE_LEN];
	int r;

	if (settings->terminal_certificates.count == 0 && settings->terminal_key.len == 0) {
		say(doctor, FINE, "Terminal", NULL,
			"no credentials; only fingerprint and iris groups need them");
		return;
	}
	if ((r = idl_credentials_load(&doctor->crypto, &settings->terminal_certificates,
		     idl_buf_text(&settings->terminal_key), &credentials, &why)) != IDL_OK ||
		(r = idl_cv_chain_build(&doctor->crypto, &credentials, &(struct idl_trust_points){0},
			 idl_date_of(time(NULL)), &chain, &why)) != IDL_OK) {
		say(doctor, FAULT, "Terminal",
			"correct or renew what terminal_certificates and terminal_key name", "%s",
			idl_explain(&why, r));
	} else {
		struct idl_cv_name holder = idl_cv_name(chain.links[0].holder);

		say(doctor, FINE, "Terminal", NULL, "%s, valid until %s", holder.text,
			idl_date_format(chain.links[0].last_day, last_day));
	}
	report_skipped(doctor, "Terminal", &credentials.skipped);
	idl_credentials_free(&credentials);
}

int
tool_doctor(const struct tool_options *options)
{
	struct doctor doctor = {.options = options};
	int r;

	if ((r = idl_crypto_open(&doctor.crypto)) != IDL_OK)
		return tool_fail(r, idl_strerror(r));
	if (idl_opensc_matches())
		say(&doctor, FINE, "OpenSC", NULL, "release %s", sc_get_version());
	else
		say(&doctor, FAULT, "OpenSC", REBUILD,
			"release %s, but this was built for " IDL_OPENSC_VERSION, sc_get_version());
	check_configuration(&doctor);
	check_settings(&doctor);
	check_readers(&doctor);
	check_trust(&doctor);
	check_credentials(&doctor);
	idl_config_free(&doctor.config);
	idl_crypto_close(&doctor.crypto);
	return doctor.faults > 0 ? TOOL_FAILED : 0;
}
