"""idl-tool trust. Every address is that of a server on loopback which the test runs."""

import datetime
import http.server
import json
import os
import re
import threading

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import pkcs7

from harness import QUICK, SOURCE, Case, main, shared

NOW = datetime.datetime.now(datetime.timezone.utc).replace(microsecond=0, tzinfo=None)
DER, PEM = serialization.Encoding.DER, serialization.Encoding.PEM
ECDSA_WITH_SHA256 = bytes.fromhex("300A 0608 2A8648CE3D040302")


def sequence(content):
    return b"\x30\x82" + len(content).to_bytes(2, "big") + content


def days(count):
    return NOW + datetime.timedelta(days=count)


class Root:
    def __init__(self, *addresses, name="CN=Test CSCA,C=UT", last_day=900, authority=True, key=None, issuer=None):
        self.key = key or ec.generate_private_key(ec.SECP256R1())
        self.name = x509.Name.from_rfc4514_string(name) if isinstance(name, str) else name
        issuer = issuer or self
        draft = x509.CertificateBuilder(issuer.name, self.name, self.key.public_key(), x509.random_serial_number(), days(-900), days(last_day))
        draft = draft.add_extension(x509.BasicConstraints(authority, None), True)
        if addresses:
            points = [x509.DistributionPoint([x509.UniformResourceIdentifier(address)], None, None, None) for address in addresses]
            draft = draft.add_extension(x509.CRLDistributionPoints(points), False)
        self.certificate = draft.sign(issuer.key, hashes.SHA256())
        self.pem, self.sha256 = self.certificate.public_bytes(PEM), self.certificate.fingerprint(hashes.SHA256()).hex(":").upper()

    def crl(self, age, number=1, key=None, delta=False, encoding=DER, lists=(), reason=None, critical=(), life=30):
        draft = x509.CertificateRevocationListBuilder(self.name, days(-age), days(life - age)).add_extension(x509.CRLNumber(number), False)
        if delta:
            draft = draft.add_extension(x509.DeltaCRLIndicator(1), True)
        for extension in critical:
            draft = draft.add_extension(extension, True)
        for certificate in lists:
            entry = x509.RevokedCertificateBuilder(certificate.serial_number, days(-age))
            if reason:
                entry = entry.add_extension(x509.CRLReason(reason), False)
            draft = draft.add_revoked_certificate(entry.build())
        return draft.sign(key or self.key, hashes.SHA256()).public_bytes(encoding)

    def bare_crl(self, algorithm=ECDSA_WITH_SHA256):
        """A CRL of yesterday without nextUpdate, which the library's builder refuses to write."""
        content = sequence(algorithm + self.name.public_bytes() + b"\x17\x0d" + days(-1).strftime("%y%m%d%H%M%SZ").encode())
        signature = b"\0" + self.key.sign(content, ec.ECDSA(hashes.SHA256()))
        return sequence(content + algorithm + bytes([3, len(signature)]) + signature)


def damaged(der):
    """Gives the signature another tag. The store still takes the object for what it was, but OpenSSL refuses it."""
    at = der.rindex(ECDSA_WITH_SHA256) + len(ECDSA_WITH_SHA256)
    return der[:at] + b"\x04" + der[at + 1:]


class Store(Case):
    def setUp(self):
        super().setUp()
        self.store = self.folder / "store"
        self.store.mkdir()
        self.configure(f'trust = "{self.store}";')
        self.env = {name: value for name, value in self.env.items() if not name.lower().endswith("_proxy")}

    def run_trust(self, *arguments, **options):
        return self.tool("idl-tool", "trust", *arguments, **options).text

    def roots(self):
        return json.loads(self.tool("idl-tool", "trust", "list", "--json").stdout)["roots"]

    def add(self, root):
        self.run_trust("add", self.write("root.pem", root.pem), "--fingerprint", root.sha256)
        return root

    def files(self):
        return {path.name: path.read_bytes() for path in self.store.iterdir()}


