/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The switches for how the chip behaves. sim/switches.h explains the columns. */

#ifndef IDL_SIM_CHIP_SWITCHES_H
#define IDL_SIM_CHIP_SWITCHES_H

/*
 * The name of a form of SELECT has two parts: how it refers to the MF, or for a file its P1; and then its P2.
 */
#define SIM_MF_FORM_NAMES \
	"all,none,3f00-0c,3f00-00,3f00-04,empty-0c,empty-00,empty-04,parent-0c,parent-00,parent-04"
#define SIM_EF_FORM_NAMES "all,none,00-0c,00-00,00-04,02-0c,02-00,02-04,08-0c,08-00,08-04,09-0c,09-00,09-04"

#define SIM_CHIP_SWITCHES(X) \
	X(PROTECTED, "protected", "7,8", NULL, "groups behind Terminal Authentication or EAP") \
	X(LOCKED, "locked", "", NULL, "groups that the chip locks, whatever the terminal's rights") \
	X(MISSING, "missing", "", NULL, "groups that the chip claims not to have") \
	X(EAP_SEED, "eap-seed", "hashed", "hashed|plain", \
		"whether EAP's keys come from the shared secret's SHA-1") \
	X(BAP, "bap", "auto", "auto|1|2|3|4", "the BAP configuration; auto goes by the MRZ") \
	X(BAP_CMAC, "bap-cmac", "standard", "standard|iso2009", "the CMAC of BAP") \
	X(BAP_LE, "bap-le", "any", "any|00", "the Le that BAP's last step must have") \
	X(REJECTION, "rejection", "6300", "6300|6982|6985|6988|6a80|silence|empty|wrong-shape", \
		"the answer to a wrong input; empty and wrong-shape have the status 9000") \
	X(REJECTION_LASTS, "rejection-lasts", "no", "yes|no", \
		"after a wrong input, reject every input until a reset") \
	X(PASSWORD, "password", "any", "any|can", "the passwords that PACE takes") \
	X(PARAMETER_ID, "parameter-id", "optional", "optional|required|refused", \
		"tag 84 in PACE's MSE:Set AT; only a chip with one suite refuses it") \
	X(KEY_ID, "key-id", "optional", "optional|required|refused", \
		"tag 84 in Chip Authentication; a chip with several keys always requires it") \
	X(PACE_WORKS, "pace-works", "yes", "yes|no|last|no-cam", \
		"no refuses every suite; last takes only the last one listed; no-cam refuses PACE-CAM") \
	X(LEADING_ZERO, "leading-zero", "no", "yes|no", \
		"choose PACE keys whose shared secret starts with a zero byte") \
	X(HIDDEN, "hidden", "no", "no|yes|no-dir", \
		"refuse every application until PACE has run; no-dir has no EF.DIR") \
	X(HIDDEN_STATUS, "hidden-status", "6982", "6982|6985|6999|6a82", \
		"status for SELECT of a hidden application") \
	X(DIR_ENTRIES, "dir-entries", "0", NULL, \
		"other applications that EF.DIR lists before the licence, up to 200") \
	X(DIR_STRUCTURE, "dir-structure", "transparent", "transparent|records", "the structure of EF.DIR") \
	X(APPLICATION_FORMS, "application-forms", "all", "all,0c,00,04", \
		"the values of P2 with which SELECT takes the application") \
	X(APPLICATION_REFUSAL, "application-refusal", "6a86", "6a86|6a81|6a87|6700", \
		"status for the other values of P2") \
	X(LOCKED_STATUS, "locked-status", "6982", "6982|6985|6986|6987|6988|6a82|6d00", \
		"status for a file of the application before access control") \
	X(ANY_AID, "any-aid", "no", "no|yes|muscle", \
		"accept any application's name in SELECT; muscle also refuses every other command") \
	X(SELECT_MF, "select-mf", "9000", "9000|empty|6982|6a81|6a86|6a87", \
		"status for SELECT MF; empty accepts that command only without data") \
	X(MF_FORMS, "mf-forms", "all", SIM_MF_FORM_NAMES, \
		"the forms of SELECT that lead to the MF: by 3F00, without data or as the parent DF, and P2") \
	X(MF_STAYS, "mf-stays", "none", SIM_MF_FORM_NAMES, \
		"the forms of SELECT MF that get 9000 and change nothing") \
	X(MF_REFUSAL, "mf-refusal", "6a86", "6a86|6a81|6a82|6a87|6982|6985|6700|6d00|6f00", \
		"status for the forms that mf-forms leaves out") \
	X(EF_FORMS, "ef-forms", "all", SIM_EF_FORM_NAMES, \
		"the forms of SELECT for a file, as P1-P2; none leaves only short file identifiers") \
	X(EF_REFUSAL, "ef-refusal", "6a86", "6a86|6a81|6a82|6a87|6982|6985|6700|6d00", \
		"status for the forms that ef-forms leaves out") \
	X(SFI, "sfi", "yes", "yes|forgets|6a82|6a81|6b00|6986", \
		"whether short file identifiers work, or the status that refuses them; with forgets, such a read leaves no file current") \
	X(END_OF_FILE, "end-of-file", "9000", "9000|6282|6282-empty|6c|6b00|6700", \
		"the answer to a read past the end") \
	X(MAX_READ, "max-read", "0", NULL, "the most bytes in one read; 0 for no limit") \
	X(TOO_LONG, "too-long", "6700", "6700|6c|6c0e|6f00|6988|fewer|silence", \
		"the answer to a longer read; 6988 has no MAC, and ends the session") \
	X(ODD_READ, "odd-read", "yes", "yes|no|current|named", \
		"READ BINARY past offset 7FFF; current reads only the current file, and named only one that P1-P2 names") \
	X(READ_STATUS, "read-status", "9000", "9000|6281", "status for a read that succeeds") \
	X(SURPLUS, "surplus", "0", NULL, "bytes of FF that a read gives past its Le, up to 255") \
	X(PADDING, "padding", "0", NULL, "bytes after the content of each file") \
	X(ERRORS, "errors", "protected", "protected|bare|fatal", \
		"how an error is sent; bare has no MAC and ends the session; fatal has a MAC and ends it too") \
	X(PLAIN, "plain", "6987", "6987|6982|6988|run|keeps", \
		"the answer to a plain command in a session, which it ends; run executes the command; with keeps, only a reset ends the session") \
	X(EXTENDED, "extended", "undeclared", "no|undeclared|declared|atr|refused|mute", \
		"extended length; refused and mute declare it, but refuse it or do not answer") \
	X(CHAINING, "chaining", "yes", "yes|no", "command chaining") \
	X(LONG_ANSWER, "long-answer", "61xx", "61xx|pieces|cut|6700", \
		"what becomes of an answer that is too long for a short APDU") \
	X(ANSWER_LIMIT, "answer-limit", "256", NULL, "the most bytes in a short answer") \
	X(KAT, "kat", "yes", "yes|no|only", "MSE:Set KAT for Chip Authentication with 3DES") \
	X(SIGNATURE, "signature", "plain", "plain|der|implicit|negated|no-65536|refused|wrong-trailer", \
		"the form of Active Authentication's answer") \
	X(SIGNATURE_LE, "signature-le", "any", "any|exact|exact-6c|00", \
		"the Le with which the chip signs; another gets 6700, or 6Cxx with exact-6c") \
	X(EXECUTION_ERROR, "execution-error", "none", "none|6f00|6581|6400", \
		"status of a coprocessor that gives up") \
	X(EXECUTION_ERROR_IN, "execution-error-in", "chip,active", \
		"all,chip,active,pace-nonce,pace-mapping,pace-agreement,pace-token", \
		"where that error occurs: in Chip Authentication, Active Authentication or a step of PACE") \
	X(EXECUTION_ERROR_TRIES, "execution-error-tries", "0", NULL, \
		"how many tries of each computation get that error; 0 for all") \
	X(ID_PICC, "id-picc", "input", "input|checked-number|number", \
		"the chip's identifier after BAP: the input string, or the licence number with or without its check digit") \
	X(BINDING, "binding", "dynamic", "dynamic|static|wrong", \
		"the binding of Terminal Authentication to PACE; with wrong, no terminal's signature verifies") \
	X(CVCA_FILE, "cvca-file", "011c", "011c|001c|none", "where EF.CVCA is") \
	X(ATR, "atr", "fixed", "fixed|random", "whether the ATR differs at each power-on") \
	X(ATTACK, "attack", "none", \
		"none|invalid-key|small-subgroup|reflect-key|reflect-token|replay|replay-signature|no-mac|no-status|bare-9000|old-keys|endless|trickle|huge", \
		"hostile behaviour")

#endif
