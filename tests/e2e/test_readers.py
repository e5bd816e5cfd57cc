"""idl-tool on PC/SC: it follows opensc.conf as OpenSC's programs do, and names a refusal by polkit."""

import json
import os
import pwd
import re
import select
import shlex
import socket
import socketserver
import struct
import threading

from harness import MODULES, QUICK, SOURCE, Case, locate, main
from pcscd import Daemon, isolate

EXCLUSIVE, SHARED, DIRECT = 1, 2, 3
T0, T1 = 1, 2
LEAVE, RESET, UNPOWER = 0, 1, 2
SCARD_CONNECT = 4  # in pcsc-lite's messages to pcscd


def take_message(client):
    """The command and the bytes of a message to pcscd."""
    head = client.recv(8, socket.MSG_WAITALL)
    if not head:
        return None, b""
    size, command = struct.unpack("II", head)
    return command, head + (client.recv(size, socket.MSG_WAITALL) if size else b"")


class Settings(Case):
    def set(self, driver="", app=""):
        self.conf.write_text(self.conf.read_text().replace("reader_driver pcsc {", f"{app} reader_driver pcsc {{ {driver}"))


class Numbers(Settings):
    def test_readers_have_opensc_s_numbers_and_are_ignored_alike(self):
        cards = [self.insert(*QUICK, f"name={name}") for name in ("First", "Second", "Third")]
        self.env["IDL_SIM_CARD"] = ":".join(map(str, cards))
        self.set(app='ignored_readers = "no such", "reader 1";')
        theirs = re.findall(r"(?m)^(\d) +Yes +(.*)$", self.tool("opensc-tool", "--list-readers").text)
        self.assertEqual(theirs, [("0", "Virtual licence reader 0"), ("1", "Virtual licence reader 2")])
        self.assertEqual(re.findall(r"Reader +(\d): (.*): short", self.tool("idl-tool", "doctor").text), theirs)
        self.assertEqual(self.read("--reader", "1")["licence"]["family_name"], "Third")
        self.assertIn("no reader 'reader 1'", self.tool("idl-tool", "read", "--reader", "reader 1", status=4).text)

    def test_the_block_for_the_program_comes_before_the_default(self):
        self.insert(*QUICK)
        plain = self.conf.read_text()
        for name in ("idl-tool", os.path.realpath(locate("idl-tool"))):
            self.conf.write_text(plain + f'app "{name}" {{ reader_driver pcsc {{ provider_library = "absent.so"; }} }}')
            self.assertRegex(self.tool("idl-tool", "read", status=4).text, "library does not load.*absent.so")
            self.assertRegex(self.tool("idl-tool", "doctor", status=1).text, "FAULT +Readers .*absent.so.*\n.*provider_library")

    def test_all_readers_are_ignored(self):
        self.insert(*QUICK)
        self.set(app='ignored_readers = "Virtual";')
        self.assertIn("there is no reader; ", self.tool("idl-tool", "read", status=4).text)

    def test_another_card_is_asked_once_while_a_licence_is_awaited(self):
        """The licence in the second reader is lost at each first command, so the tool scans the readers several times and then gives up."""
        other = self.insert("aid=A0000002471001")
        self.tool("idl-tool", "read", status=4)
        once = self.commands()
        self.env["IDL_SIM_CARD"] = f"{other}:{self.issue(*QUICK, 'reader=edge', 'fault=removed')}"
        self.assertIn("lost again and again", self.tool("idl-tool", "read", "--wait", "--input", self.mrz, status=4, timeout=30).text)
        self.assertEqual(self.commands().count(once[-1]), once.count(once[-1]))

    def test_a_provider_that_is_no_pcsc_library(self):
        self.conf.write_text('app default { reader_driver pcsc { provider_library = "libm.so.6"; } }')
        self.assertIn("SCardEstablishContext", self.tool("idl-tool", "read", "--watch", "--input", "can:1", status=4).text)

    def test_a_provider_that_lacks_one_function(self):
        self.insert(*QUICK)
        self.conf.write_text(self.conf.read_text().replace(f"{MODULES}/idl-sim-pcsc.so", f"{self.folder}/lacking.so"))
        for name in "EstablishContext ReleaseContext ListReaders GetStatusChange Connect Reconnect Disconnect BeginTransaction EndTransaction Transmit Control".split():
            self.write("lacking.so", (MODULES / "idl-sim-pcsc.so").read_bytes().replace(f"SCard{name}\0".encode(), f"XCard{name}\0".encode()))
            self.assertRegex(self.tool("idl-tool", "read", status=4).text, f"library does not load.*SCard{name}")

    def test_the_size_that_a_reader_states_holds_unless_one_is_set(self):
        self.insert(*QUICK, "extended=declared", "reader-length=extended")
        self.assertIn("extended APDUs of 65536 bytes", self.tool("idl-tool", "doctor").text)
        self.read("--trace", "stated")
        self.set("max_recv_size = 0x400;")
        self.read("--trace", "set")
        self.assertIn("sizes 65535 and 65536", (self.folder / "stated").read_text())
        self.assertIn("sizes 65535 and 1024", (self.folder / "set").read_text())


