"""A phone as the reader: the real pcscd and vpcd, and a model of the app on the phone."""

import json
import subprocess

from harness import QUICK, locate, main
from pcscd import FIRST_PORT, Daemon, isolate, stop
from phone import Phone, is_extended

GENERAL_AUTHENTICATE, INTERNAL_AUTHENTICATE = 0x86, 0x88
SECURE_MESSAGING = 0x0C
PACE_MAPPING_DATA = 0x81
# A reading that never gives up is stopped after this many seconds.
TIME_LIMIT = 20


def is_pace_mapping(command):
    return command[1] == GENERAL_AUTHENTICATE and not command[0] & SECURE_MESSAGING and command[7] == PACE_MAPPING_DATA


def is_active_authentication(command):
    return command[1] == INTERNAL_AUTHENTICATE


class WithPhone(Daemon):
    def serve(self, card, reader=0):
        self.phone = Phone(FIRST_PORT + reader)
        self.addCleanup(self.phone.close)
        self.servers[reader] = subprocess.Popen([locate("idl-sim"), "serve", card, "--port", str(self.phone.port)], env=self.env)
        self.addCleanup(stop, self.servers[reader])
        self.phone.start()
        self.wait_for(reader, "Yes")

    def reads_twice(self, access, protocol):
        self.insert(*QUICK, access)
        for _ in range(2):
            report = self.read()
            self.assertEqual((report["verdict"], report["access"]["protocol"]), ("authentic", protocol))
        for _ in range(2):
            self.assertEqual(json.loads(self.object("Verification"))["verdict"], "authentic")
        self.assertEqual(self.phone.drops, [])

    def test_a_pace_licence(self):
        self.reads_twice("access=pace-only", "PACE")

    def test_a_bap_licence(self):
        self.reads_twice("access=bap", "BAP")

    def test_a_reset_is_only_select_mf(self):
        self.insert(*QUICK)
        self.tool("opensc-tool", "--reset", OPENSC_CONF="/dev/null", OPENSC_DRIVER="default")
        self.assertEqual(set(self.commands()), {"00A4000C"})

    def steps_down(self, *arguments):
        self.insert(*QUICK, "extended=declared", extended=True)
        self.assertEqual(self.read(*arguments, timeout=TIME_LIMIT)["verdict"], "authentic")
        self.assertIn(len(self.phone.drops), (1, 2))

    def test_steps_down_from_extended_length(self):
        self.steps_down()

    def test_steps_down_from_extended_length_while_it_waits(self):
        self.steps_down("--wait")

    def test_other_programs_need_extended_length_off(self):
        self.insert(*QUICK, "extended=declared")
        self.configure(self.trust + "extended_length = off;", extended=True)
        self.assertEqual(json.loads(self.object("Verification"))["verdict"], "authentic")
        self.assertEqual(self.phone.drops, [])

    def test_a_phone_that_carries_extended_length(self):
        self.insert(*QUICK, "extended=declared", extended=True)
        self.phone.extended = True
        self.assertEqual(self.read()["verdict"], "authentic")
        self.assertTrue(any(is_extended(bytes.fromhex(command)) for command in self.commands()))

    def test_pace_that_is_too_slow_names_the_time_out(self):
        self.insert(*QUICK, "access=pace-only")
        self.phone.too_slow = is_pace_mapping
        done = self.tool("idl-tool", "read", "--wait", "--input", self.mrz, status=4, timeout=TIME_LIMIT)
        self.assertIn(len(self.phone.drops), (1, 2, 3))
        for part in ("PACE", "time-out", "500 ms"):
            self.assertIn(part, done.text)

    def test_active_authentication_that_is_too_slow_is_left_out(self):
        self.insert(*QUICK)
        self.phone.too_slow = is_active_authentication
        report = self.read("--wait", timeout=TIME_LIMIT)
        checks = report["checks"]
        self.assertEqual((report["verdict"], checks["chip_authentication"]["result"]), ("authentic", "passed"))
        self.assertEqual(checks["active_authentication"]["result"], "skipped")
        self.assertIn("time-out", checks["active_authentication"]["reason"])


if __name__ == "__main__":
    isolate()
    main()
