/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* READ BINARY and READ RECORD. */

#include <string.h>

#include "base/tlv.h"
#include "sim/chip/state.h"

#define SFI_MASK 0x1fU
#define SW_NO_RECORD 0x6a83

/* The low three bits of P2 in READ RECORD; the others hold a short file identifier. */
enum {
	RECORD_P1 = 0x04,
	RECORDS_FROM_P1 = 0x05,
	RECORD_MODE_MASK = 0x07,
	RECORD_SFI_SHIFT = 3,
};

uint16_t
sim_wrong_le(size_t right)
{
	if (right > IDL_SHORT_LE)
		return IDL_SW_WRONG_LENGTH;
	return (uint16_t)(IDL_SW_WRONG_LE | (right & 0xff));
}

static uint16_t
refuse_length(struct sim_chip *chip, size_t most)
{
	if (sim_is(chip->switches, SIM_TOO_LONG, "6c"))
		return sim_wrong_le(most);
	if (sim_is(chip->switches, SIM_TOO_LONG, "silence")) {
		chip->delivery = SIM_DELIVER_NOTHING;
		return IDL_SW_WRONG_LENGTH;
	}
	if (sim_is(chip->switches, SIM_TOO_LONG, "6988"))
		chip->delivery = SIM_DELIVER_BARE;
	return sim_status(chip->switches, SIM_TOO_LONG);
}

/* Returns the status of a read, and sets *len to the number of bytes that go with it. */
static uint16_t
choose_length(struct sim_chip *chip, size_t asked, size_t rest, size_t *len)
{
	const struct sim_switches *switches = chip->switches;
	size_t most = sim_number(switches, SIM_MAX_READ);

	*len = 0;
	if (sim_is(switches, SIM_ATTACK, "trickle"))
		asked = 1;
	if (most > 0 && asked > most) {
		if (!sim_is(switches, SIM_TOO_LONG, "fewer"))
			return refuse_length(chip, most);
		asked = most;
	}
	if (asked <= rest || sim_is(switches, SIM_END_OF_FILE, "9000")) {
		*len = IDL_MIN(asked, rest);
		return sim_status(switches, SIM_READ_STATUS);
	}
	if (sim_is(switches, SIM_END_OF_FILE, "6c"))
		return sim_wrong_le(rest);
	if (sim_is(switches, SIM_END_OF_FILE, "6282"))
		*len = rest;
	return sim_status(switches, SIM_END_OF_FILE);
}

/* The short file identifier in a READ BINARY, or 0 if it has none. */
static unsigned int
find_sfi(const struct idl_apdu *apdu)
{
	if (apdu->ins == IDL_INS_READ_BINARY && (apdu->p1 & IDL_P1_SFI) != 0)
		return apdu->p1 & SFI_MASK;
	if (apdu->ins == IDL_INS_READ_BINARY_ODD && apdu->p1 == 0 && apdu->p2 < SFI_MASK)
		return apdu->p2;
	return 0;
}

static uint16_t
locate_even(struct sim_chip *chip, const struct idl_apdu *apdu, uint32_t *offset)
{
	*offset = apdu->p2;
	if ((apdu->p1 & IDL_P1_SFI) == 0)
		*offset |= (uint32_t)apdu->p1 << 8;
	if (find_sfi(apdu) != 0)
		return sim_open_by_sfi(chip, find_sfi(apdu));
	return IDL_SW_OK;
}

/* P1-P2 is zero for the current file, or a short file identifier, or else a file identifier. */
static uint16_t
locate_odd(struct sim_chip *chip, const struct idl_apdu *apdu, uint32_t *offset)
{
	unsigned int id = (unsigned int)apdu->p1 << 8 | apdu->p2;
	struct idl_span data = apdu->data;

	if (sim_is(chip->switches, SIM_ODD_READ, "no"))
		return IDL_SW_NO_INSTRUCTION;
	if (id == 0 && sim_is(chip->switches, SIM_ODD_READ, "named"))
		return IDL_SW_WRONG_P1P2;
	if (id != 0 && sim_is(chip->switches, SIM_ODD_READ, "current"))
		return IDL_SW_WRONG_P1P2;
	if (!idl_tlv_take(&data, IDL_TAG_READ_OFFSET, &data) || !idl_take_uint(&data, data.len, offset))
		return IDL_SW_WRONG_DATA;
	if (find_sfi(apdu) != 0)
		return sim_open_by_sfi(chip, find_sfi(apdu));
	if (id != 0)
		return sim_open_file(chip, (struct sim_address){false, id});
	return IDL_SW_OK;
}

