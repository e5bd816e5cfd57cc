/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* OpenSC's functions. They are pointers, since nothing links to libopensc: idl_opensc_bind() sets them. */

#ifndef IDL_DRIVERS_ABI_FUNCTIONS_H
#define IDL_DRIVERS_ABI_FUNCTIONS_H

#include "drivers/abi/card.h"

struct sc_pkcs15_card;
struct sc_pkcs15_cert;
struct sc_pkcs15_cert_info;
struct sc_pkcs15_object;

/* clang-format off */

/* These are the same in every release. */
#define IDL_STABLE_FUNCTIONS(F) \
	F(const char *, sc_get_version, void) \
	F(scconf_context *, scconf_new, const char *) \
	F(void, scconf_free, scconf_context *) \
	F(int, scconf_parse_string, scconf_context *, const char *) \
	F(scconf_block **, scconf_find_blocks, const scconf_context *, const scconf_block *, const char *, const char *) \
	F(const scconf_list *, scconf_find_list, const scconf_block *, const char *) \
	F(const char *, scconf_get_str, const scconf_block *, const char *, const char *)

#define IDL_CARD_FUNCTIONS(F) \
	F(void, sc_do_log, struct sc_context *, int, const char *, int, const char *, const char *, ...) \
	F(scconf_block *, sc_get_conf_block, struct sc_context *, const char *, const char *, int) \
	F(int, sc_lock, struct sc_card *) \
	F(int, sc_unlock, struct sc_card *) \
	F(int, sc_reset, struct sc_card *, int) \
	F(int, sc_bytes2apdu, struct sc_context *, const u8 *, size_t, struct sc_apdu *) \
	F(int, sc_transmit_apdu, struct sc_card *, struct sc_apdu *) \
	F(int, sc_sm_stop, struct sc_card *) \
	F(struct sc_card_driver *, sc_get_iso7816_driver, void) \
	F(int, _sc_card_add_rsa_alg, struct sc_card *, idl_key_length, unsigned long, unsigned long) \
	F(int, _sc_card_add_ec_alg, struct sc_card *, idl_key_length, unsigned long, unsigned long, \
		struct sc_object_id *) \
	F(void, sc_format_path, const char *, struct sc_path *) \
	F(void, sc_init_oid, struct sc_object_id *) \
	F(struct sc_file *, sc_file_new, void) \
	F(void, sc_file_free, struct sc_file *) \
	F(int, sc_file_add_acl_entry, struct sc_file *, unsigned int, unsigned int, unsigned long) \
	F(int, sc_pkcs15_add_df, struct sc_pkcs15_card *, unsigned int, const struct sc_path *) \
	F(int, sc_pkcs15emu_object_add, struct sc_pkcs15_card *, unsigned int, const struct sc_pkcs15_object *, \
		const void *) \
	F(int, sc_pkcs15_read_certificate, struct sc_pkcs15_card *, const struct sc_pkcs15_cert_info *, int, \
		struct sc_pkcs15_cert **) \
	F(void, sc_pkcs15_free_certificate, struct sc_pkcs15_cert *)

/* clang-format on */

#define IDL_DECLARE(result, name, ...) extern result (*(name))(__VA_ARGS__);

IDL_STABLE_FUNCTIONS(IDL_DECLARE)
IDL_CARD_FUNCTIONS(IDL_DECLARE) /* NOLINT(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

#endif
