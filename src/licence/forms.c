/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/forms.h"

/* P1 and P2 of SELECT (ISO/IEC 7816-4, 11.1.1). */
enum {
	BY_IDENTIFIER = 0x00,
	EF_BY_IDENTIFIER = 0x02,
	PARENT = 0x03,
	BY_NAME = 0x04,
	BY_PATH = 0x09,
	RETURN_FCI = 0x00,
	RETURN_FCP = 0x04,
	RETURN_NOTHING = 0x0c,
};

static const struct idl_form select_application[] = {
	{"SELECT 04 0C", 0, BY_NAME, RETURN_NOTHING},
	{"SELECT 04 00", 0, BY_NAME, RETURN_FCI},
	{"SELECT 04 04", 0, BY_NAME, RETURN_FCP},
};

static const struct idl_form select_master_file[] = {
	{"SELECT 00 0C with 3F00", 0, BY_IDENTIFIER, RETURN_NOTHING},
	{"SELECT 00 0C without data", IDL_FORM_NO_DATA, BY_IDENTIFIER, RETURN_NOTHING},
	{"SELECT 00 00 with 3F00", 0, BY_IDENTIFIER, RETURN_FCI},
	{"SELECT 00 00 without data", IDL_FORM_NO_DATA, BY_IDENTIFIER, RETURN_FCI},
	{"SELECT 00 04 with 3F00", 0, BY_IDENTIFIER, RETURN_FCP},
	{"SELECT 00 04 without data", IDL_FORM_NO_DATA, BY_IDENTIFIER, RETURN_FCP},
	{"SELECT 03 0C, the parent", IDL_FORM_NO_DATA, PARENT, RETURN_NOTHING},
	{"SELECT 03 00, the parent", IDL_FORM_NO_DATA, PARENT, RETURN_FCI},
	{"SELECT 03 04, the parent", IDL_FORM_NO_DATA, PARENT, RETURN_FCP},
	{"a reset", IDL_FORM_RESET},
};

static const struct idl_form select_ef[] = {
	{"READ BINARY with the short EF identifier", IDL_FORM_SFI},
	{"SELECT 02 0C", 0, EF_BY_IDENTIFIER, RETURN_NOTHING},
	{"SELECT 00 0C", 0, BY_IDENTIFIER, RETURN_NOTHING},
	{"SELECT 02 00", 0, EF_BY_IDENTIFIER, RETURN_FCI},
	{"SELECT 00 00", 0, BY_IDENTIFIER, RETURN_FCI},
	{"SELECT 02 04", 0, EF_BY_IDENTIFIER, RETURN_FCP},
	{"SELECT 00 04", 0, BY_IDENTIFIER, RETURN_FCP},
	{"SELECT 09 0C, by path", 0, BY_PATH, RETURN_NOTHING},
	{"SELECT 09 00, by path", 0, BY_PATH, RETURN_FCI},
	{"SELECT 09 04, by path", 0, BY_PATH, RETURN_FCP},
	{"odd READ BINARY with the short EF identifier", IDL_FORM_ODD | IDL_FORM_SFI},
	{"odd READ BINARY with the file identifier", IDL_FORM_ODD | IDL_FORM_FID},
};

static const struct idl_form read_past_7fff[] = {
	{"odd READ BINARY of the current file", IDL_FORM_ODD},
	{"odd READ BINARY with the short EF identifier", IDL_FORM_ODD | IDL_FORM_SFI},
	{"odd READ BINARY with the file identifier", IDL_FORM_ODD | IDL_FORM_FID},
};

/*
 * The first read is as long as reader and chip allow, and these follow. The long ones leave room for secure
 * messaging in buffers of the usual sizes.
 */
static const struct idl_form read_length[] = {
	{.len = 16000},
	{.len = 8000},
	{.len = 4000},
	{.len = 2000},
	{.len = 960},
	{.len = 448},
	{.len = 192},
	{.len = 128},
	{.len = 96},
	{.len = 64},
	{.len = 32},
	{.len = 16},
};

/* ICAO Doc 9303-11 asks for the identifier of parameters or of a key only where there are several. */
static const struct idl_form start_pace[] = {
	{"with the parameters' identifier"},
	{"without the parameters' identifier", IDL_FORM_NO_ID},
	{"after every form of SELECT MF", IDL_FORM_EVERY_SELECT},
	{"after a reset", IDL_FORM_RESET},
	{"in the application", IDL_FORM_IN_APPLICATION},
	{"after a reset, without the parameters' identifier", IDL_FORM_RESET | IDL_FORM_NO_ID},
};

static const struct idl_form start_bap[] = {
	{"Le 28", IDL_FORM_EXACT_LE},
	{"Le 00"},
	{"Le 28, after a reset", IDL_FORM_EXACT_LE | IDL_FORM_RESET},
	{"Le 00, after a reset", IDL_FORM_RESET},
};

static const struct idl_form agree_on_key[] = {
	{"MSE:Set KAT", IDL_FORM_SET_KAT},
	{"MSE:Set AT and GENERAL AUTHENTICATE"},
	{"MSE:Set AT with AES-128, which DG14 does not name", .cipher = IDL_AES128},
	{"MSE:Set AT with AES-256, which DG14 does not name", .cipher = IDL_AES256},
	{"MSE:Set AT with AES-192, which DG14 does not name", .cipher = IDL_AES192},
};

