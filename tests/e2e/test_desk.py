"""idl-tool as a clerk and a script use it: the summary, --require, the prompt, --challenge and --trace."""

import json
import os
import re

from harness import QUICK, Case, locate, main, shared

GREEN, RED = "\x1b[1;32m", "\x1b[1;31m"


class Summary(Case):
    def summary(self, *arguments, **options):
        return self.tool("idl-tool", "read", "--input", self.mrz, *arguments, **options).stdout.decode().split("\nSummary\n")[1]

    def test_ends_the_text(self):
        self.insert(*QUICK)
        self.assertRegex(self.summary("--at", "2027-08-11"),
                         r"^  Authentic: .*\n  Verdict +authentic: .*\n  Chip +genuine: .*\n  Holder +Eriksson, Anna María, born 1974-08-12, age 52\n"
                         r"  Validity +until 2039-03-14\n  Categories +AM, BE\n +B: 01.06 glasses or contact lenses\n +C1: 95.*S01\(<=7500\) \(meaning not known\)\n")
        self.assertNotIn("NOT MET", self.summary())
        self.assertIn("age 53", self.summary("--at", "2027-08-12"))

    def test_what_must_stand_out(self):
        self.insert(*QUICK)
        later = self.summary("--at", "2029-03-15", status="any")
        self.assertRegex(later, r"Categories [^C]*\n +EXPIRED: C1 \[2029-03-14\]\n")
        self.assertIn("NOT CHECKED: no CRL", self.summary("--trust", self.card / "trust/csca.pem"))
        self.assertIn("NOT YET VALID: from 2024-03-14", self.summary("--at", "2024-03-13", status="any"))
        self.assertIn("NOT KNOWN", self.summary("--groups", "6"))
        self.assertNotIn("none in force", self.summary("--groups", "6"))
        self.insert(*QUICK, "expiry=2025-01-01")
        self.assertRegex(self.summary(), "EXPIRED: its last day was 2025-01-01\n  Categories +none in force\n$")
        self.insert(*QUICK, "forge=revoked")
        self.assertRegex(self.summary(status=1), r"(?s)Verdict +failed: .*revoked.*Categories +as it claims: .*REVOKED")

    def test_has_colour_only_on_a_terminal(self):
        for switch, variables, colours in (("forge=no", {}, {GREEN}), ("forge=revoked", {}, {RED}), ("expiry=2025-01-01", {}, {RED}),
                                           ("forge=no", {"NO_COLOR": "1"}, set()), ("forge=no", {"TERM": "dumb"}, set())):
            self.insert(*QUICK, switch)
            _, shown = self.on_terminal("idl-tool", "read", "--input", self.mrz, **{"TERM": "xterm", "NO_COLOR": "", **variables})
            self.assertEqual(set(re.findall(r"\x1b\[1;\d+m", shown)), colours)
        self.assertNotIn("\x1b", self.summary())

    def test_a_long_name_does_not_push_the_verdict_away(self):
        self.insert(*QUICK, "name=" + "W" * 250)
        self.assertRegex(self.summary(), r"Holder +W{60}\.\.\., Anna")

    def test_every_period_and_national_category_is_shown(self):
        def text(name):
            return self.tool("idl-tool", "verify", shared(f"specimen-iso/{name}"), "--trust", shared("specimen-iso/csca.der"), "--at", "2027-01-01").text

        self.assertRegex(text("iso-repeated-categories"), r"B +2005-01-01 +2010-01-01 \(past\) +78 automatic.*\n +B +2010-01-02 +2036-02-29\n")
        self.assertNotIn("EXPIRED", text("iso-repeated-categories"))
        self.assertRegex(text("iso-bap-aa"), r"T +2008-03-01 +2036-02-29 +101\n")


class Require(Case):
    def unmet(self, conditions, *arguments, status=6):
        done = self.tool("idl-tool", "read", "--json", "--input", self.mrz, "--require", conditions, *arguments, status=status)
        unmet = [entry["condition"] for entry in json.loads(done.stdout)["unmet"]]
        self.assertEqual(re.findall(r"--require (\S+) is not met", done.stderr.decode()), unmet)
        return unmet

    def test_each_condition(self):
        everything = "genuine, unexpired,revocation,category:B"
        self.insert(*QUICK)
        self.assertEqual(self.unmet(everything, "--groups", "6", status=0), [])
        self.assertEqual(self.unmet(everything, "--trust", self.card / "trust/csca.pem"), ["revocation"])
        self.assertEqual(self.unmet("category:D,category:C", "--require", "category:b,category:C1"), ["category:D", "category:C", "category:b"])
        self.insert(*QUICK, "chip=none", "active=none")
        self.assertEqual(self.unmet(everything), ["genuine"])
        self.insert(*QUICK, "expiry=2025-01-01")
        self.assertEqual(self.unmet(everything + ",category:C1"), ["unexpired", "category:B", "category:C1"])

    def test_the_last_day_counts(self):
        self.insert(*QUICK)
        for day, unmet in (("2029-03-14", []), ("2029-03-15", ["category:C1"])):
            self.assertEqual(self.unmet("category:C1,unexpired", "--at", day, status="any"), unmet)

    def test_a_worse_verdict_keeps_its_code(self):
        self.insert(*QUICK, "forge=clone")
        self.assertEqual(self.unmet("genuine", status=1), ["genuine"])
        self.insert(*QUICK)
        self.configure()
        self.assertEqual(self.unmet("genuine", status=5), ["genuine"])

    def test_a_misspelt_one_touches_no_card(self):
        self.insert(*QUICK)
        for wrong in ("", "genuin", "category:", "genuine,", "category"):
            self.assertIn("--require takes", self.tool("idl-tool", "read", "--require", wrong, status=2).text)
        self.assertEqual(self.commands(), [])

    def test_abbreviations_of_the_first_release(self):
        self.insert(*QUICK)
        self.read("--wa", "--t", self.card / "trust", "--bap", "standard")


