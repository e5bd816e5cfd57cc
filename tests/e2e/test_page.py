"""--report and --portrait."""

import base64
import json
import os
import re
import stat
import subprocess

from harness import QUICK, Case, locate, main, need, shared

HOSTILE = b'<script>alert(1)</script>"\\\x1b[2J\x9b\x00\xe9'


class Page(Case):
    def test_card_text_stays_text(self):
        self.insert(*QUICK, f"name=hex:{HOSTILE.hex()}")
        text = self.tool("idl-tool", "read", "--input", self.mrz, "--report", "page").stdout.decode()
        as_json = self.tool("idl-tool", "read", "--input", self.mrz, "--json").stdout.decode()
        page = (self.folder / "page").read_text()
        self.assertEqual(json.loads(as_json)["licence"]["family_name"], HOSTILE.decode("latin-1"))
        for output in (text, as_json, page):
            self.assertIsNone(re.search(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", output))
        self.assertNotIn("<script", page)
        self.assertEqual(stat.S_IMODE((self.folder / "page").stat().st_mode), 0o600)

    def in_chromium(self, page):
        """A page of our own frames the report, and writes down what the browser made of it."""
        probe = self.write("probe.html", f"""<body><iframe src="{page}" onload="
            this.contentDocument.querySelectorAll('details').forEach(part => part.open = true);
            const d = this.contentDocument, grey = image => {{
                const c = document.createElement('canvas').getContext('2d'); c.drawImage(image, 0, 0);
                return c.getImageData(96, 142, 1, 1).data[0]; }};
            document.body.textContent = btoa(unescape(encodeURIComponent(JSON.stringify({{text: d.body.innerText, scripts: d.scripts.length,
                images: [...d.images].map(i => [i.alt, i.naturalWidth, i.naturalHeight]), pupil: grey(d.images[0])}}))))"></iframe>""")
        dom = self.chromium("--allow-file-access-from-files", "--dump-dom", probe.as_uri()).decode()
        return json.loads(base64.b64decode(re.search(r"<body>([\w+/=]+)", dom)[1]))

    def test_shows_in_chromium(self):
        for portrait in ("jpeg", "jp2"):
            self.insert(*QUICK, f"portrait={portrait}", f"name=hex:{HOSTILE.hex()}")
            self.read("--report", "page.html")
            seen = self.in_chromium("page.html")
            self.assertEqual((seen["images"], seen["scripts"]), ([["Portrait", 240, 320], ["Signature", 144, 40]], 0))
            self.assertAlmostEqual(seen["pupil"], 45, delta=40)
            for part in ("uthentic", "<script>alert(1)</script>", "Anna María", "S01(<=7500)", "Terminal authentication"):
                self.assertIn(part, seen["text"])

    def measure(self, width):
        """How far the page is wider than a screen, and the most lines that one word is broken into."""
        probe = self.write("probe.html", f"""<body><iframe src="page.html" style="width: {width}px; height: 9000px" onload="
            const d = this.contentDocument, range = d.createRange(), texts = d.createTreeWalker(d.body, NodeFilter.SHOW_TEXT);
            let lines = 0;
            d.querySelectorAll('details').forEach(part => part.open = true);
            while (texts.nextNode())
                for (const word of texts.currentNode.data.matchAll(/\\b(\\d+-\\d+-\\d+|[A-Za-z]{{2,16}})\\b/g)) {{
                    range.setStart(texts.currentNode, word.index); range.setEnd(texts.currentNode, word.index + word[0].length);
                    lines = Math.max(lines, new Set([...range.getClientRects()].map(box => box.bottom)).size);
                }}
            document.body.textContent = [d.documentElement.scrollWidth - {width}, lines]"></iframe>""")
        return re.search(r"<body>([-\d,]+)", self.chromium("--allow-file-access-from-files", "--dump-dom", probe.as_uri()).decode())[1]

    def test_fits_a_phone(self):
        self.insert(*QUICK, "groups=1,2,3,5,6,11,12", "name=" + "W" * 100)
        self.read("--report", "page.html", "--at", "2030-01-01", "--require", "category:C1", status="any")
        self.assertEqual([self.measure(width) for width in (360, 412)], ["0,1"] * 2)

    def test_the_first_screen_has_answer_portrait_holder_and_categories(self):
        self.insert(*QUICK)
        self.read("--report", "page.html")
        frames = "".join(f'<iframe src="page.html" style="width: {width}px; height: {height}px"></iframe>' for width, height in ((360, 640), (1280, 720)))
        probe = self.write("probe.html", f"""<body onload="document.body.textContent = JSON.stringify([...document.querySelectorAll('iframe')].map(frame => {{
            const d = frame.contentDocument, box = name => d.querySelector(name).getBoundingClientRect();
            return [['header', '.face img', '.who', '.drive'].every(name => box(name).bottom <= frame.clientHeight), box('.face img').width,
                d.querySelectorAll('details[open]').length]; }}))">{frames}""")
        dom = self.chromium("--allow-file-access-from-files", "--dump-dom", probe.as_uri()).decode()
        phone, desk = json.loads(re.search(r">(\[\[.*\]\])", dom)[1])
        self.assertEqual((phone[0], phone[1] > 130, desk[0], desk[1] > 300, desk[2]), (True, True, True, True, 0))

    def test_every_printed_sheet_names_holder_and_time(self):
        need("pdftotext")
        self.insert(*QUICK, "groups=1,2,3,5,6,11,12")
        self.read("--save", "saved")
        self.tool("idl-tool", "verify", "saved", "--report", "page.html", TZ="UTC")
        self.chromium("--no-pdf-header-footer", f"--print-to-pdf={self.folder}/page.pdf", (self.folder / "page.html").as_uri())
        sheets = self.helper("pdftotext", "page.pdf", "-", text=True).split("\f")[:-1]
        read_at = json.loads((self.folder / "saved/reading.json").read_text())["time"].replace("T", " ").replace("Z", " UTC")
        self.assertGreater(len(sheets), 1)
        for sheet in sheets:
            self.assertIn(f"Eriksson, Anna María · authentic · read at {read_at}", sheet)

    def test_the_banner_is_green_only_without_a_caveat(self):
        for switch, trusted, banner in (("forge=no", "trust", "good\">\n<h1>Authentic<"), ("expiry=2025-01-01", "trust", "bad\">\n<h1>Expired<"),
                                        ("forge=no", "trust/csca.pem", "warning\">\n<h1>Authentic</h1>\n<p>but "),
                                        ("forge=revoked", "trust", "bad\">\n<h1>Revoked<")):
            self.insert(*QUICK, switch)
            self.read("--report", "page", "--trust", self.card / trusted, status="any")
            self.assertIn(banner, (self.folder / "page").read_text())
            self.assertNotIn("refresh", (self.folder / "page").read_text())

    def test_an_empty_table_is_left_out(self):
        self.insert(*QUICK)
        self.assertEqual(self.read("--report", "page")["warnings"], [])
        self.assertNotIn("Warnings", (self.folder / "page").read_text())

    def test_files_are_private_whatever_they_replace(self):
        self.insert(*QUICK)
        for name in ("page", "portrait"):
            self.write(name, "old").chmod(0o666)
        self.read("--report", "page", "--portrait", "portrait")
        self.assertEqual({stat.S_IMODE((self.folder / name).stat().st_mode) for name in ("page", "portrait")}, {0o600})


class Portrait(Case):
    def written(self):
        return (self.folder / "portrait").read_bytes()

    def case(self, name):
        done = self.tool("idl-tool", "verify", shared(f"cases/{name}/licence"), "--trust", shared(f"cases/{name}/trust"), "--at", "2026-12-20",
                         "--json", "--report", "page", "--portrait", "portrait")
        return [finding["code"] for finding in json.loads(done.stdout)["findings"]]

    def test_jpeg_is_as_stored_and_jpeg_2000_is_png(self):
        self.insert(*QUICK)
        self.read("--portrait", "portrait", "--groups", "1")
        self.assertEqual(self.written(), self.object("Portrait"))
        self.insert(*QUICK, "portrait=jp2", "groups=1,4")
        self.read("--portrait", "portrait")
        self.assertEqual((self.written()[:4], self.written()[16:24].hex()), (b"\x89PNG", f"{240:08x}{320:08x}"))

    def test_the_public_faces(self):
        for name in ("face-length-short", "face-without-header", "face-39794-5"):
            self.assertNotIn("portrait_missing", self.case(name))
            stored = shared(f"cases/{name}/licence/DG6.bin").read_bytes()
            self.assertTrue(self.written().startswith(b"\x89PNG") or self.written() in stored and self.written().endswith(b"\xff\xd9"), name)
            self.assertIn(base64.b64encode(self.written()), (self.folder / "page").read_bytes())

    def test_none_gives_a_finding_and_leaves_no_other_holders(self):
        self.write("portrait", "the last holder's")
        self.assertLessEqual({"image_unusable", "portrait_missing"}, set(self.case("small-precincts")))
        self.assertFalse((self.folder / "portrait").exists())
        for switches, status in ((("groups=1",), 0), (("locked=6",), 5), (("forge=altered-sod",), 1)):
            self.insert(*QUICK, *switches)
            self.assertIn("portrait_missing", json.dumps(self.read("--portrait", "portrait", "--report", "page", status=status)["findings"]))
            self.assertIn("No portrait", (self.folder / "page").read_text())

    def test_the_finding_says_whether_one_is_listed(self):
        for switches, text in ((("groups=1",), "EF.SOD lists no portrait"), (("groups=1,4", "locked=4"), "was not read"), (("groups=1,6", "locked=6"), "was not read")):
            self.insert(*QUICK, *switches)
            findings = self.read("--report", "page", status="any")["findings"]
            self.assertIn(text, next(finding["text"] for finding in findings if finding["code"] == "portrait_missing"))
            self.assertNotIn("<img", (self.folder / "page").read_text())

    def test_an_older_one_that_cannot_be_removed_is_an_error(self):
        need("setpriv")
        unprivileged = ("setpriv", "--bounding-set=-dac_override") if os.geteuid() == 0 else ("env",)
        self.insert(*QUICK, "groups=1")
        older = self.write("kept/portrait", "the last holder's")
        older.parent.chmod(0o555)
        self.addCleanup(older.parent.chmod, 0o755)
        done = subprocess.run([*unprivileged, locate("idl-tool"), "verify", self.card, "--portrait", older], env=self.env, capture_output=True, text=True, check=False)
        self.assertEqual((done.returncode, "cannot be removed" in done.stderr), (2, True))

    def test_require_authentic_withholds_it(self):
        self.insert(*QUICK)
        self.configure("require_authentic = true;")
        self.read("--portrait", "portrait", "--report", "page", status=5)
        self.assertFalse((self.folder / "portrait").exists())
        self.assertNotRegex((self.folder / "page").read_text(), "Eriksson|<img")


if __name__ == "__main__":
    main()
