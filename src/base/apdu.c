/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "base/apdu.h"

#include <time.h>

/*
 * pcscd looks for a card every 400 ms. The retries before the first reset must outlast that: if a reset
 * finds the card gone before pcscd has, and it comes back at once, pcscd never sees it come.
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
		idl_buf_add_uint(out, apdu->le, width);
	return idl_buf_status(out);
}

bool
idl_apdu_decode(struct idl_span bytes, struct idl_apdu *apdu)
{
	struct idl_span head;
	size_t width;
	uint32_t len;

	if (!idl_take(&bytes, 4, &head))
		return false;
	*apdu = (struct idl_apdu){
		.cla = head.data[0], .ins = head.data[1], .p1 = head.data[2], .p2 = head.data[3]};
	apdu->extended = bytes.len >= 3 && idl_take_prefix(&bytes, IDL_BYTES(0));
	width = apdu->extended ? 2 : 1;
	if (bytes.len > width &&
		(!idl_take_uint(&bytes, width, &len) || len == 0 || !idl_take(&bytes, len, &apdu->data)))
		return false;
	if (idl_take_uint(&bytes, width, &len))
		apdu->le = len > 0 ? len : (size_t)1 << 8 * width;
	return bytes.len == 0;
}

size_t
idl_sw_count(uint16_t sw, uint16_t kind)
{
	if ((sw & 0xff00) != kind)
		return 0;
	return (sw & 0xff) != 0 ? (size_t)(sw & 0xff) : IDL_SHORT_LE;
}
