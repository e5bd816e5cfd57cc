/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The card driver: the glue's entry points, and the matching, initializing and finishing of a card. */

#include "drivers/card-idl.h"

#include <stdlib.h>
#include <string.h>

#include "drivers/common/binding.h"
#include "drivers/glue.h"
#include "drivers/program.h"

static void
release(struct sc_card *card)
{
	struct idl_card *priv = card->drv_data;

	idl_presence_stop(priv);
	idl_card_flush_log(priv);
	idl_licence_free(&priv->licence);
	idl_config_free(&priv->config);
	idl_buf_free(&priv->pending_log);
	idl_buf_free(&priv->file);
	free(priv);
	card->drv_data = NULL;
}

/*
 * A mistake in the settings must not affect other cards. It is only recorded here, and init() reports it once
 * the card is known to be a licence.
 */
static void
configure(struct idl_card *priv)
{
	const struct sc_context *ctx = priv->reader.card->ctx;
	const char *apps[IDL_COUNT(ctx->conf_blocks)] = {NULL};
	struct idl_why why = {0};
	size_t count = 0;
	int r;

	/*
	 * OpenSC's list ends with the default block and a NULL. It is reversed, so that a program's own block
	 * wins.
	 */
	while (ctx->conf_blocks[count] != NULL)
		count++;
	for (size_t i = 0; i < count; i++)
		apps[i] = idl_config_name(ctx->conf_blocks[count - 1 - i]);
	if ((r = idl_config_read_settings(&priv->config, ctx->conf->root, apps, &why)) != IDL_OK ||
		(r = idl_config_add_defaults(&priv->config)) != IDL_OK ||
		(r = idl_config_read_profiles(&priv->config, &why)) != IDL_OK)
		idl_fail(&priv->config_error, r, "%s", idl_explain(&why, r));
}

/*
 * The loader sends no command for a program that is excluded, so a probe with answers settles the question.
 */
static bool
is_program_excluded(const struct idl_card *priv, const struct idl_probe *probe)
{
	return probe->count == 0 && idl_program_is_excluded(&priv->config.settings.programs);
}

static bool
detect_licence(struct idl_card *priv, const struct idl_probe *probe)
{
	struct idl_transport transport = idl_reader_transport(&priv->reader);
	int r;

	if (sc_lock(priv->reader.card) != SC_SUCCESS)
		return false;
	priv->reader.probe_answers = probe->exchanges;
	priv->reader.probe_answer_count = probe->count;
	r = idl_licence_detect(priv->licence, &transport, IDL_DETECT_QUICKLY);
	priv->reader.probe_answer_count = 0;
	sc_unlock(priv->reader.card);
	return r == IDL_OK;
}

static int
match_card(struct sc_card *card, const struct idl_probe *probe)
{
	struct idl_card *priv = calloc(1, sizeof(*priv));
	const struct idl_observer observer = {.log = idl_card_log, .arg = priv};
	int r;

	if (priv == NULL)
		return 0;
	card->drv_data = priv;
	priv->reader.card = card;
	priv->file_error = IDL_ERR_NOT_FOUND;
	configure(priv);
	if (is_program_excluded(priv, probe))
		goto decline;
	r = idl_licence_new(&priv->config.settings, &priv->config.profiles, &observer, &priv->licence);
	if (r != IDL_OK || !detect_licence(priv, probe))
		goto decline;
	return 1;
decline:
	release(card);
	return 0;
}

