/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "sim/draw/traits.h"

struct sim_algorithm
sim_first_agreement(const struct sim_switches *switches, enum sim_switch id)
{
	struct sim_algorithms list;
	struct idl_why why;

	if (id == SIM_CHIP)
		sim_chip_keys_parse(switches, &list, &why);
	else
		sim_agreements_parse(sim_value(switches, id), &list, &why);
	return list.items[0];
}

struct sim_algorithm
sim_first_signature(const struct sim_switches *switches, enum sim_switch id)
{
	struct sim_algorithms list;
	struct idl_why why;

	sim_signatures_parse(sim_value(switches, id), &list, &why);
	return list.items[0];
}

bool
sim_has_pace(const struct sim_switches *switches)
{
	return sim_is(switches, SIM_ACCESS, "pace") || sim_is(switches, SIM_ACCESS, "pace-only");
}

bool
sim_has_only_pace(const struct sim_switches *switches)
{
	return sim_is(switches, SIM_ACCESS, "pace-only");
}

bool
sim_has_bap(const struct sim_switches *switches)
{
	return sim_is(switches, SIM_ACCESS, "pace") || sim_is(switches, SIM_ACCESS, "bap");
}

bool
sim_has_eap(const struct sim_switches *switches)
{
	return sim_is(switches, SIM_EAP, "yes");
}

bool
sim_has_chip_key(const struct sim_switches *switches)
{
	return !sim_is(switches, SIM_CHIP, "none") || sim_has_eap(switches);
}

bool
sim_has_active_key(const struct sim_switches *switches)
{
	return !sim_is(switches, SIM_ACTIVE, "none");
}

bool
sim_has_terminal(const struct sim_switches *switches)
{
	return !sim_is(switches, SIM_TERMINAL, "none");
}

bool
sim_has_pace_cam(const struct sim_switches *switches)
{
	return sim_has_pace(switches) &&
		sim_first_agreement(switches, SIM_PACE).suite.mapping == IDL_MAPPING_CHIP_AUTHENTICATION;
}

bool
sim_has_extended_length(const struct sim_switches *switches)
{
	return sim_is(switches, SIM_READER_LENGTH, "extended") &&
		(sim_is(switches, SIM_EXTENDED, "declared") || sim_is(switches, SIM_EXTENDED, "atr"));
}

bool
sim_has_eacv1(const struct sim_switches *switches)
{
	return sim_has_terminal(switches) && !sim_has_eap(switches);
}

bool
sim_signs_with_ecdsa(const struct sim_switches *switches)
{
	return sim_first_signature(switches, SIM_ACTIVE).domain != NULL;
}
