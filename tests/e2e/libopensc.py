"""A program that calls libopensc directly, for what OpenSC's stock tools never ask of a driver.

A test calls evaluate(), which runs this file in a process of its own. The expressions that it is given may use the methods of Program.
"""

import ctypes
import json
import os
import re
import struct
import sys
from ctypes import byref, c_size_t, c_void_p, create_string_buffer

from harness import OPENSC, SOURCE, find_library

sys.path.insert(0, str(SOURCE / "tests/abi"))
from measure import read_table  # noqa: E402

SC_ERROR_CARD_REMOVED = -1105
SC_ERROR_TRANSMIT_FAILED = -1107
SC_ERROR_FILE_NOT_FOUND = -1201
SC_ERROR_WRONG_LENGTH = -1206
SC_ERROR_SECURITY_STATUS_NOT_SATISFIED = -1211
SC_ERROR_UNKNOWN_DATA_RECEIVED = -1213
SC_ERROR_BUFFER_TOO_SMALL = -1303
SC_ERROR_NOT_SUPPORTED = -1408
PATH_TYPES = {"file": 0, "name": 1, "path": 2}
# Every buffer has this size, whatever size is stated for it, so that an overrun shows.
ROOM = 1024


def evaluate(case, *expressions, **variables):
    """Returns the value of each expression."""
    return json.loads(case.tool(sys.executable, "-B", __file__, *expressions, **variables).stdout)


def table_of(release):
    """OpenSC's structures and constants in this release, on this host."""
    return read_table(SOURCE / f"tests/abi/{'64-bit' if struct.calcsize('P') == 8 else 'armhf'}.tsv")[release]


def written(buffer):
    """The buffer up to its last byte that is not zero, in hex."""
    return buffer.raw.rstrip(b"\0").hex()


