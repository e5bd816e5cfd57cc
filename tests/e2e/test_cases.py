"""Inputs with a known right result: the public cases, the specimens, files of the first release, and oversized inputs."""

import hashlib
import json
import os
import re
import shutil

from harness import QUICK, SOURCE, Case, locate, main, need, shared

RELEASED = SOURCE / "tests/e2e/format-1"
STATUS = {"authentic": 0, "failed": 1, "unverified": 5}
ISO_CATEGORIES = ["AM 2008-03-01 2036-02-29", "A1 2010-06-15 2036-02-29 78", "B 2012-01-31 2036-02-29 01 03", "BE 2013-04-05 2036-02-29",
                  "C1 2015-11-12 2031-02-28 S01(<=7500) S03(<8)", "D1 2018-12-24 2028-12-23 S02(<=16)", "T 2008-03-01 2036-02-29",
                  "CE 2019-01-02 2029-01-01 S04(>=250)", "ALL None None 01"]
VERDICTS = {
    "failed": ("crl-after-rename", "revoked-link"),
    "unverified": ("other-states-root", "master-list-signer", "without-dg1", "padded-serial"),
    "authentic": ("two-hashes", "digestinfo-without-null", "plain-ecdsa", "attributes-unsorted", "signer-not-embedded",
                  "root-reissued", "link-critical-name-change"),
}


def tlv(tag, value):
    return bytes.fromhex(tag) + b"\x83" + len(value).to_bytes(3, "big") + value


def rows(categories):
    return [" ".join([*(str(item[key]) for key in ("category", "issue_date", "expiry_date") if key in item), *item["restrictions"]]) for item in categories]


def picture(holder):
    return "{format} {width}x{height}".format(**holder["image"])


class Verifying(Case):
    def verify(self, folder, trust, *arguments, day="2026-12-20", **options):
        return json.loads(self.tool("idl-tool", "verify", folder, "--trust", trust, "--at", day, "--json", *arguments, **options).stdout)

    def case(self, name, *arguments, **options):
        return self.verify(shared(f"cases/{name}/licence"), shared(f"cases/{name}/trust"), *arguments, **options)


