"""How idl-tool reads opensc.conf and the issuer profiles, and what it says of a mistake in them."""

from harness import QUICK, Case, main

AID = 'aid = "A0 00 00 00 01";'
LONG = "x" * 300


def with_field(settings, tag="80"):
    return f"profile p {{ {AID} field {tag} {{ {settings} }} }}"


class Profiles(Case):
    def setUp(self):
        super().setUp()
        self.configure(f'profile_folder = "{self.folder}/profiles";')

    def refusal(self):
        return self.tool("idl-tool", "read", status=2).text

    def test_each_mistake_is_named(self):
        for text, cause in (
                (f"profile {LONG} {{ {AID} }}", "name is missing or too long"), (f"profile {{ {AID} }}", "name is missing or too long"),
                (f"profile p {{ {AID} country = UTOPIA; }}", "country must"), ("profile p { }", "aid must be"),
                (f"profile p {{ {AID} max_read = 15; }}", "max_read must be"), (f"profile p {{ {AID} max_read = 65537; }}", "max_read must be"),
                (with_field("label = a;", tag="5F818101"), "tag in hex"), (with_field(""), "label is missing"),
                (with_field(f"label = {LONG};"), "label is missing or too long"), (with_field(f"label = a; charset = {LONG};"), "charset is too long"),
                (with_field("label = a; group = 4;"), "group must be"), (with_field("label = a; sensitive = maybe;"), "sensitive must be"),
                (f"profile p {{ {AID} {'field 80 { label = a; } ' * 100} }}", "too many fields"), (f"profile p {{ {AID} code 01 {{ }} }}", "no meaning"),
                (f"profile p {{ {AID} }} }}", "Line 1"), ("other p { }", "no block")):
            with self.subTest(text[:80]):
                self.write("profiles/p.conf", text)
                self.assertRegex(self.refusal(), f"p.conf: .*{cause}")

    def test_a_folder_that_is_not_there(self):
        self.assertIn("profile_folder: ", self.refusal())

    def test_a_file_without_a_suffix_is_passed_over(self):
        self.write("profiles/README", "{")
        self.configure('profile_folder = "profiles";')
        self.assertIn("passed over profiles/README", self.tool("idl-tool", "read", status=4).text)


class OpenscConf(Case):
    def setUp(self):
        """These files name no embedded reader, so the doctor has to be kept away from the machine's pcscd."""
        super().setUp()
        self.env["PCSCLITE_CSOCK_NAME"] = str(self.folder / "no-pcscd")

    def doctor(self, text):
        self.conf.write_bytes(text if isinstance(text, bytes) else text.encode())
        return self.tool("idl-tool", "doctor", status="any").text

    def test_a_comment_that_would_crash_opensc_is_named(self):
        for text in ("app # mine\n default { }", "app default { framework pkcs15 { debug # mine\n = 3; } }"):
            self.assertRegex(self.doctor(text), "FAULT +Configuration .*a comment or an empty line")

    def test_a_file_that_opensc_would_misread_is_named(self):
        for encoding, cause in (("utf-16", "cannot read UTF-16"), ("utf-8-sig", "misreads a byte-order mark")):
            self.assertRegex(self.doctor("app default { }".encode(encoding)), f"FAULT +Configuration .*{cause}")

    def test_dev_null_is_an_empty_configuration_and_a_folder_is_an_error(self):
        self.assertRegex(self.tool("idl-tool", "doctor", OPENSC_CONF="/dev/null", status=1).text, "ok +Configuration +/dev/null")
        self.assertIn("not a regular file", self.tool("idl-tool", "read", OPENSC_CONF=self.folder, status=2).text)

    def test_only_our_own_blocks_are_read_for_settings(self):
        self.insert(*QUICK)
        others = "card_driver = idl; card_driver other { colour = blue; } framework idl { colour = blue; } card_drivers"
        text = self.conf.read_text().replace("card_drivers", others).replace(self.trust, self.trust + "inner { colour = blue; }")
        self.assertNotIn("FAULT", self.doctor(text + "other default { card_driver other { } }"))

    def test_an_empty_idl_input_is_no_input(self):
        self.assertNotRegex(self.tool("idl-tool", "doctor", IDL_INPUT="", status="any").text, r"(?m)^\w+ +Input")

    def test_blocks_for_other_atrs_do_not_count(self):
        self.insert(*QUICK)
        atr, plain = self.tool("opensc-tool", "--atr").stdout.decode().strip(), self.conf.read_text()
        mask = "ff" + ":ff" * atr.count(":")
        blocks = (f'card_atr 00{atr[2:]} {{ atrmask = "{mask}"; driver = PIV-II; }}', f'card_atr {atr}:00 {{ atrmask = "{mask}"; driver = PIV-II; }}',
                  f'card_atr {atr[:-3]} {{ atrmask = "{mask[:-3]}"; driver = PIV-II; }}', f"card_driver {atr} {{ driver = PIV-II; }}")
        self.conf.write_text(plain.replace("card_drivers", " ".join(blocks) + " card_drivers"))
        self.assertEqual(self.read()["verdict"], "authentic")

    def test_the_doctor_passes_over_a_damaged_cv_certificate(self):
        self.insert(*QUICK, "terminal=ecdsa-sha256:12")
        (self.card / "terminal/0.cvcert").write_bytes(bytes.fromhex("7f2100"))
        self.configure(self.credentials)
        self.assertRegex(self.tool("idl-tool", "doctor").text, "ok +Terminal +UTTERMINAL")


if __name__ == "__main__":
    main()