class Roots(Store):
    def test_a_licence_is_authentic_only_between_add_and_remove(self):
        self.insert(*QUICK)
        self.configure(f'trust = "{self.store}";')
        self.read(status=5)
        status, shown = self.on_terminal("idl-tool", "trust", "add", self.card / "trust/csca.pem", dialogue=[("[y/N]", "y\n")])
        self.assertEqual((status, self.read()["checks"]["revocation"]["result"]), (0, "skipped"))
        self.run_trust("add", self.card / "trust/crl.pem")
        self.assertEqual(json.loads(self.object("Verification"))["checks"]["revocation"]["result"], "passed")
        self.run_trust("remove", re.search(r"(?s)SHA-256 +(\S+).*\[y/N\]", shown)[1])
        self.read(status=5)

    def test_list(self):
        self.assertIn("No root is trusted", self.run_trust("list"))
        new, old = self.add(Root()), self.add(Root(name="CN=Old\x1b[2J,C=XX", last_day=-1))
        self.write("store/again.pem", new.pem)
        self.write("store/forged.crl", old.crl(1, key=new.key))
        self.run_trust("add", self.write("crl", new.crl(40)))
        listed = {root.pop("sha256"): root for root in self.roots()}
        self.assertEqual(len(self.roots()), 2)
        self.assertEqual({**listed[new.sha256], "file": None}, {
            "state": "UT", "name": "CN=Test CSCA,C=UT", "kind": "root", "not_before": str(days(-900).date()), "not_after": str(days(900).date()),
            "validity": "valid", "file": None,
            "crl": {"this_update": str(days(-40).date()), "next_update": str(days(-10).date()), "age_days": 40, "outdated": True}})
        self.assertEqual((listed[old.sha256]["validity"], listed[old.sha256]["crl"]), ("expired", None))
        text = self.run_trust("list")
        self.assertRegex(text, rf"{new.sha256}\n +CRL .* 40 days old, OUT OF DATE")
        self.assertNotIn("\x1b", text)

    def test_list_tells_the_kinds_apart_and_shows_each_once(self):
        root = Root()
        link, signer = Root(name="CN=New,C=UT", issuer=root), Root(name="CN=Signer,C=UT", issuer=root, authority=False)
        self.write("store/all.pem", root.pem + link.pem + signer.pem + root.pem)
        self.assertEqual([entry["kind"] for entry in self.roots()], ["root", "link", "signer"])
        self.assertEqual(self.run_trust("list").count(root.sha256), 1)
        self.assertEqual(self.run_trust("add", self.store / "all.pem").count(root.sha256), 1)

    def test_a_damaged_certificate_is_neither_added_nor_listed(self):
        root, der = self.add(Root()), damaged(Root().certificate.public_bytes(DER))
        self.assertIn("is damaged", self.run_trust("add", self.write("damaged.der", der), stdin=b"y\n", status=2))
        self.write("store/0.der", der)
        self.assertRegex(self.run_trust("list"), f"(?s){root.sha256}.*0.der: a certificate is damaged")
        self.assertEqual([entry["sha256"] for entry in self.roots()], [root.sha256])

    def test_a_named_file_that_is_unreadable_is_an_error(self):
        self.assertIn("notes.txt", self.run_trust("list", "--trust", self.write("notes.txt", "no certificate"), status=2))

    def test_a_folder_that_cannot_be_made_is_named(self):
        root = Root()
        text = self.run_trust("add", self.write("root.pem", root.pem), "--fingerprint", root.sha256, "--trust", "no/such", status=2)
        self.assertIn("no/such: No such file or directory; nothing was added", text)

    def test_remove_deletes_a_file_once_that_the_setting_reaches_twice(self):
        root = self.add(Root())
        self.assertEqual(self.run_trust("remove", root.sha256, "--trust", self.store, "--trust", self.store).count("Removed"), 1)

    def test_adds_nothing_without_consent(self):
        root, other = Root(), Root()
        path = self.write("root.pem", root.pem)
        for arguments, stdin, cause in (((), b"", "no answer"), ((), b"\n", "not yes"), ((), b"yes, but\n", "not yes"),
                                        (("--fingerprint", other.sha256), b"y\n", f"does not match: the certificate has {root.sha256}"),
                                        (("--fingerprint", root.sha256, "--fingerprint", other.sha256), b"", "does not match"),
                                        (("--fingerprint", root.sha256[:-3]), b"", "64 hex digits"), (("--fingerprint", ""), b"y\n", "64 hex digits")):
            self.assertRegex(self.run_trust("add", path, *arguments, stdin=stdin, status=2), f"{cause}.*nothing was added")
        self.assertIn("page.html: not an intact", self.run_trust("add", self.write("page.html", "<html>"), status=2))
        self.assertEqual(self.files(), {})

    def test_forms_of_a_fingerprint_and_rights_of_the_files(self):
        self.store.rmdir()
        self.addCleanup(os.umask, os.umask(0o077))
        for form in (str.lower, lambda text: text.replace(":", ""), lambda text: text.replace(":", " "), "sha256 Fingerprint={}".format):
            root = Root()
            for _ in range(2):
                self.run_trust("add", self.write("root.der", root.certificate.public_bytes(DER)), "--fingerprint", form(root.sha256))
        self.assertEqual([path.stat().st_mode & 0o777 for path in (self.store, *self.store.iterdir())], [0o755] + 4 * [0o644])

    def test_a_fingerprint_takes_one_root_of_a_bundle(self):
        roots = [Root(name=f"CN={number},C=UT") for number in range(3)]
        for encoding in (DER, PEM):
            bundle = self.write("roots.p7b", pkcs7.serialize_certificates([root.certificate for root in roots], encoding))
            self.assertIn("other certificates (2)", self.run_trust("add", bundle, "--fingerprint", roots[1].sha256))
            self.assertEqual([root["sha256"] for root in self.roots()], [roots[1].sha256])
        self.assertIn("other certificates (2)", self.run_trust("add", bundle, *2 * ("--fingerprint", roots[1].sha256)))
        self.run_trust("add", bundle, stdin=b"Y\n")
        self.run_trust("remove", roots[0].sha256)
        self.assertEqual({root["sha256"] for root in self.roots()}, {roots[1].sha256, roots[2].sha256})

    def test_a_bundle_goes_in_whole_or_not_at_all(self):
        first, second = Root(), Root()
        (self.store / (second.sha256.replace(":", "")[:24] + ".pem")).mkdir()
        self.run_trust("add", self.write("both.pem", first.pem + second.pem), stdin=b"y\n", status=2)
        self.assertEqual(self.roots(), [])

    def test_remove_takes_all_copies_or_none(self):
        root, other = self.add(Root()), Root()
        self.assertIn("no trusted root", self.run_trust("remove", other.sha256, status=2))
        self.write("store/copy.pem", root.pem)
        bundle = self.write("store/z.pem", root.pem + other.pem)
        before = self.files()
        self.assertIn("z.pem holds it with others", self.run_trust("remove", root.sha256, status=2))
        self.assertIn("take it out there", self.run_trust("remove", root.sha256, "--trust", self.store / "copy.pem", status=2))
        self.assertEqual(self.files(), before)
        bundle.unlink()
        self.run_trust("remove", root.sha256)
        self.assertEqual(self.files(), {})

    def test_remove_names_each_certificate_that_keeps_the_key_trusted(self):
        old, new = self.add(Root(name="CN=Old,C=UT")), self.add(Root())
        link, reissued = self.add(Root(key=new.key, issuer=old)), Root(key=new.key)
        signer = Root(key=new.key, authority=False)
        self.write("store/bundle.pem", reissued.pem + signer.pem)
        text = self.run_trust("remove", new.sha256)
        self.assertRegex(text, f"still trusted.*link certificate.*{link.sha256}")
        self.assertRegex(text, rf"{reissued.sha256}\n.*bundle.pem")
        self.assertEqual([root.sha256 in text for root in (old, signer)], [False, False])

    def test_remove_names_the_links_that_the_root_issued_and_the_root_that_issued_a_link(self):
        old = self.add(Root())
        link, namesake = self.add(Root(issuer=old)), self.add(Root())
        text = self.run_trust("remove", old.sha256)
        self.assertEqual(("that it issued" in text, link.sha256 in text, namesake.sha256 in text), (True, True, False))
        self.add(old)
        text = self.run_trust("remove", link.sha256)
        self.assertEqual(("a licence that carries" in text, old.sha256 in text, namesake.sha256 in text), (True, True, False))
        self.add(Root(name="CN=Other,C=UT", issuer=Root(name="CN=Renamed,C=UT", key=old.key)))
        self.assertRegex(self.run_trust("remove", old.sha256), r"\ARemoved \S+\n\Z")

    def test_remove_names_the_crls_that_no_longer_count(self):
        root, sister = self.add(Root()), self.add(Root())
        twin = self.add(Root(key=root.key))
        self.write("store/own.crl", root.crl(1))
        self.write("store/sister.crl", sister.crl(1))
        self.assertNotIn(".crl", self.run_trust("remove", twin.sha256))
        self.assertEqual(re.findall(r"(\w+\.crl).*no longer counts", self.run_trust("remove", root.sha256)), ["own.crl"])
        self.assertIn("own.crl", self.files())

    def test_a_store_of_files_has_no_place_for_more(self):
        self.assertIn("add a folder", self.run_trust("add", self.write("a.pem", Root().pem), "--trust", self.write("b.pem", Root().pem), stdin=b"y\n", status=2))
        root = Root()
        held = self.write("held.crl", root.crl(2))
        self.assertIn("add a folder", self.run_trust("add", self.write("new.crl", root.crl(1)), "--trust", self.write("c.pem", root.pem), "--trust", held, status=2))

    def test_a_crl_needs_its_root(self):
        root = Root()
        self.assertIn("add that first", self.run_trust("add", self.write("crl", root.crl(1)), status=2))
        self.run_trust("add", self.write("both.pem", root.pem + root.crl(1, encoding=PEM)), "--fingerprint", root.sha256)
        self.assertEqual(self.roots()[0]["crl"]["age_days"], 1)

    def test_the_public_bundle_and_the_manuals_fingerprints(self):
        report = self.tool("idl-tool", "trust", "list", "--trust", shared("cases/roots.p7b")).text
        self.assertIn("CN=CSCA GAT NL eDL", report)
        self.configure(f'trust = "{shared("vectors/files/licence-csca")}";')
        production = {root["sha256"] for root in self.roots() if "CN=CSCA NL eDL" in root["name"]}
        self.assertEqual(set(re.findall(r"(?:[0-9A-F]{2}:){31}[0-9A-F]{2}", (SOURCE / "docs/trust.md").read_text())), production)
        self.assertEqual(len(production), 2)


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.asked.append(self.path)
        answer = self.server.answers.get(self.path)
        try:
            if callable(answer):
                answer(self)
            elif isinstance(answer, str):
                self.begin(302, Location=answer)
            else:
                self.begin(200 if answer else 404).write(answer or b"")
        except ConnectionError:
            pass

    def begin(self, status, **headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name.replace("_", "-"), value)
        self.end_headers()
        return self.wfile

    def log_message(self, *arguments):
        pass


