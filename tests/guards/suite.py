"""Runs the test programs of a build that has switches around its guards."""

import bisect
import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

RESULT = re.compile(rb"^(?P<negation>not )?ok \d+(?: - )?(?P<name>[^\n]*)\n", re.M)
POLL_SECONDS = 0.01
RECORDING_SECONDS = 1800


@dataclass(frozen=True)
class Test:
    program: str
    number: int
    name: str
    seconds: float = field(compare=False)

    def __str__(self) -> str:
        return f"{self.program} {self.name}"


@dataclass
class Result:
    name: str
    passed: bool
    end: int  # the size of the program's output once it has printed this result
    seconds: float


@dataclass
class Run:
    results: list[Result]
    refusals: list[tuple[int, int]]  # for each logged refusal, the size of the output and the guard's number
    ended_well: bool


def follow(process: subprocess.Popen[bytes], output: Path, timeout: float, stop_at_failure: bool) -> list[Result]:
    """Collects a test program's results until it ends or is to be stopped."""
    results: list[Result] = []
    started = latest = time.monotonic()
    while True:
        has_ended = process.poll() is not None
        now = time.monotonic()
        for line in RESULT.finditer(output.read_bytes(), results[-1].end if results else 0):
            passed = not line["negation"] or b"# SKIP" in line["name"]
            results.append(Result(line["name"].decode(errors="replace"), passed, line.end(), now - latest))
            latest = now
        if has_ended or now - started > timeout:
            return results
        if stop_at_failure and not all(result.passed for result in results):
            return results
        time.sleep(POLL_SECONDS if now - started < 1 else 5 * POLL_SECONDS)


class Suite:
    def __init__(self, sources: Path, build: Path) -> None:
        self.sources, self.build = sources, build
        self.passing_alone: set[Test] = set()

    def programs(self) -> list[str]:
        listing = subprocess.run(["make", "-s", "--eval=list-tests: ; @echo $(TESTS)", "list-tests"], cwd=self.build,
                                 check=True, capture_output=True, text=True)
        # test_lists.py would look for the guards in the copy, where their switches have changed them.
        return [program for program in listing.stdout.split() if not program.startswith("tests/guards/")]

    def command(self, program: str) -> list[str]:
        # In a PID namespace, all that a test has started ends with the test, even if that is killed.
        alone = ["unshare", "--pid", "--fork", "--kill-child", "--mount-proc", "sh", "-c", '"$@"; exit', "sh"]
        if program.endswith(".py"):
            return [*alone, sys.executable, "-B", str(self.sources / program)]
        return [*alone, str(self.build / program)]

    def run(self, program: str, timeout: float, stop_at_failure: bool, **variables: str) -> Run:
        with tempfile.TemporaryDirectory(prefix="") as folder:
            output, log = Path(folder, "output"), Path(folder, "log")
            log.touch()
            env = dict(os.environ, CMOCKA_MESSAGE_OUTPUT="TAP", IDL_BUILD=str(self.build), TMPDIR=folder, **variables)
            if not stop_at_failure:
                env.update(IDL_GUARD_LOG=str(log), IDL_GUARD_OUTPUT=str(output))
            # Some tests run a program as another user.
            os.chmod(folder, 0o1777)
            log.chmod(0o666)
            with output.open("ab") as stdout:
                process = subprocess.Popen(self.command(program), cwd=self.build, env=env, stdin=subprocess.DEVNULL,
                                           stdout=stdout, stderr=subprocess.DEVNULL, start_new_session=True)
            try:
                results = follow(process, output, timeout, stop_at_failure)
            finally:
                with suppress(ProcessLookupError):
                    os.killpg(process.pid, signal.SIGKILL)
            refusals = [(int(size), int(guard)) for size, guard in map(str.split, log.read_text().splitlines())]
            return Run(results, refusals, process.wait() == 0)

    def record(self, program: str) -> dict[Test, set[int]]:
        """Returns each test of a program that passes, with the guards that refused something in it."""
        run = self.run(program, RECORDING_SECONDS, stop_at_failure=False)
        ends = [result.end for result in run.results]
        guards: list[set[int]] = [set() for _ in range(len(ends) + 1)]
        for size, guard in run.refusals:
            guards[bisect.bisect_right(ends, size)].add(guard)
        if not run.ended_well:
            failures = [result.name for result in run.results if not result.passed]
            print(f"{program} fails with all guards in place; left out: {failures}", file=sys.stderr, flush=True)
        return {Test(program, index + 1, result.name, result.seconds): guards[index]
                for index, result in enumerate(run.results) if result.passed}

    def first_failure(self, tests: Sequence[Test], removed: int | None) -> Test | None:
        """Runs tests of one program, and returns the first that fails, crashes or hangs."""
        tests = sorted(tests, key=lambda test: test.number)
        run = self.run(tests[0].program, 20 + 4 * sum(test.seconds for test in tests), stop_at_failure=True,
                       IDL_TESTS=" ".join(str(test.number) for test in tests), IDL_GUARD_REMOVED=str(removed or ""))
        for index, test in enumerate(tests):
            if index == len(run.results) or not run.results[index].passed:
                return test
        return None

    def passes_alone(self, test: Test) -> bool:
        """With all guards in place."""
        if test not in self.passing_alone and self.first_failure([test], None) is None:
            self.passing_alone.add(test)
        return test in self.passing_alone
