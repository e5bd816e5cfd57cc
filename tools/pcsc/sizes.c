/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/pcsc/sizes.h"

#include <reader.h>

#include "base/apdu.h"

#define CONTROL_ROOM 256
#define VALUE_LEN 4
/* These readers have no list of properties. From 0.24, OpenSC knows their size by their name. */
#define CYBERJACK "REINER SCT cyberJack"
#define CYBERJACK_SIZE 1014

/*
 * Asks the reader for a list as in PC/SC part 10, in which each entry is a tag, a length and a value. *number
 * is set to the four bytes under the wanted tag, read as big-endian.
 */
static bool
ask_reader(const struct pcsc *pcsc, SCARDHANDLE handle, DWORD code, uint32_t wanted, uint32_t *number)
{
	uint8_t room[CONTROL_ROOM];
	struct idl_span list, value;
	uint32_t tag, len;
	DWORD given = 0;

	if (pcsc->call.control(handle, code, NULL, 0, room, sizeof(room), &given) != SCARD_S_SUCCESS)
		return false;
	list = idl_span_first(IDL_SPAN(room), given);
	while (idl_take_uint(&list, 1, &tag) && idl_take_uint(&list, 1, &len) && idl_take(&list, len, &value))
		if (tag == wanted)
			return idl_take_uint(&value, VALUE_LEN, number);
	return false;
}

/* Returns 0 unless the reader states a size that needs extended APDUs. */
static size_t
stated_size(const struct pcsc *pcsc, size_t reader, SCARDHANDLE handle)
{
	uint32_t code, size;

	if (!ask_reader(pcsc, handle, CM_IOCTL_GET_FEATURE_REQUEST, FEATURE_GET_TLV_PROPERTIES, &code)) {
		if (idl_span_starts(idl_span_text(pcsc_name_of(pcsc, reader)), idl_span_text(CYBERJACK)))
			return CYBERJACK_SIZE;
		return 0;
	}
	if (!ask_reader(pcsc, handle, code, PCSCv2_PART10_PROPERTY_dwMaxAPDUDataSize, &size))
		return 0;
	/* Unlike a control code, a property is little-endian. */
	size = __builtin_bswap32(size);
	return size > IDL_SHORT_LE && size <= IDL_EXTENDED_LE ? size : 0;
}

struct pcsc_sizes
pcsc_sizes_of(const struct pcsc *pcsc, size_t reader, const SCARDHANDLE *handle)
{
	struct pcsc_sizes sizes = {IDL_SHORT_DATA, IDL_SHORT_LE};
	size_t stated = handle != NULL ? stated_size(pcsc, reader, *handle) : 0;

	if (stated > 0)
		sizes = (struct pcsc_sizes){stated, stated};
	if (pcsc->settings.max_send > 0)
		sizes.send = pcsc->settings.max_send;
	if (pcsc->settings.max_receive > 0)
		sizes.receive = pcsc->settings.max_receive;
	return sizes;
}

struct pcsc_sizes
pcsc_find_sizes(struct pcsc *pcsc, size_t reader)
{
	DWORD mode = pcsc_state_of(pcsc, reader).has_card ? SCARD_SHARE_SHARED : SCARD_SHARE_DIRECT, protocol;
	struct pcsc_sizes sizes;
	SCARDHANDLE handle;

	if (pcsc->call.connect(pcsc->context, pcsc_name_of(pcsc, reader), mode, SCARD_PROTOCOL_ANY, &handle,
		    &protocol) != SCARD_S_SUCCESS)
		return pcsc_sizes_of(pcsc, reader, NULL);
	sizes = pcsc_sizes_of(pcsc, reader, &handle);
	pcsc->call.disconnect(handle, SCARD_LEAVE_CARD);
	return sizes;
}
