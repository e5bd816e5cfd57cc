/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The inside of the virtual chip, and the handlers of its commands. */

#ifndef IDL_SIM_CHIP_STATE_H
#define IDL_SIM_CHIP_STATE_H

#include "lds/cvc.h"
#include "lds/input.h"
#include "protocols/bap.h"
#include "sim/algorithms.h"
#include "sim/chip/chip.h"
#include "sim/chip/faults.h"

/* The data object 7F66 of ISO/IEC 7816-4, with SIM_BUFFER_SIZE for commands and for answers. */
#define SIM_BUFFER_SIZES 0x7f, 0x66, 0x08, 0x02, 0x02, 0x7f, 0xff, 0x02, 0x02, 0x7f, 0xff

#define SIM_INS_READ_RECORD 0xb2
#define SIM_SW_DATA_INCONSISTENT 0x6a87 /* the data field does not agree with P1-P2 */

/* How the answer to the present command leaves the chip. */
enum sim_delivery {
	SIM_DELIVER,
	SIM_DELIVER_BARE, /* without a MAC, and the session ends */
	SIM_DELIVER_NOTHING,
};

/* The computations that the switch "execution-error" can make fail. */
enum sim_computation {
	SIM_IN_PACE_NONCE,
	SIM_IN_PACE_MAPPING,
	SIM_IN_PACE_AGREEMENT,
	SIM_IN_PACE_TOKEN,
	SIM_IN_CHIP_AUTHENTICATION,
	SIM_IN_ACTIVE_AUTHENTICATION,
	SIM_COMPUTATION_COUNT,
};

struct sim_address {
	bool by_sfi;
	unsigned int id;
};

struct sim_link {
	bool removed, out_of_field;
	uint64_t random_state; /* the state of the generator for random faults; 0 until it is seeded */
	enum sim_fault burst_fault;
	size_t burst_left;
};

struct sim_pace {
	unsigned int step; /* 0 unless PACE is under way */
	const struct sim_algorithm *algorithm;
	bool by_can;
	struct idl_key password_key;
	struct idl_group *group;
	struct idl_buf nonce, mapping_secret, own_key, terminal_key;
	struct idl_sm sm;
};

struct sim_terminal_auth {
	struct idl_buf imported; /* the latest DV or terminal certificate */
	struct idl_buf selected; /* the certificate of the key that MSE named */
	unsigned int rights, path_length;
	bool tried, passed;
};

/* The state that is lost when the secure session ends. */
struct sim_session {
	struct idl_sm sm;
	struct idl_sm next_sm; /* replaces sm once the present answer has been protected */
	bool open, by_pace, by_can;
	struct idl_buf chip_id;     /* the chip's ephemeral key of PACE, compressed */
	struct idl_buf terminal_id; /* the terminal's ephemeral key of Chip Authentication, compressed */
	const struct sim_algorithm *chip_key; /* as MSE:Set AT chose it */
	struct sim_terminal_auth terminal;
	uint8_t challenge[IDL_CHALLENGE_LEN];
	bool has_challenge;
	struct idl_buf chained; /* the data of a command chain so far */
	struct idl_buf unsent;  /* the rest of a long answer, for GET RESPONSE */
	uint16_t unsent_sw;
	bool unsent_is_plain;           /* secure messaging has yet to be applied to the rest */
	struct idl_buf previous_answer; /* for "attack=replay" */
};

struct sim_chip {
	const struct idl_crypto *crypto;
	const struct sim_card *card;
	const struct sim_switches *switches;
	struct idl_input input;
	struct idl_buf aid, atr;
	struct sim_algorithms pace_suites, chip_keys, active;
	EVP_PKEY *active_key;
	struct idl_buf trust_points[2]; /* CV certificates, newest first */
	bool eap_root;
	idl_date date;

	bool in_application;
	struct idl_buf current_file;
	bool current_file_has_records;
	struct sim_pace pace;
	struct sim_session session;
	enum sim_delivery delivery;
	bool has_rejected; /* the chip has rejected an input since the last reset */
	bool was_opened;   /* a terminal has sent a command with a right MAC, in any session */

	struct sim_counts counts;
	size_t execution_errors[SIM_COMPUTATION_COUNT];
	struct sim_link link;
	struct idl_buf first_signature; /* for "attack=replay-signature" */
	sim_tamper *tamper;
	void *tamper_arg;
};

/* A handler returns the status, and appends the answer's data to out. */
typedef uint16_t sim_handler(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out);

/* Copies bytes into a buffer of the chip, and returns the status for that. */
static inline uint16_t
sim_store(struct idl_buf *to, struct idl_span bytes)
{
	return idl_buf_set(to, bytes) == IDL_OK ? IDL_SW_OK : IDL_SW_FAULT;
}

sim_handler sim_select, sim_read_binary, sim_read_record;
sim_handler sim_get_challenge, sim_bap;
sim_handler sim_pace_start, sim_pace_step;
sim_handler sim_chip_auth_start, sim_chip_auth_step, sim_chip_auth_kat;
sim_handler sim_select_key, sim_verify_certificate, sim_terminal_auth;
sim_handler sim_eap_kat, sim_eap_select_key, sim_eap_verify_certificate, sim_eap_terminal_auth;
sim_handler sim_active_auth;

bool sim_is_open(const struct sim_chip *chip);
bool sim_may_authenticate(const struct sim_chip *chip);
void sim_end_session(struct sim_chip *chip);
void sim_lose_power(struct sim_chip *chip);
void sim_pace_abort(struct sim_chip *chip);

/* Makes a file of the current DF the current file. */
uint16_t sim_open_file(struct sim_chip *chip, struct sim_address address);
/* Does the same by a short file identifier, unless the switch "sfi" refuses those. */
uint16_t sim_open_by_sfi(struct sim_chip *chip, unsigned int sfi);
/* Appends EF.DIR, if the chip has one. */
void sim_write_directory(const struct sim_chip *chip, struct idl_buf *out);
/* The status 6Cxx that names the right Le, or 6700 if that length does not fit into one byte. */
uint16_t sim_wrong_le(size_t right);

/* Counts an attempt, and says whether the chip takes the password. */
bool sim_check_password(struct sim_chip *chip, bool right);
/* Answers a wrong password as the switch "rejection" says. */
uint16_t sim_reject_password(struct sim_chip *chip, struct idl_buf *out);
/* The status with which the computation fails this time, or 0. */
uint16_t sim_execution_error(struct sim_chip *chip, enum sim_computation computation);

/* The key agreement of Chip Authentication, for both EACv1 and EAP. */
uint16_t sim_agree(struct sim_chip *chip, const struct sim_algorithm *key, struct idl_span terminal_key,
	struct idl_buf *shared);
/* Verifies the signature that ends Terminal Authentication, for both EACv1 and EAP. */
uint16_t sim_check_terminal(struct sim_chip *chip, const struct idl_cvc *terminal, struct idl_span chip_id,
	struct idl_span terminal_id, struct idl_span signature);

/* Runs a command and leaves the answer as it goes on the wire. */
void sim_process(struct sim_chip *chip, struct idl_span command, struct idl_answer *answer);
/* Corrupts a protected answer as the switch "attack" says. */
void sim_attack_answer(struct sim_chip *chip, struct idl_answer *answer);

#endif
