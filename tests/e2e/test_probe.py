"""The loader declines most cards without the glue. No card gets other commands for that, or another answer."""

import re
import shutil

from harness import MODULES, QUICK, SOURCE, Case, locate, main
from libopensc import SC_ERROR_TRANSMIT_FAILED, evaluate

PASSPORT = "aid=A0000002471001"


class Probe(Case):
    def without_profile_folder(self, settings="", **options):
        """The harness names that folder, which turns the probe off."""
        self.configure(settings, **options)
        self.conf.write_text(re.sub(f'profile_folder = "{SOURCE}/profiles";', "", self.conf.read_text()))

    def look(self, program="opensc-tool", **variables):
        """Whether the driver takes the card, whether the glue was loaded, and the commands that the card got."""
        done = self.tool(program, "-n", OPENSC_DRIVER="idl", LD_DEBUG="files", status="any", **variables)
        return b"driving licence" in done.stdout, "glue" in done.text, self.commands()

    def test_another_card_is_declined_without_the_glue(self):
        self.insert(PASSPORT)
        _, loaded, commands = self.look()
        self.assertTrue(loaded)
        self.without_profile_folder()
        self.assertEqual(self.look(), (False, False, commands))

    def test_the_emulator_declines_another_drivers_card_without_the_glue(self):
        self.insert(PASSPORT)
        self.without_profile_folder()
        self.conf.write_text(self.conf.read_text().replace("card_drivers", "enable_default_driver = true; card_drivers"))
        text = self.tool("pkcs15-tool", "--dump", OPENSC_DEBUG=3, LD_DEBUG="files", status=None).text
        self.assertEqual(("card-idl.so failed: Unsupported card" in text, "glue" in text), (True, False))

    def test_every_other_card_gets_the_same_commands_as_without_the_probe(self):
        for switches, taken in (((), True), (("encoding=iso",), True), (("access=pace-only", "hidden=yes"), True), ((PASSPORT, "hidden=yes"), False),
                                (("fault=6f01", "fault-at=1"), True), (("encoding=iso", "fault=6300", "fault-at=2"), True)):
            with self.subTest(switches):
                self.insert(*QUICK, *switches)
                unprobed = self.look()
                self.without_profile_folder()
                self.assertEqual((self.look(), unprobed[:2]), (unprobed, (taken, True)))

    def test_a_licence_is_read_after_a_lost_answer_to_the_probe(self):
        self.insert(*QUICK, "fault=lost", "fault-at=1")
        self.without_profile_folder()
        self.assertEqual(self.object("DG1"), self.file("DG1"))

    def test_nothing_is_sent_to_a_card_that_cannot_be_locked(self):
        self.insert(*QUICK)
        self.env["OPENSC_DRIVER"] = "idl"
        for configure in (self.without_profile_folder, self.configure):
            configure()
            self.assertEqual(evaluate(self, f"fail('lock', {SC_ERROR_TRANSMIT_FAILED}) or connect() < 0"), [True])
            self.assertEqual(self.commands(), [])

    def test_a_probe_command_that_fails_is_not_taken_for_an_answer(self):
        self.insert(*QUICK)
        self.env["OPENSC_DRIVER"] = "idl"
        self.without_profile_folder()
        self.assertEqual(evaluate(self, "connect()"), [0])
        undisturbed = self.commands()
        self.assertEqual(evaluate(self, f"fail('transmit', {SC_ERROR_TRANSMIT_FAILED}) or connect()"), [0])
        self.assertEqual(self.commands(), undisturbed)

    def test_a_program_that_sees_no_licences_sends_nothing(self):
        self.insert(*QUICK)
        browser = shutil.copy(shutil.which(locate("opensc-tool")), self.folder / "firefox")
        for program, settings in ((browser, ""), ("opensc-tool", "disable_in = opensc-tool;"), ("opensc-tool", "ENABLE_IN = desk;")):
            self.without_profile_folder(settings)
            taken, _, commands = self.look(program)
            self.assertEqual((taken, commands), (False, []))

    def test_a_forced_profile_is_left_to_the_glue(self):
        self.insert(PASSPORT)
        self.without_profile_folder("profile = generic-iso;")
        self.assertTrue(self.look()[1])

    def test_only_settings_that_cannot_affect_detection_leave_the_probe_on(self):
        names = re.findall(r'\] = "(\w+)"', (SOURCE / "src/licence/settings.c").read_text())
        affecting = ["profile", "profile_folder", "disable_in", "enable_in"]
        self.assertLess(set(affecting), set(names))
        self.insert(PASSPORT)
        self.without_profile_folder("".join(f"{name} = x;" for name in names if name not in affecting))
        self.assertFalse(self.look()[1], "a new setting belongs in neutral_settings of drivers/probe.c, or in this test's list")
        for name in (*affecting, "a_future_setting"):
            self.without_profile_folder(f"{name} = x;")
            self.assertTrue(self.look()[1], name)

    def test_a_setting_in_a_later_block_counts_and_one_of_another_driver_does_not(self):
        self.insert(PASSPORT)
        for outer, driver, loaded in (("app", "IDL", True), ("app", "other", False), ("other", "idl", False)):
            self.without_profile_folder()
            self.conf.write_text(self.conf.read_text() + f"{outer} default {{ card_driver {driver} {{ profile = generic-iso; }} }}")
            self.assertEqual(self.look()[1], loaded)

    def test_a_profile_in_a_default_folder_is_left_to_the_glue(self):
        """A copy of the loader looks for the two folders here."""
        loader = (MODULES / "card-idl.so").read_bytes()
        for name, ending in ((b"own", b"etc/opensc-idl/profiles"), (b"shipped", b"share/opensc-idl/profiles")):
            path = re.search(rb"/[ -~]*" + ending + rb"\0", loader)[0]
            loader = loader.replace(path, name.ljust(len(path), b"\0"))
        module = self.write("modules/card-idl.so", loader)
        for library in MODULES.glob("glue*.so"):
            (module.parent / library.name).symlink_to(library)
        shutil.copytree(SOURCE / "profiles", self.folder / "shipped")
        (self.folder / "own").mkdir()
        self.insert(PASSPORT)
        self.without_profile_folder(module=module)
        self.assertFalse(self.look()[1])
        for name in ("own/algeria.conf", "shipped/utopia.conf", "shipped/algeria"):
            profile = self.write(name, "")
            self.assertTrue(self.look()[1], name)
            profile.unlink()


if __name__ == "__main__":
    main()
