/* SPDX-License-Identifier: LGPL-2.1-or-later */

/* TLV objects and commands: what is parsed and written again means the same. */

#include "base/apdu.h"
#include "base/tlv.h"
#include "tests/fuzz/fuzz.h"

static void
rewrite_object(const struct idl_tlv *tlv)
{
	struct idl_buf out = {0};
	struct idl_span again, value;

	idl_tlv_put(&out, tlv->tag, tlv->value);
	again = idl_buf_span(&out);
	REQUIRE(idl_tlv_take(&again, tlv->tag, &value) && again.len == 0 &&
		idl_span_equal(value, tlv->value));
	idl_buf_free(&out);
}

static void
rewrite_command(const struct idl_apdu *apdu)
{
	struct idl_buf out = {0};
	struct idl_apdu again;

	REQUIRE(idl_apdu_encode(apdu, &out) == IDL_OK && idl_apdu_decode(idl_buf_span(&out), &again));
	REQUIRE(again.ins == apdu->ins && again.le == apdu->le && idl_span_equal(again.data, apdu->data));
	idl_buf_free(&out);
}

void
fuzz(struct idl_span input)
{
	struct idl_extent extent;
	struct idl_apdu apdu;
	struct idl_tlv tlv;
	int number;

	if (idl_apdu_decode(input, &apdu))
		rewrite_command(&apdu);
	for (;;) {
		int measured = idl_tlv_measure(input, &extent);

		if (idl_tlv_take_int(&input, &number)) {
			REQUIRE(number >= 0);
		} else if (idl_tlv_next(&input, &tlv)) {
			REQUIRE(measured != IDL_OK || (extent.exact && extent.len == tlv.whole.len));
			rewrite_object(&tlv);
		} else {
			return;
		}
	}
}
