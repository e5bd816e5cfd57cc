/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Chip and Terminal Authentication against published examples, recordings and certificates. */

#include "base/tlv.h"
#include "crypto/group.h"
#include "lds/signed_data.h"
#include "protocols/chip_auth.h"
#include "protocols/terminal_auth.h"
#include "tests/unit/scalars.h"
#include "tests/unit/support.h"

static const struct recording {
	const char *file;
	enum idl_cipher before, after;
	bool set_kat;
} recordings[] = {
	{"ca-chip-at-ecdh-aes128", IDL_AES128, IDL_AES128, false},
	{"ca-chip-de-ecdh-aes128-keyid", IDL_AES128, IDL_AES128, false},
	{"ca-chip-my-ecdh-3des", IDL_3DES, IDL_3DES, false},
	{"ca-chip-fr-ecdh-3des-kat", IDL_AES256, IDL_3DES, true},
};

static void
queue_private_key(struct script *script, const char *file, struct idl_span spki)
{
	struct idl_group *group;
	struct idl_span key;

	assert_ok(idl_group_from_key(test_crypto(), spki, &group, &key));
	script_random(script, scalar_for(idl_group_domain(group), vector(file, "ca_ifd_priv")));
	idl_group_free(&group);
}

static void
replays_chip_authentication(void **state)
{
	const struct recording *row = *state;
	struct idl_security_infos infos;
	struct idl_chip_auth choice;
	struct idl_buf id = {0};
	struct script script;

	script_init(&script);
	script_resume(&script, row->file, "old_", row->before);
	assert_ok(idl_dg14_parse(vector(row->file, "dg14"), &infos));
	assert_ok(idl_chip_auth_choose(&script.crypto, &infos, &choice));
	assert_int_equal(choice.cipher, row->after);
	queue_private_key(&script, row->file, choice.key->value);
	for (int n = 1; n <= (row->set_kat ? 1 : 2); n++)
		script_vector(&script, row->file, "old_", n);
	assert_ok(idl_chip_authenticate(&script.channel, &choice, row->set_kat, &id));
	assert_false(script.channel.keys_proven);
	script_replay_messages(&script, row->file);
	assert_true(script.channel.keys_proven);
	idl_buf_free(&id);
}

static const struct bsi_example {
	const char *file, *chain;
} bsi_examples[] = {
	{"eac-bsi-ecdh", "bsi-ecdh"},
	{"eac-bsi-dh", "bsi-dh"},
};

static void
agrees_as_in_the_bsi_example(void **state)
{
	const char *file = ((const struct bsi_example *)*state)->file;
	struct idl_span message = vector(file, "ta_message");
	struct idl_buf shared = {0}, id = {0};
	struct idl_group *group;
	struct idl_sm sm = {0};

	assert_ok(idl_group_new(test_crypto(), idl_domain_by_id(vector(file, "param_id").data[0]), &group));
	assert_ok(idl_group_agree(group, vector(file, "ca_ifd_priv"), vector(file, "ca_icc_pub"), &shared));
	assert_ok(idl_sm_start(&sm, test_crypto(), IDL_AES128, idl_buf_span(&shared)));
	assert_span_equal(keep(&shared), vector(file, "ca_shared_secret"));
	assert_span_equal(idl_span(sm.enc.bytes, 16), vector(file, "ca1_ks_enc"));
	assert_span_equal(idl_span(sm.mac.bytes, 16), vector(file, "ca1_ks_mac"));
	assert_ok(idl_group_compress(group, vector(file, "ca_ifd_pub"), &id));
	assert_true(idl_skip(&message, message.len - id.len));
	assert_span_equal(keep(&id), message);
	idl_group_free(&group);
}

static struct idl_cvc
shared_cvc(const char *chain, const char *name)
{
	struct idl_span file = shared_file(format("vectors/files/cvc/%s/%s.cvcert", chain, name));
	struct idl_cvc cvc;

	assert_true(idl_tlv_take(&file, IDL_TAG_CVC, &file));
	assert_true(idl_cvc_parse(file, &cvc));
	return cvc;
}

static void
verifies_the_bsi_terminal_signature(void **state)
{
	const struct bsi_example *row = *state;
	struct idl_cvc terminal = shared_cvc(row->chain, "3-terminal");
	struct idl_span message = vector(row->file, "ta_message"),
			signature = vector(row->file, "ta_signature");

	assert_ok(idl_cvc_verify(test_crypto(), &terminal, message, signature));
	assert_int_equal(
		idl_cvc_verify(test_crypto(), &terminal, idl_span_first(message, message.len - 1), signature),
		IDL_ERR_SIGNATURE);
}