class Prompt(Case):
    def type(self, *answers, arguments=(), **variables):
        return self.on_terminal("idl-tool", "read", *arguments, dialogue=[("MRZ: ", answer) for answer in answers], **variables)

    def test_explains_echoes_and_names_the_holder_early(self):
        self.insert(*QUICK)
        status, shown = self.type(self.mrz + "\n")
        self.assertEqual(status, 0)
        self.assertRegex(shown, rf"(?s)machine-readable.*QR code.*MRZ: {self.mrz}.*pending\): Eriksson, Anna María.*DG6 +\[#{{30}}\] 100%.*Verdict")
        self.tool("idl-tool", "read", "--input", re.search(r"\bD1\w{28}", shown)[0], status=3)

    def test_names_no_holder_that_is_not_to_be_shown(self):
        for switch, settings, arguments in (("forge=altered-group", "", ()), ("forge=no", "require_authentic = true;", ()), ("forge=no", "", ("--groups", "6"))):
            self.insert(*QUICK, switch)
            self.configure(settings)
            _, shown = self.on_terminal("idl-tool", "read", "--input", self.mrz, *arguments)
            self.assertIn("Verdict", shown)
            self.assertNotIn("Anna", shown)

    def test_without_echo(self):
        self.insert(*QUICK)
        status, shown = self.on_terminal("idl-tool", "read", "--no-echo", dialogue=[("(not shown): ", self.mrz + "\n")])
        self.assertEqual((status, self.mrz in shown), (0, False))

    def test_asks_again_after_each_mistake(self):
        self.insert(*QUICK)
        for arguments in ((), ("--input", "-")):
            status, shown = self.type(self.mrz.replace("UTO", "UT0") + "\n", self.mrz[:29] + "\n", "\n", "4711081520\n", "can:4711081520\n", arguments=arguments)
            self.assertRegex(shown, "(?s)check digit.*29 characters; an MRZ has 30.*needs can:.*authentic")
            self.assertEqual((status, sum(command.startswith("0086") for command in self.commands())), (0, 3))

    def test_ends_with_the_input(self):
        self.insert(*QUICK)
        self.assertEqual([self.type("1WRONG\n", "\x04")[0], self.type("\x04")[0]], [3, 2])
        self.assertEqual(self.type(arguments=("--input", "1WRONG"))[0], 3)

    def test_asks_only_a_person_and_only_for_a_licence(self):
        self.insert(*QUICK)
        self.assertIn("give its MRZ", self.tool("idl-tool", "read", stdin=self.mrz.encode(), IDL_INPUT="", status=2).text)
        self.assertEqual(self.type(self.mrz + "\n", IDL_INPUT="")[0], 0)
        self.assertEqual(self.type(IDL_SIM_SWITCHES="aid=A0000002471001")[0], 4)

    def test_an_empty_line_reads_a_licence_that_needs_no_input(self):
        self.insert(*QUICK, "access=none", "chip=none")
        self.assertEqual(self.type("\n", arguments=("--input", "-"))[0], 0)

    def test_ctrl_d_ends_an_mrz_of_three_lines(self):
        self.insert(*QUICK, "mrz=three-line", "access=bap")
        _, shown = self.on_terminal("idl-tool", "read", dialogue=[("MRZ: ", self.mrz.split()[0] + "\n"), ("next line: ", "\x04"), ("MRZ: ", "\x04")])
        self.assertEqual(shown.count("next line: "), 1)

    def test_three_lines_never_reach_the_shell(self):
        self.insert(*QUICK, "mrz=three-line", "access=bap")
        lines = self.mrz.split()
        script = f'{locate("idl-tool")} read; echo "status $?"; read line; echo "the shell got $line."'
        for typed in ([("MRZ: ", "\n".join(lines) + "\nstray\n")], [("MRZ: ", "\r\n".join(lines) + "\r\n")],
                      [("MRZ: ", lines[0] + "\n"), ("next line: ", lines[1] + "\n"), ("next line: ", lines[2].lower() + "é\n")],
                      [("MRZ: ", "\n".join(lines)[1:].replace("L", "DL", 1).replace("<<", "<", 1) + "\n"), ("MRZ: ", "\n".join(lines) + "\n")]):
            _, shown = self.on_terminal("sh", "-c", script, dialogue=[*typed, ("status", "mine\n")])
            self.assertRegex(shown, "(?s)status 0.*the shell got mine.")


