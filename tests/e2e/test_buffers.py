"""The driver writes nothing past the end of a buffer that a program of libopensc's gives it."""

import json
import struct
import sys

from harness import OPENSC, QUICK, SOURCE, Case, find_library, main

sys.path.insert(0, str(SOURCE / "tests/abi"))
from measure import read_table  # noqa: E402

SC_ERROR_BUFFER_TOO_SMALL = -1303
# Connects to the card. Its arguments are the library, the layout of OpenSC's structures, and the size to state for
# the buffer. The buffer is longer than that, so that an overrun shows in it.
PROLOGUE = """
import json, sys
from ctypes import CDLL, addressof, byref, c_size_t, c_void_p, create_string_buffer
opensc, layout, size = CDLL(sys.argv[1]), json.loads(sys.argv[2]), int(sys.argv[3])
context, card, buffer = c_void_p(), c_void_p(), create_string_buffer(256)
opensc.sc_ctx_get_reader.restype = c_void_p
opensc.sc_establish_context(byref(context), b"test")
assert opensc.sc_connect_card(c_void_p(opensc.sc_ctx_get_reader(context, 0)), byref(card)) == 0

def allocate(name):
    return create_string_buffer(layout[name][1])

def put(structure, member, value):
    offset, length = layout[member]
    structure[offset:offset + length] = value.to_bytes(length, sys.byteorder)
"""
READ_16_BYTES_OF_DG1 = """
apdu = allocate("sc_apdu")
assert opensc.sc_bytes2apdu(context, bytes.fromhex("00B0810010"), c_size_t(5), apdu) == 0
put(apdu, "sc_apdu.resp", addressof(buffer))
put(apdu, "sc_apdu.resplen", size)
print(opensc.sc_transmit_apdu(card, apdu), buffer.raw.hex())
"""
SIGN = """
SC_SEC_OPERATION_SIGN, SC_ALGORITHM_ECDSA_HASH_SHA256 = 2, 0x2000
environment = allocate("sc_security_env")
put(environment, "sc_security_env.operation", SC_SEC_OPERATION_SIGN)
put(environment, "sc_security_env.algorithm_flags", SC_ALGORITHM_ECDSA_HASH_SHA256)
assert opensc.sc_set_security_env(card, environment, 0) == 0
print(opensc.sc_compute_signature(card, b"12345678", c_size_t(8), buffer, c_size_t(size)), buffer.raw.hex())
"""


class Buffers(Case):
    def call(self, script, size):
        """Returns the result of the script's call, and the buffer up to the last byte that is not zero."""
        table = read_table(SOURCE / f"tests/abi/{'64-bit' if struct.calcsize('P') == 8 else 'armhf'}.tsv")
        entries = table[".".join(map(str, self.release()))]
        layout = {name: [int(number) for number in entry.split(":")[:2]] for name, entry in entries.items()
                  if name.startswith(("sc_apdu", "sc_security_env"))}
        done = self.tool(sys.executable, "-c", PROLOGUE + script, find_library(OPENSC, "libopensc.so.*"), json.dumps(layout), size,
                         IDL_INPUT=self.mrz)
        result, buffer = done.stdout.decode().split()
        return int(result), bytes.fromhex(buffer).rstrip(b"\0")

    def test_an_answer_that_is_one_byte_too_long_is_not_copied(self):
        self.insert(*QUICK, "surplus=1")
        self.assertEqual(self.call(READ_16_BYTES_OF_DG1, 17), (0, self.file("DG1")[:16] + b"\xff"))
        self.assertEqual(self.call(READ_16_BYTES_OF_DG1, 16), (SC_ERROR_BUFFER_TOO_SMALL, b""))

    def test_a_signature_that_is_one_byte_too_long_is_not_copied(self):
        self.insert(*QUICK)
        result, written = self.call(SIGN, 64)
        self.assertEqual(result, 64)
        self.assertIn(len(written), range(1, 65))
        self.assertEqual(self.call(SIGN, 63), (SC_ERROR_BUFFER_TOO_SMALL, b""))


if __name__ == "__main__":
    main()
