"""Prints the tables of docs/performance.md, which also gives the method."""

import hashlib
import json
import math
import os
import re
import ssl
import statistics
import subprocess
import sys
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness import BUILD, PKCS11, Case, locate, shared
from pcscd import Daemon, isolate

PASSPORT = "aid=A0000002471001"
RATES = (106, 424, 848)
SHORT_BLOCK = 223  # the most plain bytes in a 256-byte answer under AES
FRAME, FRAME_OVERHEAD, BITS_A_BYTE, TURNAROUND = 253, 3, 9, 0.005
# The commands that open a chip: one for EF.CardAccess, five for PACE, one SELECT, and two for Chip Authentication.
OPENING = 9
DRAWN_CHIPS = 1000
# The peak memory varies by 0.1 MB from run to run, which is more than its distance from the target.
MEMORY_RUNS = 101
GROUPS = ("EF.SOD", "DG1", "DG5", "DG6", "DG11", "DG12", "DG13", "DG14")


def table(title, head, rows):
    print(f"\n{title}\n")
    for row in (head, ["---"] * len(head), *rows):
        print("|", " | ".join(map(str, row)), "|", flush=True)


def target(value, most):
    """The cell of a table that gives the target, and says if the value misses it."""
    return f"{most}" if value <= most else f"{most} MISSED"


def tlv(tag, *parts):
    value = b"".join(parts)
    if len(value) < 0x80:
        return bytes.fromhex(tag) + bytes([len(value)]) + value
    size = len(value).to_bytes(3, "big").lstrip(b"\0")
    return bytes.fromhex(tag) + bytes([0x80 + len(size)]) + size + value


def on_air(messages, rate):
    """The seconds that the messages would take at this rate in kbit/s, by the model in docs/performance.md."""
    frames = [math.ceil(len(message) / FRAME) for message in messages]
    # Each frame but the last of a message is acknowledged by an empty one.
    size = sum(map(len, messages)) + sum(2 * count - 1 for count in frames) * FRAME_OVERHEAD
    return size * BITS_A_BYTE / (rate * 1000) + len(messages) / 2 * TURNAROUND


class RoundTrips(Case):
    def reads(self, names, block):
        return sum(math.ceil(len(self.file(name)) / block) for name in names)

    def row(self, name, floor, most):
        messages = [bytes.fromhex(word) for word in self.trace.read_text().split()]
        count = len(self.commands())
        return [name, count, floor, target(count, most), sum(map(len, messages)), *(f"{on_air(messages, rate):.2f} s" for rate in RATES)]

    def rows(self):
        self.insert("benchmark")
        self.read()
        _, unbroken, *_ = row = self.row("Full inspection, short APDUs", OPENING + self.reads(GROUPS, SHORT_BLOCK) + 1, 130)
        yield row
        self.insert("benchmark", "reader=back")
        self.read("--wait", IDL_SIM_SWITCHES="fault=removed fault-at=70")
        yield self.row("The same, with a slip in the portrait", 2 * OPENING + self.reads(GROUPS, SHORT_BLOCK) + 2, unbroken + 25)
        self.insert("benchmark", "extended=declared", extended=True)
        self.read()
        yield self.row("Full inspection, 32,767-byte buffers", OPENING + 1 + self.reads(GROUPS, 32700) + 1, 24)
        self.insert("benchmark")
        self.object("DG1")
        yield self.row("Login and DG1 by `pkcs11-tool`", OPENING + self.reads(("EF.SOD", "DG14", "DG1"), SHORT_BLOCK), 32)
        self.pkcs11("--list-token-slots", "--list-objects", pin=None)
        yield self.row("Listing the locked token", 1, 4)
        for name, switches, floor, most in (("", (), 2, 2), (" that answers 6982", ("hidden=yes",), 3, 4)):
            self.insert(PASSPORT, *switches)
            self.tool("opensc-tool", "-n", OPENSC_DRIVER="idl", status=None)
            yield self.row("Declining another card" + name, floor, most)

    def report(self):
        table("Round trips. The times on air are a model, not a measurement.",
              ["Work", "APDUs", "Floor", "Target", "Bytes", *(f"{rate} kbit/s" for rate in RATES)], self.rows())


