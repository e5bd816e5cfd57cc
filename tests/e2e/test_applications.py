"""The programs that people already use, as docs/applications.md has them."""

import json
import re
import subprocess
import time

from client import Client
from harness import BIN, OPENSC, PKCS11, QUICK, SOURCE, Case, find_library, main, need

TOKEN = "pkcs11:manufacturer=ISO%2FIEC%2018013"


class Applications(Case):
    def p11tool(self, module, *arguments, **options):
        need("p11tool")
        return self.tool("p11tool", *(("--provider", module) if module else ()), *arguments, GNUTLS_PIN=self.mrz, **options)

    def check_p11tool(self, module):
        self.assertIn("Driving licence", self.p11tool(module, "--list-tokens").text)
        self.assertIn("Label: DG6", self.p11tool(module, "--login", "--list-all", TOKEN).text)
        pem = self.p11tool(module, "--login", "--export", f"{TOKEN};object=Document%20Signer;type=cert").stdout
        self.assertIn(self.helper("openssl", "x509", "-outform", "der", input=pem), self.file("EF.SOD"))

    def test_gnutls(self):
        self.insert(*QUICK)
        # Only the system's OpenSC is registered with p11-kit.
        self.check_p11tool(None if str(OPENSC) == "/usr" else PKCS11)

    def recipes(self, page, *words):
        """Runs the blocks that have these words, as printed and on a terminal, and types the input at each prompt."""
        blocks = re.findall(r"(?s)```sh\n(.*?)```", (SOURCE / f"docs/{page}.md").read_text())
        script = "".join(next(block for block in blocks if word in block) for word in words)
        script = re.sub(r"MODULE=.*", f"MODULE={PKCS11}", script)
        prompts = [line for line in script.splitlines() if re.search(r"--login|--verify-pin| -K |^idl-tool read (?!--input)", line)]
        status, shown = self.on_terminal("sh", "-ec", script, dialogue=[("MRZ: " if "idl-tool" in line else "Pin for" if " -K " in line else "User PIN" if "--login" in line else "enter PIN", self.mrz + "\n") for line in prompts],
                                         PATH=f"{BIN}:{OPENSC}/bin:{self.env['PATH']}")
        self.assertEqual(status, 0, shown)
        return shown

    def test_the_recipes_for_signing(self):
        for active, word in (("ecdsa-sha256:12", "ECDSA"), ("rsa-sha256:1824", "RSA-X-509")):
            self.insert(*QUICK, f"active={active}")
            self.assertIn("Verified OK", self.recipes("applications", "key.pem", word))

    def test_the_recipes_for_listing(self):
        need("modutil", "certutil")
        self.insert(*QUICK)
        self.assertRegex(self.recipes("applications", "MODULE=", "--dump", "modutil"), r'(?s)"verdict": "authentic".*ec .*Active Authentication')
        self.assertNotRegex(self.tool("certutil", "-L", "-d", "sql:db", "-h", "all").text, "(?i)password|pin")

    def test_the_recipes_for_a_script_and_a_server(self):
        self.insert(*QUICK)
        self.write("mrz.txt", self.mrz)
        self.assertRegex(self.recipes("desk", "--portrait", "CHALLENGE="), r'(?s)"unmet": \[\s*\].*is to the challenge that was given')

    def test_the_python_recipe(self):
        Client(self)  # skips the test without PyKCS11
        recipe = re.search(r"(?s)```python\n(.*?)```", (SOURCE / "docs/applications.md").read_text())[1]
        script = self.write("recipe.py", re.sub(r'"/usr/.*opensc-pkcs11.so"', f'"{PKCS11}"', recipe))
        for active, length in (("ecdsa-sha256:12", 64), ("rsa-sha256:1824", 228)):
            self.insert(*QUICK, f"active={active}")
            done = self.tool("/usr/bin/python3", script, stdin=self.mrz.encode())
            self.assertEqual(done.stdout.decode().split("\n")[:2], ["Eriksson authentic", f"{length} bytes of signature"])
            self.assertTrue(self.file("DG6").endswith((self.folder / "portrait").read_bytes()))

    def test_logout_takes_back_what_was_read(self):
        self.insert(*QUICK)
        client = Client(self)
        self.assertEqual(client(f"open() or login('{self.mrz}') or value('DG1')"), self.file("DG1").hex())
        self.assertEqual(json.loads(bytes.fromhex(client("value('Verification')")))["chip"], "genuine")
        self.assertEqual(len(client("sign(b'12345678')")), 128)
        self.commands()
        client("logout()")
        at_once = self.commands()
        for call in ("value('DG1')", "value('Verification')", "sign(b'12345678')"):
            self.assertEqual(client(call), "CKR_USER_NOT_LOGGED_IN")
        # These releases give the driver no sign until the card is used again.
        hang_up = self.commands() if (0, 24, 0) <= self.release() <= (0, 26, 0) else at_once
        self.assertEqual([command[:4] for command in hang_up[:1]], ["00A4"])
        self.assertEqual(client("login('1WRONG')"), "CKR_PIN_INCORRECT")
        self.assertEqual(client(f"login('{self.mrz}') or value('DG1')"), self.file("DG1").hex())

    def test_a_reader_behind_p11_kit_server(self):
        need("p11-kit")
        self.insert(*QUICK)
        socket = self.folder / "socket"
        command = ["p11-kit", "server", "--foreground", "--name", socket, "--provider", PKCS11, TOKEN]
        with subprocess.Popen(command, env=self.environment("p11-kit"), stdout=subprocess.DEVNULL) as server:
            try:
                while not socket.exists() and server.poll() is None:
                    time.sleep(0.02)
                # The client's side has no reader and no configuration.
                self.env.update(P11_KIT_SERVER_ADDRESS=f"unix:path={socket}", OPENSC_CONF="/dev/null", IDL_SIM_CARD="")
                module = find_library("/usr", "pkcs11/p11-kit-client.so")
                self.check_p11tool(module)
                done = self.tool("pkcs11-tool", "--module", module, "-l", "-p", self.mrz, "-r", "-y", "data", "-a", "DG6")
                self.assertEqual(done.stdout, self.file("DG6"))
            finally:
                server.terminate()


if __name__ == "__main__":
    main()
