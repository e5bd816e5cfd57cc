/* SPDX-License-Identifier: LGPL-2.1-or-later */

#include "tests/unit/mint.h"

#include <stdlib.h>
#include <string.h>

#include <openssl/dsa.h>
#include <openssl/rsa.h>
#include <openssl/x509v3.h>

#include "base/text.h"
#include "base/tlv.h"
#include "crypto/signature.h"
#include "verdict/verdict.h"

#define ROOT "C:UT/CN:CSCA"
#define CA_DEFAULTS " name=" ROOT " key=P-256 bc=CA:TRUE,pathlen:0 ku=keyCertSign,cRLSign"
#define SIGNER_DEFAULTS \
	" name=C:UT/CN:DS key=P-256#9 serial=9 ku=critical,digitalSignature issuer=" ROOT " by=P-256"
#define HOLDER "5F040141 5F050142 5F060401011990 5F0A0401012020 5F0B0401012099 5F0C0143 5F0E0131"
#define MAX_KEYS 40
#define DAY 86400

static struct {
	char name[32];
	EVP_PKEY *key;
} keys[MAX_KEYS];
static struct scene scene;

/* The first option of a name is the one that counts, so defaults are appended. */
static const char *
option(const char *options, const char *name, const char *otherwise)
{
	const char *key = format(" %s=", name), *found = strstr(format(" %s", options), key);

	if (found == NULL)
		return otherwise;
	found += strlen(key);
	return format("%.*s", (int)strcspn(found, " "), found);
}

static bool
is(const char *options, const char *name, const char *value)
{
	return strcmp(option(options, name, ""), value) == 0;
}

static long
number(const char *options, const char *name, const char *otherwise)
{
	return strtol(option(options, name, otherwise), NULL, 10);
}

static struct idl_span
join(const struct idl_span *parts)
{
	struct idl_buf out = {0};

	for (; parts->len != SIZE_MAX; parts++)
		idl_buf_add(&out, *parts);
	return keep(&out);
}

/*
 * The list ends with a marker. Counting it with sizeof would expand each argument twice at every level of
 * nesting.
 */
#define PARTS(...) ((struct idl_span[]){__VA_ARGS__, {NULL, SIZE_MAX}})
#define JOIN(...) join(PARTS(__VA_ARGS__))
#define SEQUENCE(...) tlv(IDL_TAG_SEQUENCE, JOIN(__VA_ARGS__))

static struct idl_span
tlv(uint32_t tag, struct idl_span value)
{
	struct idl_buf out = {0};

	idl_tlv_put(&out, tag, value);
	return keep(&out);
}

/* "omit=NAME" leaves a member out, and "NAME.hex=BYTES" replaces it. */
static struct idl_span
member(const char *options, const char *name, struct idl_span value)
{
	const char *other = option(options, format("%s.hex", name), NULL);

	if (is(options, "omit", name))
		return IDL_EMPTY;
	return other != NULL ? hex(other) : value;
}

static struct idl_span
integer(long value)
{
	struct idl_buf out = {0};

	idl_tlv_put_int(&out, (uint32_t)value);
	return keep(&out);
}

static struct idl_span
oid(const char *name)
{
	ASN1_OBJECT *object = OBJ_txt2obj(name, 0);
	struct idl_span der;

	assert_non_null(object);
	der = tlv(IDL_TAG_OID, idl_oid_span(object));
	ASN1_OBJECT_free(object);
	return der;
}

static struct idl_span
from_openssl(int len, uint8_t **der)
{
	struct idl_span copy;

	assert_true(len > 0);
	copy = JOIN(idl_span(*der, (size_t)len));
	OPENSSL_free(*der);
	return copy;
}

static struct idl_span
corrupted(struct idl_span bytes)
{
	return JOIN(idl_span_first(bytes, bytes.len - 1), IDL_BYTES(bytes.data[bytes.len - 1] ^ 1));
}

