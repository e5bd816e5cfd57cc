/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Runs a step of the conversation, and repeats it in a new session after a fault. */

#ifndef IDL_LICENCE_STEP_H
#define IDL_LICENCE_STEP_H

#include "licence/transfer.h"

struct idl_context;

/* A step opens the session that it needs, and goes on from where its previous run was interrupted. */
typedef int idl_step(struct idl_context *ctx, void *arg);

/* Runs the step again after each error that is retryable, within the limits of retry.h. */
int idl_retry(struct idl_context *ctx, idl_step *step, void *arg);
/* Reads on in a file for as long as the present session lasts. */
int idl_run_transfer(struct idl_context *ctx, struct idl_transfer *transfer);

/* Whether an error is the link's or the host's, and so says nothing about the chip. */
bool idl_error_is_external(int error);
/*
 * Returns the error that a step must end with if the card is gone, the host has failed or the budget is
 * spent. Otherwise it returns IDL_OK, and the step deals with its failure itself.
 */
int idl_fatal_error(const struct idl_context *ctx, int failure);

#endif
