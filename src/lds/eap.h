/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The parameters of EAP in EF.COM. That file is not signed, so only DG14 can show that a licence has EAP. */

#ifndef IDL_LDS_EAP_H
#define IDL_LDS_EAP_H

#include "crypto/cipher.h"
#include "lds/cvc.h"

#define IDL_EAP_ROOT_LEN 17 /* a length, a name and zeros */

struct idl_eap_info {
	enum idl_cipher cipher; /* of secure messaging, as a configuration of BAP; 0 for an unknown one */
	struct idl_trust_points roots;
	unsigned int groups; /* those that EAP protects */
};

/* Takes the whole of EF.COM. Returns false, and leaves info empty, if the file does not name EAP. */
bool idl_com_eap(struct idl_span com, struct idl_eap_info *info);

#endif
