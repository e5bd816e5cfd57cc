"""Cards that come and go: --wait, --watch, and a card that slips off."""

import json
import re
import select
import shutil
import signal
import subprocess
import time
from pathlib import Path

from harness import PRELOAD, QUICK, Case, locate, main, need
from pcscd import Daemon, isolate, stop

MAX_EXTRA_COMMANDS = 25


def mrz_of(card):
    return (card / "mrz.txt").read_text()


def memory_of(pid):
    with open(f"/proc/{pid}/mem", "rb", 0) as memory:
        for start, end in re.findall(r"(?m)^(\w+)-(\w+) rw", Path(f"/proc/{pid}/maps").read_text()):
            memory.seek(int(start, 16))
            yield memory.read(int(end, 16) - int(start, 16))


class Running:
    def setUp(self):
        super().setUp()
        # idl-tool keeps SIGHUP ignored, and the tests may run under nohup.
        self.addCleanup(signal.signal, signal.SIGHUP, signal.signal(signal.SIGHUP, signal.SIG_DFL))

    def start(self, *arguments):
        tool = subprocess.Popen([locate("idl-tool"), "read", "--json", *map(str, arguments)], env=self.env, cwd=self.folder, bufsize=0,
                                stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE)
        self.addCleanup(stop, tool)
        return tool

    def line(self, stream):
        self.assertTrue(select.select([stream], [], [], 60)[0])
        return stream.readline().decode()

    def await_message(self, tool, words):
        while words not in (line := self.line(tool.stderr)):
            self.assertNotEqual(line, "")

    def answer(self, tool, typed):
        tool.stdin.write(typed.encode())
        return json.loads(self.line(tool.stdout))

    def until(self, condition):
        for _ in range(1200):
            if condition():
                return
            time.sleep(0.05)
        self.fail("the condition was not met within a minute")


