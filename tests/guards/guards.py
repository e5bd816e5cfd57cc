"""Finds the guards in a C file, and puts a switch around each. docs/guards.md says what counts as a guard.

The sources are formatted by clang-format, so tokens and their nesting are enough to find the conditions.
"""

import re
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

FOLDERS = ("drivers/", "src/licence/", "src/pki/", "src/protocols/", "src/sm/", "src/verdict/", "tools/")

FUNCTION = re.compile(r"^(?P<type>\w[^\n(]*)\n(?P<name>\w+)\([^{};]*\n\{\n(?P<body>.*?)^\}$", re.M | re.S)
TOKEN = re.compile(r"""/\*.*?\*/|^#[^\n]*|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|\w+|&&|\|\||->|[-+*/&|^!=<>]=|\S""", re.M | re.S)
OPENING, CLOSING = set("([{"), set(")]}")
BEFORE_CONDITION = OPENING | {"return", ",", ";", "?", ":", "=", "+=", "|=", "&="}

# These patterns match tokens that are joined by spaces.
FAILURE = r"(IDL_ERR_\w+|SC_ERROR_\w+|IDL_FAILED|IDL_SKIPPED|idl_fail \(|tool_fail \(|without_evidence \()"
RECORDS_FAILURE = re.compile(rf"(\w+ = )?{FAILURE}|idl_check_set \( [^,]* , {FAILURE}|idl_findings_add \(")
SUCCEEDS = re.compile(r"return (IDL_OK|SC_SUCCESS|met) ;")
LEAVES = re.compile(r"(return|goto|continue|break) ")
HOST_FAILURE = re.compile(r"\b(IDL_ERR_MEMORY|IDL_ERR_CRYPTO|SC_ERROR_OUT_OF_MEMORY)\b")
EARLIER_RESULT = re.compile(r"(r|\( r = .* \)) (!=|==) (IDL_OK|SC_SUCCESS)$|(r|\( r = .* \)) < 0$")

Tokens = list[re.Match[str]]


@dataclass(frozen=True)
class Guard:
    name: str  # "FILE FUNCTION: CONDITION", which stays the same when lines move
    line: int
    start: int
    end: int
    refuses_if: bool

    @property
    def number(self) -> int:
        return zlib.crc32(self.name.encode())


def text_of(tokens: Tokens) -> str:
    return " ".join(token[0] for token in tokens)


def outermost(tokens: Tokens, indices: range) -> Iterator[int]:
    """Yields the indices that lie in no bracket. The last is that of the bracket around them all, if there is one."""
    inward, outward = (OPENING, CLOSING) if indices.step > 0 else (CLOSING, OPENING)
    depth = 0
    for index in indices:
        if tokens[index][0] in inward:
            depth += 1
        elif depth > 0:
            depth -= tokens[index][0] in outward
        else:
            yield index
            if tokens[index][0] in outward:
                return


def find_next(tokens: Tokens, start: int, wanted: set[str]) -> int:
    return next(index for index in outermost(tokens, range(start, len(tokens))) if tokens[index][0] in wanted)


def split(tokens: Tokens, separator: str) -> list[Tokens]:
    cuts = [index for index in outermost(tokens, range(len(tokens))) if tokens[index][0] == separator]
    return [tokens[before + 1:after] for before, after in zip([-1, *cuts], [*cuts, len(tokens)])]


def operands(condition: Tokens, refuses_if: bool) -> list[Tokens]:
    """Returns the parts of a condition of which each leads to the refusal by itself."""
    if len(split(condition, "?")) > 1:
        return [condition]
    alternatives = split(condition, "||")
    if refuses_if or len(alternatives) > 1:
        return alternatives if refuses_if else [condition]
    return split(condition, "&&")


