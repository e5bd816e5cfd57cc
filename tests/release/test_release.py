"""The source as it is shipped: the tarball and a clone."""

import re
from pathlib import Path

from release import BUILD, JOBS, SMOKE_TEST, SOURCE, Release, lacking, main


class Source(Release):
    def test_distcheck(self):
        """The other builds run every test, so a few of each kind show that the tarball has what they need."""
        tests = "tests/unit/test_vectors_pace tests/e2e/test_abi.py tests/e2e/test_manual.py"
        # A packager has no public test files. The folder has its own name, since other tests run "make dist" meanwhile.
        text = self.shell(f"""unset CI IDL_SHARED
            make -C '{BUILD}' {JOBS} distcheck distdir=distcheck CFLAGS=-O0 TESTS='{tests}'""")
        self.assertRegex(text, r"(?s)SKIP: tests/unit/test_vectors_pace.*ready for distribution")

    def test_the_tarball_has_every_file_of_the_repository(self):
        if not (SOURCE / ".git").exists():
            lacking("a git repository")
        packed = {name.split("/", 1)[1] for name in self.shell(f"tar tf {self.tarball()}").split()}
        self.assertEqual(set(self.shell(f"git -C '{SOURCE}' ls-files").split()) - packed, {".ci/run", ".gitignore"})

    def test_the_demo_in_a_clone(self):
        if not (SOURCE / ".git").exists():
            lacking("a git repository")
        text = self.shell(f"git clone 'file://{SOURCE}' tree; CFLAGS=-O0 tree/scripts/demo")
        self.assertRegex(text, r"(?s)EU driving licence.* DG1 .*\n000000 61 .*authentic.*Eriksson.*== An altered.*failed.*== A clone.*failed")
        pages = [Path(name) for name in re.findall(r"(?m)^/.*\.html$", text)]
        self.assertEqual([(page.stem, page.is_file()) for page in pages], [("authentic", True), ("altered", True), ("clone", True)])
        # What the demo installed must pass the smoke test without the source and the build.
        self.shell(f"""mv tree/build/demo/prefix .; rm -r tree; mkdir -p tree/build/demo; mv prefix tree/build/demo
                       PATH="$PWD/tree/build/demo/prefix/bin:$PATH" '{SMOKE_TEST}'""")


if __name__ == "__main__":
    main()