class Program:
    def __init__(self):
        self.opensc = ctypes.CDLL(str(find_library(OPENSC, "libopensc.so.*")))
        self.opensc.sc_get_version.restype = ctypes.c_char_p
        self.opensc.sc_ctx_get_reader.restype = c_void_p
        self.table = table_of(re.match(r"\d+\.\d+\.\d+", self.opensc.sc_get_version().decode())[0])
        self.context, self.card, self.p15card = c_void_p(), c_void_p(), c_void_p()
        self.opensc.sc_establish_context(byref(self.context), b"test")
        self.reader = c_void_p(self.opensc.sc_ctx_get_reader(self.context, 0))
        self.calls, self.errors = [], {}
        self.watch_reader()

    def member(self, address, name):
        offset, size = map(int, self.table[name].split(":")[:2])
        return {4: ctypes.c_uint32, 8: ctypes.c_uint64}[size].from_address(address + offset)

    def allocate(self, name, **members):
        structure = create_string_buffer(int(self.table[name].split(":")[1]))
        self.put(structure, name, **members)
        return structure

    def put(self, structure, name, **members):
        for member, value in members.items():
            self.member(ctypes.addressof(structure), f"{name}.{member}").value = value

    def constant(self, name):
        return int(self.table[name])

    def watch_reader(self):
        """Wraps the reader's operations, below the driver's own wrappers."""
        pointer = self.member(self.reader.value, "sc_reader.ops")
        self.operations, self.wrappers = self.allocate("sc_reader_operations"), []
        ctypes.memmove(self.operations, pointer.value, len(self.operations))
        for name, more in (("detect_card_presence", ()), ("lock", ()), ("unlock", ()), ("transmit", (c_void_p,)), ("reset", (ctypes.c_int,))):
            kind = ctypes.CFUNCTYPE(ctypes.c_int, c_void_p, *more)
            slot = self.member(ctypes.addressof(self.operations), f"sc_reader_operations.{name}")
            self.wrappers.append(kind(self.wrap(name, kind(slot.value))))
            slot.value = ctypes.cast(self.wrappers[-1], c_void_p).value
        pointer.value = ctypes.addressof(self.operations)

    def wrap(self, name, original):
        def wrapper(*arguments):
            self.calls.append(name)
            return self.errors[name].pop() if self.errors.get(name) else original(*arguments)

        return wrapper

    def fail(self, operation, error, times=1):
        """Makes the next calls of one of the reader's operations return this error."""
        self.errors[operation] = [error] * times

    def reader_calls(self):
        """The reader's operations that were called since the last time."""
        calls, self.calls = self.calls, []
        return calls

    @staticmethod
    def fork():
        """Goes on in a child of fork()."""
        if os.fork() != 0:
            os._exit(os.waitstatus_to_exitcode(os.wait()[1]))

    def connect(self):
        return self.opensc.sc_connect_card(self.reader, byref(self.card))

    def finish(self):
        """Calls the driver's finish(), which is the first half of sc_disconnect_card()."""
        operations = self.member(self.card.value, "sc_card.ops").value
        return ctypes.CFUNCTYPE(ctypes.c_int, c_void_p)(self.member(operations, "sc_card_operations.finish").value)(self.card)

    def lock(self):
        return self.opensc.sc_lock(self.card)

    def reset(self):
        return self.opensc.sc_reset(self.card, 0)

    def detect(self):
        return self.opensc.sc_detect_card_presence(self.reader)

    def bind(self):
        return self.opensc.sc_pkcs15_bind(self.card, None, byref(self.p15card))

    def clear_pin_cache(self):
        """From 0.24, this is all that C_Logout does."""
        self.opensc.sc_pkcs15_pincache_clear(self.p15card)

    def count_objects(self, kind):
        """OpenSC first parses the directories for this kind of object, unless it has done so before."""
        return self.opensc.sc_pkcs15_get_objects(self.p15card, self.constant(f"SC_PKCS15_TYPE_{kind}"), None, c_size_t(0))

    def select(self, path, aid="", kind="path"):
        structure = self.allocate("sc_path", type=PATH_TYPES[kind])
        for offset, name, value in ((0, "sc_path", path), (int(self.table["sc_path.aid"].split(":")[0]), "sc_aid", aid)):
            ctypes.memmove(ctypes.addressof(structure) + offset, bytes.fromhex(value), len(value) // 2)
            self.member(ctypes.addressof(structure) + offset, f"{name}.len").value = len(value) // 2
        return self.opensc.sc_select_file(self.card, structure, None)

    def read(self, offset, count):
        buffer = create_string_buffer(ROOM)
        return self.opensc.sc_read_binary(self.card, offset, buffer, c_size_t(count), None), written(buffer)

    def list_files(self, size=ROOM):
        buffer = create_string_buffer(ROOM)
        return self.opensc.sc_list_files(self.card, buffer, c_size_t(size)), written(buffer)

    def transmit(self, command, size=ROOM, raw=False):
        """A raw command bypasses the driver's secure messaging."""
        apdu, buffer, command = self.allocate("sc_apdu"), create_string_buffer(ROOM), bytes.fromhex(command)
        assert self.opensc.sc_bytes2apdu(self.context, command, c_size_t(len(command)), apdu) == 0
        self.put(apdu, "sc_apdu", resp=ctypes.addressof(buffer), resplen=size, flags=self.constant("SC_APDU_FLAGS_NO_SM") if raw else 0)
        return self.opensc.sc_transmit_apdu(self.card, apdu), written(buffer)

    def set_environment(self, algorithm, operation=None):
        environment = self.allocate("sc_security_env", operation=operation or self.constant("SC_SEC_OPERATION_SIGN"),
                                    algorithm_flags=self.constant(f"SC_ALGORITHM_{algorithm}"))
        return self.opensc.sc_set_security_env(self.card, environment, 0)

    def sign(self, data=b"12345678", size=ROOM):
        buffer = create_string_buffer(ROOM)
        return self.opensc.sc_compute_signature(self.card, data, c_size_t(len(data)), buffer, c_size_t(size)), written(buffer)

    def log_in(self, typed):
        data, pin = self.allocate("sc_pin_cmd_data", cmd=self.constant("SC_PIN_CMD_VERIFY")), create_string_buffer(typed.encode())
        first_pin = ctypes.addressof(data) + int(self.table["sc_pin_cmd_data.pin1"].split(":")[0])
        self.member(first_pin, "sc_pin_cmd_pin.data").value = ctypes.addressof(pin)
        self.member(first_pin, "sc_pin_cmd_pin.len").value = len(typed)
        return self.opensc.sc_pin_cmd(self.card, data, None)

    def pin_command(self, command):
        return self.opensc.sc_pin_cmd(self.card, self.allocate("sc_pin_cmd_data", cmd=command), None)


if __name__ == "__main__":
    program = Program()
    names = {name: getattr(program, name) for name in dir(program)}
    print(json.dumps([eval(expression, names) for expression in sys.argv[1:]]), flush=True)
