/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool read */

#include "tools/card.h"
#include "tools/terminal.h"
#include "verdict/folder.h"

static void
tell(void *unused, const char *message)
{
	(void)unused;
	terminal_clear_progress();
	tool_warn("%s", message);
}

static int
blame_licence(const struct tool_card *card, int error, struct idl_why *why)
{
	return error == IDL_OK ? error
			       : idl_fail(why, error, "%s", idl_licence_explain(card->licence, error));
}

/* The lock is let go during the question: some systems reset a card that idles in a transaction. */
static int
log_in(struct tool_card *card, struct idl_input *input, struct idl_why *why)
{
	int r = idl_licence_login(card->licence, input->string.len > 0 ? input : NULL);

	if (r != IDL_ERR_LOCKED || input->string.len > 0)
		return blame_licence(card, r, why);
	tool_card_unlock(card);
	terminal_clear_progress();
	if ((r = terminal_ask_input(input, why)) != IDL_OK)
		return r;
	if ((r = tool_card_lock(card)) == IDL_OK)
		r = idl_licence_login(card->licence, input);
	return blame_licence(card, r, why);
}

/* All that can be wrong without a card is found before one is touched. */
static int
inspect(const struct tool_options *options, struct tool_config *config, struct tool_card *card,
	struct idl_why *why)
{
	struct idl_observer observer = {.log = options->verbose ? tell : NULL, .progress = terminal_progress};
	unsigned int files = options->files != 0 ? options->files : IDL_ALL_GROUPS;
	struct idl_input input = {0};
	int r;

	if (options->files == 0 || options->save != NULL)
		files |= IDL_BIT(IDL_EF_COM);
	if ((r = tool_configure(options, config, why)) == IDL_OK &&
		(r = terminal_given_input(options, &input, why)) == IDL_OK &&
		(options->save == NULL || (r = idl_folder_check_free(options->save, why)) == IDL_OK) &&
		(r = idl_licence_new(&config->own.settings, &config->own.profiles, &observer,
			 &card->licence)) == IDL_OK &&
		(r = blame_licence(card, idl_licence_prepare(card->licence), why)) == IDL_OK &&
		(r = tool_card_find(card, options, why)) == IDL_OK &&
		(r = log_in(card, &input, why)) == IDL_OK)
		r = blame_licence(card, idl_licence_inspect(card->licence, files), why);
	idl_input_free(&input);
	return r;
}

int
tool_read(const struct tool_options *options)
{
	struct tool_config config = {0};
	struct tool_card card = {.config = &config};
	struct idl_why why = {0};
	int r = inspect(options, &config, &card, &why), status;

	terminal_clear_progress();
	/* Others get the card back before the output, which a pager may hold up. */
	if (card.locked)
		idl_licence_hang_up(card.licence);
	tool_card_unlock(&card);
	status = r == IDL_OK ? tool_conclude(options, &config.own, idl_licence_dossier(card.licence))
			     : tool_fail(r, idl_explain(&why, r));
	tool_card_close(&card);
	idl_licence_free(&card.licence);
	tool_config_free(&config);
	return status;
}
