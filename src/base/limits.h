/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Limits on what comes from a card or a file, all above anything real. See docs/security.md. */

#ifndef IDL_BASE_LIMITS_H
#define IDL_BASE_LIMITS_H

#define IDL_KIB ((size_t)1024)
#define IDL_MIB (1024 * IDL_KIB)

#define IDL_MAX_FILE IDL_MIB
#define IDL_MAX_INDEFINITE_FILE (32 * IDL_KIB)
#define IDL_MAX_SIGNED_FILE (64 * IDL_KIB)
#define IDL_MAX_HOST_FILE (64 * IDL_MIB)
#define IDL_MAX_DEPTH 32
#define IDL_MAX_ENTRIES 256
#define IDL_MAX_NUMBER (4 * IDL_KIB)
#define IDL_MAX_SECURITY_INFOS 64
#define IDL_MAX_EMBEDDED_CERTIFICATES 8
#define IDL_MAX_TRUSTED 20000
#define IDL_MAX_CV_CERTIFICATES 256
#define IDL_MAX_CV_CHAIN 16
#define IDL_MIN_MODULUS_BITS 1024
#define IDL_MAX_RSA_BITS 8192
#define IDL_MAX_DH_BITS 4096
#define IDL_MAX_IMAGE_SIDE 4096
#define IDL_MAX_IMAGE_TILES 256
#define IDL_MAX_GET_RESPONSE 300
#define IDL_MAX_INPUT 256

#endif
