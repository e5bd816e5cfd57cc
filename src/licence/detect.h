/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * Recognises a licence by its application. The driver does this with every card, so it sends few commands,
 * and none that changes the card.
 */

#ifndef IDL_LICENCE_DETECT_H
#define IDL_LICENCE_DETECT_H

#include "licence/card_access.h"

/*
 * Sets ctx->aid, or returns IDL_ERR_REFUSED for another kind of card. If thorough is set, every form is tried
 * before a card is declined.
 */
int idl_detect(struct idl_context *ctx, struct idl_card_access *card_access, bool thorough);

#endif
