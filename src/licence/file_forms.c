/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/file_forms.h"

/* The odd instruction would take a lower file identifier for a short EF identifier. */
#define FIRST_DISTINCT_FID 0x20
/* The length of the TLV header around one byte of data. */
#define ODD_OVERHEAD 2

unsigned int
idl_forms_for_file(enum idl_request request, const struct idl_file_info *file)
{
	unsigned int forms = idl_all_forms(request);

	if (file->sfi == 0)
		forms &= ~idl_forms_with(request, IDL_FORM_SFI);
	if (file->fid < FIRST_DISTINCT_FID)
		forms &= ~idl_forms_with(request, IDL_FORM_FID);
	return forms;
}

bool
idl_form_names_file(const struct idl_form *form, size_t offset)
{
	if ((form->traits & (IDL_FORM_SFI | IDL_FORM_FID)) == 0)
		return false;
	return (form->traits & IDL_FORM_ODD) != 0 || offset <= IDL_MAX_SFI_OFFSET;
}

struct idl_read_binary
idl_read_in_form(
	const struct idl_form *form, const struct idl_file_info *file, size_t offset, bool is_current)
{
	struct idl_read_binary read = {.odd = (form->traits & IDL_FORM_ODD) != 0, .offset = offset};

	if (idl_form_names_file(form, offset) && (read.odd || !is_current))
		read.file = (form->traits & IDL_FORM_SFI) != 0 ? file->sfi : file->fid;
	return read;
}

static int
read_first_byte(struct idl_channel *channel, const struct idl_form *form, const struct idl_file_info *file)
{
	struct idl_read_binary read = idl_read_in_form(form, file, 0, false);
	struct idl_buf byte = {0};
	int r;

	read.le = read.odd ? ODD_OVERHEAD + 1 : 1;
	idl_channel_name_step(channel, "READ BINARY");
	r = idl_read_binary(channel, &read, &byte);
	idl_buf_free(&byte);
	return r;
}

int
idl_select_file(struct idl_channel *channel, const struct idl_form *form, const struct idl_file_info *file)
{
	const uint8_t fid[] = {(uint8_t)(file->fid >> 8), (uint8_t)file->fid};
	struct idl_apdu select = idl_select_command(form, IDL_SPAN(fid));

	if (idl_form_names_file(form, 0))
		return read_first_byte(channel, form, file);
	return idl_channel_call(channel, "SELECT", &select, NULL);
}
