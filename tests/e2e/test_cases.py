"""Inputs with a known right result: the public cases, the specimens, files of the first release, and excesses."""

import json
import os
import re
import shutil

from harness import QUICK, SOURCE, Case, locate, main, need, shared

RELEASED = SOURCE / "tests/e2e/format-1"
STATUS = {"authentic": 0, "failed": 1, "unverified": 5}
VERDICTS = {
    "failed": ("crl-after-rename", "revoked-link"),
    "unverified": ("other-states-root", "master-list-signer", "without-dg1", "padded-serial"),
    "authentic": ("two-hashes", "digestinfo-without-null", "plain-ecdsa", "attributes-unsorted", "signer-not-embedded",
                  "root-reissued", "link-critical-name-change"),
}


def tlv(tag, value):
    return bytes.fromhex(tag) + b"\x83" + len(value).to_bytes(3, "big") + value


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

    def test_the_states_are_those_of_iso_codes(self):
        table = re.findall(r"\b[A-Z]{5}(?= )", (SOURCE / "src/lds/state.c").read_text())
        need("isoquery")
        rows = [line.split("\t") for line in self.helper("isoquery", text=True).splitlines()]
        self.assertEqual(sorted(table), sorted(row[0] + row[1] for row in rows))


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
        """Fails past 400 MB. A sanitizer's own memory would count, so there only the result does."""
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
            self.assertIn("limit", self.measured("verify", card, "--trust", self.write("roots", content), status=2).text)

    def test_a_trickling_chip_is_listed_within_2000_commands(self):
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
