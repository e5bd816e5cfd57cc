"""The card driver's operations, as a program of libopensc's calls them."""

import hashlib

from harness import QUICK, Case, main
from libopensc import (SC_ERROR_CARD_REMOVED, SC_ERROR_FILE_NOT_FOUND, SC_ERROR_NOT_SUPPORTED, SC_ERROR_SECURITY_STATUS_NOT_SATISFIED,
                       SC_ERROR_TRANSMIT_FAILED, SC_ERROR_UNKNOWN_DATA_RECEIVED, SC_ERROR_WRONG_LENGTH, evaluate)

EU_AID, ISO_AID = "A00000045645444C2D3031", "A0000002480200"
SC_PIN_CMD_CHANGE, SC_PIN_CMD_UNBLOCK, SC_PIN_CMD_GET_INFO = 1, 2, 3
SC_SEC_OPERATION_DECIPHER = 1
READ_DG1 = "transmit('00B0810010')[0]"
REMOVE = f"fail('transmit', {SC_ERROR_CARD_REMOVED})"


def sha256(content):
    return hashlib.sha256(content).digest()


def signed_content(sod):
    """The content of the OCTET STRING that follows the content type, and has from 128 to 65,535 bytes."""
    rest = sod.partition(bytes.fromhex("0606678108010101"))[2]
    for _ in ("[0]", "OCTET STRING"):
        start = 2 + (rest[1] & 0x7f)
        rest = rest[start:start + int.from_bytes(rest[2:start], "big")]
    return rest


class Connected(Case):
    def check(self, *steps, is_open=True):
        """Each step is an expression and the value that it must have."""
        values = evaluate(self, "connect()", *(expression for expression, _ in steps), IDL_INPUT=self.mrz if is_open else "")
        self.assertEqual(values[0], 0)
        self.assertEqual([(expression, value) for (expression, _), value in zip(steps, values[1:])], list(steps))


class Files(Connected):
    def test_a_path_leads_only_through_our_directories(self):
        self.insert(*QUICK)
        found = ("'3F00DF010001'", "'0001'", "'3F00'", f"'0001', aid='{EU_AID}'", f"'{EU_AID}', kind='name'")
        not_found = (f"'0001', aid='{ISO_AID}'", f"'{ISO_AID}', kind='name'", "'DF01', kind='name'", "'00010001'", "'3F00DF02'", "'F000'", "'F006'",
                     "'3F0000', kind='file'")
        self.check(*((f"select({path})", 0) for path in found), ("reader_calls() and 0", 0),
                   *((f"select({path})", SC_ERROR_FILE_NOT_FOUND) for path in not_found), ("'transmit' in reader_calls()", False))

    def test_a_locked_file_is_selected_but_not_read_and_an_absent_one_is_not_selected(self):
        self.insert(*QUICK)
        self.check(("select('0001')", 0), ("read(0, 8)", [SC_ERROR_SECURITY_STATUS_NOT_SATISFIED, ""]), is_open=False)
        self.check(("select('0002')", SC_ERROR_FILE_NOT_FOUND))

    def test_a_missing_certificate_of_the_signer_is_no_file(self):
        self.insert(*QUICK, "signer=absent")
        self.check(("select('F005')", SC_ERROR_FILE_NOT_FOUND))
        labels = self.pkcs11("--list-objects").text
        self.assertEqual(("DG6" in labels, "Document Signer" in labels), (True, False))

    def test_a_group_without_an_image_gives_no_signature(self):
        """Without its signer's certificate, EF.SOD has no signature to check, and can be given another hash."""
        self.insert(*QUICK, "signer=absent")
        old, new = self.file("DG5"), bytes.fromhex("6703890103")
        sod = self.file("EF.SOD").replace(sha256(old), sha256(new))
        sod = sod.replace(sha256(signed_content(self.file("EF.SOD"))), sha256(signed_content(sod)))
        (self.card / "DG5.bin").write_bytes(new)
        (self.card / "EF.SOD.bin").write_bytes(sod)
        self.check(("select('0005')", 0), ("select('F004')", SC_ERROR_UNKNOWN_DATA_RECEIVED))

    def test_a_listing_reports_that_the_chip_does_not_answer(self):
        self.insert(*QUICK, "access=none")
        self.check((f"fail('transmit', {SC_ERROR_TRANSMIT_FAILED}, times=1000) or list_files()", [SC_ERROR_TRANSMIT_FAILED, ""]), is_open=False)

    def test_a_listing_has_the_files_of_its_directory(self):
        self.insert(*QUICK, "groups=1,11", "chip=none", "active=none", "access=bap")
        self.check(("list_files()", [2, "df01"]), ("select('DF01') or list_files()", [6, "001e0001001d"]), is_open=False)
        self.check(("select('DF01') or list_files()", [8, "001e0001000b001d"]))

    def test_the_decoded_licence_reads_no_image(self):
        self.insert(*QUICK, "sizes=DG6:60000")
        self.check(("select('F001')", 0))
        self.assertLess(len(self.commands()), 60)

    def test_each_object_is_listed_once(self):
        self.insert(*QUICK)
        self.assertEqual(self.tool("pkcs15-tool", "--verify-pin", "--pin", self.mrz, "--list-data-objects").text.count("Data object 'DG1'"), 1)

    def test_a_card_takes_four_bindings(self):
        self.insert(*QUICK)
        self.check(("[bind() == 0 for _ in range(5)]", [True] * 4 + [False]))


