/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/conf/edit.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/text.h"
#include "drivers/common/config.h"
#include "tools/conf/lists.h"
#include "tools/conf/syntax.h"

#define MARK_SPLIT CONF_MARK ", after a new line break"
#define MARK_NEW_FILE CONF_MARK ", in a new file"
#define LIST_NOTE "# '" IDL_DRIVER_NAME "' was put first in card_drivers"
#define LIST_ENTRY IDL_DRIVER_NAME ", "
#define NO_LIST "# no card_drivers here, which would cancel those of an application"

struct editor {
	struct idl_buf *text;
	struct conf_tree tree;
	struct idl_buf module_line;
	const char *module;
	bool new_file;
};

static bool
contains(struct idl_span text, const char *part)
{
	return text.len > 0 && memmem(text.data, text.len, part, strlen(part)) != NULL;
}

static const char *
line_break(struct idl_span text)
{
	return contains(text, "\r\n") ? "\r\n" : "\n";
}

/* The line around an offset, with its line break. */
static struct idl_span
line_at(const struct idl_buf *text, size_t offset)
{
	size_t start = offset, end = offset;

	while (start > 0 && text->data[start - 1] != '\n')
		start--;
	while (end < text->len && text->data[end] != '\n')
		end++;
	if (end < text->len)
		end++;
	return idl_span(idl_buf_text(text) + start, end - start);
}

static size_t
offset_of(const struct idl_buf *text, struct idl_span part)
{
	return (size_t)((const char *)part.data - idl_buf_text(text));
}

static bool
is_marked(struct idl_span line)
{
	return contains(line, " " CONF_MARK);
}

/*
 * Adds a line, or an empty block, at the end of a block or of the file. If other text precedes that place on
 * its line, the line is split. Always returns true, which for the callers means that the text has changed.
 */
static bool
append(struct editor *editor, int parent, const char *line, bool is_block)
{
	size_t at = parent == CONF_TOP ? editor->text->len : editor->tree.nodes[parent].end;
	size_t start = offset_of(editor->text, line_at(editor->text, at));
	struct idl_span before = idl_span(idl_buf_text(editor->text) + start, at - start);
	bool split = parent == CONF_TOP ? before.len > 0 : idl_trim(before).len > 0;
	const char *eol = line_break(idl_buf_span(editor->text)), *mark = CONF_MARK;
	struct idl_buf added = {0}, indent = {0};

	for (int node = parent; node != CONF_TOP; node = editor->tree.nodes[node].parent)
		idl_buf_add_text(&indent, "\t");
	if (split) {
		idl_buf_add_text(&added, eol);
		mark = MARK_SPLIT;
	} else if (editor->new_file && parent == CONF_TOP) {
		mark = MARK_NEW_FILE;
	}
	idl_buf_printf(&added, "%s%s%s %s%s", idl_buf_text(&indent), line, is_block ? " {" : "", mark, eol);
	if (is_block)
		idl_buf_printf(&added, "%s} " CONF_MARK "%s", idl_buf_text(&indent), eol);
	if (added.failed || indent.failed)
		editor->text->failed = true;
	idl_buf_splice(editor->text, split ? at : start, 0, idl_buf_span(&added));
	idl_buf_free(&added);
	idl_buf_free(&indent);
	return true;
}

/*
 * A module path that the user wrote is kept. A path that an earlier setup wrote is updated to the present
 * installation.
 */
static bool
update_module(struct editor *editor, int block)
{
	int setting = conf_find(&editor->tree, block, "module", NULL);
	const struct conf_node *node;

	if (setting == CONF_NONE)
		return append(editor, block, idl_buf_text(&editor->module_line), false);
	node = &editor->tree.nodes[setting];
	if (!is_marked(line_at(editor->text, node->start)) ||
		idl_span_equal(node->name, idl_span_text(editor->module)))
		return false;
	idl_buf_splice(editor->text, offset_of(editor->text, node->name), node->name.len,
		idl_span_text(editor->module));
	return true;
}

/*
 * An application's own list or block hides the default one, so the driver is added to each that exists.
 * Missing ones are created only in the default block.
 */
