/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* SELECT and READ BINARY. */

#include "base/tlv.h"
#include "lds/tags.h"
#include "sim/chip/state.h"

struct address {
	bool by_sfi;
	unsigned int id;
};

static bool
is_at(const struct idl_file_info *file, struct address address)
{
	return address.id == (address.by_sfi ? file->sfi : file->fid);
}

static bool
may_read(const struct sim_chip *chip, enum idl_file file)
{
	const struct sim_terminal_auth *terminal = &chip->session.terminal;
	bool extended_access = chip->trust_points[0].len > 0 || sim_is(chip->switches, SIM_EAP, "yes");
	unsigned int right = file == IDL_DG7 ? IDL_RIGHT_DG7 : file == IDL_DG8 ? IDL_RIGHT_DG8 : 0;

	if (chip->eap_root && idl_is_group(file))
		right = IDL_BIT(file) >> IDL_DG1;
	if (idl_in_master_file(file))
		return file == IDL_EF_CARD_ACCESS || chip->session.by_pace;
	if (extended_access && idl_is_group(file) && sim_lists(chip->switches, SIM_PROTECTED, file))
		return terminal->passed && (terminal->rights & right) == right;
	return sim_is_open(chip);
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

/* The files that the chip writes itself. */
static void
make_own_file(const struct sim_chip *chip, struct address address, struct idl_buf *out)
{
	const struct sim_switches *switches = chip->switches;
	struct idl_file_info cvca = idl_ef_cvca;

	if (!sim_is(switches, SIM_CVCA_FILE, "011c"))
		cvca = (struct idl_file_info){.fid = sim_status(switches, SIM_CVCA_FILE)};
	if (chip->in_application) {
		if (is_at(&cvca, address) && cvca.fid != 0 && !chip->eap_root &&
			chip->trust_points[0].len > 0 && sim_is_open(chip))
			write_trust_points(chip, out);
	} else if (is_at(&idl_ef_dir, address) && sim_is(switches, SIM_HIDDEN, "yes")) {
		idl_tlv_put(out, IDL_TAG_AID, idl_buf_span(&chip->aid));
		idl_tlv_wrap(out, 0, IDL_TAG_APPLICATION);
	} else if (is_at(&idl_ef_atr, address) &&
		(sim_is(switches, SIM_EXTENDED, "declared") || sim_is(switches, SIM_EXTENDED, "refused") ||
			sim_is(switches, SIM_EXTENDED, "mute"))) {
		idl_buf_add(out, IDL_BYTES(0x47, 0x03, 0x94, 0x01, 0xe0, SIM_BUFFER_SIZES));
	}
}

static uint16_t
open_file(struct sim_chip *chip, struct address address)
{
	struct idl_buf content = {0};

	for (enum idl_file file = IDL_EF_COM; file < IDL_FILE_COUNT; file++) {
		struct idl_span bytes;

		if (idl_in_master_file(file) == chip->in_application || !is_at(&idl_files[file], address) ||
			(bytes = sim_card_file(chip->card, file)).len == 0)
			continue;
		if (idl_is_group(file) && sim_lists(chip->switches, SIM_MISSING, file))
			continue;
		if (!may_read(chip, file) ||
			(idl_is_group(file) && sim_lists(chip->switches, SIM_LOCKED, file)))
			return IDL_SW_DENIED;
		if (file == IDL_DG6 && sim_is(chip->switches, SIM_ATTACK, "huge"))
			idl_buf_add(&content, IDL_BYTES(idl_files[file].tag, 0x84, 0x7f, 0xff, 0xff, 0xff));
		idl_buf_add(&content, bytes);
		idl_buf_extend(&content, sim_number(chip->switches, SIM_PADDING));
	}
	if (content.len == 0)
		make_own_file(chip, address, &content);
	if (content.len == 0)
		return chip->in_application && !sim_is_open(chip) ? IDL_SW_DENIED : IDL_SW_NOT_FOUND;
	idl_buf_move(&chip->current_file, &content);
	return IDL_SW_OK;
}

static uint16_t
select_application(const struct sim_chip *chip, struct idl_span aid)
{
	if (!sim_is(chip->switches, SIM_HIDDEN, "no") && !chip->session.by_pace)
		return IDL_SW_DENIED;
	return idl_span_equal(aid, idl_buf_span(&chip->aid)) || sim_is(chip->switches, SIM_ANY_AID, "yes")
		? IDL_SW_OK
		: IDL_SW_NOT_FOUND;
}

static uint16_t
select_master(const struct sim_chip *chip, struct idl_span fid)
{
	if (fid.len > 0 && !idl_span_equal(fid, IDL_BYTES(0x3f, 0x00)))
		return IDL_SW_NOT_FOUND;
	if (sim_is(chip->switches, SIM_SELECT_MF, "empty"))
		return fid.len == 0 ? IDL_SW_OK : IDL_SW_WRONG_P1P2;
	return sim_status(chip->switches, SIM_SELECT_MF);
}

uint16_t
sim_select(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	struct idl_span data = apdu->data;
	uint32_t fid;
	uint16_t sw;

	(void)out;
	if (apdu->p2 != IDL_P2_NO_ANSWER ||
		(apdu->p1 != IDL_P1_MASTER && apdu->p1 != IDL_P1_FILE && apdu->p1 != IDL_P1_APPLICATION))
		return IDL_SW_WRONG_P1P2;
	if (apdu->p1 == IDL_P1_FILE)
		return data.len == 2 && idl_take_uint(&data, 2, &fid)
			? open_file(chip, (struct address){false, fid})
			: IDL_SW_WRONG_LENGTH;
	if ((sw = apdu->p1 == IDL_P1_APPLICATION ? select_application(chip, data)
						 : select_master(chip, data)) == IDL_SW_OK) {
		chip->in_application = apdu->p1 == IDL_P1_APPLICATION;
		idl_buf_free(&chip->current_file);
	}
	return sw;
}

static uint16_t
wrong_le(size_t right)
{
	return right <= IDL_SHORT_LE ? (uint16_t)(IDL_SW_WRONG_LE | (right & 0xff)) : IDL_SW_WRONG_LENGTH;
}

/* Cuts *len to what will be sent, which is nothing for most statuses. */
static uint16_t
judge_length(const struct sim_chip *chip, size_t rest, size_t *len)
{
	const struct sim_switches *switches = chip->switches;
	size_t asked = *len,
	       most = sim_is(switches, SIM_ATTACK, "trickle") ? 1 : sim_number(switches, SIM_MAX_READ);

	*len = 0;
	if (most > 0 && asked > most) {
		if (!sim_is(switches, SIM_TOO_LONG, "fewer") && !sim_is(switches, SIM_ATTACK, "trickle"))
			return sim_is(switches, SIM_TOO_LONG, "6c") ? wrong_le(most)
								    : sim_status(switches, SIM_TOO_LONG);
		asked = most;
	}
	if (asked <= rest || sim_is(switches, SIM_END_OF_FILE, "9000") ||
		sim_is(switches, SIM_END_OF_FILE, "6282"))
		*len = IDL_MIN(asked, rest);
	if (asked <= rest)
		return IDL_SW_OK;
	return sim_is(switches, SIM_END_OF_FILE, "6c") ? wrong_le(rest)
						       : sim_status(switches, SIM_END_OF_FILE);
}

static uint16_t
find_offset(struct sim_chip *chip, const struct idl_apdu *apdu, uint32_t *offset)
{
	struct idl_span data = apdu->data;

	*offset = (uint32_t)apdu->p1 << 8 | apdu->p2;
	if (apdu->ins == IDL_INS_READ_BINARY_ODD) {
		if (sim_is(chip->switches, SIM_ODD_READ, "no"))
			return IDL_SW_NO_INSTRUCTION;
		if (*offset != 0 || !idl_tlv_take(&data, IDL_TAG_READ_OFFSET, &data) ||
			!idl_take_uint(&data, data.len, offset))
			return IDL_SW_WRONG_DATA;
	} else if ((apdu->p1 & IDL_P1_SFI) != 0) {
		*offset = apdu->p2;
		if (sim_status(chip->switches, SIM_SFI) != 0)
			return sim_status(chip->switches, SIM_SFI);
		return open_file(chip, (struct address){true, apdu->p1 & 0x1fU});
	}
	return chip->current_file.len > 0 ? IDL_SW_OK : IDL_SW_NO_CURRENT_FILE;
}

uint16_t
sim_read_binary(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	bool odd = apdu->ins == IDL_INS_READ_BINARY_ODD;
	size_t len = apdu->le;
	struct idl_span rest;
	uint32_t offset;
	uint16_t sw;

	if ((sw = find_offset(chip, apdu, &offset)) != IDL_SW_OK)
		return sw;
	rest = idl_buf_span(&chip->current_file);
	if (!idl_skip(&rest, offset) || rest.len == 0)
		return IDL_SW_WRONG_OFFSET;
	while (odd && len > 0 && len + idl_tlv_header_len(IDL_TAG_READ_DATA, len) > apdu->le)
		len--;
	if (len == 0)
		return IDL_SW_WRONG_LENGTH;
	sw = judge_length(chip, rest.len, &len);
	chip->counts.refused_lengths += len == 0;
	chip->counts.bytes_read += len;
	idl_buf_add(out, idl_span_first(rest, len));
	if (odd && len > 0)
		idl_tlv_wrap(out, 0, IDL_TAG_READ_DATA);
	if (!odd && (apdu->p1 & IDL_P1_SFI) != 0 && sim_is(chip->switches, SIM_SFI, "forgets"))
		idl_buf_free(&chip->current_file);
	return sw;
}