static const struct chain {
	const char *name;
	const char *files[5];
	idl_date valid_on;
	unsigned int rights;
} chains[] = {
	{"nl-test", {"1-cvca", "2-dv", "3-terminal"}, 20090601, 1},
	{"nl-test-link", {"1-cvca", "2-link", "3-dv", "4-terminal"}, 20090601, 1},
	{"persosim-is", {"1-cvca", "2-dv", "3-terminal"}, 20161201, 3},
	{"bsi-ecdh", {"1-cvca", "2-dv", "3-terminal"}, 20101001, 0},
	{"bsi-dh", {"1-cvca", "2-dv", "3-terminal"}, 20100401, 0},
	{"de-epass-root", {"1-cvca"}, 20110101, 0},
	{"de-epass-sample", {"1-cvca"}, 20080101, 0},
	{"rsa-is-root", {"1-cvca"}, 20100101, 0},
};

static void
check_built_chain(const struct chain *row, size_t count, struct idl_span root)
{
	const char *folder = shared_path(format("vectors/files/cvc/%s", row->name));
	struct idl_trust_points points = {{root}, 1};
	struct idl_credentials credentials;
	struct idl_list paths = {0};
	struct idl_cv_chain chain;
	struct idl_why why;

	assert_ok(idl_list_add(&paths, idl_span_text(folder)));
	assert_ok(idl_credentials_load(test_crypto(), &paths,
		format("%s/%s.key.der", folder, row->files[count - 1]), &credentials, &why));
	assert_ok(idl_cv_chain_build(test_crypto(), &credentials, &points, row->valid_on, &chain, &why));
	assert_int_equal(chain.count, count - 1);
	if (chain.links[0].inspection_system)
		assert_int_equal(chain.rights, row->rights);
	assert_int_equal(idl_cv_chain_build(test_crypto(), &credentials, &points, 20500101, &chain, &why),
		IDL_ERR_CREDENTIALS);
	assert_contains(why.text, "expired on");
	idl_credentials_free(&credentials);
	idl_list_free(&paths);
}

static void
verifies_cv_chain(void **state)
{
	const struct chain *row = *state;
	struct idl_cvc root = shared_cvc(row->name, row->files[0]), issuer = root;
	size_t count = 0;

	for (; row->files[count] != NULL; count++) {
		struct idl_cvc cvc = shared_cvc(row->name, row->files[count]);

		assert_span_equal(cvc.issuer, issuer.holder);
		assert_ok(idl_cvc_verify(test_crypto(), &issuer, cvc.body, cvc.signature));
		assert_in_range(row->valid_on, cvc.first_day, cvc.last_day);
		issuer = cvc;
	}
	if (count > 1)
		check_built_chain(row, count, root.holder);
}

static const struct key_file {
	const char *name;
	enum idl_cipher cipher;
	unsigned int bits;
} key_files[] = {
	{"dg14/tr03110-v111-dh.bin", IDL_3DES, 1024},
	{"dg14/ecdh-bp384-aes256-cam.bin", IDL_AES256, 384},
	{"pa/bsi-tr03105/dg14.bin", IDL_3DES, 224},
};

static void
finds_a_usable_chip_key(void **state)
{
	const struct key_file *row = *state;
	struct idl_buf secret = {0}, own = {0}, shared = {0};
	struct idl_security_infos infos;
	struct idl_chip_auth choice;
	struct idl_group *group;
	struct idl_span key;

	assert_ok(idl_dg14_parse(shared_file(format("vectors/files/%s", row->name)), &infos));
	assert_ok(idl_chip_auth_choose(test_crypto(), &infos, &choice));
	assert_int_equal(choice.cipher, row->cipher);
	assert_int_equal(choice.bits, row->bits);
	assert_true(infos.terminal_authentication);
	assert_ok(idl_group_from_key(test_crypto(), choice.key->value, &group, &key));
	assert_ok(idl_group_generate(group, &secret, &own));
	assert_ok(idl_group_agree(group, keep(&secret), key, &shared));
	assert_int_equal(keep(&shared).len, row->bits / 8);
	idl_buf_free(&own);
	idl_group_free(&group);
}

int
main(void)
{
	add_cases(replays_chip_authentication, recordings);
	add_cases(agrees_as_in_the_bsi_example, bsi_examples);
	add_cases(verifies_the_bsi_terminal_signature, bsi_examples);
	add_cases(verifies_cv_chain, chains);
	add_cases(finds_a_usable_chip_key, key_files);
	return run_added_tests();
}
