"""idl-tool read and verify."""

import base64
import json
import os
import re
import shutil
import stat

from harness import MODULES, QUICK, SOURCE, Case, locate, main, shared

CHECKS = ["signature", "chain", "revocation", "hashes", "card_access", "non_match_alert", "active_authentication",
          "chip_authentication", "terminal_authentication"]


class Reading(Case):
    def test_decodes_both_encodings(self):
        for encoding in ("eu", "iso"):
            self.insert(*QUICK, f"encoding={encoding}", "groups=1,2,3,4,5,6,7,8,9,10,11,12")
            report = self.read()
            self.assertEqual((report["format"], report["verdict"], report["chip"]), (1, "authentic", "genuine"))
            self.assertEqual(report["access"], {"protocol": "PACE", "suite": "ECDH-GM AES-128 P-256"})
            self.assertEqual(list(report["checks"]), CHECKS)
            self.assertNotIn("status", report)  # only a watch has it
            self.assertEqual(report["files"]["DG6"], {"size": len(self.file("DG6")), "state": "verified"})
            licence, groups = report["licence"], report["groups"]
            self.assertEqual(list(licence.values())[:8], ["Eriksson", "Anna María", "1974-08-12", "2024-03-14", "2039-03-14", "UTO",
                                                          "Utopia Road Authority", "4711081520"])
            self.assertEqual(dict(list(licence["categories"][-1].items())[:4]), {"category": "C1", "issue_date": "2010-01-22", "expiry_date": "2029-03-14",
                                                         "restrictions": ["95(14.03.2029)", "S01(<=7500)"]})
            self.assertEqual((licence["holder"]["height_cm"], licence["authority"]["administrative_number"]), (172, "A-2024-0042"))
            self.assertEqual(groups["DG4"]["templates"][0]["image"]["width"], 240)
            self.assertEqual(groups["DG7"]["templates"][0]["header"]["biometric_type"], "08")
            self.assertEqual(groups["DG12"], {"input_string": "(masked)", "input_source": "MRZ", "input_method": "OCR"})
            self.assertEqual(groups["DG13"]["curve"], "P-256")
            self.assertNotIn("problems", {**licence, **groups})

    def test_text_starts_with_the_verdict(self):
        self.insert(*QUICK)
        done = self.tool("idl-tool", "read", IDL_INPUT=self.mrz)
        self.assertRegex(done.stdout.decode(), r"(?s)^Verdict  authentic.*Given names +Anna María\n.*B +1992-11-05 +2039-03-14 +01.06 glasses or contact lenses\n")
        self.assertEqual(done.stderr, b"")

    def test_needs_no_driver_in_the_configuration(self):
        self.insert(*QUICK)
        self.conf.write_text(f'app default {{ reader_driver pcsc {{ provider_library = "{MODULES}/idl-sim-pcsc.so"; }} }}')
        self.assertEqual(self.read(status=5)["verdict"], "unverified")
        self.assertEqual(self.read("--trust", self.card / "master-list.ml")["verdict"], "authentic")

    def test_every_forgery_fails(self):
        for forgery in ("altered-group", "altered-sod", "clone", "withheld-dg13", "weak-card-access", "non-match", "revoked"):
            self.insert(*QUICK, f"forge={forgery}")
            report = self.read(status=1)
            self.assertEqual(report["verdict"], "failed", forgery)
            self.assertEqual("family_name" in report["licence"], not forgery.startswith("altered"))

    def test_only_some_groups(self):
        self.insert(*QUICK)
        files = self.read("--groups", "1,DG5")["files"]
        self.assertEqual([files[name]["state"] for name in ("DG1", "DG5", "DG6")], ["verified", "verified", "unread"])
        report = self.read("--groups", "6")
        self.assertEqual((report["files"]["DG1"]["state"], report["licence"]), ("verified", {}))

    def test_exit_codes(self):
        self.insert(*QUICK)
        for status, arguments, cause in (
                (3, ("--input", "1WRONG"), "rejected the key"), (2, (), "--input"), (2, ("--at", "1.6.2016"), "YYYY-MM-DD"),
                (2, ("--groups", "15"), "from 1 to 14"), (2, ("--trust", "nowhere"), "nowhere"), (2, ("--remove",), "does not go with"),
                (2, ("--profile", "mars"), "netherlands"), (2, ("--bap-cmac", "new"), "iso2009"), (2, ("--colour",), "--help"),
                (2, ("extra",), "only options"), (4, ("--reader", "7"), "no reader '7'")):
            self.assertIn(cause, self.tool("idl-tool", "read", *arguments, status=status).text)
        self.assertIn("no card", self.tool("idl-tool", "read", IDL_SIM_CARD="", status=4).text)
        self.assertIn("card removed", self.tool("idl-tool", "read", "--input", self.mrz, IDL_SIM_SWITCHES="fault=removed fault-at=20", status=4).text)
        self.assertIn("not a driving licence", self.tool("idl-tool", "read", IDL_SIM_SWITCHES="aid=A0000002471001", status=4).text)
        self.assertIn("Usage", self.tool("idl-tool", status=2).text)

    def test_finds_the_reader_with_the_licence(self):
        passport = self.issue("aid=A0000002471001")
        self.insert(*QUICK)
        self.env["IDL_SIM_CARD"] = f":{passport}:{self.card}"
        for arguments in ((), ("--reader", "2"), ("--reader", "READER 2")):
            self.assertEqual(self.read(*arguments)["verdict"], "authentic")
        self.tool("idl-tool", "read", "--reader", "1", status=4)

    def test_a_wrong_check_digit_touches_no_card(self):
        self.insert(*QUICK)
        done = self.tool("idl-tool", "read", "--input", self.mrz.replace("UTO", "UT0"), status=2)
        self.assertIn("character 5 were the letter O", done.text)
        self.assertEqual(self.commands(), [])

    def test_input_files_as_people_save_them(self):
        self.insert(*QUICK, "mrz=three-line", "access=bap")
        lines = self.mrz + "\n"
        for content in (lines.encode(), lines.lower().replace("\n", "\r\n").encode("utf-8-sig"), lines.encode("utf-16")):
            self.tool("idl-tool", "read", "--input", "-", stdin=content)

    def test_limits_hold_under_a_cap_on_memory_and_time(self):
        if os.environ.get("IDL_PRELOAD"):
            caps = ("--cpu=20",)  # the sanitizer reserves terabytes of address space
        else:
            caps = ("--cpu=5", "--as=200000000")
        self.insert(*QUICK)
        for attack, status in (("huge", 5), ("endless", 4), ("trickle", 5)):
            done = self.tool("prlimit", *caps, locate("idl-tool"), "read", "--input", self.mrz, IDL_SIM_SWITCHES=f"attack={attack}", status=status)
            self.assertIn("limit", done.text)


