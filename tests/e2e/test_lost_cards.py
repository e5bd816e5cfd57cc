"""However a licence is lost, a long-running program gets nothing of it once another one is on the reader."""

import json
import subprocess
import sys

from client import Client
from harness import OPENSC, QUICK, find_library, main
from pcscd import Daemon, FaultyReader, isolate

GONE = "CKR_DEVICE_REMOVED"
# The first three were read before the card was lost.
USES = ("value('DG1')", "value('EF.CardAccess')", "value('Verification')", "value('EF.SOD')", "value('Licence')", "sign(b'12345678')")
# A program of libopensc's, with the card connected.
CONNECTED = f"""
import ctypes
from ctypes import byref, c_void_p
opensc, context, card = ctypes.CDLL("{find_library(OPENSC, 'libopensc.so.*')}"), c_void_p(), c_void_p()
opensc.sc_ctx_get_reader.restype = c_void_p
opensc.sc_establish_context(byref(context), b"test")
reader = c_void_p(opensc.sc_ctx_get_reader(context, 0))
connected = opensc.sc_connect_card(reader, byref(card))
"""
SC_ERROR_CARD_REMOVED = -1105
SC_READER_CARD_CHANGED = 2


class TwoLicences:
    """Both licences have the same input, so that no test passes merely because the input is wrong."""

    def log_in(self, settings="", reader=""):
        self.second = self.issue(*QUICK, "groups=1,11", "name=Second")
        self.insert(*QUICK, "groups=1,5")
        self.conf.write_text(self.conf.read_text().replace("card_drivers", f"pkcs11 {{ {settings} }} card_drivers").replace("pcsc {", "pcsc { " + reader))
        self.client = Client(self)
        self.assertIsNone(self.client(f"open() or login('{self.mrz}')"))
        self.assert_shows(self.card)
        self.assertIs(self.client("logged_in()"), True)
        for use in USES[:3]:
            self.assertNotIn("CKR_", self.client(use))

    def assert_shows(self, card):
        self.assertEqual(self.client("value('DG1')"), (card / "DG1.bin").read_bytes().hex())
        self.assertIn(self.client("certificate()"), (card / "EF.SOD.bin").read_bytes().hex())
        self.assertIn(self.client("public_key()"), (card / "DG13.bin").read_bytes().hex())
        self.assertEqual(self.client("count('DG5')"), (card / "DG5.bin").exists())
        self.assertEqual(len(self.client("sign(b'12345678')")), 128)

    def assert_refused(self, uses=USES):
        self.commands()
        self.assertEqual({use: self.client(use) for use in uses}, dict.fromkeys(uses, GONE))
        self.assertEqual(self.commands(), [])

    def assert_new_token(self):
        """C_GetSlotList ends the old session, and a new one starts from nothing."""
        self.assertEqual(len(self.client("slots()")), 1)
        for use in (*USES[:3], "certificate()", "public_key()"):
            # Where a program has several sessions, OpenSC leaves some open, without their objects.
            self.assertRegex(self.client(use), "^CKR_(SESSION|OBJECT)_HANDLE_INVALID$")
        self.assertEqual(self.client("open() or [logged_in(), count('DG1'), count('Document Signer'), count('Active Authentication')]"), [False, 0, 0, 0])
        self.assertIsNone(self.client(f"handles.clear() or login('{self.mrz}')"))
        self.assert_shows(self.second)


class AnyLoss(TwoLicences):
    def test_the_slot_list_shows_a_new_token(self):
        self.log_in()
        self.swap()
        self.assert_new_token()

    def test_old_and_new_sessions_get_nothing_before_the_slot_list(self):
        self.log_in()
        self.swap()
        self.assert_refused()
        self.client("open_same_slot()")
        self.assert_refused(USES[:1])
        self.assertEqual(self.client("logged_in()"), "CKR_SESSION_HANDLE_INVALID")
        self.assertEqual(self.client("open_same_slot() or [count('Document Signer'), count('Active Authentication')]"), [0, 0])
        self.assertEqual(self.client(f"login('{self.mrz}')"), GONE)
        self.assert_new_token()

    def test_the_session_info_does_not_hide_the_change_from_the_slot_list(self):
        self.log_in()
        self.swap()
        self.assertEqual(self.client("logged_in()"), "CKR_SESSION_HANDLE_INVALID")
        self.assert_new_token()

    def test_lock_login_and_the_slot_list(self):
        self.log_in("lock_login = true;")
        self.swap()
        self.assert_new_token()

    def test_lock_login_and_a_file_that_only_the_driver_has_read(self):
        self.log_in("lock_login = true;")
        self.swap()
        self.assert_refused(("value('EF.SOD')", *USES))


class Swapped(AnyLoss, Daemon):
    def swap(self):
        self.serve(self.second)


class Restarted(AnyLoss, Daemon):
    def swap(self):
        self.stop_daemon()
        self.start_daemon()
        self.serve(self.second)


class Unplugged(AnyLoss, FaultyReader):
    def swap(self):
        self.swap_while_unplugged(self.second)


