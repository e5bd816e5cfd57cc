#!/usr/bin/python3
"""Removes each guard in turn, and runs the tests in which it refuses something. See docs/guards.md."""

import argparse
import json
import math
import os
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path

import guards
import survivors
from guards import Guard
from suite import Suite, Test

SOURCE = Path(__file__).resolve().parents[2]
WORK = SOURCE / "build/guards"
COPY, BUILD = WORK / "sources", WORK / "build"
# The test that noticed each guard's removal in an earlier run, which is tried first.
HINTS = WORK / "hints.json"
STARTING_SECONDS = 0.02
FIRST_ROUND_SECONDS = 0.2
NEARBY_BONUS = 10
# A listed guard is expected to pass all of its tests, which for some would take minutes.
LISTED_SECONDS = 10


@dataclass
class Trial:
    guard: Guard
    tests: int  # in which the guard refuses something
    tried: int = 0
    failed: Test | None = None


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help="only the guards whose names start like this")
    parser.add_argument("--tests", nargs="+", metavar="PROGRAM", help="only these programs, such as test_sm or test_web.py")
    parser.add_argument("--seconds", type=float, default=math.inf, help="of tests for each guard, at most")
    parser.add_argument("--skip-listed", action="store_true", help="try a listed survivor only with a test that held it before")
    parser.add_argument("--jobs", type=int, default=os.cpu_count())
    return parser.parse_args()


def run_isolated() -> int:
    """Runs this script again with only a loopback interface, and with nothing to write to but its own folders.

    A program that lacks a guard may contact an address or overwrite a file that a test expects it to refuse.
    """
    unshare = ["unshare", "--net", "--mount"] + ([] if os.geteuid() == 0 else ["--map-root-user"])
    prepare = """set -e; PATH=$PATH:/usr/sbin; ip link set lo up
        mount --bind "$0" "$0"; mount --bind "$TMPDIR" "$TMPDIR"; mount -o remount,bind,ro /; exec "$@" """
    with tempfile.TemporaryDirectory(prefix="idl-") as scratch:
        os.chmod(scratch, 0o1777)
        command = [*unshare, "sh", "-c", prepare, str(WORK), sys.executable, "-B", *sys.argv]
        return subprocess.call(command, env=dict(os.environ, IDL_GUARD_ISOLATED="1", TMPDIR=scratch))


def copy_with_switches() -> None:
    """Writes only the files that differ, so that a second run compiles little."""
    listing = subprocess.check_output(["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"], cwd=SOURCE, text=True)
    for copied in COPY.rglob("*.[ch]"):
        if not (SOURCE / copied.relative_to(COPY)).exists():
            copied.unlink()
    for name in listing.split("\0"):
        original, target = SOURCE / name, COPY / name
        if not original.is_file():
            continue
        content = original.read_bytes()
        if guards.is_covered(name) and (found := guards.find(name, content.decode())):
            content = guards.add_switches(content.decode(), found).encode()
        if not target.exists() or target.read_bytes() != content:
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(content)
            target.chmod(original.stat().st_mode)


def build(jobs: int) -> None:
    copy_with_switches()
    BUILD.mkdir(exist_ok=True)
    steps = [["make", "-j", str(jobs), "check", "TESTS="]]
    if not (BUILD / "Makefile").exists():
        steps[:0] = [["autoreconf", "--install", str(COPY)], ["../sources/configure", "CFLAGS=-O1 -w"]]
    for step in steps:
        done = subprocess.run(step, cwd=BUILD, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
        if done.returncode != 0:
            sys.exit(done.stdout)


def rounds(tests: list[Test], hint: str | None, nearby: Counter[str], seconds: float) -> Iterator[list[Test]]:
    """Yields the tests to try, in lists of one program each.

    The hinted test comes first. The others come the sooner, the quicker they are, the more guards they hold in the same
    file (nearby), and the fewer tests of their program come before them.
    """
    yield from ([test] for test in tests if str(test) == hint)
    rank: Counter[str] = Counter()
    weight = {}
    for test in sorted(tests, key=lambda test: (-nearby[str(test)], test.seconds)):
        rank[test.program] += 1
        weight[test] = rank[test.program] * (test.seconds + STARTING_SECONDS) / (1 + NEARBY_BONUS * nearby[str(test)])
    waiting = sorted((test for test in tests if str(test) != hint), key=lambda test: -weight[test])
    spent, limit = 0.0, FIRST_ROUND_SECONDS
    while waiting and spent < seconds:
        programs = defaultdict(list)
        while waiting and spent < min(limit, seconds):
            test = waiting.pop()
            programs[test.program].append(test)
            spent += test.seconds + STARTING_SECONDS
        yield from programs.values()
        limit *= 3


def try_without(suite: Suite, guard: Guard, tests: list[Test], hints: dict[str, str], seconds: float) -> Trial:
    trial = Trial(guard, len(tests))
    path = guard.name.split()[0]
    nearby = Counter(test for name, test in hints.items() if name.startswith(path))
    for some in rounds(tests, hints.get(guard.name), nearby, seconds):
        failed = suite.first_failure(some, guard.number)
        trial.tried += len(some)
        # A test that also fails with the guard in place shows nothing. It may depend on an earlier one.
        if failed is not None and suite.passes_alone(failed):
            trial.failed = failed
            break
    return trial


def outcome_of(trial: Trial, listed: dict[str, str]) -> str:
    if trial.guard.name in listed:
        return "listed, but held" if trial.failed else "listed"
    return "held" if trial.failed else "survived"


def describe(trial: Trial) -> str:
    if trial.failed:
        return f"fails {trial.failed}"
    if trial.tests == 0:
        return "refuses nothing in any test"
    return f"passes {trial.tried} of the {trial.tests} tests in which it refuses"


def try_all(chosen: list[Guard], options: argparse.Namespace) -> int:
    suite, listed = Suite(COPY, BUILD), survivors.read()
    programs = [program for program in suite.programs() if not options.tests or Path(program).name in options.tests]
    hints: dict[str, str] = json.loads(HINTS.read_text()) if HINTS.exists() else {}
    refusing: dict[int, list[Test]] = defaultdict(list)
    counts: Counter[str] = Counter()

    def judge(guard: Guard) -> Trial:
        seconds = options.seconds
        if guard.name in listed:
            seconds = 0 if options.skip_listed else min(seconds, LISTED_SECONDS)
        return try_without(suite, guard, refusing[guard.number], hints.copy(), seconds)

    with ThreadPoolExecutor(options.jobs) as pool:
        for recording in pool.map(suite.record, programs):
            for test, numbers in recording.items():
                for number in numbers:
                    refusing[number].append(test)
        for trial in pool.map(judge, chosen):
            outcome = outcome_of(trial, listed)
            counts[outcome] += 1
            print(f"{outcome}: {trial.guard.name}\n    line {trial.guard.line}: {describe(trial)}", flush=True)
            if trial.failed:
                hints[trial.guard.name] = str(trial.failed)
                HINTS.write_text(json.dumps(hints, indent=0))
    print(f"{len(chosen)} guards:", ", ".join(f"{count} {outcome}" for outcome, count in sorted(counts.items())))
    return int(counts["survived"] + counts["listed, but held"] > 0)


def main() -> int:
    options = parse_arguments()
    chosen = [guard for guard in guards.find_all(SOURCE) if guard.name.startswith(tuple(options.names or [""]))]
    if not chosen:
        sys.exit("no guard has such a name")
    if "IDL_GUARD_ISOLATED" in os.environ:
        return try_all(chosen, options)
    build(options.jobs)
    return run_isolated()


if __name__ == "__main__":
    sys.exit(main())
