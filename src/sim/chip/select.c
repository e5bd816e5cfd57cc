/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* SELECT, in the forms of ISO/IEC 7816-4. */

#include <stdio.h>

#include "base/tlv.h"
#include "sim/chip/state.h"

#define MF_ID 0x3f, 0x00

enum {
	P1_IDENTIFIER = 0x00,
	P1_EF = 0x02,
	P1_PARENT = 0x03,
	P1_NAME = 0x04,
	P1_PATH_FROM_MF = 0x08,
	P1_PATH_FROM_CURRENT = 0x09,
};

enum {
	P2_FCI = 0x00,
	P2_FCP = 0x04,
	P2_FMD = 0x08,
	P2_NO_ANSWER = 0x0c,
};

enum {
	TAG_FCP = 0x62,
	TAG_FMD = 0x64,
	TAG_FCI = 0x6f,
	TAG_SIZE = 0x80,
	TAG_DESCRIPTOR = 0x82,
	TAG_IDENTIFIER = 0x83,
	TAG_NAME = 0x84,
};

enum {
	DESCRIPTOR_TRANSPARENT = 0x01,
	DESCRIPTOR_RECORDS = 0x04,
	DESCRIPTOR_DF = 0x38,
};

/* The name of a form, as the switches spell it. */
struct form {
	char name[sizeof("parent-0c")];
};

static struct form
form_name(const char *reference, uint8_t p2)
{
	struct form form;

	snprintf(form.name, sizeof(form.name), "%s-%02x", reference, p2);
	return form;
}

static void
enter(struct sim_chip *chip, bool application)
{
	chip->in_application = application;
	idl_buf_free(&chip->current_file);
}

static uint16_t
select_application(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *parameters)
{
	const struct sim_switches *switches = chip->switches;
	char p2[sizeof("0c")];

	snprintf(p2, sizeof(p2), "%02x", apdu->p2);
	if (!sim_includes(switches, SIM_APPLICATION_FORMS, p2))
		return sim_status(switches, SIM_APPLICATION_REFUSAL);
	if (!sim_is(switches, SIM_HIDDEN, "no") && !chip->session.by_pace)
		return sim_status(switches, SIM_HIDDEN_STATUS);
	if (!idl_span_equal(apdu->data, idl_buf_span(&chip->aid)) && !sim_is(switches, SIM_ANY_AID, "yes"))
		return IDL_SW_NOT_FOUND;
	enter(chip, true);
	idl_tlv_put(parameters, TAG_DESCRIPTOR, IDL_BYTES(DESCRIPTOR_DF));
	idl_tlv_put(parameters, TAG_NAME, idl_buf_span(&chip->aid));
	return IDL_SW_OK;
}

static bool
refuses_master_file(const struct sim_chip *chip)
{
	return !sim_is(chip->switches, SIM_SELECT_MF, "9000") &&
		!sim_is(chip->switches, SIM_SELECT_MF, "empty");
}

static const char *
master_file_reference(const struct idl_apdu *apdu)
{
	if (apdu->p1 == P1_PARENT)
		return "parent";
	return apdu->data.len > 0 ? "3f00" : "empty";
}

static uint16_t
select_master_file(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *parameters)
{
	const struct sim_switches *switches = chip->switches;
	struct form form = form_name(master_file_reference(apdu), apdu->p2);

	if (refuses_master_file(chip))
		return sim_status(switches, SIM_SELECT_MF);
	if (sim_is(switches, SIM_SELECT_MF, "empty") && (apdu->data.len > 0 || apdu->p1 == P1_PARENT))
		return IDL_SW_WRONG_P1P2;
	if (sim_includes(switches, SIM_MF_STAYS, form.name))
		return IDL_SW_OK;
	if (!sim_includes(switches, SIM_MF_FORMS, form.name))
		return sim_status(switches, SIM_MF_REFUSAL);
	if (apdu->p1 == P1_PARENT && apdu->data.len > 0)
		return SIM_SW_DATA_INCONSISTENT;
	if (apdu->p1 == P1_PARENT && !chip->in_application)
		return IDL_SW_NOT_FOUND;
	enter(chip, false);
	idl_tlv_put(parameters, TAG_DESCRIPTOR, IDL_BYTES(DESCRIPTOR_DF));
	idl_tlv_put(parameters, TAG_IDENTIFIER, IDL_BYTES(MF_ID));
	return IDL_SW_OK;
}