class PinAndKey(Connected):
    def test_the_input_cannot_be_changed_or_unblocked(self):
        self.insert(*QUICK)
        self.check((f"pin_command({SC_PIN_CMD_GET_INFO})", 0), (f"pin_command({SC_PIN_CMD_CHANGE})", SC_ERROR_NOT_SUPPORTED),
                   (f"pin_command({SC_PIN_CMD_UNBLOCK})", SC_ERROR_NOT_SUPPORTED))

    def test_the_cause_of_a_rejection_is_logged_although_opensc_logs_nothing_during_a_login(self):
        """OpenSC turns its log off for a PIN command below the level 8."""
        self.insert(*QUICK)
        self.assertIn("mutual authentication, status 6300", self.pkcs11("--list-objects", pin="1WRONG", OPENSC_DEBUG=3, status=1).text)

    def test_an_emptied_pin_cache_is_a_logout(self):
        self.insert(*QUICK)
        self.check((f"bind() or log_in('{self.mrz}') or select('0001') or read(0, 1)", [1, "61"]),
                   ("clear_pin_cache() or lock() or read(0, 1)", [SC_ERROR_SECURITY_STATUS_NOT_SATISFIED, ""]), is_open=False)

    def test_a_logout_that_is_pending_when_a_directory_is_parsed_does_not_lose_the_card(self):
        self.insert(*QUICK)
        log_in = f"log_in('{self.mrz}')"
        self.check((f"bind() or {log_in} or clear_pin_cache() or count_objects('CERT_X509')", 0), (f"{log_in} or count_objects('CERT_X509')", 1),
                   is_open=False)

    def test_a_wrong_variable_is_not_blamed_after_a_login(self):
        self.insert(*QUICK, "terminal=ecdsa-sha256:12")
        values = evaluate(self, f"connect() or select('0001') or log_in('{self.mrz}') or select('0007') or read(0, 1)", IDL_INPUT="1WRONG")
        self.assertEqual(values, [[SC_ERROR_SECURITY_STATUS_NOT_SATISFIED, ""]])

    def test_the_key_only_signs_a_raw_challenge_of_8_bytes(self):
        self.insert(*QUICK, "active=rsa-sha1:1024")
        self.check((f"set_environment('RSA_RAW', {SC_SEC_OPERATION_DECIPHER})", SC_ERROR_NOT_SUPPORTED),
                   ("set_environment('ECDSA_HASH_SHA1') or sign()", [SC_ERROR_NOT_SUPPORTED, ""]),
                   ("set_environment('RSA_RAW') or sign()[0]", 128), ("sign(b'1234567')", [SC_ERROR_WRONG_LENGTH, ""]))

    def test_a_hash_that_dg14_rules_out_is_refused_before_the_chip_signs(self):
        self.insert(*QUICK)
        self.check(("set_environment('ECDSA_HASH_SHA384') or sign()", [SC_ERROR_NOT_SUPPORTED, ""]))
        self.assertNotIn("88", [command[2:4] for command in self.commands()])


