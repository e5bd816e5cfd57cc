"""A pcscd with vsmartcard's virtual readers, in namespaces of its own.

vpcd listens on all interfaces and pcscd owns a fixed socket, so neither may meet the host's.
"""

import os
import shlex
import subprocess
import sys
import time
from pathlib import Path

from harness import SOURCE, Case, lacking, locate, need

FIRST_PORT = 35963
VPCD = Path("/usr/lib/pcsc/drivers/serial/libifdvpcd.so")
SCARD_STATE_UNAVAILABLE, SCARD_STATE_PRESENT = 0x08, 0x20
# Unlike opensc-tool this connects to nothing, so it does not wait for another program's lock.
AWAIT_STATE = """
import ctypes as c, sys, time
class State(c.Structure):
    _fields_ = [("reader", c.c_char_p), ("user", c.c_void_p), ("known", c.c_ulong), ("now", c.c_ulong), ("atr", c.c_char * 48)]
pcsc, context, state = c.CDLL("libpcsclite.so.1"), c.c_long(), State(b"Virtual PCD 00 00")
pcsc.SCardEstablishContext(2, None, None, c.byref(context))
while not state.now & int(sys.argv[1]):
    time.sleep(0.02)
    pcsc.SCardGetStatusChange(context, c.c_ulong(0), c.byref(state), c.c_ulong(1))
"""


def isolate():
    """Runs this script again, with a loopback interface and a /run that nothing else sees."""
    unshare = ["unshare", "--net", "--mount"] + ([] if os.geteuid() == 0 else ["--map-root-user"])
    prepare = 'PATH=$PATH:/usr/sbin; mount -t tmpfs tmpfs /run && ip link set lo up && IDL_ISOLATED=1 exec "$@"'
    command = [*unshare, "sh", "-c", prepare, "sh"]
    if "IDL_ISOLATED" not in os.environ and subprocess.run([*command, "true"], capture_output=True, check=False).returncode == 0:
        os.execvp("unshare", [*command, sys.executable, "-B", *sys.argv])


def stop(process):
    process.kill()
    process.wait()


class Daemon(Case):
    def setUp(self):
        if "IDL_ISOLATED" not in os.environ:
            lacking("network and mount namespaces")
        need("pcscd")
        if not VPCD.exists():
            lacking("vsmartcard-vpcd")
        super().setUp()
        self.servers = {}
        self.write("readers/vpcd", f'FRIENDLYNAME "Virtual PCD"\nDEVICENAME /dev/null:{FIRST_PORT:#x}\nLIBPATH {self.reader_driver()}\nCHANNELID {FIRST_PORT:#x}\n')
        self.start_daemon()

    def reader_driver(self):
        return VPCD

    def start_daemon(self):
        for stale in Path("/run/pcscd").glob("*"):
            stale.unlink()
        self.daemon = subprocess.Popen(["/usr/sbin/pcscd", "--foreground", "--critical", "--config", self.folder / "readers"],
                                       stdout=subprocess.DEVNULL, env=dict(os.environ, IDL_FAULTS=str(self.folder)))
        self.addCleanup(stop, self.daemon)
        self.wait_for(1, "No")

    def stop_daemon(self):
        """The cards go with it, and it has not seen them go."""
        stop(self.daemon)
        while self.servers:
            stop(self.servers.popitem()[1])

    def configure(self, *arguments, **options):
        super().configure(*arguments, embedded=False, **options)

    def wait_for(self, reader, presence):
        for _ in range(400):
            if f"\n{reader}    {presence} " in self.tool("opensc-tool", "--list-readers", OPENSC_CONF="/dev/null").text:
                return
            time.sleep(0.05)
        self.fail(f"reader {reader} never said {presence}; pcscd and the chips ended with {[process.poll() for process in (self.daemon, *self.servers.values())]}")

    def serve(self, card, reader=0):
        self.pull(reader)
        self.start_chip(card, reader)
        self.wait_for(reader, "Yes")

    def start_chip(self, card, reader=0):
        self.servers[reader] = subprocess.Popen([locate("idl-sim"), "serve", card, "--port", str(FIRST_PORT + reader)], env=self.env)
        self.addCleanup(stop, self.servers[reader])

    def pull(self, reader=0):
        if reader in self.servers:
            stop(self.servers.pop(reader))
            self.wait_for(reader, "No")

    def insert(self, *switches, **options):
        self.serve(super().insert(*switches, **options))
        self.issued = (self.card / "switches.txt").read_text()
        return self.card

    def switch(self, *switches):
        """Changes how the chip in the reader behaves, and restarts its count of commands."""
        (self.card / "switches.txt").write_text(self.issued + "\n".join(switches))


class FaultyReader(Daemon):
    """Its reader can be unplugged, or be blind to a change of card."""

    def reader_driver(self):
        driver = self.folder / "faulty_reader.so"
        self.helper(*shlex.split(os.environ.get("CC", "cc")), "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", driver, SOURCE / "tests/e2e/faulty_reader.c",
                    "-Wl,--no-as-needed", VPCD, f"-Wl,-rpath,{self.folder}")
        (self.folder / "libifdvpcd.so.0").symlink_to(VPCD)  # Debian installs no link of vpcd's soname.
        return driver

    def swap_unseen(self, card):
        fault = self.write("blind", "")
        stop(self.servers.pop(0))
        self.start_chip(card)
        return fault

    def swap_while_unplugged(self, card):
        fault = self.write("unplugged", "")
        self.helper(sys.executable, "-c", AWAIT_STATE, SCARD_STATE_UNAVAILABLE)
        self.swap_unseen(card)
        fault.unlink()
        self.helper(sys.executable, "-c", AWAIT_STATE, SCARD_STATE_PRESENT)

    def swap_blindly(self, card):
        fault = self.swap_unseen(card)
        for _ in range(400):
            if not fault.exists():
                return
            time.sleep(0.05)
        self.fail("the reader never took the new card")
