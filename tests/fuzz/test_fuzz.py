"""Runs each libFuzzer target for IDL_FUZZ_SECONDS, from a corpus that is made of virtual licences."""

import os
import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "e2e"))
from harness import BUILD, QUICK, SOURCE, Case, main

SECONDS = os.environ.get("IDL_FUZZ_SECONDS", "3")
FILES = ["EF.COM", *(f"DG{n}" for n in range(1, 15)), "EF.SOD", "EF.CardAccess", "EF.CardSecurity"]
LICENCES = (
    "groups=1,2,3,4,5,6,7,9,11,12 encoding=iso country=DZA portrait=jp2 pki-curve=explicit eap=yes terminal=rsa-sha1:1024 reference=element",
    "country=NLD terminal=ecdsa-sha256:12 terminal-chain=link signer=linked pace=ecdh-cam-aes128:12",
    "pace=dh-gm-3des:0,ecdh-im-aes192:13 pace-parameters=explicit chip=dh-3des:0 active=rsa-sha1:1024 forge=revoked",
    "pki=pss-sha256:1024 terminal=pss-sha256:1024 mrz=three-line groups=1,4 portrait=jp2",
)
RECORD = b'{"format":2,"time":"2026-01-01T00:00:00Z","chip":"failed","outcome":{"result":"passed","reason":""}}'
CARDS = 8  # FUZZ_CARDS


def part(data):
    return len(data).to_bytes(2, "big") + data


def content(file):
    """Returns the value of an object with a tag of one byte."""
    length_bytes = file[1] & 0x7F if file[1] > 0x7F else 0
    return file[2 + length_bytes:]


class Fuzz(Case):
    def cards(self):
        return [self.issue(*QUICK, *switches.split()) for switches in LICENCES]

    def files(self, *patterns):
        return [path.read_bytes() for card in self.cards() for pattern in patterns for path in sorted(card.glob(pattern))]

    def fuzz(self, seeds, most=8192):
        target = "fuzz_" + self.id().rsplit("test_", 1)[1]
        for number, seed in enumerate(seeds):
            self.write(f"corpus/{number}", seed)
        done = self.tool(BUILD / "tests/fuzz" / target, f"-max_total_time={SECONDS}", f"-max_len={most}", "-timeout=60",
                         "-rss_limit_mb=1024", "-malloc_limit_mb=256", "-verbosity=0", "-print_final_stats=1",
                         f"-artifact_prefix={BUILD}/{target}-", "corpus", timeout=None)
        print("#", target, done.text.split("number_of_executed_units: ")[1].split()[0], "runs")

    def test_tlv(self):
        commands = [bytes.fromhex(text) for text in ("00A4020C02011C", "00B00000000000", "3080020101308000000000")]
        self.fuzz(commands + self.files("EF.*.bin", "DG1*.bin"), 2048)

    def test_input(self):
        texts = ["can:123456", "raw:\u00e9", "hex:31 32", "2016-06-01", *(mrz.decode() for mrz in self.files("mrz.txt"))]
        self.fuzz([text.encode(encoding) for text in texts for encoding in ("utf-8", "utf-16")], 600)

    def test_sm(self):
        objects = ("99029000", "871101" + "00" * 16 + "99029000", "8510" + "00" * 16 + "970100", "990290008E08" + "00" * 8)
        self.fuzz([bytes([cipher]) + bytes.fromhex(text) for cipher in range(4) for text in objects], 600)

    def test_keys(self):
        responses = (b"\x6a" + b"\1" * 125 + b"\x34\xcc", bytes.fromhex("3006020101020101"), b"\1" * 64)
        keys = [*map(content, self.files("DG13.bin", "DG14.bin")), *self.files("EF.CardAccess.bin")]
        self.fuzz([part(response) + key for response in responses for key in keys], 2048)

    def test_groups(self):
        self.fuzz([bytes([0, FILES.index(path.stem)]) + path.read_bytes() for card in self.cards() for path in card.glob("*.bin")])

    def test_image(self):
        self.fuzz([file[file.index(start):] for file in self.files("DG4.bin", "DG5.bin", "DG6.bin")
                   for start in (b"FAC\0", b"\0\0\0\x0cjP", b"\xff\x4f\xff\x51", b"\xff\xd8\xff") if start in file], 4096)

    def test_passive(self):
        seeds = []
        for card in self.cards():
            roots = [path.read_bytes() for path in sorted(card.glob("trust/*"))]
            paths = [card / f"{name}.bin" for name in sorted(FILES, key=lambda name: name != "EF.SOD")]
            files = [path.read_bytes() if path.exists() and path.stat().st_size < 3000 else b"" for path in paths]
            for trust in (*roots, b"".join(roots), (card / "master-list.ml").read_bytes()):
                for record in (b"", RECORD):
                    seeds.append(b"".join(map(part, files)) + part(record) + trust)
        self.fuzz(seeds, 16384)

    def test_cvc(self):
        seeds = []
        for card in (card for card in self.cards() if (card / "terminal").exists()):
            key = self.helper("openssl", "pkey", "-in", card / "terminal.key", "-outform", "der")
            root = (card / "chip/cvca.cvcert").read_bytes()
            name = root[root.index(b"\x5f\x29\x01\x00\x42") + 4:]
            chain = b"".join(path.read_bytes() for path in card.glob("terminal/*"))
            seeds += [part(key) + part(points) + chain for points in (b"", name[:2 + name[1]])]
        self.fuzz(seeds)

    def test_conf(self):
        from test_setup import ORIGINALS
        self.conf.write_text(ORIGINALS["with a list"])
        self.fuzz([*ORIGINALS.values(), self.tool("idl-tool", "setup", "--print", "--config", self.conf).stdout], 1024)

    def test_profile(self):
        settings = "app default { card_driver idl { trust = a, b; require_authentic = true; extended_length = on; bap_cmac = iso2009; } }"
        self.fuzz([settings, *(path.read_bytes() for path in SOURCE.glob("profiles/*"))], 2048)

    def test_chip(self):
        seeds = []
        for number, switches in enumerate(("access=pace", "access=bap", "access=none terminal=ecdsa-sha256:12")):
            self.insert(*QUICK, "groups=1", *switches.split())
            self.configure(self.trust + (self.credentials if "terminal" in switches else ""))
            self.read()
            commands = b"".join(part(bytes.fromhex(command)) for command in self.commands())
            seeds += [bytes([card]) + part(switches.encode()) + commands for card in (0, number)]
        self.fuzz(seeds, 4096)

    def test_session(self):
        atr = part(bytes.fromhex("3B8C8001017F66080202FFFF0202FFFF00"))
        edits = [b""] + [bytes([at]) + edit for at in range(0, 40, 7) for edit in (b"\0\x6a\x82", b"\1\0\3\1")]
        self.fuzz([bytes([card, card % 2]) + atr + edit for card in range(CARDS) for edit in edits], 512)


if __name__ == "__main__":
    main()
