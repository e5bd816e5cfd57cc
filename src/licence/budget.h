/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Limits the commands that a card can make us send. All that it takes to list a token shares one budget, and
 * each reading gets a budget of its own.
 */

#ifndef IDL_LICENCE_BUDGET_H
#define IDL_LICENCE_BUDGET_H

#include "sm/channel.h"

struct idl_command_budget {
	size_t listing, reading; /* the commands that are left */
};

/* Each operation starts with one of these two, which choose the budget that the channel draws on. */
void idl_start_listing(struct idl_command_budget *budget, struct idl_channel *channel);
void idl_start_reading(struct idl_command_budget *budget, struct idl_channel *channel);

void idl_renew_listing_budget(struct idl_command_budget *budget);
/* Deducts commands that the channel has sent while it drew on a smaller budget of the caller's. */
void idl_charge_listing_budget(struct idl_command_budget *budget, size_t commands);
/* The full size of the budget that the channel draws on. */
int idl_command_limit(const struct idl_command_budget *budget, const struct idl_channel *channel);

#endif