static EVP_PKEY *
generate_dsa(void)
{
	EVP_PKEY_CTX *ctx = EVP_PKEY_CTX_new_from_name(NULL, "DSA", NULL);
	EVP_PKEY *parameters = NULL, *key = NULL;

	assert_true(EVP_PKEY_paramgen_init(ctx) == 1 && EVP_PKEY_CTX_set_dsa_paramgen_bits(ctx, 1024) == 1 &&
		EVP_PKEY_paramgen(ctx, &parameters) == 1);
	EVP_PKEY_CTX_free(ctx);
	ctx = EVP_PKEY_CTX_new(parameters, NULL);
	assert_true(EVP_PKEY_keygen_init(ctx) == 1 && EVP_PKEY_keygen(ctx, &key) == 1);
	EVP_PKEY_CTX_free(ctx);
	EVP_PKEY_free(parameters);
	return key;
}

/* Makes each key once. Its type is rsaBITS, dsa, the name of a curve, or explicit-CURVE. */
static EVP_PKEY *
key_named(const char *name)
{
	const char *type = format("%.*s", (int)strcspn(name, "#"), name);
	bool is_explicit = strncmp(type, "explicit-", strlen("explicit-")) == 0;
	size_t i = 0;

	while (keys[i].key != NULL && strcmp(keys[i].name, name) != 0) {
		i++;
		assert_true(i < MAX_KEYS);
	}
	if (keys[i].key != NULL)
		return keys[i].key;
	snprintf(keys[i].name, sizeof(keys[i].name), "%s", name);
	if (strncmp(type, "rsa", 3) == 0)
		keys[i].key = EVP_PKEY_Q_keygen(NULL, NULL, "RSA", (size_t)strtoul(type + 3, NULL, 10));
	else if (strcmp(type, "dsa") == 0)
		keys[i].key = generate_dsa();
	else
		keys[i].key =
			EVP_PKEY_Q_keygen(NULL, NULL, "EC", is_explicit ? type + strlen("explicit-") : type);
	assert_non_null(keys[i].key);
	if (is_explicit)
		assert_int_equal(EVP_PKEY_set_utf8_string_param(keys[i].key, "encoding", "explicit"), 1);
	return keys[i].key;
}

static struct idl_span
digest(const char *hash, struct idl_span message)
{
	uint8_t bytes[EVP_MAX_MD_SIZE];
	size_t len;

	assert_int_equal(EVP_Q_digest(NULL, hash, NULL, message.data, message.len, bytes, &len), 1);
	return JOIN(idl_span(bytes, len));
}

/*
 * The forms of a signature are pss, plain (ECDSA), no-null (a DigestInfo without NULL), garbage (bytes after
 * the DigestInfo), and key (the algorithm is named by the identifier of the key).
 */
static struct idl_span
algorithm(const char *options)
{
	const EVP_PKEY *key = key_named(option(options, "by", NULL));
	const char *hash = option(options, "named-hash", option(options, "hash", "SHA256"));
	static const char *const plain[] = {"", "SHA1", "SHA224", "SHA256", "SHA384", "SHA512", NULL};
	int type = EVP_PKEY_get_base_id(key), nid = type;

	if (is(options, "form", "pss"))
		return SEQUENCE(oid("rsassaPss"),
			SEQUENCE(tlv(0xa0, SEQUENCE(oid(hash))),
				tlv(0xa1,
					SEQUENCE(oid(option(options, "mask", "mgf1")),
						SEQUENCE(oid(option(options, "mask-hash", hash))))),
				tlv(0xa2, integer(20))));
	if (is(options, "form", "plain"))
		return SEQUENCE(oid(format("0.4.0.127.0.7.1.1.4.1.%d", idl_find_word(plain, hash))));
	if (!is(options, "form", "key") && OBJ_find_sigid_by_algs(&nid, OBJ_txt2nid(hash), type) != 1)
		nid = OBJ_txt2nid(format("dsa_with_%s", hash));
	return SEQUENCE(tlv(IDL_TAG_OID, idl_oid_of(nid)), type == EVP_PKEY_RSA ? hex("0500") : IDL_EMPTY);
}

