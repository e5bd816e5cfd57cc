/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/card.h"

#include <string.h>
#include <time.h>

#include "base/text.h"
#include "tools/library.h"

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
		return idl_fail(
			why, IDL_ERR_NO_LICENCE, "OpenSC cannot reach any reader: %s", sc_strerror(r));
	library_force_driver(*ctx, &driver);
	return IDL_OK;
}

static int
lock(struct tool_card *card)
{
	int r = idl_error_from_opensc(sc_lock(card->reader.card));

	card->locked = r == IDL_OK;
	idl_licence_reacquired(card->licence, false);
	return r;
}

static void
unlock(struct tool_card *card)
{
	if (card->locked)
		sc_unlock(card->reader.card);
	card->locked = false;
}

static void
disconnect(struct tool_card *card)
{
	unlock(card);
	if (card->reader.card != NULL)
		sc_disconnect_card(card->reader.card);
	card->reader = (struct idl_reader){0};
}

static int
detect(struct tool_card *card, const struct idl_transport *transport)
{
	int r = lock(card);

	if (r != IDL_OK)
		return r;
	r = idl_licence_detect(card->licence, transport, IDL_DETECT_THOROUGHLY);
	if (r != IDL_OK && r != IDL_ERR_NO_LICENCE)
		card->losses++;
	return r;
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
	transport = trace_card(&card->trace, reader->name, idl_reader_transport(&card->reader));
	if ((other = tool_config_driver_of(card->config, transport.atr)) != NULL)
		r = idl_fail(why, IDL_ERR_NO_LICENCE, "%s: a block card_atr leaves the card to the driver %s",
			reader->name, other);
	else if ((r = detect(card, &transport)) == IDL_OK)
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

/*
 * OpenSC's flag for a changed card is of no use here. OpenSC also sets it when a connection of our own has
 * ended, and clears it in its own looks at the reader. PC/SC counts only cards that come and go.
 */
static bool
has_card(struct tool_card *card, unsigned int index)
{
	struct sc_reader *reader = sc_ctx_get_reader(card->ctx, index);
	int state = sc_detect_card_presence(reader), events = PCSC_NO_COUNT;
	bool present = state > 0 && (state & SC_READER_CARD_PRESENT) != 0;

	if (present)
		events = pcsc_count_card_events(&card->pcsc, card->config, reader->name);
	if (!present || events != card->events[index]) {
		card->done[index] = false;
		card->present &= index != card->index;
	}
	card->events[index] = events;
	return present;
}

static int
look_once(struct tool_card *card, const char *wanted, struct idl_why *why)
{
	unsigned int count = IDL_MIN(sc_ctx_get_reader_count(card->ctx), TOOL_MAX_READERS), matching = 0,
		     cards = 0;

	why->error = IDL_OK;
	for (unsigned int i = 0; i < count; i++) {
		struct sc_reader *reader = sc_ctx_get_reader(card->ctx, i);
		int r;

		if (!is_wanted(wanted, i, reader))
			continue;
		matching++;
		if (!has_card(card, i))
			continue;
		cards++;
		if (card->done[i])
			continue;
		r = try_reader(card, reader, why);
		if (r == IDL_OK || card->losses == TOOL_MAX_LOSSES) {
			card->index = i;
			card->present = true;
			return r;
		}
		card->done[i] = r == IDL_ERR_NO_LICENCE;
	}
	card->all_empty = matching > 0 && cards == 0;
	if (why->error != IDL_OK)
		return why->error;
	if (matching == 0 && count > 0)
		return idl_fail(why, IDL_ERR_NO_LICENCE,
			"there is no reader '%s'; 'opensc-tool -l' lists them", wanted);
	return idl_fail(why, IDL_ERR_NO_LICENCE, "%s",
		count == 0           ? "there is no reader; '" TOOL_NAME " doctor' may tell why"
			: cards == 0 ? "there is no card in the reader"
				     : "the last card is still on the reader");
}

static void
pause_briefly(void)
{
	nanosleep(&(struct timespec){.tv_nsec = TOOL_POLL_MS * 1000000L}, NULL);
}

int
tool_card_find(struct tool_card *card, const char *wanted, bool wait, struct idl_why *why)
{
	int r = card->ctx == NULL ? tool_open_context(&card->ctx, why) : IDL_OK;

	card->losses = 0;
	if (r != IDL_OK || (r = look_once(card, wanted, why)) == IDL_OK)
		return r;
	if ((r == IDL_ERR_TRANSMIT || sc_ctx_get_reader_count(card->ctx) == 0) && pcsc_refuses(card->config))
		return idl_fail(why, IDL_ERR_NO_LICENCE, PCSC_REFUSAL "; " PCSC_REFUSAL_MEND);
	if (!wait)
		return r;
	tool_warn("waiting for a licence (%s)", why->text);
	while (card->losses < TOOL_MAX_LOSSES) {
		if (card->idle.go_on != NULL && !card->idle.go_on(card->idle.arg))
			return IDL_ERR_NOT_FOUND;
		pause_briefly();
		sc_ctx_detect_readers(card->ctx);
		if (look_once(card, wanted, why) == IDL_OK)
			return IDL_OK;
	}
	return idl_fail(why, IDL_ERR_TRANSMIT,
		"the card is lost again and again at the first commands; " TOOL_WEAK_FIELD);
}

void
tool_card_release(struct tool_card *card)
{
	if (card->locked)
		idl_licence_close_session(card->licence);
	card->present &= !card->reader.card_gone;
	unlock(card);
	disconnect(card);
	has_card(card, card->index);
}

bool
tool_card_stays(struct tool_card *card, unsigned int milliseconds)
{
	for (unsigned int waited = 0; card->present && has_card(card, card->index) && waited < milliseconds;
		waited += TOOL_POLL_MS)
		pause_briefly();
	return card->present;
}

bool
tool_card_comes_back(struct tool_card *card, unsigned int milliseconds)
{
	for (unsigned int waited = 0; waited < milliseconds; waited += TOOL_POLL_MS) {
		if (has_card(card, card->index))
			return true;
		pause_briefly();
	}
	return false;
}

void
tool_card_close(struct tool_card *card)
{
	disconnect(card);
	pcsc_close(&card->pcsc);
	if (card->ctx != NULL)
		sc_release_context(card->ctx);
	card->ctx = NULL;
}
