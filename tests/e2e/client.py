"""A PKCS #11 program, in a process of its own so that each test loads the module afresh.

It reads one Python expression a line, and answers each with a line of JSON.
"""

import json
import os
import subprocess
import sys

from harness import PKCS11, lacking


class Client:
    def __init__(self, case):
        if subprocess.run([sys.executable, "-c", "import PyKCS11"], capture_output=True, check=False).returncode != 0:
            lacking("PyKCS11")
        self.process = subprocess.Popen([sys.executable, "-B", __file__], stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True,
                                        env=case.environment(sys.executable))
        case.addCleanup(lambda: case.assertEqual((self.process.communicate()[0], self.process.returncode), ("", 0)))

    def start(self, expression):
        print(expression, file=self.process.stdin, flush=True)

    def finish(self):
        return json.loads(self.process.stdout.readline())

    def __call__(self, expression):
        self.start(expression)
        return self.finish()


class Token:
    def __init__(self, api, library):
        self.api, self.library, self.slot, self.session, self.handles = api, library, None, None, {}

    def open(self, slot=0):
        self.slot = self.slots()[slot]
        self.open_same_slot()

    def slots(self):
        return self.library.getSlotList(tokenPresent=True)

    def open_same_slot(self):
        self.session = self.library.openSession(self.slot)

    def logged_in(self):
        return self.session.getSessionInfo().state in (self.api.CKS_RO_USER_FUNCTIONS, self.api.CKS_RW_USER_FUNCTIONS)

    def initialize(self):
        """As PKCS #11 demands of a child of fork(). It takes PyKCS11's lower layer, whose answers are numbers."""
        self.handles.clear()
        return self.library.lib.C_Initialize()

    def finalize(self):
        return self.library.lib.C_Finalize()

    def login(self, pin):
        self.session.login(pin)

    def logout(self):
        self.session.logout()

    def find(self, label, kind):
        """A handle is kept, as a program that outlives a login would keep it."""
        if (label, kind) not in self.handles:
            self.handles[label, kind] = self.session.findObjects([(self.api.CKA_CLASS, kind), (self.api.CKA_LABEL, label)])[0]
        return self.handles[label, kind]

    def count(self, label):
        return len(self.session.findObjects([(self.api.CKA_LABEL, label)]))

    def attribute(self, label, kind, attribute):
        return bytes(self.session.getAttributeValue(self.find(label, kind), [attribute], allAsBinary=True)[0]).hex()

    def value(self, label):
        return self.attribute(label, self.api.CKO_DATA, self.api.CKA_VALUE)

    def certificate(self):
        return self.attribute("Document Signer", self.api.CKO_CERTIFICATE, self.api.CKA_VALUE)

    def public_key(self):
        """The point, without the OCTET STRING's header."""
        return self.attribute("Active Authentication", self.api.CKO_PUBLIC_KEY, self.api.CKA_EC_POINT)[4:]

    def sign(self, challenge):
        key = self.find("Active Authentication", self.api.CKO_PRIVATE_KEY)
        return bytes(self.session.sign(key, challenge, self.api.Mechanism(self.api.CKM_ECDSA_SHA256))).hex()

    def cycle(self, pin, label):
        self.login(pin)
        value = self.value(label)
        self.logout()
        return value

    @staticmethod
    def resident_kb():
        with open("/proc/self/status", encoding="ascii") as status:
            return next(int(line.split()[1]) for line in status if line.startswith("VmRSS"))


def serve():
    import PyKCS11

    library = PyKCS11.PyKCS11Lib()
    library.load(str(PKCS11))
    token = Token(PyKCS11, library)

    def answer(expression):
        try:
            return eval(expression, names)
        except PyKCS11.PyKCS11Error as error:
            return str(error).split()[0]

    def in_child(*expressions):
        """The answers of a child of fork(), which ends without C_Finalize."""
        reading, writing = os.pipe()
        if os.fork() == 0:
            try:
                os.write(writing, json.dumps(list(map(answer, expressions))).encode())
            finally:
                os._exit(0)
        os.close(writing)
        with open(reading, encoding="ascii") as pipe:
            answers = json.load(pipe)
        os.wait()
        return answers

    names = {name: getattr(token, name) for name in dir(token)} | {"in_child": in_child}
    for line in sys.stdin:
        print(json.dumps(answer(line)), flush=True)


if __name__ == "__main__":
    serve()
