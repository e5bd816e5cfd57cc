/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/groups.h"

#include "lds/biometrics.h"
#include "lds/dg12.h"
#include "lds/mechanisms.h"

void
idl_put_groups(struct idl_values *values, struct idl_node *root, const struct idl_dossier *dossier,
	struct idl_view view)
{
	struct idl_node *groups = idl_put_object(values, root, "groups");

	for (enum idl_file file = IDL_EF_COM; file <= IDL_DG14; file++) {
		struct idl_span content;
		struct idl_node *object;

		if ((IDL_BIT(file) & IDL_TEXT_GROUPS) != 0 ||
			!idl_open_for_decoding(dossier, view, file, &values->problems, &content))
			continue;
		object = idl_put_object(values, groups, idl_files[file].name);
		if (file == IDL_EF_COM)
			idl_decode_com(values, object, content);
		else if (file == IDL_DG4)
			idl_decode_dg4(values, object, content);
		else if (file == IDL_DG5)
			idl_decode_dg5(values, object, content);
		else if (file <= IDL_DG9)
			idl_decode_biometrics(values, object, file, content);
		else if (file == IDL_DG10)
			idl_put_hex(values, object, "hex", content);
		else if (file == IDL_DG12)
			idl_decode_dg12(values, object, content, !view.show_sensitive);
		else if (file == IDL_DG13)
			idl_decode_dg13(values, object, content, dossier->crypto);
		else
			idl_decode_dg14(values, object, content, dossier->crypto);
	}
	idl_put_problems(values, groups, &values->problems);
}
