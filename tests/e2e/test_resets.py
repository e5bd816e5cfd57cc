"""A reset of our own is no new card, and a card that is lost again and again ends the waiting."""

import json
import select
import signal
import subprocess

from harness import QUICK, Case, main
from pcscd import Daemon, isolate, stop
from test_watch import Running, mrz_of

# An idl-tool that never gives up is stopped after this many seconds.
TIMEOUT = 30
WEAK_FOR_PACE = ("access=pace-only", "fault-on=pace", "fault-rate=100")


class AnyReader(Running):
    reader = ()

    def test_an_open_chip_stays_on_the_page_and_is_not_judged_by_the_next_line(self):
        """A chip that is open in spite of an input is reset, to see whether it stays open."""
        following = self.issue(*QUICK, "number=1122334455")
        self.insert(*QUICK, *self.reader, "access=none", "name=Quiroga")
        tool = self.start("--watch", "--input", "-", "--report", "page")
        self.assertEqual(self.answer(tool, mrz_of(self.card))["verdict"], "authentic")
        self.commands()
        tool.stdin.write(mrz_of(following).encode())
        self.await_message(tool, "still on the reader")
        self.assertEqual((self.commands(), "Quiroga" in (self.folder / "page").read_text()), ([], True))

    def test_a_field_too_weak_for_pace_ends_the_waiting(self):
        self.insert(*QUICK, *self.reader, *WEAK_FOR_PACE, "fault=field")
        done = self.tool("idl-tool", "read", "--wait", "--input", self.mrz, status=4, timeout=TIMEOUT)
        self.assertIn("too weak", done.text)
        self.assertNotIn("slipped", done.text)


class Embedded(AnyReader, Case):
    reader = ("reader=in-use",)

    def test_a_card_that_is_lost_again_and_again_ends_the_waiting(self):
        self.insert(*QUICK, "reader=edge", "fault=removed")
        self.read(IDL_SIM_SWITCHES="fault=none")
        first_protected = next(number for number, command in enumerate(self.commands(), 1) if command.startswith("0C"))
        for position, place in ((1, "first commands"), (first_protected, "selecting the application")):
            done = self.tool("idl-tool", "read", "--wait", "--input", self.mrz, IDL_SIM_SWITCHES=f"fault-at={position}", status=4, timeout=TIMEOUT)
            self.assertRegex(done.text, f"lost again and again.*{place}.*too weak")

    def test_made_up_statuses_in_pace_are_no_refusal_of_access(self):
        for status in ("6f01", "6300"):
            self.insert(*QUICK, *WEAK_FOR_PACE, f"fault={status}")
            done = self.tool("idl-tool", "read", "--wait", "--input", self.mrz, status=4, timeout=TIMEOUT)
            self.assertRegex(done.text, f"{status.upper()}.*too weak")

    def test_a_rejection_by_bap_is_not_blamed_on_the_field(self):
        self.insert(*QUICK, "fault-on=pace", "fault-rate=100", "fault=6f01")
        self.assertIn("rejected", self.tool("idl-tool", "read", "--input", "1WRONG", status=3, timeout=TIMEOUT).text)

    def test_a_card_that_drops_out_in_pace(self):
        self.insert(*QUICK, "reader=edge", *WEAK_FOR_PACE, "fault=removed")
        self.assertRegex(self.tool("idl-tool", "read", "--wait", "--input", self.mrz, status=4, timeout=TIMEOUT).text, "same step.*PACE.*too weak")

    def test_a_card_that_is_often_lost_but_gets_on_is_read(self):
        self.insert(*QUICK, "reader=edge", "fault=removed", "fault-at=45", "sizes=DG6:60000")
        done = self.tool("idl-tool", "read", "--wait", "--json", "--input", self.mrz, timeout=TIMEOUT)
        self.assertEqual(json.loads(done.stdout)["verdict"], "authentic")
        self.assertGreater(done.text.count("slipped"), 7)

    def test_the_watch_goes_on_after_such_a_card(self):
        self.insert(*QUICK, "reader=edge", "fault=removed")
        done = self.tool("idl-tool", "read", "--watch", "--json", "--input", "-", stdin=mrz_of(self.card).encode() * 2, timeout=TIMEOUT)
        self.assertEqual([json.loads(line)["status"] for line in done.stdout.splitlines()], [4, 4])
        self.assertEqual(len(self.commands()), 12)


class ThroughPcscd(AnyReader, Daemon):
    def reads_once(self, tool, name):
        self.assertEqual(self.answer(tool, "")["licence"]["family_name"], name)
        self.await_message(tool, "still on the reader")
        self.assertEqual(select.select([tool.stdout], [], [], 0)[0], [])

    def test_sees_a_change_between_two_looks_and_none_after_a_restart_of_pcscd(self):
        self.insert(*QUICK, "name=Quiroga")
        tool = self.start("--watch", "--input", self.mrz)
        self.reads_once(tool, "Quiroga")
        tool.send_signal(signal.SIGSTOP)
        self.serve(self.issue(*QUICK, "name=Zabrowski"))
        tool.send_signal(signal.SIGCONT)
        self.reads_once(tool, "Zabrowski")
        self.pull()
        self.daemon.terminate()
        self.daemon.wait()
        self.daemon = subprocess.Popen(self.daemon.args, stdout=subprocess.DEVNULL)
        self.addCleanup(stop, self.daemon)
        self.wait_for(1, "No")
        self.serve(self.card)
        self.reads_once(tool, "Quiroga")


if __name__ == "__main__":
    isolate()
    main()
