/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* The text groups of a dossier, decoded and masked. */

#ifndef IDL_VERDICT_DECODED_H
#define IDL_VERDICT_DECODED_H

#include "lds/dg1.h"
#include "lds/profile.h"
#include "verdict/dossier.h"

#define IDL_TEXT_GROUPS (IDL_BIT(IDL_DG1) | IDL_BIT(IDL_DG2) | IDL_BIT(IDL_DG3) | IDL_BIT(IDL_DG11))

/* How a dossier is shown. */
struct idl_view {
	const struct idl_profiles *profiles;
	idl_date day;
	bool show_sensitive;
	unsigned int hidden; /* groups that were read only to be checked */
};

struct idl_decoded {
	unsigned int groups; /* those that are decoded here */
	const struct idl_profile *profile;
	struct idl_dg1 dg1;
	struct idl_fields holder, authority; /* DG2 and DG3 */
	struct idl_dg11 domestic;
	struct idl_problems problems;
};

/* The caller frees decoded, also after a failure. */
int idl_decode_licence(const struct idl_dossier *dossier, struct idl_view view, struct idl_decoded *decoded);
void idl_decoded_free(struct idl_decoded *decoded);
/*
 * Returns the category of that index, counting those of DG1 and then the national ones, or NULL past the
 * last.
 */
const struct idl_category *idl_decoded_category(const struct idl_decoded *decoded, size_t index);

/*
 * Gives a file's content, and makes the file the source of the problems that follow. Returns false if the
 * view hides the file, or if it is missing, unusable or malformed.
 */
bool idl_open_for_decoding(const struct idl_dossier *dossier, struct idl_view view, enum idl_file file,
	struct idl_problems *problems, struct idl_span *content);
/* The issuer's profile, by the country in DG1; NULL if there is none that fits. */
const struct idl_profile *idl_dossier_profile(
	const struct idl_dossier *dossier, const struct idl_profiles *profiles);

#endif
