/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "lds/files.h"

#include "base/tlv.h"
#include "lds/aids.h"
#include "lds/tags.h"

const struct idl_file_info idl_files[IDL_FILE_COUNT] = {
	[IDL_EF_COM] = {"EF.COM", 0x001e, 0x1e, 0x60},
	[IDL_DG1] = {"DG1", 0x0001, 0x01, 0x61},
	[IDL_DG2] = {"DG2", 0x0002, 0x02, 0x6b},
	[IDL_DG3] = {"DG3", 0x0003, 0x03, 0x6c},
	[IDL_DG4] = {"DG4", 0x0004, 0x04, 0x65},
	[IDL_DG5] = {"DG5", 0x0005, 0x05, 0x67},
	[IDL_DG6] = {"DG6", 0x0006, 0x06, 0x75},
	[IDL_DG7] = {"DG7", 0x0007, 0x07, 0x63},
	[IDL_DG8] = {"DG8", 0x0008, 0x08, 0x76},
	[IDL_DG9] = {"DG9", 0x0009, 0x09, 0x70},
	[IDL_DG10] = {"DG10", 0x000a, 0x0a, 0},
	[IDL_DG11] = {"DG11", 0x000b, 0x0b, 0x6d},
	[IDL_DG12] = {"DG12", 0x000c, 0x0c, 0x71},
	[IDL_DG13] = {"DG13", 0x000d, 0x0d, 0x6f},
	[IDL_DG14] = {"DG14", 0x000e, 0x0e, 0x6e},
	[IDL_EF_SOD] = {"EF.SOD", 0x001d, 0x1d, 0x77},
	[IDL_EF_CARD_ACCESS] = {"EF.CardAccess", 0x011c, 0x1c, 0x31},
	[IDL_EF_CARD_SECURITY] = {"EF.CardSecurity", 0x011d, 0x1d, 0x30},
};

const struct idl_file_info idl_ef_dir = {"EF.DIR", 0x2f00, 0x1e, 0};
const struct idl_file_info idl_ef_atr = {"EF.ATR/INFO", 0x2f01, 0x01, 0};
const struct idl_file_info idl_ef_cvca = {"EF.CVCA", 0x011c, 0x1c, 0};

static const uint8_t aid_iso[] = {IDL_AID_ISO};
static const uint8_t aid_eu[] = {IDL_AID_EU};

const struct idl_span idl_aid_iso = {aid_iso, sizeof(aid_iso)};
const struct idl_span idl_aid_eu = {aid_eu, sizeof(aid_eu)};

/* The reference applet of the 2009 edition gives DG11 this tag. */
#define OTHER_DG11_TAG 0x62

static bool
has_tag(enum idl_file file, uint32_t tag)
{
	return tag == idl_files[file].tag || (file == IDL_DG11 && tag == OTHER_DG11_TAG);
}

bool
idl_file_content(enum idl_file file, struct idl_span bytes, struct idl_span *content)
{
	struct idl_tlv outer;

	if (!idl_tlv_next(&bytes, &outer) || (idl_files[file].tag != 0 && !has_tag(file, outer.tag)))
		return false;
	*content = outer.value;
	return true;
}

bool
idl_com_groups(struct idl_span com, unsigned int *groups)
{
	struct idl_span tags;
	uint32_t tag;

	*groups = 0;
	if (!idl_file_content(IDL_EF_COM, com, &com) || !idl_tlv_find(com, IDL_TAG_LIST, &tags))
		return false;
	while (idl_take_uint(&tags, 1, &tag))
		for (enum idl_file file = IDL_DG1; file <= IDL_DG14; file++)
			if (tag != 0 && has_tag(file, tag))
				*groups |= IDL_BIT(file);
	return true;
}

void
idl_add_group_names(struct idl_buf *out, unsigned int groups)
{
	const char *separator = "";

	for (enum idl_file group = IDL_DG1; group <= IDL_DG14; group++) {
		if ((groups & IDL_BIT(group)) != 0) {
			idl_buf_printf(out, "%s%s", separator, idl_files[group].name);
			separator = ", ";
		}
	}
}
