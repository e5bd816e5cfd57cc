/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "sim/draw/cost.h"

#include "base/apdu.h"
#include "base/tlv.h"
#include "lds/cvc.h"
#include "sim/chip/chip.h"
#include "sim/draw/traits.h"

#define SELECT_COMMANDS 1
#define BAP_COMMANDS 2
#define PACE_COMMANDS 5
/* Secure messaging adds a padding indicator to the cryptogram, a status or Le, and a MAC. */
#define TAG_CRYPTOGRAM 0x87
#define TRAILER_LEN (4 + 2 + IDL_MAC_LEN)
#define NO_CIPHER ((enum idl_cipher)0)

struct inspection {
	const struct sim_card *card;
	const struct sim_switches *switches;
	enum idl_cipher cipher; /* of the present session */
	size_t commands;
	size_t reopening; /* the commands that lead from no session to the present one */
};

static size_t
parts(size_t len, size_t part_len)
{
	return (len + part_len - 1) / part_len;
}

/* A limit of 0 means that there is no limit. */
static size_t
limit_to(size_t len, size_t limit)
{
	return limit > 0 && limit < len ? limit : len;
}

static size_t
protected_len(const struct inspection *inspection, size_t len)
{
	size_t block, cryptogram;

	if (inspection->cipher == NO_CIPHER)
		return len;
	block = idl_cipher_block_len(inspection->cipher);
	cryptogram = 1 + (len / block + 1) * block;
	return idl_tlv_header_len(TAG_CRYPTOGRAM, cryptogram) + cryptogram + TRAILER_LEN;
}

/* The most plain bytes whose protected form fits into the size, but at least one. */
static size_t
capacity(const struct inspection *inspection, size_t size)
{
	size_t len = size;

	while (len > 1 && protected_len(inspection, len) > size)
		len--;
	return len;
}

static size_t
largest_message(const struct inspection *inspection, size_t short_len)
{
	size_t len =
		sim_has_extended_length(inspection->switches) ? SIM_BUFFER_SIZE - IDL_STATUS_LEN : short_len;

	return limit_to(len, sim_number(inspection->switches, SIM_READER_LIMIT));
}

static size_t
largest_answer(const struct inspection *inspection)
{
	return largest_message(
		inspection, limit_to(IDL_SHORT_LE, sim_number(inspection->switches, SIM_ANSWER_LIMIT)));
}

static size_t
largest_block(const struct inspection *inspection)
{
	size_t len = capacity(inspection, largest_answer(inspection));
	size_t surplus = sim_number(inspection->switches, SIM_SURPLUS);

	len = len > surplus ? len - surplus : 1;
	return limit_to(len, sim_number(inspection->switches, SIM_MAX_READ));
}

static bool
needs_select(const struct sim_switches *switches, size_t reads)
{
	if (!sim_is(switches, SIM_SFI, "forgets"))
		return !sim_is(switches, SIM_SFI, "yes");
	return reads > 1 &&
		(sim_is(switches, SIM_ODD_READ, "no") || sim_is(switches, SIM_ODD_READ, "current"));
}

static bool
refuses_reads_past_the_end(const struct sim_switches *switches)
{
	return !sim_is(switches, SIM_END_OF_FILE, "9000") && !sim_is(switches, SIM_END_OF_FILE, "6282");
}

static void
read_file(struct inspection *inspection, enum idl_file file)
{
	size_t reads = parts(sim_card_file(inspection->card, file).len, largest_block(inspection));

	/* The terminal knows the chip's habits, but not the sizes of this holder's files. */
	if (reads > 0 && refuses_reads_past_the_end(inspection->switches))
		reads++;
	inspection->commands += reads;
	if (reads > 0 && needs_select(inspection->switches, reads))
		inspection->commands += SELECT_COMMANDS;
}

/* The tries that end with an execution error, before one works. */
static size_t
failed_tries(const struct sim_switches *switches, const char *computation)
{
	if (sim_is(switches, SIM_EXECUTION_ERROR, "none") ||
		!sim_includes(switches, SIM_EXECUTION_ERROR_IN, computation))
		return 0;
	return sim_number(switches, SIM_EXECUTION_ERROR_TRIES);
}

static bool
always_fails(const struct sim_switches *switches, const char *computation)
{
	return !sim_is(switches, SIM_EXECUTION_ERROR, "none") &&
		sim_includes(switches, SIM_EXECUTION_ERROR_IN, computation) &&
		sim_number(switches, SIM_EXECUTION_ERROR_TRIES) == 0;
}

/*
 * Even an ideal terminal has to find out that the card is a licence, and which access control and buffers it
 * has.
 */
static void
recognise(struct inspection *inspection)
{
	const struct sim_switches *switches = inspection->switches;
	size_t one_read = needs_select(switches, 1) ? 2 : 1;

	inspection->commands += (size_t)2 * SELECT_COMMANDS; /* the application, and the master file */
	if (sim_has_extended_length(switches) && !sim_is(switches, SIM_EXTENDED, "atr"))
		inspection->commands += one_read; /* EF.ATR/INFO */
	/* One read finds that EF.CardAccess is absent, and one shows whether EF.SOD is locked. */
	if (!sim_has_pace(switches))
		inspection->commands += 2 * one_read;
}

