"""No change to the trust store undoes a revocation. Every address is that of a server on loopback which the test runs."""

import fcntl
import hashlib
import json
import os
import shutil
import subprocess

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.serialization import pkcs7

from harness import SOURCE, locate, main, need
from test_trust import DER, PEM, Root, Served, days

RELEASED = SOURCE / "tests/e2e/format-2"
FLAGS = x509.ReasonFlags
UNKNOWN = x509.ObjectIdentifier("1.2.3")


def signer_of(sod):
    return pkcs7.load_der_pkcs7_certificates(sod[4:])[0]


def point(address=None, users=False, authorities=False, reasons=None):
    names = address and [x509.UniformResourceIdentifier(address)]
    return x509.IssuingDistributionPoint(names, None, users, authorities, reasons and frozenset(reasons), False, False)


class Csca(Served):
    """A licence, and two more roots of its CSCA, whose CRLs cover its signer."""

    def setUp(self):
        super().setUp()
        self.server = self.serve()
        self.card = self.issue("groups=1", "chip=none", "active=none")
        self.signer = signer_of(self.file("EF.SOD"))
        self.csca = x509.load_pem_x509_certificate((self.card / "trust/csca.pem").read_bytes())
        self.write("store/csca.pem", self.csca.public_bytes(PEM))
        self.root, self.sister = self.add(self.new_root()), self.add(self.new_root())

    def new_root(self, **options):
        return Root(self.server.address + "/crl", **{"name": self.signer.issuer, **options})

    def revocation(self):
        return json.loads(self.tool("idl-tool", "verify", self.card, "--json", status="any").stdout)["checks"]["revocation"]["result"]

    def by_hand(self, crl, **options):
        return self.run_trust("add", self.write("offered.crl", crl), **options)

    def crls(self):
        return [name for name in self.files() if name.endswith(".crl")]

    def each_way(self):
        """Gives update and then add, each with the status of its refusal and a store without CRLs."""
        for offer, refusal in ((self.update, 1), (self.by_hand, 2)):
            for name in self.crls():
                (self.store / name).unlink()
            yield offer, refusal


