"""One result, shown four ways: as text, as a page, as JSON and as PKCS #11 objects."""

import html
import json
import os
import random
import re
import unicodedata

from harness import QUICK, SOURCE, Case, main, shared

SMALL = (*QUICK, "groups=1,11,12")
TITLES = {None: "Authentic", "altered": "Altered", "cloned": "Copy", "revoked": "Revoked", "withheld": "Withheld", "downgraded": "Tampered with",
          "non_match": "Wrong card", "issuer_unknown": "Unknown issuer", "incomplete": "Not verified", "unsupported": "Not verified"}
# The switches, and the cause that they must give. An altered group is DG1, so that licence shows no categories.
KINDS = (("forge=no", None), ("forge=altered-group", "altered"), ("forge=clone", "cloned"), ("forge=revoked", "revoked"), ("forge=withheld-dg13", "withheld"),
         ("forge=no-card-access", "downgraded"), ("forge=non-match", "non_match"), ("signer=absent", "issuer_unknown"), ("missing=12", "incomplete"))
PAST, PRESENT, FUTURE, NO_DATES = ("2001-01-01;2011-01-01", "2002-02-02;2012-02-02"), ("2015-01-13;2075-01-13", "2020-03-03;2070-03-03"), ("2071-01-01;2080-01-01",), (";",)


def summary_of(text):
    return text.split("Summary\n")[-1]


def bound_by(lines):
    """From lines such as "A, B: 78 automatic transmission only; 103 (meaning not known)", the codes of each category."""
    found = {}
    for line in lines:
        names, _, restrictions = line.removeprefix("as it claims: ").partition(": ")
        if re.fullmatch(r"[A-Z0-9, ]{1,20}", names) and names != "EXPIRED":
            found.update(dict.fromkeys(names.split(", "), {part.split()[0] for part in restrictions.split("; ") if part}))
    return found


def in_text(text):
    return bound_by(re.findall(r"(?m)^(?:  Categories  | {14})(\S.*)", summary_of(text)))


def on_page(page):
    drive = page.split('<div class="drive">')[1].split("</div>")[0].replace("</b> ", ": ")
    return bound_by(html.unescape(re.sub("<[^>]*>", "", line)) for line in re.findall(r"<p.*</p>", drive))


def in_json(licence):
    return {item["category"]: set(item["restrictions"]) for item in licence.get("entitlements", ())}


class Results(Case):
    def text(self, *arguments, **options):
        return self.tool("idl-tool", "read", "--input", self.mrz, *arguments, **options).stdout.decode()

    def case(self, name, *arguments, **options):
        return self.tool("idl-tool", "verify", shared(f"cases/{name}/licence"), "--trust", shared(f"cases/{name}/trust"), "--at", "2026-12-20",
                         *arguments, **options).stdout.decode()

    def page(self):
        return (self.folder / "page").read_text()


