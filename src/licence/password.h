/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Decides whether the input may be sent again, after the step of BAP or PACE in which the chip judges it
 * has failed. A chip that rejects it never gets it twice, unless it has taken it before.
 */

#ifndef IDL_LICENCE_PASSWORD_H
#define IDL_LICENCE_PASSWORD_H

struct idl_licence;

/*
 * IDL_ERR_AGAIN to send it again, and IDL_ERR_REFUSED to send it in another form. IDL_ERR_REJECTED,
 * IDL_ERR_INTERRUPTED (it may be wrong, or the link) and IDL_ERR_UNSUPPORTED (the protocol) are final.
 */
int idl_judge_password(struct idl_licence *licence, int error);

#endif
