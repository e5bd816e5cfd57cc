"""card-idl.so and idl-tool with a libopensc that is known, unknown, one of two, or without secure messaging."""

import os
import re
import shlex
import shutil
import struct
import sys

from harness import MODULES, OPENSC, PKCS11, QUICK, Case, find_library, main, need
from libopensc import table_of
from stock import StockTools

LIBRARY = find_library(OPENSC, "libopensc.so.*").resolve()
# Prints whether each of the libraries takes the driver, and with a card also whether the glue is loaded.
# The argument "release" releases the latest context, and prints whether the glue is still loaded.
CONTEXTS = """
import ctypes, os, sys
for name in sys.argv[1:]:
    if name == "release":
        library.sc_release_context(context)
        print("glue" in open("/proc/self/maps").read())
        continue
    library, context = ctypes.CDLL(name), ctypes.c_void_p()
    library.sc_establish_context(ctypes.byref(context), b"test")
    print(library.sc_set_card_driver(context, b"idl") == 0)
    if "IDL_SIM_CARD" in os.environ:
        library.sc_ctx_get_reader.restype, card = ctypes.c_void_p, ctypes.c_void_p()
        library.sc_connect_card(ctypes.c_void_p(library.sc_ctx_get_reader(context, 0)), ctypes.byref(card))
        library.sc_disconnect_card(card)
        print("glue" in open("/proc/self/maps").read())
"""
# Prints the number of tokens that a PKCS #11 module finds, and the program's locale after that.
LOCALE = """
import ctypes, locale, sys
locale.setlocale(locale.LC_ALL, "C")
module, count = ctypes.CDLL(sys.argv[1]), ctypes.c_ulong()
module.C_Initialize(None)
module.C_GetSlotList(True, None, ctypes.byref(count))
module.C_Finalize(None)
print(count.value, locale.setlocale(locale.LC_ALL))
"""
# Poses as a libopensc of each version in its arguments, and prints the release that the loader takes it for.
VERSION_ONLY = """
const char *sc_driver_version(void);
static const char *version;
const char *sc_get_version(void) { return version; }
int puts(const char *);
int main(int argc, char **argv) { while (--argc > 0) { version = *++argv; puts(sc_driver_version()); } }
"""
# Prints how many bytes of a connected card's sm_ctx are set. Its arguments are the library, an offset and a size.
SM_CONTEXT = """
import sys
from ctypes import CDLL, byref, c_void_p, string_at
opensc, context, card = CDLL(sys.argv[1]), c_void_p(), c_void_p()
opensc.sc_ctx_get_reader.restype = c_void_p
opensc.sc_establish_context(byref(context), b"test")
assert opensc.sc_connect_card(c_void_p(opensc.sc_ctx_get_reader(context, 0)), byref(card)) == 0 == opensc.sc_lock(card)
print(sum(map(bool, string_at(card.value + int(sys.argv[2]), int(sys.argv[3])))))
"""
SONAME = re.search(r"libopensc\.so\.\d+", LIBRARY.name)[0]


def with_another_interface(glue):
    return glue.replace(b"glue interface 1", b"glue interface 9")


class WithoutSecureMessaging(StockTools, Case):
    """The library is a copy whose sc_sm_stop(NULL) fails, as it does in one that was built with --disable-sm."""

    def setUp(self):
        super().setUp()
        need("readelf")
        symbols = re.findall(r"(?m)^ *\d+: (\w+) +(\d+) FUNC .* (\w+)(?:@.*)?$", self.helper("readelf", "-W", "--dyn-syms", LIBRARY, text=True))
        entries = {name: struct.pack("LL", int(address, 16), int(size)) for address, size, name in symbols}
        self.library = self.write(f"lib/{SONAME}", LIBRARY.read_bytes().replace(entries["sc_sm_stop"], entries["sc_unlock"]))
        self.env["LD_LIBRARY_PATH"] = str(self.library.parent)

    def test_nothing_is_written_where_the_card_would_have_ended(self):
        self.insert(*QUICK)
        offset, size, _ = table_of(".".join(map(str, self.release())))["sc_card.sm_ctx"].split(":")
        self.assertEqual(self.tool(sys.executable, "-c", SM_CONTEXT, self.library, offset, size).stdout, b"0\n")

    def test_the_doctor_names_the_build(self):
        self.insert(*QUICK)
        self.assertRegex(self.tool("idl-tool", "doctor").text, "ok +OpenSC .*--disable-sm")
        self.assertNotIn("--disable-sm", self.tool("idl-tool", "doctor", LD_LIBRARY_PATH=LIBRARY.parent).text)

    def test_own_commands_obey_require_authentic(self):
        self.insert(*QUICK, "access=none")
        self.configure("require_authentic = true;")
        self.assertIn("Not allowed", self.tool("opensc-tool", "-s", "00B0810010", status=1).text)


