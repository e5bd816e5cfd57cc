/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "protocols/terminal_auth.h"

#include <stdio.h>

#include "base/tlv.h"

static int
select_key(struct idl_channel *channel, uint16_t purpose, struct idl_span name)
{
	struct idl_cv_name printable = idl_cv_name(name);
	struct idl_buf content = {0};
	char step[IDL_STEP_LEN];

	snprintf(step, sizeof(step), "selecting the key %s", printable.text);
	idl_tlv_put(&content, IDL_TAG_MSE_NAME, name);
	return idl_manage_environment(channel, step, purpose, &content);
}

int
idl_present_certificate(struct idl_channel *channel, const struct idl_cvc *cvc)
{
	struct idl_apdu apdu = {.ins = IDL_INS_PSO, .p2 = IDL_PSO_VERIFY_CERTIFICATE, .data = cvc->content};
	struct idl_cv_name holder = idl_cv_name(cvc->holder);
	char step[IDL_STEP_LEN];

	snprintf(step, sizeof(step), "presenting the certificate of %s", holder.text);
	return idl_channel_call(channel, step, &apdu, NULL);
}

static int
present(struct idl_channel *channel, const struct idl_cvc *cvc)
{
	int r = select_key(channel, IDL_MSE_CERTIFICATE_ISSUER, cvc->issuer);

	return r != IDL_OK ? r : idl_present_certificate(channel, cvc);
}

static int
present_chain(struct idl_channel *channel, struct idl_cv_chain *chain)
{
	int r;

	chain->accepted = 0;
	for (size_t at = chain->first + 1; at-- > 0;) {
		if ((r = present(channel, &chain->links[at])) != IDL_OK)
			return r;
		chain->accepted++;
		/*
		 * The chip keeps the key of a link certificate and may drop the old one, so later tries start
		 * below it.
		 */
		if (chain->links[at].role == IDL_ROLE_CVCA && at > 0)
			chain->first = at - 1;
	}
	return IDL_OK;
}

int
idl_answer_challenge(struct idl_channel *channel, const struct idl_credentials *credentials,
	const struct idl_cvc *terminal, struct idl_span chip_id, struct idl_span terminal_id)
{
	struct idl_apdu apdu = {.ins = IDL_INS_EXTERNAL_AUTHENTICATE};
	struct idl_buf message = {0}, signature = {0};
	uint8_t challenge[IDL_CHALLENGE_LEN];
	int r;

	if ((r = idl_get_challenge(channel, challenge)) != IDL_OK)
		return r;
	idl_buf_add(&message, chip_id);
	idl_buf_add(&message, IDL_SPAN(challenge));
	idl_buf_add(&message, terminal_id);
	if ((r = idl_buf_status(&message)) == IDL_OK &&
		(r = idl_credentials_sign(channel->crypto, credentials, terminal->scheme,
			 idl_buf_span(&message), &signature, channel->why)) == IDL_OK)
		r = idl_channel_send(channel, "EXTERNAL AUTHENTICATE", apdu, &signature, NULL);
	idl_buf_free(&message);
	idl_buf_free(&signature);
	return r;
}

int
idl_terminal_authenticate(struct idl_channel *channel, const struct idl_credentials *credentials,
	struct idl_cv_chain *chain, struct idl_span chip_id, struct idl_span terminal_id)
{
	int r;

	if ((r = present_chain(channel, chain)) != IDL_OK ||
		(r = select_key(channel, IDL_MSE_TERMINAL_KEY, chain->links[0].holder)) != IDL_OK)
		return r;
	return idl_answer_challenge(channel, credentials, &chain->links[0], chip_id, terminal_id);
}
