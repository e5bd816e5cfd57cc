#!/usr/bin/env python3
"""Measures, in OpenSC's own headers, all that drivers/abi/ declares, and prints it as a table.

Usage: [CC=COMPILER] measure.py [TABLE] VERSION=SOURCE_TREE...

The releases of TABLE are kept, and releases with the same figures share a column. Nothing is run but the compiler,
so CC may be a cross compiler.
"""

import csv
import os
import re
import shlex
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
OURS = '#include "drivers/opensc.h"\n'
THEIRS = '#define ENABLE_SM 1\n#include <stddef.h>\n#include "libopensc/internal.h"\n#include "libopensc/pkcs15.h"\n'
ABSENT = "-"
# These numbers are what __builtin_classify_type() gives. It takes an array for a pointer.
INTEGER, POINTER, STRUCT, UNION = 1, 5, 12, 13
KINDS = {POINTER: "pointer", STRUCT: "struct", UNION: "union"}
Figures = dict[str, str]


def abi_of(version: str) -> int:
    """2601 for 0.26.1."""
    major, minor, patch = map(int, re.findall(r"\d+", version)[:3])
    return major * 10000 + minor * 100 + patch


def run(compiler: list[str], code: str, *flags: str) -> str:
    return subprocess.run([*compiler, "-w", *flags, "-o", "-", "-x", "c", "-"], input=code, stdout=subprocess.PIPE, text=True, check=True).stdout


def members(body: str, prefix: str = "") -> Iterator[tuple[str, str]]:
    """The name and the declaration of each member in a structure's body. Those of inner structures have their path."""
    while inner := re.search(r"(?:struct|union) \{([^{}]*)\} (\w+);", body):
        yield from members(inner[1], f"{prefix}{inner[2]}.")
        body = body.replace(inner[0], f"int {inner[2]};")
    for declaration in map(str.strip, body.split(";")[:-1]):
        name = re.findall(r"\(\*(\w+)\)|(\w+)(?:\[.*\])?$", declaration)[0]
        if not "".join(name).startswith("gap_"):
            yield prefix + "".join(name), declaration


class Declarations:
    """What drivers/abi/ declares for one ABI and one compiler."""

    def __init__(self, compiler: list[str], abi: int) -> None:
        self.compiler = compiler
        self.flags = (f"-I{SOURCE}", f"-DIDL_OPENSC_ABI={abi}")
        text = run(compiler, OURS, *self.flags, "-E", "-P", "-dD")
        self.constants = re.findall(r"#define (S[CM]_\w+|SCCONF_\w+) ", text)
        text = re.sub(r"(?m)^#.*\n", "", text)
        for meaning, name in re.findall(r"typedef ([\w ]+) (idl_\w+);", text):
            text = text.replace(name, meaning)
        self.structures = {f"struct {name}": body for name, body in re.findall(r"(?s)\nstruct (s[cm]_\w+) \{(.*?)\n\};", text)}
        self.structures |= {name: body for body, name in re.findall(r"(?s)\ntypedef struct [\w ]*\{(.*?)\n\} (\w+);", text) if "scconf" in name}
        self.functions = {name: f"{result} (*){arguments}" for result, name, arguments in re.findall(r"extern ([^;()]*)\(\*\((\w+)\)\)([^;]*);", text)}

    def expressions(self) -> Iterator[tuple[str, list[str]]]:
        """The name of each row, and the constant expressions that give its figures."""
        for structure, body in self.structures.items():
            name = structure.split()[-1]
            yield name, ["0", f"sizeof({structure})", str(STRUCT), "0"]
            for member, declaration in members(body):
                value = f"(({structure} *)0)->{member}"
                signed = f"_Generic({value}, signed char: 1, short: 1, int: 1, long: 1, long long: 1, default: 0)"
                yield f"{name}.{member}", [f"offsetof({structure}, {member})", f"sizeof({value})", f"__builtin_classify_type({value})", signed]
                if "(*" in declaration:
                    prototype = re.sub(r"\(\*\w+\)", "(*)", declaration, count=1)
                    yield f"{name}.{member}()", [f"__builtin_types_compatible_p(__typeof__({value}), {prototype})"]
        for name, prototype in self.functions.items():
            yield f"{name}()", [f"__builtin_types_compatible_p(__typeof__(&*{name}), {prototype})"]
        for name in self.constants:
            yield name, [name]

    def measure(self, tree: Path | None = None) -> Figures:
        """The figures of OpenSC's source tree, or without one, those of these declarations."""
        rows = dict(self.expressions())
        # The compiler writes each figure into its assembly, where it can be read without running anything.
        lines = [f'__asm__ volatile("\\n.figure %0" : : "i"((int)({figure})));\n' for figures in rows.values() for figure in figures]
        code = "void measure(void) {\n" + "".join(lines) + "}\n"
        if tree is None:
            assembly = run(self.compiler, OURS + code, *self.flags, "-S")
        else:
            assembly = run(self.compiler, THEIRS + code, f"-I{tree}/src", "-S")
        numbers = map(int, re.findall(r"\.figure [$#]?(-?\d+)", assembly))
        return {name: describe(name, [next(numbers) for _ in figures]) for name, figures in rows.items()}


def describe(name: str, numbers: list[int]) -> str:
    """A prototype is as declared or not, a constant has a value, and anything else has offset:size:kind."""
    if name.endswith("()"):
        return "as declared" if numbers[0] else "differs"
    if len(numbers) == 1:
        return str(numbers[0])
    offset, size, kind, signed = numbers
    if kind == INTEGER:
        return f"{offset}:{size}:{'signed' if signed else 'unsigned'}"
    return f"{offset}:{size}:{KINDS[kind]}"


def read_table(path: Path) -> dict[str, Figures]:
    with open(path, encoding="ascii") as file:
        head, *rows = csv.reader(file, delimiter="\t")
    return {version: {row[0]: row[column] for row in rows if row[column] != ABSENT}
            for column in range(1, len(head)) for version in head[column].split()}


def print_table(releases: dict[str, Figures]) -> None:
    names = dict.fromkeys(name for figures in reversed(releases.values()) for name in figures)
    columns: dict[tuple[str, ...], list[str]] = {}
    for version, figures in releases.items():
        columns.setdefault(tuple(figures.get(name, ABSENT) for name in names), []).append(version)
    print("name", *map(" ".join, columns.values()), sep="\t")
    for row in zip(names, *columns):
        print(*row, sep="\t")


def main() -> None:
    compiler = shlex.split(os.environ.get("CC", "cc"))
    releases: dict[str, Figures] = {}
    if not any("=" in argument for argument in sys.argv[1:]):
        sys.exit(__doc__)
    for argument in sys.argv[1:]:
        version, _, tree = argument.partition("=")
        if not tree:
            releases |= read_table(Path(argument))
            continue
        try:
            releases[version] = Declarations(compiler, abi_of(version)).measure(Path(tree))
        except subprocess.CalledProcessError:
            sys.exit(f"{tree} cannot be measured; the compiler says why above")
    print_table(releases)


if __name__ == "__main__":
    main()
