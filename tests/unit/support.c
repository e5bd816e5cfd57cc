/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/unit/support.h"

#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/file.h"
#include "base/limits.h"
#include "base/text.h"

#define MAX_TESTS 500

static struct idl_crypto crypto;
static struct idl_list kept, names;
static char scratch[256];
static struct CMUnitTest tests[MAX_TESTS];
static size_t test_count;
static void (*at_end)(void);

void
check_spans(struct idl_span a, struct idl_span b, const char *file, int line)
{
	_assert_int_equal(a.len, b.len, file, line);
	if (a.len > 0)
		_assert_memory_equal(a.data, b.data, a.len, file, line);
}

void
check_contains(const char *text, const char *part, const char *file, int line)
{
	if (strstr(text, part) == NULL)
		_assert_string_equal(text, part, file, line);
}

struct idl_crypto *
test_crypto(void)
{
	assert_ok(idl_crypto_open(&crypto));
	return &crypto;
}

struct idl_span
keep(struct idl_buf *bytes)
{
	assert_ok(idl_buf_status(bytes));
	assert_ok(idl_list_add(&kept, idl_buf_span(bytes)));
	idl_buf_free(bytes);
	return idl_buf_span(&kept.items[kept.count - 1]);
}

struct idl_span
hex(const char *digits)
{
	struct idl_buf bytes = {0};

	assert_true(idl_add_unhex(&bytes, idl_span_text(digits)));
	return keep(&bytes);
}

const char *
format(const char *pattern, ...)
{
	struct idl_buf copy = {0};
	char text[4096];
	va_list args;

	va_start(args, pattern);
	vsnprintf(text, sizeof(text), pattern, args);
	va_end(args);
	idl_buf_add_text(&copy, text);
	return (const char *)keep(&copy).data;
}

const char *
scratch_folder(void)
{
	const char *parent = getenv("TMPDIR");

	if (scratch[0] == '\0') {
		snprintf(scratch, sizeof(scratch), "%s/idl-test-XXXXXX", parent != NULL ? parent : "/tmp");
		assert_non_null(mkdtemp(scratch));
	}
	return scratch;
}

const char *
scratch_file(const char *name, struct idl_span content)
{
	const char *path = format("%s/%s", scratch_folder(), name);
	struct idl_why why;

	assert_ok(idl_file_replace(path, content, 0600, &why));
	return path;
}

const char *
shared_path(const char *name)
{
	const char *folder = getenv("IDL_SHARED");

	if (folder == NULL || folder[0] == '\0') {
		assert_null(getenv("CI"));
		skip();
	}
	return format("%s/%s", folder, name);
}

struct idl_span
shared_file(const char *name)
{
	const char *path = shared_path(name);
	struct idl_buf content = {0};
	struct idl_why why;

	assert_ok(idl_file_read(path, IDL_MAX_HOST_FILE, &content, &why));
	return keep(&content);
}

struct idl_span
find_vector(struct idl_span text, const char *name)
{
	struct idl_span start = idl_span_text(format("%s = ", name)), line;

	while (text.len > 0) {
		idl_take_until(&text, '\n', &line);
		if (idl_take_prefix(&line, start))
			return hex(format("%.*s", (int)line.len, line.data));
	}
	return IDL_EMPTY;
}

struct idl_span
optional_vector(const char *file, const char *name)
{
	return find_vector(shared_file(format("vectors/%s.txt", file)), name);
}

struct idl_span
vector(const char *file, const char *name)
{
	struct idl_span value = optional_vector(file, name);

	if (value.len == 0)
		fail_msg("%s has no %s", file, name);
	return value;
}

uint32_t
next_random(uint64_t *state)
{
	*state = *state * 6364136223846793005ULL + 1442695040888963407ULL;
	return (uint32_t)(*state >> 33);
}

struct idl_span
random_bytes(uint64_t *state, size_t len)
{
	struct idl_buf bytes = {0};

	while (bytes.len < len && !bytes.failed)
		idl_buf_add_uint(&bytes, next_random(state), 1);
	return keep(&bytes);
}

static int
remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
	(void)status, (void)kind, (void)walk;
	return remove(path);
}

static int
clean_up(void **state)
{
	(void)state;
	idl_list_free(&kept);
	if (scratch[0] != '\0')
		nftw(scratch, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
	scratch[0] = '\0';
	return 0;
}

void
add_case(CMUnitTestFunction function, const char *name, const void *row)
{
	union {
		const void *row;
		void *state;
	} initial = {row};

	if (test_count == MAX_TESTS || idl_list_add(&names, idl_span_text(name)) != IDL_OK)
		abort();
	tests[test_count] = (struct CMUnitTest){
		idl_buf_text(&names.items[test_count]), function, NULL, clean_up, initial.state};
	test_count++;
}

void
add_rows(CMUnitTestFunction function, const char *name, const void *table, size_t count, size_t size)
{
	for (size_t i = 0; i < count; i++) {
		const void *row = (const char *)table + i * size;
		char full[256];

		snprintf(full, sizeof(full), "%s: %s", name, *(const char *const *)row);
		add_case(function, full, row);
	}
}

void
at_end_of_tests(void (*function)(void))
{
	at_end = function;
}

/* IDL_TESTS may list the numbers of the tests to run, in rising order. */
static void
select_tests(void)
{
	const char *numbers = getenv("IDL_TESTS");
	size_t number, selected = 0;
	char *rest;

	if (numbers == NULL || numbers[0] == '\0')
		return;
	for (; (number = strtoul(numbers, &rest, 10)) != 0; numbers = rest) {
		if (number <= selected || number > test_count)
			abort();
		tests[selected++] = tests[number - 1];
	}
	test_count = selected;
}

int
run_added_tests(void)
{
	int failed;

	select_tests();
	failed = _cmocka_run_group_tests("tests", tests, test_count, NULL, NULL);
	if (at_end != NULL)
		at_end();
	idl_list_free(&names);
	idl_crypto_close(&crypto);
	return failed != 0;
}
