"""The code blocks of the README, the manual and the man pages, run as they are printed on a virtual licence.

Each block is taken by a test here, or is listed in RUN_ELSEWHERE or NOT_RUN. A block is named by its page and by words
that only it has there. The scratch folder takes the place of the system's folders, and STAND_INS that of the programs
which need root, a device or another machine.
"""

import datetime
import functools
import json
import os
import re
import signal
import textwrap

from harness import BIN, BUILD, MODULES, OPENSC, PKCS11, QUICK, SOURCE, Case, find_library, main, need

RUN_ELSEWHERE = {
    ("applications.md", "--dump"): "e2e/test_applications.py",
    ("applications.md", "--read-public-key"): "e2e/test_applications.py",
    ("applications.md", "ECDSA-SHA256 "): "e2e/test_applications.py",
    ("applications.md", "RSA-X-509"): "e2e/test_applications.py",
    ("applications.md", "modutil"): "e2e/test_applications.py",
    ("applications.md", "import PyKCS11"): "e2e/test_applications.py",
    ("desk.md", "--portrait"): "e2e/test_applications.py",
    ("desk.md", "CHALLENGE="): "e2e/test_applications.py",
    ("settings.md", "require_authentic"): "e2e/test_neighbours.py",
    ("terminal-authentication.md", "terminal_certificates"): "e2e/test_neighbours.py",
    ("troubleshooting.md", "max_send_size"): "e2e/test_neighbours.py",
}

NOT_RUN = {
    ("README.md", "scripts/demo"): "tests/release runs the demo, and scripts/test runs this test",
    ("architecture.md", "struct idl_transport"): "a diagram",
    ("contributing.md", "measure.py"): "needs OpenSC's source tree",
    ("guards.md", "remove.py"): "makes a build of its own, which takes minutes",
    ("installing.md", "scripts/deb"): "needs root; tests/release builds and installs the package",
    ("installing.md", "rpmbuild"): "tests/release makes the tarball and builds the package",
    ("installing.md", "make install"): "needs root; tests/release builds and installs into a folder",
    ("phone.md", "vsmartcard-vpcd"): "needs root and the network",
    ("troubleshooting.md", "polkit.addRule"): "needs root and polkit",
    ("trust.md", "systemctl"): "needs root and systemd",
    ("virtual-licence.md", "IDL_DRAWN_COUNT"): "takes minutes; make check runs the same programs on a smaller sample",
    ("virtual-licence.md", "idl-sim serve"): "needs the system's pcscd; test_pcscd.py serves licences to one of its own",
}

STAND_INS = r"""
sudo() { "$@"; }
zbarcam() { echo "$MRZ"; }
# "ssh -R THERE:HERE HOST" makes the socket HERE appear at THERE.
ssh() { ln -s "${2#*:}" "${2%:*}"; }
# "idl-sim config" names the installed modules, and this build need not be installed.
idl-sim() { command idl-sim "$@" | sed -E "s|\".*/([^/]*\.so)\"|\"$MODULES/\1\"|"; }
"""

# What idl-tool and p11tool show when they ask for the input, and what idl-tool shows when it asks about a root.
ASKS_MRZ, ASKS_PIN, ASKS_TRUST = "MRZ: ", "Enter PIN", "[y/N]"
END_OF_INPUT = "\x04"
# The category C1 of the virtual licence ends on this day, and the summary then reads differently.
LAST_DAY_OF_THE_SUMMARY = datetime.date(2029, 3, 14)


def all_blocks():
    """The page and the text of each block."""
    for path in (SOURCE / "README.md", *sorted(SOURCE.glob("docs/*.md"))):
        for _, text in re.findall(r"(?ms)^( *)```\w*\n(.*?)^\1```", path.read_text()):
            yield path.name, textwrap.dedent(text)
    for path in sorted(SOURCE.glob("docs/man/*.1")):
        for text in re.findall(r"(?ms)^\.nf\n(.*?)^\.fi", path.read_text()):
            yield path.name, text.replace("\\-", "-")


BLOCKS = list(all_blocks())
run_here = set()


def block(page, words):
    found = [text for name, text in BLOCKS if name == page and words in text]
    assert len(found) == 1, f"{len(found)} blocks of {page} have {words!r}"
    return found[0]


