"""A model of an Android phone that runs vsmartcard's Remote Smart Card Reader, between vpcd and idl-sim.

It follows the app's source. The app cannot switch the field, so it sends SELECT MF for a reset and for
power-off, and nothing for power-on. Any error of the phone's NFC interface makes it close the connection.
"""

import socket
import struct
import threading

LOOPBACK = "127.0.0.1"
# vpcd's messages of one byte. Every other message is a command.
POWER_OFF, POWER_ON, RESET, GET_ATR = b"\0", b"\1", b"\2", b"\4"
SELECT_MF = bytes.fromhex("00A4000C")
# This is long enough for pcscd, which looks every 400 ms, to notice that the card has gone.
SECONDS_TO_TAP_AGAIN = 0.9


class Dropped(Exception):
    """The phone's NFC interface has failed on a command."""


def send(link, message):
    link.sendall(struct.pack(">H", len(message)) + message)


def receive_bytes(link, count):
    # vpcd writes length and content apart, so a delayed acknowledgement would cost 40 ms a command.
    link.setsockopt(socket.IPPROTO_TCP, socket.TCP_QUICKACK, 1)
    data = b""
    while len(data) < count:
        part = link.recv(count - len(data))
        if not part:
            raise EOFError
        data += part
    return data


def receive(link):
    return receive_bytes(link, int.from_bytes(receive_bytes(link, 2), "big"))


def is_extended(command):
    return len(command) >= 7 and command[4] == 0


class Phone:
    """Relays one card to vpcd. The list `drops` has each command on which the card was dropped.

    The chip takes longer than the app's time-out for each command that too_slow() is true of. The phone
    carries extended length only if `extended` is set.
    """

    def __init__(self, vpcd_port, too_slow=lambda command: False, extended=False):
        self.vpcd_port, self.too_slow, self.extended = vpcd_port, too_slow, extended
        self.drops = []
        self.antenna = socket.create_server((LOOPBACK, 0))
        self.antenna.settimeout(30)
        self.port = self.antenna.getsockname()[1]
        self.chip = self.vpcd = None
        self.closing = threading.Event()
        self.thread = threading.Thread(target=self.run, daemon=True)

    def start(self):
        """Waits for `idl-sim serve` on self.port, and taps its card."""
        self.chip = self.antenna.accept()[0]
        self.chip.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.thread.start()

    def close(self):
        self.closing.set()
        if self.vpcd is not None:
            try:
                self.vpcd.shutdown(socket.SHUT_RDWR)
            except OSError:
                pass  # The card is off the phone already.
        if self.thread.is_alive():
            self.thread.join()
        if self.chip is not None:
            self.chip.close()
        self.antenna.close()

    def ask_chip(self, message):
        send(self.chip, message)
        return receive(self.chip)

    def transceive(self, command):
        """A command that is too long never leaves the phone. One that is too slow does reach the chip."""
        if is_extended(command) and not self.extended:
            raise Dropped(command)
        answer = self.ask_chip(command)
        if self.too_slow(command):
            raise Dropped(command)
        return answer

    def relay(self):
        while not self.closing.is_set():
            message = receive(self.vpcd)
            if message in (POWER_OFF, RESET):
                self.transceive(SELECT_MF)
            elif message == GET_ATR:
                send(self.vpcd, self.ask_chip(GET_ATR))
            elif message != POWER_ON:
                send(self.vpcd, self.transceive(message))

    def run(self):
        while not self.closing.is_set():
            send(self.chip, POWER_ON)  # A tap is the only thing that powers the chip anew.
            with socket.create_connection((LOOPBACK, self.vpcd_port)) as self.vpcd:
                try:
                    self.relay()
                except Dropped as drop:
                    self.drops.append(drop.args[0])
                except (EOFError, ConnectionError):
                    return
            self.closing.wait(SECONDS_TO_TAP_AGAIN)
