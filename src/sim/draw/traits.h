/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* What follows from the switches of a licence. */

#ifndef IDL_SIM_DRAW_TRAITS_H
#define IDL_SIM_DRAW_TRAITS_H

#include "sim/algorithms.h"

typedef bool sim_condition(const struct sim_switches *switches);

sim_condition sim_has_pace, sim_has_bap, sim_has_eap, sim_has_chip_key, sim_has_active_key, sim_has_terminal;
sim_condition sim_has_only_pace, sim_has_pace_cam, sim_has_eacv1, sim_signs_with_ecdsa;
/* Whether both the chip and the reader declare extended length, and carry it. */
sim_condition sim_has_extended_length;
/* The first of the algorithms that a switch lists; all zeros for "none". */
struct sim_algorithm sim_first_agreement(const struct sim_switches *switches, enum sim_switch id);
struct sim_algorithm sim_first_signature(const struct sim_switches *switches, enum sim_switch id);

#endif
