"""Our declarations of OpenSC's ABI against the tables measured on each release."""

import csv
import os
import re

from harness import SOURCE, Case, main, shared

# __builtin_classify_type() gives these numbers. An array shows as a pointer.
KINDS = {"pointer": 5, "function pointer": 5, "array": 5, "union": 13}


def table(name):
    with open(shared(f"opensc/{name}"), encoding="ascii") as file:
        rows = list(csv.reader(file, delimiter="\t"))
    return {release: {row[0]: row[column] for row in rows[1:]} for column, release in enumerate(rows[0]) if column > 0}


def members(body, prefix=""):
    """The names in a structure's body, those of inner structures with their path."""
    while inner := re.search(r"(?:struct|union) \{([^{}]*)\} (\w+);", body):
        yield from members(inner[1], f"{prefix}{inner[2]}.")
        body = body.replace(inner[0], f"int {inner[2]};")
    for declaration in body.split(";")[:-1]:
        name = re.search(r"\(\*(\w+)\)|(\w+)(\[.*\])?$", declaration.strip())
        if not (name[1] or name[2]).startswith("gap_"):
            yield prefix + (name[1] or name[2])


class Abi(Case):
    def builds(self, name):
        """Each release's table, with the ABI of its glue, and then with that of idl-tool."""
        abis = dict(re.findall(r'\{"(.*)", (\d+),', (SOURCE / "drivers/common/releases.c").read_text()))
        return [(abi, rows) for release, rows in table(name).items() for abi in (abis[release], "0")]

    def compile(self, number, code, *flags):
        source = self.write("abi.c", '#include "drivers/opensc.h"\n' + code)
        return self.helper(*os.environ.get("CC", "cc").split(), "-std=c11", f"-I{SOURCE}", f"-DIDL_OPENSC_ABI={number}", *flags, source, text=True)

    def test_members(self):
        for abi, layout in self.builds("layout.tsv"):
            asserts = []
            for name, body in re.findall(r"(?s)\nstruct (s[cm]_\w+) \{(.*?)\n\};", self.compile(abi, "", "-E", "-P")):
                # Those that end in a gap, or that we allocate, must be whole; the others may be cut short.
                whole = re.search(r"gap_\w+\[[^;]*;\s*$", body) or name.endswith(("_info", "_id", "_der", "sc_path"))
                asserts.append(f"sizeof(struct {name}) {'==' if whole else '<='} {layout[name].split(':')[1]}")
                for member in members(body):
                    offset, size, kind = layout[f"{name}.{member}"].split(":")
                    value = f"((struct {name} *)0)->{member}"
                    asserts += [f"offsetof(struct {name}, {member}) == {offset}", f"sizeof({value}) == {size}"]
                    if re.fullmatch(r"[iu]\d+", kind):
                        asserts.append(f"((__typeof__({value}))-1 < 0) == {int(kind[0] == 'i')}")
                    else:
                        asserts.append(f"__builtin_classify_type({value}) == {KINDS.get(kind.split(' of ')[0], 12)}")
            self.assertGreater(len(asserts), 350 if abi != "0" else 150)
            if abi != "0":
                asserts.append(f"IDL_FORCED_DRIVER_AT({abi}) == {layout['sc_context.forced_driver'].split(':')[0]}")
            self.check(abi, asserts)

    def test_constants(self):
        for abi, constants in self.builds("constants.tsv"):
            names = re.findall(r"#define (S[CM]_\w+) ", self.compile(abi, "", "-E", "-dM"))
            self.assertGreater(len(names), 80)
            self.check(abi, [f"{name} == {constants[name]}" for name in names])

    def check(self, abi, asserts):
        code = "".join(f'_Static_assert({condition}, "");\n' for condition in asserts)
        try:
            self.compile(abi, code, "-fsyntax-only")
        except Exception as error:
            self.fail(f"{abi}: {error.stderr}")


if __name__ == "__main__":
    main()
