/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* CV certificates, EF.CVCA, and the chain that is built from them. */

#include "base/tlv.h"
#include "lds/files.h"
#include "protocols/cv_chain.h"
#include "tests/fuzz/fuzz.h"

#include <openssl/evp.h>

void
fuzz(struct idl_span input)
{
	struct idl_span key = fuzz_part(&input), content;
	struct idl_credentials credentials = {0};
	struct idl_trust_points points;
	struct idl_cv_chain chain;
	struct idl_cvc cvc;
	struct idl_why why;

	idl_trust_points_parse(fuzz_part(&input), &points);
	while (idl_tlv_take(&input, IDL_TAG_CVC, &content) && idl_cvc_parse(content, &cvc)) {
		struct idl_cv_name name = idl_cv_name(cvc.holder);

		REQUIRE(fuzz_is_printable(idl_span_text(name.text)));
		idl_cvc_verify(fuzz_crypto(), &cvc, cvc.body, cvc.signature);
		idl_list_add(&credentials.certificates, content);
		points.eap = cvc.eap;
	}
	credentials.file_key =
		d2i_AutoPrivateKey_ex(NULL, &key.data, (long)key.len, fuzz_crypto()->lib, NULL);
	if (credentials.file_key != NULL &&
		idl_cv_chain_build(fuzz_crypto(), &credentials, &points, idl_date_of(time(NULL)), &chain,
			&why) == IDL_OK)
		REQUIRE(chain.count > 0 && (chain.links[0].role == IDL_ROLE_TERMINAL || points.eap) &&
			(idl_cv_chain_groups(&chain) & ~IDL_ALL_GROUPS) == 0);
	idl_credentials_free(&credentials);
}
