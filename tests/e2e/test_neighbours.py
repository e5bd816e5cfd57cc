"""Other cards and other programs must not notice the driver; odd hosts and readers must not stop it."""

import http.server
import json
import os
import re
import shutil
import ssl
import sys
import threading

from harness import MODULES, OPENSC, PKCS11, PRELOAD, QUICK, SOURCE, Case, find_library, lacking, locate, main, need

PASSPORT = "aid=A0000002471001"
EU_AID = "A00000045645444C2D3031"
PROGRAMS = ("opensc-tool", "pkcs15-tool", "opensc-pkcs11", "other")
# Prints the drivers that OpenSC gives the application of this name, from the member card_drivers.
DRIVERS = """
import ctypes, sys
library, context = ctypes.CDLL(sys.argv[1]), ctypes.c_void_p()
library.sc_get_version.restype = ctypes.c_char_p
start = 216 if library.sc_get_version().startswith(b"0.23") else 232
for name in sys.argv[2:]:
    assert library.sc_establish_context(ctypes.byref(context), name.encode()) == 0
    drivers = ctypes.cast(context.value + start, ctypes.POINTER(ctypes.POINTER(ctypes.c_char_p)))
    print(*(drivers[i][1].decode() for i in range(48) if drivers[i]))
"""
# Asks for the PIN's state as OpenSC's master does, with rubbish where the third argument was.
PIN_STATE = """
import ctypes, sys
library, context, card, pointer = ctypes.CDLL(sys.argv[1]), ctypes.c_void_p(), ctypes.c_void_p(), ctypes.c_void_p
library.sc_ctx_get_reader.restype = pointer
library.sc_establish_context(ctypes.byref(context), b"test")
assert library.sc_connect_card(pointer(library.sc_ctx_get_reader(context, 0)), ctypes.byref(card)) == 0
function = card.value
for offset in (240, 232):  # ops, pin_cmd
    function = pointer.from_address(function + offset).value
print(ctypes.CFUNCTYPE(ctypes.c_int, pointer, pointer, pointer)(function)(card, ctypes.create_string_buffer(b"\\3", 512), 1))
"""
RELEASED = """app opensc-pkcs11 {
\tcard_drivers = idl, openpgp, internal;
\t# 'idl' was put first in card_drivers # idl-tool setup
}
app default { # idl-tool setup
\tcard_drivers = idl, internal; # idl-tool setup
} # idl-tool setup
"""


def libopensc():
    return find_library(OPENSC, "libopensc.so.*")


