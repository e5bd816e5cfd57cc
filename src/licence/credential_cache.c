/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/credential_cache.h"

bool
idl_credentials_are_configured(const struct idl_settings *settings)
{
	return settings->terminal_certificates.count > 0 || settings->terminal_key.len > 0;
}

int
idl_credential_cache_load(struct idl_context *ctx, struct idl_credential_cache *cache)
{
	const struct idl_settings *settings = ctx->settings;
	struct idl_why why = {0};
	int r;

	if (!idl_credentials_are_configured(settings))
		return IDL_ERR_NOT_FOUND;
	if (cache->credentials.file_key != NULL || cache->credentials.token_key != NULL)
		return IDL_OK;
	if (cache->failure.error == IDL_OK) {
		r = idl_credentials_load(&ctx->crypto, &settings->terminal_certificates,
			idl_buf_text(&settings->terminal_key), &cache->credentials, &why);
		if (r == IDL_OK || r == IDL_ERR_MEMORY)
			return r;
		idl_fail(&cache->failure, r == IDL_ERR_CREDENTIALS ? r : IDL_ERR_FILE, "%s",
			idl_explain(&why, r));
	}
	ctx->why = cache->failure;
	return cache->failure.error;
}

const struct idl_credentials *
idl_credential_cache_get(const struct idl_credential_cache *cache)
{
	return &cache->credentials;
}

void
idl_credential_cache_clear(struct idl_credential_cache *cache)
{
	idl_credentials_free(&cache->credentials);
}
