/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "licence/select.h"

#include "licence/session.h"

#define MASTER_FILE IDL_BYTES(0x3f, 0x00)

static int
send_select(struct idl_licence *licence, enum idl_request request, const struct idl_form *form)
{
	bool master = request == IDL_SELECT_MASTER_FILE;
	struct idl_apdu apdu = idl_select_command(form, master ? MASTER_FILE : idl_buf_span(&licence->aid));

	return idl_channel_call(
		&licence->channel, master ? "SELECT MF" : "selecting the application", &apdu, NULL);
}

/* In the clear there is no session to open again, so a status that ended an old one is no fault. */
static int
select_by_search(struct idl_licence *licence, struct idl_search *search)
{
	const struct idl_exchange *last = &licence->channel.last;
	int r;

	while ((r = send_select(licence, search->request, idl_search_form(search))) != IDL_OK) {
		r = idl_search_fail(search, &licence->channel, r);
		if (r == IDL_ERR_AGAIN && !last->secure && idl_is_checking_error(last))
			continue;
		if (r != IDL_OK)
			break;
	}
	return r;
}

int
idl_select_application(struct idl_licence *licence)
{
	struct idl_search *search = &licence->application_search;
	int r;

	if (licence->place == IDL_IN_APPLICATION)
		return IDL_OK;
	if (search->usable == 0)
		idl_search_start(search, &licence->habits.forms, IDL_SELECT_APPLICATION,
			idl_all_forms(IDL_SELECT_APPLICATION), 0, IDL_EFFORT_NORMAL);
	if ((r = select_by_search(licence, search)) == IDL_OK) {
		idl_search_succeed(search, &licence->habits.forms);
		licence->place = IDL_IN_APPLICATION;
	}
	if (r != IDL_ERR_REFUSED)
		return r;
	search->usable = 0;
	/* No form got an answer, so it is for the count of faults to give up. */
	if (search->sw == 0)
		return idl_fail(&licence->why, IDL_ERR_AGAIN, "%s", idl_explain(&licence->why, r));
	return r;
}

int
idl_select_application_once(struct idl_licence *licence)
{
	return send_select(licence, IDL_SELECT_APPLICATION,
		idl_known_form(&licence->habits.forms, IDL_SELECT_APPLICATION));
}

int
idl_select_master_file(struct idl_licence *licence)
{
	const struct idl_forms *forms = &licence->habits.forms;
	const struct idl_form *form = idl_known_form(forms, IDL_SELECT_MASTER_FILE);
	const struct idl_exchange *last = &licence->channel.last;
	struct idl_history history = {
		.form_has_worked = forms->of[IDL_SELECT_MASTER_FILE].state == IDL_FORM_WORKS};
	int r;

	if (licence->place == IDL_IN_MASTER)
		return IDL_OK;
	idl_disconnect(licence);
	if ((form->traits & IDL_FORM_RESET) != 0)
		r = idl_reset_card(licence);
	else
		r = send_select(licence, IDL_SELECT_MASTER_FILE, form);
	if (r == IDL_ERR_REFUSED && idl_classify(last, history) == IDL_ANSWER_LOST)
		r = send_select(licence, IDL_SELECT_MASTER_FILE, form);
	if (r == IDL_ERR_REFUSED && history.form_has_worked && !idl_is_checking_error(last))
		return idl_fail(&licence->why, IDL_ERR_AGAIN, "%s", idl_explain(&licence->why, r));
	if (r != IDL_OK && r != IDL_ERR_REFUSED)
		return r;
	licence->place = IDL_IN_MASTER;
	return IDL_OK;
}

void
idl_start_master_search(const struct idl_licence *licence, struct idl_search *search)
{
	enum idl_request request = IDL_SELECT_MASTER_FILE;
	unsigned int usable = idl_all_forms(request) & ~idl_forms_with(request, IDL_FORM_RESET);

	idl_search_start(search, &licence->habits.forms, request, usable, 0, IDL_EFFORT_QUICK);
}

static int
select_master_step(struct idl_licence *licence, void *search)
{
	return select_by_search(licence, search);
}

int
idl_select_master_by_search(struct idl_licence *licence, struct idl_search *search)
{
	idl_disconnect(licence);
	return idl_retry(licence, select_master_step, search);
}

int
idl_select_master_in_every_form(struct idl_licence *licence)
{
	struct idl_search search;
	int r;

	idl_start_master_search(licence, &search);
	while ((r = idl_select_master_by_search(licence, &search)) == IDL_OK && idl_search_skip(&search))
		continue;
	if (r != IDL_OK && r != IDL_ERR_REFUSED)
		return r;
	licence->place = IDL_IN_MASTER;
	return IDL_OK;
}
