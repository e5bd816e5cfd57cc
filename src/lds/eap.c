/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/eap.h"

#include "base/tlv.h"
#include "lds/files.h"
#include "lds/oids.h"
#include "lds/tags.h"

static void
parse_parameters(struct idl_span in, struct idl_eap_info *info)
{
	struct idl_span value, name;
	uint32_t number;
	int ignored;

	if (!idl_tlv_take(&in, IDL_TAG_SEQUENCE, &in) || !idl_tlv_take_int(&in, &ignored) ||
		!idl_tlv_take_int(&in, &ignored) || !idl_tlv_take(&in, IDL_TAG_OID, &value))
		return;
	if (idl_take_prefix(&value, IDL_BYTES(IDL_OID_BAP)) && value.len == 1 && value.data[0] <= IDL_AES256)
		info->cipher = (enum idl_cipher)value.data[0];
	while (info->roots.count < IDL_COUNT(info->roots.names) &&
		idl_tlv_take(&in, IDL_TAG_OCTET_STRING, &value) && idl_take_uint(&value, 1, &number) &&
		number > 0 && number <= IDL_MAX_CV_NAME && idl_take(&value, number, &name))
		info->roots.names[info->roots.count++] = name;
}

bool
idl_com_eap(struct idl_span com, struct idl_eap_info *info)
{
	struct idl_span list, entry, mechanism, oid;
	int group;

	*info = (struct idl_eap_info){.roots.eap = true};
	if (!idl_file_content(IDL_EF_COM, com, &com) || !idl_tlv_find(com, IDL_TAG_COM_MECHANISMS, &list))
		return false;
	idl_tlv_take(&list, IDL_TAG_SET, &list);
	while (idl_tlv_take(&list, IDL_TAG_SEQUENCE, &entry)) {
		if (!idl_tlv_take(&entry, IDL_TAG_SEQUENCE, &mechanism) ||
			!idl_tlv_take(&mechanism, IDL_TAG_OID, &oid) ||
			!idl_span_equal(oid, IDL_BYTES(IDL_OID_EAP)))
			continue;
		parse_parameters(mechanism, info);
		idl_tlv_take(&entry, IDL_TAG_SET, &entry);
		while (idl_tlv_take_int(&entry, &group))
			info->groups |= group >= IDL_DG1 && group <= IDL_DG14 ? IDL_BIT(group) : 0;
		return true;
	}
	return false;
}