static bool
update_application(struct editor *editor, int app, bool is_default)
{
	const struct conf_tree *tree = &editor->tree;
	int list = conf_find(tree, app, "card_drivers", NULL);
	int driver = conf_find(tree, app, "card_driver", IDL_DRIVER_NAME);
	int framework = conf_find(tree, app, "framework", "pkcs15");
	int emulator = conf_find(tree, framework, "emulate", IDL_DRIVER_NAME);

	if (list != CONF_NONE && !conf_has_value(tree, list, IDL_DRIVER_NAME)) {
		append(editor, app, LIST_NOTE, false);
		idl_buf_splice(editor->text, tree->nodes[list].start, 0, idl_span_text(LIST_ENTRY));
		return true;
	}
	if (is_default && list == CONF_NONE && !conf_list_would_cancel(tree, tree->nodes[app].name))
		return append(editor, app, CONF_OWN_LIST, false);
	if (is_default && driver == CONF_NONE)
		return append(editor, app, "card_driver " IDL_DRIVER_NAME, true);
	if (is_default && framework == CONF_NONE)
		return append(editor, app, "framework pkcs15", true);
	if (framework != CONF_NONE && emulator == CONF_NONE)
		return append(editor, framework, "emulate " IDL_DRIVER_NAME, true);
	if (driver != CONF_NONE && update_module(editor, driver))
		return true;
	return emulator != CONF_NONE && update_module(editor, emulator);
}

/* If a list in the default block would cancel one of the user's, each of OpenSC's programs gets its own. */
static bool
add_program_list(struct editor *editor)
{
	char line[64];

	for (const char *const *name = conf_programs; *name != NULL; name++) {
		int app = conf_find(&editor->tree, CONF_TOP, "app", *name);

		if (conf_list_of(&editor->tree, app) != CONF_NONE ||
			conf_list_would_cancel(&editor->tree, idl_span_text(*name)))
			continue;
		if (app != CONF_NONE)
			return append(editor, app, CONF_OWN_LIST, false);
		snprintf(line, sizeof(line), "app %s", *name);
		return append(editor, CONF_TOP, line, true);
	}
	return false;
}

static bool
enable_one_step(struct editor *editor)
{
	const struct conf_tree *tree = &editor->tree;
	int default_app = conf_find(tree, CONF_TOP, "app", "default");
	int cancelling = conf_cancelling_list(tree);

	if (default_app == CONF_NONE)
		return append(editor, CONF_TOP, "app default", true);
	/*
	 * The list becomes a comment and is not deleted, since the line's mark may also record an added line
	 * break.
	 */
	if (cancelling != CONF_NONE) {
		idl_buf_splice(editor->text, offset_of(editor->text, tree->nodes[cancelling].key),
			strlen(CONF_OWN_LIST), idl_span_text(NO_LIST));
		return true;
	}
	for (int node = 0; node < tree->count; node++)
		if (tree->nodes[node].parent == CONF_TOP && conf_is(tree, node, "app", CONF_ANY_NAME) &&
			update_application(editor, node, node == default_app))
			return true;
	return conf_list_of(tree, default_app) == CONF_NONE && add_program_list(editor);
}

static bool
restore_one_list(struct editor *editor)
{
	const struct conf_tree *tree = &editor->tree;

	for (int node = 0; node < tree->count; node++) {
		const struct conf_node *list = &tree->nodes[node], *app;

		if (conf_find(tree, list->parent, "card_drivers", NULL) != node ||
			!conf_is(tree, list->parent, "app", CONF_ANY_NAME))
			continue;
		app = &tree->nodes[list->parent];
		if (contains(idl_span(tree->text.data + app->start, app->end - app->start),
			    LIST_NOTE " " CONF_MARK) &&
			idl_span_starts(idl_span(tree->text.data + list->start, list->end - list->start),
				idl_span_text(LIST_ENTRY))) {
			idl_buf_splice(editor->text, list->start, strlen(LIST_ENTRY), IDL_EMPTY);
			return true;
		}
	}
	return false;
}

