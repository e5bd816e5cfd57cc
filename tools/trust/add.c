/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool trust add */

#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "base/file.h"
#include "base/limits.h"
#include "base/text.h"
#include "tools/trust/commands.h"
#include "tools/trust/crls.h"

/* This is well above the length of "yes", so that a longer answer is not cut down to that word. */
#define ANSWER_LEN 16

static int
read_offer(const struct store *store, const char *path, struct idl_trust *offer, struct idl_why *why)
{
	struct idl_buf content = {0};
	int r = idl_file_read(path, IDL_MAX_HOST_FILE, &content, why);

	if (r == IDL_OK && (r = idl_trust_add(&store->crypto, offer, idl_buf_span(&content), why)) != IDL_OK)
		idl_fail(why, r, "%s: %s", path, idl_explain(why, r));
	idl_buf_free(&content);
	return r;
}

/* A fingerprint confirms one certificate, and no others in its file. */
static int
choose_by_fingerprint(const struct store *store, const struct idl_list *offered, const char *text,
	struct idl_list *chosen, struct idl_why *why)
{
	struct store_fingerprint wanted, found = {0};
	int r;

	if ((r = store_parse_fingerprint(text, &wanted, why)) != IDL_OK)
		return r;
	for (size_t i = 0; i < offered->count; i++) {
		struct idl_span der = idl_buf_span(&offered->items[i]);

		if ((r = store_fingerprint(store, der, &found)) != IDL_OK)
			return r;
		if (strcmp(found.text, wanted.text) != 0)
			continue;
		if (idl_list_find(chosen, der) < chosen->count)
			return IDL_OK;
		return idl_list_add(chosen, der);
	}
	if (offered->count == 1)
		return idl_fail(why, IDL_ERR_ARGUMENT,
			"the fingerprint does not match: the certificate has %s", found.text);
	return idl_fail(why, IDL_ERR_ARGUMENT,
		"the fingerprint does not match any of the file's %zu certificates", offered->count);
}

/* Shows the certificates, and notes those that are not yet trusted. */
static int
show(const struct store *store, const struct idl_list *chosen, struct idl_list *to_add, struct idl_why *why)
{
	const struct idl_list *held = &store->trust.certificates;
	int r;

	for (size_t i = 0; i < chosen->count; i++) {
		struct idl_span der = idl_buf_span(&chosen->items[i]);
		bool is_repeated = idl_list_find(chosen, der) < i;

		if (is_repeated)
			continue;
		if ((r = trust_show(store, der, why)) != IDL_OK)
			return r;
		if (idl_list_find(held, der) < held->count)
			puts("    It is trusted already.");
		else if ((r = idl_list_add(to_add, der)) != IDL_OK)
			return r;
	}
	return IDL_OK;
}

static int
ask(size_t count, struct idl_why *why)
{
	char line[ANSWER_LEN] = "";

	fflush(stdout);
	if (count == 1)
		fputs("Compare the fingerprint with what the issuer has told you. Trust it? [y/N] ", stderr);
	else
		fputs("Compare each fingerprint with what the issuer has told you. Trust them all? [y/N] ",
			stderr);
	if (fgets(line, sizeof(line), stdin) == NULL) {
		fputc('\n', stderr);
		return idl_fail(why, IDL_ERR_ARGUMENT, "there was no answer; a script gives --fingerprint");
	}
	line[strcspn(line, "\r\n")] = '\0';
	if (idl_find_word(IDL_WORDS("y", "yes"), line) < 0)
		return idl_fail(why, IDL_ERR_ARGUMENT, "the answer was not yes");
	return IDL_OK;
}