static struct idl_span
sign(const char *options, struct idl_span message)
{
	EVP_PKEY *key = key_named(option(options, "by", NULL));
	const char *hash = option(options, "hash", "SHA256");
	EVP_PKEY_CTX *ctx = EVP_PKEY_CTX_new(key, NULL);
	struct idl_span input = digest(hash, message);
	struct idl_buf out = {0};
	uint8_t bytes[1024];
	size_t len = sizeof(bytes);

	assert_int_equal(EVP_PKEY_sign_init(ctx), 1);
	if (is(options, "form", "no-null") || is(options, "form", "garbage"))
		input = JOIN(SEQUENCE(SEQUENCE(oid(hash)), tlv(IDL_TAG_OCTET_STRING, input)),
			hex(is(options, "form", "garbage") ? "0500" : ""));
	else if (EVP_PKEY_is_a(key, "RSA"))
		assert_int_equal(EVP_PKEY_CTX_set_signature_md(ctx, EVP_get_digestbyname(hash)), 1);
	if (is(options, "form", "pss"))
		assert_true(EVP_PKEY_CTX_set_rsa_padding(ctx, RSA_PKCS1_PSS_PADDING) == 1 &&
			EVP_PKEY_CTX_set_rsa_pss_saltlen(ctx, (int)number(options, "salt", "20")) == 1 &&
			EVP_PKEY_CTX_set_rsa_mgf1_md_name(ctx, option(options, "mask-hash", hash), NULL) ==
				1);
	assert_int_equal(EVP_PKEY_sign(ctx, bytes, &len, input.data, input.len), 1);
	EVP_PKEY_CTX_free(ctx);
	if (is(options, "form", "plain"))
		assert_ok(idl_ecdsa_to_plain(
			idl_span(bytes, len), (size_t)(EVP_PKEY_get_bits(key) + 7) / 8 * 2, &out));
	else
		idl_buf_add(&out, JOIN(hex(option(options, "prefix", "")), idl_span(bytes, len)));
	return is(options, "corrupt", "signature") ? corrupted(keep(&out)) : keep(&out);
}

/* The text has the form C:UT/CN:CSCA/serialNumber:01, and tag is the type of its strings. */
static struct idl_span
name(const char *text, uint32_t tag)
{
	struct idl_span rest = idl_span_text(text), value, type, all = IDL_EMPTY;
	size_t width = 1;

	if (tag == V_ASN1_BMPSTRING)
		width = 2;
	else if (tag == V_ASN1_UNIVERSALSTRING)
		width = 4;
	while (rest.len > 0) {
		struct idl_buf wide = {0};

		idl_take_until(&rest, '/', &value);
		idl_take_until(&value, ':', &type);
		for (size_t i = 0; i < value.len; i++)
			idl_buf_add_uint(&wide, value.data[i], width);
		all = JOIN(all,
			tlv(IDL_TAG_SET,
				SEQUENCE(oid(format("%.*s", (int)type.len, type.data)),
					tlv(tag, keep(&wide)))));
	}
	return SEQUENCE(all);
}

static struct idl_span
issuer_name(const char *options)
{
	return name(option(options, "issuer", NULL), (uint32_t)number(options, "issuer-tag", "19"));
}

static struct idl_span
day(const char *options, const char *which, const char *otherwise)
{
	time_t when = time(NULL) + number(options, which, otherwise) * DAY;
	char text[16];

	strftime(text, sizeof(text), "%Y%m%d%H%M%SZ", gmtime(&when));
	if (is(options, "time", "generalized"))
		return member(options, which, tlv(V_ASN1_GENERALIZEDTIME, idl_span_text(text)));
	return member(options, which, tlv(V_ASN1_UTCTIME, idl_span_text(text + 2)));
}

static struct idl_span
extension(const char *type, const char *value)
{
	X509_EXTENSION *made;
	uint8_t *der = NULL;
	struct idl_span out;

	if (value == NULL || strcmp(value, "none") == 0)
		return IDL_EMPTY;
	assert_non_null(made = X509V3_EXT_nconf(NULL, NULL, type, value));
	out = from_openssl(i2d_X509_EXTENSION(made, &der), &der);
	X509_EXTENSION_free(made);
	return out;
}

/*
 * "ext=TYPE ext.value=VALUE" adds any other extension, with the value as in OpenSSL's configuration.
 * "entry-ext" does that for the entry of a CRL.
 */