/*
 * Calls change_one() until it has nothing left to change. Each change moves the offsets, so the text is
 * parsed again before the next.
 */
static int
edit(struct idl_buf *text, const char *module, bool new_file, bool (*change_one)(struct editor *),
	struct idl_why *why)
{
	struct editor *editor = calloc(1, sizeof(*editor));
	int r;

	if (editor == NULL)
		return IDL_ERR_MEMORY;
	editor->text = text;
	editor->module = module;
	editor->new_file = new_file;
	idl_buf_printf(&editor->module_line, "module = \"%s\";", module);
	if (editor->module_line.failed)
		text->failed = true;
	do {
		r = idl_buf_status(text);
		if (r == IDL_OK)
			r = conf_parse(idl_buf_span(text), &editor->tree, why);
	} while (r == IDL_OK && change_one(editor));
	idl_buf_free(&editor->module_line);
	free(editor);
	return r;
}

int
conf_enable(struct idl_buf *text, const char *module, bool new_file, struct idl_why *why)
{
	return edit(text, module, new_file, enable_one_step, why);
}

static bool
closes_our_block(struct idl_span line)
{
	return idl_span_starts(idl_trim(line), idl_span_text("} " CONF_MARK));
}

/* Whether the line that begins at start may be joined to the one before, whose line break has eol bytes. */
static bool
may_join_lines(const struct idl_buf *text, size_t start, size_t eol)
{
	if (start == text->len)
		return true;
	return !conf_ends_in_comment(idl_span(text->data, start - eol)) && !is_marked(line_at(text, start));
}

/*
 * Removes a marked line and "more" bytes after it, and returns the start of the line that is now there. A
 * line break that setup added before the line is removed too, unless that would join the next line to a
 * comment, or the next line is one of ours.
 */
static size_t
remove_marked(struct idl_buf *text, struct idl_span line, size_t more)
{
	size_t start = offset_of(text, line), eol = strlen(line_break(line));
	bool split = contains(line, MARK_SPLIT) && start >= eol &&
		memcmp(text->data + start - eol, line_break(line), eol) == 0;

	idl_buf_splice(text, start, line.len + more, IDL_EMPTY);
	if (split && may_join_lines(text, start, eol)) {
		start -= eol;
		idl_buf_splice(text, start, eol, IDL_EMPTY);
	}
	return offset_of(text, line_at(text, start));
}

/*
 * Lines are removed from the last to the first, so that a block is empty by the time its first line is
 * reached.
 */
int
conf_disable(struct idl_buf *text, bool *was_new_file, struct idl_why *why)
{
	int r = edit(text, "", false, restore_one_list, why);

	*was_new_file = contains(idl_buf_span(text), MARK_NEW_FILE);
	for (size_t end = text->len; r == IDL_OK && end > 0; r = idl_buf_status(text)) {
		struct idl_span line = line_at(text, end - 1), next = line_at(text, end);
		bool opens_our_block = contains(line, "{ " CONF_MARK);

		if (opens_our_block && closes_our_block(next) && !closes_our_block(line))
			end = remove_marked(text, line, next.len);
		else if (!opens_our_block && is_marked(line) && !closes_our_block(line))
			end = remove_marked(text, line, 0);
		else
			end = offset_of(text, line);
	}
	return r;
}

int
conf_survey(struct idl_span text, struct conf_survey *survey, struct idl_why *why)
{
	struct conf_tree *tree = calloc(1, sizeof(*tree));
	int r = tree != NULL ? conf_parse(text, tree, why) : IDL_ERR_MEMORY;

	*survey = (struct conf_survey){0};
	if (r == IDL_OK) {
		survey->users_list = conf_has_users_list(tree);
		survey->cancels = conf_cancelling_list(tree) != CONF_NONE;
		survey->by_path =
			conf_list_of(tree, conf_find(tree, CONF_TOP, "app", "default")) == CONF_NONE &&
			conf_list_would_cancel(tree, idl_span_text(CONF_PKCS11_APP));
	}
	free(tree);
	return r;
}