class Other(TwoLicences, FaultyReader):
    def test_a_swap_that_a_reset_by_another_program_covers(self):
        self.log_in()
        self.serve(self.second)
        self.tool("opensc-tool", "--reset")
        self.assert_refused()
        self.assert_new_token()

    def test_pcscd_stopped_and_then_started_with_an_empty_reader(self):
        """From 0.27 OpenSC sees no card again after this, until the program initializes it anew."""
        self.log_in()
        self.stop_daemon()
        self.assert_refused()
        self.assertEqual(self.client("slots()"), [])
        self.start_daemon()
        self.assertEqual(self.client("slots()"), [])
        self.serve(self.second)
        if self.release() >= (0, 27):
            self.assertEqual(self.client("[finalize(), initialize()]"), [0, 0])
        self.assertIsNone(self.client(f"handles.clear() or open() or login('{self.mrz}')"))
        self.assert_shows(self.second)

    def test_a_restart_with_idl_input(self):
        self.second = self.issue(*QUICK, "name=Second")
        self.insert(*QUICK)
        self.env["IDL_INPUT"] = self.mrz
        self.client = Client(self)
        self.assertEqual(self.client("open() or value('DG1')"), self.file("DG1").hex())
        Restarted.swap(self)
        self.client("open() or handles.clear()")
        self.assert_shows(self.second)

    def test_a_restart_where_each_unlock_resets_the_card(self):
        self.log_in(reader="transaction_end_action = reset;")
        Restarted.swap(self)
        self.client("slots()")
        self.assertIn(self.client("value('DG1')"), (GONE, "CKR_SESSION_HANDLE_INVALID"))
        self.assert_new_token()

    def test_checking_presence_resets_no_card(self):
        self.log_in("lock_login = true;", "transaction_end_action = reset;")
        self.commands()
        self.assertEqual(self.client("slots() and len(sign(b'12345678'))"), 128)
        self.assertEqual(len(self.commands()), 1)

    def test_a_swap_that_the_reader_misses_shows_at_the_next_login(self):
        self.log_in()
        self.swap_blindly(self.second)
        self.assertEqual(self.client("slots() and value('DG1')"), self.file("DG1").hex(), "the swap was seen")
        self.assertEqual(self.client(f"logout() or login('{self.mrz}')"), GONE)
        self.assert_new_token()

    def test_a_swap_that_the_reader_misses_fails_a_signature(self):
        self.log_in()
        self.swap_blindly(self.second)
        self.assertRegex(self.client("sign(b'12345678')"), "^CKR_")

    def test_a_child_inherits_no_login_and_leaves_that_of_its_parent(self):
        self.log_in()
        self.commands()
        self.assertEqual(self.client(f"in_child(*{USES})"), [GONE] * len(USES))
        self.assertEqual(self.commands(), [])
        self.assertEqual(self.client("in_child('len(slots())', 'certificate()')"), [1, "CKR_SESSION_HANDLE_INVALID"])
        self.assert_shows(self.card)

    def test_a_child_that_initializes_reads_the_card_that_is_there(self):
        self.log_in()
        read = ("initialize()", "open() or logged_in()", f"login('{self.mrz}') or value('DG1')")
        self.assertEqual(self.client(f"in_child(*{read})"), [0, False, self.file("DG1").hex()])
        self.assert_shows(self.card)
        self.serve(self.second)
        self.assertEqual(self.client(f"in_child(*{read})"), [0, False, (self.second / "DG1.bin").read_bytes().hex()])
        self.assert_refused()

    def across_a_swap(self, before, after):
        """The values of two expressions in a program of libopensc's."""
        self.insert(*QUICK)
        script = f"{CONNECTED}print({before}, flush=True)\ninput()\nprint({after})"
        with subprocess.Popen([sys.executable, "-c", script], env=self.environment(sys.executable), stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
            first = program.stdout.readline()
            self.serve(self.issue(*QUICK))
            return json.loads(first), json.loads(program.communicate(b"\n")[0])

    def test_asking_for_the_card_takes_back_what_a_program_with_the_lock_has_read(self):
        read = "opensc.sc_read_binary(card, 0, bytes(8), 8, None)"
        select = "opensc.sc_lock(card), opensc.sc_format_path(b'3F00011C', path := bytes(64)), opensc.sc_select_file(card, path, None)"
        answers = self.across_a_swap(f"[{select}, {read}][-1]", f"[opensc.sc_detect_card_presence(reader), {read}][-1]")
        self.assertEqual(answers, (8, SC_ERROR_CARD_REMOVED))

    def test_a_reset_of_its_own_does_not_adopt_the_next_card(self):
        answers = self.across_a_swap("opensc.sc_reset(card, 0)", "[opensc.sc_reset(card, 0), opensc.sc_lock(card)]")
        self.assertEqual(answers, (0, [SC_ERROR_CARD_REMOVED] * 2))

    def libopensc(self, expression):
        self.insert(*QUICK)
        return json.loads(self.tool(sys.executable, "-c", f"{CONNECTED}print({expression})").stdout)

    def test_a_second_connection_ends_the_first(self):
        """OpenSC keeps one handle for a reader, so the first connection would go on with the second's card."""
        answers = self.libopensc("[opensc.sc_connect_card(reader, byref(second := c_void_p())), opensc.sc_list_files(card, (out := bytes(64)), 64),"
                                 " opensc.sc_list_files(second, out, 64)]")
        self.assertEqual(answers, [0, SC_ERROR_CARD_REMOVED, 4])

    def test_a_program_that_asks_until_the_card_is_unchanged_comes_to_an_end(self):
        self.insert(*QUICK)
        ask = "import os\nif os.fork() == 0: print(*(opensc.sc_detect_card_presence(reader) for _ in range(50)), flush=True); os._exit(0)\nos.wait()"
        changed = [bool(int(flags) & SC_READER_CARD_CHANGED) for flags in self.tool(sys.executable, "-c", CONNECTED + ask).stdout.split()]
        self.assertEqual((changed[0], all(changed)), (True, False))


if __name__ == "__main__":
    isolate()
    main()
