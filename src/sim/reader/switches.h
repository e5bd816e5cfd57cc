/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The switches for the reader and its link to the chip. sim/switches.h explains the columns. */

#ifndef IDL_SIM_READER_SWITCHES_H
#define IDL_SIM_READER_SWITCHES_H

#define SIM_READER_SWITCHES(X) \
	X(RESET, "reset", "yes", "yes|no", "whether a reset ends the session") \
	X(READER, "reader", "plain", "plain|pin-pad|no-access|no-card-access|back|queue|edge|in-use", \
		"the kind of embedded reader; pin-pad has a PIN pad; with no-access and no-card-access, polkit refuses the service or the card; with back, a removed card comes back; with edge, it comes back and keeps its fault; with queue, a new card comes after each transaction; in-use reports a connected card as in use, as pcscd does") \
	X(READER_LENGTH, "reader-length", "unstated", "unstated|short|extended", \
		"the APDUs that the reader carries; with extended, the embedded reader also declares them") \
	X(READER_LIMIT, "reader-limit", "0", NULL, \
		"the reader loses commands and answers with more bytes of data; 0 for no limit") \
	X(FAULT, "fault", "none", \
		"none|answer|command|status|lost|reset|foreign|removed|mixed|field|6f01|6300|transient", \
		"a fault of the link; answer and command damage a bit; status is a bare 6F00; foreign is another program's session; mixed is any of the six from answer to foreign; after field, the reader answers every command with 6300; 6f01 and 6300 are made up by the reader when the field drops; transient is mixed, 6f01 or 6300, and damages only what secure messaging protects") \
	X(FAULT_AT, "fault-at", "1", NULL, "the number of the first command that the fault hits") \
	X(FAULT_EVERY, "fault-every", "0", NULL, "the fault recurs after so many commands; 0 for never") \
	X(FAULT_RATE, "fault-rate", "0", NULL, \
		"the percentage of commands that the fault hits at random, in the place of fault-at and fault-every") \
	X(FAULT_BURST, "fault-burst", "1", NULL, "the number of commands in a row that each fault hits") \
	X(FAULT_EFFECT, "fault-effect", "any", "any|unheard|run|reset|run-reset", \
		"whether the chip ran the command, and was reset, when the reader made up a status") \
	X(FAULT_SEED, "fault-seed", "0", NULL, "the seed for random faults; 0 for a new one each time") \
	X(FAULT_ON, "fault-on", "all", "all|protected|discernible|pace", \
		"the commands that random faults can hit; discernible leaves out faults that look like the chip's own answer; pace hits only the commands in which PACE computes with keys, as in a weak field") \
	X(DROP_RATE, "drop-rate", "0", NULL, "the percentage of long answers that do not arrive") \
	X(DROP_ABOVE, "drop-above", "128", NULL, "the most bytes of data in an answer that is not long") \
	X(DROP_AS, "drop-as", "lost", "lost|6f01|6300", \
		"what the reader gives in the place of such an answer")

#endif