class Succession(Csca):
    def test_a_key_withdraws_its_own_entry(self):
        for offer, _ in self.each_way():
            offer(self.root.crl(5, lists=[self.signer], reason=FLAGS.certificate_hold))
            self.assertEqual(self.revocation(), "failed")
            offer(self.root.crl(4, 2))
            self.assertEqual((self.revocation(), len(self.crls())), ("passed", 1))

    def test_another_key_or_name_replaces_nothing(self):
        renamed = self.add(self.new_root(name=x509.Name([*self.signer.issuer, x509.NameAttribute(x509.OID_SERIAL_NUMBER, "2")]), key=self.root.key))
        same_key_id = [x509.AuthorityKeyIdentifier(b"same", None, None)]
        for offer, _ in self.each_way():
            offer(self.root.crl(5, lists=[self.signer], critical=same_key_id))
            for age, other in ((4, self.sister), (3, renamed), (2, self.sister)):
                offer(other.crl(age, 9, critical=same_key_id))
                self.assertEqual(self.revocation(), "failed")
            self.assertEqual(len(self.crls()), 3)

    def test_another_certificate_or_identifier_of_the_key_is_the_same_key(self):
        twin = self.add(self.new_root(key=self.root.key, issuer=self.sister))
        self.by_hand(self.root.crl(5, critical=[x509.AuthorityKeyIdentifier(b"one", None, None)]))
        self.assertIn("not newer", self.update(twin.crl(6), status=1))
        self.update(twin.crl(4))
        self.assertEqual(len(self.crls()), 1)

    def test_another_scope_replaces_nothing(self):
        scopes = ([], [x509.DeltaCRLIndicator(1)], [x509.DeltaCRLIndicator(2)], [point("urn:a")], [point("urn:b")], [point(users=True)],
                  [point(authorities=True)], [point(reasons=[FLAGS.key_compromise])], [point(reasons=[FLAGS.superseded])],
                  [point("urn:a"), x509.DeltaCRLIndicator(1)], [x509.UnrecognizedExtension(UNKNOWN, b"\5\0")],
                  [x509.UnrecognizedExtension(x509.ObjectIdentifier("1.2.4"), b"\5\0")])
        for (offer, _), order in zip(self.each_way(), (scopes, scopes[::-1])):
            for count, scope in enumerate(order, 1):
                offer(self.root.crl(20 - count, count, critical=scope))
                self.assertEqual(len(self.crls()), count, scope)
            offer(self.root.crl(1, 99, critical=scopes[9][::-1]))
            self.assertEqual(len(self.crls()), len(scopes))

    def test_a_later_date_with_a_lower_number_withdraws_nothing(self):
        self.update(self.root.crl(5, 7, lists=[self.signer]))
        for age, number in ((4, 5), (3, 6)):
            self.update(self.root.crl(age, number))
            self.assertEqual((self.revocation(), len(self.crls())), ("failed", 2))

    def test_files_that_were_put_there_by_hand_stay(self):
        old, name = self.root.crl(5, encoding=PEM), "0" * 24 + ".crl"
        kept = [self.write(f"store/{path}", old) for path in ("mine.crl", f"below/{name}", "x" * 24 + ".crl", "1" * 23 + ".crl", "1" * 24 + ".der")]
        kept += [self.write(f"other/{name}", old), self.write(f"store{name}", old)]
        (self.store / name).symlink_to(self.write("linked.crl", old))
        bundle = self.write(f"store/{'2' * 24}.crl", old + self.sister.crl(5, lists=[self.signer], encoding=PEM))
        before = bundle.read_bytes()
        self.update(self.root.crl(4), "--trust", self.store, "--trust", self.folder / "other", "--trust", kept[-1])
        self.assertEqual(({path.read_bytes() for path in (*kept, self.store / name)}, bundle.read_bytes()), ({old}, before))

    def test_a_new_file_takes_no_name_that_is_in_use(self):
        crl = self.root.crl(4)
        self.update(crl)
        (self.store / self.crls()[0]).write_bytes(self.sister.crl(5, lists=[self.signer]))
        self.assertIn("stored", self.update(crl))
        self.assertEqual((self.revocation(), len(self.crls())), ("failed", 2))

    def test_a_full_store_takes_no_more_and_stays_usable(self):
        self.update(self.root.crl(5))
        empty_crl = bytes.fromhex("3008 3006 3000 3000 1700")
        self.write("store/many", 19999 * empty_crl)
        self.assertIn("store is full", self.update(self.sister.crl(4), status=1))
        self.update(self.root.crl(3, lists=[self.signer]))
        self.assertEqual(self.revocation(), "failed")

    def test_a_store_that_is_full_by_size_takes_no_more(self):
        room = (64 << 20) - sum(len(root.public_bytes(DER)) for root in (self.root.certificate, self.sister.certificate, self.csca))
        for number in range(16):
            size = room // 16 - 5
            self.write(f"store/large-{number}", b"\x30\x83" + size.to_bytes(3, "big") + bytes.fromhex("3006 3000 3000 1700").ljust(size, b"\0"))
        self.assertIn("store is full", self.update(self.root.crl(1), status=1))

    def test_a_signers_key_signs_no_crl(self):
        signer = self.new_root(authority=False)
        self.write("store/signer.pem", signer.pem)
        self.assertIn("not that of a trusted root", self.by_hand(signer.crl(1), status=2))


class Entries(Csca):
    def crl(self, root, *entries):
        """Each entry is a serial number, and an extension with its criticality or nothing."""
        draft = x509.CertificateRevocationListBuilder(root.name, days(-1), days(9))
        for serial, *extension in entries:
            entry = x509.RevokedCertificateBuilder(serial, days(-1))
            draft = draft.add_revoked_certificate((entry.add_extension(*extension) if extension else entry).build())
        return draft.sign(root.key, hashes.SHA256()).public_bytes(PEM)

    def test_certificate_issuer_and_critical_extensions(self):
        renamed = self.add(self.new_root(name="CN=Renamed," + self.signer.issuer.rfc4514_string()))
        serial, root = self.signer.serial_number, self.csca.serial_number
        issuer, own, stranger = (x509.CertificateIssuer([x509.DirectoryName(name)])
                                 for name in (self.signer.issuer, renamed.name, x509.Name.from_rfc4514_string("CN=Stranger")))
        unknown = x509.UnrecognizedExtension(UNKNOWN, b"\5\0")
        for entries, result in (([(serial, issuer, True)], "failed"), ([(serial, issuer, False)], "failed"), ([(root, issuer, True)], "failed"),
                                ([(serial, own, True)], "failed"), ([(serial + 7, issuer, True), (serial,)], "failed"),
                                ([(serial, stranger, True), (serial, issuer, True)], "failed"),
                                ([(serial, stranger, False)], "skipped"), ([(serial + 7, stranger, True), (serial,)], "skipped"),
                                ([(serial, x509.CertificateIssuer([x509.DNSName("csca.invalid")]), True)], "skipped"),
                                ([(serial + 7, unknown, True)], "skipped"), ([(serial, unknown, True)], "failed"), ([(serial + 7, unknown, False)], "passed"),
                                ([(serial + 7, x509.CRLReason(FLAGS.superseded), True), (serial + 8, x509.InvalidityDate(days(-2)), True)], "passed")):
            with self.subTest(entries):
                self.write("store/crl.pem", self.crl(renamed, *entries))
                self.assertEqual(self.revocation(), result)


