/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Commands and answers of ISO/IEC 7816-4, and the reader that carries them. */

#ifndef IDL_BASE_APDU_H
#define IDL_BASE_APDU_H

#include "base/buf.h"

#define IDL_STATUS_LEN 2
/* No protocol fits into less, so a reader that states a smaller size is taken to have this one. */
#define IDL_MIN_READER_SIZE 48
#define IDL_SHORT_DATA 255
#define IDL_SHORT_LE 256
#define IDL_EXTENDED_DATA 65535
#define IDL_EXTENDED_LE 65536
/* The buffer for a short answer. With secure messaging, some chips send more than the 256 bytes allowed. */
#define IDL_SHORT_ANSWER_ROOM 1024

enum {
	IDL_CLA_SM = 0x0c,
	IDL_CLA_CHAIN = 0x10,
};

enum {
	IDL_INS_MSE = 0x22,
	IDL_INS_PSO = 0x2a,
	IDL_INS_EXTERNAL_AUTHENTICATE = 0x82,
	IDL_INS_GET_CHALLENGE = 0x84,
	IDL_INS_GENERAL_AUTHENTICATE = 0x86,
	IDL_INS_INTERNAL_AUTHENTICATE = 0x88,
	IDL_INS_SELECT = 0xa4,
	IDL_INS_READ_BINARY = 0xb0,
	IDL_INS_READ_BINARY_ODD = 0xb1,
	IDL_INS_READ_RECORD = 0xb2,
	IDL_INS_GET_RESPONSE = 0xc0,
};

/* Parameters of SELECT and READ BINARY, and the objects of READ BINARY's odd form. */
enum {
	IDL_P1_MASTER = 0x00,
	IDL_P1_FILE = 0x02,
	IDL_P1_APPLICATION = 0x04,
	IDL_P1_SFI = 0x80, /* with the identifier in the low bits */
	IDL_P2_NO_ANSWER = 0x0c,
	IDL_TAG_READ_DATA = 0x53,
	IDL_TAG_READ_OFFSET = 0x54,
};

enum {
	IDL_SW_OK = 0x9000,
	IDL_SW_MORE = 0x6100, /* with a count in the low byte */
	IDL_SW_FIRST_WARNING = 0x6200,
	IDL_SW_END_OF_FILE = 0x6282,
	IDL_SW_AUTHENTICATION_FAILED = 0x6300,
	IDL_SW_WRONG_LENGTH = 0x6700,
	IDL_SW_NO_CHAINING = 0x6884,
	IDL_SW_OTHER_STRUCTURE = 0x6981,
	IDL_SW_DENIED = 0x6982,
	IDL_SW_NOT_NOW = 0x6985,
	IDL_SW_NO_CURRENT_FILE = 0x6986,
	IDL_SW_SM_WRONG = 0x6988,
	IDL_SW_WRONG_DATA = 0x6a80,
	IDL_SW_NOT_FOUND = 0x6a82,
	IDL_SW_WRONG_P1P2 = 0x6a86,
	IDL_SW_NO_REFERENCE = 0x6a88,
	IDL_SW_WRONG_OFFSET = 0x6b00,
	IDL_SW_WRONG_LE = 0x6c00, /* with a count in the low byte */
	IDL_SW_NO_INSTRUCTION = 0x6d00,
	IDL_SW_NO_CLASS = 0x6e00,
	IDL_SW_FAULT = 0x6f00,
};

struct idl_apdu {
	uint8_t cla, ins, p1, p2;
	struct idl_span data;
	size_t le;     /* 0 when no data is expected */
	bool extended; /* extended length even though short would do */
};

struct idl_answer {
	struct idl_buf data;
	uint16_t sw;
};

/* The only interface between this code and a reader. */
struct idl_transport {
	/* Fails with IDL_ERR_TRANSMIT, IDL_ERR_RESET or IDL_ERR_REMOVED. */
	int (*transmit)(void *reader, struct idl_span command, struct idl_answer *answer);
	int (*reset)(void *reader);
	void *reader;
	struct idl_span atr;
	size_t max_send, max_receive; /* data bytes that the reader carries; at least IDL_MIN_READER_SIZE */
};

/*
 * Sets max_send and max_receive from the sizes that a reader states, where 0 means no limit. T=0 carries only
 * short APDUs.
 */
void idl_transport_set_sizes(struct idl_transport *transport, size_t send, size_t receive, bool t0);
/*
 * A transport on PC/SC calls this before it returns IDL_ERR_TRANSMIT, so that pcscd can notice a removed
 * card.
 */
void idl_pause_after_fault(void);

bool idl_apdu_is_extended(const struct idl_apdu *apdu);
int idl_apdu_encode(const struct idl_apdu *apdu, struct idl_buf *out);
bool idl_apdu_decode(struct idl_span bytes, struct idl_apdu *apdu);

/*
 * Returns the byte count in a status word of the given kind, IDL_SW_MORE or IDL_SW_WRONG_LE, or 0 for any
 * other status word.
 */
size_t idl_sw_count(uint16_t sw, uint16_t kind);

#endif
