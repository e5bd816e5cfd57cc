/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The terminal's certificates and key, which are loaded when they are first needed. */

#ifndef IDL_LICENCE_CREDENTIAL_CACHE_H
#define IDL_LICENCE_CREDENTIAL_CACHE_H

#include "licence/context.h"
#include "protocols/credentials.h"

struct idl_credential_cache {
	struct idl_credentials credentials;
	struct idl_why
		failure; /* a load that failed is not repeated, so a token gets a wrong PIN only once */
};

bool idl_credentials_are_configured(const struct idl_settings *settings);
/* Returns IDL_ERR_NOT_FOUND if no credentials are configured. */
int idl_credential_cache_load(struct idl_context *ctx, struct idl_credential_cache *cache);
/* Empty until idl_credential_cache_load() has succeeded. */
const struct idl_credentials *idl_credential_cache_get(const struct idl_credential_cache *cache);
/* Wipes the credentials. A failure to load them is still remembered. */
void idl_credential_cache_clear(struct idl_credential_cache *cache);

#endif
