"""What is shipped: the tarball, a clone and the packages. Each is installed, and does the main job from there."""

import os
import re
import shutil
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness import BUILD, QUICK, SOURCE, Case, lacking, main, need

MAIN_JOB = SOURCE / "packaging/debian/tests/read-a-licence"
JOBS = f"-j{os.cpu_count()}"
# dpkg works on a copy-on-write view of the system, which goes with the namespace.
OVERLAY = """
mount -t tmpfs tmpfs changes
for top in etc usr var; do
    mkdir changes/$top changes/$top.work
    mount -t overlay overlay -o lowerdir=/$top,upperdir=changes/$top,workdir=changes/$top.work /$top
done
"""


class Release(Case):
    def setUp(self):
        super().setUp()
        for name in ("MAKEFLAGS", "MAKELEVEL", "MFLAGS", "TESTS", "IDL_BUILD", "OPENSC_CONF"):
            self.env.pop(name, None)

    def shell(self, script, *prefix, **options):
        return self.tool(*prefix, "sh", "-ec", script, timeout=900, **options).text

    def tarball(self):
        self.shell(f"make -C '{BUILD}' dist")
        return Path(shutil.copy(max(BUILD.glob("opensc-idl-*.tar.gz"), key=os.path.getmtime), self.folder))

    def install(self, tree, *options):
        self.shell(f"""cd {tree}; ./configure --prefix='{self.folder}/prefix' CFLAGS=-O0 {' '.join(options)}; make {JOBS} install
                       cd ..; rm -r {tree}; PATH='{self.folder}/prefix/bin':$PATH '{MAIN_JOB}'""")

    def test_distcheck(self):
        """The other builds run every test, so a few of each kind show that the tarball has what they need."""
        tests = "tests/unit/test_vectors_pace tests/e2e/test_abi.py tests/e2e/test_manual.py tests/e2e/test_applications.py"
        # As for a packager, who has no public test files.
        text = self.shell(f"unset CI IDL_SHARED; make -C '{BUILD}' {JOBS} distcheck CFLAGS=-O0 TESTS='{tests}'")
        self.assertRegex(text, r"(?s)SKIP: tests/unit/test_vectors_pace.*ready for distribution")

    def test_the_tarball_has_every_file_of_the_repository(self):
        if not (SOURCE / ".git").exists():
            lacking("a git repository")
        packed = {name.split("/", 1)[1] for name in self.shell(f"tar tf {self.tarball()}").split()}
        self.assertEqual(set(self.shell(f"git -C '{SOURCE}' ls-files").split()) - packed, {".ci/run", ".gitignore"})

    def test_a_clone(self):
        if not (SOURCE / ".git").exists():
            lacking("a git repository")
        self.shell(f"git clone 'file://{SOURCE}' clone; cd clone; autoreconf -i")
        self.install("clone")

    def test_the_tarball_without_the_patented_mapping(self):
        self.shell(f"mkdir tree; tar xf {self.tarball()} -C tree --strip-components 1")
        self.assertIn("--with-opensc-src", self.shell("cd tree; ./configure OPENSC_VERSION=0.99.0", status=1))
        self.install("tree", "--disable-ecdh-im")
        tool = self.folder / "prefix/bin/idl-tool"
        self.env["OPENSC_CONF"] = str(self.conf)
        for suites, protocol in (("ecdh-im-aes256:14", "BAP"), ("ecdh-im-aes256:14,dh-im-aes128:0", "PACE, DH-IM")):
            self.insert(*QUICK, f"pace={suites}")
            self.assertIn(f"Access   {protocol}", self.tool(tool, "read", "--input", self.mrz).text)
        self.insert(*QUICK, "pace=ecdh-im-aes256:14", "access=pace-only")
        self.assertIn("this build has no Integrated Mapping", self.tool(tool, "read", "--input", self.mrz, status=None).text)

    def test_the_debian_package(self):
        need("dpkg-buildpackage", "lintian", "autopkgtest")
        package = Path(self.tool(SOURCE / "scripts/deb", timeout=900).stdout.decode().splitlines()[-1])
        release = re.search(r"for OpenSC (\S+)\)", self.tool("idl-tool", "--version").text)[1]
        self.assertIn(f"opensc-pkcs11 (<< {release}.0~)", self.shell(f"dpkg-deb --field '{package}' Depends"))
        (self.folder / "changes").mkdir()
        if self.tool("unshare", "--mount", "sh", "-ec", OVERLAY, status="any").returncode != 0:
            lacking("root, and overlay mounts")
        text = self.shell(OVERLAY + f"""
            dpkg --install '{package}'
            autopkgtest --no-built-binaries '{package.parent}'/*.dsc -- null
            test -z "$(find changes/etc -path '*opensc*')"
            idl-tool setup && grep 'card-idl.so' /etc/opensc/opensc.conf && idl-tool setup --remove
            dpkg --purge opensc-idl
            echo "left: $(dpkg --verify opensc | grep opensc.conf; find changes -name '*opensc-idl*' -o -name 'idl-*')."
            """, "unshare", "--mount")
        self.assertRegex(text, r"read-a-licence +PASS")
        self.assertIn("left: .", text)

    def test_the_rpm_package(self):
        need("rpmbuild")
        self.tarball()
        self.shell(f"""rpmbuild -bb --nodeps --define "_topdir $PWD/rpm" --define "_sourcedir $PWD" '{SOURCE}/packaging/opensc-idl.spec'""")
        listing = self.shell("rpm --query --package --list --requires rpm/RPMS/*/opensc-idl-0*.rpm")
        for line in (r"/usr/lib\w*/opensc-idl/card-idl\.so", "/usr/bin/idl-tool", r"opensc = 0\.\d+\.\d+"):
            self.assertRegex(listing, f"(?m)^{line}$")

    def test_the_demo(self):
        self.assertRegex(self.shell(f"'{SOURCE}/scripts/demo'"),
                         r"(?s)EU driving licence.* DG1 .*\n000000 61 .*Verdict  authentic.*Chip     genuine.*Eriksson")


if __name__ == "__main__":
    main()
