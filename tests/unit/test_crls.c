/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The cost of idl-tool's look-ups in the store's CRLs, counted in signature checks. A look-up is made for
 * each root, so one that checked every CRL against every root would take minutes in a large CSCA.
 */

#include "lds/signed_data.h"
#include "tests/unit/mint.h"
#include "tools/trust/crls.h"

/* One CSCA. The first CRL is signed by the first root, and the others by no root. None revokes anything. */
#define SCENE "root; root key=P-256#3 copies=9; crl; crl by=P-256#4 from=-2 copies=10"
#define ROOTS 10

struct fixture {
	struct idl_budget budget;
	struct store store;
	STACK_OF(X509) * roots;
};

/* The budget allows as many signature checks as there are roots. */
static void
open_fixture(struct fixture *fixture)
{
	struct store *store = &fixture->store;
	X509 *root;

	*fixture = (struct fixture){.store = {.crypto = *test_crypto(), .trust = mint_scene(SCENE)->trust}};
	root = idl_certificate_parse(&store->crypto, idl_buf_span(&store->trust.certificates.items[0]));
	assert_ok(store_csca(store, root, &fixture->roots));
	X509_free(root);
	assert_int_equal(sk_X509_num(fixture->roots), ROOTS);
	fixture->budget.left = ROOTS;
	store->crypto.budget = &fixture->budget;
}

static void
a_crl_that_revokes_no_root_is_not_verified(void **state)
{
	struct crls_outcome outcome;
	struct fixture fixture;
	struct idl_why why;
	struct idl_span held;

	(void)state;
	open_fixture(&fixture);
	held = idl_buf_span(&fixture.store.trust.crls.items[0]);
	assert_ok(crls_offer(&fixture.store, fixture.roots, held, &outcome, &why));
	idl_certificates_free(fixture.roots);
	assert_false(outcome.stored);
	assert_false(fixture.budget.exceeded);
}

static void
a_crl_that_is_not_newer_is_not_verified(void **state)
{
	struct fixture fixture;
	X509_CRL *newest;

	(void)state;
	open_fixture(&fixture);
	newest = crls_newest(&fixture.store, fixture.roots);
	assert_non_null(newest);
	X509_CRL_free(newest);
	idl_certificates_free(fixture.roots);
	assert_false(fixture.budget.exceeded);
}

int
main(void)
{
	at_end_of_tests(mint_forget);
	add_test(a_crl_that_revokes_no_root_is_not_verified);
	add_test(a_crl_that_is_not_newer_is_not_verified);
	return run_added_tests();
}
