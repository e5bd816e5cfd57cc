/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The bytes of the two standard application identifiers. */

#ifndef IDL_LDS_AIDS_H
#define IDL_LDS_AIDS_H

#define IDL_AID_ISO 0xa0, 0x00, 0x00, 0x02, 0x48, 0x02, 0x00
#define IDL_AID_EU 0xa0, 0x00, 0x00, 0x04, 0x56, 'E', 'D', 'L', '-', '0', '1'

#endif
