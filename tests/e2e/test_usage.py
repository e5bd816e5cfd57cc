"""The help of each command, and the hints for a mistyped one."""

import re

from harness import SOURCE, Case, locate, main

COMMANDS = ("read", "verify", "trust list", "trust add", "trust remove", "trust update", "setup", "doctor")


class Usage(Case):
    def help(self, words):
        done = self.tool("idl-tool", *words.split(), "--help")
        self.assertEqual(done.stderr, b"")
        self.assertNotIn("(null)", done.text)
        self.assertLess(max(map(len, done.text.splitlines())), 80)
        return done.text

    def test_each_command_shows_the_flags_that_it_takes(self):
        """The flags are compared with the shell completion, which test_manual.py compares with what each command accepts."""
        for command in COMMANDS:
            text = self.help(command)
            script = f'. "{SOURCE}/packaging/completion/idl-tool"; COMP_WORDS=(idl-tool {command} --); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _idl_tool; echo "${{COMPREPLY[@]}}"'
            self.assertRegex(text, f"^Usage: idl-tool {command} ")
            self.assertEqual(set(re.findall(r"--[a-z-]+", text)), {"--help", "--version", *self.helper("bash", "-c", script, text=True).split()}, command)

    def test_lists_the_commands(self):
        for words, commands in (("", COMMANDS), ("trust", COMMANDS[2:6])):
            self.assertEqual(tuple(re.findall(r"(?m)^  ([a-z]+(?: [a-z]+)?) ", self.help(words))), commands)
        self.assertEqual(self.tool("idl-tool", "read", "-h").text, self.help("read"))

    def test_lists_each_exit_code_with_its_less_obvious_cases(self):
        for command in ("read", "verify"):
            codes = dict(row.split(" ", 1) for row in re.split(r"\n  (?=\d)", self.help(command))[1:])
            self.assertEqual("".join(codes), "0123456")
            for code, case in (("2", "input"), ("2", "written"), ("3", "malformed"), ("3", "Terminal Authentication"), ("4", "link"), ("4", "limit")):
                self.assertIn(case, codes[code])

    def test_hints(self):
        for words, guesses, topic in (
                ("raed", ["read"], ""), ("VERIFY x", ["verify"], ""), ("doc", ["doctor"], ""), ("list", ["trust list"], ""),
                ("trsut list", ["trust"], ""), ("version", ["--version"], ""), ("frobnicate", [], ""), ("x" * 30, [], ""),
                ("x" * 9000, [], ""), ("reads", ["read"], ""),
                ("trust", [], "trust "), ("trust updaet", ["trust update"], "trust "), ("trust raed", [], "trust "),
                ("read --jsno", ["--json"], "read "), ("--wacth read", ["--watch"], "read "), ("read -json", ["--json"], "read "),
                ("read --re", ["--reader", "--require", "--report"], "read "), ("setup --jsno", [], "setup "), ("read -x", [], "read "),
                ("read --inptu=SECRET", ["--input"], "read "), ("read --print", [], "read "), ("verify", [], "verify ")):
            done = self.tool("idl-tool", *words.split(), status=2)
            lines = done.stderr.decode().splitlines()
            self.assertEqual(re.findall(r"'(.*?)'", "".join(line for line in lines if "did you mean" in line)), guesses, words)
            self.assertEqual((done.stdout, lines[-1]), (b"", f"idl-tool: see 'idl-tool {topic}--help'"))
            self.assertLessEqual(len(lines), 3)
            self.assertNotIn("SECRET", done.text)

    def test_a_value_of_the_wrong_form(self):
        for words, flag, values in ((("read",), "--groups", ("0", "DG", "1,x", "1,,2")), (("trust", "update"), "--timeout", ("0", "3601", "1x")),
                                    (("read",), "--challenge", ("00" * 8 + "z", "00" * 8 + "0"))):
            for value in values:
                self.assertIn(f"{flag} takes", self.tool("idl-tool", *words, flag, value, "--trust", self.folder, status=2).text)
        self.assertIn("--timeout takes", self.tool("idl-tool", "trust", "update", "--timeout=5", "--timeout=x", "--trust", self.folder, status=2).text)

    def test_output_that_cannot_be_written_is_an_error(self):
        self.assertIn("cannot be written", self.tool("sh", "-c", 'exec "$0" --help >/dev/full', locate("idl-tool"), status=2).text)

    def test_a_value_too_few_or_too_many(self):
        self.assertIn("--report takes a value", self.tool("idl-tool", "read", "--report", status=2).text)
        self.assertIn("--json takes no value", self.tool("idl-tool", "read", "--json=yes", status=2).text)


if __name__ == "__main__":
    main()
