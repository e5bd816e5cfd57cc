/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The inspection procedure against a virtual licence, with nothing in between. */

#ifndef IDL_TESTS_UNIT_RIG_H
#define IDL_TESTS_UNIT_RIG_H

#include "licence/licence.h"
#include "sim/chip/chip.h"
#include "tests/unit/support.h"

#define RIG_ALL_FILES (IDL_BIT(IDL_EF_COM) | IDL_ALL_GROUPS)
/* Algorithms that cost little time, and files that cost few commands. */
#define RIG_QUICK \
	"pace=ecdh-gm-aes128:12 chip=ecdh-aes128:12 active=ecdsa-sha256:12 pki=ecdsa-sha256:12 groups=1,5,11,12 "

struct rig {
	const char *folder;
	struct sim_card card;
	struct sim_chip *chip;
	struct idl_transport transport;
	enum idl_detection detection;
	struct idl_settings settings;
	struct idl_profiles profiles;
	struct idl_licence *licence;
	struct idl_buf log;
	size_t holders; /* how often the observer was told of the holder */
};

/*
 * Issues a licence by a list of switches, separated by spaces. The rig trusts its root and uses its terminal
 * credentials. The word "long-reader" gives the reader extended length.
 */
struct rig *rig_new(const char *switches);
void rig_free(struct rig *rig);

void rig_switch(struct rig *rig, const char *switches);
void rig_set(struct rig *rig, const char *setting, const char *value);
void rig_replace(struct rig *rig, enum idl_file file, struct idl_span bytes);
/* Puts an EF.SOD from a scene of mint.h over the present groups, and trusts that scene alone. */
void rig_sign_anew(struct rig *rig, const char *scene);
/* Makes a new chip with the same files, and a terminal that knows nothing of it yet. */
void rig_restart(struct rig *rig);
/* Detects the licence if that is still to do. NULL stands for the card's own MRZ, and "" for no input. */
int rig_login(struct rig *rig, const char *typed);
int rig_inspect(struct rig *rig);
/* Sends a command of the user's own, as the driver does, and returns the plain answer with its status. */
struct idl_span rig_pass_through(struct rig *rig, const char *command);

const struct idl_dossier *rig_dossier(const struct rig *rig);
const struct idl_check *rig_check(const struct rig *rig, enum idl_check_id id);
struct sim_counts rig_counts(const struct rig *rig);
const char *rig_explain(const struct rig *rig, int error);

/* Asserts that each file that was verified has the card's bytes. */
void rig_check_files(const struct rig *rig);
/*
 * Asserts that a full inspection finds the licence authentic, and reads every listed group but the locked
 * ones.
 */
void rig_expect_authentic(struct rig *rig, unsigned int locked);
/* A test for rows that are just switches. It expects an authentic licence and a genuine chip. */
void reads_as_genuine(void **state);

#endif
