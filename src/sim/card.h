/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * A virtual licence as named files, in memory or in a folder. The data groups are named as in a folder of
 * "idl-tool read --save".
 */

#ifndef IDL_SIM_CARD_H
#define IDL_SIM_CARD_H

#include "base/list.h"
#include "lds/files.h"
#include "sim/switches.h"

#define SIM_SWITCHES_FILE "switches.txt"
#define SIM_MRZ_FILE "mrz.txt"
#define SIM_CAN_FILE "can.txt"
#define SIM_ACTIVE_KEY_FILE "chip/active.der"
/* An OCTET STRING for each private key of Chip Authentication, and then one for that of PACE-CAM. */
#define SIM_CHIP_KEYS_FILE "chip/keys.bin"
#define SIM_TRUST_POINT_FILE "chip/cvca.cvcert"

struct sim_card {
	struct sim_switches switches;
	struct idl_list names, contents;
};

void sim_card_init(struct sim_card *card);
void sim_card_free(struct sim_card *card);

/* Adds or replaces a file, and empties the buffer. An empty file counts as absent. */
int sim_card_put(struct sim_card *card, const char *name, struct idl_buf *content);
int sim_card_put_file(struct sim_card *card, enum idl_file file, struct idl_buf *content);
struct idl_span sim_card_get(const struct sim_card *card, const char *name);
/* The private key with this index in SIM_CHIP_KEYS_FILE. */
struct idl_span sim_card_private_key(const struct sim_card *card, size_t index);
struct idl_span sim_card_file(const struct sim_card *card, enum idl_file file);

int sim_card_save(struct sim_card *card, const char *folder, struct idl_why *why);
int sim_card_load(struct sim_card *card, const char *folder, struct idl_why *why);

#endif
