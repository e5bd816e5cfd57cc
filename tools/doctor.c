/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool doctor */

#include "drivers/common/binding.h"
#include "pki/trust.h"
#include "protocols/cv_chain.h"
#include "tools/checks/checks.h"
#include "tools/library.h"

/*
 * A build lacks the driver only on a host whose ABI is unknown. The user has done nothing wrong then, so the
 * doctor reports advice and not a fault.
 */
static void
check_release(struct doctor *doctor)
{
	struct idl_why why = {0};

	doctor->release_is_known = library_check_release(&why) == IDL_OK;
	if (!doctor->release_is_known)
		doctor_say(doctor, LIBRARY_HAS_DRIVER ? FAULT : ADVICE, "OpenSC", LIBRARY_REMEDY,
			"%s; " LIBRARY_CONSEQUENCE, why.text);
	else if (idl_opensc_has_sm())
		doctor_say(doctor, FINE, "OpenSC", NULL, "release %s", sc_get_version());
	else
		doctor_say(doctor, FINE, "OpenSC", NULL,
			"release %s, built with --disable-sm; the driver brings its own secure messaging",
			sc_get_version());
}

static void
report_skipped(struct doctor *doctor, const char *topic, const struct idl_list *skipped)
{
	for (size_t i = 0; i < skipped->count; i++)
		doctor_say(doctor, ADVICE, topic, "replace the file, or move it out of the folder",
			"passed over %s", idl_buf_text(&skipped->items[i]));
}

static void
check_trust(struct doctor *doctor)
{
	struct idl_why why = {0};
	struct idl_trust trust;
	int r = idl_trust_load(&doctor->crypto, &doctor->config.own.settings.trust, &trust, &why);

	if (r != IDL_OK)
		doctor_say(doctor, FAULT, "Trust", "correct the setting 'trust'", "%s", idl_explain(&why, r));
	else if (trust.certificates.count == 0)
		doctor_say(doctor, doctor->config.own.settings.require_authentic ? FAULT : ADVICE, "Trust",
			"get the issuer's CSCA certificate, and run '" TOOL_NAME " trust add FILE'",
			"no root is trusted, so no licence can be authentic");
	else
		doctor_say(doctor, FINE, "Trust", NULL, "certificates: %zu, CRLs: %zu",
			trust.certificates.count, trust.crls.count);
	report_skipped(doctor, "Trust", &trust.skipped);
	idl_trust_free(&trust);
}

/* Without a chip it is unknown whether EACv1 or EAP will be used, so a chain of either kind will do. */
static int
build_any_chain(struct doctor *doctor, const struct idl_credentials *credentials, struct idl_cv_chain *chain,
	struct idl_why *why)
{
	int r = idl_fail(why, IDL_ERR_CREDENTIALS, "there is no CV certificate");
	bool tried[2] = {false};
	struct idl_cvc cvc;

	for (size_t i = 0; i < credentials->certificates.count && r != IDL_OK; i++) {
		if (!idl_cvc_parse(idl_buf_span(&credentials->certificates.items[i]), &cvc) || tried[cvc.eap])
			continue;
		tried[cvc.eap] = true;
		r = idl_cv_chain_build(&doctor->crypto, credentials,
			&(struct idl_trust_points){.eap = cvc.eap}, idl_date_of(time(NULL)), chain, why);
	}
	return r;
}

static void
check_credentials(struct doctor *doctor)
{
	const struct idl_settings *settings = &doctor->config.own.settings;
	struct idl_credentials credentials;
	struct idl_cv_chain chain = {0};
	struct idl_why why = {0};
	char last_day[IDL_DATE_LEN];
	int r;

	if (settings->terminal_certificates.count == 0 && settings->terminal_key.len == 0) {
		doctor_say(doctor, FINE, "Terminal", NULL,
			"no credentials; only fingerprint and iris groups need them");
		return;
	}
	if ((r = idl_credentials_load(&doctor->crypto, &settings->terminal_certificates,
		     idl_buf_text(&settings->terminal_key), &credentials, &why)) != IDL_OK ||
		(r = build_any_chain(doctor, &credentials, &chain, &why)) != IDL_OK) {
		doctor_say(doctor, FAULT, "Terminal",
			"correct or renew what terminal_certificates and terminal_key name", "%s",
			idl_explain(&why, r));
	} else {
		struct idl_cv_name holder = idl_cv_name(chain.links[0].holder);

		doctor_say(doctor, FINE, "Terminal", NULL, "%s, valid until %s", holder.text,
			idl_date_format(chain.links[0].last_day, last_day));
	}
	report_skipped(doctor, "Terminal", &credentials.skipped);
	idl_credentials_free(&credentials);
}

int
tool_doctor(const struct tool_options *options)
{
	struct doctor doctor = {.options = options};
	int r;

	if ((r = idl_crypto_open(&doctor.crypto)) != IDL_OK)
		return tool_fail(r, idl_strerror(r));
	check_release(&doctor);
	doctor_check_configuration(&doctor);
	doctor_check_readers(&doctor);
	check_trust(&doctor);
	check_credentials(&doctor);
	tool_config_free(&doctor.config);
	idl_crypto_close(&doctor.crypto);
	return doctor.faults > 0 ? TOOL_FAILED : 0;
}
