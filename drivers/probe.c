/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "drivers/probe.h"

#include <dirent.h>
#include <errno.h>

#include "base/library.h"
#include "base/text.h"
#include "drivers/common/config.h"
#include "lds/aids.h"

/*
 * These settings change neither which cards are licences nor which programs see them. Any other setting
 * turns the probe off, so a new one that is forgotten here costs time but cannot hide a licence.
 */
static const char *const neutral_settings[] = {"module", "trust", "terminal_certificates", "terminal_key",
	"extended_length", "bap_cmac", "bap_configuration", "require_authentic", "show_sensitive", NULL};

bool
idl_probe_bind(void *library, struct idl_probe_functions *opensc)
{
	return idl_resolve(library, "sc_lock", &opensc->lock) &&
		idl_resolve(library, "sc_unlock", &opensc->unlock) &&
		idl_resolve(library, "sc_bytes2apdu", &opensc->bytes2apdu) &&
		idl_resolve(library, "sc_transmit_apdu", &opensc->transmit);
}

static bool
has_only_neutral_settings(const scconf_block *driver)
{
	for (const scconf_item *item = driver->items; item != NULL; item = item->next)
		if (item->type == SCCONF_ITEM_TYPE_VALUE && item->key != NULL &&
			idl_find_word(neutral_settings, item->key) < 0)
			return false;
	return true;
}

/* Every block "app" counts here, since only the glue works out which of them apply to this program. */
static bool
settings_may_affect_detection(const scconf_block *root)
{
	for (const scconf_item *app = root->items; app != NULL; app = app->next) {
		if (!idl_config_is_block(app, "app", NULL))
			continue;
		for (const scconf_item *item = app->value.block->items; item != NULL; item = item->next)
			if (idl_config_is_block(item, "card_driver", IDL_DRIVER_NAME) &&
				!has_only_neutral_settings(item->value.block))
				return true;
	}
	return false;
}

/* Whether a file of this name is among the paths, each of which ends with a space. */
static bool
is_listed(const char *paths, const char *name)
{
	for (const char *slash = strchr(paths, '/'); slash != NULL; slash = strchr(slash + 1, '/'))
		if (strncmp(slash + 1, name, strlen(name)) == 0 && slash[1 + strlen(name)] == ' ')
			return true;
	return false;
}

static bool
holds_only(const char *path, const char *listed)
{
	DIR *folder = opendir(path);
	const struct dirent *entry;
	bool only = true;

	if (folder == NULL)
		return errno == ENOENT;
	while (only && (entry = readdir(folder)) != NULL)
		only = entry->d_name[0] == '.' || is_listed(listed, entry->d_name);
	closedir(folder);
	return only;
}

/*
 * The shipped profiles name only the standard applications. Any other profile may name one that the probe
 * does not ask for.
 */
bool
idl_probe_applies(const struct sc_context *ctx)
{
	if (ctx->conf == NULL || settings_may_affect_detection(ctx->conf->root))
		return false;
	return holds_only(IDL_DEFAULT_PROFILES, "") && holds_only(IDL_PROFILE_DIR, IDL_SHIPPED_PROFILES " ");
}

/* A command that could not be sent is not recorded, so the glue's detection sends it again. */
static bool
lacks_application(const struct idl_probe_functions *opensc, struct sc_card *card, struct idl_span aid,
	struct idl_probe *probe)
{
	const uint8_t header[] = {0, IDL_INS_SELECT, IDL_P1_APPLICATION, IDL_P2_NO_ANSWER, (uint8_t)aid.len};
	struct idl_probe_exchange *exchange = &probe->exchanges[probe->count];
	struct sc_apdu apdu;

	memcpy(exchange->command, header, sizeof(header));
	memcpy(exchange->command + sizeof(header), aid.data, aid.len);
	exchange->command_len = sizeof(header) + aid.len;
	if (opensc->bytes2apdu(card->ctx, exchange->command, exchange->command_len, &apdu) != SC_SUCCESS)
		return false;
	apdu.resp = exchange->data;
	apdu.resplen = sizeof(exchange->data);
	apdu.flags = IDL_RAW_APDU_FLAGS;
	if (opensc->transmit(card, &apdu) != SC_SUCCESS)
		return false;
	exchange->data_len = apdu.resplen;
	exchange->sw = (uint16_t)(apdu.sw1 << 8 | apdu.sw2);
	probe->count++;
	return exchange->sw == IDL_SW_NOT_FOUND;
}

bool
idl_probe_rules_out(const struct idl_probe_functions *opensc, struct sc_card *card, struct idl_probe *probe)
{
	return lacks_application(opensc, card, IDL_BYTES(IDL_AID_EU), probe) &&
		lacks_application(opensc, card, IDL_BYTES(IDL_AID_ISO), probe);
}