class RevokedRoots(Csca):
    def test_its_crl_does_not_replace_the_one_that_revokes_it(self):
        for offer, refusal in self.each_way():
            offer(self.root.crl(5, lists=[self.sister.certificate, self.signer]))
            before = self.files()
            self.assertIn("root that is revoked", offer(self.sister.crl(1, 9), status=refusal))
            self.assertEqual((self.files(), self.revocation()), (before, "failed"))

    def test_it_does_not_withdraw_its_own_revocation(self):
        for offer, refusal in self.each_way():
            offer(self.root.crl(5, lists=[self.root.certificate]))
            self.assertIn("root that is revoked", offer(self.root.crl(1, 9), status=refusal))

    def test_it_does_not_withdraw_what_it_revoked_before(self):
        renamed = self.add(self.new_root(name="CN=Renamed," + self.signer.issuer.rfc4514_string()))
        link = self.add(self.new_root(key=self.root.key, issuer=self.sister))
        for offer, refusal in self.each_way():
            held = self.root.crl(5, lists=[self.signer])
            offer(held)
            offer(renamed.crl(4, lists=[link.certificate]))
            offer(self.root.crl(1, 9), status=refusal)
            self.assertEqual(self.revocation(), "failed")
        self.assertIn("root that is revoked", self.update(held, status=1))

    def test_a_forged_crl_revokes_no_root(self):
        self.write("store/forged.crl", self.sister.crl(5, key=self.new_root().key, lists=[self.root.certificate]))
        self.assertIn("stored", self.update(self.root.crl(4)))

    def test_a_superseded_certificate_leaves_its_key_alone(self):
        twin = self.add(self.new_root(key=self.root.key))
        self.update(self.sister.crl(5, lists=[twin.certificate], reason=FLAGS.superseded))
        self.update(self.root.crl(4))

    def test_a_stolen_key_that_strikes_first_is_still_revoked(self):
        thief, issuer = self.sister, self.root
        self.update(issuer.crl(6, lists=[self.signer]))
        self.update(thief.crl(5, lists=[issuer.certificate]))
        self.assertIn("root that is revoked", self.update(issuer.crl(4, 2, lists=[thief.certificate]), status=1))
        self.assertEqual((self.revocation(), len(self.crls())), ("failed", 3))
        before = self.files()
        self.update(thief.crl(3, 2, lists=[issuer.certificate]), status=1)
        self.assertEqual(self.files(), before)


class Expiry(Csca):
    def test_an_expired_crl_is_no_renewal_and_still_revokes(self):
        expired = self.root.crl(400, lists=[self.signer])
        for _ in ("new", "unchanged"):
            self.assertIn(f"expired on {days(-370).date()}", self.update(expired, status=1))
            self.assertEqual(self.revocation(), "failed")
        self.assertIn("expired on", self.by_hand(self.sister.crl(400)))

    def test_it_replaces_only_what_it_repeats(self):
        self.update(self.root.crl(400, lists=[self.signer]), status=1)
        for age, options, count in ((300, {"lists": [self.signer]}, 1), (200, {"lists": [self.signer], "reason": FLAGS.superseded}, 2), (100, {}, 3)):
            self.update(self.root.crl(age, **options), status=1)
            self.assertEqual((self.revocation(), len(self.crls())), ("failed", count))

    def test_it_does_not_replace_a_current_one(self):
        self.update(self.root.crl(400, life=500))
        self.update(self.root.crl(300, 2), status=1)
        self.assertEqual(self.revocation(), "passed")

    def test_a_mirror_with_a_current_one_is_enough(self):
        self.add(Root(self.server.address + "/mirror", name=self.signer.issuer))
        self.server.answers["/mirror"] = self.root.crl(1, 2)
        self.update(self.root.crl(400))


