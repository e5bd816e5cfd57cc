"""The man pages, the completions and the manual against --help and the program's own lists."""

import re

from harness import SOURCE, Case, locate, main, need

PROGRAMS = ("idl-tool", "idl-sim")
README = SOURCE / "README.md"
PAGES = (README, *sorted(SOURCE.glob("docs/*.md")))
TOP_FOLDERS = ("docs", "drivers", "m4", "packaging", "profiles", "scripts", "src", "tests", "tools")


def flags(text):
    return set(re.findall(r"--[a-z][a-z-]+", text))


def anchors(path):
    """GitHub makes one of each heading."""
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in re.findall(r"(?m)^#+ (.*)", path.read_text())}


def page(program):
    return (SOURCE / f"docs/man/{program}.1").read_text().replace("\\-", "-")


class Manual(Case):
    def help(self, program):
        text = self.tool(program, "--help").text
        if program == "idl-tool":
            commands = re.findall(r"(?m)^  ([a-z]+(?: [a-z]+)?) ", text)
            text = "".join(self.tool(program, *command.split(), "--help").text for command in commands)
        return set(re.findall(rf"{program} ([a-z]+)", text)), flags(text)

    def complete(self, program, *words):
        script = f'. "{SOURCE}/packaging/completion/{program}"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _{program.replace("-", "_")}; echo "${{COMPREPLY[@]}}"'
        return set(self.helper("bash", "-c", script, "bash", locate(program), *words, text=True).split())

    def in_full(self, commands):
        return [(command, *second) for command in commands
                for second in ([(word,) for word in self.complete("idl-tool", "trust", "")] if command == "trust" else [()])]

    def test_man_pages_agree_with_help(self):
        need("groff")
        for program in PROGRAMS:
            described = "\n".join(re.findall(r"\.TP\n(.*)", page(program)))
            commands = set(re.findall(r"\.TP\n\.B (\w+)\n", page(program).split(".SH OPTIONS")[0]))
            self.assertEqual((commands, flags(described)), self.help(program))
            self.assertEqual(self.helper("sh", "-c", f"groff -man -ww -z '{SOURCE}/docs/man/{program}.1' 2>&1"), b"")

    def test_completions_agree_with_help(self):
        for program in PROGRAMS:
            commands, options = self.help(program)
            first = self.complete(program, "")
            offered = set().union(*(self.complete(program, *words, "folder", "--") for words in self.in_full(commands)))
            self.assertEqual((first - options, offered | (first & options)), (commands, options))
        self.assertEqual(self.complete("idl-tool", "read", "--extended-length", "o"), {"on", "off"})
        self.assertEqual(self.complete("idl-sim", "issue", "folder", "forg"), {"forge="})

    def test_completes_the_flags_that_each_command_takes(self):
        commands, options = self.help("idl-tool")
        values = {"--at": "2020-01-01", "--groups": "1", "--timeout": "1", "--require": "genuine", "--challenge": "00" * 8}
        for command in self.in_full(commands):
            # Too many words stop each command before it runs.
            taken = {flag for flag in options - {"--help", "--version"}
                     if "does not go" not in self.tool("idl-tool", *command, flag, values.get(flag, "x"), "y", "z", status=2).text}
            self.assertEqual(self.complete("idl-tool", *command, "--"), taken)

    def test_lists_every_setting(self):
        source = (SOURCE / "src/licence/settings.c").read_text()
        names = set(re.findall(r'"(\w+)"', re.search(r"(?s)idl_setting_names\[\] = \{(.*?)\}", source)[1]))
        self.assertEqual(set(re.findall(r"(?m)^\| `(\w+)` \|", (SOURCE / "docs/settings.md").read_text())), names)
        self.assertEqual(set(re.findall(r"\.TP\n\.BR? (\w+)", page("idl-tool").split(".SH SETTINGS")[1].split(".SH")[0])), names)

    def test_names_switches_that_work(self):
        rows = re.findall(r"`([a-z-]+=[^` ]+(?: [^`]+)?)`", (SOURCE / "docs/chips.md").read_text())
        self.assertGreater(len(rows), 35)
        for switches in rows:
            self.insert(*switches.split())
            with self.subTest(switches):
                self.assertEqual(self.read("--profile", "generic-eu", status="any")["verdict"], "authentic")

    def test_counts_the_cases_of_the_bsi_plan(self):
        cases = dict(re.findall(r'\{"(\w+)", (\w+),', (SOURCE / "tests/unit/bsi_cases.c").read_text()))
        printed = re.findall(r"(?m)^\| (\w+) \|.*\| (\d+) \| (\d+) \| (\d+) \|", (SOURCE / "docs/protocols.md").read_text())
        self.assertEqual((len(cases), len(printed)), (338, 19))
        for unit, *counts in printed:
            outcomes = [outcome for name, outcome in cases.items() if unit in ("All", name[:-3])]
            self.assertEqual(list(map(int, counts)), [sum(map(outcomes.count, kinds.split())) for kinds in ("PASSES STOPS", "FINDING", "NOT_APPLICABLE")], unit)

    def test_names_the_code_of_every_finding(self):
        source = "".join(path.read_text() for path in (*SOURCE.glob("src/*/*.c"), *SOURCE.glob("tools/render/*.c")))
        codes = set(re.findall(r'(?:"(?=crl_)|_finding\(&values, report, ")(\w+_\w+)"', source)).union(*(re.findall(r'"([a-z_0-9]+)"', call) for call in re.findall(r"idl_findings_add\([^;]*?,([^;]*?),", source)))
        table = (SOURCE / "docs/json.md").read_text().split("### Findings")[1].split("###")[0]
        self.assertEqual(set(re.findall(r"`(\w+)`", "".join(re.findall(r"(?m)^\|.*?\|", table)))), codes)

    def test_only_the_recipe_for_servers_refuses_a_clones_folder(self):
        """The manual warns that a folder proves the data and not the chip, and names the flags that a server needs."""
        challenge = "0011223344556677"
        recipe = re.search(r"(?m)^idl-tool (verify licence .*?) +# server", (SOURCE / "docs/desk.md").read_text())[1]
        self.insert("forge=clone")
        self.read("--challenge", challenge, "--save", "licence", status=1)
        self.tool("idl-tool", "verify", "licence", status=1)
        for name in ("reading.json", "aa-challenge.bin", "aa-response.bin"):
            (self.folder / "licence" / name).unlink()
        self.tool("idl-tool", "verify", "licence", "--challenge", challenge, status=0)
        self.tool("idl-tool", *recipe.replace('"$CHALLENGE"', challenge).split(), status=6)

    def test_links_lead_somewhere(self):
        for path in PAGES:
            for name, anchor in re.findall(r"\]\(([^):#]*)(?:#([^)]*))?\)", path.read_text()):
                target = path.parent / (name or path.name)
                self.assertTrue(target.exists(), (path, name))
                if anchor:
                    self.assertIn(anchor, anchors(target), path)

    def test_the_readme_lists_every_page(self):
        for path in PAGES[1:]:
            self.assertRegex(README.read_text(), rf"(?m)^\| \[.*\]\(docs/{path.name}\) \|")

    def test_names_paths_that_exist(self):
        """A path starts at the top or in src/. A source file that is named without its folder may be anywhere."""
        layers = [path.name for path in (SOURCE / "src").iterdir() if path.is_dir()]
        files = {path.name for folder in TOP_FOLDERS for path in (SOURCE / folder).rglob("*")}
        for path in (*PAGES, SOURCE / "NEWS"):
            text = re.sub(r"\]\(.*?\)", "]", path.read_text()).replace("build/plain/", "")
            with self.subTest(path.name):
                named = re.findall(rf"(?<![\w/.-])((?:{'|'.join(TOP_FOLDERS)})/[\w/.*-]*[\w/*])", text)
                named += ["src/" + name for name in re.findall(rf"`((?:{'|'.join(layers)})/[\w/.-]*)`", text)]
                # A test program is named as its source is, without the suffix.
                self.assertEqual([name for name in named if not any(SOURCE.glob(name.rstrip("/"))) and not (SOURCE / f"{name}.c").exists()], [])
                self.assertEqual(set(re.findall(r"`([\w-]+\.[ch]|test_\w+\.py)`", text)) - files, set())

    def test_names_functions_and_constants_that_exist(self):
        source = "".join(path.read_text(errors="replace") for folder in TOP_FOLDERS[1:] for path in (SOURCE / folder).rglob("*")
                         if path.suffix in (".c", ".h", ".m4", ".py"))
        names = re.compile(r"(?:idl|sim|IDL)_\w+")
        for path in PAGES:
            self.assertEqual(set(names.findall(path.read_text())) - set(names.findall(source)), set(), path)


if __name__ == "__main__":
    main()