class DrawnChips(Case):
    def report(self):
        # The program fails if it misses the target. Any status is accepted, so that the table shows the miss.
        text = self.tool(BUILD / "tests/drawn/test_drawn", "cost", status="any", timeout=1800, IDL_DRAWN_COUNT=DRAWN_CHIPS).text
        read, median, worst, seed = re.search(r"cost of (\d+) readings: median ([\d.]+), worst ([\d.]+) at seed (\d+)", text).groups()
        table("Commands for drawn chips on a link without faults, divided by those of an ideal terminal.",
              ["Chips", "Read", "Median", "Worst", "Its seed", "Target"], [[DRAWN_CHIPS, read, median, worst, seed, target(float(worst), 3)]])


class Programs:
    def runs(self, runs, *commands):
        """The times of each (arguments, variables), run in turns."""
        times = [[] for _ in commands]
        for _ in range(runs):
            for (arguments, variables), taken in zip(commands, times):
                start = time.perf_counter()
                subprocess.run([locate(arguments[0]), *arguments[1:]], env={**self.env, **variables}, check=True,
                               stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
                taken.append(time.perf_counter() - start)
        return times

    def seconds(self, runs, *commands):
        return list(map(statistics.median, self.runs(runs, *commands)))

    def megabytes(self, program, *arguments, count=9, **variables):
        runs = [self.tool("/usr/bin/time", "-f", "%M", locate(program), *arguments, **variables).stderr.split()[-1] for _ in range(count)]
        return statistics.median(map(int, runs)) * 1024 / 1e6

    def another_card(self, reader):
        """Times a card that is no licence. The harness sets profile_folder, so the usual case is timed without that setting."""
        self.insert(PASSPORT)
        self.env.pop("IDL_SIM_TRACE", None)
        text = self.conf.read_text()
        usual = self.write("usual.conf", re.sub('profile_folder = "[^"]*";', "", text))
        without = self.write("without.conf", text.replace("idl, internal", "internal"))
        *ours, other = self.seconds(501, *((("opensc-tool", "-n"), {"OPENSC_CONF": str(conf)}) for conf in (usual, self.conf, without)))
        return [(f"`opensc-tool -n` on another card {reader}, against no driver", ours[0], other),
                ("The same, with profiles of one's own", ours[1], other)]


class Embedded(Programs, Case):
    def growth(self, name, commands):
        times = self.seconds(51, *commands)
        sizes = [self.megabytes(*arguments, **variables) for arguments, variables in commands]
        steps = [f"{(values[-1] - values[-2]) / (values[-2] - values[-3]):.2f}" for values in (times, sizes)]
        return [name, ", ".join(f"{value * 1000:.1f}" for value in times), steps[0], ", ".join(f"{value:.1f}" for value in sizes), steps[1]]

    def inspection(self, trust):
        return ("idl-tool", "read", "--input", self.mrz, "--trust", trust), {"IDL_SIM_CARD": str(self.card)}

    def with_group(self, size):
        return self.inspection(self.insert("benchmark", f"sizes=DG6:{size}") / "trust")

    def with_roots(self, count):
        """Copies of the root under other names, and then the root."""
        root = ssl.PEM_cert_to_DER_cert((self.insert("benchmark") / "trust/csca.pem").read_text())
        copies = [root.replace(b"Test CSCA", b"%09d" % number) for number in range(count - 1)]
        return self.inspection(self.write(f"{count}.pem", "".join(map(ssl.DER_cert_to_PEM_cert, [*copies, root]))))

    def report(self):
        self.env.pop("IDL_SIM_TRACE", None)
        table("Growth of `idl-tool read`. The last step over the one before is 1 where growth is linear.",
              ["With", "Time, ms", "Steps", "Peak memory, MB", "Steps"],
              [self.growth("DG6 of 20, 200, 380, 560 kB", [self.with_group(size) for size in (20000, 200000, 380000, 560000)]),
               self.growth("500, 5,000, 9,500, 14,000 roots", [self.with_roots(count) for count in (500, 5000, 9500, 14000)])])


class Excesses(Programs, Case):
    def with_dg11(self, dg11):
        """A saved folder with this DG11, under a signer of its own that is also its root."""
        groups = {1: (self.issue() / "DG1.bin").read_bytes(), 11: dg11}
        hashes = [tlv("30", tlv("02", bytes([number])), tlv("04", hashlib.sha256(group).digest())) for number, group in groups.items()]
        content = tlv("30", tlv("02", b"\0"), tlv("30", tlv("06", bytes.fromhex("608648016503040201"))), tlv("30", *hashes))
        self.helper("openssl", "req", "-x509", "-newkey", "rsa:2048", "-noenc", "-subj", "/CN=Bench", "-keyout", "key.pem", "-out", "root.pem")
        signed = self.helper("openssl", "cms", "-sign", "-binary", "-nodetach", "-nosmimecap", "-econtent_type", "2.23.136.1.1.1", "-outform", "DER",
                             "-signer", "root.pem", "-inkey", "key.pem", input=content)
        self.write("licence/EF.SOD.bin", tlv("77", signed))
        for number, group in groups.items():
            self.write(f"licence/DG{number}.bin", group)
        return self.folder / "licence", self.folder / "root.pem"

    def row(self, name, licence, trust, most_seconds=None):
        times, sizes = [], []
        for _ in range(5):
            done = self.tool("/usr/bin/time", "-f", "%e %M", locate("idl-tool"), "verify", licence, "--trust", trust, "--json", status="any")
            seconds, kibibytes = done.stderr.split()[-2:]
            times.append(float(seconds))
            sizes.append(int(kibibytes) * 1024 / 1e6)
        seconds, megabytes = statistics.median(times), statistics.median(sizes)
        given = sum(path.stat().st_size for path in licence.iterdir())
        return [name, json.loads(done.stdout)["verdict"], f"{given / 1000:.0f}", f"{len(done.stdout) / 1000:.0f}",
                f"{seconds:.2f}", target(seconds, most_seconds) if most_seconds else "", f"{megabytes:.1f}", target(megabytes, 400)]

    def rows(self):
        name = "8 signers and 8 certificates with 3,072-bit exponents"
        if os.environ.get("IDL_SHARED"):
            yield self.row(name, shared("cases/many-signers/licence"), shared("cases/many-signers/trust"), most_seconds=1)
        else:
            yield [name, "SKIPPED: needs IDL_SHARED", *[""] * 6]
        categories = tlv("7F63", *(tlv("87", b"%02X" % number) for number in range(256)))
        yield self.row("A DG11 of 256 lists of 256 categories", *self.with_dg11(tlv("6D", categories * 256)))

    def report(self):
        table("`idl-tool verify --json` on files that are made to cost much.",
              ["Files", "Verdict", "Input, kB", "JSON, kB", "Time, s", "Target", "Peak memory, MB", "Target"], self.rows())


class ThroughPcscd(Programs, Daemon):
    def inspection(self):
        return self.megabytes("pkcs11-tool", "--module", PKCS11, "-l", "-p", self.mrz, "-r", "-y", "data", "-a", "Verification", "-o", "out",
                              count=MEMORY_RUNS)

    def report(self):
        self.pull()
        empty = self.megabytes("pkcs11-tool", "--module", PKCS11, "--list-slots", count=MEMORY_RUNS)
        self.insert("benchmark")
        locked = self.megabytes("pkcs11-tool", "--module", PKCS11, "--list-slots", count=MEMORY_RUNS)
        full = self.inspection()
        table("Peak memory of `pkcs11-tool`, MB.", ["Empty reader", "Listing the locked token", "Full inspection", "Over the empty reader", "Target"],
              [[f"{empty:.1f}", f"{locked:.1f}", f"{full:.1f}", f"{full - empty:.1f}", target(full - empty, 4)]])


def main():
    round_trips, drawn, embedded, excesses, daemon = fixtures = RoundTrips(), DrawnChips(), Embedded(), Excesses(), ThroughPcscd()
    try:
        for fixture in fixtures:
            fixture.setUp()
        round_trips.report()
        drawn.report()
        pairs = [line.split("\t") for line in embedded.helper(BUILD / "tests/bench/bench", text=True).splitlines()]
        pairs += daemon.another_card("through pcscd") + embedded.another_card("in the embedded reader")
        rows = []
        for (name, ours, other), most in zip(pairs, (1, 1, 1.5, 1.05, None, 1.05, None)):
            ratio = float(ours) / float(other)
            rows.append([name, f"{float(ours) * 1000:.3f}", f"{float(other) * 1000:.3f}", f"{ratio:.2f}", target(ratio, most) if most else ""])
        table("Host time.", ["Work", "Ours, ms", "Other, ms", "Ratio", "Target"], rows)
        daemon.report()
        embedded.report()
        excesses.report()
    finally:
        for fixture in fixtures:
            fixture.doCleanups()


if __name__ == "__main__":
    isolate()
    main()
