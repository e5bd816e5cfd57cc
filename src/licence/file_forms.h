/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The forms that make a file current and read from it, as commands. */

#ifndef IDL_LICENCE_FILE_FORMS_H
#define IDL_LICENCE_FILE_FORMS_H

#include "lds/files.h"
#include "licence/forms.h"
#include "protocols/read_binary.h"

/* The forms of a request that can name this file. */
unsigned int idl_forms_for_file(enum idl_request request, const struct idl_file_info *file);
/* Whether READ BINARY in this form names the file by itself, so that it need not be the current one. */
bool idl_form_names_file(const struct idl_form *form, size_t offset);
/* READ BINARY in this form, without its length. */
struct idl_read_binary idl_read_in_form(
	const struct idl_form *form, const struct idl_file_info *file, size_t offset, bool is_current);
/* Makes the file current: by SELECT or, in a form that has none, by reading its first byte. */
int idl_select_file(
	struct idl_channel *channel, const struct idl_form *form, const struct idl_file_info *file);

#endif
