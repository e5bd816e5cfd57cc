/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The files of the chip, and who may read them. */

#include "base/tlv.h"
#include "sim/chip/state.h"

/* The data object 47 of ISO/IEC 7816-4. Its last byte announces command chaining and extended length. */
#define CARD_CAPABILITIES 0x47, 0x03, 0x94, 0x01, 0xe0
/* A length of 2 GiB. */
#define HUGE_LENGTH 0x84, 0x7f, 0xff, 0xff, 0xff

static bool
is_at(const struct idl_file_info *file, struct sim_address address)
{
	return address.id == (address.by_sfi ? file->sfi : file->fid);
}

static bool
is_listed(const struct sim_chip *chip, enum sim_switch groups, enum idl_file file)
{
	return idl_is_group(file) && sim_lists(chip->switches, groups, file);
}

static bool
may_read(const struct sim_chip *chip, enum idl_file file)
{
	const struct sim_terminal_auth *terminal = &chip->session.terminal;
	bool extended_access = chip->trust_points[0].len > 0 || sim_is(chip->switches, SIM_EAP, "yes");
	unsigned int right = 0;

	if (chip->eap_root && idl_is_group(file))
		right = IDL_BIT(file) >> IDL_DG1;
	else if (file == IDL_DG7)
		right = IDL_RIGHT_DG7;
	else if (file == IDL_DG8)
		right = IDL_RIGHT_DG8;
	if (idl_in_master_file(file))
		return file == IDL_EF_CARD_ACCESS || chip->session.by_pace;
	if (extended_access && is_listed(chip, SIM_PROTECTED, file))
		return terminal->passed && (terminal->rights & right) == right;
	return true;
}

static void
write_trust_points(const struct sim_chip *chip, struct idl_buf *out)
{
	struct idl_cvc cvc;

	for (size_t i = 0; i < IDL_COUNT(chip->trust_points); i++)
		if (idl_cvc_parse(idl_buf_span(&chip->trust_points[i]), &cvc))
			idl_tlv_put(out, IDL_TAG_CVC_ISSUER, cvc.holder);
	idl_buf_extend(out, IDL_CVCA_FILE_LEN - out->len);
}

/* Appends one of the files that the chip makes itself: EF.CVCA, EF.DIR or EF.ATR/INFO. */
static void
make_own_file(const struct sim_chip *chip, struct sim_address address, struct idl_buf *out)
{
	const struct sim_switches *switches = chip->switches;
	struct idl_file_info cvca = idl_ef_cvca;

	if (!sim_is(switches, SIM_CVCA_FILE, "011c"))
		cvca = (struct idl_file_info){.fid = sim_status(switches, SIM_CVCA_FILE)};
	if (chip->in_application) {
		if (is_at(&cvca, address) && cvca.fid != 0 && !chip->eap_root &&
			chip->trust_points[0].len > 0)
			write_trust_points(chip, out);
	} else if (is_at(&idl_ef_dir, address)) {
		sim_write_directory(chip, out);
	} else if (is_at(&idl_ef_atr, address) &&
		(sim_is(switches, SIM_EXTENDED, "declared") || sim_is(switches, SIM_EXTENDED, "refused") ||
			sim_is(switches, SIM_EXTENDED, "mute"))) {
		idl_buf_add(out, IDL_BYTES(CARD_CAPABILITIES, SIM_BUFFER_SIZES));
	}
}

uint16_t
sim_open_file(struct sim_chip *chip, struct sim_address address)
{
	struct idl_buf content = {0};

	if (chip->in_application && !sim_is_open(chip))
		return sim_status(chip->switches, SIM_LOCKED_STATUS);
	for (enum idl_file file = IDL_EF_COM; file < IDL_FILE_COUNT; file++) {
		bool in_current_df = idl_in_master_file(file) != chip->in_application;
		struct idl_span bytes;

		if (!in_current_df || !is_at(&idl_files[file], address))
			continue;
		bytes = sim_card_file(chip->card, file);
		if (bytes.len == 0 || is_listed(chip, SIM_MISSING, file))
			continue;
		if (!may_read(chip, file) || is_listed(chip, SIM_LOCKED, file))
			return IDL_SW_DENIED;
		if (file == IDL_DG6 && sim_is(chip->switches, SIM_ATTACK, "huge"))
			idl_buf_add(&content, IDL_BYTES(idl_files[file].tag, HUGE_LENGTH));
		idl_buf_add(&content, bytes);
		idl_buf_extend(&content, sim_number(chip->switches, SIM_PADDING));
	}
	if (content.len == 0)
		make_own_file(chip, address, &content);
	if (content.len == 0)
		return IDL_SW_NOT_FOUND;
	idl_buf_move(&chip->current_file, &content);
	chip->current_file_has_records = !chip->in_application && is_at(&idl_ef_dir, address) &&
		sim_is(chip->switches, SIM_DIR_STRUCTURE, "records");
	return IDL_SW_OK;
}

uint16_t
sim_open_by_sfi(struct sim_chip *chip, unsigned int sfi)
{
	uint16_t refusal = sim_status(chip->switches, SIM_SFI);

	if (refusal != 0)
		return refusal;
	return sim_open_file(chip, (struct sim_address){true, sfi});
}