class LostCards(Connected):
    def test_a_command_that_could_not_be_sent_starts_a_new_session(self):
        self.insert(*QUICK)
        self.check(("lock()", 0), (READ_DG1, 0), (f"fail('transmit', {SC_ERROR_TRANSMIT_FAILED}) or {READ_DG1}", SC_ERROR_TRANSMIT_FAILED),
                   ("select('000B')", 0))
        self.assertNotIn(" 6988\n", self.trace.read_text())

    def test_nothing_reaches_the_reader_once_the_card_is_lost(self):
        self.insert(*QUICK)
        self.check(("lock()", 0), (f"{REMOVE} or transmit('00B0810010', raw=True)[0]", SC_ERROR_CARD_REMOVED), ("reader_calls() and 0", 0),
                   ("transmit('00B0810010', raw=True)[0]", SC_ERROR_CARD_REMOVED), ("reset()", SC_ERROR_CARD_REMOVED), ("reader_calls()", []))

    def test_a_child_of_fork_does_not_touch_the_reader(self):
        self.insert(*QUICK)
        self.check(("reader_calls() and fork()", None), ("lock()", SC_ERROR_CARD_REMOVED), ("reset()", SC_ERROR_CARD_REMOVED), ("reader_calls()", []))

    def test_the_reader_still_works_between_the_drivers_finish_and_its_own_disconnect(self):
        self.insert(*QUICK)
        self.check(("finish()", 0), ("detect() > 0", True), ("lock()", 0))

    def test_the_lock_is_refused_and_given_back_if_the_card_turns_out_to_be_gone(self):
        self.insert(*QUICK)
        self.check((f"reader_calls() and fail('detect_card_presence', {SC_ERROR_TRANSMIT_FAILED}) or lock()", SC_ERROR_CARD_REMOVED),
                   ("reader_calls()", ["lock", "detect_card_presence", "unlock"]))

    def test_a_failure_to_detect_the_card_is_passed_on(self):
        self.insert(*QUICK)
        self.check((f"fail('detect_card_presence', {SC_ERROR_TRANSMIT_FAILED}) or detect()", SC_ERROR_TRANSMIT_FAILED))

    def test_every_error_for_a_lost_reader_reads_as_a_removed_card(self):
        self.insert(*QUICK)
        self.check(("fail('transmit', -1114) or transmit('00B0810010', raw=True)[0]", SC_ERROR_CARD_REMOVED))  # SC_ERROR_READER_DETACHED

    def test_an_operation_under_the_programs_lock_sees_that_the_card_is_gone(self):
        self.insert(*QUICK)
        self.check(("lock() or select('0001')", 0), (f"fail('detect_card_presence', {SC_ERROR_TRANSMIT_FAILED}) or select('0001')", SC_ERROR_CARD_REMOVED),
                   ("read(0, 8)", [SC_ERROR_CARD_REMOVED, ""]))

    def test_a_card_that_is_lost_in_the_middle_of_a_file(self):
        self.insert(*QUICK)
        self.check(("select('0001')", 0), (f"{REMOVE} or select('0006')", SC_ERROR_CARD_REMOVED), ("select('0001')", SC_ERROR_CARD_REMOVED))

    def test_the_handle_is_tested_unless_an_unlock_resets_the_card(self):
        self.insert(*QUICK)
        plain = self.conf.read_text()
        for action, calls in (("leave", ["detect_card_presence", "lock", "unlock"]), ("reset", ["detect_card_presence"])):
            self.conf.write_text(plain.replace("pcsc {", f"pcsc {{ transaction_end_action = {action};"))
            self.check(("reader_calls() and detect() and reader_calls()", calls))


if __name__ == "__main__":
    main()