class Challenge(Case):
    def verify(self, *arguments, **options):
        report = json.loads(self.tool("idl-tool", "verify", "saved", "--json", *arguments, **options).stdout)
        return report["chip"], [finding["code"] for finding in report["findings"]]

    def test_only_the_answer_to_that_challenge_is_genuine(self):
        for active in ("ecdsa-sha256:12", "rsa-sha1:1024"):
            self.insert(*QUICK, f"active={active}")
            self.helper("rm", "-rf", "saved")
            ours, other = os.urandom(8), os.urandom(8)
            self.read("--challenge", ours.hex(), "--save", "saved")
            self.assertEqual(self.verify("--challenge", ours.hex(), "--require", "genuine"), ("genuine", []))
            self.assertEqual(self.verify("--require", "genuine", status=6), ("unproven", []))
            self.assertEqual(self.verify("--challenge", other.hex(), "--require", "genuine", status=6), ("unproven", ["challenge_differs"]))
            self.assertEqual(self.verify("--challenge", ours.hex(), "--trust", self.issue() / "trust", status=5)[0], "unproven")
            self.write("saved/aa-challenge.bin", other)
            self.assertEqual(self.verify("--challenge", other.hex(), status=1)[0], "failed")
            (self.folder / "saved/aa-response.bin").unlink()
            self.assertEqual(self.verify("--challenge", other.hex())[0], "unproven")

    def test_has_8_bytes(self):
        for wrong in ("", "00" * 7, "00" * 9, "z" * 16):
            self.assertIn("16 hex digits", self.tool("idl-tool", "verify", "saved", "--challenge", wrong, status=2).text)


class Trace(Case):
    def trace_of(self, *arguments, **options):
        self.tool("idl-tool", "read", "--trace", "public", "--verbose", "--show-sensitive", *arguments, **options)
        return (self.folder / "public").read_text()

    def test_has_what_a_report_needs(self):
        self.insert(*QUICK, "max-read=192", "sfi=6a82")
        text = self.trace_of("--input", self.mrz)
        exchanges = [line.split() for line in self.trace.read_text().splitlines()]
        self.assertEqual([("".join(found[:4]), int(found[4]), found[5]) for found in re.findall(r"(?m)^(..) (..) (..) (..)  Lc .* (\d+) bytes, (....), [\d.]+ ms$", text)],
                         [(command[:8], len(answer) // 2 - 2, answer[-4:]) for command, answer in exchanges])
        for part in ("versions: opensc-idl", "OpenSC 0.", "reader: Virtual licence reader 0", "ATR: 3B", "suite: ECDH-GM AES-128 P-256", "quirk: reads of at most 192",
                     "quirk: no short identifiers", "proof: the chip holds the 256-bit ECDSA key", "outcome: authentic"):
            self.assertIn(part, text)
        self.assertRegex(self.trace_of("--input", "1WRONG", status=3), "(?s)offered: PACE ECDH-GM AES-128, parameters 12\nsuite: .*outcome: .*reject")
        self.assertIn("nowhere/trace", self.tool("idl-tool", "read", "--trace", "nowhere/trace", status=2).text)

    def test_one_that_cannot_be_written_is_an_error(self):
        self.insert(*QUICK)
        self.assertIn("trace cannot be written", self.tool("idl-tool", "read", "--input", self.mrz, "--trace", "/dev/full", status=2).text)

    def test_is_the_same_for_two_holders(self):
        """So nothing of a data field, an input or a name is in it, in any encoding."""
        for switches, typed, status in ((("access=none", "chip=none"), str, 0), (("access=bap",), str, 0), ((), str, 0), (("forge=non-match",), str, 1), ((), lambda mrz: mrz[:29], 3)):
            traces = set()
            for holder in (("name=Eriksson", "number=4711081520", "expiry=2039-03-14"), ("name=Quiroga1", "number=9988776655", "expiry=2038-01-02")):
                self.insert(*QUICK, "groups=1,11,12", "pki=rsa-sha256:1024", "sizes=EF.SOD:1600", "country=NLD", *switches, *holder)
                traces.add(re.sub(r"[\d.]+ ms", "", self.trace_of("--input", typed(self.mrz), status=status)))
            self.assertEqual(len(traces), 1, switches)


if __name__ == "__main__":
    main()
