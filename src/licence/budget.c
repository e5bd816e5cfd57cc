/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/budget.h"

#include "base/limits.h"

void
idl_start_listing(struct idl_command_budget *budget, struct idl_channel *channel)
{
	channel->budget = &budget->listing;
}

void
idl_start_reading(struct idl_command_budget *budget, struct idl_channel *channel)
{
	budget->reading = IDL_MAX_READING_COMMANDS;
	channel->budget = &budget->reading;
}

void
idl_renew_listing_budget(struct idl_command_budget *budget)
{
	budget->listing = IDL_MAX_LISTING_COMMANDS;
}

void
idl_charge_listing_budget(struct idl_command_budget *budget, size_t commands)
{
	budget->listing -= IDL_MIN(commands, budget->listing);
}

int
idl_command_limit(const struct idl_command_budget *budget, const struct idl_channel *channel)
{
	return channel->budget == &budget->listing ? IDL_MAX_LISTING_COMMANDS : IDL_MAX_READING_COMMANDS;
}