def in_if(tokens: Tokens, index: int) -> Iterator[tuple[Tokens, bool]]:
    end = find_next(tokens, index + 2, {")"})
    condition = tokens[index + 2:end]
    if tokens[end + 1][0] == "{":
        body = tokens[end + 2:find_next(tokens, end + 2, {"}"})]
    else:
        body = tokens[end + 1:find_next(tokens, end + 1, {";"}) + 1]
    statements = [text_of(statement) + " ;" for statement in split(body, ";") if statement]
    if not statements or HOST_FAILURE.search(statements[-1]):
        return
    if any(RECORDS_FAILURE.match(statement) for statement in statements):
        yield condition, True
    elif LEAVES.match(statements[-1]):
        yield condition, not SUCCEEDS.match(statements[-1])


def in_conditional(tokens: Tokens, index: int) -> Iterator[tuple[Tokens, bool]]:
    start = next(i for i in outermost(tokens, range(index - 1, -1, -1)) if tokens[i][0] in BEFORE_CONDITION)
    colon = find_next(tokens, index + 1, {":"})
    arms = text_of(tokens[index + 1:colon]), text_of(tokens[colon + 1:find_next(tokens, colon + 1, CLOSING | {",", ";"})])
    refusals = [re.match(FAILURE, arm) is not None for arm in arms]
    if refusals[0] != refusals[1] and not any(HOST_FAILURE.search(arm) for arm in arms):
        yield tokens[start + 1:index], refusals[0]


def in_predicate(tokens: Tokens, index: int) -> Iterator[tuple[Tokens, bool]]:
    value = tokens[index + 1:find_next(tokens, index + 1, {";"})]
    if len(operands(value, False)) > 1:
        yield value, False


def conditions(tokens: Tokens, is_predicate: bool) -> Iterator[tuple[Tokens, bool]]:
    """Yields each condition that can lead to a refusal, and the value with which it does."""
    for index, token in enumerate(tokens):
        if token[0] == "if":
            yield from in_if(tokens, index)
        elif token[0] == "?":
            yield from in_conditional(tokens, index)
        elif token[0] == "return" and is_predicate:
            yield from in_predicate(tokens, index)


def find(path: str, source: str) -> list[Guard]:
    guards: list[Guard] = []
    names: Counter[str] = Counter()
    for function in FUNCTION.finditer(source):
        tokens = [token for token in TOKEN.finditer(source, *function.span("body")) if not token[0].startswith(("/*", "#"))]
        for condition, refuses_if in conditions(tokens, function["type"].endswith("bool")):
            for operand in operands(condition, refuses_if):
                if EARLIER_RESULT.match(text_of(operand)) or HOST_FAILURE.search(text_of(operand)):
                    continue
                start, end = operand[0].start(), operand[-1].end()
                name = f"{path} {function['name']}: {' '.join(source[start:end].split())}".replace("( ", "(")
                names[name] += 1
                if names[name] > 1:
                    name += f" #{names[name]}"
                guards.append(Guard(name, source.count("\n", 0, start) + 1, start, end, refuses_if))
    return guards


def is_covered(path: str) -> bool:
    return path.startswith(FOLDERS) and path.endswith(".c")


def find_all(top: Path) -> list[Guard]:
    paths = sorted(path for folder in FOLDERS for path in (top / folder).rglob("*.c"))
    return [guard for path in paths for guard in find(str(path.relative_to(top)), path.read_text())]


def add_switches(source: str, guards: list[Guard]) -> str:
    """Wraps each guard in the function of switch.h. Lines keep their numbers."""
    insertions = []
    for index, guard in enumerate(guards):
        opening = f"guard_switch({guard.number}U, &guard_logged_at[{index}], {guard.refuses_if:d}, ("
        insertions += [(guard.start, guard.start - guard.end, opening), (guard.end, 0, "))")]
    for position, _, text in sorted(insertions, reverse=True):
        source = source[:position] + text + source[position:]
    return f'#include <tests/guards/switch.h>\nstatic off_t guard_logged_at[{len(guards)}];\n#line 1\n{source}'