class Embedded(Running, Case):
    def test_a_card_that_is_laid_back_is_read_on(self):
        for switches in (("benchmark",), ("benchmark", "extended=declared"), (*QUICK, "terminal=ecdsa-sha256:12"), (*QUICK, "access=bap", "chip=none", "active=none"),
                         (*QUICK, "access=none", "chip=none"), (*QUICK, "pace=ecdh-cam-aes128:12", "active=none"), (*QUICK, "forge=revoked", "max-read=192")):
            extended = "extended=declared" in switches
            self.insert(*switches, "reader=back")
            self.configure(self.trust + (self.credentials if "terminal" in switches[-1] else ""), extended=extended)
            expected, count = self.read(status="any"), len(self.commands())
            for position in {*range(2, count, count // 7), count - 1}:
                report = self.read("--wait", IDL_SIM_SWITCHES=f"fault=removed fault-at={position}", status="any")
                self.assertEqual(report, expected, (switches, position))
                self.assertIn(len(self.commands()) - count, range(1, MAX_EXTRA_COMMANDS + 1), (switches, position))

    def test_without_wait_a_lost_card_ends_the_reading(self):
        self.insert(*QUICK, "reader=back")
        done = self.tool("idl-tool", "read", "--input", self.mrz, IDL_SIM_SWITCHES="fault=removed fault-at=30", status=4)
        self.assertNotIn("lay it back", done.text)

    def test_a_rejected_input_is_not_sent_again_although_the_card_is_lifted_at_once(self):
        self.insert(*QUICK, "reader=queue")
        self.assertNotIn("lay it back", self.tool("idl-tool", "read", "--wait", "--input", "1WRONG", status=3).text)
        self.assertEqual(sum(command.startswith("0086") for command in self.commands()), 1)

    def test_one_result_for_each_line(self):
        self.insert(*QUICK, "reader=queue")
        lines = f"\ufeff{self.mrz}\r\n\r\n1WRONG\n{self.mrz.replace('UTO', 'UT0')}\r{'X' * 9000}\n\n{self.mrz.lower()}"
        done = self.tool("idl-tool", "read", "--watch", "--json", "--input", "-", "--require", "category:D", stdin=lines.encode())
        self.assertEqual([(result["status"], result.get("verdict"), "error" in result) for result in map(json.loads, done.stdout.splitlines())],
                         [(6, "authentic", False), (3, None, True), (2, None, True), (2, None, True), (6, "authentic", False)])
        text = self.tool("idl-tool", "read", "--watch", "--input", "-", stdin=f"1WRONG\r\n{self.mrz}\r\n".encode("utf-16")).stdout.decode()
        self.assertRegex(text, r"(?s)^Summary\n +Not read .*rejected.*\nSummary\n +Authentic: ")

    def test_a_qr_code(self):
        need("qrencode", "zbarimg")
        for switch in ("country=NLD", "mrz=three-line"):
            self.insert(*QUICK, "reader=queue", switch)
            self.helper("qrencode", "-o", "code.png", self.mrz)
            scanned = self.helper("zbarimg", "--raw", "--quiet", "--nodbus", "code.png", "code.png")
            done = self.tool("idl-tool", "read", "--watch", "--input", "-", stdin=scanned)
            self.assertEqual(done.text.count("\nSummary\n  Authentic: "), 2)

    def test_a_scanner_that_types(self):
        self.insert(*QUICK, "reader=queue")
        status, shown = self.on_terminal("idl-tool", "read", "--watch", dialogue=[("MRZ: ", self.mrz + "\r"), ("MRZ: ", self.mrz + "\r"), ("MRZ: ", "\x03")])
        self.assertEqual((status, shown.count("Summary")), (0, 2))

    def test_what_it_refuses(self):
        self.insert(*QUICK)
        for flag, value, cause in (("--save", "x", "one licence"), ("--portrait", "x", "one licence"), ("--challenge", "00" * 8, "one licence"),
                                   ("--report", "nowhere/page", "nowhere"), ("--input", "can:x", "digits")):
            self.assertIn(cause, self.tool("idl-tool", "read", "--watch", flag, value, status=2).text)
        self.assertEqual(self.commands(), [])

    def test_an_mrz_that_ends_early_is_a_mistake(self):
        self.insert(*QUICK, "mrz=three-line", "access=bap")
        done = self.tool("idl-tool", "read", "--watch", "--json", "--input", "-", stdin=self.mrz.split()[0].encode())
        self.assertEqual(len(done.stdout.splitlines()), 1)
        self.assertIn("error", json.loads(done.stdout))

    def test_it_ends_when_a_result_cannot_be_written(self):
        self.insert(*QUICK, "reader=queue")
        done = self.tool("sh", "-c", 'exec "$0" read --watch --input - >/dev/full', locate("idl-tool"), stdin=3 * f"{self.mrz}\n".encode(), status=2)
        self.assertIn("cannot be written", done.text)
        self.assertEqual(sum(command.startswith("0086") for command in self.commands()), 1)

    def test_it_ends_when_the_page_cannot_be_written(self):
        self.insert(*QUICK)
        page = self.write("desk/page", "")
        tool = self.start("--watch", "--input", "-", "--report", page)
        self.until(lambda: "Waiting" in page.read_text())
        shutil.rmtree(page.parent)
        self.answer(tool, self.mrz + "\n")
        self.assertEqual(tool.wait(60), 2)

    def test_a_signal_ends_it_while_it_waits_for_a_card(self):
        self.env["IDL_SIM_CARD"] = ""
        tool = self.start("--watch", "--input", "1WRONG")
        self.await_message(tool, "there is no card")
        tool.terminate()
        self.assertEqual((tool.wait(60), tool.stdout.read()), (0, b""))

    def test_it_ends_without_a_pcsc_library(self):
        self.conf.write_text(f'app default {{ reader_driver pcsc {{ provider_library = "{self.folder}/missing.so"; }} }}')
        done = self.tool("idl-tool", "read", "--watch", "--json", "--input", "-", stdin=b"1WRONG\n", status=None)
        self.assertEqual((done.stdout, "missing.so" in done.text), (b"", True))

    def test_1000_licences_in_flat_memory(self):
        self.insert(*QUICK, "pki=ecdsa-sha256:12", "groups=1,11", "reader=queue")
        self.env.pop("IDL_SIM_TRACE")
        tool, sizes = self.start("--watch", "--input", "-"), []
        for count in (20, 20) if PRELOAD else (100, 1000):  # the sanitizer holds freed memory back, and looks for leaks itself
            self.assertEqual({self.answer(tool, self.mrz + "\n")["chip"] for _ in range(count)}, {"genuine"})
            sizes.append(int(re.search(r"VmRSS:\s*(\d+)", Path(f"/proc/{tool.pid}/status").read_text())[1]))
        self.assertEqual((tool.communicate(timeout=60), tool.returncode), ((b"", b""), 0))
        self.assertTrue(PRELOAD or sizes[1] - sizes[0] < 200, sizes)


class ThroughPcscd(Running, Daemon):
    def slip(self, *switches):
        """Leaves a reading that waits for its card, which went in the middle of the portrait."""
        self.insert(*QUICK, "sizes=DG6:20000", *switches, "fault=removed", "fault-at=70")
        tool = self.start("--wait", "--input", self.mrz)
        self.await_message(tool, "lay it back")
        self.issued = re.sub("fault.*", "", self.issued)
        self.switch()
        return tool

    def finish(self, tool):
        return json.loads(tool.communicate(timeout=60)[0] or "{}"), tool.returncode

    def test_the_same_card_comes_back(self):
        tool = self.slip()
        self.serve(self.card)
        report, _ = self.finish(tool)
        broken = len(self.commands())
        self.assertEqual((report, report["chip"]), (self.read(), "genuine"))
        self.assertLessEqual(broken - len(self.commands()), MAX_EXTRA_COMMANDS)

    def test_another_card_gets_nothing_of_the_first(self):
        for switches in ((), ("chip=none", "active=none")):
            tool = self.slip(*switches)
            self.serve(self.issue(*QUICK, "sizes=DG6:20000", *switches, "name=Ericsson"))
            report, status = self.finish(tool)
            self.assertEqual((status, report["licence"]["family_name"], report["checks"]["hashes"]["result"]), (5, "Ericsson", "passed"))
        tool = self.slip()
        self.serve(self.issue(*QUICK, "number=123"))
        self.assertEqual(self.finish(tool), ({}, 3))

    def test_a_copy_gets_nothing_of_the_original(self):
        for switches, name, keys in (((), "DG5", True), (("chip=none", "active=none"), "DG1", False)):
            tool = self.slip(*switches)
            copy = Path(shutil.copytree(self.card, self.folder / name))
            (copy / f"{name}.bin").write_bytes(self.file(name)[:-1] + b"!")
            if keys:
                shutil.copytree(self.issue(*QUICK) / "chip", copy / "chip", dirs_exist_ok=True)
            self.serve(copy)
            report, status = self.finish(tool)
            self.assertEqual((status, report["files"][name]["state"], report["chip"] == "genuine"), (1, "mismatch", False))

    def test_input_and_card_in_either_order(self):
        card = self.issue(*QUICK)
        arguments = ("idl-tool", "read", "--trust", card / "trust")
        self.assertEqual(self.on_terminal(*arguments, dialogue=[("MRZ: ", mrz_of(card)), ("waiting", lambda: self.serve(card))])[0], 0)
        self.assertEqual(self.on_terminal(*arguments, dialogue=[("MRZ: ", lambda: self.pull() or mrz_of(card)), ("waiting", lambda: self.serve(card))])[0], 0)

    def test_a_desk(self):
        first, second = (self.issue(*QUICK, f"name={name}", f"number={number}") for name, number in (("Quiroga", 5566778899), ("Zabrowski", 1122334455)))
        tool, page = self.start("--watch", "--input", "-", "--report", "page", "--trust", first / "trust"), self.folder / "page"
        self.serve(first)
        self.assertEqual(self.answer(tool, mrz_of(second))["status"], 3)
        self.assertEqual(self.answer(tool, mrz_of(first))["verdict"], "authentic")
        self.assertRegex(page.read_text(), '(?s)http-equiv="refresh".*Quiroga')
        self.commands()
        tool.stdin.write(mrz_of(second).encode())
        self.await_message(tool, "still on the reader")
        self.tool("opensc-tool", "--reset")
        self.assertEqual(([command for command in self.commands() if command[2:4] in ("22", "86")], "Quiroga" in page.read_text()), ([], True))
        self.pull()
        self.until(lambda: "Quiroga" not in page.read_text())
        self.assertIn("refresh", page.read_text())
        if not PRELOAD:
            found = {word for part in memory_of(tool.pid) for word in re.findall(b"Quiroga|5566778899|1122334455|1974-08-12", part)}
            self.assertEqual(found, {b"1122334455"})
        self.serve(second)
        result = self.answer(tool, "")
        self.assertEqual((result["verdict"], result["licence"]["family_name"]), ("unverified", "Zabrowski"))
        tool.send_signal(signal.SIGTERM)
        self.assertEqual((tool.wait(60), tool.stdout.read(), "Zabrowski" in page.read_text()), (0, b"", False))

    def test_a_fixed_input_goes_once_to_each_card(self):
        self.insert(*QUICK)
        tool = self.start("--watch", "--input", "1WRONG")
        for _ in range(2):
            self.assertEqual(self.answer(tool, "")["status"], 3)
            self.await_message(tool, "still on the reader")
            self.assertEqual(sum(command.startswith("0086") for command in self.commands()), 1)
            self.pull()
            self.commands()
            self.serve(self.card)


if __name__ == "__main__":
    isolate()
    main()
