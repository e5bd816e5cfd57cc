/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "sim/card.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/tlv.h"
#include "verdict/folder.h"

struct loading {
	struct sim_card *card;
	size_t folder_len;
};

void
sim_card_init(struct sim_card *card)
{
	card->names = card->contents = (struct idl_list){0};
	sim_switches_init(&card->switches);
}

void
sim_card_free(struct sim_card *card)
{
	idl_list_free(&card->names);
	idl_list_free(&card->contents);
}

static struct idl_buf *
find(const struct sim_card *card, const char *name)
{
	for (size_t i = 0; i < card->names.count && i < card->contents.count; i++)
		if (strcmp(idl_buf_text(&card->names.items[i]), name) == 0)
			return &card->contents.items[i];
	return NULL;
}

static int
add_file(struct sim_card *card, const char *name, struct idl_span content)
{
	int r;

	if ((r = idl_list_add(&card->names, idl_span_text(name))) != IDL_OK)
		return r;
	return idl_list_add(&card->contents, content);
}

int
sim_card_put(struct sim_card *card, const char *name, struct idl_buf *content)
{
	struct idl_buf *old = find(card, name);
	int r = idl_buf_status(content);

	if (r == IDL_OK && old != NULL)
		idl_buf_move(old, content);
	else if (r == IDL_OK)
		r = add_file(card, name, idl_buf_span(content));
	idl_buf_free(content);
	return r;
}

int
sim_card_put_file(struct sim_card *card, enum idl_file file, struct idl_buf *content)
{
	struct idl_file_name name = idl_folder_file_name(file);

	return sim_card_put(card, name.text, content);
}

struct idl_span
sim_card_get(const struct sim_card *card, const char *name)
{
	const struct idl_buf *content = find(card, name);

	return content != NULL ? idl_buf_span(content) : IDL_EMPTY;
}

struct idl_span
sim_card_file(const struct sim_card *card, enum idl_file file)
{
	struct idl_file_name name = idl_folder_file_name(file);

	return sim_card_get(card, name.text);
}

/* Makes the folder, or the subfolder that a file's name starts with. */
static int
make_folder_for(const char *folder, const char *name, struct idl_why *why)
{
	const char *slash = strchr(name, '/');
	struct idl_buf path = {0};
	int r;

	idl_buf_printf(&path, "%s/%.*s", folder, slash != NULL ? (int)(slash - name) : 0, name);
	r = idl_buf_status(&path);
	if (r == IDL_OK && mkdir(idl_buf_text(&path), 0700) != 0 && errno != EEXIST)
		r = idl_fail(why, IDL_ERR_FILE, "%s: %s", idl_buf_text(&path), strerror(errno));
	idl_buf_free(&path);
	return r;
}

int
sim_card_save(struct sim_card *card, const char *folder, struct idl_why *why)
{
	struct idl_buf switches = {0};
	int r;

	sim_switches_write(&card->switches, &switches);
	if ((r = sim_card_put(card, SIM_SWITCHES_FILE, &switches)) == IDL_OK &&
		(r = idl_folder_check_free(folder, why)) == IDL_OK)
		r = make_folder_for(folder, "", why);
	for (size_t i = 0; i < card->names.count && r == IDL_OK; i++) {
		const char *name = idl_buf_text(&card->names.items[i]);

		if (card->contents.items[i].len == 0)
			continue;
		if ((r = make_folder_for(folder, name, why)) == IDL_OK)
			r = idl_file_create_in(folder, name, idl_buf_span(&card->contents.items[i]), why);
	}
	return r;
}

static int
load_file(void *arg, const char *path, struct idl_span content, struct idl_why *why)
{
	const struct loading *loading = arg;
	struct idl_buf copy = {0};

	if (path[loading->folder_len] == '\0')
		return idl_fail(why, IDL_ERR_FILE, "%s: not a folder", path);
	idl_buf_add(&copy, content);
	return sim_card_put(loading->card, path + loading->folder_len + 1, &copy);
}

int
sim_card_load(struct sim_card *card, const char *folder, struct idl_why *why)
{
	struct loading loading = {card, strlen(folder)};
	struct idl_list skipped = {0};
	int r;

	sim_card_init(card);
	r = idl_file_walk(folder, load_file, &loading, &skipped, why);
	if (r == IDL_OK && find(card, SIM_SWITCHES_FILE) == NULL)
		r = idl_fail(why, IDL_ERR_FILE, "%s: not a folder that 'idl-sim issue' made", folder);
	if (r == IDL_OK)
		r = sim_switches_set_all(&card->switches, sim_card_get(card, SIM_SWITCHES_FILE), '\n', why);
	idl_list_free(&skipped);
	return r;
}

struct idl_span
sim_card_private_key(const struct sim_card *card, size_t index)
{
	struct idl_span keys = sim_card_get(card, SIM_CHIP_KEYS_FILE), secret = IDL_EMPTY;

	for (size_t i = 0; i <= index; i++)
		if (!idl_tlv_take(&keys, IDL_TAG_OCTET_STRING, &secret))
			return IDL_EMPTY;
	return secret;
}
