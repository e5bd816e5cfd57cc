"""A pcscd with vsmartcard's virtual readers, in namespaces of its own.

vpcd listens on all interfaces and pcscd owns a fixed socket, so neither may meet the host's.
"""

import os
import subprocess
import sys
import time
from pathlib import Path

from harness import Case, lacking, locate, need

FIRST_PORT = 35963
VPCD = Path("/usr/lib/pcsc/drivers/serial/libifdvpcd.so")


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
        readers = self.write("readers/vpcd", f'FRIENDLYNAME "Virtual PCD"\nDEVICENAME /dev/null:{FIRST_PORT:#x}\nLIBPATH {VPCD}\nCHANNELID {FIRST_PORT:#x}\n')
        for stale in Path("/run/pcscd").glob("*"):
            stale.unlink()
        self.daemon = subprocess.Popen(["/usr/sbin/pcscd", "--foreground", "--critical", "--config", readers.parent], stdout=subprocess.DEVNULL)
        self.addCleanup(stop, self.daemon)
        self.wait_for(1, "No")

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
        self.servers[reader] = subprocess.Popen([locate("idl-sim"), "serve", card, "--port", str(FIRST_PORT + reader)], env=self.env)
        self.addCleanup(stop, self.servers[reader])
        self.wait_for(reader, "Yes")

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
