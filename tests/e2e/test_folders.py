"""Saved folders: where they can be put, what a server makes of them, and those that release 0.2.0 wrote."""

import json

from harness import QUICK, SOURCE, Case, main

RELEASED = SOURCE / "tests/e2e/format-2"
STATUS = {"authentic": 0, "failed": 1, "unverified": 5}
CAM = ("pace=ecdh-cam-aes128:12", "chip=none", "active=none", "groups=1,11,12")


class Folders(Case):
    def verify(self, folder, trust, *arguments, **options):
        return json.loads(self.tool("idl-tool", "verify", folder, "--trust", trust, "--json", *arguments, **options).stdout)


class Server(Folders):
    def test_judges_by_its_own_roots_and_reports_the_access(self):
        for forgery, read_status, status in (("no", 5, 0), ("clone", 1, 1)):
            self.insert(*CAM, "signer=trusted", f"forge={forgery}")
            self.configure()
            live = self.read("--save", forgery, status=read_status)
            report = self.verify(forgery, self.card / "trust", status=status)
            self.assertEqual((report["access"]["protocol"], report["access"]), ("PACE", live["access"]))


class Links(Folders):
    def test_saves_through_a_link_to_an_empty_folder(self):
        self.insert(*QUICK, "groups=1")
        for name, suffix in (("plain", ""), ("slash", "/")):
            target = self.folder / "elsewhere" / name
            target.mkdir(parents=True)
            (self.folder / name).symlink_to(f"elsewhere/{name}")
            self.read("--save", name + suffix)
            self.assertTrue((self.folder / name).is_symlink())
            self.assertEqual((target / "DG1.bin").read_bytes(), self.file("DG1"))
            self.assertEqual(self.verify(name, self.card / "trust")["verdict"], "authentic")
        self.assertEqual(sorted(path.name for path in target.parent.iterdir()), ["plain", "slash"])

    def test_refuses_other_links_before_the_card_is_touched(self):
        self.insert(*QUICK, "groups=1")
        kept = self.write("full/mine.txt", "mine")
        for target, message in (("full", "nothing is overwritten"), ("nowhere", "leads to no folder")):
            (self.folder / f"to-{target}").symlink_to(target)
            self.assertIn(message, self.tool("idl-tool", "read", "--input", self.mrz, "--save", f"to-{target}", status=2).text)
        self.assertEqual((list(kept.parent.iterdir()), self.commands()), ([kept], []))


class Released(Folders):
    def test_folders_verify_as_they_did(self):
        for name, old in json.loads((RELEASED / "verify.json").read_text()).items():
            with self.subTest(name):
                new = self.verify(RELEASED / name, RELEASED / "trust", "--at", "2026-12-22", status=STATUS[old["verdict"]])
                new["checks"] = {key: check["result"] for key, check in new["checks"].items()}
                new["files"] = {key: file["state"] for key, file in new["files"].items()}
                self.assertEqual({key: new[key] for key in old}, old)

    def test_a_trust_folder_lists_its_roots(self):
        listed = json.loads(self.tool("idl-tool", "trust", "list", "--json", "--trust", RELEASED / "trust").stdout)
        self.assertEqual(len(listed["roots"]), 7)


if __name__ == "__main__":
    main()
