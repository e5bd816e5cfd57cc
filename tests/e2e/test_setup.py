"""idl-tool setup and doctor, and idl-sim's own command line."""

import re
import stat

from harness import MODULES, QUICK, Case, main

DEBIAN = "app default {\n\t# debug = 3;\n\tframework pkcs15 {\n\t\t# use_file_caching = public;\n\t}\n}\n"
PROGRAMS = {"opensc-pkcs11", "onepin-opensc-pkcs11", "opensc-tool", "opensc-explorer", "pkcs15-tool", "pkcs15-crypt"}
ORIGINALS = {
    "Debian's": DEBIAN,
    "with CRLF": DEBIAN.replace("\n", "\r\n"),
    "empty": "",
    "without a last line break": "app default { debug = 0; }\n# the end",
    "another application's alone, without a last line break": "app other {\n}\n# the end",
    "on one line": "app default { debug = 0; framework pkcs15 { use_pin_caching = false; } } # mine\n",
    "with a list": "app default {\n  card_drivers = PIV-II,\n      internal;   # mine\n  # card_drivers = old;\n}\n",
    "with an application's own blocks": 'app opensc-pkcs11 {\n card_drivers = "internal";\n framework pkcs15 { }\n}\n' + DEBIAN,
    "with a # in a value": 'app default { debug_file = "#1"; }\r',
    "with look-alikes": 'card_drivers = idl, x;\napp = default;\nother x { app y { card_drivers = a; } }\napp default { card_drivers { } debug = idl; }\n',
    "with its own driver list": 'app default {\n card_drivers = idl, internal;\n}\napp other { card_drivers = PIV-II; idl = 1; }\n',
    "with names that are not quite default": "app defaul { }\napp example { }\n",
    "with another list that starts with idl": "app default {\n card_drivers = PIV-II;\n ignored_readers = idl, x;\n}\n",
    "with settings": 'app default {\n card_driver idl {\n  bap_cmac = standard; # a } in a comment\n }\n}\n',
}


