"""Builds with another C library, and builds where OpenSC's ABI is not known."""

import os
from pathlib import Path

from release import CONFIGURE, JOBS, QUICK, Release, main, need

# The headers of those libraries for which pkg-config names no folder.
HEADERS = ("curl", "histedit.h", "jconfig.h", "jerror.h", "jmorecfg.h", "jpeglib.h", "openssl")


class Hosts(Release):
    def test_the_source_compiles_with_musl(self):
        """Debian has none of the other libraries for musl. So their usual headers are used, but not those of glibc."""
        need("musl-gcc")
        self.unpack()
        multiarch = self.shell("gcc -print-multiarch").strip()
        flags = []
        self.env["PKG_CONFIG_SYSTEM_INCLUDE_PATH"] = f"/usr/include:/usr/include/{multiarch}"
        for name, folder in (("common", Path("/usr/include")), ("multiarch", Path("/usr/include", multiarch))):
            (self.folder / name).mkdir()
            flags.append(f"-isystem {self.folder / name}")
            for header in HEADERS:
                (self.folder / name / header).symlink_to(folder / header)
        self.write("tree/syntax.mk", "syntax:\n\tfind src drivers tools -name '*.c' | "
                   f"xargs -n 20 -P {os.cpu_count()} $(COMPILE) -DIDL_OPENSC_ABI=2700 -fsyntax-only\n")
        text = self.shell(f"cd tree; {CONFIGURE} CC=musl-gcc CPPFLAGS='{' '.join(flags)}'; make -f Makefile -f syntax.mk syntax")
        self.assertIn("known on this host... yes", text)

    def test_an_unknown_release_gets_the_glue(self):
        self.unpack()
        text = self.shell(f"cd tree; {CONFIGURE} OPENSC_VERSION=0.99.0; make --dry-run install-exec-local")
        self.assertRegex(text, r"WARNING: .*0\.99\.0.*--with-opensc-src")
        self.assertRegex(text, r"install -c .*glue-2300\.so")
        self.assertNotIn("IDL_NO_DRIVER", text)

    def test_an_unknown_host_gets_the_programs(self):
        """Undefining __linux__ makes the host unknown to configure, while the programs can still run here."""
        self.unpack()
        prefix = self.folder / "prefix"
        text = self.shell(f"cd tree; {CONFIGURE} --prefix={prefix} CPPFLAGS=-U__linux__; make {JOBS} install")
        self.assertRegex(text, r"WARNING: .*on this host.*--with-opensc-src")
        self.assertEqual(sorted(path.name for path in prefix.glob("lib/opensc-idl/*")), ["card-idl.so", "idl-sim-pcsc.so"])
        text = self.shell(f"""
            export PATH={prefix}/bin:$PATH IDL_SIM_CARD="$PWD/card" OPENSC_CONF="$PWD/card.conf"
            mrz=$(idl-sim issue card {' '.join(QUICK)}); idl-sim config card >card.conf
            idl-tool read --input "$mrz"
            idl-tool doctor
            idl-tool setup --config new.conf || echo "setup ends with $?"
            echo "drivers: $(opensc-tool --list-drivers | awk '{{ print $1 }}' | xargs)" """)
        self.assertRegex(text, r"(?s)Verdict +authentic.*advice +OpenSC +this build has no driver.*setup ends with 2")
        self.assertRegex(text, r"drivers: (?!.*\bidl\b).*PIV-II")


if __name__ == "__main__":
    main()