static int
init(struct sc_card *card)
{
	struct idl_card *priv = card->drv_data;
	struct idl_span aid;
	int r;

	if (priv == NULL) /* the driver was forced on another card */
		return SC_ERROR_INVALID_CARD;
	for (size_t i = 0; i < priv->config.unknown.count; i++)
		sc_do_log(card->ctx, SC_LOG_DEBUG_NORMAL, "card-idl.c", __LINE__, "idl",
			"there is no setting '%s'", idl_buf_text(&priv->config.unknown.items[i]));
	if (priv->config_error.error != IDL_OK) {
		idl_card_log(priv, priv->config_error.text);
		r = SC_ERROR_INCONSISTENT_CONFIGURATION;
	} else {
		r = idl_card_add_algorithms(card);
	}
	if (r == SC_SUCCESS)
		r = idl_presence_start(priv);
	if (r != SC_SUCCESS) {
		release(card);
		return r;
	}
	aid = idl_licence_aid(priv->licence);
	card->name = idl_span_equal(aid, idl_aid_eu) ? "EU driving licence" : "ISO/IEC 18013 driving licence";
	/*
	 * SC_CARD_CAP_APDU_EXT only lets extended APDUs pass through OpenSC. src/licence/lengths.c decides
	 * whether any are sent.
	 */
	card->caps |= SC_CARD_CAP_APDU_EXT | SC_CARD_CAP_ISO7816_PIN_INFO;
	/*
	 * A PIN pad cannot take an input string, and programs do not prompt for one if the reader has a pad.
	 * So the pad is hidden until finish().
	 */
	priv->pin_pad = card->reader->capabilities & SC_READER_CAP_PIN_PAD;
	card->reader->capabilities &= ~priv->pin_pad;
	idl_sm_hook(card);
	return SC_SUCCESS;
}

static int
finish(struct sc_card *card)
{
	const struct idl_card *priv = card->drv_data;

	if (idl_licence_dossier(priv->licence) != NULL)
		idl_card_logout(card);
	card->reader->capabilities |= priv->pin_pad;
	release(card);
	return SC_SUCCESS;
}

/*
 * OpenSC calls this after it has locked the reader, which it also does in the middle of an exchange that met
 * a reset.
 */
static int
lock_obtained(struct sc_card *card, int was_reset)
{
	struct idl_card *priv = card->drv_data;

	if (priv == NULL || priv->licence == NULL)
		return SC_SUCCESS;
	idl_card_flush_log(priv);
	idl_licence_reacquired(priv->licence, was_reset > 0);
	idl_card_check_logout(card);
	idl_sm_rehook(card);
	return SC_SUCCESS;
}

static int
get_response(struct sc_card *card, size_t *count, u8 *out)
{
	return sc_get_iso7816_driver()->ops->get_response(card, count, out);
}

static int
check_sw(struct sc_card *card, unsigned int sw1, unsigned int sw2)
{
	return sc_get_iso7816_driver()->ops->check_sw(card, sw1, sw2);
}

static const struct sc_card_operations operations = {
	.init = init,
	.finish = finish,
	.card_reader_lock_obtained = lock_obtained,
	.get_response = get_response,
	.check_sw = check_sw,
	.select_file = idl_card_select_file,
	.read_binary = idl_card_read_binary,
	.list_files = idl_card_list_files,
	/*
	 * OpenSC drops pin_cmd's third argument after 0.27.1 without a change of version, so our function
	 * does not take it.
	 */
	.pin_cmd = (__typeof__(operations.pin_cmd))(void (*)(void))idl_card_pin_cmd,
	.logout = idl_card_logout,
	.set_security_env = idl_card_set_security_env,
	.compute_signature = idl_card_compute_signature,
};

static int
take_card(struct sc_card *card)
{
	*card->ops = operations;
	return init(card);
}

static bool
bind_library(void *library)
{
	return idl_opensc_bind(library) && idl_opensc_release() != NULL &&
		idl_opensc_release()->abi == IDL_OPENSC_ABI;
}

static int
emulate(struct sc_pkcs15_card *p15card)
{
	return p15card->card->ops->init == init ? idl_pkcs15_bind(p15card) : SC_ERROR_WRONG_CARD;
}

const struct idl_glue idl_glue = {IDL_GLUE_INTERFACE, bind_library, match_card, take_card, emulate};
