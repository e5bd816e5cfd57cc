/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/record.h"

#include "base/text.h"
#include "lds/json.h"
#include "lds/value.h"
#include "verdict/verdict.h"

/* Folders of format 1 have no record. */
#define FORMAT 2

int
idl_record_write(const struct idl_dossier *dossier, struct idl_buf *out)
{
	json_object *root = json_object_new_object(), *outcome;
	struct idl_values values = {0};
	char time[IDL_TIME_LEN];
	int r;

	idl_put_number(&values, root, "format", FORMAT);
	idl_put_text(&values, root, "time", idl_time_format(dossier->time, time));
	idl_put_text(&values, root, "verdict", idl_verdict_name(dossier->verdict));
	idl_put_text(&values, root, "chip", idl_chip_name(dossier->chip));
	outcome = idl_put_object(&values, root, "outcome");
	idl_put_text(&values, outcome, "result", idl_result_name(dossier->reading.result));
	idl_put_text(&values, outcome, "reason", dossier->reading.reason);
	if ((r = idl_values_status(&values)) == IDL_OK)
		r = idl_value_serialize(root, out);
	json_object_put(root);
	return r;
}

static json_object *
parse_json(struct idl_span saved)
{
	struct idl_buf text = {0};
	json_object *root;

	idl_add_saved_text(&text, saved);
	root = json_tokener_parse(idl_buf_text(&text));
	idl_buf_free(&text);
	return root;
}

void
idl_record_parse(struct idl_span text, struct idl_record *record)
{
	json_object *root = parse_json(text), *outcome = idl_member(root, "outcome");
	int result =
		idl_find_word(IDL_WORDS("skipped", "passed", "failed"), idl_member_text(outcome, "result"));

	*record = (struct idl_record){.present = true};
	if (json_object_get_int(idl_member(root, "format")) != FORMAT || result < 0 ||
		!idl_time_parse(idl_member_text(root, "time"), &record->time)) {
		idl_check_set(&record->outcome, IDL_SKIPPED,
			"the folder's " IDL_RECORD_FILE " is damaged, or of a later format than %d", FORMAT);
	} else {
		idl_check_set(&record->outcome, (enum idl_result)result, "when the chip was read: %s",
			idl_member_text(outcome, "reason"));
		record->chip_failed =
			result == IDL_FAILED && idl_member_is(root, "chip", idl_chip_name(IDL_CHIP_FAILED));
	}
	json_object_put(root);
}