class Setup(Case):
    def setup(self, *arguments, **options):
        return self.tool("idl-tool", "setup", "--config", self.conf, *arguments, **options)

    def test_enables_repeats_and_restores(self):
        self.insert(*QUICK)
        for name, original in ORIGINALS.items():
            with self.subTest(name):
                self.conf.write_bytes(original.encode())
                printed = self.setup("--print").stdout
                self.assertEqual(self.conf.read_bytes(), original.encode())
                self.setup()
                self.assertEqual(self.conf.read_bytes(), printed)
                inode = self.conf.stat().st_ino
                self.assertIn("nothing changed", self.setup().text)
                self.assertEqual(self.conf.stat().st_ino, inode)
                self.check_that_it_works(printed.decode())
                self.setup("--remove")
                self.assertEqual(self.conf.read_bytes(), original.encode())

    def check_that_it_works(self, text):
        text = re.sub(r'"[^"]*/card-idl.so"', f'"{MODULES}/card-idl.so"', text)
        reader = f'app default {{ reader_driver pcsc {{ provider_library = "{MODULES}/idl-sim-pcsc.so"; }}'
        self.assertEqual(self.object("DG1", OPENSC_CONF=self.write("trial.conf", text.replace("app default {", reader, 1))), self.file("DG1"))

    def test_keeps_the_users_drivers_behind_ours(self):
        self.conf.write_text(ORIGINALS["with a list"])
        self.assertIn("card_drivers = idl, PIV-II,\n      internal;   # mine", self.setup("--print").text)
        self.conf.write_text("app default { card_drivers = PIV-II; idl = 1; }")
        self.assertIn("card_drivers = idl, PIV-II;", self.setup("--print").text)

    def test_the_flag_names_the_file_in_place_of_the_variable(self):
        named, before = self.write("named.conf", DEBIAN), self.conf.read_text()
        self.tool("idl-tool", "setup", "--config", named)
        self.assertEqual(("emulate idl" in named.read_text(), self.conf.read_text()), (True, before))

    def test_keeps_settings_that_were_added_later(self):
        self.conf.write_text(DEBIAN)
        self.setup()
        self.conf.write_text(re.sub(r"(card_driver idl \{.*\n)", r"\1trust = /roots;\n", self.conf.read_text()))
        self.assertIn("nothing changed", self.setup().text)
        self.setup("--remove")
        self.assertIn("trust = /roots;", self.conf.read_text())
        self.assertNotRegex(self.conf.read_text(), "module|emulate|card_drivers")
        self.setup()
        self.assertEqual(self.conf.read_text().count("module ="), 2)

    def test_a_block_that_stays_keeps_its_own_line(self):
        self.conf.write_text("app default { debug = 0; }\n")
        self.assertEqual(self.setup("--print").stdout.count(b"card_drivers"), 1)
        self.setup()
        self.conf.write_text(re.sub(r"(card_driver idl \{.*\n)", r"\1trust = /roots;\n", self.conf.read_text()))
        self.setup("--remove")
        self.assertIn("\n\tcard_driver idl { # idl-tool setup\ntrust = /roots;\n", self.conf.read_text())

    def test_keeps_a_module_that_the_user_named(self):
        self.conf.write_text('app default {\n card_driver idl {\n  module = "/my/card-idl.so";\n }\n}\n')
        self.assertIn('"/my/card-idl.so"', self.setup("--print").text)

    def test_changes_nothing_outside_a_block_app_of_the_top_level(self):
        original = "other x {\n app y {\n  card_drivers = a;\n }\n card_drivers = b;\n}\n"
        self.conf.write_text(original)
        done = self.setup("--print")
        self.assertTrue(done.stdout.decode().startswith(original + "app default { # idl-tool setup\n\tcard_drivers = idl, internal;"), done.text)
        self.assertEqual(done.stderr, b"")

    def test_a_line_that_the_user_added_is_not_joined_to_a_comment(self):
        self.conf.write_text("# the end")
        self.setup()
        self.conf.write_text(self.conf.read_text() + "app other { }\n")
        self.setup("--remove")
        self.assertEqual(self.conf.read_text(), "# the end\napp other { }\n")

    def test_a_list_for_a_programs_path_is_never_cancelled(self):
        for path, without_list in (("/usr/bin/opensc-tool", {"opensc-tool"}), ("/usr/bin/desk", {"opensc-pkcs11", "onepin-opensc-pkcs11"})):
            self.conf.write_text(f'app "{path}" {{ card_drivers = PIV-II; }}\napp pkcs15-tool {{\n}}\n')
            with_list = re.findall(r"app ([\w-]+) \{.*\n\tcard_drivers = idl, internal;", self.setup("--print").text)
            self.assertEqual(sorted(with_list), sorted(PROGRAMS - without_list))

    def test_follows_a_moved_installation(self):
        self.conf.write_text(DEBIAN)
        self.setup()
        enabled = self.conf.read_text()
        self.conf.write_text(enabled.replace("card-idl.so", "old.so"))
        self.setup()
        self.assertEqual(self.conf.read_text(), enabled)

    def test_makes_and_removes_a_missing_file(self):
        self.conf.unlink()
        self.tool("idl-tool", "setup")
        self.assertIn("card_drivers = idl, internal;", self.conf.read_text())
        self.setup("--remove")
        self.assertFalse(self.conf.exists())

    def test_keeps_a_link_and_the_mode(self):
        real = self.write("real.conf", DEBIAN)
        real.chmod(0o640)
        self.conf.unlink()
        self.conf.symlink_to(real)
        self.setup()
        self.assertTrue(self.conf.is_symlink())
        self.assertEqual(stat.S_IMODE(real.stat().st_mode), 0o640)
        self.assertIn("emulate idl", real.read_text())

    def test_leaves_a_broken_file_and_names_the_line(self):
        for broken, line in (("app default {\n debug = 3\n}\n", 2), ("\n\napp default {\n", 3), ("app default {\n}\n}\n", 3),
                             ('app default {\n\n a = "b;\n}\n', 3), ("app default {\n debug=3;\n}\n", 2), ("\ufeffapp default {}", 1), ("= 1;", 1)):
            self.conf.write_text(broken)
            for arguments in ((), ("--remove",)):
                self.assertIn(f"line {line}:", self.setup(*arguments, status=2).text)
            self.assertEqual(self.conf.read_text(), broken)

    def test_names_each_kind_of_mistake(self):
        for broken, cause in (('a = "b;\n', "a quotation mark is not closed"), ("a = ;", "expected a value and ';'"), ("a = b c;", "expected a value and ';'"),
                              ("a b;", "expected ' = ' or ' {'"), ("a = b;" * 5000, "too many settings")):
            self.conf.write_text(broken)
            self.assertIn(f"line 1: {cause}", self.setup(status=2).text)