class Loader(Case):
    def claiming(self, version):
        """A folder with a copy of libopensc that calls itself another release."""
        own = ".".join(map(str, self.release())).encode()
        return self.write(f"{version}/{SONAME}", LIBRARY.read_bytes().replace(own + b"\0", version.encode() + b"\0"))

    def copy_modules(self, folder, change=lambda glue: glue):
        """Copies the loader into a folder, with what change() makes of each glue. Returns the loader's path."""
        for glue in MODULES.glob("glue*.so"):
            self.write(f"{folder}/{glue.name}", change(glue.read_bytes()))
        return shutil.copy(MODULES / "card-idl.so", self.folder / folder)

    def loader_without_glue(self):
        """This copy of the loader asks for its glue under another name, so it does not find an installed one either."""
        loader = (MODULES / "card-idl.so").read_bytes()
        return self.write("alone/card-idl.so", re.sub(rb"glue(?=(-\d+)?\.so\0)", b"gone", loader))

    def assert_glue_is_refused(self, loader):
        self.configure(module=loader)
        self.assertRegex(self.tool("idl-tool", "doctor", status=1).text, "FAULT +Driver .* cannot load its glue")
        self.tool("opensc-tool", "-n", OPENSC_DRIVER="idl", status=None)

    def assert_emulator_declines(self, loader):
        self.configure(emulator=loader)
        self.assertIn("driving licence", self.tool("opensc-tool", "-n").text)
        self.assertIn(f"{loader} failed: Unsupported card", self.tool("pkcs15-tool", "--dump", OPENSC_DEBUG=3, status=None).text)

    def test_release_candidates_are_known_only_if_they_were_compared(self):
        if (MODULES / "glue.so").exists():
            self.skipTest("a build against a source tree knows only that release")
        known = ["0.24.0-rc1", "0.24.0-rc2", "0.25.0-rc1", "0.26.0-rc1", "0.27.0rc1", "0.27.0-rc1", "0.27.0-rc2"]
        unknown = ["0.23.0-rc1", "0.23.0-rc2", "0.27.0-rc3", "0.27.0rc10", "0.27.1-pr1", "0.27.2", "0.27"]
        self.helper(*shlex.split(os.environ.get("CC", "cc")), "-rdynamic", "-Wl,--allow-shlib-undefined", "-o", "versions",
                    self.write("versions.c", VERSION_ONLY), MODULES / "card-idl.so", f"-Wl,-rpath,{MODULES}")
        self.assertEqual(self.tool(self.folder / "versions", *known, *unknown).stdout.decode().split(), known + ["0.0.0"] * len(unknown))

    def test_exports_and_needs(self):
        need("nm", "readelf")
        for module, exported in ((MODULES / "card-idl.so", {"sc_driver_version", "sc_module_init", "sc_pkcs15_init_func_ex"}),
                                 *((glue, {"idl_glue"}) for glue in MODULES.glob("glue*.so"))):
            symbols = {line.split()[-1] for line in self.helper("nm", "-D", "--defined-only", module, text=True).splitlines()}
            symbols = {name for name in symbols if not name.startswith("__odr_asan.")}  # the sanitizer's marks of variables
            self.assertEqual(symbols, exported)
            headers = self.helper("readelf", "-Wdl", module, text=True)
            self.assertRegex(headers, r"(?s)GNU_STACK[^\n]* RW .*GNU_RELRO.*BIND_NOW")
            self.assertNotRegex(headers, "libopenjp2|libpng|libp11-kit|libcurl|libedit|libjson-c")
            self.assertEqual("[libopensc.so" in headers, module.name == "glue.so")

    def test_an_unknown_release_is_declined(self):
        self.insert(*QUICK)
        self.read("--save", "saved")
        self.conf.write_text(self.conf.read_text().replace("card_drivers", "enable_default_driver = true; card_drivers"))
        self.env["LD_LIBRARY_PATH"] = str(self.claiming("0.99.0").parent)
        self.assertNotIn("licence\n", self.tool("opensc-tool", "-n").text)
        self.assertRegex(self.tool("pkcs15-tool", "--dump", OPENSC_DEBUG=3, status=None).text, "card-idl.so failed: Unsupported card")
        self.assertRegex(self.tool("idl-tool", "doctor", status=1).text, r"(?s)FAULT +OpenSC +OpenSC 0\.99\.0 is unknown.*--with-opensc-src.*declines OpenSC")
        self.assertEqual(self.read()["verdict"], "authentic")
        self.assertRegex(self.tool("idl-tool", "setup", "--config", "new.conf").text, r"OpenSC 0\.99\.0 .* will decline")
        for command in (("verify", "saved"), ("setup", "--remove"), ("trust", "list"), ("--version",)):
            self.tool("idl-tool", *command)

    def test_the_glue_is_beside_the_loader_and_has_its_interface(self):
        self.insert(*QUICK)
        link = self.folder / "link.so"
        link.symlink_to(MODULES / "card-idl.so")
        self.configure(module=link)
        self.assertEqual(self.object("DG1"), self.file("DG1"))
        self.assert_glue_is_refused(self.copy_modules("mixed", with_another_interface))

    def test_a_glue_that_is_missing(self):
        self.insert(*QUICK)
        self.assert_glue_is_refused(self.loader_without_glue())

    def test_a_glue_that_is_another_library(self):
        self.insert(*QUICK)
        self.assert_glue_is_refused(self.copy_modules("mixed", lambda glue: (MODULES / "idl-sim-pcsc.so").read_bytes()))

    def test_an_emulator_whose_glue_is_missing_declines_a_licence(self):
        self.insert(*QUICK)
        self.assert_emulator_declines(self.loader_without_glue())

    def test_an_emulator_declines_a_licence_that_another_copy_of_the_glue_has_taken(self):
        self.insert(*QUICK)
        self.assert_emulator_declines(self.copy_modules("copy"))

    def test_a_loader_whose_path_has_no_folder_takes_no_glue_from_the_library_path(self):
        """The empty entry of the library path stands for the current folder, and a library that is found there gets no folder."""
        self.insert(*QUICK)
        os.unlink(self.copy_modules("decoys", with_another_interface))
        (self.folder / "card-idl.so").symlink_to(MODULES / "card-idl.so")
        self.configure(module="card-idl.so")
        self.assertIn("driving licence", self.tool("opensc-tool", "-n", LD_LIBRARY_PATH=f"{self.folder}/decoys:").text)

    def test_a_path_of_the_glue_that_is_too_long_is_not_cut(self):
        """Slashes fill the loader's path up to the limit. Cut to that length, the glue's path would end in "glu"."""
        self.insert(*QUICK)
        self.write("glu", (MODULES / "idl-sim-pcsc.so").read_bytes())
        (self.folder / "idl").symlink_to(MODULES / "card-idl.so")
        self.configure(module=str(self.folder).ljust(os.pathconf(self.folder, "PC_PATH_MAX") - len("idl\0"), "/") + "idl")
        self.assertIn("driving licence", self.tool("opensc-tool", "-n").text)

    def test_the_glue_of_another_abi_is_not_used(self):
        glues = sorted(MODULES.glob("glue-*.so"))
        if not glues:
            self.skipTest("a build against a source tree has only one glue")
        self.insert(*QUICK)
        for glue, other in zip(glues, glues[1:] + glues[:1]):
            self.write(f"mixed/{glue.name}", other.read_bytes())
        self.assert_glue_is_refused(shutil.copy(MODULES / "card-idl.so", self.folder / "mixed"))
        self.tool("opensc-tool", "--card-driver", "idl", "-n", status=None)

    def test_a_library_that_is_no_libopensc(self):
        if (MODULES / "glue.so").exists():
            self.skipTest("a build against a source tree is linked to its libopensc")
        self.write("lib/libopensc.so.24", (MODULES / "idl-sim-pcsc.so").read_bytes())
        self.assertIn("libopensc cannot be loaded", self.tool("idl-tool", "read", LD_LIBRARY_PATH=self.folder / "lib", status=2).text)

    def test_each_library_of_a_program_is_asked_for_itself(self):
        unknown, twin = self.claiming("0.99.0"), shutil.copy(LIBRARY, self.folder)
        answers = self.tool(sys.executable, "-c", CONTEXTS, LIBRARY, unknown, twin, LIBRARY).stdout
        self.assertEqual(answers.split(), b"True False False True".split())

    def test_all_is_unloaded_with_the_context(self):
        self.insert(*QUICK)
        self.assertEqual(self.tool(sys.executable, "-c", CONTEXTS, LIBRARY, "release", LIBRARY).stdout.split(), b"True True False True True".split())

    def test_a_licence_leaves_the_locale_of_the_program_alone(self):
        self.insert(*QUICK)
        self.assertEqual(self.tool(sys.executable, "-c", LOCALE, PKCS11, LC_ALL="C.UTF-8").stdout.split(), [b"1", b"C"])

    def test_the_configuration_is_the_one_that_the_library_names(self):
        del self.env["OPENSC_CONF"]
        self.env["PCSCLITE_CSOCK_NAME"] = str(self.folder / "no-pcscd")
        path = re.search(rb"\0(/[ -~]*/opensc[^/\0]*\.conf)\0", LIBRARY.read_bytes())[1].decode()
        self.assertRegex(self.tool("idl-tool", "doctor", status="any").text, f"Configuration +{path}")
        moved = "/_" + path[2:]
        copy = self.write(f"lib/{SONAME}", LIBRARY.read_bytes().replace(path.encode(), moved.encode()))
        self.assertRegex(self.tool("idl-tool", "doctor", status="any", LD_LIBRARY_PATH=copy.parent).text, f"Configuration +{moved}")


if __name__ == "__main__":
    main()
