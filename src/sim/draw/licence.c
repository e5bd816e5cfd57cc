/* SPDX-License-Identifier: LGPL-2.1-or-later */

/*
 * What an issuer chooses, by ISO/IEC 18013, ICAO Doc 9303-11 and BSI TR-03110. Most licences get P-256,
 * to keep the tests quick.
 */

#include "sim/draw/choice.h"

static bool
is_iso(const struct sim_switches *switches)
{
	return sim_is(switches, SIM_ENCODING, "iso");
}

static bool
has_only_bap(const struct sim_switches *switches)
{
	return sim_is(switches, SIM_ACCESS, "bap");
}

static bool
may_have_eacv1(const struct sim_switches *switches)
{
	return !sim_is(switches, SIM_ACCESS, "none") && sim_has_chip_key(switches) && !sim_has_eap(switches);
}

/* EACv1 allows only the first configuration of BAP. */
static bool
may_vary_bap(const struct sim_switches *switches)
{
	return has_only_bap(switches) && !sim_has_eacv1(switches);
}

static bool
has_mrz_of_one_line(const struct sim_switches *switches)
{
	return !sim_is(switches, SIM_MRZ, "three-line");
}

static bool
has_jpeg_in_dg6(const struct sim_switches *switches)
{
	return sim_lists(switches, SIM_GROUPS, 6) && sim_is(switches, SIM_PORTRAIT, "jpeg");
}

const struct sim_choice sim_licence_choices[] = {
	{100, NULL, {"pace=ecdh-gm-aes128:12 chip=none active=none pki=ecdsa-sha256:12"}},
	{30, NULL, {"encoding=iso"}},
	{50, is_iso, {"groups=1,2,3,4,5,11", "groups=1,2,4,12"}},
	{5, NULL, {"portrait=jp2"}},
	{70, has_jpeg_in_dg6,
		{"sizes=DG6:4460", "sizes=DG6:5000", "sizes=DG6:6000", "sizes=DG6:6144", "sizes=DG6:7161",
			"sizes=DG6:9001"}},
	{2, has_jpeg_in_dg6, {"sizes=DG6:34000"}},

	{65, NULL,
		{"access=pace-only", "access=pace-only", "access=pace-only", "access=bap", "access=bap",
			"access=bap", "access=bap", "access=none"}},
	{45, sim_has_pace,
		{"pace=ecdh-gm-3des:12", "pace=ecdh-gm-aes192:12", "pace=ecdh-gm-aes256:12",
			"pace=ecdh-im-aes128:12", "pace=ecdh-cam-aes128:12", "pace=ecdh-cam-aes256:12",
			"pace=ecdh-gm-aes256:12,ecdh-gm-3des:10"}},
	{10, sim_has_pace,
		{"pace=ecdh-gm-aes256:14", "pace=ecdh-gm-aes128:13", "pace=ecdh-im-3des:13",
			"pace=dh-gm-aes128:0", "pace=dh-im-3des:0",
			"pace=ecdh-gm-aes128:13,ecdh-gm-aes128:12"}},
	{5, sim_has_pace, {"pace-parameters=explicit"}},
	{12, sim_has_only_pace, {"password=can"}},

	{60, NULL,
		{"chip=ecdh-aes128:12", "chip=ecdh-aes256:12", "chip=ecdh-3des:12",
			"chip=ecdh-3des:12 chip-info=no"}},
	{8, NULL,
		{"chip=ecdh-aes192:13", "chip=ecdh-aes256:14", "chip=dh-3des:0", "chip=dh-aes128:0",
			"chip=ecdh-aes128:12,ecdh-3des:10"}},
	{60, NULL,
		{"active=ecdsa-sha256:12", "active=ecdsa-sha256:12", "active=ecdsa-sha224:10",
			"active=ecdsa-sha1:12"}},
	{10, NULL,
		{"active=ecdsa-sha256:14", "active=ecdsa-sha384:15", "active=rsa-sha1:1024",
			"active=rsa-sha256:1024"}},
	{3, NULL, {"active=rsa-sha256:1824", "active=rsa-sha256:2048"}},
	{15, sim_signs_with_ecdsa, {"active-info=no"}},

	{10, has_only_bap, {"eap=yes chip=ecdh-3des:12 chip-info=yes"}},
	{50, sim_has_eap, {"terminal=rsa-sha1:1024"}},
	{30, sim_has_eap, {"eap-sm=2"}},
	{25, may_have_eacv1, {"terminal=ecdsa-sha256:12"}},
	{25, sim_has_eacv1, {"terminal-chain=link", "rights=1", "rights=2"}},

	{40, may_vary_bap, {"mrz=2", "mrz=3", "mrz=4", "mrz=three-line number=A12345678"}},
	{20, has_mrz_of_one_line, {"country=NLD pki-country=NL"}},
	{15, NULL, {"pki-curve=explicit", "signer=linked", "signer=reordered", "pki=ecdsa-sha384:13"}},
	{0},
};
