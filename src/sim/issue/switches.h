/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The switches for what is issued. sim/switches.h explains the columns. */

#ifndef IDL_SIM_ISSUE_SWITCHES_H
#define IDL_SIM_ISSUE_SWITCHES_H

#define SIM_ISSUE_SWITCHES(X) \
	X(ENCODING, "encoding", "eu", "eu|iso", "encoding of DG1, and the application") \
	X(AID, "aid", "", NULL, "another application identifier, in hex") \
	X(COUNTRY, "country", "UTO", NULL, "issuing state; NLD and DZA get their own DG11") \
	X(NAME, "name", "Eriksson", NULL, "family name, as text or hex:BYTES") \
	X(NUMBER, "number", "4711081520", NULL, "licence number, of capitals and digits") \
	X(EXPIRY, "expiry", "2039-03-14", NULL, \
		"the last day of the licence, and of most of its categories") \
	X(CATEGORIES, "categories", "", NULL, \
		"other entries for DG1, as NAME;FROM;UNTIL;CODE,... with dates as YYYY-MM-DD") \
	X(NATIONAL, "national", "", NULL, "entries for national categories in DG11, in the same form") \
	X(MRZ, "mrz", "1", "1|2|3|4|three-line", \
		"BAP configuration digit of the MRZ, or a passport-style one") \
	X(ACCESS, "access", "pace", "pace|pace-only|bap|none", "access control; pace allows BAP as well") \
	X(PACE, "pace", "ecdh-gm-aes256:14", NULL, "suites as (ec)dh-gm|im|cam-CIPHER:PARAMETER-ID,...") \
	X(PACE_PARAMETERS, "pace-parameters", "numbered", "numbered|explicit|altered", \
		"how EF.CardAccess gives the parameters of PACE") \
	X(CHIP, "chip", "ecdh-aes256:14", NULL, \
		"Chip Authentication keys as (ec)dh-CIPHER:PARAMETER-ID,... or none") \
	X(CHIP_INFO, "chip-info", "yes", "yes|no", "whether DG14 names the cipher for Chip Authentication") \
	X(ACTIVE, "active", "ecdsa-sha256:14", NULL, \
		"Active Authentication as ecdsa-HASH:PARAMETER-ID, rsa-HASH:BITS or none") \
	X(ACTIVE_INFO, "active-info", "yes", "yes|no", "whether DG14 names the hash for ECDSA") \
	X(TERMINAL, "terminal", "none", NULL, \
		"Terminal Authentication as ecdsa-HASH:PARAMETER-ID, rsa|pss-HASH:BITS or none") \
	X(TERMINAL_INFO, "terminal-info", "yes", "yes|no", "whether DG14 announces Terminal Authentication") \
	X(TERMINAL_CHAIN, "terminal-chain", "plain", "plain|link|links|expired", \
		"the chain that is issued to the terminal") \
	X(RIGHTS, "rights", "3", "0|1|2|3", "the terminal's rights: 1 for DG7, 2 for DG8") \
	X(CVCA, "cvca", "", NULL, "a CV certificate file to trust in the place of the issued root") \
	X(EAP, "eap", "no", "yes|no", \
		"EAP in the place of EACv1; the terminal then always signs with RSA and SHA-1") \
	X(EAP_SM, "eap-sm", "1", "1|2|3|4", "the BAP configuration whose secure messaging EAP uses") \
	X(EAP_DENIED, "eap-denied", "", NULL, \
		"groups to which the Document Verifier has no right under EAP") \
	X(GROUPS, "groups", "1,5,6,11,12", NULL, "data groups besides those that the protocols need") \
	X(PORTRAIT, "portrait", "jpeg", "jpeg|jp2", "image format") \
	X(SIZES, "sizes", "", NULL, "files to pad to a size, as DG6:20000,EF.SOD:1698,...") \
	X(REFERENCE, "reference", "string", "string|element", "the form of DG12") \
	X(PKI, "pki", "ecdsa-sha256:13", NULL, \
		"the issuer's keys and hash, in the form of the switch terminal") \
	X(PKI_CURVE, "pki-curve", "named", "named|explicit", "how the issuer's certificates give a curve") \
	X(PKI_COUNTRY, "pki-country", "UT", NULL, "the country in the issuer's certificates") \
	X(CARD_ACCESS, "card-access", "all", "all|first", "which of the PACE suites EF.CardAccess offers") \
	X(CARD_SECURITY, "card-security", "sound", "sound|expired|revoked|altered|absent", \
		"EF.CardSecurity and its signer") \
	X(SIGNER, "signer", "named", "named|reordered|absent|linked|trusted", \
		"how EF.SOD gives its signer; linked adds a link certificate; trusted puts it beside the root") \
	X(CONTENT_TYPE, "content-type", "2.23.136.1.1.1", NULL, "the content type of EF.SOD") \
	X(FORGE, "forge", "no", \
		"no|altered-group|altered-sod|clone|withheld-dg13|withheld-dg14|weak-card-access|no-card-access|non-match|revoked|short-com|passport", \
		"a forgery")

#endif
