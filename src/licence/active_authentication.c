/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/active_authentication.h"

#include "licence/connect.h"
#include "licence/fetch.h"
#include "licence/link_test.h"
#include "verdict/crosscheck.h"

#define MAX_REFUSALS 4
#define MAX_CUTS 4
#define MAX_FAULTS 12
#define MAX_DER_OVERHEAD 9

struct signing {
	struct idl_public_key key;
	struct idl_span challenge;
	struct idl_buf response;
	struct idl_chip_signature *signature;
	unsigned int attempt, refusals, cuts, faults;
	struct idl_link_test link_test;
};

static int
ask_once(struct idl_licence *licence, struct signing *signing, bool *cut_short)
{
	struct idl_channel *channel = &licence->channel;
	size_t len = idl_signature_len(&signing->key);
	bool is_long = len + (signing->key.curve != NULL ? MAX_DER_OVERHEAD : 0) >
		idl_sm_capacity(&channel->sm, IDL_SHORT_LE);
	bool extended = is_long && idl_quirks_extend_signature(&licence->quirks, signing->attempt++);
	int r;

	/* Exactly the signature's length: some chips give nothing when asked for 65,536 bytes. */
	r = idl_internal_authenticate(channel, signing->challenge,
		extended                              ? len
			: idl_sm_active(&channel->sm) ? IDL_SHORT_LE
						      : idl_channel_short_answer(channel),
		extended, &signing->response);
	*cut_short = is_long &&
		(r == IDL_OK ? signing->response.len < len
			     : channel->sw == IDL_SW_WRONG_LENGTH ||
					idl_sw_count(channel->sw, IDL_SW_WRONG_LE) > 0);
	if (r != IDL_OK)
		return r;
	r = idl_active_auth_verify(&licence->crypto, &signing->key,
		licence->login.dossier.infos.active_authentication_hash, signing->challenge,
		idl_buf_span(&signing->response), signing->signature);
	if (r == IDL_OK && is_long)
		licence->quirks.short_signature = !extended;
	return r == IDL_ERR_SIGNATURE
		? idl_fail(&licence->why, r, "the chip's signature does not verify with the key in DG13")
		: r;
}

/* IDL_ERR_AGAIN to ask once more; else as for ask(). */
static int
weigh_failure(struct idl_licence *licence, struct signing *signing, int error, bool cut_short)
{
	const char *cause = idl_explain(&licence->why, error);
	enum idl_link_test_result weight = IDL_UNDECIDED;
	bool authenticated = licence->channel.authenticated;

	licence->progress++;
	if (cut_short) {
		weight = ++signing->cuts < MAX_CUTS ? IDL_UNDECIDED : IDL_HOPELESS;
		cause = licence->quirks.reader_extended
			? "the chip's signature does not come through whole"
			: "the chip's signature needs extended length, which the reader does not offer";
	} else if (error == IDL_ERR_SIGNATURE) {
		weight = authenticated ? IDL_BEYOND_CHANCE
				       : idl_link_test_count_miss(licence, &signing->link_test);
	} else if (error == IDL_ERR_REFUSED && authenticated) {
		weight = ++signing->refusals < MAX_REFUSALS ? IDL_UNDECIDED
			: signing->cuts > 0                 ? IDL_HOPELESS
							    : IDL_BEYOND_CHANCE;
	} else if (error == IDL_ERR_POLICY || ++signing->faults == MAX_FAULTS) {
		weight = IDL_HOPELESS;
	}
	return idl_fail(&licence->why,
		weight == IDL_UNDECIDED               ? IDL_ERR_AGAIN
			: weight == IDL_BEYOND_CHANCE ? IDL_ERR_SIGNATURE
						      : IDL_ERR_UNSUPPORTED,
		"%s", cause);
}

/* IDL_ERR_SIGNATURE if the chip fails; IDL_ERR_UNSUPPORTED if no answer can be had that is evidence. */
static int
ask(struct idl_licence *licence, void *arg)
{
	struct signing *signing = arg;
	bool cut_short;
	int r;

	do {
		if ((r = idl_connect(licence)) != IDL_OK ||
			(r = idl_link_test_run(licence, &signing->link_test)) != IDL_OK ||
			(r = ask_once(licence, signing, &cut_short)) == IDL_OK ||
			(idl_error_is_external(r) && r != IDL_ERR_TRANSMIT))
			return r;
		r = weigh_failure(licence, signing, r, cut_short);
		idl_licence_reacquired(
			licence, false); /* in the clear, an unseen reset may have left the application */
	} while (r == IDL_ERR_AGAIN);
	return r;
}

