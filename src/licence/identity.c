/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/identity.h"

#include <string.h>

int
idl_identity_check(struct idl_context *ctx, struct idl_identity *identity)
{
	const struct idl_dossier_file *sod = &ctx->dossier.files[IDL_EF_SOD];
	uint8_t digest[IDL_MAX_DIGEST] = {0};
	int r;

	if ((r = idl_digest(&ctx->crypto, IDL_SHA256, idl_buf_span(&sod->bytes), IDL_EMPTY, digest)) !=
		IDL_OK)
		return r;
	if (identity->known && memcmp(digest, identity->digest, sizeof(digest)) != 0) {
		idl_session_lose_card(ctx);
		return idl_fail(
			&ctx->why, IDL_ERR_REMOVED, "another licence has taken the place of the first");
	}
	memcpy(identity->digest, digest, sizeof(digest));
	identity->known = sod->state == IDL_VERIFIED;
	return IDL_OK;
}

void
idl_identity_forget(struct idl_identity *identity)
{
	*identity = (struct idl_identity){0};
}
