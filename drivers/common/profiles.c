/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Reads issuer profiles and lists of restriction codes, whose format is in docs/profiles.md. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/file.h"
#include "base/text.h"
#include "drivers/common/config.h"

#define SUFFIX ".conf"
#define CODES_SUFFIX ".codes"
#define MIN_AID 5
#define MIN_READ 16
#define MAX_READ 65536

static bool
copy_text(char *to, size_t size, const char *from)
{
	return from != NULL && (size_t)snprintf(to, size, "%s", from) < size;
}

static bool
parse_hex(const char *text, size_t least, size_t most, uint8_t *to, size_t *len)
{
	struct idl_buf bytes = {0};
	bool ok = text != NULL && idl_add_unhex(&bytes, idl_span_text(text)) && bytes.len >= least &&
		bytes.len <= most;

	if (ok) {
		memcpy(to, bytes.data, bytes.len);
		*len = bytes.len;
	}
	idl_buf_free(&bytes);
	return ok;
}

/* This function and the following parsers return a description of the mistake, or NULL if there is none. */
static const char *
parse_field(const scconf_block *block, struct idl_domestic_field *field)
{
	int sensitive = idl_find_word(IDL_FLAG_WORDS, scconf_get_str(block, "sensitive", "false"));
	int group = idl_find_word(IDL_WORDS("11", "1", "2", "3"), scconf_get_str(block, "group", "11"));
	uint8_t bytes[3];
	struct idl_span tag = IDL_SPAN(bytes);

	if (!parse_hex(idl_config_name(block), 1, sizeof(bytes), bytes, &tag.len))
		return "a field's name must be its tag in hex";
	idl_take_uint(&tag, tag.len, &field->tag);
	if (!copy_text(field->label, sizeof(field->label), scconf_get_str(block, "label", NULL)) ||
		!copy_text(field->charset, sizeof(field->charset), scconf_get_str(block, "charset", "")))
		return "a field's label is missing or too long, or its charset is too long";
	if (group < 0)
		return "a field's group must be 1, 2, 3 or 11";
	if (sensitive < 0)
		return "sensitive must be true or false";
	field->standard_group = (enum idl_file)group;
	field->sensitive = sensitive % 2 == 1; /* the odd words of IDL_FLAG_WORDS mean true */
	return NULL;
}

static const char *
parse_fields(const scconf_block *profile, struct idl_domestic_layout *layout)
{
	for (const scconf_item *item = profile->items; item != NULL; item = item->next) {
		const char *mistake;

		if (!idl_config_is_block(item, "field", NULL))
			continue;
		if (layout->count == IDL_COUNT(layout->fields))
			return "it has too many fields";
		if ((mistake = parse_field(item->value.block, &layout->fields[layout->count])) != NULL)
			return mistake;
		layout->count++;
	}
	return NULL;
}

static const char *
parse_profile(const scconf_block *block, struct idl_profile *profile)
{
	const char *max_read = scconf_get_str(block, "max_read", NULL);

	if (!copy_text(profile->name, sizeof(profile->name), idl_config_name(block)) ||
		profile->name[0] == '\0')
		return "a profile's name is missing or too long";
	if (!copy_text(profile->country, sizeof(profile->country), scconf_get_str(block, "country", "")))
		return "country must have three letters";
	if (!parse_hex(scconf_get_str(block, "aid", NULL), MIN_AID, IDL_MAX_AID, profile->aid,
		    &profile->aid_len))
		return "aid must be 5 to 16 bytes in hex";
	if (max_read != NULL &&
		(!idl_parse_number(max_read, MAX_READ, &profile->max_read) || profile->max_read < MIN_READ))
		return "max_read must be a number from 16 to 65536";
	return parse_fields(block, &profile->domestic);
}

