/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The files of a licence. */

#ifndef IDL_LDS_FILES_H
#define IDL_LDS_FILES_H

#include "base/buf.h"

/* The value for a data group is the group's number. */
enum idl_file {
	IDL_EF_COM,
	IDL_DG1,
	IDL_DG2,
	IDL_DG3,
	IDL_DG4,
	IDL_DG5,
	IDL_DG6,
	IDL_DG7,
	IDL_DG8,
	IDL_DG9,
	IDL_DG10,
	IDL_DG11,
	IDL_DG12,
	IDL_DG13,
	IDL_DG14,
	IDL_EF_SOD,
	IDL_EF_CARD_ACCESS,
	IDL_EF_CARD_SECURITY,
	IDL_FILE_COUNT,
};

/* A set of files is a mask of these bits. */
#define IDL_BIT(file) (1U << (file))
#define IDL_ALL_GROUPS (IDL_BIT(IDL_DG14 + 1) - IDL_BIT(IDL_DG1))

struct idl_file_info {
	const char *name;
	uint16_t fid;
	uint8_t sfi; /* 0 for none */
	uint8_t tag; /* 0 for none */
};

extern const struct idl_file_info idl_files[IDL_FILE_COUNT];
/* These files do not consist of a single TLV object. */
extern const struct idl_file_info idl_ef_dir, idl_ef_atr, idl_ef_cvca;

extern const struct idl_span idl_aid_iso, idl_aid_eu;

static inline bool
idl_is_group(enum idl_file file)
{
	return file >= IDL_DG1 && file <= IDL_DG14;
}

/* A file that is not in the master file is in the licence application. */
static inline bool
idl_in_master_file(enum idl_file file)
{
	return file >= IDL_EF_CARD_ACCESS;
}

/* The value of the file's outer object, if that has the right tag. */
bool idl_file_content(enum idl_file file, struct idl_span bytes, struct idl_span *content);

/* The data groups that the tag list of EF.COM names. */
bool idl_com_groups(struct idl_span com, unsigned int *groups);
/* Appends the names of the groups, separated by commas. */
void idl_add_group_names(struct idl_buf *out, unsigned int groups);

#endif