static struct idl_span
other_extension(const char *options, const char *which)
{
	const char *type = option(options, which, NULL);

	if (type == NULL)
		return IDL_EMPTY;
	return extension(type, option(options, format("%s.value", which), "critical,DER:0500"));
}

static struct idl_span
envelope(const char *options, struct idl_span body)
{
	return SEQUENCE(body, member(options, "algorithm", algorithm(options)),
		member(options, "signature", tlv(IDL_TAG_BIT_STRING, JOIN(hex("00"), sign(options, body)))));
}

static struct idl_span
key_id(const char *key_name)
{
	return digest("SHA1", idl_span_text(key_name));
}

static const char *
key_id_value(const char *header, const char *key_name)
{
	struct idl_buf text = {0};

	idl_add_hex(&text, key_id(key_name));
	return format("DER:%s%s", header, (const char *)keep(&text).data);
}

struct idl_span
mint_certificate(const char *given)
{
	const char *ca = format("%s" CA_DEFAULTS, given);
	const char *options =
		format("%s issuer=%s by=%s", ca, option(ca, "name", NULL), option(ca, "key", NULL));
	uint8_t *spki = NULL;
	struct idl_span key = from_openssl(i2d_PUBKEY(key_named(option(options, "key", NULL)), &spki), &spki);
	struct idl_span extensions = JOIN(extension("basicConstraints", option(options, "bc", NULL)),
		extension("keyUsage", option(options, "ku", NULL)),
		extension("extendedKeyUsage", option(options, "eku", NULL)),
		extension("crlDistributionPoints", option(options, "crl", NULL)),
		extension("subjectKeyIdentifier",
			option(options, "ski", key_id_value("0414", option(options, "key", NULL)))),
		extension("authorityKeyIdentifier",
			option(options, "aki", key_id_value("30168014", option(options, "by", NULL)))),
		other_extension(options, "ext"));

	return envelope(options,
		SEQUENCE(member(options, "version", tlv(0xa0, integer(2))),
			member(options, "serial", integer(number(options, "serial", "1"))),
			member(options, "inner-algorithm", algorithm(options)),
			member(options, "issuer", issuer_name(options)),
			member(options, "validity",
				SEQUENCE(day(options, "from", "-10"), day(options, "to", "10"))),
			name(option(options, "name", NULL), V_ASN1_PRINTABLESTRING),
			member(options, "key", key),
			member(options, "extensions", tlv(0xa3, SEQUENCE(extensions)))));
}

static struct idl_span
mint_crl(const char *given)
{
	const char *options = format("%s issuer=" ROOT " by=P-256", given),
		   *reason = option(options, "reason", NULL);
	struct idl_span extensions = other_extension(options, "entry-ext"), entry;

	if (reason != NULL)
		extensions = JOIN(extension("CRLReason", format("DER:0A01%s", reason)), extensions);
	entry = SEQUENCE(integer(number(options, "lists", "77")), day(options, "since", "-1"),
		extensions.len > 0 ? SEQUENCE(extensions) : IDL_EMPTY);
	return envelope(options,
		SEQUENCE(integer(1), algorithm(options), issuer_name(options), day(options, "from", "-1"),
			day(options, "to", "5"), member(options, "entries", SEQUENCE(entry)),
			tlv(0xa0,
				SEQUENCE(extension("crlNumber", "DER:020101"),
					other_extension(options, "ext")))));
}

static struct idl_span
attribute(const char *options, const char *type, struct idl_span value)
{
	return member(options, type, SEQUENCE(oid(type), tlv(IDL_TAG_SET, value)));
}