class OtherCards(Case):
    def test_one_that_takes_any_select_is_no_licence(self):
        self.insert(*QUICK, "any-aid=muscle")
        self.assertIn("MuscleApplet", self.tool("opensc-tool", "-n", OPENSC_DRIVER="muscle").text)
        self.assertNotIn("licence\n", self.tool("opensc-tool", "-n", status="any").text)
        self.assertIn("not a driving licence", self.tool("idl-tool", "read", status=4).text)
        for switches in (("access=bap",), ("access=none", "forge=passport")):
            self.insert(*QUICK, "any-aid=yes", *switches)
            self.assertIn("not a driving licence", self.tool("idl-tool", "read", "--profile", "generic-eu", status=4).text)

    def test_a_forced_profile_claims_no_card_without_pace(self):
        self.insert(*QUICK, "access=bap", "hidden=no-dir")
        self.assertIn("not a driving licence", self.tool("idl-tool", "read", "--profile", "generic-eu", status=4).text)

    def drivers(self):
        trial = self.write("trial.conf", re.sub(r'"[^"]*/card-idl.so"', f'"{MODULES}/card-idl.so"', self.conf.read_text()))
        lines = self.tool(sys.executable, "-c", DRIVERS, libopensc(), *PROGRAMS, OPENSC_CONF=trial).stdout.decode().splitlines()
        return dict(zip(PROGRAMS, map(str.split, lines)))

    def test_keep_their_drivers_whatever_the_configuration(self):
        own, other = "card_drivers = openpgp, internal;", "card_drivers = PIV-II;"
        for original, with_ours in ((f"app opensc-pkcs11 {{ {own} }}\napp default {{ }}\n", PROGRAMS[:3]),
                                    (f"app other {{ {own} }}\napp pkcs15-tool {{ {other} }}", PROGRAMS),
                                    (f"app default {{ {other} }} app opensc-tool {{ {own} }}", PROGRAMS),
                                    (f"app default {{ }} app default {{ {own} }}", PROGRAMS),
                                    (f'app "{sys.executable}" {{ {own} }}', PROGRAMS[:2])):
            with self.subTest(original):
                self.conf.write_text(original)
                before = self.drivers()
                self.assertIn("card_atr", self.tool("idl-tool", "setup").text)
                for name, drivers in self.drivers().items():
                    self.assertEqual([driver for driver in drivers if driver != "idl"], before[name])
                    self.assertTrue(drivers[0] == "idl" or name not in with_ours, name)
                self.assertNotRegex(self.tool("idl-tool", "doctor", status="any").text, "FAULT +Driver list")
                self.assertIn("nothing changed", self.tool("idl-tool", "setup").text)
                self.tool("idl-tool", "setup", "--remove")
                self.assertEqual(self.conf.read_text(), original)

    def test_what_release_0_1_wrote_is_corrected(self):
        self.conf.write_text(RELEASED)
        self.assertRegex(self.tool("idl-tool", "doctor", status=1).text, "FAULT +Driver list .* cancel")
        self.tool("idl-tool", "setup")
        drivers = self.drivers()
        self.assertEqual((drivers["opensc-pkcs11"][:2], drivers["opensc-tool"][0]), (["idl", "openpgp"], "idl"))
        self.tool("idl-tool", "setup", "--remove")
        self.assertEqual(self.conf.read_text(), "app opensc-pkcs11 {\n\tcard_drivers = openpgp, internal;\n}\n")

    def test_a_block_for_its_atr_keeps_idl_tool_away(self):
        self.insert(*QUICK)
        atr, plain = self.tool("opensc-tool", "--atr").stdout.decode().strip(), self.conf.read_text()
        masked = f'00{atr[2:]} {{ atrmask = "00{":ff" * atr.count(":")}";'
        for app, block, status in (("default", f'{atr} {{ driver = "PIV-II"; }}', 4), ("opensc-pkcs11", f"{masked} driver = PIV-II; }}", 4),
                                   ("default", f"00{atr[2:]} {{ driver = PIV-II; }}", 0), ("default", f"{atr} {{ driver = idl; }}", 0)):
            self.conf.write_text(plain + f"app {app} {{ card_atr {block} }}")
            self.commands()
            done = self.tool("idl-tool", "read", "--input", self.mrz, status=status)
            self.assertEqual(("card_atr" in done.text, self.commands() == []), (status == 4,) * 2)

    def test_any_of_two_blocks_for_its_atr_keeps_idl_tool_away(self):
        self.insert(*QUICK)
        atr, plain = self.tool("opensc-tool", "--atr").stdout.decode().strip(), self.conf.read_text()
        for settings in (("driver = default;", "driver = PIV-II;"), ("driver = idl;", "driver = PIV-II;"), ("driver = PIV-II;", "driver = idl;"),
                         ("force_protocol = t1;", "driver = PIV-II;")):
            with self.subTest(settings):
                blocks = "".join(f"card_atr {atr} {{ {setting} }} " for setting in settings)
                self.conf.write_text(plain.replace("card_drivers", blocks + "card_drivers"))
                self.commands()
                self.assertIn("to the driver PIV-II", self.tool("idl-tool", "read", "--input", self.mrz, status=4).text)
                self.assertEqual(self.commands(), [])


