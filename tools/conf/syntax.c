/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/conf/syntax.h"

#include <string.h>
#include <strings.h>

#define END 0
#define WORD 'w'
#define OPEN_QUOTE 'q'

struct token {
	int kind; /* one of the above, or the punctuation itself */
	struct idl_span text;
	size_t offset;
};

struct lexer {
	struct idl_span all, rest;
};

static struct idl_span
take_up_to(struct idl_span *in, const char *stops)
{
	struct idl_span taken = IDL_EMPTY;
	size_t len = 0;

	while (len < in->len && strchr(stops, in->data[len]) == NULL)
		len++;
	idl_take(in, len, &taken);
	return taken;
}

static void
skip_space_and_comments(struct idl_span *in)
{
	while (in->len > 0) {
		if (in->data[0] == '#')
			take_up_to(in, "\r\n");
		else if (strchr(" \t\r\n", in->data[0]) != NULL)
			idl_skip(in, 1);
		else
			break;
	}
}

/* As in OpenSC, '=' and the braces are punctuation only at the start of a word. */
static struct token
next_token(struct lexer *lexer)
{
	struct idl_span *in = &lexer->rest;
	struct token token = {END, IDL_EMPTY, 0};

	skip_space_and_comments(in);
	token.offset = lexer->all.len - in->len;
	if (in->len == 0)
		return token;
	token.kind = WORD;
	if (strchr(",{}=;", in->data[0]) != NULL) {
		token.kind = in->data[0];
		idl_skip(in, 1);
	} else if (idl_take_prefix(in, IDL_BYTES('"'))) {
		token.text = take_up_to(in, "\"\r\n");
		token.kind = idl_take_prefix(in, IDL_BYTES('"')) ? WORD : OPEN_QUOTE;
	} else {
		token.text = take_up_to(in, ";, \t\r\n");
	}
	return token;
}

static int
syntax_error(struct idl_span text, size_t offset, const char *what, struct idl_why *why)
{
	size_t line = 1;

	for (size_t i = 0; i < offset; i++)
		if (text.data[i] == '\n')
			line++;
	return idl_fail(why, IDL_ERR_FILE, "line %zu: %s", line, what);
}

/* Reads words with commas between, and returns the token after them. *last is the last word's offset. */
static struct token
read_words(struct lexer *lexer, struct token token, struct conf_node *node, size_t *last)
{
	node->name = token.text;
	node->start = token.offset;
	while (token.kind == WORD) {
		*last = token.offset;
		token = next_token(lexer);
		if (token.kind != ',')
			break;
		token = next_token(lexer);
	}
	return token;
}

static int
read_node(struct lexer *lexer, struct token key, struct conf_node *node, struct idl_why *why)
{
	struct token token = next_token(lexer);
	size_t last = key.offset;

	node->key = key.text;
	node->is_block = token.kind != '=';
	if (!node->is_block)
		token = next_token(lexer);
	token = read_words(lexer, token, node, &last);
	if (token.kind == OPEN_QUOTE)
		return syntax_error(lexer->all, token.offset, "a quotation mark is not closed", why);
	if (node->is_block) {
		if (token.kind != '{')
			return syntax_error(lexer->all, last, "expected ' = ' or ' {'", why);
		node->start = token.offset;
	} else {
		if (token.kind != ';' || last == key.offset)
			return syntax_error(lexer->all, last, "expected a value and ';'", why);
		node->end = token.offset;
	}
	return IDL_OK;
}

int
conf_parse(struct idl_span text, struct conf_tree *tree, struct idl_why *why)
{
	struct lexer lexer = {text, text};
	const uint8_t *zero = text.len > 0 ? memchr(text.data, 0, text.len) : NULL;
	int open = CONF_TOP, r = IDL_OK;
	struct token token;

	tree->text = text;
	tree->count = 0;
	if (zero != NULL)
		return syntax_error(
			text, (size_t)(zero - text.data), "a zero byte; is this a text file?", why);
	while (r == IDL_OK && (token = next_token(&lexer)).kind != END) {
		if (token.kind == '}' && open != CONF_TOP) {
			tree->nodes[open].end = token.offset;
			open = tree->nodes[open].parent;
		} else if (token.kind == WORD && tree->count < CONF_MAX_NODES) {
			tree->nodes[tree->count] = (struct conf_node){.parent = open};
			r = read_node(&lexer, token, &tree->nodes[tree->count], why);
			if (tree->nodes[tree->count].is_block)
				open = tree->count;
			tree->count++;
		} else if (token.kind == WORD) {
			r = syntax_error(text, token.offset, "too many settings", why);
		} else if (token.kind == '}') {
			r = syntax_error(text, token.offset, "this '}' closes no block", why);
		} else if (token.kind != ';') {
			r = syntax_error(text, token.offset, "expected a name", why);
		}
	}
	if (r == IDL_OK && open != CONF_TOP)
		r = syntax_error(text, tree->nodes[open].start, "this block is never closed", why);
	return r;
}

bool
conf_ends_in_comment(struct idl_span text)
{
	struct lexer lexer = {text, text};
	struct idl_span tail = text;
	bool in_comment = false;

	while (next_token(&lexer).kind != END)
		tail = lexer.rest;
	/* Only white space and comments follow the last token. */
	for (size_t i = 0; i < tail.len; i++) {
		if (tail.data[i] == '#')
			in_comment = true;
		else if (tail.data[i] == '\r' || tail.data[i] == '\n')
			in_comment = false;
	}
	return in_comment;
}

bool
conf_is_word(struct idl_span text, const char *word)
{
	return text.len == strlen(word) &&
		(text.len == 0 || strncasecmp((const char *)text.data, word, text.len) == 0);
}

bool
conf_is(const struct conf_tree *tree, int node, const char *key, const char *name)
{
	if (node < 0 || !conf_is_word(tree->nodes[node].key, key))
		return false;
	if (name == NULL)
		return !tree->nodes[node].is_block;
	if (!tree->nodes[node].is_block)
		return false;
	return strcmp(name, CONF_ANY_NAME) == 0 || conf_is_word(tree->nodes[node].name, name);
}

int
conf_find(const struct conf_tree *tree, int parent, const char *key, const char *name)
{
	for (int node = 0; node < tree->count; node++)
		if (tree->nodes[node].parent == parent && conf_is(tree, node, key, name))
			return node;
	return CONF_NONE;
}

bool
conf_has_value(const struct conf_tree *tree, int setting, const char *word)
{
	struct lexer lexer = {tree->text, tree->text};
	struct token token;

	idl_skip(&lexer.rest, tree->nodes[setting].start);
	while ((token = next_token(&lexer)).kind == WORD) {
		if (idl_span_equal(token.text, idl_span_text(word)))
			return true;
		if (next_token(&lexer).kind != ',')
			break;
	}
	return false;
}
