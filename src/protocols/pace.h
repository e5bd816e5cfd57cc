/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The terminal's side of PACE (ICAO Doc 9303-11, 4.4; ISO/IEC 18013-3, annex C). */

#ifndef IDL_PROTOCOLS_PACE_H
#define IDL_PROTOCOLS_PACE_H

#include "protocols/commands.h"
#include "protocols/pace_choice.h"
#include "protocols/pace_math.h"

struct idl_pace_result {
	struct idl_buf chip_id;     /* ID_PICC for Terminal Authentication */
	struct idl_buf mapping_key; /* the chip's */
	struct idl_buf proof;       /* of Chip Authentication Mapping; empty if the chip gave none */
};

/* Runs the protocol with the key derived from the password, and starts secure messaging. */
int idl_pace(struct idl_channel *channel, const struct idl_pace_choice *choice, enum idl_password reference,
	const struct idl_key *password_key, struct idl_pace_result *result);

/*
 * Runs only the first steps, which need no password. They show whether the chip has a password of that kind.
 */
int idl_pace_offer(
	struct idl_channel *channel, const struct idl_pace_choice *choice, enum idl_password reference);

/*
 * Checks the proof of Chip Authentication Mapping against each chip key among the entries. Returns
 * IDL_ERR_SIGNATURE if it fits none, and IDL_ERR_NOT_FOUND if no key is on its curve.
 */
int idl_pace_check_proof(const struct idl_crypto *crypto, const struct idl_pace_choice *choice,
	const struct idl_pace_result *result, const struct idl_security_infos *infos);

void idl_pace_result_free(struct idl_pace_result *result);

#endif