class Page(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()
        self.wfile.write(b"<p>served</p>")

    def log_message(self, *arguments):
        pass


class OtherPrograms(Case):
    def nss(self):
        need("modutil", "certutil")
        (self.folder / ".pki/nssdb").mkdir(parents=True)
        database = f"sql:{self.folder}/.pki/nssdb"
        self.helper("certutil", "-N", "--empty-password", "-d", database)
        self.tool("modutil", "-force", "-dbdir", database, "-add", "OpenSC", "-libfile", PKCS11)
        return database

    def test_chromium_at_a_site_that_asks_for_a_certificate(self):
        need("chromium")
        if PRELOAD:  # it cannot load a sanitized module, and so only shows that the site works
            self.env["OPENSC_CONF"] = "/dev/null"
        self.insert(*QUICK)
        self.nss()
        self.helper("openssl", "req", "-x509", "-newkey", "rsa:2048", "-nodes", "-subj", "/CN=localhost", "-keyout", "key", "-out", "certificate")
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(self.folder / "certificate", self.folder / "key")
        context.load_verify_locations(self.folder / "certificate")
        context.verify_mode = ssl.CERT_OPTIONAL
        with http.server.ThreadingHTTPServer(("127.0.0.1", 0), Page) as server:
            server.socket = context.wrap_socket(server.socket, server_side=True)
            threading.Thread(target=server.serve_forever, daemon=True).start()
            self.addCleanup(server.shutdown)
            self.commands()
            page = self.chromium("--ignore-certificate-errors", "--dump-dom", f"https://127.0.0.1:{server.server_port}/")
        self.assertIn(b"<p>served</p>", page)
        commands = self.commands()
        self.assertTrue(commands or PRELOAD, "Chromium did not load OpenSC")
        self.assertFalse([command for command in commands if EU_AID in command])

    def test_browsers_and_mail_programs_see_no_token(self):
        self.insert(*QUICK)
        for name, settings, seen in (("firefox-esr", "", False), ("thunderbird", "", False), ("pkcs11-tool-2", "", True),
                                     ("firefox", 'disable_in = "";', True), ("kiosk", "bap_cmac = x; disable_in = a, kio*;", False),
                                     ("kiosk", 'disable_in = "kiosk -L";', False), ("kiosk", 'disable_in = "kiosk -O";', True)):
            self.configure(settings)
            program = shutil.copy(locate("pkcs11-tool"), self.folder / name)
            self.commands()
            text = self.tool(program, "--module", PKCS11, "-L").text
            self.assertEqual(("Driving licence" in text, any(EU_AID in command for command in self.commands())), (seen, seen), name)

    def sees(self, name, *arguments):
        """Whether pkcs11-tool sees the licence when its executable has this name."""
        program = shutil.copy(locate("pkcs11-tool"), self.folder / name)
        seen = "Driving licence" in self.tool(program, "--module", PKCS11, "-L", *arguments).text
        os.unlink(program)
        return seen

    def test_built_in_names_cover_the_real_executables_and_no_others(self):
        self.insert(*QUICK)
        hidden = """ssh ssh-keygen ssh-pkcs11-helper pdfsig okular soffice.bin gsd-smartcard firefox firefox-bin firefox.real firefox-esr-115.2
            firefox-developer-edition thunderbird-bin librewolf waterfox-g4 icecat seamonkey-bin betterbird-bin floorp zen-bin mullvadbrowser.real
            chrome chrome-headless-shell chromium-browser google-chrome-stable brave-browser-nightly msedge vivaldi-bin electron electron25
            epiphany-browser epiphany-search-provider evolution evolution-source-registry evolution-calendar-factory-subprocess""".split()
        others = """electronic-licence-desk chromeleon evolutionary electron-desk chrome-kiosk evolution-desk firefoxy bravery vivaldi-binder
            epiphany- sshd ssh2 ssh-desk okularis zen-dev""".split()
        self.assertEqual([name for name in hidden + others if self.sees(name)], others)

    def test_a_program_whose_file_an_upgrade_has_replaced(self):
        self.insert(*QUICK)
        script = "import os, sys; fd = os.open(sys.argv[1], os.O_RDONLY); os.unlink(sys.argv[1]); os.execve(fd, ['exe', *sys.argv[2:]], os.environ)"
        for name, settings, seen in (("chromium", "", False), ("desk", "enable_in = desk;", True)):
            self.configure(settings)
            program = shutil.copy(locate("pkcs11-tool"), self.folder / name)
            self.assertEqual("Driving licence" in self.tool(sys.executable, "-c", script, program, "--module", PKCS11, "-L").text, seen, name)

    def test_the_name_that_a_program_was_started_under_counts_too(self):
        self.insert(*QUICK)
        for name, settings, seen in (("firefox-esr", "", False), ("ssh", "", False), ("", 'disable_in = "";', True)):
            self.configure(settings)
            done = self.tool("bash", "-c", 'exec -a "$0" "$@"', name, shutil.which(locate("pkcs11-tool")), "--module", PKCS11, "-L")
            self.assertEqual("Driving licence" in done.text, seen, name)

    def test_a_users_patterns_are_plain_wildcards(self):
        self.insert(*QUICK)
        self.configure('disable_in = "electron*", firefox;')
        self.assertEqual([self.sees(name) for name in ("electronic-licence-desk", "firefox", "firefox-esr", "ssh")], [False, False, True, True])

    def test_enable_in_lists_all_that_see_licences(self):
        self.insert(*QUICK)
        for settings, seen in (("enable_in = desk*, firefox;", ["desk", "desk-2", "firefox"]), ("enable_in = desk; enable_in = other;", ["desk", "other"]),
                               ("enable_in = desk*; disable_in = desk-2;", ["desk"]), ('enable_in = "desk -L", "other -O";', ["desk"]),
                               ('enable_in = desk; disable_in = "";', ["desk"]), ('enable_in = "";', [])):
            self.configure(self.trust + settings)
            self.assertEqual([name for name in ("desk", "desk-2", "firefox", "other") if self.sees(name)], seen, settings)
        self.assertEqual(self.read()["verdict"], "authentic")
        self.configure("enable_in = desk;")
        self.conf.write_text(self.conf.read_text() + f'app opensc-pkcs11 {{ card_driver idl {{ module = "{MODULES}/card-idl.so"; enable_in = other; }} }}')
        self.assertEqual((self.sees("desk"), self.sees("other")), (False, True))

    def test_ssh_keygen_asks_for_no_pin(self):
        need("ssh-keygen")
        self.insert(*QUICK)
        for settings, asks in (('disable_in = "";', True), ("", False)):
            self.configure(settings)
            _, shown = self.on_terminal("ssh-keygen", "-D", PKCS11, dialogue=[("PIN", self.mrz + "\n")] if asks else [], SSH_ASKPASS_REQUIRE="never")
            self.assertEqual("Enter PIN" in shown, asks, shown)

    def test_pdfsig_lists_its_keys(self):
        need("pdfsig")
        self.insert(*QUICK)
        database = self.nss()
        for settings, works in (('disable_in = "";', False), ("", True)):
            self.configure(settings)
            done = self.tool("pdfsig", "-nssdir", database, "-list-nicks", status="any")
            self.assertEqual((done.returncode == 0, "assword" not in done.text), (works, works), done.text)

    def test_certutil_lists_without_a_prompt(self):
        self.insert(*QUICK)
        database = self.nss()
        for arguments in ((), ("-h", "all")):
            status, shown = self.on_terminal("certutil", "-L", "-d", database, *arguments)
            self.assertEqual((status, "Pin" in shown), (0, False))

    def test_a_default_engine(self):
        engine = next(iter(find_library("/usr", "engines-3").glob("pkcs11.so")), None) or lacking("libp11's engine")
        conf = self.write("openssl.cnf", f"openssl_conf = i\n[i]\nengines = e\n[e]\npkcs11 = p\n[p]\ndynamic_path = {engine}\ndefault_algorithms = ALL\ninit = 0\n")
        variables = {"OPENSSL_CONF": conf, "ASAN_OPTIONS": "detect_leaks=0"}  # the engine leaks by itself
        for switches in (QUICK, ("active=rsa-sha1:1024", "pki=pss-sha256:1024", "pace=dh-gm-3des:0", "chip=dh-aes128:0", "terminal=rsa-sha256:1024"),
                         ("pki-curve=explicit", "terminal=ecdsa-sha256:13"), (*QUICK, "pki=rsa-sha256:1024")):
            self.insert(*switches)
            self.configure(self.trust + (self.credentials if "terminal" in switches[-1] else ""))
            report = self.read()
            self.assertEqual(self.read(**variables), report)
            self.assertEqual(json.loads(self.object("Verification", **variables))["checks"], report["checks"])

    def test_pin_cmd_without_its_third_argument(self):
        self.insert(*QUICK)
        self.assertEqual(self.tool(sys.executable, "-c", PIN_STATE, libopensc()).stdout, b"0\n")

    def test_a_pin_pad_is_not_offered(self):
        self.insert(*QUICK, "reader=pin-pad")
        self.assertIn("PIN pad", self.tool("opensc-tool", "--list-readers").text)
        status, _ = self.on_terminal("pkcs11-tool", "--module", PKCS11, "-l", "-r", "-y", "data", "-a", "DG1", "-o", "out", dialogue=[("User PIN", self.mrz + "\n")])
        self.assertEqual((status, (self.folder / "out").read_bytes()), (0, self.file("DG1")))

    def test_atomic_has_a_way_round(self):
        self.insert(*QUICK)
        self.conf.write_text(self.conf.read_text().replace("card_drivers", "pkcs11 { atomic = true; } card_drivers"))
        self.assertRegex(self.tool("idl-tool", "doctor", status=1).text, "FAULT .*atomic.*\n.*IDL_INPUT")
        self.assertEqual(self.object("DG6", IDL_INPUT=self.mrz), self.file("DG6"))

    def test_the_variable_avoids_every_prompt(self):
        self.insert(*QUICK)
        self.write("challenge", b"12345678")
        for command in (("pkcs15-tool", "-R", "DG6", "-o", "out"), ("pkcs15-tool", "--read-data-object", "Licence"), ("pkcs15-tool", "--read-public-key", "0d"),
                        ("pkcs15-crypt", "--sign", "--sha-256", "-i", "challenge", "-o", "answer"), ("pkcs15-tool", "--dump")):
            status, shown = self.on_terminal(*command, IDL_INPUT=self.mrz)
            self.assertEqual((status, "nter PIN" in shown), (0, False))
        self.assertNotIn("Data Object (", shown.split("'EF.COM'")[1])
        self.assertNotIn("Auth ID", re.search(r"(?s)Private EC Key.*?\n\r?\n", shown)[0])
        self.assertEqual((self.folder / "answer").stat().st_size, 64)

    def test_a_wrong_variable_is_named(self):
        self.insert(*QUICK)
        for label in ("DG1", "DG6", "Portrait"):
            self.assertIn("CKR_PIN_INCORRECT", self.pkcs11("-r", "-y", "data", "-a", label, pin=None, IDL_INPUT="1WRONG", status=None).text)
            self.assertIn("PIN code or key incorrect", self.tool("pkcs15-tool", "-R", label, IDL_INPUT="1WRONG", status=None).text)
        self.assertEqual(self.object("DG6", IDL_INPUT="1WRONG"), self.file("DG6"))
        self.assertRegex(self.tool("idl-tool", "doctor", IDL_INPUT="can:x", status=1).text, "FAULT +Input")

    def test_the_explorer_saves_no_locked_file(self):
        self.insert(*QUICK)
        text = self.tool("opensc-explorer", stdin=b"cd DF01\nget 0001 out\n", status="any").text
        self.assertEqual(("Security status not satisfied" in text, "saved to" in text), (True, False))


class Settings(Case):
    def test_blocks_are_merged(self):
        self.insert(*QUICK)
        self.configure()
        plain, other = self.conf.read_text(), self.issue(*QUICK)
        block = lambda app, settings: f"app {app} {{ card_driver idl {{ {settings} }} }}\n"
        other_trust = f'trust = "{other}/trust";'
        for more, trusted in ((block("default", self.trust) + block("default", other_trust), True),
                              (block("default", self.trust) + block("opensc-pkcs11", f'module = "{MODULES}/card-idl.so";'), True),
                              (block("default", self.trust) + block("opensc-pkcs11", other_trust) + block("idl-tool", other_trust), False),
                              (block("other", self.trust), False)):
            self.conf.write_text(plain + block("default", "require_authentic = true;") + more)
            self.assertEqual(self.pkcs11("-r", "-y", "data", "-a", "DG1", status="any").stdout == self.file("DG1"), trusted, more)
            self.assertEqual("family_name" in self.read(status="any")["licence"], trusted)

    def test_a_profiles_suffix_may_be_in_any_case(self):
        self.insert(*QUICK)
        self.write("profiles/UTOPIA.CONF", 'profile utopia { aid = "A0 00 00 04 56 45 44 4C 2D 30 31"; }')
        self.write("profiles/Local.Codes", "S01\ta meaning of our own\n")
        self.configure(f'{self.trust} profile_folder = "{self.folder}/profiles"; profile = utopia;')
        self.assertIn("a meaning of our own", json.dumps(self.read()))
        self.assertEqual(self.object("DG1"), self.file("DG1"))

    def test_a_profile_with_another_suffix_is_named(self):
        self.insert(*QUICK)
        self.write("profiles/utopia.conf.txt", "profile utopia { }")
        self.write("profiles/generic.conf", (SOURCE / "profiles/generic-eu.conf").read_text())
        self.configure(f'{self.trust} profile_folder = "{self.folder}/profiles";')
        for command in (("read", "--input", self.mrz), ("doctor",)):
            self.assertRegex(self.tool("idl-tool", *command).text, "utopia.conf.txt.* neither .conf nor .codes")

    def test_a_file_with_two_profiles_is_named_and_only_the_first_is_read(self):
        self.insert(*QUICK)
        self.write("profiles/one.conf", (SOURCE / "profiles/generic-eu.conf").read_text())
        self.write("profiles/two.conf", 'profile first { aid = "A0 00 00 00 01"; } profile second { aid = "wrong"; }')
        self.configure(f'{self.trust} profile_folder = "{self.folder}/profiles";')
        for command in (("read", "--input", self.mrz), ("doctor",)):
            self.assertEqual(re.findall(r"(\w+)\.conf: only its first block", self.tool("idl-tool", *command).text), ["two"])

    def test_what_cannot_count_is_a_fault(self):
        self.insert(*QUICK)
        plain = self.conf.read_text()
        for text, fault in ((plain + "card_driver idl { }", "Settings .*directly"), (plain.replace("emulate", "card_driver idl { } emulate"), "Settings"),
                            (plain + "app default { reader_driver pcsc { } }", "Configuration .*reader_driver")):
            self.conf.write_text(text)
            self.assertRegex(self.tool("idl-tool", "doctor", status=1).text, f"FAULT +{fault}")
        self.conf.write_text(plain + "card_driver idl { }")
        self.assertIn("is ignored", self.tool("idl-tool", "read", "--input", self.mrz).text)

    def test_the_manuals_samples_work_when_pasted(self):
        self.insert(*QUICK, "terminal=ecdsa-sha256:12")
        self.configure()
        samples = [sample for page in ("settings", "terminal-authentication")
                   for sample in re.findall(r"(?s)```\n([^`]*card_driver idl.*?)```", (SOURCE / f"docs/{page}.md").read_text())]
        self.conf.write_text(self.conf.read_text() + re.sub(r"/etc/[\w-]+", str(self.card), "".join(samples)))
        self.assertNotIn("FAULT", self.tool("idl-tool", "doctor").text)
        self.assertEqual(self.object("DG7"), self.file("DG7"))
        (self.card / "trust/csca.pem").unlink()
        self.pkcs11("-r", "-y", "data", "-a", "DG1", status=None)

    def test_the_manuals_sample_for_extended_length(self):
        self.insert(*QUICK, "extended=declared")
        sample = re.search(r"(?s)```\nreader_driver pcsc \{(.*?)\}", (SOURCE / "docs/troubleshooting.md").read_text())[1]
        self.conf.write_text(self.conf.read_text().replace("provider_library", sample + "provider_library"))
        self.read()
        self.assertLess(len(self.commands()), 30)


class Readers(Case):
    def test_a_stated_size_is_kept(self):
        self.insert("groups=1,5", "reader-limit=128")
        self.conf.write_text(self.conf.read_text().replace("provider_library", "max_recv_size = 128; max_send_size = 128; provider_library"))
        self.assertEqual((self.read()["chip"], self.object("DG5")), ("genuine", self.file("DG5")))
        self.assertNotIn(" \n", self.trace.read_text(), "a command got no answer, since the reader could not carry it")

    def test_a_refusal_by_polkit_is_named(self):
        for kind in ("no-access", "no-card-access"):
            self.insert(*QUICK, f"reader={kind}")
            text = self.tool("idl-tool", "doctor", status=1).text
            self.assertRegex(text, "FAULT +pcscd .*polkit.*\n.*access_pcsc")
            self.assertNotIn("plug in", text)
            self.assertIn("polkit", self.tool("idl-tool", "read", "--wait", status=4).text)


if __name__ == "__main__":
    main()