/* The application has no file identifier, so a path from the MF reaches only the MF's own files. */
static uint16_t
open_from_master_file(struct sim_chip *chip, struct sim_address address)
{
	bool was_in_application = chip->in_application;
	uint16_t sw;

	if (refuses_master_file(chip))
		return sim_status(chip->switches, SIM_SELECT_MF);
	chip->in_application = false;
	if ((sw = sim_open_file(chip, address)) != IDL_SW_OK)
		chip->in_application = was_in_application;
	return sw;
}

static void
describe_current_file(const struct sim_chip *chip, struct idl_span identifier, struct idl_buf *parameters)
{
	size_t size = chip->current_file.len;
	uint8_t descriptor = chip->current_file_has_records ? DESCRIPTOR_RECORDS : DESCRIPTOR_TRANSPARENT;

	idl_buf_add_uint(parameters, size, size > UINT16_MAX ? 4 : 2);
	idl_tlv_wrap(parameters, 0, TAG_SIZE);
	idl_tlv_put(parameters, TAG_DESCRIPTOR, IDL_BYTES(descriptor));
	idl_tlv_put(parameters, TAG_IDENTIFIER, identifier);
}

static uint16_t
select_file(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *parameters)
{
	struct idl_span data = apdu->data;
	char p1[sizeof("02")];
	struct form form;
	uint32_t fid;
	uint16_t sw;

	snprintf(p1, sizeof(p1), "%02x", apdu->p1);
	form = form_name(p1, apdu->p2);
	if (!sim_includes(chip->switches, SIM_EF_FORMS, form.name))
		return sim_status(chip->switches, SIM_EF_REFUSAL);
	if (!idl_take_uint(&data, 2, &fid) || (data.len > 0 && apdu->p1 < P1_PATH_FROM_MF))
		return IDL_SW_WRONG_LENGTH;
	if (data.len > 0)
		return IDL_SW_NOT_FOUND;
	if (apdu->p1 == P1_PATH_FROM_MF)
		sw = open_from_master_file(chip, (struct sim_address){false, fid});
	else
		sw = sim_open_file(chip, (struct sim_address){false, fid});
	if (sw == IDL_SW_OK)
		describe_current_file(chip, apdu->data, parameters);
	return sw;
}

static sim_handler *
find_selection(const struct idl_apdu *apdu)
{
	switch (apdu->p1) {
	case P1_IDENTIFIER:
		if (apdu->data.len == 0 || idl_span_equal(apdu->data, IDL_BYTES(MF_ID)))
			return select_master_file;
		return select_file;
	case P1_PARENT:
		return select_master_file;
	case P1_NAME:
		return select_application;
	case P1_EF:
	case P1_PATH_FROM_MF:
	case P1_PATH_FROM_CURRENT:
		return select_file;
	default:
		return NULL;
	}
}

/* Turns the control parameters into the answer that P2 and Le ask for. */
static void
make_template(const struct idl_apdu *apdu, struct idl_buf *parameters)
{
	if (apdu->p2 == P2_FCI)
		idl_tlv_wrap(parameters, 0, TAG_FCI);
	else if (apdu->p2 == P2_FCP)
		idl_tlv_wrap(parameters, 0, TAG_FCP);
	else if (apdu->p2 == P2_FMD)
		idl_buf_set(parameters, IDL_BYTES(TAG_FMD, 0));
	else
		idl_buf_free(parameters);
	idl_buf_truncate(parameters, IDL_MIN(parameters->len, apdu->le));
}

uint16_t
sim_select(struct sim_chip *chip, const struct idl_apdu *apdu, struct idl_buf *out)
{
	sim_handler *selection = find_selection(apdu);
	uint16_t sw;

	if (selection == NULL || (apdu->p2 & ~P2_NO_ANSWER) != 0)
		return IDL_SW_WRONG_P1P2;
	sw = selection(chip, apdu, out);
	if (out->len > 0)
		make_template(apdu, out);
	return sw;
}
