"""opensc-tool, pkcs15-tool, pkcs11-tool and opensc-explorer, through the embedded reader."""

import json
import re

from harness import QUICK, Case, main
from stock import StockTools

PASSPORT = "aid=A0000002471001"


class Embedded(StockTools, Case):
    pass


class Objects(Case):
    def labels(self, **options):
        return set(re.findall(r"label: +'?([^'\n]+)", self.pkcs11("--list-objects", **options).text))

    def test_appear_at_login(self):
        self.insert(*QUICK)
        self.assertEqual(self.labels(pin=None), {"EF.CardAccess"})
        self.assertEqual(self.labels(), {
            "EF.CardAccess", "EF.COM", "EF.SOD", "DG1", "DG5", "DG6", "DG11", "DG12", "DG13", "DG14", "Licence",
            "Verification", "Portrait", "Signature", "Active Authentication", "Document Signer"})
        self.assertIn("CKP_PUBLIC_CERTIFICATES_TOKEN", self.pkcs11("--list-objects", pin=None).text)

    def test_listing_reads_no_large_file(self):
        self.insert(*QUICK, "sizes=DG6:200000")
        self.labels()
        self.assertLess(len(self.commands()), 30)
        self.assertIn("'DG6'", self.tool("pkcs15-tool", "--dump", IDL_INPUT=self.mrz).text)
        self.assertLess(len(self.commands()), 30)

    def test_a_bap_licence_has_no_card_access(self):
        self.insert("access=bap")
        self.assertEqual(self.labels() & {"EF.CardAccess", "DG1"}, {"DG1"})

    def test_decoded_ones_equal_the_tools_json(self):
        self.insert(*QUICK, "country=NLD", "groups=1,2,5,6,11,12")
        report = self.read()
        self.assertEqual(json.loads(self.object("Licence")), report.pop("licence"))
        report.pop("groups")
        self.assertEqual(json.loads(self.object("Verification")), report)

    def test_images_are_as_stored(self):
        for switches, group, magic in ((("groups=1,5,6",), "DG6", b"\xff\xd8"), (("groups=1,4,5,6", "portrait=jp2"), "DG4", b"\0\0\0\x0cjP")):
            self.insert(*QUICK, *switches)
            for label, name in (("Portrait", group), ("Signature", "DG5")):
                image = self.object(label)
                self.assertTrue(image.startswith(magic) and self.file(name).endswith(image) and len(image) > 300, label)

    def test_the_signer_is_a_certificate_or_with_an_explicit_curve_data(self):
        for switch, kind in (("pki-curve=named", "cert"), ("pki=pss-sha256:2048", "cert"), ("pki-curve=explicit", "data")):
            self.insert(*QUICK, switch)
            certificate = self.object("Document Signer", kind)
            self.assertIn(b"Test Document Signer", certificate)
            self.assertIn(certificate, self.file("EF.SOD"))

    def test_a_group_of_200_kb_comes_out_whole(self):
        self.insert(*QUICK, "sizes=DG6:200000")
        self.assertEqual(self.object("DG6"), self.file("DG6"))
        self.assertGreater(len(self.object("Portrait")), 199000)
        self.tool("pkcs15-tool", "--verify-pin", "--pin", self.mrz, "--read-data-object", "DG6", "--output", "out")
        self.assertEqual((self.folder / "out").read_bytes(), self.file("DG6"))

    def test_forged_data_is_never_a_value(self):
        for forgery in ("altered-group", "altered-sod"):
            self.insert(*QUICK, f"forge={forgery}")
            for label in ("DG1", "Licence"):
                self.assertEqual(self.object(label, status="any"), b"")
            done = self.tool("pkcs15-tool", "--pin", self.mrz, "--read-data-object", "DG1", status=1)
            self.assertIn("corrupted", done.text)
            self.assertEqual(json.loads(self.object("Verification"))["verdict"], "failed")

    def test_require_authentic(self):
        self.insert(*QUICK)
        self.configure("require_authentic = true;")
        for label in ("DG1", "Licence", "Portrait"):
            self.assertEqual(self.object(label, status="any"), b"")
        self.tool("opensc-tool", "-s", "00B0810010", IDL_INPUT=self.mrz, status=1)
        self.assertEqual(self.read("--save", "saved", status=5)["licence"], {})
        self.assertFalse((self.folder / "saved").exists())
        self.configure("require_authentic = true;" + self.trust)
        self.assertEqual(self.object("DG1"), self.file("DG1"))

    def test_nothing_is_cached_on_disk(self):
        self.insert(*QUICK, framework=f'use_file_caching = yes; file_cache_dir = "{self.folder}/cache";')
        before = set(self.folder.rglob("*"))
        self.assertEqual(self.object("DG1"), self.file("DG1"))
        self.assertEqual({path for path in self.folder.rglob("*") if path.is_file()} - before, {self.trace})


