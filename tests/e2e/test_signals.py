"""idl-tool under a parent that leaves it signals ignored or blocked, or descriptors closed."""

import os
import pty
import re
import select
import signal
import subprocess
from pathlib import Path

from harness import QUICK, Case, locate, main

ENDINGS = (signal.SIGHUP, signal.SIGINT, signal.SIGPIPE, signal.SIGQUIT, signal.SIGTERM)


def ignore_children():
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)


def block_all():
    signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())


def close_input_and_errors():
    os.close(0)
    os.close(2)


def ignore_endings():
    for number in ENDINGS:
        signal.signal(number, signal.SIG_IGN)


def has_signal(pid, kind, number):
    mask = re.search(rf"{kind}:\s+(\w+)", Path(f"/proc/{pid}/status").read_text())[1]
    return bool(int(mask, 16) >> (number - 1) & 1)


class Inherited(Case):
    def test_a_jpeg_2000_portrait_survives(self):
        self.insert(*QUICK, "portrait=jp2")
        portrait = self.folder / "portrait"
        for prepare in (ignore_children, block_all, close_input_and_errors):
            with self.subTest(prepare.__name__):
                subprocess.run([locate("idl-tool"), "verify", self.card, "--portrait", portrait], env=self.env, preexec_fn=prepare, capture_output=True, check=True)
                self.assertEqual(portrait.read_bytes()[:4], b"\x89PNG")
                portrait.unlink()

    def await_text(self, text):
        shown = b""
        while not shown.endswith(text):
            self.assertTrue(select.select([self.keyboard], [], [], 60)[0], shown)
            shown += os.read(self.keyboard, 1)

    def prompt(self, prepare, *arguments):
        """Starts a reading on a terminal, and gives the process and its editor once the prompt is shown."""
        self.insert(*QUICK, "reader=queue")
        self.keyboard, terminal = pty.openpty()
        self.addCleanup(os.close, self.keyboard)
        process = subprocess.Popen([locate("idl-tool"), "read", *arguments], env={**self.env, "TERM": "xterm"}, preexec_fn=prepare, stdin=terminal,
                                   stdout=subprocess.DEVNULL, stderr=terminal, start_new_session=True)
        os.close(terminal)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        self.await_text(b"MRZ: ")
        return process, int(Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text())

    def test_the_editor_keeps_its_process_id_until_it_is_waited_for(self):
        process, _ = self.prompt(ignore_children)
        self.assertFalse(has_signal(process.pid, "SigIgn", signal.SIGCHLD))
        os.write(self.keyboard, self.mrz.encode() + b"\r")
        self.assertEqual(process.wait(60), 0)

    def test_the_editor_learns_that_it_is_continued(self):
        _, editor = self.prompt(block_all)
        self.assertFalse(has_signal(editor, "SigBlk", signal.SIGCONT))

    def test_a_prompt_and_a_watch_can_be_ended(self):
        for arguments in ((), ("--watch",)):
            with self.subTest(arguments):
                process, _ = self.prompt(block_all, *arguments)
                self.assertFalse(has_signal(process.pid, "SigBlk", signal.SIGTERM))
                process.terminate()
                process.wait(60)

    def test_an_ignored_hangup_ends_neither_a_prompt_nor_a_watch(self):
        for arguments in ((), ("--watch",)):
            with self.subTest(arguments):
                process, _ = self.prompt(ignore_endings, *arguments)
                self.assertTrue(has_signal(process.pid, "SigIgn", signal.SIGHUP))
                process.send_signal(signal.SIGHUP)
                os.write(self.keyboard, self.mrz.encode() + b"\r")
                self.await_text(b"Eriksson")

    def test_a_script_can_interrupt_a_watch_in_the_background(self):
        process, _ = self.prompt(ignore_endings, "--watch")
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(60), 0)


if __name__ == "__main__":
    main()