class Public(Verifying):
    def test_cases(self):
        for verdict, names in VERDICTS.items():
            for name in names:
                with self.subTest(name):
                    self.assertEqual(self.case(name, status=STATUS[verdict])["verdict"], verdict)

    def test_iso_specimens(self):
        folders = [path.parent for path in shared("specimen-iso").glob("*/EF.SOD.bin")]
        self.assertGreater(len(folders), 3)
        for folder in folders:
            self.assertEqual(self.verify(folder, shared("specimen-iso/csca.der"), day="2027-01-01")["verdict"], "authentic")

    def specimen(self, name, *arguments, day="2027-01-01", **options):
        return self.verify(shared(f"specimen-iso/{name}"), shared("specimen-iso/csca.der"), *arguments, day=day, **options)

    def test_every_value_of_the_iso_specimens(self):
        for name, protected in (("iso-bap-aa", None), ("iso-eap-default", ""), ("iso-eap-dg2-dg3", "020102020103"), ("iso-eap-no-aa", "020102020103")):
            report = self.specimen(name)
            licence, groups = report["licence"], report["groups"]
            self.assertEqual(report["findings"], [])
            self.assertEqual(list(licence.values())[:8], ["Müller-Østby", "Zoë Fictitia", "1990-05-07", "2026-03-01", "2036-02-29", "UTO", "Utopia Road Authority", "X12345678"])
            self.assertEqual(rows(licence["categories"]), ISO_CATEGORIES)
            self.assertEqual(list(licence["holder"].values()), ["F", 172, 64, "BLU", "BRO", "Zenith;North Province;Utopia",
                                                                "1 Example Street;Flat 2;Zenith;North Province;1234 AB;Utopia"])
            self.assertEqual(list(licence["authority"].values()), ["ADM-0042/7", 12, 34, "636000"])
            self.assertEqual([rows(field["categories"]) for field in licence["domestic"]], [["T 2008-03-01 2036-02-29 101", "B None None 105"]])
            self.assertEqual([(item["taken"], picture(item)) for item in groups["DG4"]["templates"]], [("20260214093000", "JPEG 60x80"), ("000000", "JPEG 2000 48x64")])
            face, = groups["DG6"]["templates"]
            self.assertEqual((picture(groups["DG5"]), picture(face), *list(face["header"].values())[2:]), ("JPEG 96x24", "JPEG 90x120", "0101", "0008"))
            self.assertEqual(groups.get("DG13"), None if name == "iso-eap-no-aa" else {"algorithm": "RSA", "bits": 1024})
            self.assertEqual(groups["EF.COM"]["version"], "0100")
            if protected is None:
                headers = [" ".join(item["header"].values()) for group in ("DG7", "DG8") for item in groups[group]["templates"]]
                self.assertEqual(headers, ["08 09 0101 0007", "08 0A 0101 0007", "08 00 0101 0009"])
            else:
                self.assertEqual(groups["DG14"]["infos"], [{"type": "EAP key", "agreement": "ECDH", "bits": 192, "parameters": "P-192"}])
                self.assertRegex(groups["EF.COM"]["mechanisms"], f"{b'NLMYDL-CVCA00001'.hex().upper()}0411(00){{17}}31{len(protected) // 2:02}{protected}")

    def test_a_category_shows_the_period_in_force(self):
        categories = self.specimen("iso-repeated-categories")["licence"]["categories"]
        self.assertEqual(rows(categories), ["B 2010-01-02 2036-02-29", "C 2020-01-01 2030-01-01 S01(<=7500)", "a 2010-01-01 2030-01-01 01+78"])
        self.assertEqual(rows(categories[0]["periods"] + categories[1]["periods"]),
                         ["2005-01-01 2010-01-01 78", "2010-01-02 2036-02-29", "2010-01-01 2015-01-01", "2020-01-01 2030-01-01 S01(<=7500)"])
        self.assertEqual(categories[2]["meanings"], ["eyesight must be corrected or protected; automatic transmission only"])
        for day, expected in (("2006-01-01", ("2005-01-01", True, "2020-01-01", False)), ("2017-01-01", ("2010-01-02", True, "2020-01-01", False))):
            b, c, _ = self.specimen("iso-repeated-categories", day=day, status="any")["licence"]["categories"]
            self.assertEqual((b["issue_date"], b["in_force"], c["issue_date"], c["in_force"]), expected)

    def test_the_countries_are_those_of_iso_codes(self):
        table = re.findall(r"\b[A-Z]{5}(?= )", (SOURCE / "src/lds/country.c").read_text())
        need("isoquery")
        countries = [line.split("\t") for line in self.helper("isoquery", text=True).splitlines()]
        self.assertEqual(sorted(table), sorted(codes[0] + codes[1] for codes in countries))


class Released(Verifying):
    """The files in format-1 were made by release 0.1.0."""

    def assert_within(self, old, new, path=()):
        if isinstance(old, dict):
            for key in old.keys() - {"reason", "warnings"}:
                self.assert_within(old[key], new[key], (*path, key))
        elif isinstance(old, list):
            self.assertEqual(len(old), len(new), path)
            for pair in zip(old, new):
                self.assert_within(*pair, path)
        else:
            self.assertEqual(old, new, path)

    def test_a_saved_folder_gives_all_of_the_json_that_it_gave(self):
        report = self.verify(RELEASED / "saved", RELEASED / "card/trust", "--profile-folder", RELEASED / "profiles")
        self.assert_within(json.loads((RELEASED / "verify.json").read_text()), report)

    def test_a_virtual_licence_reads_with_the_settings_that_it_had(self):
        settings = (RELEASED / "settings.conf").read_text().replace("FOLDER", str(RELEASED))
        self.configure(settings)
        self.env["IDL_SIM_CARD"] = str(RELEASED / "card")
        self.mrz = (RELEASED / "card/mrz.txt").read_text().strip()
        self.assert_within(json.loads((RELEASED / "read.json").read_text()), self.read("--at", "2026-12-20"))