class Spied(Settings):
    def insert(self, *switches):
        super().insert(*QUICK, *switches)
        flags = self.helper("pkg-config", "--cflags", "libpcsclite", text=True).split()
        self.helper(*shlex.split(os.environ.get("CC", "cc")), "-D_GNU_SOURCE", "-shared", "-fPIC", "-o", "spy.so", *flags, SOURCE / "tests/e2e/spy_pcsc.c",
                    "-Wl,--no-as-needed", MODULES / "idl-sim-pcsc.so", f"-Wl,-rpath,{MODULES}")
        self.conf.write_text(self.conf.read_text().replace(f"{MODULES}/idl-sim-pcsc.so", f"{self.folder}/spy.so"))

    def run_read(self, mode="", *arguments, **options):
        return self.tool("idl-tool", "read", "--json", "--input", self.mrz, *arguments, SPY_MODE=mode, **options)

    def calls(self, mode=""):
        return re.findall(r"spy: (.*)", self.run_read(mode).text)

    def test_a_reading_is_one_transaction_on_a_shared_card(self):
        self.insert()
        self.assertEqual(self.calls(), [f"connect {SHARED} {T0 | T1}", "begin", f"end {LEAVE}", f"disconnect {LEAVE}"])

    def test_the_settings_for_sharing_are_followed(self):
        self.insert()
        atr = self.tool("opensc-tool", "--atr").stdout.decode().strip()
        self.set("connect_exclusive = yes; transaction_end_action = reset; disconnect_action = unpower;", f"card_atr {atr} {{ force_protocol = t1; }}")
        self.assertEqual(self.calls(), [f"connect {EXCLUSIVE} {T1}", "begin", f"end {RESET}", f"disconnect {UNPOWER}"])
        self.conf.write_text(self.conf.read_text().replace("= t1", "= t0"))
        self.assertEqual(self.calls("t0")[0], f"connect {EXCLUSIVE} {T0}")

    def test_a_card_that_another_program_has_to_itself(self):
        self.insert()
        self.assertIn("another program has the card to itself", self.run_read("taken", status=4).text)

    def test_a_reset_by_another_program_is_survived(self):
        self.insert()
        self.assertEqual(self.calls("reset-before").count("begin"), 2)
        self.run_read("reset", "--trace", "trace.txt")
        self.assertRegex((self.folder / "trace.txt").read_text(), "-> .*reset")

    def test_a_failed_exchange_is_not_taken_for_a_reset(self):
        self.insert()
        self.run_read("fail", "--trace", "trace.txt")
        self.assertNotIn("reset", re.search(r"-> [a-z].*", (self.folder / "trace.txt").read_text())[0])

    def test_endless_resets_end_the_reading(self):
        self.insert()
        self.run_read("endless-resets", status=4, timeout=30)
        self.assertEqual(self.commands(), [])

    def test_a_change_of_card_that_a_reset_or_a_fault_hides_ends_the_reading(self):
        self.insert()
        for mode, reconnections in (("swap-and-reset", 0), ("swap-and-fail", 0), ("reset-and-swap", 1), ("reset-and-remove", 1)):
            done = self.run_read(mode, "--trace", "trace.txt", status=4)
            self.assertEqual((done.stdout, len(self.commands()), done.text.count("spy: reconnect")), (b"", 19, reconnections), mode)
            self.assertRegex(re.search(r"-> [a-z].*", (self.folder / "trace.txt").read_text())[0], "removed", mode)

    def test_a_reader_whose_state_cannot_be_had_has_no_card(self):
        self.insert()
        self.assertIn("there is no card", self.run_read("no-state", status=4).text)

    def test_an_answer_of_an_impossible_length_is_a_lost_one(self):
        self.insert()
        for mode in ("no-status", "overlong"):
            self.run_read(mode, "--trace", "trace.txt")
            self.assertRegex((self.folder / "trace.txt").read_text(), r"-> [a-z]")

    def test_t0_gets_one_length_byte_and_short_apdus(self):
        """The spy aborts at a command that T=0 cannot carry."""
        self.insert("extended=declared", "reader-length=extended")
        self.assertEqual(json.loads(self.run_read("t0", "--trace", "trace.txt").stdout)["chip"], "genuine")
        self.assertIn("sizes 255 and 256", (self.folder / "trace.txt").read_text())

    def test_a_reader_that_cannot_be_connected_is_not_asked_for_its_size(self):
        self.insert("reader-length=extended")
        self.assertIn("short APDUs only", self.tool("idl-tool", "doctor", SPY_MODE="taken").text)

    def test_a_reader_whose_properties_lack_its_size_gets_short_apdus(self):
        self.insert("reader-length=extended")
        self.assertIn("extended APDUs", self.tool("idl-tool", "doctor").text)
        self.assertIn("short APDUs only", self.tool("idl-tool", "doctor", SPY_MODE="no-size").text)

    def test_a_service_that_stops_after_one_refusal_is_not_asked_without_a_context(self):
        self.insert()
        text = self.run_read("refuse-and-stop", status=4).text
        self.assertEqual(re.findall(r"spy: (.*)", text)[-2:], [f"connect {DIRECT} 0", "no service"])
        self.assertNotIn("polkit", text)

    def test_a_cyberjack_has_the_size_that_opensc_gives_it(self):
        self.insert()
        self.assertIn("extended APDUs of 1014 bytes", self.tool("idl-tool", "doctor", SPY_NAME="REINER SCT cyberJack RFID 00 00").text)


