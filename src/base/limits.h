/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* Limits on what comes from a card or a file, all above anything real. See docs/security.md. */

#ifndef IDL_BASE_LIMITS_H
#define IDL_BASE_LIMITS_H

#define IDL_KIB ((size_t)1024)
#define IDL_MIB (1024 * IDL_KIB)

/* Sizes of files, in bytes. */
#define IDL_MAX_FILE IDL_MIB
#define IDL_MAX_INDEFINITE_FILE (32 * IDL_KIB) /* one that uses indefinite lengths */
#define IDL_MAX_SIGNED_FILE (64 * IDL_KIB)     /* EF.SOD, EF.CardSecurity or a certificate */
#define IDL_MAX_HOST_FILE (64 * IDL_MIB)

/* The content of files. */
#define IDL_MAX_DEPTH 32          /* of nested indefinite lengths */
#define IDL_MAX_ENTRIES 256       /* in a list */
#define IDL_MAX_CATEGORY_TEXT 128 /* bytes in one part of an entry for a category */
#define IDL_MAX_ENTITLEMENTS 64
#define IDL_MAX_RESTRICTIONS 32      /* on one category */
#define IDL_MAX_NUMBER (4 * IDL_KIB) /* bytes in a big integer */
#define IDL_MAX_SECURITY_INFOS 64
#define IDL_MAX_EMBEDDED_CERTIFICATES 8
#define IDL_MAX_CMS_OBJECTS 100000

/* The trust store, and the terminal's credentials. */
#define IDL_MAX_TRUSTED 20000 /* certificates, and as many CRLs */
#define IDL_MAX_TRUSTED_BYTES (64 * IDL_MIB)
#define IDL_MAX_CRL (4 * IDL_MIB)
#define IDL_MAX_SAME_NAME 256 /* trusted certificates with one name, or of one CSCA */
#define IDL_MAX_CV_CERTIFICATES 256
#define IDL_MAX_CV_CHAIN 16

/* Signature checks for one signed file. A long message counts as several. */
#define IDL_MAX_SIGNER_CHECKS 64
#define IDL_MAX_CHAIN_CHECKS 1024
#define IDL_MAX_REVOCATION_CHECKS 1024
#define IDL_BYTES_PER_CHECK (256 * IDL_KIB)

/* Sizes of keys. */
#define IDL_MIN_MODULUS_BITS 1024
#define IDL_MIN_CURVE_BITS 192
#define IDL_MAX_RSA_BITS 8192
#define IDL_MAX_EXPONENT_BITS 256
#define IDL_MAX_DSA_BITS 3072
#define IDL_MAX_DH_BITS 4096

/* An image that is converted. */
#define IDL_MAX_IMAGE_SIDE 4096
#define IDL_MAX_IMAGE_TILES 256
#define IDL_MAX_IMAGE_MEMORY (360 * IDL_MIB)

/* Numbers of commands. */
#define IDL_MAX_GET_RESPONSE 300       /* for one answer */
#define IDL_MAX_LISTING_COMMANDS 1800  /* to list a token or log in */
#define IDL_MAX_READING_COMMANDS 20000 /* for a file or an inspection */

/* Bytes in the input that a user types or scans. */
#define IDL_MAX_INPUT 256

#endif
