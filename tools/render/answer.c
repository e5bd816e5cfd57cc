/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tools/render/answer.h"

#define REFUSE "do not accept the licence"
#define ASK_ISSUER REFUSE " unless its issuer confirms it"

static const struct render_answer causes[IDL_CAUSE_COUNT] = {
	[IDL_CAUSE_ALTERED] = {RENDER_BAD, "Altered", "the data on this chip is not what the issuer signed",
		REFUSE},
	[IDL_CAUSE_CLONED] = {RENDER_BAD, "Copy", "this chip is a copy, and not the one that the issuer made",
		REFUSE},
	[IDL_CAUSE_REVOKED] = {RENDER_BAD, "Revoked",
		"the issuer has withdrawn the key that signed this licence", ASK_ISSUER},
	[IDL_CAUSE_WITHHELD] = {RENDER_BAD, "Withheld",
		"the chip hides data that it must show, as a copy would", ASK_ISSUER},
	[IDL_CAUSE_DOWNGRADED] = {RENDER_BAD, "Tampered with",
		"the chip has less protection than the issuer gave it", ASK_ISSUER},
	[IDL_CAUSE_NON_MATCH] = {RENDER_BAD, "Wrong card",
		"this chip does not belong to the line that was entered",
		"if that line is printed on this card, " REFUSE},
	[IDL_CAUSE_ISSUER_UNKNOWN] = {RENDER_WARNING, "Unknown issuer",
		"the signature cannot be traced to an issuer that is trusted here",
		"if the issuer's root certificate is missing, get it from the issuer and run: idl-tool trust add FILE"},
	[IDL_CAUSE_INCOMPLETE] = {RENDER_WARNING, "Not verified", "a part of the check could not be finished",
		"read the licence again, flat and still; if that does not help, check it another way"},
	[IDL_CAUSE_UNSUPPORTED] = {RENDER_WARNING, "Not verified",
		"this program cannot check a licence of this kind", "check the licence another way"},
};

/*
 * IDL_CAUSE_ISSUER_UNKNOWN also covers a chain that reaches a trusted root and fails for another reason, such
 * as an expired Document Signer. The issuer is known then, and adding its root again would not help.
 */
static const struct render_answer signer_not_valid = {RENDER_WARNING, "Not verified",
	"the issuer is known, but its key for this licence is out of date or cannot be accepted",
	"check this computer's date; if it is right, check the licence another way"};

static const struct render_answer caveats[IDL_CAVEAT_COUNT] = {
	[IDL_CAVEAT_EXPIRED] = {RENDER_BAD, "Expired",
		"the licence is authentic, but its last day has passed"},
	[IDL_CAVEAT_NOT_YET_VALID] = {RENDER_BAD, "Not yet valid",
		"the licence is authentic, but its first day has not come"},
	[IDL_CAVEAT_UNMET] = {RENDER_BAD, "Not enough",
		"the licence is authentic, but a requirement is not met"},
	[IDL_CAVEAT_VALIDITY_UNKNOWN] = {RENDER_WARNING, "Authentic",
		"but it is not known whether the licence has expired"},
	[IDL_CAVEAT_CATEGORY_EXPIRED] = {RENDER_WARNING, "Authentic", "but a category has expired"},
	[IDL_CAVEAT_RESTRICTIONS_UNKNOWN] = {RENDER_WARNING, "Authentic",
		"but there may be more restrictions than are shown"},
	[IDL_CAVEAT_REVOCATION_UNCHECKED] = {RENDER_WARNING, "Authentic",
		"but it is not known whether the issuer's key was withdrawn"},
};

struct render_answer
render_answer_to(const struct idl_report *report)
{
	const struct idl_dossier *dossier = report->dossier;

	if (dossier->cause == IDL_CAUSE_ISSUER_UNKNOWN && dossier->checks[IDL_CHECK_CHAIN].reaches_root)
		return signer_not_valid;
	if (dossier->cause != IDL_CAUSE_NONE)
		return causes[dossier->cause];
	if (dossier->verdict != IDL_VERDICT_AUTHENTIC)
		return causes[IDL_CAUSE_INCOMPLETE];
	/* The most serious caveat comes first. */
	for (enum idl_caveat caveat = 0; caveat < IDL_CAVEAT_COUNT; caveat++)
		if ((report->caveats & IDL_BIT(caveat)) != 0)
			return caveats[caveat];
	if (dossier->chip == IDL_CHIP_GENUINE)
		return (struct render_answer){RENDER_GOOD, "Authentic",
			"the issuer signed this data, and the chip is the original"};
	return (struct render_answer){RENDER_GOOD, "Authentic", "the issuer signed this data"};
}

static struct render_answer
not_read(const char *detail, const char *next_step)
{
	return (struct render_answer){RENDER_WARNING, "Not read", detail, next_step};
}

struct render_answer
render_not_read(int error)
{
	switch (error) {
	case IDL_ERR_INPUT:
		return not_read("the line that was entered has a mistake",
			"compare it with the card, and enter it again");
	case IDL_ERR_LOCKED:
		return not_read("the chip opens only with the line that is printed on the card",
			"enter or scan that line");
	case IDL_ERR_REJECTED:
		return not_read("the chip rejected the line that was entered",
			"enter or scan the line of the card that is on the reader");
	case IDL_ERR_NO_LICENCE:
		return not_read("no driving licence was found",
			"lay a licence with a chip on the reader; if one is there, run: idl-tool doctor");
	case IDL_ERR_TRANSMIT:
	case IDL_ERR_RESET:
	case IDL_ERR_INTERRUPTED:
	case IDL_ERR_REMOVED:
	case IDL_ERR_MAC:
	case IDL_ERR_UNPROTECTED:
		return not_read("the reader lost the card", "lay the card flat and still, and try again");
	case IDL_ERR_LIMIT:
	case IDL_ERR_REFUSED:
	case IDL_ERR_UNSUPPORTED:
	case IDL_ERR_POLICY:
	case IDL_ERR_MALFORMED:
	case IDL_ERR_BAD_KEY:
		return not_read("this program cannot open the chip",
			"try once more; if that does not help, check the licence another way");
	default:
		return not_read("something is wrong on this computer",
			"fix the fault that the reason names; idl-tool doctor checks the installation");
	}
}
