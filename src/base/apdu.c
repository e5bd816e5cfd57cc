/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/apdu.h"

#include <time.h>

/*
 * pcscd polls for a card every 400 ms, and the retries before the first reset must last longer than that. If
 * a reset finds the card gone before pcscd has noticed, and the card comes back at once, pcscd never reports
 * its return.
 */
#define PAUSE_AFTER_FAULT_NS 120000000

static size_t
usable_size(size_t stated, size_t max)
{
	if (stated == 0 || stated > max)
		return max;
	return stated < IDL_MIN_READER_SIZE ? IDL_MIN_READER_SIZE : stated;
}

void
idl_transport_set_sizes(struct idl_transport *transport, size_t send, size_t receive, bool t0)
{
	transport->max_send = usable_size(send, t0 ? IDL_SHORT_DATA : IDL_EXTENDED_DATA);
	transport->max_receive = usable_size(receive, t0 ? IDL_SHORT_LE : IDL_EXTENDED_LE);
}

void
idl_pause_after_fault(void)
{
	nanosleep(&(struct timespec){.tv_nsec = PAUSE_AFTER_FAULT_NS}, NULL);
}

bool
idl_apdu_is_extended(const struct idl_apdu *apdu)
{
	return apdu->extended || apdu->data.len > IDL_SHORT_DATA || apdu->le > IDL_SHORT_LE;
}

int
idl_apdu_encode(const struct idl_apdu *apdu, struct idl_buf *out)
{
	size_t width = idl_apdu_is_extended(apdu) ? 2 : 1;

	if (apdu->data.len > IDL_EXTENDED_DATA || apdu->le > IDL_EXTENDED_LE)
		return IDL_ERR_ARGUMENT;
	idl_buf_set(out, IDL_BYTES(apdu->cla, apdu->ins, apdu->p1, apdu->p2));
	if (width == 2 && (apdu->data.len > 0 || apdu->le > 0))
		idl_buf_add_uint(out, 0, 1);
	if (apdu->data.len > 0) {
		idl_buf_add_uint(out, apdu->data.len, width);
		idl_buf_add(out, apdu->data);
	}
	if (apdu->le > 0)
		idl_buf_add_uint(out, apdu->le, width); /* the largest Le becomes zero */
	return idl_buf_status(out);
}

bool
idl_apdu_decode(struct idl_span bytes, struct idl_apdu *apdu)
{
	struct idl_span head;
	uint32_t lc, le;
	size_t width;

	if (!idl_take(&bytes, 4, &head))
		return false;
	*apdu = (struct idl_apdu){
		.cla = head.data[0], .ins = head.data[1], .p1 = head.data[2], .p2 = head.data[3]};
	/* Extended lengths have two bytes each, and a zero byte before the first of them. */
	if (bytes.len >= 3)
		apdu->extended = idl_take_prefix(&bytes, IDL_BYTES(0));
	width = apdu->extended ? 2 : 1;
	if (bytes.len > width) {
		if (!idl_take_uint(&bytes, width, &lc) || lc == 0 || !idl_take(&bytes, lc, &apdu->data))
			return false;
	}
	if (idl_take_uint(&bytes, width, &le)) {
		size_t max_le = apdu->extended ? IDL_EXTENDED_LE : IDL_SHORT_LE;

		apdu->le = le > 0 ? le : max_le;
	}
	return bytes.len == 0;
}

size_t
idl_sw_count(uint16_t sw, uint16_t kind)
{
	if ((sw & 0xff00) != kind)
		return 0;
	return (sw & 0xff) != 0 ? (size_t)(sw & 0xff) : IDL_SHORT_LE;
}
