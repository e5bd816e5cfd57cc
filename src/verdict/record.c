/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "verdict/record.h"

#include <string.h>

#include <json.h>

#include "base/text.h"
#include "lds/json.h"
#include "lds/value.h"
#include "verdict/obligations.h"
#include "verdict/report.h"
#include "verdict/verdict.h"

/* Folders of format 1 have no record. Those of release 0.2.0 lack the members "access" and "observed". */
#define FORMAT 2

static struct idl_node *
put_check(struct idl_values *values, struct idl_node *root, const char *key, const struct idl_check *check)
{
	struct idl_node *object = idl_put_object(values, root, key);

	idl_put_text(values, object, "result", idl_result_name(check->result));
	idl_put_text(values, object, "reason", check->reason);
	return object;
}

/*
 * Release 0.2.0 reads only the member "outcome", and does not check a folder's EF.CardSecurity. That member
 * therefore includes the reader's result for this file. Without it, that release would accept a clone that
 * brings its own key for PACE-CAM.
 */
static void
put_outcome(struct idl_values *values, struct idl_node *root, const struct idl_dossier *dossier)
{
	struct idl_judgement outcome = dossier->reading, card_security = idl_judge_card_security(dossier);

	idl_keep_worse(&outcome, &card_security);
	put_check(values, root, "outcome", &outcome.check);
}

static void
put_observed(struct idl_values *values, struct idl_node *root, const struct idl_dossier *dossier)
{
	struct idl_node *observed = put_check(values, root, "observed", &dossier->reading.check);

	if (dossier->reading.cause == IDL_CAUSE_NONE)
		idl_put_null(values, observed, "cause");
	else
		idl_put_text(values, observed, "cause", idl_cause_name(dossier->reading.cause));
	idl_put_bool(values, observed, "card_security", dossier->card_security.cms != NULL);
}

int
idl_record_write(const struct idl_dossier *dossier, struct idl_buf *out)
{
	struct idl_node root = {0}, *access;
	struct idl_values values = {0};
	char time[IDL_TIME_LEN];
	int r;

	idl_put_number(&values, &root, "format", FORMAT);
	idl_put_text(&values, &root, "time", idl_time_format(dossier->time, time));
	idl_put_text(&values, &root, "verdict", idl_verdict_name(dossier->verdict));
	idl_put_text(&values, &root, "chip", idl_chip_name(dossier->chip));
	put_outcome(&values, &root, dossier);
	access = idl_put_object(&values, &root, "access");
	idl_put_text(&values, access, "protocol", idl_protocol_name(dossier->access));
	idl_put_text(&values, access, "suite", dossier->suite);
	put_observed(&values, &root, dossier);
	if ((r = idl_values_status(&values)) == IDL_OK)
		r = idl_value_serialize(&root, out);
	idl_node_clear(&root);
	return r;
}

/* Returns NULL if there is no such member. */
static json_object *
member(const json_object *object, const char *key)
{
	json_object *value = NULL;

	json_object_object_get_ex(object, key, &value);
	return value;
}

/* The text is empty for null, and a zero byte follows it. */
static struct idl_span
text_of(json_object *value)
{
	const char *text = json_object_get_string(value);

	if (json_object_is_type(value, json_type_string))
		return idl_span(text, (size_t)json_object_get_string_len(value));
	return idl_span_text(text != NULL ? text : "");
}

static const char *
member_text(const json_object *object, const char *key)
{
	return (const char *)text_of(member(object, key)).data;
}

static bool
member_is(const json_object *object, const char *key, const char *text)
{
	return idl_span_equal(text_of(member(object, key)), idl_span_text(text));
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

/* A cause that is not known, or that does not go with the result, counts as none. */
static enum idl_cause
parse_cause(const json_object *observed, enum idl_result result)
{
	for (enum idl_cause cause = IDL_CAUSE_ALTERED; cause < IDL_CAUSE_COUNT; cause++) {
		enum idl_result fitting = cause < IDL_CAUSE_ISSUER_UNKNOWN ? IDL_FAILED : IDL_SKIPPED;

		if (result == fitting && member_is(observed, "cause", idl_cause_name(cause)))
			return cause;
	}
	return IDL_CAUSE_NONE;
}

static bool
is_suite_name(struct idl_span name)
{
	for (size_t i = 0; i < name.len; i++)
		if (name.data[i] < ' ' || name.data[i] > '~')
			return false;
	return name.len < IDL_SUITE_LEN;
}

/* No obligation depends on the access protocol, so a member "access" that is not understood is ignored. */
static void
parse_access(const json_object *access, struct idl_record *record)
{
	struct idl_span suite = text_of(member(access, "suite"));

	if (!is_suite_name(suite))
		return;
	for (enum idl_access protocol = IDL_ACCESS_NONE; protocol <= IDL_ACCESS_PACE; protocol++) {
		if (member_is(access, "protocol", idl_protocol_name(protocol))) {
			record->access = protocol;
			memcpy(record->suite, suite.data, suite.len);
		}
	}
}

static bool
parse_record(const json_object *root, struct idl_record *record)
{
	json_object *observed = member(root, "observed");
	json_object *outcome = observed != NULL ? observed : member(root, "outcome");
	json_object *card_security = member(observed, "card_security");
	/* The words are in the order of enum idl_result. */
	int result = idl_find_word(IDL_WORDS("skipped", "passed", "failed"), member_text(outcome, "result"));

	if (json_object_get_int(member(root, "format")) != FORMAT || result < 0 ||
		!idl_time_parse(member_text(root, "time"), &record->time))
		return false;
	if (observed != NULL && !json_object_is_type(card_security, json_type_boolean))
		return false;
	idl_check_set(&record->outcome, (enum idl_result)result, "when the chip was read: %s",
		member_text(outcome, "reason"));
	record->cause = parse_cause(observed, record->outcome.result);
	record->chip_failed = result == IDL_FAILED && member_is(root, "chip", idl_chip_name(IDL_CHIP_FAILED));
	record->has_card_security = json_object_get_boolean(card_security) != 0;
	parse_access(member(root, "access"), record);
	return true;
}

void
idl_record_parse(struct idl_span text, struct idl_record *record)
{
	json_object *root = parse_json(text);

	*record = (struct idl_record){.present = true};
	if (!parse_record(root, record))
		idl_check_set_unsupported(&record->outcome,
			"the folder's " IDL_RECORD_FILE " is damaged, or of a later format than %d", FORMAT);
	json_object_put(root);
}
