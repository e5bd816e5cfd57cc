"""The driver writes nothing past the end of a buffer that a program of libopensc's gives it."""

from harness import QUICK, Case, main
from libopensc import SC_ERROR_BUFFER_TOO_SMALL, evaluate

REFUSED = [SC_ERROR_BUFFER_TOO_SMALL, ""]


class Buffers(Case):
    def call(self, *expressions):
        return evaluate(self, "connect()", *expressions, IDL_INPUT=self.mrz)[1:]

    def test_an_answer_that_is_one_byte_too_long_is_not_copied(self):
        self.insert(*QUICK, "surplus=1")
        self.assertEqual(self.call("transmit('00B0810010', size=17)", "transmit('00B0810010', size=16)"),
                         [[0, self.file("DG1")[:16].hex() + "ff"], REFUSED])

    def test_a_signature_that_is_one_byte_too_long_is_not_copied(self):
        self.insert(*QUICK)
        _, (length, signature), too_long = self.call("set_environment('ECDSA_HASH_SHA256')", "sign(size=64)", "sign(size=63)")
        self.assertEqual((length, too_long), (64, REFUSED))
        self.assertIn(len(bytes.fromhex(signature)), range(1, 65))

    def test_a_list_of_files_that_is_one_byte_too_long_is_not_copied(self):
        self.insert(*QUICK)
        self.assertEqual(self.call("list_files(size=4)", "list_files(size=3)"), [[4, "011cdf01"], REFUSED])

    def test_a_read_ends_with_the_file(self):
        self.insert(*QUICK)
        size = len(self.file("DG1"))
        self.assertEqual(self.call("select('0001')", *(f"read({offset}, 8)" for offset in (size - 1, size, size + 1))),
                         [0, [1, self.file("DG1")[-1:].hex()], [0, ""], [0, ""]])


if __name__ == "__main__":
    main()
