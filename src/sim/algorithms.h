/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Algorithms as the switches spell them, such as ecdh-gm-aes128:13 or pss-sha256:2048. */

#ifndef IDL_SIM_ALGORITHMS_H
#define IDL_SIM_ALGORITHMS_H

#include "crypto/signature.h"
#include "lds/security_infos.h"
#include "sim/switches.h"

#define SIM_MAX_ALGORITHMS 8

struct sim_algorithm {
	struct idl_pace_suite suite;     /* for a key agreement */
	struct idl_scheme scheme;        /* for a signature */
	const struct idl_domain *domain; /* NULL for RSA */
	unsigned int bits;
};

struct sim_algorithms {
	struct sim_algorithm items[SIM_MAX_ALGORITHMS];
	size_t count; /* 0 for "none" */
};

int sim_agreements_parse(const char *text, struct sim_algorithms *list, struct idl_why *why);
/* Parses the switch "chip". EAP cannot run without a key, so it gets one even if the switch says "none". */
int sim_chip_keys_parse(
	const struct sim_switches *switches, struct sim_algorithms *list, struct idl_why *why);
int sim_signatures_parse(const char *text, struct sim_algorithms *list, struct idl_why *why);

/* The length of a signature. For ECDSA it is that of r and s side by side, without DER. */
size_t sim_signature_len(const struct sim_algorithm *algorithm);

/* Returns a new key for signatures, or NULL. */
EVP_PKEY *sim_generate_key(
	const struct idl_crypto *crypto, const struct sim_algorithm *algorithm, bool explicit_curve);
int sim_encode_private_key(const EVP_PKEY *key, struct idl_buf *der);

#endif
