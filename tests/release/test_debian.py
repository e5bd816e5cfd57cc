"""The Debian package, on this system and on Debian 13."""

import os
import shutil
from pathlib import Path

from release import SMOKE_TEST, SOURCE, Release, lacking, main, need, shared

# dpkg works on a copy-on-write view of the system, which disappears with the mount namespace.
OVERLAY = """
mount -t tmpfs tmpfs changes
for top in etc usr var; do
    mkdir changes/$top changes/$top.work
    mount -t overlay overlay -o lowerdir=/$top,upperdir=changes/$top,workdir=changes/$top.work /$top
done
"""


class Debian(Release):
    package = None

    def deb(self):
        need("dpkg-buildpackage", "lintian")
        if Debian.package is None:  # the plain build has run the unit tests on this system
            done = self.tool(SOURCE / "scripts/deb", timeout=1500, DEB_BUILD_OPTIONS="noopt nocheck")
            Debian.package = Path(done.stdout.decode().splitlines()[-1])
        return Debian.package

    def on_overlay(self, script):
        (self.folder / "changes").mkdir()
        if self.tool("unshare", "--mount", "sh", "-ec", OVERLAY, status="any").returncode != 0:
            lacking("root, and overlay mounts")
        return self.shell(OVERLAY + script, "unshare", "--mount")

    def test_the_package(self):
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
        """This uses the system's opensc.conf, and the virtual reader stands in for pcsc-lite's library."""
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

    def in_chroot(self, script):
        """The mounts disappear with their namespace, so they are gone before the folder is removed."""
        self.write("root/script", script)
        return self.shell(f"""
            mount --rbind /dev root/dev; mount --rbind /proc root/proc
            mkdir -p root/shared; mount --bind -o ro '{shared("")}' root/shared
            env -i ${{CI:+CI=1}} HOME=/root PATH=/usr/sbin:/usr/bin LC_ALL=C.UTF-8 IDL_SHARED=/shared chroot root sh -e /script""",
                          "unshare", "--mount")

    def test_debian_13(self):
        """First Debian 12's package is installed, with nothing but its dependencies. Then Debian 13 builds its own."""
        need("mmdebstrap")
        if os.geteuid() != 0:
            lacking("root")
        self.shell(f"'{SOURCE}/scripts/bootstrap' root trixie")
        shutil.copy(self.deb(), self.folder / "root/older.deb")
        shutil.copy(SMOKE_TEST, self.folder / "root/job")
        text = self.in_chroot("apt-get -qq install --no-install-recommends /older.deb opensc; /job; dpkg --purge opensc-idl")
        self.assertRegex(text, r"OpenSC +release 0\.26\.")
        self.unpack("root/tree")
        text = self.in_chroot("""
            DEB_BUILD_OPTIONS=noopt DEB_CFLAGS_APPEND=-Werror /tree/scripts/deb
            cat /tree/build/deb/*/test-suite.log; dpkg --install /tree/build/deb/opensc-idl_*.deb; /job""")
        self.assertRegex(text, r"(?s)# PASS: +[1-9]\d*\n# SKIP: +0\n.*OpenSC +release 0\.26\.")


if __name__ == "__main__":
    main()