static int
load_key(struct idl_licence *licence, struct idl_public_key *key)
{
	struct idl_dossier *dossier = &licence->login.dossier;
	int r;

	*key = (struct idl_public_key){0};
	if ((r = idl_fetch(licence, IDL_DG13)) == IDL_OK && (r = idl_active_key(dossier, key)) != IDL_OK &&
		r != IDL_ERR_MEMORY)
		idl_fail(&licence->why, r, "%s", dossier->checks[IDL_CHECK_ACTIVE].reason);
	return r;
}

int
idl_licence_active_key(struct idl_licence *licence, struct idl_public_key *key)
{
	int r = idl_require_login(licence);

	idl_start_listing(licence);
	return r != IDL_OK ? r : load_key(licence, key);
}

int
idl_licence_sign(struct idl_licence *licence, struct idl_span challenge, struct idl_chip_signature *signature)
{
	struct signing signing = {.challenge = challenge, .signature = signature};
	int r;

	if (challenge.len != IDL_CHALLENGE_LEN)
		return idl_fail(&licence->why, IDL_ERR_ARGUMENT,
			"the chip signs a challenge of %d bytes, not %zu", IDL_CHALLENGE_LEN, challenge.len);
	idl_start_reading(licence);
	if ((r = idl_require_login(licence)) == IDL_OK && (r = load_key(licence, &signing.key)) == IDL_OK)
		r = idl_retry(licence, ask, &signing);
	idl_public_key_free(&signing.key);
	idl_buf_free(&signing.response);
	return r;
}

static int
record(struct idl_licence *licence, struct signing *signing, int result)
{
	struct idl_dossier *dossier = &licence->login.dossier;
	struct idl_check *check = &dossier->checks[IDL_CHECK_ACTIVE];

	if (result == IDL_OK)
		idl_check_set(check, IDL_PASSED, "the chip holds the %u-bit %s key in DG13 (%s)",
			signing->key.bits, signing->key.curve != NULL ? "ECDSA" : "RSA",
			idl_hash_name(signing->signature->hash));
	else if (result == IDL_ERR_SIGNATURE)
		idl_check_set(check, IDL_FAILED, "%s", idl_explain(&licence->why, result));
	else if (result != IDL_ERR_UNSUPPORTED)
		return result;
	else if (check->result != IDL_PASSED) /* a bad link undoes no proof */
		idl_check_set(check, IDL_SKIPPED, "%s", idl_explain(&licence->why, result));
	if (result != IDL_ERR_UNSUPPORTED)
		idl_buf_move(&dossier->response, &signing->response);
	result =
		result != IDL_ERR_UNSUPPORTED ? idl_buf_set(&dossier->challenge, signing->challenge) : IDL_OK;
	licence->login.challenged = result == IDL_OK;
	return result;
}

int
idl_active_auth_run(struct idl_licence *licence)
{
	uint8_t challenge[IDL_CHALLENGE_LEN];
	struct idl_chip_signature signature = {0};
	struct signing signing = {.challenge = IDL_SPAN(challenge), .signature = &signature};
	int r;

	if (licence->login.challenged || licence->login.dossier.checks[IDL_CHECK_ACTIVE].result == IDL_FAILED)
		return IDL_OK;
	if ((r = load_key(licence, &signing.key)) != IDL_OK)
		return idl_error_is_external(r) ? r : IDL_OK;
	if (licence->settings->challenge.len > 0)
		signing.challenge = licence->settings->challenge;
	if ((r = idl_random(&licence->crypto, challenge, sizeof(challenge))) == IDL_OK)
		r = record(licence, &signing, idl_retry(licence, ask, &signing));
	idl_public_key_free(&signing.key);
	idl_buf_free(&signing.response);
	idl_buf_free(&signature.bytes);
	return r;
}
