"""Through the real pcscd: the main job, and all that needs a shared reader or a card that comes and goes."""

import json
import subprocess
import sys

from client import Client
from harness import BUILD, PKCS11, PRELOAD, QUICK, SOURCE, locate, main, need
from pcscd import Daemon, isolate, stop
from stock import StockTools

# The commands up to the end of PACE, during which noise can look like a wrong input or another card.
UNPROTECTED = 8

HOLD = """
import ctypes
pcsc, context, card = ctypes.CDLL("libpcsclite.so.1"), ctypes.c_long(), ctypes.c_long()
pcsc.SCardEstablishContext(2, None, None, ctypes.byref(context))
print(pcsc.SCardConnect(context, b"Virtual PCD 00 00", 1, 3, ctypes.byref(card), ctypes.byref(ctypes.c_long())), flush=True)
open(0).read()
"""


class Stock(StockTools, Daemon):
    pass


class Shared(Daemon):
    def test_a_fault_at_every_command_of_an_inspection(self):
        self.insert(*QUICK, "terminal=ecdsa-sha256:12", "groups=1,11,12")
        self.configure(self.trust + self.credentials)
        expected = self.read()
        count = len(self.commands())
        self.assertGreater(count, 35)
        for fault in ("answer", "command", "status", "lost", "reset", "foreign"):
            for position in range(1, count + 1):
                self.switch(f"fault={fault}", f"fault-at={position}")
                done = self.tool("idl-tool", "read", "--json", "--input", self.mrz, status="any")
                if done.returncode in (3, 4) and position <= UNPROTECTED:
                    self.assertEqual(done.stdout, b"")
                else:
                    self.assertEqual((done.returncode, json.loads(done.stdout or "0")), (0, expected), (fault, position, done.text))

    def test_two_processes_interleave_200_reads(self):
        """Each signature goes to the chip, and finds the other process's session there."""
        self.insert(*QUICK, "terminal=ecdsa-sha256:12", "groups=1,5")
        self.configure(self.credentials)
        first, second = Client(self), Client(self)
        for client in (first, second):
            client("open()")
        for _ in range(100):
            for client in (first, second):
                self.assertIsNone(client(f"login('{self.mrz}')"))
            for client, name in ((first, "DG7"), (second, "DG5")):
                self.assertEqual(client(f"value('{name}')"), self.file(name).hex())
            self.assertEqual(len(first("sign(b'12345678')")), 128)
            for client in (first, second):
                client("logout()")
        for client in (first, second):
            client.start(f"list({{cycle('{self.mrz}', 'DG8') for _ in range(50)}})")
        self.assertEqual([first.finish(), second.finish()], [[self.file("DG8").hex()]] * 2)

    def test_a_reset_by_another_program(self):
        self.insert(*QUICK, "terminal=ecdsa-sha256:12")
        self.configure(self.credentials)
        client = Client(self)
        client(f"open() or login('{self.mrz}')")
        for name in ("DG7", "DG8"):
            self.tool("opensc-tool", "--reset")
            self.assertEqual(client(f"value('{name}')"), self.file(name).hex())
        self.tool("opensc-tool", "--reset")
        self.assertEqual(client("slots() and logged_in() and len(sign(b'12345678'))"), 128)

    def test_two_readers(self):
        second = self.issue(*QUICK, "access=bap", "name=Second", "country=NLD")
        self.insert(*QUICK)
        self.serve(second, reader=1)
        mrz = (second / "mrz.txt").read_text().strip()
        client = Client(self)
        self.assertEqual(client(f"open(0) or login('{self.mrz}') or value('DG1')"), self.file("DG1").hex())
        self.assertEqual(client(f"open(1) or handles.clear() or login('{self.mrz}')"), "CKR_PIN_INCORRECT")
        self.assertEqual(client(f"login('{mrz}') or value('DG1')"), (second / "DG1.bin").read_bytes().hex())
        self.assertIn("Second", self.tool("idl-tool", "read", "--reader", "1", "--input", mrz, status=5).text)

    def test_another_licence_gets_nothing_of_the_first(self):
        second = self.issue(*QUICK, "name=Second")
        self.insert(*QUICK)
        client = Client(self)
        self.assertEqual(client(f"open() or login('{self.mrz}') or value('DG1')"), self.file("DG1").hex())
        self.assertIn("authentic", bytes.fromhex(client("value('Verification')")).decode())
        self.serve(second)
        self.commands()
        for call in ("value('DG1')", "value('Verification')", "value('DG5')", "sign(b'12345678')"):
            self.assertEqual(client(call), "CKR_DEVICE_REMOVED")
        self.assertEqual(client("open() or count('DG1')"), 0)
        self.assertEqual({command[2:4] for command in self.commands()}, {"A4", "B0"})
        self.assertEqual(client(f"handles.clear() or login('{self.mrz}') or value('DG1')"), (second / "DG1.bin").read_bytes().hex())
        self.assertEqual(json.loads(bytes.fromhex(client("value('Verification')")))["verdict"], "unverified")

    def test_a_card_pulled_during_a_read(self):
        self.insert(*QUICK, "fault=removed", "fault-at=30")
        self.assertIn("card removed", self.tool("idl-tool", "read", "--input", self.mrz, status=4).text)

    def test_waits_for_a_card(self):
        card = self.issue(*QUICK)
        command = [locate("idl-tool"), "read", "--wait", "--trust", card / "trust", "--input", (card / "mrz.txt").read_text()]
        with subprocess.Popen(command, env=self.env, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as tool:
            self.addCleanup(stop, tool)
            self.assertIn(b"waiting", tool.stderr.readline())
            self.serve(card)
            self.assertIn(b"authentic", tool.communicate(timeout=30)[0])

    def test_waits_until_another_program_lets_go(self):
        self.insert(*QUICK)
        with subprocess.Popen([sys.executable, "-c", HOLD], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as holder:
            self.assertEqual(holder.stdout.readline(), b"0\n")
            status, _ = self.on_terminal("idl-tool", "read", "--wait", "--input", self.mrz, dialogue=[("waiting", holder.stdin.close)])
        self.assertEqual(status, 0)

    def test_extended_length(self):
        self.insert(*QUICK, "extended=declared", "sizes=DG6:200000", extended=True)
        self.assertEqual(self.object("DG6"), self.file("DG6"))
        self.assertLess(len(self.commands()), 30)

    def test_1000_logins_in_flat_memory(self):
        self.insert(*QUICK, "groups=1")
        self.env.pop("IDL_SIM_TRACE")
        client = Client(self)
        cycles = f"list({{cycle('{self.mrz}', 'DG1') for _ in range(%d)}})"
        client("open()")
        client(cycles % 100)
        before = client("resident_kb()")
        self.assertEqual(client(cycles % (100 if PRELOAD else 1000)), [self.file("DG1").hex()])
        if not PRELOAD:  # the sanitizer holds freed memory back; the threads' program looks for leaks instead
            self.assertLess(client("resident_kb()") - before, 200)

    def test_threads(self):
        program = BUILD / "tests/e2e/threads"
        second = self.issue(*QUICK)
        self.insert(*QUICK)
        self.serve(second, reader=1)
        arguments = (program, PKCS11, self.mrz, self.card / "DG1.bin")
        if PRELOAD:
            self.tool(*arguments, 20)
        else:
            need("valgrind")
            self.tool("valgrind", "--tool=helgrind", "--error-exitcode=9", "--quiet",
                      f"--suppressions={SOURCE}/tests/e2e/helgrind.supp", *arguments, 2)

    def test_the_doctor_sees_pcscd_go(self):
        self.assertRegex(self.tool("idl-tool", "doctor").text, "ok +pcscd +it answers")
        self.assertRegex(self.tool("idl-tool", "doctor", OPENSC_CONF="missing.conf", status=1).text, "FAULT +Configuration.*\n.*idl-tool setup")
        stop(self.daemon)
        self.assertRegex(self.tool("idl-tool", "doctor", status=1).text, "FAULT +pcscd.*\n.*systemctl")
        self.assertIn("no reader", self.tool("idl-tool", "read", status=4).text)
        self.assertIn("no vpcd", self.tool("idl-sim", "serve", self.issue(), status=1).text)


if __name__ == "__main__":
    isolate()
    main()
