"""Signing with the chip's key, and Terminal Authentication with the terminal's."""

import hashlib
import re

from harness import QUICK, Case, lacking, find_library, main, need

CHALLENGE = b"\0 random"


class Signing(Case):
    def sign(self, mechanism, *arguments, data=CHALLENGE, **options):
        self.write("challenge", data)
        return self.pkcs11("--sign", "--id", "0d", "--mechanism", mechanism, "-i", "challenge", "-o", "signature", *arguments, **options)

    def export_key(self):
        self.tool("pkcs15-tool", "--verify-pin", "--pin", self.mrz, "--read-public-key", "0d", "--output", "key.pem")

    def test_ecdsa_verifies_with_openssl(self):
        for digest, switches in (("sha256", ("active=ecdsa-sha256:14",)), ("sha512", ("active=ecdsa-sha512:18", "signature=der")),
                                 ("sha1", ("active=ecdsa-sha1:12", "active-info=no"))):
            self.insert(*QUICK, *switches)
            self.export_key()
            self.assertIn(b"ASN1 OID:", self.helper("openssl", "pkey", "-pubin", "-in", "key.pem", "-text"))
            self.sign(f"ECDSA-{digest.upper()}", "--signature-format", "openssl")
            verdict = self.helper("openssl", "dgst", f"-{digest}", "-verify", "key.pem", "-signature", "signature", "challenge")
            self.assertEqual(verdict, b"Verified OK\n")

    def test_rsa_is_iso_9796(self):
        for bits in (1824, 3072):
            self.insert(*QUICK, f"active=rsa-sha256:{bits}")
            self.assertRegex(self.pkcs11("--list-objects").text, f"RSA +{bits} bits")
            self.export_key()
            self.sign("RSA-X-509")
            message = self.helper("openssl", "pkeyutl", "-verifyrecover", "-pubin", "-inkey", "key.pem", "-in", "signature",
                                  "-pkeyopt", "rsa_padding_mode:none")
            self.assertEqual((len(message), message[:1], message[-2:]), (bits // 8, b"\x6a", b"\x34\xcc"))
            self.assertEqual(message[-34:-2], hashlib.sha256(message[1:-34] + CHALLENGE).digest())

    def test_what_the_chip_cannot_do_is_refused(self):
        for switches, mechanism, data in (
                ((), "ECDSA-SHA256", b"7 bytes"), ((), "ECDSA-SHA256", b"9 bytes.."), ((), "ECDSA-SHA384", CHALLENGE),
                ((), "ECDSA", CHALLENGE), (("active-info=no",), "ECDSA-SHA1", CHALLENGE), (("forge=clone",), "ECDSA-SHA256", CHALLENGE),
                (("active=rsa-sha1:1024",), "RSA-PKCS", CHALLENGE), (("active=rsa-sha1:1024",), "SHA256-RSA-PKCS-PSS", CHALLENGE),
                (("active=rsa-sha1:1024",), "RSA-X-509", b"9 bytes..")):
            with self.subTest(mechanism=mechanism, data=data):
                self.insert(*QUICK, *switches)
                self.assertIn("C_Sign", self.sign(mechanism, data=data, status=1).text)
                self.assertFalse((self.folder / "signature").exists())


class Terminal(Case):
    def test_dg7_needs_its_right(self):
        self.insert(*QUICK, "terminal=ecdsa-sha256:13", "rights=1")
        self.assertEqual(self.object("DG7", status="any"), b"")
        self.assertEqual(self.read()["files"]["DG7"]["state"], "locked")
        self.configure(self.trust + self.credentials)
        self.assertEqual(self.object("DG7"), self.file("DG7"))
        done = self.tool("pkcs15-tool", "--verify-pin", "--pin", self.mrz, "--read-data-object", "DG8", status=1)
        self.assertIn("Security status not satisfied", done.text)

    def test_a_failure_still_reports_the_rest(self):
        card = self.insert(*QUICK, "terminal=ecdsa-sha256:13", "terminal-chain=expired")
        report = self.read("--cvc", card / "terminal", "--key", card / "terminal.key", status=3)
        self.assertEqual((report["verdict"], report["licence"]["family_name"]), ("authentic", "Eriksson"))
        self.assertIn("expired on", report["checks"]["terminal_authentication"]["reason"])
        self.assertIn("missing.key", self.tool("idl-tool", "read", "--cvc", card / "terminal", "--key", "missing.key", status=2).text)

    def test_key_files_as_people_save_them(self):
        card = self.insert(*QUICK, "terminal=ecdsa-sha256:13")
        pem = (card / "terminal.key").read_text()
        traditional = self.helper("openssl", "ecparam", "-name", "brainpoolP256r1") + self.helper("openssl", "ec", "-in", card / "terminal.key")
        for content in (self.helper("openssl", "pkey", "-in", card / "terminal.key", "-outform", "der"), traditional,
                        pem.replace("\n", "\r\n").encode("utf-16"), f"\ufeffMy key\n{pem}"):
            self.assertEqual(self.read("--cvc", card / "terminal", "--key", self.write("key", content))["files"]["DG8"]["state"], "verified")

    def test_a_chain_from_openpace(self):
        need("cvc-create")
        self.helper("openssl", "ecparam", "-name", "brainpoolP256r1", "-genkey", "-param_enc", "explicit", "-noout", "-out", "root.pem")
        self.helper("openssl", "pkcs8", "-topk8", "-nocrypt", "-in", "root.pem", "-outform", "der", "-out", "ZZCVCA00001.pkcs8")
        issuer = "ZZCVCA00001"
        for role, holder in (("cvca", issuer), ("dv_domestic", "ZZDV00001"), ("terminal", "ZZTERM00001")):
            parent = ("--type=is", f"--key={holder}.pkcs8") if role == "cvca" else (f"--sign-as={issuer}.cvcert",)
            self.helper("cvc-create", f"--role={role}", f"--chr={holder}", "--expires=991231", "--scheme=ECDSA_SHA_256",
                        f"--sign-with={issuer}.pkcs8", "--read-finger", "--read-iris", *parent)
            issuer = holder
        self.insert(*QUICK, "terminal=ecdsa-sha256:13", f"cvca={self.folder}/ZZCVCA00001.cvcert")
        report = self.read("--cvc", "ZZTERM00001.cvcert", "--cvc", "ZZDV00001.cvcert", "--key", "ZZTERM00001.pkcs8")
        self.assertEqual([report["files"][name]["state"] for name in ("DG7", "DG8")], ["verified"] * 2)


class Token(Case):
    def insert_with_token(self, terminal):
        need("softhsm2-util")
        try:
            self.module = find_library("/usr", "softhsm/libsofthsm2.so")
        except StopIteration:
            lacking("libsofthsm2.so")
        card = self.insert(*QUICK, f"terminal={terminal}")
        (card / "tokens").mkdir()
        self.env["SOFTHSM2_CONF"] = str(self.write("softhsm.conf", f"directories.tokendir = {card}/tokens\n"))
        self.helper("softhsm2-util", "--init-token", "--free", "--label", "border", "--pin", "123456", "--so-pin", "654321")
        self.helper("softhsm2-util", "--import", card / "terminal.key", "--token", "border", "--label", "terminal", "--id", "01", "--pin", "123456")
        (card / "terminal.key").unlink()

    def terminal_check(self, uri, status):
        return self.read("--cvc", self.card / "terminal", "--key", uri, status=status)["checks"]["terminal_authentication"]

    def test_signs_in_every_scheme_also_inside_the_pkcs11_module(self):
        for terminal in ("ecdsa-sha256:13", "rsa-sha256:2048", "pss-sha512:2048"):
            self.insert_with_token(terminal)
            uri = f"pkcs11:token=border;object=terminal?module-path={self.module}&pin-value=123456"
            self.assertEqual(self.terminal_check(uri, 0)["result"], "passed")
            self.configure(f'terminal_certificates = "{self.card}/terminal"; terminal_key = "{uri}";')
            self.assertEqual(self.object("DG7"), self.file("DG7"))

    def test_finds_a_module_by_name_and_a_pin_in_a_file(self):
        self.insert_with_token("ecdsa-sha256:12")
        pin = self.write("pin", "123456\n")
        self.assertEqual(self.terminal_check(f"pkcs11:object=terminal?module-name=softhsm2&pin-source=file:{pin}", 0)["result"], "passed")

    def test_names_what_is_wrong_and_never_the_pin(self):
        self.insert_with_token("ecdsa-sha256:12")
        for uri, cause in (("pkcs11:object=terminal?module-name=softhsm2&pin-value=999999", "refused the login"),
                           ("pkcs11:object=other?module-name=softhsm2&pin-value=123456", "no private key"),
                           ("pkcs11:token=other?module-name=softhsm2", "no token"),
                           ("pkcs11:object=terminal?pin-value=123456", "module-path or a module-name"),
                           ("pkcs11:colour=blue?module-name=softhsm2", "unknown attribute"),
                           ("pkcs11:object=%zz", "invalid"),
                           ("pkcs11:?module-name=nowhere", "cannot be loaded"),
                           ("pkcs11:?module-name=opensc-pkcs11", "enter OpenSC again")):
            reason = self.terminal_check(uri, 3)["reason"]
            self.assertIn(cause, reason)
            self.assertIsNone(re.search("123456|999999", reason))


if __name__ == "__main__":
    main()
