/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Object identifiers as lists of their content bytes, for IDL_BYTES(). */

#ifndef IDL_LDS_OIDS_H
#define IDL_LDS_OIDS_H

/* 0.4.0.127.0.7, the BSI */
#define IDL_OID_BSI 0x04, 0x00, 0x7f, 0x00, 0x07
#define IDL_OID_PK IDL_OID_BSI, 2, 2, 1
#define IDL_OID_TA IDL_OID_BSI, 2, 2, 2
#define IDL_OID_CA IDL_OID_BSI, 2, 2, 3
#define IDL_OID_PACE IDL_OID_BSI, 2, 2, 4
#define IDL_OID_ECDSA_PLAIN IDL_OID_BSI, 1, 1, 4, 1
#define IDL_OID_INSPECTION_SYSTEM IDL_OID_BSI, 3, 1, 2, 1

/* 2.23.136.1.1, ICAO */
#define IDL_OID_ICAO 0x67, 0x81, 0x08, 1, 1
#define IDL_OID_SECURITY_OBJECT IDL_OID_ICAO, 1
#define IDL_OID_MASTER_LIST IDL_OID_ICAO, 2
#define IDL_OID_ACTIVE_AUTHENTICATION IDL_OID_ICAO, 5
#define IDL_OID_NAME_CHANGE IDL_OID_ICAO, 6, 1
#define IDL_OID_DOCUMENT_TYPES IDL_OID_ICAO, 6, 2

/* 1.0.18013.3 */
#define IDL_OID_ISO18013 0x28, 0x81, 0x8c, 0x5d, 3
#define IDL_OID_EAP_RSA_SHA1 IDL_OID_ISO18013, 1, 20
#define IDL_OID_BAP IDL_OID_ISO18013, 2, 1
#define IDL_OID_EAP IDL_OID_ISO18013, 2, 2
#define IDL_OID_EAP_KEY IDL_OID_ISO18013, 3, 1

/* The last arc of IDL_OID_PK, and the first after IDL_OID_CA. */
enum {
	IDL_ARC_DH = 1,
	IDL_ARC_ECDH,
};

#endif
