"""Runs OpenSC's stock tools and ours against virtual licences, and prints the results as TAP.

IDL_BUILD names a build tree, or IDL_PREFIX an installation. OPENSC_PREFIX names the OpenSC that it
was built for, if that is not the system's.
"""

import json
import os
import pty
import re
import select
import shutil
import signal
import subprocess
import sys
import tempfile
import time
import unittest
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
PREFIX = os.environ.get("IDL_PREFIX")
BUILD = Path(os.environ.get("IDL_BUILD", SOURCE))
BIN = Path(PREFIX, "bin") if PREFIX else BUILD
OPENSC = Path(os.environ.get("OPENSC_PREFIX") or "/usr")
# A sanitizer's runtime, for programs that were not built with it but load modules that were.
PRELOAD = os.environ.get("IDL_PRELOAD")
OPENSC_TOOLS = ("opensc-tool", "pkcs11-tool", "pkcs15-tool")
QUICK = ("pace=ecdh-gm-aes128:12", "chip=ecdh-aes128:12", "active=ecdsa-sha256:12")


def find_library(prefix, name):
    return next(path for pattern in ("lib*/", "lib/*/") for path in sorted(Path(prefix).glob(pattern + name)))


MODULES = find_library(PREFIX, "opensc-idl") if PREFIX else BUILD
PKCS11 = find_library(OPENSC, "opensc-pkcs11.so")


def lacking(what):
    """Skips a test visibly, except in CI, where nothing may be missing."""
    if os.environ.get("CI"):
        raise AssertionError(f"{what} is missing in CI")
    raise unittest.SkipTest(f"needs {what}")


def need(*programs):
    for program in programs:
        if shutil.which(program, path=os.environ["PATH"] + ":/usr/sbin") is None:
            lacking(program)


def shared(name):
    if not os.environ.get("IDL_SHARED"):
        lacking("IDL_SHARED")
    return Path(os.environ["IDL_SHARED"], name)


def locate(program):
    for folder in (BIN, OPENSC / "bin"):
        if (folder / program).is_file():
            return str(folder / program)
    return program


def is_busy(pid):
    """Whether a process, or one that it started, is running."""
    try:
        children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
        return Path(f"/proc/{pid}/stat").read_text().split(") ")[1][0] in "RD" or any(map(is_busy, children))
    except (FileNotFoundError, ProcessLookupError):
        return False


