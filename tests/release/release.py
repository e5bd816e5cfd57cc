"""What the tests of a release share. The test files run in parallel, and compile with -O0 to save time."""

import fcntl
import os
import shutil
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness import BUILD, QUICK, SOURCE, Case, lacking, main, need, shared

SMOKE_TEST = SOURCE / "packaging/debian/tests/read-a-licence"
JOBS = f"-j{os.cpu_count()}"
CONFIGURE = "./configure --disable-dependency-tracking --enable-werror CFLAGS=-O0"


class Release(Case):
    def setUp(self):
        super().setUp()
        for name in ("MAKEFLAGS", "MAKELEVEL", "MFLAGS", "TESTS", "IDL_BUILD", "OPENSC_CONF"):
            self.env.pop(name, None)

    def shell(self, script, *prefix, **options):
        return self.tool(*prefix, "sh", "-ec", script, timeout=1500, **options).text

    def tarball(self):
        with open(BUILD / "Makefile", "rb") as lock:  # two runs of "make dist" would fill the same folder
            fcntl.flock(lock, fcntl.LOCK_EX)
            self.shell(f"make -C '{BUILD}' dist")
            return Path(shutil.copy(max(BUILD.glob("opensc-idl-*.tar.gz"), key=os.path.getmtime), self.folder))

    def unpack(self, tree="tree"):
        self.shell(f"mkdir {tree}; tar xf '{self.tarball()}' -C {tree} --strip-components 1")