/* "order=stored" stores the attributes out of order. "order=signed" also signs them in that order. */
static struct idl_span
signer_info(const char *options, struct idl_span type, struct idl_span content)
{
	const char *hash = option(options, "digest", option(options, "hash", "SHA256"));
	struct idl_span sum = digest(option(options, "content-hash", hash), content);
	struct idl_span stated = is(options, "corrupt", "digest") ? corrupted(sum) : sum;
	struct idl_span first = JOIN(attribute(options, "contentType", type),
		attribute(options, "signingTime", day(options, "signed", "-1")));
	struct idl_span second = attribute(options, "messageDigest", tlv(IDL_TAG_OCTET_STRING, stated));
	struct idl_span sorted = JOIN(first, second), stored = sorted, message, id;
	bool by_key = is(options, "id", "key");

	if (option(options, "order", NULL) != NULL)
		stored = JOIN(second, first);
	if (is(options, "omit", "attributes"))
		message = content;
	else
		message = tlv(IDL_TAG_SET, is(options, "order", "signed") ? stored : sorted);
	if (by_key)
		id = tlv(0x80, key_id(option(options, "by", NULL)));
	else
		id = SEQUENCE(issuer_name(options), integer(number(options, "serial", NULL)));
	return SEQUENCE(member(options, "signer-version", integer(by_key ? 3 : 1)), member(options, "id", id),
		member(options, "digest", SEQUENCE(oid(hash))),
		member(options, "attributes", tlv(0xa0, stored)),
		member(options, "algorithm", algorithm(options)),
		member(options, "signature", tlv(IDL_TAG_OCTET_STRING, sign(options, message))));
}

/*
 * "before=NAME=VALUE" puts another SignerInfo first, which also has that option. "befores=N" puts N of them.
 */
static struct idl_span
signed_data(const char *options, struct idl_span content, struct idl_span certificates)
{
	struct idl_span type = oid(option(options, "type", NULL)),
			infos = signer_info(options, type, content);

	for (long i = number(options, "befores", "1"); i > 0 && option(options, "before", NULL) != NULL; i--)
		infos = JOIN(
			signer_info(format("%s %s", option(options, "before", NULL), options), type, content),
			infos);
	return SEQUENCE(oid("pkcs7-signedData"),
		tlv(0xa0,
			SEQUENCE(member(options, "version", integer(3)),
				member(options, "digests",
					tlv(IDL_TAG_SET,
						SEQUENCE(oid(option(options, "digest",
							option(options, "hash", "SHA256")))))),
				SEQUENCE(member(options, "type", type),
					tlv(0xa0, tlv(IDL_TAG_OCTET_STRING, content))),
				member(options, "certificates", tlv(0xa0, certificates)),
				member(options, "infos", tlv(IDL_TAG_SET, infos)))));
}

static struct idl_span
security_object(const char *options, const struct idl_span *groups)
{
	const char *hash = option(options, "group-hash", option(options, "hash", "SHA256"));
	struct idl_span list = IDL_EMPTY;

	for (int group = IDL_DG1; group <= IDL_DG14; group++) {
		const char *label = format("dg%d", group);
		struct idl_span sum, entry;

		if (groups[group].len == 0)
			continue;
		sum = digest(hash, groups[group]);
		if (is(options, "corrupt", label))
			sum = corrupted(sum);
		entry = SEQUENCE(member(options, format("number%d", group), integer(group)),
			tlv(IDL_TAG_OCTET_STRING, sum));
		list = JOIN(list, member(options, label, entry));
	}
	return SEQUENCE(member(options, "lds-version", integer(0)),
		member(options, "group-hash", SEQUENCE(oid(hash))),
		SEQUENCE(list, member(options, "more-groups", IDL_EMPTY)),
		member(options, "lds-info", IDL_EMPTY));
}

/* Returns the options of the next object of this kind, or NULL. */
static const char *
next_object(struct idl_span *rest, const char *kind)
{
	struct idl_span object, word;

	while (rest->len > 0) {
		idl_take_until(rest, ';', &object);
		object = idl_trim(object);
		idl_take_until(&object, ' ', &word);
		if (idl_span_equal(word, idl_span_text(kind)))
			return format(
				"%.*s", (int)object.len, object.len > 0 ? (const char *)object.data : "");
	}
	return NULL;
}

static const char *
first_object(const char *description, const char *kind, const char *otherwise)
{
	struct idl_span rest = idl_span_text(description);
	const char *options = next_object(&rest, kind);

	return options != NULL ? options : otherwise;
}

static struct idl_span
mint_all(const char *description, const char *kind, const char *defaults,
	struct idl_span (*mint)(const char *))
{
	struct idl_span rest = idl_span_text(description), all = IDL_EMPTY;
	const char *options;