class Input(Case):
    def test_forms(self):
        self.insert(*QUICK)
        string = self.mrz[1:29]
        for pin in (self.mrz.lower(), f" {self.mrz[:9]} {self.mrz[9:]}\r\n", string, f"raw:{string}", f"hex:{string.encode().hex()}", "can:4711081520"):
            self.assertEqual(self.object("DG1", pin=pin), self.file("DG1"), pin)

    def test_a_wrong_check_digit_reaches_no_chip(self):
        self.insert(*QUICK)
        self.assertIn("CKR_PIN_INCORRECT", self.pkcs11("-O", pin=self.mrz.replace("UTO", "UT0"), status=1).text)
        self.assertEqual({command[2:4] for command in self.commands()}, {"A4", "B0"})

    def test_the_variable_needs_no_login(self):
        self.insert(*QUICK)
        self.assertEqual(self.object("DG6", pin=None, IDL_INPUT=self.mrz), self.file("DG6"))
        self.assertEqual(self.object("DG1", IDL_INPUT=self.mrz), self.file("DG1"))
        self.tool("pkcs15-tool", "--read-data-object", "DG5", "--output", "out", IDL_INPUT=self.mrz)
        self.assertEqual((self.folder / "out").read_bytes(), self.file("DG5"))

    def test_a_wrong_variable_is_sent_once(self):
        self.insert(*QUICK)
        self.assertNotIn("Eriksson", self.tool("opensc-tool", "--list-files", IDL_INPUT="1WRONG").text)
        self.assertEqual(sum(command.startswith("0086") for command in self.commands()), 1)

    def test_an_open_chip_needs_none(self):
        self.insert(*QUICK, "access=none")
        self.assertIn("e0-DL00", self.tool("opensc-tool", "--list-files").text)
        self.assertEqual(self.object("DG1", pin="anything"), self.file("DG1"))
        self.assertIn("authentic", self.tool("idl-tool", "read").text)


class OtherCards(Case):
    def test_are_declined_in_two_commands_or_four(self):
        for switches, most in (((), 2), (("hidden=yes",), 4), (("hidden=no-dir",), 4)):
            self.insert(PASSPORT, *switches)
            self.tool("opensc-tool", "-n", OPENSC_DRIVER="idl", status=None)
            self.assertIn(len(self.commands()), range(2, most + 1))

    def test_go_to_the_other_drivers_as_before(self):
        self.insert(PASSPORT)
        ours = self.tool("opensc-tool", "-n").stdout, self.commands()
        theirs = self.tool("opensc-tool", "-n", OPENSC_DRIVER="internal").stdout, self.commands()
        self.assertEqual((ours[0], ours[1][2:]), theirs)
        self.tool("pkcs15-tool", "--dump", status=None)
        self.tool("opensc-tool", "-c", "idl", "-n", status=None)

    def test_are_not_stopped_by_a_wrong_setting(self):
        self.insert(PASSPORT)
        self.configure("extended_length = sometimes;")
        self.tool("opensc-tool", "-n")
        self.insert(*QUICK)
        self.configure("extended_length = sometimes; colour = blue;")
        self.assertIn("must be auto, on or off", self.tool("opensc-tool", "-n", OPENSC_DEBUG=3, status=None).text)


class Budgets(Case):
    def assert_at_most(self, budget):
        self.assertIn(len(self.commands()), range(1, budget + 1))

    def test_the_benchmark_licence_has_its_sizes(self):
        self.insert("benchmark")
        sizes = {"EF.SOD": 1698, "DG1": 324, "DG5": 1512, "DG6": 20000, "DG11": 13, "DG12": 36, "DG13": 381, "DG14": 468}
        self.assertEqual({name: len(self.file(name)) for name in sizes}, sizes)

    def test_full_inspection(self):
        for switch, extended, budget in (("extended=no", False, 130), ("extended=no", True, 130), ("extended=declared", True, 24)):
            self.insert("benchmark", switch, extended=extended)
            self.assertEqual(self.read("--save", f"saved{extended}{budget}")["chip"], "genuine")
            self.assert_at_most(budget)

    def test_login_and_dg1(self):
        self.insert("benchmark")
        self.assertEqual(self.object("DG1"), self.file("DG1"))
        self.assert_at_most(32)

    def test_listing_a_locked_token(self):
        for switches in (("benchmark",), ("encoding=iso",), ("encoding=iso", "access=bap")):
            self.insert(*switches, extended=True)
            self.pkcs11("--list-token-slots", "--list-objects", pin=None)
            self.assert_at_most(4)


class Log(Case):
    def own_lines(self, *arguments, **options):
        text = self.pkcs11(*arguments, OPENSC_DEBUG=9, status="any", **options).text
        return text, "\n".join(line for line in text.splitlines() if "card-idl.c" in line)

    def test_has_no_secret_and_no_holder_data_from_us(self):
        self.insert(*QUICK, "terminal=ecdsa-sha256:12", "fault=lost", "fault-at=30")
        self.configure(self.trust + self.credentials)
        key = (self.card / "terminal.key").read_text().splitlines()[1]
        for label in ("DG1", "DG12", "Licence", "Verification"):
            _, ours = self.own_lines("-r", "-y", "data", "-a", label, "-o", "out")
            self.assertIn("the licence is open", ours)
            for secret in (self.mrz[1:29], "Eriksson", "4711081520", "1974", key):
                self.assertNotIn(secret, re.sub(r"(?m)^P:.*?card-idl.c", "", ours))
            # No bytes are logged at all, so no key is.
            self.assertNotRegex(re.sub(r"T:0x\w+", "", ours), r"(?i)([0-9a-f]{2}[ :]?){8}")

    def test_has_the_input_nowhere(self):
        self.insert(*QUICK)
        everything, ours = self.own_lines("-O")
        self.assertIn("the licence is open", ours)
        self.assertNotIn(self.mrz[6:20], everything)
        self.assertNotIn(self.mrz[6:12].encode().hex(), re.sub(r"\s", "", everything).lower())

    def test_names_suite_and_step_of_a_rejection(self):
        self.insert(*QUICK)
        _, ours = self.own_lines("-O", pin="1WRONG")
        self.assertIn("PACE ECDH-GM AES-128 P-256, mutual authentication, status 6300", ours)
        _, ours = self.own_lines("-O", pin=self.mrz.replace("UTO", "UT0"))
        self.assertIn("not in a known form", ours)
        self.assertNotIn("letter", ours)


if __name__ == "__main__":
    main()