static const struct idl_form agree_on_eap_key[] = {
	{"keys from the shared secret's SHA-1", IDL_FORM_SET_KAT | IDL_FORM_HASHED_SECRET},
	{"keys from the shared secret", IDL_FORM_SET_KAT},
};

static const struct idl_form send_key[] = {
	{"with its identifier, and extended length", IDL_FORM_EXTENDED},
	{"with its identifier"},
	{"without its identifier, with extended length", IDL_FORM_NO_ID | IDL_FORM_EXTENDED},
	{"without its identifier", IDL_FORM_NO_ID},
};

static const struct idl_form signature_le[] = {
	{"the exact length, extended", IDL_FORM_EXACT_LE | IDL_FORM_EXTENDED},
	{"00"},
	{"the exact length", IDL_FORM_EXACT_LE},
	{"0000, extended", IDL_FORM_EXTENDED},
};

static const struct idl_form long_command[] = {
	{"command chaining"},
	{"extended length", IDL_FORM_EXTENDED},
};

/*
 * After BAP, ID_PICC is the input string in ISO/IEC 18013-3, and the number in TR-03110. The EU's rules name
 * none.
 */
static const struct idl_form id_picc[] = {
	[IDL_ID_EPHEMERAL_KEY] = {"the chip's ephemeral key from PACE"},
	[IDL_ID_INPUT_STRING] = {"the input string"},
	[IDL_ID_NUMBER_AND_CHECK_DIGIT] = {"the licence number with its check digit"},
	[IDL_ID_NUMBER_FIELD] = {"the number's field in a three-line MRZ, with its check digit"},
	[IDL_ID_NUMBER] = {"the licence number"},
};

_Static_assert(IDL_COUNT(agree_on_key) == IDL_KEY_AGREEMENT_FORMS, "each form has its state");

#define FORMS(table) (table), IDL_COUNT(table)

const struct idl_request_forms idl_requests[IDL_REQUEST_COUNT] = {
	[IDL_SELECT_APPLICATION] = {"selecting the application", FORMS(select_application)},
	[IDL_SELECT_MASTER_FILE] = {"reaching the master file", FORMS(select_master_file)},
	[IDL_SELECT_EF_IN_MASTER_FILE] = {"selecting a file in the master file", FORMS(select_ef)},
	[IDL_SELECT_EF] = {"selecting a file in the application", FORMS(select_ef)},
	[IDL_READ_PAST_7FFF] = {"reading past offset 7FFF", FORMS(read_past_7fff)},
	[IDL_READ_LENGTH] = {"the length of a read", FORMS(read_length)},
	[IDL_START_PACE] = {"PACE", FORMS(start_pace)},
	[IDL_START_BAP] = {"BAP", FORMS(start_bap)},
	[IDL_AGREE_ON_KEY] = {"Chip Authentication", FORMS(agree_on_key)},
	[IDL_AGREE_ON_EAP_KEY] = {"Chip Authentication in EAP", FORMS(agree_on_eap_key)},
	[IDL_SEND_KEY] = {"the key for Chip Authentication", FORMS(send_key)},
	[IDL_SIGNATURE_LE] = {"the Le of a signature", FORMS(signature_le)},
	[IDL_LONG_COMMAND] = {"a long command", FORMS(long_command)},
	[IDL_ID_PICC] = {"ID_PICC in Terminal Authentication", FORMS(id_picc)},
};

unsigned int
idl_all_forms(enum idl_request request)
{
	return IDL_FORM_BIT(idl_requests[request].count) - 1;
}

unsigned int
idl_forms_with(enum idl_request request, unsigned int traits)
{
	unsigned int set = 0;

	for (unsigned int i = 0; i < idl_requests[request].count; i++)
		if ((idl_requests[request].forms[i].traits & traits) != 0)
			set |= IDL_FORM_BIT(i);
	return set;
}

unsigned int
idl_forms_with_p2(enum idl_request request, uint8_t p2)
{
	unsigned int set = 0;

	for (unsigned int i = 0; i < idl_requests[request].count; i++)
		if (idl_requests[request].forms[i].p2 == p2)
			set |= IDL_FORM_BIT(i);
	return set & ~idl_forms_with(request, IDL_FORM_SFI | IDL_FORM_FID | IDL_FORM_RESET);
}

const struct idl_form *
idl_known_form(const struct idl_forms *forms, enum idl_request request)
{
	return &idl_requests[request].forms[forms->of[request].index];
}

bool
idl_any_form_works(const struct idl_forms *forms, enum idl_request request)
{
	return forms->of[request].state == IDL_FORM_WORKS;
}

void
idl_guess_form(struct idl_forms *forms, enum idl_request request, unsigned int index)
{
	forms->of[request] = (struct idl_known_form){IDL_FORM_LIKELY, index};
}

void
idl_remember_form(struct idl_forms *forms, enum idl_request request, unsigned int index)
{
	forms->of[request] = (struct idl_known_form){IDL_FORM_WORKS, index};
}

struct idl_apdu
idl_select_command(const struct idl_form *form, struct idl_span name)
{
	struct idl_apdu apdu = {.ins = IDL_INS_SELECT, .p1 = form->p1, .p2 = form->p2};

	if ((form->traits & IDL_FORM_NO_DATA) == 0)
		apdu.data = name;
	if (form->p2 != RETURN_NOTHING)
		apdu.le = IDL_SHORT_LE;
	return apdu;
}
