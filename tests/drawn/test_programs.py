"""Drawn chips through idl-tool and through PKCS #11. IDL_DRAWN_COUNT and IDL_DRAWN_FIRST choose the seeds."""

import json
import os
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness import Case, main

FIRST = int(os.environ.get("IDL_DRAWN_FIRST", "1"))
SEEDS = range(FIRST, FIRST + int(os.environ.get("IDL_DRAWN_COUNT", "8")))
FORGERIES = ("altered-group", "altered-sod", "withheld-dg13", "withheld-dg14", "weak-card-access", "no-card-access",
             "non-match", "revoked", "passport")


class Samples:
    def verdict(self, seed, *forgery):
        """Returns the verdict, or None if there is none, and a text with the seed, the switches and the reason."""
        switches = self.tool("idl-sim", "draw", seed, *forgery).text.split()
        self.insert(*switches)
        if (self.card / "terminal.key").exists():
            self.configure(self.trust + self.credentials)
        given = f"can:{(self.card / 'can.txt').read_text().strip()}" if "password=can" in switches else self.mrz
        done = self.inspect(given)
        try:
            verdict = json.loads(done.stdout).get("verdict")
        except ValueError:
            verdict = None
        return verdict, f"seed {seed}: {verdict}\n{' '.join(switches)}\n{self.reason(done, verdict)}"

    def reason(self, done, verdict):
        if verdict is None:
            return done.text
        checks = json.loads(done.stdout)["checks"]
        return "".join(f"{name}: {check['reason']}\n" for name, check in checks.items() if check["result"] != "passed")

    def expect(self, readings, wanted, share, never):
        misses = [(verdict, text) for verdict, text in readings if verdict != wanted]
        report = "\n".join(text for _, text in misses)
        self.assertNotIn(never, [verdict for verdict, _ in misses], report)
        self.assertLessEqual(len(misses), len(readings) * (1 - share), report)

    def test_genuine_chips_are_authentic(self):
        self.expect([self.verdict(seed) for seed in SEEDS], "authentic", 0.995, never="failed")

    def test_clones_fail(self):
        self.expect([self.verdict(seed, "clone") for seed in SEEDS], "failed", 0.95, never="authentic")

    def test_no_forgery_is_authentic(self):
        for seed in SEEDS:
            verdict, text = self.verdict(seed, FORGERIES[seed % len(FORGERIES)])
            self.assertNotEqual(verdict, "authentic", text)


class Tool(Samples, Case):
    def inspect(self, given):
        return self.tool("idl-tool", "read", "--json", "--input", given, status="any")


class Pkcs11(Samples, Case):
    def inspect(self, given):
        return self.pkcs11("--read-object", "--type", "data", "--label", "Verification", pin=given, status="any")


class Simulator(Case):
    def test_the_embedded_reader_declares_extended_length(self):
        for length in ("short", "extended"):
            self.insert("extended=declared", f"reader-length={length}")
            self.assertEqual(self.read()["verdict"], "authentic")
            self.assertEqual(any(len(command) > 10 and command[8:10] == "00" for command in self.commands()), length == "extended")

    def test_draws_without_faults(self):
        for flags, expected in (((), True), (("--no-faults",), False)):
            self.assertEqual(any("fault-seed=" in self.tool("idl-sim", "draw", seed, *flags).text for seed in range(10)), expected)

    def test_refuses_a_bad_seed_or_forgery(self):
        self.assertIn("must be a number", self.tool("idl-sim", "draw", "4294967296", status=2).text)
        self.assertIn("forge must be", self.tool("idl-sim", "draw", 1, "copy", status=2).text)


if __name__ == "__main__":
    main()
