/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/card.h"

#include <string.h>
#include <time.h>

#include "base/text.h"
#include "tools/pcsc/refusal.h"

static int
detect(struct tool_card *card, const struct idl_transport *transport)
{
	int r = pcsc_begin_transaction(&card->connection);

	idl_licence_reacquired(card->licence, false);
	if (r != IDL_OK)
		return r;
	r = idl_licence_detect(card->licence, transport, IDL_DETECT_THOROUGHLY);
	if (r != IDL_OK && r != IDL_ERR_NO_LICENCE)
		card->losses++;
	return r;
}

/* IDL_ERR_NO_LICENCE is final for this card. After any other error, it may yet turn out to be a licence. */
static int
try_reader(struct tool_card *card, unsigned int index, struct idl_why *why)
{
	const char *name = pcsc_name_of(&card->pcsc, index);
	struct idl_transport transport;
	const char *other_driver;
	int r;

	if ((r = pcsc_connect(&card->connection, &card->pcsc, index, why)) != IDL_OK)
		return r;
	transport = trace_card(&card->trace, name, pcsc_transport(&card->connection));
	if ((other_driver = tool_config_driver_of(card->config, transport.atr)) != NULL) {
		r = idl_fail(why, IDL_ERR_NO_LICENCE, "%s: a block card_atr leaves the card to the driver %s",
			name, other_driver);
		goto fail;
	}
	if ((r = detect(card, &transport)) != IDL_OK) {
		r = idl_fail(why, r == IDL_ERR_NO_LICENCE ? r : IDL_ERR_TRANSMIT, "%s: %s", name,
			idl_licence_explain(card->licence, r));
		goto fail;
	}
	return IDL_OK;
fail:
	pcsc_disconnect(&card->connection);
	return r;
}

static bool
is_wanted(const char *wanted, unsigned int index, const char *name)
{
	size_t number;

	if (wanted == NULL)
		return true;
	if (idl_parse_number(wanted, SIZE_MAX, &number))
		return number == index;
	return strcasestr(name, wanted) != NULL;
}

/* Besides answering, this forgets what was known of a card that has left the reader since the last call. */
static bool
has_card(struct tool_card *card, unsigned int index)
{
	struct pcsc_reader_state state = pcsc_state_of(&card->pcsc, index);

	if (!state.has_card || state.events != card->events[index]) {
		card->done[index] = false;
		if (index == card->index)
			card->present = false;
	}
	card->events[index] = state.events;
	return state.has_card;
}

static int
explain_absence(const struct tool_card *card, const char *wanted, unsigned int matching, struct idl_why *why)
{
	if (card->pcsc.readers.count == 0)
		return idl_fail(
			why, IDL_ERR_NO_LICENCE, "there is no reader; '" TOOL_NAME " doctor' may tell why");
	if (matching == 0)
		return idl_fail(why, IDL_ERR_NO_LICENCE,
			"there is no reader '%s'; 'opensc-tool -l' lists them", wanted);
	if (card->all_empty)
		return idl_fail(why, IDL_ERR_NO_LICENCE, "there is no card in the reader");
	return idl_fail(why, IDL_ERR_NO_LICENCE, "the last card is still on the reader");
}

static int
scan_readers(struct tool_card *card, const char *wanted, struct idl_why *why)
{
	unsigned int matching = 0, cards = 0;

	why->error = IDL_OK;
	pcsc_find_readers(&card->pcsc);
	for (unsigned int i = 0; i < card->pcsc.readers.count; i++) {
		int r;

		if (!is_wanted(wanted, i, pcsc_name_of(&card->pcsc, i)))
			continue;
		matching++;
		if (!has_card(card, i))
			continue;
		cards++;
		if (card->done[i])
			continue;
		r = try_reader(card, i, why);
		if (r == IDL_OK || card->losses == TOOL_MAX_LOSSES) {
			card->index = i;
			card->present = true;
			return r;
		}
		card->done[i] = r == IDL_ERR_NO_LICENCE;
	}
	card->all_empty = matching > 0 && cards == 0;
	return why->error != IDL_OK ? why->error : explain_absence(card, wanted, matching, why);
}

static void
pause_briefly(void)
{
	nanosleep(&(struct timespec){.tv_nsec = TOOL_POLL_MS * 1000000L}, NULL);
}

int
tool_card_find(struct tool_card *card, const char *wanted, bool wait, struct idl_why *why)
{
	int r;

	card->losses = 0;
	if (card->pcsc.library == NULL) {
		if ((r = pcsc_open(&card->pcsc, card->config, why)) != IDL_OK)
			return r;
	}
	if ((r = scan_readers(card, wanted, why)) == IDL_OK)
		return IDL_OK;
	if ((r == IDL_ERR_TRANSMIT || card->pcsc.readers.count == 0) && pcsc_refuses(&card->pcsc))
		return idl_fail(why, IDL_ERR_NO_LICENCE,
			PCSC_REFUSAL "; '" TOOL_NAME " doctor' shows the rule that lets the user in");
	if (!wait)
		return r;
	tool_warn("waiting for a licence (%s)", why->text);
	while (card->losses < TOOL_MAX_LOSSES) {
		if (card->idle.keep_waiting != NULL && !card->idle.keep_waiting(card->idle.arg))
			return IDL_ERR_NOT_FOUND;
		pause_briefly();
		if (scan_readers(card, wanted, why) == IDL_OK)
			return IDL_OK;
	}
	return idl_fail(why, IDL_ERR_TRANSMIT,
		"the card is lost again and again at the first commands; " TOOL_WEAK_FIELD);
}

void
tool_card_release(struct tool_card *card)
{
	idl_licence_close_session(card->licence);
	if (card->connection.card_gone)
		card->present = false;
	pcsc_disconnect(&card->connection);
	has_card(card, card->index);
}

bool
tool_card_stays(struct tool_card *card, unsigned int milliseconds)
{
	for (unsigned int waited = 0; card->present; waited += TOOL_POLL_MS) {
		if (!has_card(card, card->index) || waited >= milliseconds)
			break;
		pause_briefly();
	}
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
	pcsc_disconnect(&card->connection);
	pcsc_close(&card->pcsc);
}