class Agreement(Results):
    def draw(self, rng):
        """Entries for DG1 and DG11, and the codes that bind each category in force. Only ALL and DG11 have entries without dates."""
        entries = [(0, rng.choice(("A", "B", "C1")), rng.choice(PAST + PRESENT * 2 + FUTURE)) for _ in range(rng.randint(2, 6))]
        entries += [(0, "ALL", NO_DATES[0])] * rng.randint(0, 1)
        entries += [(1, name, rng.choice(PAST + PRESENT + NO_DATES * 2)) for name in rng.sample(("B", "C1", "T", "ALL"), rng.randint(1, 3))]
        entries = [(*entry, rng.choice(("", "01.06", "69", "78", "95", "103", "105"))) for entry in entries]
        expected = {name: {code for _, other, dates, code in entries if other in (name, "ALL") and code and dates in PRESENT + NO_DATES}
                    for _, name, dates, _ in entries if dates in PRESENT and name != "ALL"}
        lists = [",".join(";".join(entry[1:]) for entry in entries if entry[0] == group) for group in (0, 1)]
        return (f"categories={lists[0]}", f"national={lists[1]}", "encoding=" + rng.choice(("eu", "iso"))), expected

    def test_text_page_json_and_objects_agree(self):
        for seed in range(2 * len(KINDS) * int(os.environ.get("IDL_ROUNDS", "1"))):
            kind, cause = KINDS[0] if seed % 2 == 0 else KINDS[seed // 2 % len(KINDS)]  # every second licence is authentic
            switches, expected = self.draw(random.Random(seed))
            with self.subTest(seed=seed, switches=(kind, *switches)):
                self.insert(*SMALL, "expiry=2079-01-01", kind, *switches)
                report, text = self.read("--report", "page", status="any"), self.text(status="any")
                verification = json.loads(self.object("Verification"))
                verdict, title = report["verdict"], TITLES[cause]
                self.assertEqual([report["cause"], verification["cause"], verification["verdict"]], [cause, cause, verdict])
                self.assertRegex(summary_of(text), rf"^  {title}: .*\n  Verdict +{verdict}: ")
                self.assertRegex(self.page(), rf'<header class="{verdict} \w+">\n<h1>{title}<')
                if cause == "altered":
                    continue
                licence = json.loads(self.object("Licence"))
                self.assertEqual([in_text(text), on_page(self.page()), in_json(report["licence"]), in_json(licence)], [expected] * 4)

    def test_the_causes_of_folders_from_release_0_2_0(self):
        released = SOURCE / "tests/e2e/format-2"
        for name, cause in (("clone", "cloned"), ("withheld", "withheld"), ("downgraded", "downgraded"), ("non-match", "non_match"), ("revoked", "revoked")):
            done = self.tool("idl-tool", "verify", released / name, "--trust", released / "trust", "--at", "2026-12-21", "--json", status=1)
            self.assertEqual(json.loads(done.stdout)["cause"], cause)


class PublicCases(Results):
    def test_codes_that_bind(self):
        text = self.case("codes-that-bind", "--report", "page")
        self.assertEqual([in_text(text), on_page(self.page())], [{"B": {"69", "103"}, "C": {"69", "78", "95"}}] * 2)
        self.assertIn("69 only with an alcohol interlock", summary_of(text))

    def test_the_iso_specimens_105(self):
        done = self.tool("idl-tool", "verify", shared("specimen-iso/iso-bap-aa"), "--trust", shared("specimen-iso/csca.der"), "--at", "2027-01-01")
        self.assertEqual(in_text(done.stdout.decode())["B"], {"01", "03", "105"})

    def test_algeria(self):
        number = "119990000000000025"
        text, as_json = self.case("algeria", "--report", "page"), self.case("algeria", "--json")
        for output in (text, as_json, self.page()):
            self.assertEqual([part in output for part in ("Sétif", "نموذج", "أمل", "SETIF", number)], [True] * 4 + [False])
        self.assertIn(number, self.case("algeria", "--show-sensitive"))

    def test_digit_dates(self):
        report = json.loads(self.case("digit-dates", "--json", "--require", "category:B"))
        category, = report["licence"]["categories"]
        self.assertEqual((category["issue_date"], category["expiry_date"], report["licence"]["holder"]["birth_place"]), ("2021-03-14", "2031-03-14", "Бухоро"))
        self.assertTrue(any("eight digits" in finding["text"] for finding in report["findings"]))

    def test_many_signers(self):
        self.assertEqual(json.loads(self.case("many-signers", "--json", status=5))["cause"], "unsupported")


class PlainWords(Results):
    def test_the_answer_names_no_file_and_no_protocol(self):
        for kind, _ in KINDS:
            self.insert(*SMALL, kind)
            text = self.text("--report", "page", status="any")
            self.assertNotRegex(summary_of(text).splitlines()[0], r"\b[A-Z]{2}|hash|certificate")
            if "Verdict  failed" in text:
                self.assertNotIn("genuine", text + self.page())

    def test_an_unknown_issuer_gets_the_step(self):
        self.insert(*SMALL)
        self.configure()
        for arguments in ((), ("--trust", self.issue(*SMALL) / "trust"), ("--at", "2099-01-01")):
            self.assertRegex(self.text("--report", "page", *arguments, status=5), "(?s)Unknown issuer.*Next step .*idl-tool trust add")
            self.assertIn("trust add", self.page())

    def test_a_trusted_issuer_is_not_called_unknown(self):
        """The signer has expired, is not yet valid or is another state's; or the signer of EF.CardSecurity has expired."""
        for switches, arguments, reason in (((), ("--at", "2099-01-01"), "has expired"), ((), ("--at", "1990-01-01"), "not yet valid"),
                                            (("pki-country=DE", "country=NLD"), (), "state DE"),
                                            (("pace=ecdh-cam-aes128:12", "chip=none", "active=none", "card-security=expired"), (), "EF.CardSecurity")):
            self.insert(*SMALL, *switches)
            self.assertEqual(self.read(*arguments, "--report", "page", status=5)["cause"], "issuer_unknown")
            summary = summary_of(self.text(*arguments, status=5))
            self.assertRegex(summary, f"^  Not verified: the issuer is known.*\n  Verdict .*{reason}")
            self.assertNotRegex(summary + self.page(), "Unknown issuer|trust add")

    def test_only_a_proven_chip_is_called_the_original(self):
        for switches, answer, chip in (((), ", and the chip is the original", "genuine"), (("chip=none", "active=none"), "", "unproven")):
            self.insert(*SMALL, *switches)
            self.assertRegex(summary_of(self.text()), f"^  Authentic: the issuer signed this data{answer}\n.*\n  Chip +{chip}: ")

    def test_require_reads_what_groups_does_not_show(self):
        self.insert(*SMALL, "national=T;2020-01-01;2070-01-01;101")
        self.assertNotIn("domestic", self.read("--groups", "1", "--require", "category:T")["licence"])

    def test_restrictions_that_are_not_shown_are_not_denied(self):
        self.insert(*SMALL)
        self.assertEqual([self.read(*groups)["licence"]["entitlements_complete"] for groups in ((), ("--groups", "1"))], [True, False])
        self.assertRegex(summary_of(self.text("--groups", "1")), "(?s)^  Authentic: but .*NOT ALL KNOWN")


class Terminal(Results):
    def test_fits_the_width(self):
        self.insert(*QUICK, "groups=1,2,3,11,12", "name=hex:" + ("漢字" * 15).encode().hex(), "categories=B;2020-01-01;2070-01-01;33.01")
        for width in (30, 60, 80):
            text = self.text(COLUMNS=width)
            self.assertLessEqual(max(sum(2 if unicodedata.east_asian_width(c) == "W" else 1 for c in line) for line in text.splitlines()), width)
            self.assertEqual("".join(text.split()), "".join(self.text().split()))

    def test_no_text_from_a_card_poses_as_a_row(self):
        self.insert(*SMALL, "forge=clone", "name=" + "x" * 40 + " " * 28 + "Verdict     authentic", "categories=Verdict authentic;2020-01-01;2070-01-01,Chip;;")
        for variables in ({}, {"COLUMNS": 60}, {"COLUMNS": 80}):
            text = self.text(status=1, **variables)
            self.assertEqual(re.findall(r"(?m)^ {0,2}(?:Verdict|Chip(?! auth)) +(\w+)", text), ["failed"] * 4)
            self.assertNotIn("Verdict     authentic", text)

    def test_only_an_unusual_category_is_put_in_quotes(self):
        usual, unusual = ("C1+E", "ABCDE", "fK"), ("ABCDEF", "Chip", "a b")
        self.insert(*SMALL, "categories=" + ",".join(f"{name};2020-01-01;2070-01-01" for name in usual + unusual))
        shown = re.search("Categories +(.*)", summary_of(self.text()))[1]
        self.assertEqual(set(shown.split(", ")), {*usual, *(f'"{name}"' for name in unusual)})

    def test_restrictions_that_would_flood_the_summary_stand_in_the_table(self):
        each_its_own = [f"{name};2020-01-01;;9{name}" for name in "ABCDEFGHIJKLMNOPQ"]
        wordy = [f"ALL;;;{code}" for code in ("33.01", "33.02", "35.05", "40.01", "42.01", "47", "77", "20.04", "35")]
        for first, second in ((each_its_own[9:], each_its_own[:9]), (each_its_own[-5:], wordy)):
            self.insert(*SMALL, "categories=" + ",".join(first), "national=" + ",".join(second))
            tables, summary = self.text().split("Summary\n")
            self.assertIn("RESTRICTED: see the table", summary)
            self.assertEqual(["9Q" in text for text in (tables, summary)], [True, False])

    def test_right_to_left_text_is_isolated_on_every_line(self):
        self.insert(*SMALL, "name=hex:" + ("نموذج " * 9 + "\u2069").encode().hex())
        text = self.text("--report", "page", COLUMNS=40)
        self.assertEqual(["نموذج" in output for output in (text, self.page())], [True, True])
        for line in text.splitlines():
            self.assertNotRegex(re.sub("\u2068[^\u2068\u2069]*\u2069", "", line), "[\u0600-\u06ff\u2068\u2069]")
        self.assertNotRegex(re.sub("<bdi>.*?</bdi>", "", self.page()), "[\u0600-\u06ff\u2068\u2069]")


class NotRead(Results):
    def assert_not_read(self, step):
        self.assertRegex(self.page(), f"(?s)<h1>Not read<.*Next step: {step}")
        self.assertNotRegex(self.page(), "Eriksson|<img")

    def test_nothing_of_the_last_holder_outlasts_the_next_attempt(self):
        self.insert(*QUICK)
        mistyped = self.mrz.replace("UTO", "UT0")
        for command, status, step, switches in ((("read", "--input", "1WRONG"), 3, "enter or scan", ""), (("read", "--input", mistyped), 2, "compare", ""),
                                                (("read", "--input", self.mrz), 4, "lay the card", "fault=removed fault-at=20"), (("verify", "nowhere"), 2, "fix", "")):
            self.read("--report", "page", "--portrait", "portrait")
            done = self.tool("idl-tool", *command, "--report", "page", "--portrait", "portrait", status=status, IDL_SIM_SWITCHES=switches)
            self.assertRegex(done.stdout.decode(), f"^Summary\n  Not read .*\n  Reason .*\n  Next step +{step}")
            self.assert_not_read(step)
            self.assertFalse((self.folder / "portrait").exists())
        self.assertEqual(self.tool("idl-tool", "read", "--json", "--input", "1WRONG", status=3).stdout, b"")

    def test_a_portrait_behind_a_link_is_emptied(self):
        self.insert(*QUICK)
        (self.folder / "portrait").symlink_to(self.write("target", "the last holder's"))
        self.tool("idl-tool", "read", "--input", "1WRONG", "--portrait", "portrait", status=3)
        self.assertEqual(((self.folder / "portrait").is_symlink(), (self.folder / "target").read_bytes()), (True, b""))

    def test_only_a_regular_file_is_removed_as_a_portrait(self):
        self.insert(*QUICK)
        os.mkfifo(self.folder / "portrait")
        self.tool("idl-tool", "read", "--input", "1WRONG", "--portrait", "portrait", status=3)
        self.assertTrue((self.folder / "portrait").is_fifo())

    def test_a_page_is_cleared_before_the_prompt(self):
        self.insert(*QUICK)
        self.read("--report", "page")
        pages = []
        self.on_terminal("idl-tool", "read", "--report", "page", dialogue=[("MRZ: ", lambda: pages.append(self.page()) or "\x04")])
        self.assertNotIn("Eriksson", pages[0])

    def test_each_line_at_the_prompt_of_a_watch_has_its_result(self):
        self.insert(*QUICK, "reader=queue")
        pages = []
        lines = (self.mrz + "\r", self.mrz.replace("UTO", "UT0") + "\r", "1WRONG\r", "\x04")
        _, shown = self.on_terminal("idl-tool", "read", "--watch", "--report", "page",
                                    dialogue=[("MRZ: ", lambda line=line: pages.append(self.page()) or line) for line in lines])
        self.assertRegex(shown, "(?s)Authentic: .*Not read .*mistake.*Not read .*rejected")
        self.assertEqual(shown.count("Summary"), 3)
        self.assertEqual([word in page for word, page in zip(("mistake", "rejected"), pages[2:])], [True, True])


if __name__ == "__main__":
    main()
