/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The switches of the virtual licence: what is issued, and how its chip behaves. */

#ifndef IDL_SIM_SWITCHES_H
#define IDL_SIM_SWITCHES_H

#include "base/buf.h"

/* X(identifier, name, default, choices or NULL for any value, meaning) */
#define SIM_ISSUE_SWITCHES(X) \
	X(ENCODING, "encoding", "eu", "eu|iso", "encoding of DG1, and the application") \
	X(AID, "aid", "", NULL, "another application identifier, in hex") \
	X(COUNTRY, "country", "UTO", NULL, "issuing state; NLD and DZA get their own DG11") \
	X(NAME, "name", "Eriksson", NULL, "family name, as text or hex:BYTES") \
	X(NUMBER, "number", "4711081520", NULL, "licence number, of capitals and digits") \
	X(EXPIRY, "expiry", "2039-03-14", NULL, \
		"the last day of the licence, and of most of its categories") \
	X(MRZ, "mrz", "1", "1|2|3|4|three-line", \
		"BAP configuration digit of the MRZ, or a passport-style one") \
	X(ACCESS, "access", "pace", "pace|pace-only|bap|none", "access control; pace allows BAP as well") \
	X(PACE, "pace", "ecdh-gm-aes256:14", NULL, "suites as (ec)dh-gm|im|cam-CIPHER:PARAMETER-ID,...") \
	X(PACE_PARAMETERS, "pace-parameters", "numbered", "numbered|explicit|altered", \
		"how EF.CardAccess gives them") \
	X(CHIP, "chip", "ecdh-aes256:14", NULL, \
		"Chip Authentication keys as (ec)dh-CIPHER:PARAMETER-ID,... or none") \
	X(CHIP_INFO, "chip-info", "yes", "yes|no", "whether DG14 names the cipher for them") \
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
	X(EAP, "eap", "no", "yes|no", "EAP in the place of EACv1; any terminal is RSA with SHA-1") \
	X(EAP_SM, "eap-sm", "1", "1|2|3|4", "the BAP configuration whose secure messaging EAP uses") \
	X(EAP_DENIED, "eap-denied", "", NULL, \
		"groups to which the Document Verifier has no right under EAP") \
	X(GROUPS, "groups", "1,5,6,11,12", NULL, "data groups besides those that the protocols need") \
	X(PORTRAIT, "portrait", "jpeg", "jpeg|jp2", "image format") \
	X(SIZES, "sizes", "", NULL, "files to fill up, as DG6:20000,EF.SOD:1698,...") \
	X(REFERENCE, "reference", "string", "string|element", "the form of DG12") \
	X(PKI, "pki", "ecdsa-sha256:13", NULL, "keys and hash of the issuer, as for terminal") \
	X(PKI_CURVE, "pki-curve", "named", "named|explicit", "how the issuer's certificates give a curve") \
	X(PKI_COUNTRY, "pki-country", "UT", NULL, "the country in the issuer's certificates") \
	X(CARD_ACCESS, "card-access", "all", "all|first", "which of the PACE suites EF.CardAccess offers") \
	X(CARD_SECURITY, "card-security", "sound", "sound|expired|revoked|altered|absent", \
		"EF.CardSecurity and its signer") \
	X(SIGNER, "signer", "named", "named|reordered|absent|linked|trusted", \
		"how EF.SOD gives its signer; linked adds a link certificate; trusted puts it beside the root") \
	X(CONTENT_TYPE, "content-type", "2.23.136.1.1.1", NULL, "of EF.SOD") \
	X(FORGE, "forge", "no", \
		"no|altered-group|altered-sod|clone|withheld-dg13|withheld-dg14|weak-card-access|no-card-access|non-match|revoked|short-com|passport", \
		"a forgery")

