/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/card.h"

#include <string.h>
#include <time.h>

#include "base/text.h"
#include "tools/library.h"
#include "tools/pcsc.h"

#define POLL_NS 200000000
#define MAX_READERS 64

static int
lock_obtained(struct sc_card *card, int was_reset)
{
	struct tool_card *own = card->drv_data;

	if (own != NULL && was_reset > 0)
		idl_reader_was_reset(&own->reader);
	return SC_SUCCESS;
}

static struct sc_card_operations operations = {.card_reader_lock_obtained = lock_obtained};
static struct sc_card_driver driver = {.name = TOOL_NAME, .short_name = TOOL_NAME, .ops = &operations};

int
tool_open_context(struct sc_context **ctx, struct idl_why *why)
{
	int r;

	if ((r = library_check_release(why)) != IDL_OK)
		return idl_fail(why, r, "%s; " LIBRARY_MEND, why->text);
	if ((r = sc_establish_context(ctx, TOOL_NAME)) != SC_SUCCESS)
		return idl_fail(why, IDL_ERR_TRANSMIT, "OpenSC cannot reach any reader: %s", sc_strerror(r));
	library_force_driver(*ctx, &driver);
	return IDL_OK;
}

int
tool_card_lock(struct tool_card *card)
{
	int r = idl_error_from_opensc(sc_lock(card->reader.card));

	card->locked = r == IDL_OK;
	idl_licence_regained(card->licence, false);
	return r;
}

void
tool_card_unlock(struct tool_card *card)
{
	if (card->locked)
		sc_unlock(card->reader.card);
	card->locked = false;
}

static void
disconnect(struct tool_card *card)
{
	tool_card_unlock(card);
	if (card->reader.card != NULL)
		sc_disconnect_card(card->reader.card);
	card->reader = (struct idl_reader){0};
}

/* IDL_ERR_NO_LICENCE is final for this card. After any other error, it may yet turn out to be a licence. */
static int
try_reader(struct tool_card *card, struct sc_reader *reader, struct idl_why *why)
{
	struct idl_transport transport;
	int r = sc_connect_card(reader, &card->reader.card);
	const char *other;

	if (r != SC_SUCCESS)
		return idl_fail(why, IDL_ERR_TRANSMIT, "%s: %s", reader->name, sc_strerror(r));
	card->reader.card->drv_data = card;
	card->reader.card->caps |= SC_CARD_CAP_APDU_EXT;
	transport = idl_reader_transport(&card->reader);
	if ((other = tool_config_driver_of(card->config, transport.atr)) != NULL)
		r = idl_fail(why, IDL_ERR_NO_LICENCE, "%s: a block card_atr leaves the card to the driver %s",
			reader->name, other);
	else if ((r = tool_card_lock(card)) == IDL_OK &&
		(r = idl_licence_detect(card->licence, &transport)) == IDL_OK)
		return IDL_OK;
	else
		r = idl_fail(why, r == IDL_ERR_NO_LICENCE ? r : IDL_ERR_TRANSMIT, "%s: %s", reader->name,
			idl_licence_explain(card->licence, r));
	disconnect(card);
	return r;
}

static bool
is_wanted(const char *wanted, unsigned int index, const struct sc_reader *reader)
{
	size_t number;

	if (wanted == NULL)
		return true;
	return idl_parse_number(wanted, SIZE_MAX, &number) ? number == index
							   : strcasestr(reader->name, wanted) != NULL;
}

/* A card that was tried is left alone until its reader has been empty, or reports a change. */
static int
look_once(struct tool_card *card, const char *wanted, bool tried[MAX_READERS], struct idl_why *why)
{
	unsigned int count = sc_ctx_get_reader_count(card->ctx), matching = 0;

	why->error = IDL_OK;
	for (unsigned int i = 0; i < count && i < MAX_READERS; i++) {
		struct sc_reader *reader = sc_ctx_get_reader(card->ctx, i);
		int state;

		if (!is_wanted(wanted, i, reader))
			continue;
		matching++;
		state = sc_detect_card_presence(reader);
		if (state < 0 || (state & SC_READER_CARD_PRESENT) == 0) {
			tried[i] = false;
		} else if (!tried[i] || (state & SC_READER_CARD_CHANGED) != 0) {
			if (try_reader(card, reader, why) == IDL_OK)
				return IDL_OK;
			tried[i] = why->error == IDL_ERR_NO_LICENCE;
		}
	}
	if (why->error != IDL_OK)
		return why->error;
	if (matching == 0 && count > 0)
		return idl_fail(why, IDL_ERR_NO_LICENCE,
			"there is no reader '%s'; 'opensc-tool -l' lists them", wanted);
	return idl_fail(why, IDL_ERR_NO_LICENCE, "%s",
		count == 0 ? "there is no reader; '" TOOL_NAME " doctor' may tell why"
			   : "there is no card in the reader");
}

int
tool_card_find(struct tool_card *card, const struct tool_options *options, struct idl_why *why)
{
	bool tried[MAX_READERS] = {false};
	int r;

	if ((r = tool_open_context(&card->ctx, why)) != IDL_OK ||
		(r = look_once(card, options->reader, tried, why)) == IDL_OK)
		return r;
	if ((r == IDL_ERR_TRANSMIT || sc_ctx_get_reader_count(card->ctx) == 0) && pcsc_refuses(card->config))
		return idl_fail(why, IDL_ERR_NO_LICENCE, PCSC_REFUSAL "; " PCSC_REFUSAL_MEND);
	if (!options->wait)
		return r;
	tool_warn("waiting for a licence (%s)", why->text);
	do {
		nanosleep(&(struct timespec){.tv_nsec = POLL_NS}, NULL);
		sc_ctx_detect_readers(card->ctx);
	} while (look_once(card, options->reader, tried, why) != IDL_OK);
	return IDL_OK;
}

void
tool_card_close(struct tool_card *card)
{
	disconnect(card);
	if (card->ctx != NULL)
		sc_release_context(card->ctx);
	card->ctx = NULL;
}