static uint16_t
check_current_file(const struct sim_chip *chip, bool of_records)
{
	if (chip->current_file.len == 0)
		return IDL_SW_NO_CURRENT_FILE;
	return chip->current_file_has_records == of_records ? IDL_SW_OK : IDL_SW_OTHER_STRUCTURE;
}

static void
add_surplus(const struct sim_chip *chip, struct idl_buf *out)
{
	size_t len = IDL_MIN(sim_number(chip->switches, SIM_SURPLUS), UINT8_MAX);
	uint8_t *surplus = idl_buf_extend(out, len);

	if (surplus != NULL)
		memset(surplus, 0xff, len);
}

uint16_t
sim_read_binary(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	bool odd = apdu->ins == IDL_INS_READ_BINARY_ODD;
	size_t asked = apdu->le, len;
	struct idl_span rest;
	uint32_t offset = 0;
	uint16_t sw = odd ? locate_odd(chip, apdu, &offset) : locate_even(chip, apdu, &offset);

	if (sw == IDL_SW_OK)
		sw = check_current_file(chip, false);
	if (sw != IDL_SW_OK)
		return sw;
	rest = idl_buf_span(&chip->current_file);
	if (!idl_skip(&rest, offset) || rest.len == 0)
		return IDL_SW_WRONG_OFFSET;
	/* With the odd instruction, Le also counts the header of the data object around the bytes. */
	while (odd && asked > 0 && asked + idl_tlv_header_len(IDL_TAG_READ_DATA, asked) > apdu->le)
		asked--;
	if (asked == 0)
		return IDL_SW_WRONG_LENGTH;
	sw = choose_length(chip, asked, rest.len, &len);
	if (len == 0)
		chip->counts.refused_lengths++;
	chip->counts.bytes_read += len;
	idl_buf_add(out, idl_span_first(rest, len));
	if (len == asked)
		add_surplus(chip, out);
	if (odd && len > 0)
		idl_tlv_wrap(out, 0, IDL_TAG_READ_DATA);
	if (find_sfi(apdu) != 0 && sim_is(chip->switches, SIM_SFI, "forgets"))
		idl_buf_free(&chip->current_file);
	return sw;
}

/* Each data object of the file is a record. */
uint16_t
sim_read_record(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	unsigned int sfi = apdu->p2 >> RECORD_SFI_SHIFT, mode = apdu->p2 & RECORD_MODE_MASK;
	struct idl_tlv record = {0};
	struct idl_span rest;
	uint16_t sw;

	if (apdu->p1 == 0 || (mode != RECORD_P1 && mode != RECORDS_FROM_P1))
		return IDL_SW_WRONG_P1P2;
	if (sfi != 0 && (sw = sim_open_by_sfi(chip, sfi)) != IDL_SW_OK)
		return sw;
	if ((sw = check_current_file(chip, true)) != IDL_SW_OK)
		return sw;
	if (apdu->le == 0)
		return IDL_SW_WRONG_LENGTH;
	rest = idl_buf_span(&chip->current_file);
	for (unsigned int number = 1; number <= apdu->p1; number++)
		if (!idl_tlv_next(&rest, &record))
			return SW_NO_RECORD;
	idl_buf_add(out, record.whole);
	if (mode == RECORDS_FROM_P1)
		idl_buf_add(out, rest);
	idl_buf_truncate(out, IDL_MIN(out->len, apdu->le));
	return IDL_SW_OK;
}
