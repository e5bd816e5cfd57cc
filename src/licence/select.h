/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Moves between the master file and the licence application. */

#ifndef IDL_LICENCE_SELECT_H
#define IDL_LICENCE_SELECT_H

#include "licence/retry.h"
#include "licence/session.h"
#include "licence/transfer.h"

struct idl_select_state {
	struct idl_search application; /* kept here, since the search may take several sessions */
};

/* Returns IDL_ERR_REFUSED if the chip takes no form of the command. */
int idl_select_application(struct idl_context *ctx);
/* Sends the form that has worked, once, even if the application is thought to be selected. */
int idl_select_application_once(struct idl_context *ctx);

/*
 * Sends the form that has led there before. A refusal is no error: some chips refuse the command and obey it.
 */
int idl_select_master_file(struct idl_context *ctx);
/* Starts a search over all forms of SELECT MF but the reset. */
void idl_start_master_search(const struct idl_context *ctx, struct idl_search *search);
/*
 * Sends the search's forms until the chip accepts one, which does not prove that the chip has obeyed it.
 * Returns IDL_ERR_REFUSED when no form is left.
 */
int idl_select_master_by_search(struct idl_context *ctx, struct idl_search *search);
/* Sends every form. One that does nothing, or is refused, leaves the chip where an earlier one has led it. */
int idl_select_master_in_every_form(struct idl_context *ctx);

/*
 * Goes to that place and reads a file there, before any access control, and again after each fault. With
 * IDL_SOMEWHERE it reads in the chip's current directory.
 */
int idl_read_in_the_clear(struct idl_context *ctx, enum idl_place place, struct idl_transfer *transfer);

#endif
