/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/folder.h"

#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/file.h"
#include "base/tlv.h"
#include "lds/fields.h"
#include "verdict/crosscheck.h"
#include "verdict/record.h"

#define CHALLENGE_FILE "aa-challenge.bin"
#define RESPONSE_FILE "aa-response.bin"

struct idl_file_name
idl_folder_file_name(enum idl_file file)
{
	struct idl_file_name name;

	snprintf(name.text, sizeof(name.text), "%s.bin", idl_files[file].name);
	return name;
}

static const char *
next_name(DIR *folder)
{
	const struct dirent *entry;

	while ((entry = readdir(folder)) != NULL)
		if (strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0)
			return entry->d_name;
	return NULL;
}

static int
cannot_save(const char *path, int cause, struct idl_why *why)
{
	if (cause == ENOTEMPTY || cause == EEXIST)
		return idl_fail(
			why, IDL_ERR_FILE, "%s: exists and is not empty; nothing is overwritten", path);
	return idl_fail(why, IDL_ERR_FILE, "%s: %s", path, strerror(cause));
}

/* Resolves symbolic links in the path, because rename() cannot put a folder in the place of one. */
static int
find_target(const char *path, struct idl_buf *target, struct idl_why *why)
{
	char *resolved = realpath(path, NULL);
	struct idl_span name = idl_span_text(resolved != NULL ? resolved : path);
	struct stat st;
	int r;

	while (name.len > 1 && name.data[name.len - 1] == '/')
		name.len--;
	r = idl_buf_set(target, name);
	free(resolved);
	if (r == IDL_OK && lstat(idl_buf_text(target), &st) == 0 && S_ISLNK(st.st_mode))
		return idl_fail(why, IDL_ERR_FILE, "%s: a symbolic link that leads to no folder", path);
	return r;
}

/* Makes a temporary folder beside the final one, so that rename() can put all files in place at once. */
static int
make_draft(const char *path, struct idl_buf *target, struct idl_buf *draft, struct idl_why *why)
{
	int r = find_target(path, target, why);

	if (r != IDL_OK)
		return r;
	idl_buf_printf(draft, "%s.XXXXXX", idl_buf_text(target));
	if (draft->failed)
		return IDL_ERR_MEMORY;
	if (mkdtemp((char *)draft->data) == NULL)
		return cannot_save(path, errno, why);
	return IDL_OK;
}

static void
remove_draft(const char *draft)
{
	DIR *folder = opendir(draft);
	const char *name;

	if (folder != NULL) {
		while ((name = next_name(folder)) != NULL)
			unlinkat(dirfd(folder), name, 0);
		closedir(folder);
	}
	rmdir(draft);
}

int
idl_folder_check_free(const char *path, struct idl_why *why)
{
	DIR *folder = opendir(path);
	struct idl_buf target = {0}, draft = {0};
	int r = IDL_OK;

	if (folder == NULL && errno != ENOENT)
		return cannot_save(path, errno, why);
	if (folder != NULL) {
		if (next_name(folder) != NULL)
			r = cannot_save(path, ENOTEMPTY, why);
		closedir(folder);
	}
	if (r != IDL_OK)
		return r;
	/* Making the draft shows whether the parent folder exists and can be written to. */
	if ((r = make_draft(path, &target, &draft, why)) == IDL_OK)
		remove_draft(idl_buf_text(&draft));
	idl_buf_free(&target);
	idl_buf_free(&draft);
	return r;
}

static int
save_file(const char *folder, const char *name, const struct idl_buf *bytes, struct idl_why *why)
{
	return bytes->len > 0 ? idl_file_create_in(folder, name, idl_buf_span(bytes), why) : IDL_OK;
}

static int
save_files(const struct idl_dossier *dossier, const char *folder, struct idl_why *why)
{
	struct idl_buf record = {0};
	int r = idl_record_write(dossier, &record);

	if (r == IDL_OK)
		r = save_file(folder, IDL_RECORD_FILE, &record, why);
	idl_buf_free(&record);
	for (enum idl_file file = IDL_EF_COM; file < IDL_FILE_COUNT && r == IDL_OK; file++) {
		struct idl_file_name name = idl_folder_file_name(file);

		r = save_file(folder, name.text, &dossier->files[file].bytes, why);
	}
	if (r != IDL_OK || dossier->response.len == 0)
		return r;
	if ((r = save_file(folder, CHALLENGE_FILE, &dossier->challenge, why)) != IDL_OK)
		return r;
	return save_file(folder, RESPONSE_FILE, &dossier->response, why);
}

