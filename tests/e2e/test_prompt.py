"""Line editing at the prompt, on a pseudo-terminal."""

import fcntl
import json
import os
import pty
import select
import signal
import subprocess
import termios
from pathlib import Path

from harness import PRELOAD, QUICK, Case, locate, main
from pcscd import stop
from test_watch import Running, memory_of

UP, RIGHT, LEFT, HOME, END, DELETE, BACKSPACE = "\x1b[A", "\x1b[C", "\x1b[D", "\x1b[H", "\x1b[F", "\x1b[3~", "\x7f"
CTRL_C, CTRL_D, CTRL_U, CTRL_W, CTRL_Y = "\x03", "\x04", "\x15", "\x17", "\x19"


class Editing(Running, Case):
    def setUp(self):
        super().setUp()
        self.insert(*QUICK, "reader=queue")

    def ask(self, *arguments, **variables):
        """Starts a reading whose results go to a pipe, and waits for its prompt."""
        self.keyboard, self.terminal = pty.openpty()
        self.addCleanup(os.close, self.keyboard)
        self.addCleanup(os.close, self.terminal)
        self.modes = termios.tcgetattr(self.terminal)
        self.process = subprocess.Popen([locate("idl-tool"), "read", "--json", *arguments], env={**self.env, "TERM": "xterm", **variables}, bufsize=0,
                                        cwd=self.folder, stdin=self.terminal, stdout=subprocess.PIPE, stderr=self.terminal, start_new_session=True,
                                        preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0))
        self.addCleanup(stop, self.process)
        self.await_text("MRZ (not shown): " if "--no-echo" in arguments else "MRZ: ")

    def await_text(self, text):
        shown = b""
        while not shown.endswith(text.encode()):
            self.assertTrue(select.select([self.keyboard], [], [], 30)[0], shown)
            shown += os.read(self.keyboard, 1)

    def press(self, keys):
        os.write(self.keyboard, keys.encode())

    def status_after(self, keys):
        self.press(keys + "\r")
        status = json.loads(self.line(self.process.stdout))["status"]
        self.await_text("MRZ: ")
        return status

    def editor(self):
        return int(Path(f"/proc/{self.process.pid}/task/{self.process.pid}/children").read_text())

    def test_keys(self):
        mrz = self.mrz
        self.ask("--watch")
        for keys in (mrz[:-3] + mrz[-2:] + LEFT * 3 + RIGHT + mrz[-3], mrz[1:-1] + HOME + mrz[0] + END + mrz[-1],
                     "X" + mrz[:-1] + "\x1b[1~" + DELETE + "\x1b[4~" + mrz[-1], mrz[1:-1] + "\x1b[7~" + mrz[0] + "\x1b[8~" + mrz[-1],
                     mrz + "é" + BACKSPACE, "wrong" + CTRL_U + mrz, mrz + " wrong" + CTRL_W):
            self.assertEqual(self.status_after(keys), 0, keys)

    def test_keeps_no_history(self):
        self.ask("--watch")
        self.assertEqual([self.status_after(keys) for keys in (self.mrz + CTRL_U + CTRL_Y, UP + CTRL_Y + self.mrz)], [0, 0])

    def test_lines_that_are_sent_ahead(self):
        self.ask("--watch")
        self.press(f"{self.mrz}\r1WRONG\r{self.mrz}\r")
        self.assertEqual([json.loads(self.line(self.process.stdout))["status"] for _ in range(3)], [0, 3, 0])

    def test_letters_beyond_ascii(self):
        for locale in ("C", "C.UTF-8", "missing"):
            self.ask("--watch", LC_ALL=locale)
            self.press("raw:é")
            self.await_text("raw:é")
            self.assertEqual(self.status_after(""), 3)

    def test_the_terminal_is_left_as_it_was(self):
        for arguments, ending, status in (((), self.mrz + "\r", 0), ((), CTRL_D, 2), ((), "D1" + CTRL_C, -signal.SIGINT), ((), signal.SIGTERM, -signal.SIGTERM),
                                          ((), signal.SIGHUP, -signal.SIGHUP), (("--no-echo",), CTRL_C, -signal.SIGINT),
                                          (("--watch",), "D1" + CTRL_C, 0), (("--watch",), signal.SIGTERM, 0), (("--watch",), CTRL_D, 0)):
            self.ask(*arguments)
            self.assertNotEqual(termios.tcgetattr(self.terminal), self.modes)
            if isinstance(ending, str):
                self.press(ending)
            else:
                self.process.send_signal(ending)
            self.process.communicate(timeout=60)
            self.assertEqual((self.process.returncode, termios.tcgetattr(self.terminal)), (status, self.modes), (arguments, ending))

    def test_the_editor_does_not_outlive_the_tool(self):
        self.ask()
        self.process.kill()
        # The editor holds standard output open too, so the pipe ends only when both processes have ended.
        self.assertEqual(self.line(self.process.stdout), "")

    def test_editing_goes_on_after_a_stop(self):
        self.ask()
        editing = termios.tcgetattr(self.terminal)
        termios.tcsetattr(self.terminal, termios.TCSANOW, self.modes)
        os.kill(self.editor(), signal.SIGCONT)
        self.until(lambda: termios.tcgetattr(self.terminal) == editing)

    def test_the_page_is_blanked_while_the_prompt_waits(self):
        self.ask("--watch", "--report", "page")
        self.assertEqual(self.status_after(self.mrz), 0)
        self.until(lambda: "Eriksson" not in (self.folder / "page").read_text())

    def test_no_copy_of_the_line_stays(self):
        self.ask("--watch")
        self.press("QWERTZUIOP")
        self.await_text("QWERTZUIOP")

        def copies():
            parts = [part for pid in (self.process.pid, self.editor()) for part in memory_of(pid)]
            return sum(part.count("QWERTZUIOP".encode(encoding)) for part in parts for encoding in ("ascii", "utf-32-le"))

        self.assertGreater(copies(), 0)
        self.assertEqual([self.status_after(""), self.status_after(self.mrz)], [3, 0])
        self.assertEqual(copies(), 0)


if PRELOAD:  # the sanitizer maps more memory than can be searched, so this test is for the plain build
    del Editing.test_no_copy_of_the_line_stays

if __name__ == "__main__":
    main()
