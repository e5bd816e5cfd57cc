"""Our declarations of OpenSC's ABI against the tables measured on each release and host."""

import os
import re
import shlex
import sys

from harness import SOURCE, Case, main, need, shared

sys.path.insert(0, str(SOURCE / "tests/abi"))
from measure import Declarations, read_table  # noqa: E402

NATIVE = shlex.split(os.environ.get("CC", "cc"))
# The glue of each release. The ABI 0 is that of idl-tool, which must suit them all.
ABIS = {version: int(abi) for version, abi in re.findall(r'\{"(.*)", (\d+),', (SOURCE / "drivers/common/releases.c").read_text())}


def must_be_whole(name, body):
    """A structure that ends in a gap, or that we allocate, must have its true size. Any other may be cut short."""
    return re.search(r"gap_\w+\[[^;]*;\s*$", body) or name.endswith(("_info", "_id", "_der", "sc_path"))


def without_inner_size(figure):
    """An inner structure may be cut short too, and its size has a row of its own."""
    return re.sub(r":\d+:struct", ":struct", figure)


def numbers(figure):
    """The offset and the size, or a constant's 32 bits."""
    return [int(number) % 2**32 for number in figure.split(":")[:2]]


class Abi(Case):
    def compiler(self, host):
        machine = self.helper(*NATIVE, "-dumpmachine", text=True)
        if machine.split("-")[0] == host.split("-")[0]:
            return NATIVE
        need(f"{host}-gcc")
        return [f"{host}-gcc"]

    def differences(self, compiler, table):
        """The rows in which our declarations are not true of a release."""
        found = []
        for abi in {0, *ABIS.values()}:
            declarations = Declarations(compiler, abi)
            ours = declarations.measure()
            self.assertGreater(len(ours), 300 if abi else 200)
            short = {name.split()[-1] for name, body in declarations.structures.items() if not must_be_whole(name, body)}
            for version in (version for version in table if abi in (0, ABIS[version])):
                for name, figure in ours.items():
                    true = table[version].get(name, "0:0:absent")
                    if abi == 0 and name.endswith("()") and "scconf" not in name:
                        continue
                    if name in short:
                        holds = int(figure.split(":")[1]) <= int(true.split(":")[1])
                    elif "." in name:
                        holds = without_inner_size(figure) == without_inner_size(true)
                    else:
                        holds = figure == true
                    if not holds:
                        found.append(f"{version}, ABI {abi}: {name} is {true}, and declared as {figure}")
        return found

    def check(self, host, table_of, *flags):
        table = read_table(SOURCE / f"tests/abi/{table_of}.tsv")
        self.assertEqual(set(table), set(ABIS), "every release that is accepted must have been measured")
        self.assertEqual(self.differences([*self.compiler(host), *flags], table), [])

    def test_x86_64(self):
        self.check("x86_64-linux-gnu", "64-bit")

    def test_arm64(self):
        self.check("aarch64-linux-gnu", "64-bit")

    def test_armhf(self):
        self.check("arm-linux-gnueabihf", "armhf")

    def test_armhf_with_64_bit_times_and_offsets(self):
        self.check("arm-linux-gnueabihf", "armhf", "-D_TIME_BITS=64", "-D_FILE_OFFSET_BITS=64")

    def test_the_table_agrees_with_an_independent_measurement(self):
        table = read_table(SOURCE / "tests/abi/64-bit.tsv")
        for name, least in (("layout.tsv", 140), ("constants.tsv", 80)):
            for version, figures in read_table(shared(f"opensc/{name}")).items():
                # The size of a context depends on ENABLE_OPENSSL, which adds members after all that we use.
                common = figures.keys() & table[version].keys() - {"sc_context"}
                self.assertGreater(len(common), least)
                self.assertEqual(*({row: numbers(side[row]) for row in common} for side in (figures, table[version])))

    def test_the_script_finds_what_a_new_release_has_moved(self):
        """The source tree is made of our own declarations, with one member and one prototype changed."""
        tree = self.folder / "tree/src"
        for header in (SOURCE / "drivers/abi").glob("*.h"):
            text = header.read_text().replace("struct sc_aid {", "struct sc_aid { long added;").replace("sc_reset, struct sc_card *, int", "sc_reset, int")
            (tree / "drivers/abi").mkdir(parents=True, exist_ok=True)
            (tree / "drivers/abi" / header.name).write_text(text)
        self.write("tree/src/libopensc/internal.h", f'#define IDL_OPENSC_ABI 2700\n#include "{SOURCE}/drivers/opensc.h"\n')
        self.write("tree/src/libopensc/pkcs15.h", "")
        old = SOURCE / "tests/abi/64-bit.tsv"
        new = read_table(self.write("new.tsv", self.helper(sys.executable, "-B", SOURCE / "tests/abi/measure.py", old, "0.28.0=tree")))
        added = new.pop("0.28.0")
        self.assertEqual(new, read_table(old))
        self.assertNotRegex(added["sc_aid.value"], "^0:")
        self.assertEqual((added["sc_reset()"], added["sc_lock()"]), ("differs", "as declared"))


if __name__ == "__main__":
    main()