class AtOnce(Csca):
    def test_the_slower_update_has_the_older_crl(self):
        def slowly(handler):
            self.update(self.root.crl(1, 2, lists=[self.signer]))
            handler.begin(200).write(self.root.crl(2))

        self.assertIn("not newer", self.update(slowly, status=1))
        self.assertEqual(self.revocation(), "failed")

    def test_the_root_is_revoked_during_the_download(self):
        def slowly(handler):
            self.by_hand(self.sister.crl(2, lists=[self.root.certificate]))
            handler.begin(200).write(self.root.crl(1, 2))

        self.update(self.root.crl(5, lists=[self.signer]))
        self.update(slowly, status=1)
        self.assertEqual(self.revocation(), "failed")

    def take_lock(self):
        lock = open(self.store / ".lock", "wb")
        self.addCleanup(lock.close)
        fcntl.flock(lock, fcntl.LOCK_EX)
        return lock

    def start_waiting(self, *arguments):
        process = subprocess.Popen([locate("idl-tool"), "trust", *arguments], env=self.env, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)
        self.addCleanup(process.__exit__, None, None, None)
        self.addCleanup(process.kill)
        self.assertIn("waiting", process.stderr.readline())
        return process

    def test_each_change_waits_for_the_lock_and_then_reads_the_store(self):
        older, newer, extra = self.root.crl(2), self.root.crl(1, 2), self.new_root()
        self.server.answers["/crl"] = older
        for arguments, meanwhile, status, word in ((("update",), older, 0, "unchanged"), (("update",), newer, 1, "not newer"),
                                                   (("add", self.write("crl", older)), newer, 2, "not newer"),
                                                   (("add", self.write("extra.pem", extra.pem), "--fingerprint", extra.sha256), extra.pem, 0, "trusted already"),
                                                   (("remove", self.sister.sha256), self.sister.pem, 0, "meanwhile")):
            lock = self.take_lock()
            process = self.start_waiting(*arguments)
            self.run_trust("list")
            written = self.write("store/meanwhile", meanwhile)
            lock.close()
            self.assertIn(word, "".join(process.communicate()))
            self.assertEqual((process.returncode, ".lock" in self.files()), (status, False))
            written.unlink(missing_ok=True)

    def test_an_unchanged_crl_does_not_wait_for_the_lock(self):
        """Taking the lock reads the whole store again, which an update must not do for each of its addresses."""
        crl = self.root.crl(2)
        self.update(crl)
        self.take_lock()
        self.assertIn("unchanged", self.update(crl, timeout=30))

    def test_a_lock_whose_file_was_deleted_is_none(self):
        first = self.take_lock()
        process = self.start_waiting("remove", self.sister.sha256)
        os.unlink(first.name)
        second = self.take_lock()
        first.close()
        self.assertIn("waiting", process.stderr.readline())
        second.close()
        self.assertEqual(process.wait(), 0)

    def test_nothing_changes_without_the_lock(self):
        (self.store / ".lock").symlink_to(self.folder / "elsewhere")
        self.assertRegex(self.update(self.root.crl(1), status=1), "cannot be locked.*symbolic links")
        self.assertIn("cannot be locked", self.run_trust("remove", self.root.sha256, status=2))
        self.assertEqual((len(list(self.store.iterdir())), (self.folder / "elsewhere").exists()), (4, False))

    def test_a_folder_that_cannot_be_changed_needs_no_lock(self):
        need("setpriv")
        unprivileged = ("setpriv", "--bounding-set=-dac_override") if os.geteuid() == 0 else ("env",)
        self.update(self.root.crl(2))
        self.store.chmod(0o555)
        self.addCleanup(self.store.chmod, 0o755)
        update = lambda: subprocess.run([*unprivileged, locate("idl-tool"), "trust", "update"], env=self.env, capture_output=True, text=True, check=False)
        self.assertIn("unchanged", update().stdout)
        self.server.answers["/crl"] = self.root.crl(1)
        self.assertRegex(update().stderr, r"\.crl: Permission denied")


class EarlierReleases(Csca):
    def test_a_crl_that_is_named_after_its_address_counts_and_is_renewed(self):
        country = self.signer.issuer.get_attributes_for_oid(x509.OID_COUNTRY_NAME)[0].value
        name = hashlib.sha256(f"\0{country}{self.server.address}/crl".encode()).hexdigest()[:24].upper() + ".crl"
        self.write(f"store/{name}", self.root.crl(5, lists=[self.signer], encoding=PEM))
        self.write(f"store/{'A' * 24}.crl", self.root.crl(9, lists=[self.signer], encoding=PEM))
        self.assertIn("not newer", self.update(self.root.crl(6), status=1))
        self.update(self.sister.crl(4))
        self.assertEqual(self.revocation(), "failed")
        self.update(self.root.crl(3, 2))
        self.assertEqual((self.revocation(), len(self.crls())), ("passed", 3))

    def test_their_folders_stay_whole(self):
        for folder in (RELEASED / "trust", SOURCE / "tests/e2e/format-1/card/trust"):
            shutil.rmtree(self.store)
            shutil.copytree(folder, self.store)
            self.store.chmod(0o755)
            before = self.files()
            held = x509.load_pem_x509_crl(next(content for content in before.values() if b"X509 CRL" in content))
            sister = self.add(Root(name=held.issuer))
            self.by_hand(sister.crl(0, 99))
            self.run_trust("remove", sister.sha256)
            self.assertLess(before.items(), self.files().items())


if __name__ == "__main__":
    main()
