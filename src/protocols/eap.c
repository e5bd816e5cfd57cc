/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "protocols/eap.h"

#include "base/tlv.h"
#include "protocols/commands.h"
#include "protocols/terminal_auth.h"

/* A chained command is sent in pieces of this length, which isodl's applet is known to take. */
#define PIECE_LEN 223

int
idl_eap_start(struct idl_sm *sm, const struct idl_crypto *crypto, enum idl_cipher cipher,
	struct idl_span shared, bool hashed)
{
	uint8_t digest[IDL_MAX_DIGEST];
	struct idl_span seed = shared;
	int r = IDL_OK;

	if (hashed) {
		r = idl_digest(crypto, IDL_SHA1, shared, IDL_EMPTY, digest);
		seed = idl_span(digest, idl_hash_len(IDL_SHA1));
	}
	if (r == IDL_OK)
		r = idl_sm_start(sm, crypto, cipher, seed);
	sm->bap = true;
	idl_wipe(digest, sizeof(digest));
	return r;
}

int
idl_eap_authenticate_chip(
	struct idl_channel *channel, const struct idl_chip_auth *choice, bool hashed, enum idl_cmac cmac)
{
	struct idl_buf shared = {0}, unused = {0};
	int r = idl_chip_agree(channel, choice, true, &unused, &shared);

	if (r == IDL_OK) {
		idl_channel_try_keys(channel);
		r = idl_eap_start(
			&channel->sm, channel->crypto, choice->cipher, idl_buf_span(&shared), hashed);
		channel->sm.cmac = cmac;
	}
	idl_buf_free(&shared);
	idl_buf_free(&unused);
	return r;
}

static int
present_chain(struct idl_channel *channel, const struct idl_cv_chain *chain)
{
	struct idl_buf name = {0};
	int r = IDL_OK;

	/*
	 * The chip checks the first certificate with its current root unless told otherwise, and each further
	 * one with the one before.
	 */
	if (chain->by_older_root) {
		idl_tlv_put(&name, IDL_TAG_EAP_NAME, chain->links[chain->count - 1].issuer);
		r = idl_manage_environment(
			channel, "selecting the alternate root", IDL_MSE_CERTIFICATE_ISSUER, &name);
	}
	for (size_t at = chain->count; at-- > 0 && r == IDL_OK;) {
		r = idl_present_certificate(channel, &chain->links[at]);
		/* The chip refuses a new root that it has already taken in an earlier session. */
		if (r == IDL_ERR_REFUSED && at > 0 && chain->links[at].role == IDL_ROLE_CVCA)
			r = IDL_OK;
	}
	return r;
}

int
idl_eap_authenticate_terminal(struct idl_channel *channel, const struct idl_credentials *credentials,
	const struct idl_cv_chain *chain, struct idl_span chip_id)
{
	int r;

	channel->max_piece = PIECE_LEN;
	r = present_chain(channel, chain);
	channel->max_piece = 0;
	if (r != IDL_OK)
		return r;
	return idl_answer_challenge(channel, credentials, &chain->links[0], chip_id, IDL_EMPTY);
}