class Served(Store):
    def serve(self):
        server = http.server.ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        server.asked, server.answers, server.address = [], {}, f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        self.addCleanup(server.server_close)
        self.addCleanup(server.shutdown)
        return server

    def update(self, answer, *arguments, **options):
        self.server.answers["/crl"] = answer
        return self.run_trust("update", *arguments, **options)


class Update(Served):
    def setUp(self):
        super().setUp()
        self.server = self.serve()
        self.root = self.add(Root(self.server.address + "/crl"))

    def test_keeps_each_newer_one_in_one_file(self):
        first = self.root.crl(9)
        for crl, age, word in ((first, 9, "stored"), (first, 9, "unchanged"), (self.root.crl(9, 2), 9, "stored"), (self.root.crl(2, 3, encoding=PEM), 2, "stored")):
            self.assertIn(word, self.update(crl))
            self.assertEqual((self.roots()[0]["crl"]["age_days"], len(self.files())), (age, 2))

    def test_leaves_the_old_one_and_says_why(self):
        stranger, stop = self.add(Root(name="CN=Other,C=XX")), threading.Event()
        self.addCleanup(stop.set)
        self.update(self.root.crl(5, 7))
        before, fresh = self.files(), self.root.crl(1, 8)

        def endless(handler):
            out = handler.begin(200)
            while not stop.is_set():
                out.write(bytes(65536))

        for answer, cause in ((self.root.crl(6, 6), "not newer"), (self.root.crl(5, 6), "not newer"), (self.root.crl(5, 7), "not newer"),
                              (self.root.crl(1, 8, key=stranger.key), "signature is not that of a trusted root"), (stranger.crl(1), "another issuer's"),
                              (self.root.crl(-2, 9), "in the future"), (fresh[:-5], "not a CRL"), (b"<html>Log in first</html>", "not a CRL"),
                              (damaged(fresh), "is damaged"), (self.root.bare_crl(ECDSA_WITH_SHA256[:-1] + b"\x7f"), "cannot be checked"),
                              (self.root.crl(1, 8, encoding=PEM) + b"-----BEGIN X509 CRL-----", "not a CRL"),
                              (stranger.pem, "not a CRL"), (fresh + stranger.certificate.public_bytes(DER), "not a CRL"), (None, "404"), ("/crl", "redirects"),
                              (f"file://{self.write('fresh.crl', fresh)}", "(?i)protocol"), (endless, "larger than the limit"),
                              (lambda handler: handler.begin(200, Content_Length=1 << 30), "larger than the limit"), (lambda handler: stop.wait(), "timed out")):
            self.assertRegex(self.update(answer, "--timeout", "1" if cause == "timed out" else "60", status=1), f"{cause}.*nothing was changed")
            self.assertEqual(self.files(), before)

    def test_a_crl_without_a_next_update_does_not_expire(self):
        self.assertIn("stored", self.update(self.root.bare_crl()))
        self.assertEqual(self.roots()[0]["crl"], {"this_update": str(days(-1).date()), "age_days": 1, "outdated": False})

    def test_an_address_with_an_invisible_character_is_not_used(self):
        self.add(Root(*(f"{self.server.address}/{character}" for character in ("\x1b", " ", "\x7f")), name="CN=Other,C=XX"))
        self.assertIn("CN=Other,C=XX: it names no HTTP address", self.update(self.root.crl(1)))
        self.assertEqual(self.server.asked, ["/crl"])

    def test_an_older_one_than_was_added_by_hand(self):
        self.run_trust("add", self.write("crl", self.root.crl(2)))
        self.assertIn("not newer", self.update(self.root.crl(3), status=1))

    def test_a_delta_does_not_replace_the_whole(self):
        self.update(self.root.crl(5))
        before = self.files()
        self.update(self.root.crl(1, 2, delta=True))
        self.assertLess(before.items(), self.files().items())

    def test_a_new_key_takes_over_the_address(self):
        self.update(self.root.crl(5))
        successor = self.add(Root(self.server.address + "/crl", name="CN=Renamed,C=UT"))
        self.server.asked.clear()
        self.update(successor.crl(3))
        self.assertEqual((self.server.asked, len(self.files()), [root["crl"]["age_days"] for root in self.roots()]), (["/crl"], 4, [3, 3]))
        self.assertIn("not newer", self.update(self.root.crl(5), status=1))

    def test_mirrors_redirects_and_other_issuers(self):
        base = self.server.address
        other = self.add(Root("ldap://127.0.0.1:1/x", base + "/gone", base + "/moved", name="CN=Other,C=XX"))
        self.add(Root(name="CN=Silent,C=YY"))
        self.write("store/signer.pem", Root(base + "/signer", name="CN=Signer,C=ZZ", authority=False).pem)
        self.server.answers.update({"/moved": "/other", "/other": other.crl(1)})
        self.assertIn("CN=Silent,C=YY: it names no HTTP address", self.update(None, status=1))
        self.assertEqual({root["state"] for root in self.roots() if root["crl"]}, {"XX"})
        self.update(self.root.crl(1))
        self.assertEqual(set(self.server.asked), {"/crl", "/gone", "/moved", "/other"})

    def test_goes_through_a_proxy(self):
        proxy = self.serve()
        proxy.answers[self.server.address + "/crl"] = self.root.crl(1)
        self.assertIn("stored", self.update(None, http_proxy=proxy.address))
        self.assertEqual(self.server.asked, [])
        self.update(None, http_proxy=proxy.address, no_proxy="127.0.0.1", status=1)

    def test_a_damaged_libcurl_is_named(self):
        damaged_library = self.write("lib/libcurl.so.4", "not a library" * 99)
        self.assertIn("libcurl cannot be loaded", self.update(self.root.crl(1), LD_LIBRARY_PATH=damaged_library.parent, status=1))

    def test_no_other_command_asks(self):
        self.insert(*QUICK)
        self.configure(f'trust = "{self.store}", "{self.card}/trust";')
        self.read("--save", "saved")
        self.object("Verification")
        for command in (("verify", "saved"), ("doctor",), ("trust", "list")):
            self.assertNotIn("libcurl", self.tool("idl-tool", *command, status="any", LD_DEBUG="files").text)
        self.assertEqual(self.server.asked, [])
        self.assertIn("libcurl", self.update(self.root.crl(1), LD_DEBUG="files"))


if __name__ == "__main__":
    main()