/* Writes all the certificates or none: after a failure, the files that were written are deleted. */
static int
write_all(struct store *store, const struct idl_list *to_add, struct idl_why *why)
{
	const struct idl_list *held = &store->trust.certificates;
	size_t before = held->count;
	struct idl_buf path = {0};
	int r = IDL_OK;

	for (size_t i = 0; i < to_add->count && r == IDL_OK; i++) {
		struct idl_span der = idl_buf_span(&to_add->items[i]);

		if (idl_list_find(held, der) < held->count)
			puts("A certificate is trusted already: another command has just added it.");
		else if ((r = store_path(store, der, ".pem", &path, why)) == IDL_OK)
			r = store_write(store, idl_buf_text(&path), der, why);
		idl_buf_free(&path);
	}
	for (size_t i = before; i < store->certificate_files.count; i++)
		if (r == IDL_OK)
			printf("Added %s\n", idl_buf_text(&store->certificate_files.items[i]));
		else
			unlink(idl_buf_text(&store->certificate_files.items[i]));
	return r;
}

static int
write_under_lock(struct store *store, const struct idl_list *to_add, struct idl_why *why)
{
	int r;

	if ((r = store_make_folder(store, why)) == IDL_OK && (r = store_lock(store, why)) == IDL_OK)
		r = write_all(store, to_add, why);
	store_unlock(store);
	return r;
}

static int
add_certificates(struct store *store, const struct idl_list *offered, const struct idl_list *fingerprints,
	struct idl_why *why)
{
	struct idl_list chosen = {0}, to_add = {0};
	int r = IDL_OK;

	for (size_t i = 0; i < fingerprints->count && r == IDL_OK; i++)
		r = choose_by_fingerprint(
			store, offered, idl_buf_text(&fingerprints->items[i]), &chosen, why);
	if (r == IDL_OK)
		r = show(store, fingerprints->count > 0 ? &chosen : offered, &to_add, why);
	if (r == IDL_OK && to_add.count > 0 && fingerprints->count == 0)
		r = ask(to_add.count, why);
	if (r == IDL_OK && to_add.count > 0)
		r = write_under_lock(store, &to_add, why);
	if (r == IDL_OK && chosen.count > 0 && chosen.count < offered->count)
		printf("Left out the file's other certificates (%zu), for which no fingerprint was given.\n",
			offered->count - chosen.count);
	idl_list_free(&chosen);
	idl_list_free(&to_add);
	return r;
}

static bool
has_subject(void *issuer, struct idl_span der, size_t index, const struct idl_index_entry *index_entry)
{
	(void)der;
	(void)index;
	return index_entry->subject == *(const idl_name_hash *)issuer;
}

/* The user is not asked about a CRL, since it is stored only if a trusted root has signed it. */
static int
add_crl(struct store *store, struct idl_span der, struct idl_why *why)
{
	idl_name_hash issuer = idl_index_entry_of(der).issuer;
	STACK_OF(X509) *roots = NULL;
	struct crls_outcome outcome;
	int r;

	if ((r = idl_trust_select(&store->crypto, &store->trust, has_subject, &issuer, &roots)) != IDL_OK)
		goto out;
	if (sk_X509_num(roots) == 0) {
		r = idl_fail(why, IDL_ERR_FILE, "the CRL's issuer is not a trusted root; add that first");
		goto out;
	}
	if ((r = crls_offer(store, roots, der, &outcome, why)) != IDL_OK)
		goto out;
	puts(outcome.stored ? "Added a CRL." : "The CRL is there already.");
	if (outcome.flaw.error != IDL_OK)
		tool_warn("%s; it is kept for what it revokes", outcome.flaw.text);
out:
	idl_certificates_free(roots);
	return r;
}

int
trust_add(struct store *store, const struct tool_options *options, struct idl_why *why)
{
	struct idl_trust offer = {0};
	int r = read_offer(store, options->operand, &offer, why);

	if (r == IDL_OK)
		r = add_certificates(store, &offer.certificates, &options->fingerprints, why);
	for (size_t i = 0; i < offer.crls.count && r == IDL_OK; i++) {
		r = add_crl(store, idl_buf_span(&offer.crls.items[i]), why);
		/* A CRL that is refused fails the command only if the file holds nothing else. */
		if (r != IDL_OK && offer.certificates.count + offer.crls.count > 1) {
			tool_warn("left out a CRL: %s", idl_explain(why, r));
			r = IDL_OK;
		}
	}
	idl_trust_free(&offer);
	if (r != IDL_OK)
		return idl_fail(why, r, "%s; nothing was added", idl_explain(why, r));
	return IDL_OK;
}