class Budgets(Verifying):
    def measured(self, *arguments, **options):
        """Fails past 400 MB. A sanitizer's own memory would count, so under one only the result is checked."""
        need("time")
        done = self.tool(shutil.which("time"), "-o", "peak", "-f", "%M", locate("idl-tool"), *arguments, **options)
        if not os.environ.get("IDL_PRELOAD"):
            self.assertLess(int((self.folder / "peak").read_text().split()[-1]), 400_000)
        return done

    def test_small_precincts(self):
        case = shared("cases/small-precincts")
        done = self.measured("verify", case / "licence", "--trust", case / "trust", "--at", "2026-12-20", "--json", "--report", "page")
        self.assertIn("image_unusable", [finding["code"] for finding in json.loads(done.stdout)["findings"]])

    def test_empty_roots(self):
        card = self.issue(*QUICK)
        block = b"-----BEGIN X-----\nMAA=\n-----END X-----\n"
        crl = tlv("30", tlv("30", bytes.fromhex("300030001700")) + bytes(16_000_000))
        for content in (b"\x30\0" * 30_000_000, block * 1_500_000, crl, tlv("30", b"\6\0" + b"\x30\0" * 8_000_000)):
            # ASan would check the rest of the file for each block that memmem() finds.
            done = self.measured("verify", card, "--trust", self.write("roots", content), status=2,
                                 ASAN_OPTIONS="detect_leaks=0:intercept_memmem=0")
            self.assertIn("limit", done.text)

    def test_a_chip_with_tiny_answers_is_listed_within_2000_commands(self):
        for switches in ("sizes=EF.CardAccess:900000 max-read=16 too-long=fewer", "sizes=EF.SOD:60000 answer-limit=1",
                         "access=none sizes=EF.SOD:60000 answer-limit=1"):
            self.insert(*QUICK, *switches.split())
            for variables in ({}, {"IDL_INPUT": self.mrz}):
                for command in (("pkcs15-tool", "--dump"), ("opensc-tool", "--list-files")):
                    self.tool(*command, status="any", **variables)
                    self.assertLessEqual(len(self.commands()), 2000)
                self.pkcs11("--list-objects", pin=None, status="any", **variables)
                self.assertLessEqual(len(self.commands()), 2000)
            self.pkcs11("--list-objects", status="any")
            self.assertIn(len(self.commands()), range(1000, 2001))

    def test_one_wide_cell_widens_no_other_row(self):
        sizes = []
        for switches in ((), ("sizes=DG1:30000",), ("name=" + "W" * 250,)):
            self.insert(*QUICK, *switches)
            text = self.tool("idl-tool", "read", "--input", self.mrz).stdout
            sizes.append(len(text))
            self.assertNotIn(b" " * 90, text)
        self.assertLess(sizes[1] - sizes[0], 61000)


class Bap(Case):
    def test_an_input_that_starts_with_another_digit(self):
        self.insert(*QUICK, "access=bap", "mrz=3", "bap=1")
        self.tool("idl-tool", "read", "--input", self.mrz, status=3)
        self.assertEqual(self.read("--bap-configuration", "1")["access"]["suite"], "BAP-1 3DES")
        self.configure("bap_configuration = 1;")
        self.assertEqual(self.object("DG1"), self.file("DG1"))
        self.assertIn("auto, 1, 2, 3 or 4", self.tool("idl-tool", "read", "--bap-configuration", "5", status=2).text)

    def test_a_seed_and_fields(self):
        for digit, hash in (("1", hashlib.sha1), ("4", hashlib.sha256)):
            self.insert(*QUICK, f"mrz={digit}")
            self.mrz = "seed:" + hash(self.mrz[1:29].encode()).hexdigest()[:32]
            report = self.read("--bap-configuration", digit)
            self.assertEqual((report["access"]["protocol"], report["checks"]["non_match_alert"]["result"]), ("BAP", "skipped"))
        self.insert(*QUICK, "mrz=three-line", "number=2AB", "expiry=2031-02-03")
        self.mrz = "fields:2AB,1974-08-12,2031-02-03"
        self.assertEqual(self.read()["checks"]["non_match_alert"]["result"], "passed")

    def test_eap_through_the_stock_tools(self):
        self.insert("access=bap", "encoding=iso", "eap=yes", "terminal=rsa-sha1:1024", "chip=none", "active=none")
        self.assertEqual((self.read()["chip"], self.read()["files"]["DG7"]["state"]), ("genuine", "locked"))
        self.configure(self.trust + self.credentials)
        self.assertEqual(self.object("DG7"), self.file("DG7"))
        self.assertRegex(self.tool("idl-tool", "doctor").text, "ok +Terminal +UTTERMINAL")


class RequireAuthentic(Case):
    def test_guards_raw_reads_of_every_kind_of_chip(self):
        for access in ("pace", "none"):
            for forgery in ("no", "revoked"):
                self.insert(*QUICK, f"access={access}", f"forge={forgery}")
                self.configure(self.trust + "require_authentic = true;")
                done = self.tool("opensc-tool", "-s", "00A4020C02000B", "-s", "00B0000000", status="any",
                                 IDL_INPUT=self.mrz if access == "pace" else "")
                self.assertEqual(("999990019" in done.text, "Not allowed" in done.text), (forgery == "no", forgery != "no"), done.text)


if __name__ == "__main__":
    main()
