/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/roots.h"

int
idl_roots_load(struct idl_context *ctx, struct idl_roots *roots)
{
	int r;

	if (roots->loaded)
		return IDL_OK;
	if ((r = idl_trust_load(&ctx->crypto, &ctx->settings->trust, &roots->trust, &ctx->why)) != IDL_OK)
		return r;
	roots->loaded = true;
	return IDL_OK;
}

const struct idl_trust *
idl_roots_trust(const struct idl_roots *roots)
{
	return &roots->trust;
}

int
idl_roots_find_signers(struct idl_context *ctx, struct idl_roots *roots)
{
	int r;

	if (!idl_dossier_lacks_signer(&ctx->dossier))
		return IDL_OK;
	/* A mistake in the setting must not stop the login. The inspection reports it later. */
	if ((r = idl_roots_load(ctx, roots)) != IDL_OK)
		return r == IDL_ERR_MEMORY ? r : IDL_OK;
	return idl_dossier_find_signers(&ctx->dossier, &roots->trust);
}

void
idl_roots_free(struct idl_roots *roots)
{
	idl_trust_free(&roots->trust);
	*roots = (struct idl_roots){0};
}