static const char *
add_codes(const scconf_block *profile, struct idl_buf *codes)
{
	for (const scconf_item *item = profile->items; item != NULL; item = item->next) {
		const char *meaning;

		if (!idl_config_is_block(item, "code", NULL))
			continue;
		if ((meaning = scconf_get_str(item->value.block, "meaning", NULL)) == NULL)
			return "a code has no meaning";
		idl_buf_printf(codes, "%s:%s\t%s\n", idl_config_name(profile),
			idl_config_name(item->value.block), meaning);
	}
	return codes->failed ? idl_strerror(IDL_ERR_MEMORY) : NULL;
}

static int
add_profile(
	struct idl_profiles *profiles, const char *path, const scconf_context *parsed, struct idl_why *why)
{
	const scconf_block *block = idl_config_block(parsed, parsed->root, "profile", NULL);
	struct idl_profile profile = {0};
	const char *mistake;

	if (block == NULL)
		return idl_fail(why, IDL_ERR_FILE, "%s: it has no block 'profile NAME { }'", path);
	mistake = parse_profile(block, &profile);
	if (mistake == NULL)
		mistake = add_codes(block, &profiles->codes);
	if (mistake != NULL)
		return idl_fail(why, IDL_ERR_FILE, "%s: %s", path, mistake);
	return idl_profiles_add(profiles, &profile, why);
}

static bool
has_several_profiles(const scconf_block *root)
{
	size_t count = 0;

	for (const scconf_item *item = root->items; item != NULL; item = item->next)
		if (idl_config_is_block(item, "profile", NULL))
			count++;
	return count > 1;
}

static int
add_file(void *arg, const char *path, struct idl_span content, struct idl_why *why)
{
	struct idl_config *config = arg;
	struct idl_profiles *profiles = &config->profiles;
	const char *suffix = strrchr(path, '.');
	scconf_context *parsed = NULL;
	struct idl_buf text = {0};
	int r;

	if (suffix != NULL && strcasecmp(suffix, CODES_SUFFIX) == 0) {
		idl_add_saved_text(&profiles->codes, content);
		idl_buf_add_text(&profiles->codes, "\n");
		return idl_buf_status(&profiles->codes);
	}
	if (suffix == NULL || strcasecmp(suffix, SUFFIX) != 0)
		return idl_list_add(&config->stray_profiles, idl_span_text(path));
	idl_add_saved_text(&text, content);
	r = idl_buf_status(&text);
	if (r == IDL_OK)
		r = idl_config_parse(path, idl_buf_text(&text), &parsed, why);
	if (r == IDL_OK)
		r = add_profile(profiles, path, parsed, why);
	if (r == IDL_OK && has_several_profiles(parsed->root))
		r = idl_list_add(&config->crowded_profiles, idl_span_text(path));
	scconf_free(parsed);
	idl_buf_free(&text);
	return r;
}

/*
 * A damaged profile is an error and is not skipped, because it may be the one that marks a field as
 * sensitive.
 */
static int
read_folder(struct idl_config *config, const char *folder, struct idl_why *why)
{
	struct idl_list damaged = {0};
	int r = idl_file_walk(folder, add_file, config, &damaged, why);

	if (r == IDL_OK && damaged.count > 0)
		r = idl_fail(why, IDL_ERR_FILE, "%s", idl_buf_text(&damaged.items[0]));
	idl_list_free(&damaged);
	return r;
}

int
idl_config_read_profiles(struct idl_config *config, struct idl_why *why)
{
	const struct idl_settings *settings = &config->settings;
	int r = read_folder(config, IDL_PROFILE_DIR, why);

	/* The folder does not exist while the build is not installed. */
	if (r == IDL_ERR_NOT_FOUND)
		r = IDL_OK;
	if (r == IDL_OK && settings->profile_folder.len > 0)
		r = read_folder(config, idl_buf_text(&settings->profile_folder), why);
	if (r == IDL_ERR_NOT_FOUND)
		return idl_fail(why, IDL_ERR_FILE, "profile_folder: %s", why->text);
	if (r == IDL_OK && settings->profile.len > 0)
		r = idl_profiles_force(&config->profiles, idl_buf_text(&settings->profile), why);
	return r;
}
