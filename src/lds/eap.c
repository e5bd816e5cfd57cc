/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/eap.h"

#include "base/tlv.h"
#include "lds/files.h"
#include "lds/oids.h"
#include "lds/tags.h"

/* A root is an OCTET STRING that holds the length of a name, the name and padding. */
static bool
take_root(struct idl_span *in, struct idl_span *name)
{
	struct idl_span value;
	uint32_t len;

	if (!idl_tlv_take(in, IDL_TAG_OCTET_STRING, &value) || !idl_take_uint(&value, 1, &len))
		return false;
	return len > 0 && len <= IDL_MAX_CV_NAME && idl_take(&value, len, name);
}

static void
parse_parameters(struct idl_span in, struct idl_eap_info *info)
{
	struct idl_span oid, name;
	int ignored;

	if (!idl_tlv_take(&in, IDL_TAG_SEQUENCE, &in) || !idl_tlv_take_int(&in, &ignored) ||
		!idl_tlv_take_int(&in, &ignored) || !idl_tlv_take(&in, IDL_TAG_OID, &oid))
		return;
	if (idl_take_prefix(&oid, IDL_BYTES(IDL_OID_BAP)) && oid.len == 1 && oid.data[0] <= IDL_AES256)
		info->cipher = (enum idl_cipher)oid.data[0];
	while (info->roots.count < IDL_COUNT(info->roots.names) && take_root(&in, &name))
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
			if (group >= IDL_DG1 && group <= IDL_DG14)
				info->groups |= IDL_BIT(group);
		return true;
	}
	return false;
}
