/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The scripted chip of support.h. */

#include <string.h>

#include "tests/unit/support.h"

static int
give_random(void *arg, uint8_t *out, size_t len)
{
	struct script *script = arg;
	struct idl_span next;

	assert_true(script->randoms_used < script->random_count);
	next = script->randoms[script->randoms_used++];
	assert_int_equal(next.len, len);
	memcpy(out, next.data, len);
	return IDL_OK;
}

static int
give_answer(void *arg, struct idl_span command, struct idl_answer *answer)
{
	struct script *script = arg;
	struct idl_span bytes, data = IDL_EMPTY;
	uint32_t sw = 0;

	assert_true(script->exchanges_done < script->exchange_count);
	assert_span_equal(command, script->commands[script->exchanges_done]);
	bytes = script->answers[script->exchanges_done++];
	assert_true(idl_take(&bytes, bytes.len - 2, &data) && idl_take_uint(&bytes, 2, &sw));
	answer->sw = (uint16_t)sw;
	return idl_buf_set(&answer->data, data);
}

void
script_init(struct script *script)
{
	*script = (struct script){
		.crypto = {test_crypto()->lib, give_random, script},
		.transport = {.transmit = give_answer,
			.reader = script,
			.max_send = IDL_EXTENDED_DATA,
			.max_receive = IDL_EXTENDED_LE},
		.channel = {.transport = &script->transport, .crypto = &script->crypto, .why = &script->why},
	};
}

void
script_random(struct script *script, struct idl_span bytes)
{
	assert_true(script->random_count < IDL_COUNT(script->randoms));
	script->randoms[script->random_count++] = bytes;
}

void
script_exchange(struct script *script, struct idl_span command, struct idl_span answer)
{
	assert_true(script->exchange_count < IDL_COUNT(script->commands));
	script->commands[script->exchange_count] = command;
	script->answers[script->exchange_count++] = answer;
}

void
script_vector(struct script *script, const char *file, const char *prefix, int number)
{
	script_exchange(script, vector(file, format("%scmd%d", prefix, number)),
		vector(file, format("%srsp%d", prefix, number)));
}

void
script_check_done(const struct script *script)
{
	assert_int_equal(script->exchanges_done, script->exchange_count);
	assert_int_equal(script->randoms_used, script->random_count);
}

void
script_resume(struct script *script, const char *file, const char *prefix, enum idl_cipher cipher)
{
	struct idl_span enc = vector(file, format("%sks_enc", prefix)),
			mac = vector(file, format("%sks_mac", prefix));
	struct idl_span counter = optional_vector(file, format("%sssc", prefix));
	struct idl_sm *sm = &script->channel.sm;

	*sm = (struct idl_sm){.crypto = &script->crypto, .enc.cipher = cipher, .mac.cipher = cipher};
	assert_int_equal(enc.len, idl_cipher_key_len(cipher));
	memcpy(sm->enc.bytes, enc.data, enc.len);
	memcpy(sm->mac.bytes, mac.data, mac.len);
	if (counter.len > 0)
		memcpy(sm->counter + sizeof(sm->counter) - counter.len, counter.data, counter.len);
}

void
script_replay_messages(struct script *script, const char *file)
{
	struct idl_span plain;
	int number = 1;

	for (; (plain = optional_vector(file, format("sm_plain_cmd%d", number))).len > 0; number++) {
		struct idl_answer answer = {0};
		struct idl_apdu apdu;

		script_vector(script, file, "sm_", number);
		assert_true(idl_apdu_decode(plain, &apdu));
		assert_ok(idl_channel_exchange(&script->channel, &apdu, &answer));
		idl_buf_add_uint(&answer.data, answer.sw, 2);
		assert_span_equal(keep(&answer.data), vector(file, format("sm_plain_rsp%d", number)));
	}
	assert_true(number > 1);
	script_check_done(script);
}
