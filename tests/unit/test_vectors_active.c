/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Active Authentication against published examples, and against the answers of real chips. */

#include <string.h>

#include "lds/files.h"
#include "protocols/active_auth.h"
#include "tests/unit/support.h"

static struct idl_public_key
key_in(struct idl_span file)
{
	struct idl_public_key key;

	assert_true(idl_file_content(IDL_DG13, file, &file));
	assert_ok(idl_public_key_parse(test_crypto(), file, &key));
	return key;
}

static void
check_answer(const struct idl_public_key *key, struct idl_span challenge, struct idl_span answer,
	enum idl_hash hash)
{
	struct idl_chip_signature signature = {0};

	assert_ok(idl_active_auth_verify(test_crypto(), key, IDL_HASH_NONE, challenge, answer, &signature));
	assert_int_equal(signature.hash, hash);
	assert_int_equal(signature.bytes.len, idl_signature_len(key));
	assert_int_equal(idl_active_auth_verify(test_crypto(), key, IDL_HASH_NONE, hex("A1A2A3A4A5A6A7A8"),
				 answer, &signature),
		IDL_ERR_SIGNATURE);
	assert_null(signature.bytes.data);
}

static void
verifies_rsa_1024(void **state)
{
	const char *file = "aa-chip-rsa1024-sha1";
	struct idl_public_key key = key_in(vector(file, "key_file"));

	(void)state;
	for (int n = 1; n <= 4; n++)
		check_answer(&key, vector(file, format("challenge%d", n)),
			vector(file, format("signature%d", n)), IDL_SHA1);
	idl_public_key_free(&key);
}

static void
replays_rsa_1792(void **state)
{
	const char *file = "aa-chip-rsa1792-sha256";
	struct idl_public_key key = key_in(vector(file, "key_file"));
	struct idl_buf response = {0};
	struct script script;

	(void)state;
	script_init(&script);
	script_resume(&script, file, "", IDL_3DES);
	script_vector(&script, file, "sm_", 1);
	assert_ok(idl_internal_authenticate(
		&script.channel, vector(file, "challenge1"), IDL_SHORT_LE, false, &response));
	check_answer(&key, vector(file, "challenge1"), keep(&response), IDL_SHA256);
	idl_public_key_free(&key);
}

static void
verifies_the_dutch_specimen(void **state)
{
	struct idl_public_key key = key_in(shared_file("specimen-nl/DG13.bin"));

	(void)state;
	assert_int_equal(key.bits, 1824);
	check_answer(&key, shared_file("specimen-nl/aa-challenge.bin"),
		shared_file("specimen-nl/aa-response.bin"), IDL_SHA256);
	idl_public_key_free(&key);
}

static void
verifies_the_icao_message(void **state)
{
	const char *file = "aa-icao-f-rsa-sha1";
	enum idl_hash hash;

	(void)state;
	assert_ok(idl_iso9796_verify(
		test_crypto(), vector(file, "representative"), vector(file, "challenge"), &hash));
	assert_int_equal(hash, IDL_SHA1);
}

static void
verifies_ecdsa_in_both_forms(void **state)
{
	const char *file = "aa-ecdsa-bp256-sha1";
	struct idl_span challenge = vector(file, "challenge1"), plain = vector(file, "signature1");
	struct idl_chip_signature signature = {0};
	struct idl_public_key key;
	struct idl_buf der = {0};

	(void)state;
	assert_ok(idl_public_key_ec(test_crypto(), idl_domain_by_id(13), vector(file, "public_point"), &key));
	check_answer(&key, challenge, plain, IDL_SHA1);
	assert_ok(idl_ecdsa_to_der(plain, &der));
	check_answer(&key, challenge, keep(&der), IDL_SHA1);
	assert_int_equal(
		idl_active_auth_verify(test_crypto(), &key, IDL_SHA256, challenge, plain, &signature),
		IDL_ERR_SIGNATURE);
	idl_public_key_free(&key);
}

static void
names_an_explicit_curve(void **state)
{
	struct idl_span file = shared_file("vectors/files/aa-keys/ec-explicit-brainpoolp256r1.bin"), spki,
			b = hex("26DC5C6CE94A4B44");
	struct idl_public_key key = key_in(file);
	struct idl_buf changed = {0};
	uint8_t *found;

	(void)state;
	assert_string_equal(key.curve->name, "brainpoolP256r1");
	idl_public_key_free(&key);
	idl_buf_add(&changed, file);
	assert_non_null(found = memmem(changed.data, changed.len, b.data, b.len));
	found[1] ^= 1;
	assert_true(idl_file_content(IDL_DG13, keep(&changed), &spki));
	assert_int_equal(idl_public_key_parse(test_crypto(), spki, &key), IDL_ERR_UNSUPPORTED);
}

int
main(void)
{
	add_test(verifies_rsa_1024);
	add_test(replays_rsa_1792);
	add_test(verifies_the_dutch_specimen);
	add_test(verifies_the_icao_message);
	add_test(verifies_ecdsa_in_both_forms);
	add_test(names_an_explicit_curve);
	return run_added_tests();
}