class Profiles(Case):
    def test_mask_what_is_sensitive(self):
        self.insert(*QUICK, "country=NLD")
        outputs = self.tool("idl-tool", "read", "--input", self.mrz, "--report", "page").text + (self.folder / "page").read_text() + json.dumps(self.read())
        self.assertIn("Citizen service number", outputs)
        for secret in ("999990019", b"999990019".hex(), self.mrz[1:29]):
            self.assertNotIn(secret, outputs)
        self.assertEqual(self.read("--groups", "11")["licence"]["domestic"][0]["value"], "(masked)")
        self.assertEqual(self.read("--show-sensitive")["licence"]["domestic"][0]["value"], "999990019")

    def test_algeria(self):
        self.insert("country=DZA", "encoding=iso", "access=bap", "mrz=three-line", "chip=none", "active=none", "groups=1,2,3,4,5,11",
                    "extended=atr", "max-read=223", "odd-read=no", extended=True)
        fields = {field["label"]: field for field in self.read()["licence"]["domestic"]}
        self.assertEqual((fields["MRZ"]["value"], fields["Family name in Arabic"]["hex"]), ("(masked)", "C5D1EAE3D3E8E6"))
        self.assertLessEqual(max(len(command) for command in self.commands()), 2 * 46)

    def test_a_new_issuer_needs_only_a_file(self):
        self.insert(*QUICK, "aid=A00000099901")
        self.tool("idl-tool", "read", status=4)
        profile = 'profile utopia {\n country = UTO;\n aid = "A0 00 00 09 99 01";\n field 80 { label = "Shoe size"; charset = UTF-8; }\n}\n'
        self.write("mine/utopia.conf", profile.replace("\n", "\r\n").encode("utf-16"))
        self.write("mine/notes.txt", "not a profile")
        self.configure(f'{self.trust} profile_folder = "{self.folder}/mine";')
        self.assertEqual(self.read()["licence"]["domestic"], [{"tag": "80", "label": "Shoe size", "value": "999990019"}])
        self.assertIn("driving licence", self.tool("opensc-tool", "-n").text)
        for wrong, cause in ((profile.replace("A0 00", "X"), "aid must be"), (profile.replace("80", "eighty"), "tag in hex"),
                             (profile.replace("country", "max_read"), "max_read must be"), ("# nothing\n", "no block")):
            self.write("mine/utopia.conf", wrong)
            self.assertRegex(self.tool("idl-tool", "read", status=2).text, f"utopia.conf: .*{cause}")

    def test_a_forced_one_finds_a_hidden_application(self):
        self.insert(*QUICK, "hidden=no-dir", "access=pace-only")
        self.tool("idl-tool", "read", status=4)
        self.assertEqual(self.read("--profile", "NLD")["licence"]["profile"], "netherlands")