class OldPolkit(Daemon):
    """Before 2.0.1, pcscd answers a client that polkit refuses by closing the socket (src/winscard_svc.c there).

    These servers read what was sent before they close. The library then reports a failed communication, as that of
    1.9.4 always does; from 1.9.9 it takes unread bytes for a refusal by itself.
    """

    def listen(self, serve):
        class Handler(socketserver.BaseRequestHandler):
            def handle(self):
                serve(self.request)
                # pcscd closes the socket in one step. The server would first shut down one direction, which is no hang-up yet.
                self.request.close()

        server = socketserver.ThreadingUnixStreamServer(str(self.folder / "socket"), Handler)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        self.env["PCSCLITE_CSOCK_NAME"] = server.server_address

    def hang_up_at_once(self):
        self.listen(lambda client: select.select([client], [], [], 0.3)[0] and take_message(client))

    def proxy(self, hangs_up):
        """Passes a client's messages to pcscd, until hangs_up() says so of one's command."""
        def serve(client):
            with socket.socket(socket.AF_UNIX) as daemon:
                daemon.connect("/run/pcscd/pcscd.comm")
                while True:
                    if daemon in select.select([client, daemon], [], [])[0]:
                        client.sendall(daemon.recv(65536))
                        continue
                    command, message = take_message(client)
                    if command is None or hangs_up(command):
                        return
                    daemon.sendall(message)

        self.listen(serve)

    def assert_polkit_is_named(self):
        text = self.tool("idl-tool", "doctor", status=1).text
        self.assertRegex(text, f'FAULT +pcscd .*polkit.*\n.*access_pcsc.*access_card.*subject.user == "{pwd.getpwuid(os.geteuid()).pw_name}"')
        self.assertNotRegex(text, "plug in|plugdev")
        self.assertIn("polkit", self.tool("idl-tool", "read", "--wait", status=4, timeout=30).text)

    def test_a_refusal_of_the_service(self):
        self.hang_up_at_once()
        self.assert_polkit_is_named()

    def test_a_refusal_of_the_card(self):
        self.insert(*QUICK)
        self.proxy(lambda command: command == SCARD_CONNECT)
        self.assert_polkit_is_named()

    def test_one_lost_connection_is_no_refusal(self):
        seen = []
        self.proxy(lambda command: seen.append(command) or (command == SCARD_CONNECT and seen.count(command) == 1))
        self.assertRegex(self.tool("idl-tool", "doctor").text, "ok +pcscd")
        self.assertIn(SCARD_CONNECT, seen)

    def test_a_pcscd_that_listens_before_it_fails_is_no_refusal(self):
        self.proxy(lambda command: True)
        self.assertRegex(self.tool("idl-tool", "doctor", status=1).text, "FAULT +pcscd +it does not answer")

    def test_no_pcscd_is_no_refusal(self):
        self.assertRegex(self.tool("idl-tool", "doctor", status=1, PCSCLITE_CSOCK_NAME=self.folder / "none").text, "it does not answer at .*none")

    def test_another_provider_s_failure_is_not_blamed_on_pcscd(self):
        self.hang_up_at_once()
        Case.configure(self)
        self.assertNotIn("polkit", self.tool("idl-tool", "doctor", status=1, IDL_SIM_CARD="absent").text)


if __name__ == "__main__":
    isolate()
    main()