int
idl_folder_save(const struct idl_dossier *dossier, const char *path, struct idl_why *why)
{
	struct idl_buf target = {0}, draft = {0};
	int r = make_draft(path, &target, &draft, why);

	if (r == IDL_OK) {
		r = save_files(dossier, idl_buf_text(&draft), why);
		/* rename() replaces a folder only if that is empty, so nothing can be overwritten. */
		if (r == IDL_OK && rename(idl_buf_text(&draft), idl_buf_text(&target)) != 0)
			r = cannot_save(path, errno, why);
		if (r != IDL_OK)
			remove_draft(idl_buf_text(&draft));
	}
	idl_buf_free(&target);
	idl_buf_free(&draft);
	return r;
}

/* Other readers save a file with the zeros or FFs that the chip keeps behind its content. */
static void
drop_filler(struct idl_buf *bytes)
{
	struct idl_span rest = idl_buf_span(bytes);
	struct idl_tlv outer = {0};

	if (!idl_tlv_next(&rest, &outer))
		return;
	idl_skip_filler(&rest);
	if (rest.len == 0)
		idl_buf_truncate(bytes, outer.whole.len);
}

static int
load_file(const char *folder, enum idl_file file, struct idl_dossier *dossier, struct idl_why *why)
{
	struct idl_file_name name = idl_folder_file_name(file);
	struct idl_buf bytes = {0};
	int r = idl_file_read_in(folder, name.text, IDL_MAX_FILE, &bytes, why);

	if (r == IDL_OK) {
		drop_filler(&bytes);
		r = idl_dossier_add(dossier, file, &bytes);
	} else if (r == IDL_ERR_NOT_FOUND && file != IDL_EF_SOD) {
		idl_fail(why, r, "the folder has no %s", name.text);
		idl_dossier_set_error(dossier, file, r, why->text);
		r = IDL_OK;
	}
	idl_buf_free(&bytes);
	return r;
}

static int
load_optional(const char *folder, const char *name, struct idl_buf *bytes, struct idl_why *why)
{
	int r = idl_file_read_in(folder, name, IDL_MAX_FILE, bytes, why);

	return r == IDL_ERR_NOT_FOUND ? IDL_OK : r;
}

static int
load_record(const char *folder, struct idl_dossier *dossier, struct idl_why *why)
{
	struct idl_buf text = {0};
	int r = idl_file_read_in(folder, IDL_RECORD_FILE, IDL_MAX_SIGNED_FILE, &text, why);

	if (r == IDL_OK) {
		idl_record_parse(idl_buf_span(&text), &dossier->record);
		dossier->access = dossier->record.access;
		memcpy(dossier->suite, dossier->record.suite, sizeof(dossier->suite));
	}
	idl_buf_free(&text);
	return r == IDL_ERR_NOT_FOUND ? IDL_OK : r;
}

static int
load_files(const char *folder, struct idl_dossier *dossier, struct idl_why *why)
{
	int r;

	/*
	 * The groups are checked against EF.SOD, and the record says whether EF.CardSecurity is to be
	 * checked.
	 */
	if ((r = load_file(folder, IDL_EF_SOD, dossier, why)) != IDL_OK ||
		(r = load_record(folder, dossier, why)) != IDL_OK)
		return r;
	for (enum idl_file file = IDL_EF_COM; file < IDL_FILE_COUNT; file++) {
		if (file == IDL_EF_SOD)
			continue;
		if ((r = load_file(folder, file, dossier, why)) != IDL_OK)
			return r;
	}
	if ((r = load_optional(folder, CHALLENGE_FILE, &dossier->challenge, why)) != IDL_OK)
		return r;
	return load_optional(folder, RESPONSE_FILE, &dossier->response, why);
}

int
idl_folder_load(
	const char *path, const struct idl_input *input, struct idl_dossier *dossier, struct idl_why *why)
{
	int r = load_files(path, dossier, why);

	if (r == IDL_ERR_MEMORY)
		return r;
	if (r != IDL_OK)
		return idl_fail(why, IDL_ERR_FILE, "%s", idl_explain(why, r));
	idl_check_non_match(dossier, input);
	if ((r = idl_check_card_access(dossier)) != IDL_OK)
		return r;
	return idl_check_stored_answer(dossier);
}