class Saving(Case):
    def verify(self, folder, *arguments, **options):
        return json.loads(self.tool("idl-tool", "verify", folder, "--json", *arguments, **options).stdout)

    def test_saves_exact_private_files_and_verifies_them(self):
        self.insert(*QUICK)
        live, saved = self.read("--save", "saved/"), self.folder / "saved"
        self.assertEqual(stat.S_IMODE(saved.stat().st_mode), 0o700)
        self.assertEqual({path.name for path in saved.iterdir()}, {path.name for path in self.card.glob("*.bin")} | {"aa-challenge.bin", "aa-response.bin", "reading.json"})
        for path in self.card.glob("*.bin"):
            self.assertEqual((saved / path.name).read_bytes(), path.read_bytes())
            self.assertEqual(stat.S_IMODE((saved / path.name).stat().st_mode), 0o600)
        offline = self.verify(saved, "--input", self.mrz)
        self.assertEqual((offline["licence"], offline["files"], offline["chip"]), (live["licence"], live["files"], "unproven"))
        self.assertEqual(offline["read_at"], json.loads((saved / "reading.json").read_text())["time"])
        self.assertEqual([offline["checks"][name]["result"] for name in CHECKS], ["passed"] * 7 + ["skipped"] * 2)
        self.write("saved/aa-challenge.bin", b"another!")
        self.assertEqual(self.verify(saved, status=1)["checks"]["active_authentication"]["result"], "failed")

    def test_never_overwrites_and_leaves_nothing_of_a_failure(self):
        self.insert(*QUICK)
        kept = self.write("saved/mine.txt", "mine")
        self.assertIn("nothing is overwritten", self.tool("idl-tool", "read", "--input", self.mrz, "--save", "saved", status=2).text)
        self.assertEqual((list(kept.parent.iterdir()), self.commands()), ([kept], []))
        self.tool("idl-tool", "read", "--input", self.mrz, "--save", "lost", IDL_SIM_SWITCHES="fault=removed fault-at=30", status=4)
        self.tool("sh", "-c", 'trap "" XFSZ; ulimit -f 4; unset IDL_SIM_TRACE; exec "$@"', "sh", locate("idl-tool"), "read", "--input", self.mrz, "--save", "lost",
                  GCOV_PREFIX="/dev/null", status=2)
        self.assertEqual(list(self.folder.glob("lost*")), [])

    def test_verifies_whichever_files_are_there(self):
        card = self.insert(*QUICK)
        self.write("saved/EF.SOD.bin", self.file("EF.SOD"))
        report = self.verify("saved", status=5)
        self.assertEqual((report["checks"]["chain"]["result"], report["checks"]["hashes"]["result"]), ("passed", "skipped"))
        self.write("saved/DG1.bin", self.file("DG1") + bytes(20))
        self.write("saved/DG2.bin", bytes.fromhex("6B045F350101"))
        report = self.verify("saved")
        self.assertEqual([report["files"][name]["state"] for name in ("DG1", "DG2", "DG6")], ["verified", "unsigned", "missing"])
        self.assertNotIn("holder", report["licence"])
        self.write("saved/DG1.bin", self.file("DG1").replace(b"Anna", b"Anne"))
        self.assertEqual(self.verify("saved", status=1)["files"]["DG1"]["state"], "mismatch")
        self.write("saved/EF.SOD.bin", self.file("EF.SOD")[:500])
        self.assertEqual(self.verify("saved", status=5)["checks"]["signature"]["result"], "skipped")
        self.assertIn("EF.SOD.bin", self.tool("idl-tool", "verify", card / "trust", status=2).text)

    def test_a_malformed_input_is_not_ignored(self):
        self.assertIn("digits", self.tool("idl-tool", "verify", self.insert(*QUICK), "--input", "can:x", status=2).text)

    def test_the_dutch_specimen(self):
        root = ("--trust", shared("vectors/files/licence-csca"))
        report = self.verify(shared("specimen-nl"), *root, "--at", "2016-06-01")
        licence = report["licence"]
        self.assertEqual((report["verdict"], report["chip"], report["checks"]["active_authentication"]["result"]), ("authentic", "unproven", "passed"))
        self.assertEqual([licence[key] for key in ("birth_date", "issue_date", "expiry_date", "expired")], ["1974-11-02", "2014-11-15", "2024-11-15", False])
        self.assertEqual([entry["category"] for entry in licence["categories"]], ["AM", "A1", "A2", "B", "D1", "D", "BE", "D1E"])
        self.assertEqual(licence["categories"][4]["restrictions"], ["95(15.11.2019)", "01.06"])
        today = self.verify(shared("specimen-nl"), *root, status=5)
        self.assertEqual((today["verdict"], today["licence"]["expired"]), ("unverified", True))

    def test_trust_files_as_people_save_them(self):
        other, card = self.issue(), self.insert(*QUICK, "forge=revoked")
        root, foreign = (card / "trust/csca.pem").read_text(), (other / "trust/csca.pem").read_text()
        indented = "".join("    " + line for line in root.splitlines(True))
        for content in (root.replace("\n", "\r\n").encode("utf-8-sig"), root.encode("utf-16"), f"Roots\n{foreign}and ours:\n\ufeff{root}end", indented,
                        foreign.strip() + root, base64.b64decode(root.split("-----")[2])):
            self.verify(card, "--trust", self.write("root.crt", content))
        for content in (root[:300], "", root.replace("M", "*", 1), (card / "master-list.ml").read_bytes().replace(b"Test CSCA", b"Evil CSCA", 1)):
            self.assertIn("root.crt: ", self.tool("idl-tool", "verify", card, "--trust", self.write("root.crt", content), status=2).text)
        shutil.copy(SOURCE / "README.md", card / "trust")
        os.mkfifo(card / "trust/pipe")
        report = self.verify(card, status=1)
        self.assertEqual((report["checks"]["revocation"]["result"], [finding["code"] for finding in report["findings"]]), ("failed", ["trust_skipped"] * 2))
        self.assertEqual(report["warnings"], [finding["text"] for finding in report["findings"]])

    def test_a_master_list_from_openssl(self):
        card = self.insert(*QUICK)
        root = base64.b64decode((card / "trust/csca.pem").read_text().split("-----")[2])
        inner = b"\x02\x01\x00\x31\x82" + len(root).to_bytes(2, "big") + root
        self.write("content", b"\x30\x82" + len(inner).to_bytes(2, "big") + inner)
        self.helper("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=Lists", "-keyout", "key", "-out", "signer")
        for kind, status in (("2.23.136.1.1.2", 0), ("1.2.3", 2)):
            self.helper("openssl", "cms", "-sign", "-binary", "-nodetach", "-stream", "-in", "content", "-signer", "signer", "-inkey", "key",
                        "-econtent_type", kind, "-outform", "der", "-out", "list.ml")
            self.tool("idl-tool", "verify", card, "--trust", "list.ml", status=status)

    def test_settings_that_opensc_would_misread(self):
        card = self.insert(*QUICK)
        text = self.conf.read_text()
        self.conf.write_bytes(text.replace("\n", "\r\n").encode())
        self.verify(card)
        for encoding in ("utf-8-sig", "utf-16"):
            self.conf.write_bytes(text.encode(encoding))
            self.assertIn("save the file as UTF-8", self.tool("idl-tool", "verify", card, status=2).text)


if __name__ == "__main__":
    main()