class Doctor(Case):
    def assert_fault(self, pattern):
        text = self.tool("idl-tool", "doctor", status=1).text
        self.assertRegex(text, rf"FAULT +{pattern}.*\n +-> \w")
        self.assertEqual(text.count("Driver list"), 1, text)

    def test_advice_is_no_failure(self):
        self.insert(*QUICK)
        self.configure()
        text = self.tool("idl-tool", "doctor").text
        self.assertRegex(text, "(?s)ok +OpenSC.*advice +Reader .*short APDUs.*advice +Trust")
        self.assertEqual(self.commands(), [])

    def test_all_is_well(self):
        self.insert(*QUICK, "terminal=ecdsa-sha256:12")
        self.configure(self.trust + self.credentials, extended=True)
        text = self.tool("idl-tool", "doctor").text
        self.assertEqual({line.split()[0] for line in text.splitlines()}, {"ok"})
        self.assertIn("UTTERMINAL00001, valid until", text)

    def test_names_each_fault_and_its_remedy(self):
        self.insert(*QUICK, "terminal=ecdsa-sha256:12", "terminal-chain=expired")
        for settings, fault in (("trust = /nowhere;", "Trust .*nowhere"), ("require_authentic = true;", "Trust +no root"),
                                ("bap_cmac = new;", "Settings .*iso2009"), ("truts = x;", "Settings .*truts"), (self.credentials, "Terminal .*expired")):
            self.configure(settings)
            self.assert_fault(fault)
        self.configure()
        plain = self.conf.read_text()
        for old, new, fault in (("idl, internal", "internal, idl", "Driver list .*come first"), ("idl, internal", "internal", "Driver list .*does not have"),
                                ("emulate idl", "emulate other", "Emulator .*names no module"), ("card-idl.so", "gone.so", "Driver .*gone.so"),
                                ("idl-sim-pcsc.so", "gone.so", "Readers")):
            self.conf.write_text(plain.replace(old, new))
            self.assert_fault(fault)


class Sim(Case):
    def test_names_a_wrong_switch(self):
        for switch, cause in (("colour=blue", "no switch"), ("access=open", "pace|pace-only"), ("padding=x", "a number"), ("pace", "NAME=VALUE"),
                              ("pace=ecdh-gm-aes128:0", "no valid algorithm"), ("active=rsa-md5:1024", "no valid algorithm"),
                              ("sizes=DG1:10", "cannot have 10 bytes"), ("country=Utopia", "three letters")):
            self.assertIn(cause, self.tool("idl-sim", "issue", "card", switch, status=2).text)
        self.assertFalse((self.folder / "card").exists())
        self.assertIn("Usage", self.tool("idl-sim", "serve", status=2).text)
        self.assertIn("not a folder that", self.tool("idl-sim", "config", self.folder, status=1).text)

    def test_lists_its_switches_and_overwrites_nothing(self):
        self.assertIn("forge=no\n", self.tool("idl-sim", "switches").text)
        self.tool("idl-sim", "issue", self.issue(), status=1)

    def test_prints_a_configuration_that_works(self):
        card = self.insert(*QUICK, "terminal=ecdsa-sha256:12", "extended=declared")
        text = self.tool("idl-sim", "config", card, "--extended").stdout.decode()
        self.conf.write_text(re.sub(r'"[^"]*/([\w-]+\.so)"', rf'"{MODULES}/\1"', text))
        self.assertEqual(self.read()["files"]["DG7"]["state"], "verified")

    def test_is_as_strict_as_a_chip(self):
        """Class 20 is one that the driver passes on as it is."""
        self.insert(*QUICK)
        for first, status in (("0CB081000D9701008E08000000000000000000", "69, SW2=0x88"), ("20B0810000", "69, SW2=0x87")):
            done = self.tool("opensc-tool", "-s", "00B0810001", "-s", first, "-s", "00B0810001", "-s", "00B0810001", IDL_INPUT=self.mrz)
            self.assertEqual(re.findall(r"SW1=0x(\w+, SW2=0x\w+)", done.text), ["90, SW2=0x00", status, "69, SW2=0x88", "90, SW2=0x00"])


if __name__ == "__main__":
    main()
