"""The main job with OpenSC's own tools. It runs once for each way in which a licence gets into a reader."""

import re

from harness import QUICK

LICENCES = (("access=pace",), ("access=bap", "encoding=iso"))


def dumped(text):
    """The bytes of each hex dump that opensc-tool printed, as one string."""
    rows = re.findall(r"(?m)^(?:[0-9A-F]{8}: )?((?:[0-9A-F]{2} ){1,16})", text)
    return bytes.fromhex("".join(rows))


class StockTools:
    def licences(self):
        for switches in LICENCES:
            self.insert(*QUICK, *switches)
            self.commands()
            yield switches

    def test_opensc_tool(self):
        for _ in self.licences():
            self.assertIn(b"driving licence", self.tool("opensc-tool", "-n").stdout)
            locked = self.tool("opensc-tool", "--list-files").text
            self.assertRegex(locked, r"3f00df010001 \[DG1\].* size: 0\n +read\[CHV1\]")
            unlocked = self.tool("opensc-tool", "--list-files", IDL_INPUT=self.mrz).text
            for name in ("EF.COM", "DG1", "DG6", "EF.SOD"):
                self.assertRegex(unlocked, rf"\[{name}\].* size: {len(self.file(name))}\n")
                self.assertIn(self.file(name), dumped(unlocked))

    def test_own_commands_go_through_secure_messaging(self):
        for _ in self.licences():
            by_sfi, by_fid = ("-s", "00B0810020"), ("-s", "00A4020C02000B", "-s", "00B0000000")
            self.assertIn("SW1=0x69, SW2=0x82", self.tool("opensc-tool", *by_sfi).text)
            done = self.tool("opensc-tool", *by_sfi, "-s", "00A4020C020004", *by_fid, IDL_INPUT=self.mrz)
            self.assertEqual(dumped(done.text), self.file("DG1")[:32] + self.file("DG11"))
            self.assertIn("SW1=0x6A, SW2=0x82", done.text)

    def test_opensc_explorer(self):
        for _ in self.licences():
            script = f'verify CHV1 "{self.mrz}"\ncd DF01\nls\nget 0006 face\napdu 00B08B0000\nquit\n'
            done = self.tool("opensc-explorer", stdin=script.encode())
            self.assertEqual((self.folder / "face").read_bytes(), self.file("DG6"))
            self.assertIn("999990019", done.text)

    def test_pkcs15_tool(self):
        for _ in self.licences():
            locked = self.tool("pkcs15-tool", "--dump").text
            unlocked = self.tool("pkcs15-tool", "--verify-pin", "--pin", self.mrz, "--dump").text
            for part in ("PIN [Input string]", "'EF.COM'", "'EF.SOD'", "'DG1'"):
                self.assertIn(part, locked)
            for part in ("'DG6'", "Private EC Key [Active Authentication]", "X.509 Certificate [Document Signer]"):
                self.assertNotIn(part, locked)
                self.assertIn(part, unlocked)
            self.tool("pkcs15-tool", "--pin", self.mrz, "--read-data-object", "DG1", "--output", "out")
            self.assertEqual((self.folder / "out").read_bytes(), self.file("DG1"))

    def test_pkcs11_tool(self):
        for _ in self.licences():
            for name in ("EF.COM", "EF.SOD", "DG1", "DG6", "DG13"):
                self.assertEqual(self.object(name), self.file(name))

    def test_a_wrong_input_is_tried_once(self):
        for _ in self.licences():
            self.assertIn("CKR_PIN_INCORRECT", self.pkcs11("--list-objects", pin="1WRONG", status=1).text)
            self.assertEqual(sum(command.startswith(("0086", "0082")) for command in self.commands()), 1)
