/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* idl-tool verify */

#include "tools/outcome.h"
#include "tools/prompt.h"
#include "verdict/folder.h"
#include "verdict/verdict.h"

int
tool_verify(const struct tool_options *options)
{
	struct tool_config config = {0};
	struct idl_crypto crypto = {0};
	struct idl_trust trust = {0};
	struct prompt prompt = {.options = options};
	struct idl_input input = {0};
	struct idl_dossier dossier;
	struct idl_why why = {0};
	int r, status;

	tool_clear_outputs(options);
	idl_dossier_init(&dossier, &crypto, false);
	dossier.expected_challenge = idl_buf_span(&options->challenge);
	if ((r = tool_configure(options, &config, &why)) != IDL_OK)
		goto out;
	/*
	 * IDL_INPUT is ignored, since it belongs to the card in the reader, which need not be the saved one.
	 */
	if (options->has_input && (r = prompt_given_input(&prompt, &input, &why)) != IDL_OK)
		goto out;
	if ((r = idl_crypto_open(&crypto)) != IDL_OK ||
		(r = idl_trust_load(&crypto, &config.own.settings.trust, &trust, &why)) != IDL_OK ||
		(r = idl_folder_load(options->operand, &input, &dossier, &why)) != IDL_OK)
		goto out;
	r = idl_judge(&dossier, &trust, idl_period_of(config.own.settings.date));
out:
	if (r == IDL_OK)
		status = tool_conclude(options, &config.own, &dossier);
	else
		status = tool_conclude_not_read(options, r, idl_explain(&why, r));
	idl_dossier_free(&dossier);
	prompt_end(&prompt);
	idl_input_free(&input);
	idl_trust_free(&trust);
	idl_crypto_close(&crypto);
	tool_config_free(&config);
	return status;
}