def takes(page, *words):
    """Passes a test one block of the page for each of the words."""
    run_here.update((page, word) for word in words)

    def decorate(test):
        @functools.wraps(test)
        def with_blocks(self):
            test(self, *(block(page, word) for word in words))
        return with_blocks
    return decorate


class Coverage(Case):
    def test_every_block_is_run_or_has_a_reason(self):
        known = {(page, block(page, words)) for page, words in (*run_here, *RUN_ELSEWHERE, *NOT_RUN)}
        self.assertEqual([found for found in BLOCKS if found not in known], [])

    def test_the_other_tests_read_those_pages(self):
        for (page, _), test in RUN_ELSEWHERE.items():
            self.assertRegex((SOURCE / "tests" / test).read_text(), rf'["/]{page.removesuffix(".md")}[".]', test)


class Recipes(Case):
    def setUp(self):
        super().setUp()
        self.mrz = ""
        self.env.update(PATH=f"{BIN}:{OPENSC}/bin:{self.env['PATH']}", MODULES=str(MODULES), XDG_RUNTIME_DIR=str(self.folder),
                        NO_COLOR="1", COLUMNS="80")

    def localize(self, text):
        """Puts the files of this test in the place of the system's."""
        text = text.replace("/tmp/licence", f"{self.folder}/forwarded").replace("/etc/opensc-idl", str(self.card))
        text = re.sub(r"/usr/\S*/opensc-pkcs11\.so", str(PKCS11), text)
        return re.sub(r"/usr/\S*/(pkcs11/\S*\.so)", lambda match: str(find_library("/usr", match[1])), text)

    def shell(self, script, *prompts, status=0, last=None):
        """Runs a script on a terminal, up to its first failure. Each prompt is answered, and the last with `last` if that is given."""
        dialogue = [(prompt, "y\n" if prompt == ASKS_TRUST else self.mrz + "\n") for prompt in prompts]
        if last is not None:
            dialogue[-1] = (prompts[-1], last)
        ended, shown = self.on_terminal("bash", "-e", "-o", "pipefail", "-c", STAND_INS + self.localize(script), dialogue=dialogue, MRZ=self.mrz)
        self.assertEqual(ended, status, shown)
        return shown.replace("\r\n", "\n")

    def insert_untrusted(self):
        """The trust store is empty, and the licence's root is in the file csca.cer."""
        self.insert(*QUICK)
        (self.folder / "store").mkdir()
        self.configure(f'trust = "{self.folder}/store";')
        self.write("csca.cer", (self.card / "trust/csca.pem").read_bytes())

    def assert_shows(self, shown, printed):
        """A line of three dots stands for any lines, and the holder grows older."""
        if datetime.date.today() >= LAST_DAY_OF_THE_SUMMARY:
            self.skipTest("the printed summary is that of an earlier day")
        pattern = re.escape(printed).replace(re.escape("...\n"), "(?s:.*)")
        self.assertRegex(shown, re.sub(r"age\\ \d+", r"age \\d+", pattern))

    def paste(self, text):
        """Adds settings at the end of opensc.conf, where the doctor must find nothing wrong with them."""
        self.conf.write_text(self.conf.read_text() + self.localize(text))
        self.assertNotRegex(self.tool("idl-tool", "doctor").text, "FAULT|unknown")

    @takes("README.md", "$ opensc-tool")
    def test_the_output_of_the_demo(self, transcript):
        self.insert()
        exchanges = re.findall(r"(?m)^\$ (.*)\n((?:.+\n)*)", transcript)
        self.assertEqual(len(exchanges), transcript.count("$ "))
        for command, printed in exchanges:
            self.assertIn(f"show '{command}", (SOURCE / "scripts/demo").read_text())
            self.assert_shows(self.shell(command), printed)

    def test_the_steps_for_a_real_card(self):
        """The README has these commands in its text. The first step installs the package, and is left out."""
        section = (SOURCE / "README.md").read_text().split("## Read a real card")[1].split("\n## ")[0]
        enable, first, trust, second, trace = re.findall(r"`((?:sudo )?idl-tool [^`]*)`", section)
        self.insert_untrusted()
        self.conf.write_text(self.conf.read_text().replace("card_drivers = idl, internal;", ""))
        self.assertIn("the driver is enabled", self.shell(enable))
        self.assertRegex(self.shell(first, ASKS_MRZ, status=5), r"(?s)Verdict +unverified.*Test\s+CSCA")
        self.shell(trust, ASKS_TRUST)
        self.assertRegex(self.shell(second, ASKS_MRZ), "Verdict +authentic")
        self.shell(trace, ASKS_MRZ)
        self.assertIn("PACE", (self.folder / "trace.txt").read_text())

    @takes("applications.md", "MODULE=", "p11tool --list-tokens")
    def test_gnutls(self, variables, recipe):
        need("p11tool")
        if str(OPENSC) != "/usr":
            self.skipTest("only the system's OpenSC is registered with p11-kit")
        self.insert(*QUICK)
        self.assertRegex(self.shell(variables + recipe, ASKS_PIN, ASKS_PIN), "(?s)Driving licence.*Label: DG6.*BEGIN CERTIFICATE")

    @takes("applications.md", "MODULE=", "p11-kit server", "P11_KIT_SERVER_ADDRESS")
    def test_a_reader_on_another_machine(self, variables, server, client):
        need("p11-kit", "p11tool")
        self.insert(*QUICK)
        # The server goes into the background and keeps its standard error, so the end of that cannot be awaited.
        started = self.tool("bash", "-ec", "exec 2>server.log" + STAND_INS + self.localize(variables + server)).text
        self.addCleanup(os.kill, int(re.search(r"P11_KIT_SERVER_PID=(\d+)", started)[1]), signal.SIGTERM)
        self.env.update(OPENSC_CONF="/dev/null", IDL_SIM_CARD="")
        self.assertIn("Label: DG6", self.shell(variables + client, ASKS_PIN))

    @takes("contributing.md", "tests/e2e/test_")
    def test_running_single_tests(self, recipe):
        (self.folder / "build").mkdir()
        (self.folder / "build/plain").symlink_to(BUILD)
        (self.folder / "tests").symlink_to(SOURCE / "tests")
        self.env["PYTHONDONTWRITEBYTECODE"] = "1"
        self.assertRegex(self.helper("sh", "-ec", recipe, text=True), r"^1\.\.[1-9]\nok 1 ")

    @takes("desk.md", "idl-tool read\n", "Summary")
    def test_checking_one_licence(self, recipe, summary):
        self.insert(*QUICK)
        self.assert_shows(self.shell(recipe, ASKS_MRZ), summary)

    @takes("desk.md", "--report desk.html", "zbarcam")
    def test_checking_one_after_another(self, scanner, camera):
        self.insert(*QUICK, "reader=queue")
        self.assertEqual(self.shell(scanner, ASKS_MRZ, ASKS_MRZ, ASKS_MRZ, last=END_OF_INPUT).count("Authentic: "), 2)
        self.assertNotIn("Eriksson", (self.folder / "desk.html").read_text())
        self.assertEqual(self.shell(camera).count("Authentic: "), 1)

    @takes("installing.md", "emulate idl")
    def test_what_setup_adds(self, printed):
        added = self.tool("idl-tool", "setup", "--print", "--config", self.write("empty.conf", "")).stdout.decode()
        lines = [line for line in added.splitlines() if line]
        self.assertEqual([line for line in lines if "# idl-tool setup" not in line], [])
        without_folder = functools.partial(re.sub, r'".*/(card-idl\.so)"', r"\1")
        self.assertEqual([without_folder(line.split("#")[0].rstrip()) for line in lines], without_folder(printed).splitlines())

    @takes("installing.md", "card_atr")
    def test_keeping_the_driver_away_from_a_card(self, sample):
        self.insert(*QUICK)
        atr = self.tool("opensc-tool", "--atr").stdout.decode().strip()
        self.conf.write_text(self.conf.read_text().replace("{", "{\n" + sample, 1))
        self.assertEqual(self.read()["verdict"], "authentic")
        self.conf.write_text(re.sub(r"card_atr \S+", f"card_atr {atr}", self.conf.read_text()))
        self.commands()
        self.tool("idl-tool", "read", "--input", self.mrz, status=4)
        self.assertEqual(self.commands(), [])

    @takes("objects.md", "opensc-tool -s")
    def test_a_command_of_ones_own(self, recipe):
        self.insert(*QUICK)
        shown = self.shell(recipe)
        for row in (self.file("DG1")[:16], self.file("DG1")[16:32]):
            self.assertIn(row.hex(" ").upper(), shown)

    @takes("phone.md", "read --wait", "extended_length")
    def test_reading_as_through_a_phone(self, recipe, settings):
        self.insert(*QUICK, "extended=declared", "reader-length=extended")
        self.assertIn("Authentic: ", self.shell(recipe, ASKS_MRZ))
        with_extended_length = len(self.commands())
        self.paste(settings)
        self.commands()
        self.read()
        self.assertGreater(len(self.commands()), with_extended_length)

    @takes("profiles.md", "profile utopia")
    def test_a_profile(self, profile):
        self.insert(*QUICK, "encoding=iso", "categories=B;2020-01-01;2039-01-01;101;;")
        self.write("profiles/generic-iso.conf", (SOURCE / "profiles/generic-iso.conf").read_text())
        self.configure(self.trust + f'profile_folder = "{self.write("profiles/utopia.conf", profile).parent}";')
        licence = self.read()["licence"]
        self.assertEqual((licence["profile"], licence["categories"][0]["meanings"]), ("utopia", ["tractors only"]))
        self.assertEqual([(field["label"], field["value"]) for field in licence["domestic"]], [("Citizen number", "(masked)")])

    @takes("terminal-authentication.md", "pkcs11:token")
    def test_a_terminal_key_in_an_hsm(self, setting):
        need("softhsm2-util")
        self.insert(*QUICK, "terminal=ecdsa-sha256:12")
        (self.folder / "tokens").mkdir()
        self.env["SOFTHSM2_CONF"] = str(self.write("softhsm.conf", f"directories.tokendir = {self.folder}/tokens\n"))
        self.helper("softhsm2-util", "--init-token", "--free", "--label", "border", "--pin", "123456", "--so-pin", "654321")
        self.helper("softhsm2-util", "--import", self.card / "terminal.key", "--token", "border", "--label", "terminal", "--id", "01", "--pin", "123456")
        (self.card / "pin").write_text("123456\n")
        self.configure(self.trust + f'terminal_certificates = "{self.card}/terminal";' + self.localize(setting))
        self.assertEqual(self.read()["checks"]["terminal_authentication"]["result"], "passed")

    @takes("trust.md", "trust add csca.cer")
    def test_trusting_a_root(self, recipe):
        """The test root names no address, so "trust update" contacts none."""
        self.insert_untrusted()
        empty = re.search(r"`list --json` prints `(.*?)`", (SOURCE / "docs/trust.md").read_text())[1]
        self.assertEqual(json.loads(self.tool("idl-tool", "trust", "list", "--json").stdout), json.loads(empty))
        self.assertRegex(self.shell(recipe, ASKS_TRUST), "(?s)names no HTTP address.*Test CSCA")
        self.assertEqual(self.read()["verdict"], "authentic")

    @takes("virtual-licence.md", "MRZ=$(", "idl-sim config")
    def test_the_embedded_reader(self, issue, read):
        self.assertRegex(self.shell(issue + read), r"(?s)Access +BAP.*Authentic: ")

    @takes("virtual-licence.md", "idl-sim draw")
    def test_drawing_chips(self, recipe):
        self.shell(recipe)
        self.assertEqual(["forge=clone" in (self.folder / name / "switches.txt").read_text() for name in ("odd", "copy")], [False, True])

    @takes("web.md", "class Results", "results.py")
    def test_the_server_for_results(self, program, recipe):
        """The system chooses the port, since the printed one may be in use. test_web.py tests the server's answers."""
        self.insert(*QUICK, "reader=queue")
        self.write("results.py", program)
        shown = self.shell(re.sub(r"results\.py \d+", "results.py 0", recipe), ASKS_MRZ, ASKS_MRZ, last=END_OF_INPUT)
        self.assertRegex(shown, r"http://127\.0\.0\.1:\d+/result")

    @takes("idl-sim.1", "forge=clone", "draw")
    def test_the_examples_of_idl_sim(self, clone, drawn):
        self.assertIn("Copy: ", self.shell(clone, status=1))
        self.shell(drawn)

    @takes("idl-tool.1", "--save")
    def test_the_examples_of_idl_tool(self, examples):
        self.insert_untrusted()
        self.assertIn('"verdict": "authentic"', self.shell(examples, ASKS_TRUST, ASKS_MRZ))
        self.assertIn("Eriksson", (self.folder / "licence.html").read_text())


if __name__ == "__main__":
    main()
