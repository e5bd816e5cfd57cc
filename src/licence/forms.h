/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * The one table of forms. For each request that is made of a chip, it lists the forms of the command that
 * the standards allow, in the order in which they are tried. See docs/chips.md.
 */

#ifndef IDL_LICENCE_FORMS_H
#define IDL_LICENCE_FORMS_H

#include "base/apdu.h"
#include "crypto/cipher.h"

#define IDL_KEY_AGREEMENT_FORMS 5
/* The index of the first form of IDL_SELECT_EF, which reads by the short EF identifier. */
#define IDL_BY_SFI 0
#define IDL_MASTER_FILE_ID IDL_BYTES(0x3f, 0x00)

enum idl_request {
	IDL_SELECT_APPLICATION,
	IDL_SELECT_MASTER_FILE,
	IDL_SELECT_EF_IN_MASTER_FILE,
	IDL_SELECT_EF,
	IDL_READ_PAST_7FFF,
	IDL_READ_LENGTH,
	IDL_START_PACE,
	IDL_START_BAP,
	IDL_AGREE_ON_KEY,
	IDL_AGREE_ON_EAP_KEY,
	IDL_SEND_KEY,
	IDL_SIGNATURE_LE,
	IDL_LONG_COMMAND,
	IDL_ID_PICC,
	IDL_REQUEST_COUNT,
};

/* What sets a form apart, besides P1 and P2. */
enum {
	IDL_FORM_NO_DATA = 1 << 0,        /* SELECT names no file */
	IDL_FORM_RESET = 1 << 1,          /* the card is reset */
	IDL_FORM_SFI = 1 << 2,            /* READ BINARY names the file by its short EF identifier */
	IDL_FORM_FID = 1 << 3,            /* or by its file identifier */
	IDL_FORM_ODD = 1 << 4,            /* READ BINARY has the odd instruction */
	IDL_FORM_NO_ID = 1 << 5,          /* MSE names no key and no parameters */
	IDL_FORM_EVERY_SELECT = 1 << 6,   /* each form of SELECT MF is sent first */
	IDL_FORM_IN_APPLICATION = 1 << 7, /* the application is selected first */
	IDL_FORM_EXACT_LE = 1 << 8,       /* Le is the length of the answer, and not 00 */
	IDL_FORM_EXTENDED = 1 << 9,       /* extended length, and no command chaining */
	IDL_FORM_SET_KAT = 1 << 10,       /* the key is sent by MSE:Set KAT */
	IDL_FORM_HASHED_SECRET = 1 << 11, /* EAP derives its keys from the hash of the shared secret */
};

/* The forms of IDL_ID_PICC. */
enum idl_id_picc {
	IDL_ID_EPHEMERAL_KEY,
	IDL_ID_INPUT_STRING,
	IDL_ID_NUMBER_AND_CHECK_DIGIT,
	IDL_ID_NUMBER_FIELD,
	IDL_ID_NUMBER,
};

struct idl_form {
	const char *name;
	unsigned int traits;
	uint8_t p1, p2;         /* of SELECT */
	size_t len;             /* of a read */
	enum idl_cipher cipher; /* of Chip Authentication; 0 for the one that DG14 names or implies */
};

struct idl_request_forms {
	const char *name;
	const struct idl_form *forms;
	unsigned int count;
};

extern const struct idl_request_forms idl_requests[IDL_REQUEST_COUNT];

/* What is known of one card: the form to start with, for each request. */
struct idl_forms {
	struct idl_known_form {
		enum {
			IDL_FORM_UNKNOWN,
			IDL_FORM_LIKELY, /* the chip has taken it for another request */
			IDL_FORM_WORKS,
		} state;
		unsigned int index;
	} of[IDL_REQUEST_COUNT];
	unsigned int refused_selects; /* the forms of SELECT for a file that the chip has not understood */
	bool reads_on;                /* a file has stayed the current one after the form of IDL_SELECT_EF */
};

/* A set of forms is a mask of these bits. */
#define IDL_FORM_BIT(index) (1U << (index))

/* The index of the first form of a set, which must not be empty. */
static inline unsigned int
idl_first_form(unsigned int set)
{
	return (unsigned int)__builtin_ctz(set);
}

unsigned int idl_all_forms(enum idl_request request);
/* The forms that have any of these traits. */
unsigned int idl_forms_with(enum idl_request request, unsigned int traits);
/* The forms of SELECT that have this P2. */
unsigned int idl_forms_with_p2(enum idl_request request, uint8_t p2);
/* The form that has worked or is likely to, or else the first. */
const struct idl_form *idl_known_form(const struct idl_forms *forms, enum idl_request request);
bool idl_any_form_works(const struct idl_forms *forms, enum idl_request request);
/* These record that a form has worked, and that it is likely to. */
void idl_remember_form(struct idl_forms *forms, enum idl_request request, unsigned int index);
void idl_guess_form(struct idl_forms *forms, enum idl_request request, unsigned int index);
/* SELECT in one of its forms. The name must outlive the command. */
struct idl_apdu idl_select_command(const struct idl_form *form, struct idl_span name);

#endif
