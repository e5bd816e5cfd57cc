/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Moves between the master file and the licence application. */

#ifndef IDL_LICENCE_SELECT_H
#define IDL_LICENCE_SELECT_H

#include "licence/retry.h"

struct idl_licence;

/* IDL_ERR_REFUSED if the chip takes no form of the command. */
int idl_select_application(struct idl_licence *licence);
/* Sends the form that has worked, once, wherever the chip is. */
int idl_select_application_once(struct idl_licence *licence);

/* In the form that has led there. A refusal is no error: some chips refuse the command and obey it. */
int idl_select_master_file(struct idl_licence *licence);
/* Starts a search over the forms of SELECT MF, which leaves a reset out. */
void idl_start_master_search(const struct idl_licence *licence, struct idl_search *search);
/*
 * Sends its forms until the chip accepts one, which may still have led nowhere. IDL_ERR_REFUSED after the
 * last.
 */
int idl_select_master_by_search(struct idl_licence *licence, struct idl_search *search);
/* Sends every form. One that does nothing, or is refused, leaves the chip where an earlier one has led it. */
int idl_select_master_in_every_form(struct idl_licence *licence);

#endif