#define SIM_CHIP_SWITCHES(X) \
	X(PROTECTED, "protected", "7,8", NULL, "groups behind Terminal Authentication or EAP") \
	X(LOCKED, "locked", "", NULL, "groups that the chip locks, whatever the terminal's rights") \
	X(MISSING, "missing", "", NULL, "groups that the chip claims not to have") \
	X(EAP_SEED, "eap-seed", "hashed", "hashed|plain", \
		"whether EAP's keys come from the shared secret's SHA-1") \
	X(BAP, "bap", "auto", "auto|1|2|3|4", "the BAP configuration; auto goes by the MRZ") \
	X(BAP_CMAC, "bap-cmac", "standard", "standard|iso2009", "the CMAC of BAP") \
	X(BAP_LE, "bap-le", "any", "any|00", "the Le that BAP's last step must have") \
	X(REJECTION, "rejection", "6300", "6300|6982|6985|6988", "status for a wrong input") \
	X(PARAMETER_ID, "parameter-id", "optional", "optional|required", "in PACE's MSE:Set AT") \
	X(PACE_WORKS, "pace-works", "yes", "yes|no|last|no-cam", \
		"no refuses every suite; last takes only the last one listed; no-cam refuses PACE-CAM") \
	X(LEADING_ZERO, "leading-zero", "no", "yes|no", \
		"choose PACE keys whose shared secret starts with a zero byte") \
	X(HIDDEN, "hidden", "no", "no|yes|no-dir", \
		"refuse every application until PACE has run; no-dir has no EF.DIR") \
	X(ANY_AID, "any-aid", "no", "no|yes|muscle", \
		"take any application's name for the own; muscle knows no other command") \
	X(SELECT_MF, "select-mf", "9000", "9000|empty|6982|6a81|6a86|6a87", \
		"status for SELECT MF; empty takes it only without data") \
	X(SFI, "sfi", "yes", "yes|forgets|6a82|6a81|6b00|6986", \
		"short file identifiers, or the status for one") \
	X(END_OF_FILE, "end-of-file", "9000", "9000|6282|6282-empty|6c|6b00|6700", \
		"the answer to a read past the end") \
	X(MAX_READ, "max-read", "0", NULL, "the most bytes in one read; 0 for no limit") \
	X(TOO_LONG, "too-long", "6700", "6700|6c|6f00|fewer", "the answer to a longer read") \
	X(ODD_READ, "odd-read", "yes", "yes|no", "READ BINARY past offset 7FFF") \
	X(PADDING, "padding", "0", NULL, "bytes behind the content of each file") \
	X(ERRORS, "errors", "protected", "protected|bare|fatal", \
		"bare: no MAC, and the session ends; fatal: a MAC, but it ends") \
	X(PLAIN, "plain", "6987", "6987|6982|6988|run|keeps", \
		"the answer to a plain command, which ends the session; with keeps, only a reset does") \
	X(EXTENDED, "extended", "undeclared", "no|undeclared|declared|atr|refused|mute", \
		"extended length; the last two declare it falsely") \
	X(CHAINING, "chaining", "yes", "yes|no", "command chaining") \
	X(LONG_ANSWER, "long-answer", "61xx", "61xx|pieces|cut|6700", \
		"an answer that a short APDU does not hold") \
	X(ANSWER_LIMIT, "answer-limit", "256", NULL, "the most bytes in a short answer") \
	X(KAT, "kat", "yes", "yes|no|only", "MSE:Set KAT for Chip Authentication with 3DES") \
	X(SIGNATURE, "signature", "plain", "plain|der|implicit|negated|no-65536|refused|wrong-trailer", \
		"the form of Active Authentication's answer") \
	X(BINDING, "binding", "dynamic", "dynamic|static|wrong", \
		"of Terminal Authentication to PACE; wrong fits no terminal") \
	X(CVCA_FILE, "cvca-file", "011c", "011c|001c|none", "where EF.CVCA is") \
	X(ATR, "atr", "fixed", "fixed|random", "random differs at each power-on") \
	X(RESET, "reset", "yes", "yes|no", "whether a reset ends the session") \
	X(READER, "reader", "plain", "plain|pin-pad|no-access|no-card-access|back|queue", \
		"the embedded reader has a PIN pad, or polkit refuses its service or its card; back lays a removed card back; queue lays a new one after each transaction") \
	X(READER_LIMIT, "reader-limit", "0", NULL, \
		"the reader loses commands and answers with more bytes of data; 0 for no limit") \
	X(FAULT, "fault", "none", "none|answer|command|status|lost|reset|foreign|removed|mixed|field", \
		"a transmission fault; mixed is any of the first six; after field, the reader says 6300 to all") \
	X(FAULT_AT, "fault-at", "1", NULL, "the number of the command that it hits") \
	X(FAULT_EVERY, "fault-every", "0", NULL, "and then every so many commands") \
	X(FAULT_RATE, "fault-rate", "0", NULL, "or else at random, so many commands in a hundred") \
	X(FAULT_SEED, "fault-seed", "0", NULL, "the seed for that; 0 for a new one each time") \
	X(FAULT_ON, "fault-on", "all", "all|protected", "the commands that random faults can hit") \
	X(ATTACK, "attack", "none", \
		"none|invalid-key|small-subgroup|reflect-key|reflect-token|replay|replay-signature|no-mac|no-status|bare-9000|old-keys|endless|trickle|huge", \
		"hostile behaviour")

#define SIM_SWITCH_ID(id, name, value, choices, meaning) SIM_##id,

enum sim_switch {
	SIM_ISSUE_SWITCHES(SIM_SWITCH_ID) SIM_CHIP_SWITCHES(SIM_SWITCH_ID) SIM_SWITCH_COUNT
};

#define SIM_VALUE_LEN 256

struct sim_switches {
	char values[SIM_SWITCH_COUNT][SIM_VALUE_LEN];
};

void sim_switches_init(struct sim_switches *switches);
/* Takes NAME=VALUE, or the word "benchmark" for the licence that docs/performance.md measures. */
int sim_switches_set(struct sim_switches *switches, struct idl_span assignment, struct idl_why *why);
/* Takes assignments with the separator between them. */
int sim_switches_set_all(
	struct sim_switches *switches, struct idl_span text, uint8_t separator, struct idl_why *why);
/* Appends a line for each switch that is not at its default. */
void sim_switches_write(const struct sim_switches *switches, struct idl_buf *out);
void sim_switches_describe(struct idl_buf *out);

const char *sim_value(const struct sim_switches *switches, enum sim_switch id);
bool sim_is(const struct sim_switches *switches, enum sim_switch id, const char *value);
size_t sim_number(const struct sim_switches *switches, enum sim_switch id);
/* 0 unless the value is a status word. */
uint16_t sim_status(const struct sim_switches *switches, enum sim_switch id);
bool sim_lists(const struct sim_switches *switches, enum sim_switch id, unsigned int number);

#endif
