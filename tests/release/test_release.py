"""What is shipped: the tarball, a clone and the packages. Each is installed, and does the main job from there."""

import os
import re
import shutil
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness import BUILD, QUICK, SOURCE, Case, lacking, main, need

MAIN_JOB = SOURCE / "packaging/debian/tests/read-a-licence"
ARM64_LIBRARIES = ("libc6-dev libcurl4-openssl-dev libjpeg-dev libjson-c-dev libopenjp2-7-dev libp11-kit-dev libpcsclite-dev "
                   "libedit-dev libpng-dev libssl-dev")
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
    package = None

    def setUp(self):
        super().setUp()
        for name in ("MAKEFLAGS", "MAKELEVEL", "MFLAGS", "TESTS", "IDL_BUILD", "OPENSC_CONF"):
            self.env.pop(name, None)
        self.env["DEB_BUILD_OPTIONS"] = "nocheck"  # the other builds run the unit tests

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
        tests = "tests/unit/test_vectors_pace tests/e2e/test_abi.py tests/e2e/test_manual.py"
        # As for a packager, who has no public test files.
        text = self.shell(f"unset CI IDL_SHARED; make -C '{BUILD}' {JOBS} distcheck CFLAGS=-O0 TESTS='{tests}'")
        self.assertRegex(text, r"(?s)SKIP: tests/unit/test_vectors_pace.*ready for distribution")

    def test_the_tarball_has_every_file_of_the_repository(self):
        if not (SOURCE / ".git").exists():
            lacking("a git repository")
        packed = {name.split("/", 1)[1] for name in self.shell(f"tar tf {self.tarball()}").split()}
        self.assertEqual(set(self.shell(f"git -C '{SOURCE}' ls-files").split()) - packed, {".ci/run", ".gitignore"})

    def test_a_clone_without_the_patented_mapping(self):
        if not (SOURCE / ".git").exists():
            lacking("a git repository")
        self.shell(f"git clone 'file://{SOURCE}' tree; cd tree; autoreconf -i")
        self.assertIn("--with-opensc-src", self.shell("cd tree; ./configure OPENSC_VERSION=0.99.0", status=1))
        self.assertIn("--with-opensc-src", self.shell("cd tree; ./configure --host=i686-linux-gnu CC=gcc", status=1))
        self.install("tree", "--disable-ecdh-im")
        tool = self.folder / "prefix/bin/idl-tool"
        self.env["OPENSC_CONF"] = str(self.conf)
        for suites, protocol in (("ecdh-im-aes256:14", "BAP"), ("ecdh-im-aes256:14,dh-im-aes128:0", "PACE, DH-IM")):
            self.insert(*QUICK, f"pace={suites}")
            self.assertIn(f"Access   {protocol}", self.tool(tool, "read", "--input", self.mrz).text)
        self.insert(*QUICK, "pace=ecdh-im-aes256:14", "access=pace-only")
        self.assertIn("this build has no Integrated Mapping", self.tool(tool, "read", "--input", self.mrz, status=None).text)

    def deb(self):
        need("dpkg-buildpackage", "lintian")
        if Release.package is None:
            Release.package = Path(self.tool(SOURCE / "scripts/deb", timeout=900).stdout.decode().splitlines()[-1])
        return Release.package

    def on_overlay(self, script):
        (self.folder / "changes").mkdir()
        if self.tool("unshare", "--mount", "sh", "-ec", OVERLAY, status="any").returncode != 0:
            lacking("root, and overlay mounts")
        return self.shell(OVERLAY + script, "unshare", "--mount")

    def test_the_debian_package(self):
        need("autopkgtest")
        package = self.deb()
        self.assertNotRegex(self.shell(f"dpkg-deb --field '{package}' Depends"), r"opensc[^,]*\(")
        text = self.on_overlay(f"""
            dpkg --install '{package}'
            autopkgtest --no-built-binaries '{package.parent}'/*.dsc -- null
            echo "enabled: $(find /etc/systemd -name 'opensc-idl*')."; ls /lib/systemd/system/opensc-idl-update.timer
            idl-tool setup && dpkg --remove opensc-idl && opensc-tool --list-drivers
            sed -i '/# idl-tool setup/d' /etc/opensc/opensc.conf
            echo "left: $(dpkg --verify opensc | grep opensc.conf)."
            """)
        self.assertRegex(text, r"(?s)read-a-licence +PASS.*enabled: \.\n.*still names the driver.*PIV-II.*left: \.\n")

    def test_a_new_users_path(self):
        """The system's opensc.conf serves, and the virtual reader stands in for pcsc-lite's library."""
        text = self.on_overlay(f"""
            dpkg --install '{self.deb()}'
            export IDL_SIM_CARD="$PWD/card" LD_LIBRARY_PATH="$PWD/reader" IDL_INPUT=$(idl-sim issue card country=NLD)
            mkdir reader && ln -s /usr/lib/*/opensc-idl/idl-sim-pcsc.so reader/libpcsclite.so.1
            verdict() {{ pkcs11-tool --read-object --type data --label Verification | grep '"verdict"'; }}
            idl-tool setup && verdict
            echo y | idl-tool trust add card/trust/csca.pem && verdict
            sed 's/netherlands/mine/' /usr/share/opensc-idl/profiles/netherlands.conf >/etc/opensc-idl/profiles/mine.conf
            idl-tool read --profile mine --json | grep '"profile"' && rm /etc/opensc-idl/profiles/mine.conf
            idl-tool doctor && idl-tool setup --remove && dpkg --purge opensc-idl
            echo "left: $(dpkg --verify opensc | grep opensc.conf; find changes -name '*opensc-idl*' -o -name 'idl-*')."
            """)
        self.assertRegex(text, r'(?s)"verdict": "unverified".*"verdict": "authentic".*"mine".*left: \.\n')
        self.assertNotIn("still names the driver", text)

    def test_the_same_package_on_debian_13(self):
        if os.geteuid() != 0:
            lacking("root")
        text = self.shell(f"""
            '{SOURCE}/scripts/sysroot' trixie trixie amd64 '{self.deb()}' opensc coreutils dash diffutils grep
            cp '{MAIN_JOB}' trixie/root/job && mkdir -p trixie/root/tmp
            env -i PATH=/usr/bin /usr/sbin/chroot trixie/root /job""")
        self.assertRegex(text, r"OpenSC +release 0\.26\.")

    def test_arm64_under_qemu(self):
        need("aarch64-linux-gnu-gcc", "qemu-aarch64")
        root = self.folder / "arm64/root"
        for program in ("idl-sim", "idl-tool", "opensc-tool", "pkcs11-tool", "pkcs15-tool"):
            self.write(f"wrappers/{program}", f'#!/bin/sh\nexec qemu-aarch64 -L {root} {root}/usr/bin/{program} "$@"\n').chmod(0o755)
        text = self.shell(f"""
            '{SOURCE}/scripts/sysroot' arm64 bookworm arm64 opensc {ARM64_LIBRARIES}
            mkdir tree; tar xf {self.tarball()} -C tree --strip-components 1; cd tree
            export PKG_CONFIG_SYSROOT_DIR={root} PKG_CONFIG_LIBDIR={root}/usr/lib/aarch64-linux-gnu/pkgconfig:{root}/usr/share/pkgconfig
            ./configure --host=aarch64-linux-gnu --prefix=/usr --enable-werror CC='aarch64-linux-gnu-gcc --sysroot={root}' CFLAGS=-O0
            make {JOBS} install DESTDIR={root}
            PATH='{self.folder}/wrappers':$PATH '{MAIN_JOB}'""")
        self.assertRegex(text, r"OpenSC +release 0\.23\.0")

    def test_the_rpm_package(self):
        need("rpmbuild")
        self.tarball()
        self.shell(f"""rpmbuild -bb --nodeps --nocheck --define "optflags -O0" --define "_topdir $PWD/rpm" --define "_sourcedir $PWD" '{SOURCE}/packaging/opensc-idl.spec'""")
        listing = self.shell("rpm --query --package --list --requires rpm/RPMS/*/opensc-idl-0*.rpm")
        for line in (r"/usr/lib\w*/opensc-idl/card-idl\.so", "/usr/bin/idl-tool", "opensc", "/etc/opensc-idl/trust", r".*/opensc-idl-update\.timer"):
            self.assertRegex(listing, f"(?m)^{line}$")

    def test_the_demo(self):
        text = self.shell(f"CFLAGS=-O0 '{SOURCE}/scripts/demo'")
        self.assertRegex(text, r"(?s)EU driving licence.* DG1 .*\n000000 61 .*authentic.*Eriksson.*== An altered.*failed.*== A clone.*failed")
        pages = [Path(name) for name in re.findall(r"(?m)^/.*\.html$", text)]
        self.assertEqual([(page.stem, page.is_file()) for page in pages], [("authentic", True), ("altered", True), ("clone", True)])


if __name__ == "__main__":
    main()
