"""Cross builds, which run under qemu-user with Debian 12's OpenSC for their processor."""

from release import CONFIGURE, JOBS, SMOKE_TEST, QUICK, SOURCE, Release, main, need

PACKAGES = ("opensc libc6-dev libcmocka-dev libcurl4-openssl-dev libedit-dev libjpeg-dev libjson-c-dev libopenjp2-7-dev "
            "libp11-kit-dev libpcsclite-dev libpng-dev libssl-dev")


class Arm(Release):
    def run_smoke_test(self, architecture, host, qemu, options=""):
        """Installs the tarball into a system of that architecture. The folder wrappers/ gets scripts that run its programs."""
        need(f"{host}-gcc", qemu)
        root = self.folder / "system/root"
        self.qemu = f"{qemu} -L {root}"
        for program in ("idl-sim", "idl-tool", "opensc-tool", "pkcs11-tool", "pkcs15-tool"):
            self.write(f"wrappers/{program}", f'#!/bin/sh\nexec {self.qemu} {root}/usr/bin/{program} "$@"\n').chmod(0o755)
        self.unpack()
        text = self.shell(f"""
            '{SOURCE}/scripts/sysroot' system bookworm {architecture} {PACKAGES}
            cd tree
            export PKG_CONFIG_SYSROOT_DIR={root} PKG_CONFIG_LIBDIR={root}/usr/lib/{host}/pkgconfig:{root}/usr/share/pkgconfig
            {CONFIGURE} --host={host} --prefix=/usr CC='{host}-gcc --sysroot={root}' {options}
            make {JOBS} install DESTDIR={root}
            PATH='{self.folder}/wrappers':$PATH '{SMOKE_TEST}'""")
        self.assertRegex(text, r"OpenSC +release 0\.23\.0")

    def test_armhf(self):
        """size_t, long and time_t have 32 bits there, so the unit tests of lengths and dates run too."""
        self.run_smoke_test("armhf", "arm-linux-gnueabihf", "qemu-arm")
        tests = "tests/unit/test_base tests/unit/test_decode tests/unit/test_lengths tests/unit/test_pki tests/unit/test_transfer"
        self.shell(f"cd tree; make {JOBS} {tests}; for test in {tests}; do {self.qemu} $test; done")

    def test_arm64_without_the_patented_mapping(self):
        self.run_smoke_test("arm64", "aarch64-linux-gnu", "qemu-aarch64", "--disable-ecdh-im")
        tool = self.folder / "wrappers/idl-tool"
        self.env["OPENSC_CONF"] = str(self.conf)

        def read(*switches, **options):
            self.insert(*QUICK, *switches)
            self.conf.write_bytes(self.tool(self.folder / "wrappers/idl-sim", "config", self.card).stdout)
            return self.tool(tool, "read", "--input", self.mrz, **options).text

        self.assertIn("Access   BAP", read("pace=ecdh-im-aes256:14"))
        self.assertIn("Access   PACE, DH-IM", read("pace=ecdh-im-aes256:14,dh-im-aes128:0"))
        self.assertIn("this build has no Integrated Mapping", read("pace=ecdh-im-aes256:14", "access=pace-only", status=None))


if __name__ == "__main__":
    main()