	while ((options = next_object(&rest, kind)) != NULL)
		for (long i = 0; i < number(options, "copies", "1"); i++)
			all = JOIN(all, mint(format("%s%s serial=%ld", options, defaults, i + 1)));
	return all;
}

struct idl_span
mint_sod(const char *description, const struct idl_span groups[IDL_DG14 + 1], struct idl_list *trust)
{
	const char *signer = format("%s bc=none" SIGNER_DEFAULTS, first_object(description, "signer", "")),
		   *list = first_object(description, "list", NULL);
	const char *as_signer = format("by=%s issuer=%s serial=%s", option(signer, "key", NULL),
		option(signer, "issuer", NULL), option(signer, "serial", NULL));
	const char *sod =
		format("%s %s type=2.23.136.1.1.1", first_object(description, "sod", ""), as_signer);
	struct idl_span roots =
		mint_all(first_object(description, "root", NULL) != NULL ? description : "root", "root", "",
			mint_certificate);
	struct idl_span certificate = mint_certificate(signer),
			links = mint_all(description, "link", "", mint_certificate);

	if (list != NULL)
		roots = signed_data(format("%s %s type=2.23.136.1.1.2", list, as_signer),
			member(list, "content",
				SEQUENCE(integer(0), tlv(IDL_TAG_SET, JOIN(roots, SEQUENCE(integer(0)))))),
			certificate);
	assert_ok(idl_list_add(trust,
		JOIN(roots, mint_all(description, "trusted", " bc=none" SIGNER_DEFAULTS, mint_certificate),
			mint_all(description, "crl", "", mint_crl))));
	return tlv((uint32_t)strtoul(option(sod, "tag", "77"), NULL, 16),
		signed_data(sod, security_object(sod, groups),
			JOIN(is(sod, "omit", "signer") ? IDL_EMPTY : certificate, links)));
}

struct idl_span
mint_signed(const char *type, struct idl_span content)
{
	return signed_data(format("by=P-256#9 issuer=" ROOT " serial=9 type=%s", type), content,
		mint_certificate("bc=none" SIGNER_DEFAULTS));
}

static void
add_file(enum idl_file file, struct idl_span bytes)
{
	struct idl_buf copy = {0};

	idl_buf_add(&copy, bytes);
	assert_ok(idl_dossier_add(&scene.dossier, file, &copy));
}

const struct scene *
mint_scene(const char *description)
{
	const char *sod = first_object(description, "sod", "");
	struct idl_span groups[IDL_DG14 + 1] = {0};
	struct idl_list trust = {0};
	struct idl_why why;

	idl_trust_free(&scene.trust);
	idl_dossier_free(&scene.dossier);
	groups[IDL_DG1] = scene.dg1 = member(sod, "holder",
		tlv(0x61,
			JOIN(tlv(0x5f02,
				     JOIN(tlv(0x5f03, idl_span_text(option(sod, "country", "UTO"))),
					     hex(HOLDER))),
				hex("7F6300"))));
	groups[IDL_DG2] = hex("6B045F350101");
	scene.sod = mint_sod(description, groups, &trust);
	scene.trust_error = idl_trust_add(test_crypto(), &scene.trust, idl_buf_span(&trust.items[0]), &why);
	idl_list_free(&trust);
	idl_dossier_init(&scene.dossier, test_crypto(), false);
	add_file(IDL_EF_SOD, scene.sod);
	add_file(IDL_DG1, groups[IDL_DG1]);
	add_file(IDL_DG2, groups[IDL_DG2]);
	assert_ok(idl_judge(&scene.dossier, &scene.trust, idl_period_of(0)));
	return &scene;
}

void
mint_forget(void)
{
	idl_trust_free(&scene.trust);
	idl_dossier_free(&scene.dossier);
	for (size_t i = 0; i < MAX_KEYS; i++)
		EVP_PKEY_free(keys[i].key);
	memset(keys, 0, sizeof(keys));
}

const char *
finding_codes(const struct idl_dossier *dossier)
{
	const char *codes = "";

	for (size_t i = 0; i < dossier->findings.codes.count; i++)
		codes = format("%s %s", codes, idl_buf_text(&dossier->findings.codes.items[i]));
	return codes;
}
