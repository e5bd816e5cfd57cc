/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The switches for the reader and its link to the chip. sim/switches.h explains the columns. */

#ifndef IDL_SIM_READER_SWITCHES_H
#define IDL_SIM_READER_SWITCHES_H

#define SIM_READER_SWITCHES(X) \
	X(RESET, "reset", "yes", "yes|no", "whether a reset ends the session") \
	X(READER, "reader", "plain", "plain|pin-pad|no-access|no-card-access|back|queue|edge|in-use", \
		"the embedded reader has a PIN pad, or polkit refuses its service or its card; back lays a removed card back; queue lays a new one after each transaction; edge is back with the fault still there; in-use reports a connected card as in use, like pcscd") \
	X(READER_LENGTH, "reader-length", "unstated", "unstated|short|extended", \
		"the APDUs that the reader carries; the embedded reader declares extended length") \
	X(READER_LIMIT, "reader-limit", "0", NULL, \
		"the reader loses commands and answers with more bytes of data; 0 for no limit") \
	X(FAULT, "fault", "none", \
		"none|answer|command|status|lost|reset|foreign|removed|mixed|field|6f01|6300|transient", \
		"a transmission fault; mixed is any of the first six; after field, the reader says 6300 to all; it makes up 6f01 and 6300 when the field drops; transient is any that passes, with damage only under secure messaging") \
	X(FAULT_AT, "fault-at", "1", NULL, "the number of the command that it hits") \
	X(FAULT_EVERY, "fault-every", "0", NULL, "and then every so many commands") \
	X(FAULT_RATE, "fault-rate", "0", NULL, "or else at random, so many commands in a hundred") \
	X(FAULT_BURST, "fault-burst", "1", NULL, "the number of commands in a row that each fault hits") \
	X(FAULT_EFFECT, "fault-effect", "any", "any|unheard|run|reset|run-reset", \
		"what became of the command and the chip behind a made-up status") \
	X(FAULT_SEED, "fault-seed", "0", NULL, "the seed for that; 0 for a new one each time") \
	X(FAULT_ON, "fault-on", "all", "all|protected|discernible|pace", \
		"the commands that random faults can hit; discernible leaves out faults that pass for the chip's own answer; pace is those in which PACE computes with keys, as in a weak field") \
	X(DROP_RATE, "drop-rate", "0", NULL, "so many long answers in a hundred do not arrive") \
	X(DROP_ABOVE, "drop-above", "128", NULL, "the most bytes of data in an answer that is not long") \
	X(DROP_AS, "drop-as", "lost", "lost|6f01|6300", "what the reader gives in their place")

#endif