class Case(unittest.TestCase):
    """Gives each test a folder, an opensc.conf in it, and an environment that points there."""

    def setUp(self):
        self.folder = Path(tempfile.mkdtemp(prefix="idl-test-"))
        self.addCleanup(shutil.rmtree, self.folder)
        self.conf = self.folder / "opensc.conf"
        self.trace = self.folder / "trace"
        self.env = {k: v for k, v in os.environ.items() if k not in ("IDL_INPUT", "IDL_TESTS", "OPENSC_DEBUG", "OPENSC_DRIVER")}
        self.env.update(OPENSC_CONF=str(self.conf), HOME=str(self.folder), XDG_CACHE_HOME=str(self.folder / "cache"),
                        IDL_SIM_TRACE=str(self.trace), DBUS_SESSION_BUS_ADDRESS="disabled:")
        self.card = None
        self.configure()

    def configure(self, settings="", extended=False, embedded=True, framework="", module=MODULES / "card-idl.so", emulator=None):
        provider = f'provider_library = "{MODULES}/idl-sim-pcsc.so";' if embedded else ""
        sizes = "max_send_size = 65535; max_recv_size = 65536;" if extended else ""
        profiles = "" if PREFIX or "profile_folder" in settings else f'profile_folder = "{SOURCE}/profiles";'
        self.conf.write_text(f"""app default {{
            reader_driver pcsc {{ {provider} {sizes} }}
            card_drivers = idl, internal;
            card_driver idl {{ module = "{module}"; {profiles} {settings} }}
            framework pkcs15 {{ {framework} emulate idl {{ module = "{emulator or module}"; }} }}
        }}\n""")

    def issue(self, *switches):
        card = Path(tempfile.mkdtemp(prefix="card", dir=self.folder))
        self.tool("idl-sim", "issue", card, *switches)
        return card

    def insert(self, *switches, **options):
        """Puts a new licence into the embedded reader, and trusts its root."""
        self.card = self.issue(*switches)
        self.mrz = (self.card / "mrz.txt").read_text().strip()
        self.env["IDL_SIM_CARD"] = str(self.card)
        self.trust = f'trust = "{self.card}/trust";'
        self.credentials = f'terminal_certificates = "{self.card}/terminal"; terminal_key = "{self.card}/terminal.key";'
        self.configure(self.trust, **options)
        return self.card

    def environment(self, program, *arguments, **variables):
        env = dict(self.env, **{name: str(value) for name, value in variables.items()})
        if PRELOAD and not str(program).startswith(str(BIN)):
            # pkcs11-tool leaks by itself when it lists, and so do most other programs.
            leaks = Path(program).name in OPENSC_TOOLS and not {"--list-objects", "-O"} & set(arguments)
            env.update(LD_PRELOAD=PRELOAD, ASAN_OPTIONS=variables.get("ASAN_OPTIONS", f"detect_leaks={leaks:d}"))
        return env

    def tool(self, program, *arguments, status=0, stdin=b"", timeout=120, **variables):
        """Runs a program to its end. A status of None stands for any failure but a crash."""
        program = locate(str(program))
        done = subprocess.run([program, *map(str, arguments)], input=stdin, capture_output=True, cwd=self.folder,
                              env=self.environment(program, *arguments, **variables), timeout=timeout, check=False)
        done.text = (done.stdout + done.stderr).decode(errors="replace")
        self.assertFalse("Sanitizer" in done.text or "runtime error:" in done.text, done.text)
        self.assertGreaterEqual(done.returncode, 0, done.text)
        if status is None:
            self.assertNotEqual(done.returncode, 0, done.text)
        elif status != "any":
            self.assertEqual(done.returncode, status, done.text)
        return done

    def on_terminal(self, program, *arguments, dialogue=(), **variables):
        """Types each answer of (prompt, answer) pairs on a pseudo-terminal. Any other prompt makes it time out."""
        program = locate(str(program))
        pid, terminal = pty.fork()
        if pid == 0:
            os.chdir(self.folder)
            os.execvpe(program, [program, *map(str, arguments)], self.environment(program, *arguments, **variables))
        shown, seen, dialogue = b"", 0, list(dialogue)
        try:
            while True:
                while dialogue and dialogue[0][0].encode() in shown[seen:]:
                    answer, seen = dialogue.pop(0)[1], len(shown)
                    while is_busy(pid):  # it may yet flush what is typed
                        time.sleep(0.01)
                    os.write(terminal, (answer() or "" if callable(answer) else answer).encode())
                if not select.select([terminal], [], [], 30)[0]:
                    os.kill(pid, signal.SIGKILL)
                    self.fail(f"{program} waits after: {shown}")
                shown += os.read(terminal, 4096)
        except OSError:
            pass
        finally:
            os.close(terminal)
            status = os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1])
        self.assertEqual(dialogue, [], shown)
        self.assertNotIn(b"Sanitizer", shown)
        return status, shown.decode(errors="replace")

    def helper(self, *command, **options):
        """Runs a program that loads nothing of ours."""
        return subprocess.run(list(map(str, command)), capture_output=True, check=True, cwd=self.folder, env=self.env,
                              timeout=120, **options).stdout

    def chromium(self, *arguments):
        """It can resolve no name, and so reaches nothing but the loopback address."""
        need("chromium")
        return self.helper("chromium", "--headless", *(["--no-sandbox"] if os.geteuid() == 0 else []), "--disable-gpu", "--no-first-run",
                           "--disable-component-update", "--disable-background-networking", "--no-proxy-server",
                           "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", f"--user-data-dir={self.folder}/chromium", *arguments)

    def pkcs11(self, *arguments, pin="", **options):
        login = () if pin is None else ("--login", "--pin", pin or self.mrz)
        return self.tool("pkcs11-tool", "--module", PKCS11, *login, *arguments, **options)

    def object(self, label, kind="data", **options):
        return self.pkcs11("--read-object", "--type", kind, "--label", label, **options).stdout

    def read(self, *arguments, **options):
        return json.loads(self.tool("idl-tool", "read", "--json", "--input", self.mrz, *arguments, **options).stdout)

    def release(self):
        """Of the OpenSC that the build is for."""
        return tuple(map(int, re.search(r"OpenSC (\d+)\.(\d+)\.(\d+)", self.tool("idl-tool", "--version").text).groups()))

    def file(self, name):
        return (self.card / f"{name}.bin").read_bytes()

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return path

    def commands(self):
        """The commands, in hex, that reached a chip since the last call."""
        lines = self.trace.read_text().splitlines() if self.trace.exists() else []
        self.trace.write_text("")
        return [line.split(" ")[0] for line in lines]


def each(suite):
    for item in suite:
        yield from each(item) if isinstance(item, unittest.TestSuite) else [item]


def main():
    tests = [test for test in each(unittest.defaultTestLoader.loadTestsFromModule(sys.modules["__main__"]))
             if all(word in test.id() for word in sys.argv[1:])]
    if numbers := os.environ.get("IDL_TESTS"):
        tests = [tests[int(number) - 1] for number in numbers.split()]
    print(f"1..{len(tests)}", flush=True)
    failed = False
    for number, test in enumerate(tests, 1):
        result = test.run(unittest.TestResult())
        failures = result.errors + result.failures
        note = f" # SKIP {result.skipped[0][1]}" if result.skipped else ""
        print(f"{'not ok' if failures else 'ok'} {number} - {test.id().split('.', 1)[1]}{note}", flush=True)
        for case, text in failures:
            print("".join(f"# {line}\n" for line in f"{case}\n{text}".splitlines()), end="", flush=True)
        failed |= bool(failures)
    sys.exit(failed)
