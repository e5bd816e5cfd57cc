/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Puts the driver into the text of an opensc.conf, and takes it out again. Every added line ends in
 * a mark, so that the text alone says how to get the original back.
 */

#ifndef IDL_TOOLS_CONF_EDIT_H
#define IDL_TOOLS_CONF_EDIT_H

#include "base/buf.h"

int conf_enable(struct idl_buf *text, const char *module, bool new_file, struct idl_why *why);
/*
 * A block that setup added stays if the user has put a setting into it. *was_new_file is set to the new_file
 * that conf_enable() was given.
 */
int conf_disable(struct idl_buf *text, bool *was_new_file, struct idl_why *why);

struct conf_survey {
	bool users_list; /* the user has set card_drivers in some block */
	bool cancels;    /* a list that setup wrote overrides one of the user's */
	bool by_path;    /* a user's list for a program's path rules out one for the PKCS #11 module */
};

int conf_survey(struct idl_span text, struct conf_survey *survey, struct idl_why *why);

#endif