static void
run_pace(struct inspection *inspection)
{
	static const char *const steps[] = {"pace-nonce", "pace-mapping", "pace-agreement", "pace-token"};

	read_file(inspection, IDL_EF_CARD_ACCESS);
	/* A failed try costs MSE:Set AT, and the steps up to the one that fails. */
	for (size_t i = 0; i < IDL_COUNT(steps); i++)
		inspection->commands += failed_tries(inspection->switches, steps[i]) * (i + 2);
	inspection->cipher = sim_first_agreement(inspection->switches, SIM_PACE).suite.cipher;
	inspection->commands += PACE_COMMANDS + SELECT_COMMANDS;
	inspection->reopening = SELECT_COMMANDS + PACE_COMMANDS + SELECT_COMMANDS;
	read_file(inspection, IDL_EF_CARD_SECURITY);
}

static void
run_bap(struct inspection *inspection)
{
	size_t configuration = sim_number(inspection->switches, SIM_BAP);

	if (configuration == 0)
		configuration = sim_number(inspection->switches, SIM_MRZ);
	inspection->cipher = configuration == 0 ? IDL_3DES : (enum idl_cipher)configuration;
	inspection->commands += SELECT_COMMANDS + BAP_COMMANDS;
	inspection->reopening = BAP_COMMANDS;
}

/* Adds the tries that fail before a proof works. On some chips each of them ends the session. */
static void
retry_proof(struct inspection *inspection, const char *computation, size_t commands)
{
	if (!sim_is(inspection->switches, SIM_ERRORS, "protected"))
		commands += inspection->reopening;
	inspection->commands += failed_tries(inspection->switches, computation) * commands;
}

static void
authenticate_chip(struct inspection *inspection)
{
	const struct sim_switches *switches = inspection->switches;
	enum idl_cipher cipher = sim_first_agreement(switches, SIM_CHIP).suite.cipher;
	bool by_kat = sim_has_eap(switches) || (cipher == IDL_3DES && !sim_is(switches, SIM_KAT, "no"));
	size_t commands = by_kat ? 1 : 2;

	retry_proof(inspection, "chip", commands);
	inspection->commands += commands;
	inspection->cipher =
		sim_has_eap(switches) ? (enum idl_cipher)sim_number(switches, SIM_EAP_SM) : cipher;
}

static void
authenticate_terminal(struct inspection *inspection)
{
	static const char *const chain[] = {"terminal/link.cvcert", "terminal/link-2.cvcert",
		"terminal/dv.cvcert", "terminal/terminal.cvcert"};
	size_t part_len = capacity(inspection, largest_message(inspection, IDL_SHORT_DATA));
	/* EACv1 names each key with MSE before it is used, and EAP need not. */
	size_t naming = sim_has_eap(inspection->switches) ? 0 : 1;

	for (size_t i = 0; i < IDL_COUNT(chain); i++) {
		struct idl_span certificate = sim_card_get(inspection->card, chain[i]);

		if (idl_tlv_take(&certificate, IDL_TAG_CVC, &certificate))
			inspection->commands += naming + parts(certificate.len, part_len);
	}
	if (!sim_has_eap(inspection->switches) && !sim_is(inspection->switches, SIM_CVCA_FILE, "none"))
		inspection->commands += needs_select(inspection->switches, 1) ? 2 : 1; /* EF.CVCA */
	inspection->commands += naming + 2; /* GET CHALLENGE and EXTERNAL AUTHENTICATE */
}

static void
run_active_authentication(struct inspection *inspection)
{
	struct sim_algorithm algorithm = sim_first_signature(inspection->switches, SIM_ACTIVE);

	retry_proof(inspection, "active", 1);
	inspection->commands +=
		parts(protected_len(inspection, sim_signature_len(&algorithm)), largest_answer(inspection));
}

static bool
is_readable(const struct sim_switches *switches, enum idl_file file)
{
	size_t rights = sim_number(switches, SIM_RIGHTS);

	if (!sim_lists(switches, SIM_PROTECTED, file))
		return true;
	if (!sim_has_terminal(switches))
		return !sim_has_eap(switches);
	if (file == IDL_DG7)
		return (rights & IDL_RIGHT_DG7) != 0;
	return file != IDL_DG8 || (rights & IDL_RIGHT_DG8) != 0;
}

size_t
sim_least_commands(const struct sim_card *card)
{
	const struct sim_switches *switches = &card->switches;
	struct inspection inspection = {.card = card, .switches = switches, .cipher = NO_CIPHER};

	recognise(&inspection);
	if (sim_has_pace(switches))
		run_pace(&inspection);
	else if (sim_has_bap(switches))
		run_bap(&inspection);
	else
		inspection.commands += SELECT_COMMANDS;
	read_file(&inspection, IDL_DG14);
	if (sim_has_active_key(switches) && !always_fails(switches, "active"))
		run_active_authentication(&inspection);
	if (sim_has_chip_key(switches) && !always_fails(switches, "chip"))
		authenticate_chip(&inspection);
	if (sim_has_terminal(switches))
		authenticate_terminal(&inspection);
	read_file(&inspection, IDL_EF_SOD);
	for (enum idl_file file = IDL_EF_COM; file < IDL_DG14; file++)
		if (is_readable(switches, file))
			read_file(&inspection, file);
	if (inspection.cipher != NO_CIPHER)
		inspection.commands += SELECT_COMMANDS; /* a plain SELECT ends the session */
	else
		read_file(&inspection, IDL_EF_SOD); /* once more, since no MAC shows that it came whole */
	return inspection.commands;
}
