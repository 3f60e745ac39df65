"""The USB serial port."""

import binascii
import select
import sys

import machine

_received = bytearray(1)
_readable = select.poll()
_readable.register(sys.stdin, select.POLLIN)


def serial_number() -> str:
    return binascii.hexlify(machine.unique_id()).decode()


def wait_for_input(timeout_ms: int) -> bool:
    """A timeout of -1 never ends."""
    return bool(_readable.poll(timeout_ms))


def read_byte() -> int:
    sys.stdin.buffer.readinto(_received)  # type: ignore[union-attr]
    return _received[0]


class Sender:
    """Whole lines, in order."""

    def __init__(self) -> None:
        self._writable = select.poll()
        self._writable.register(sys.stdout, select.POLLOUT)
        self._unsent = ""

    def send(self, line: str) -> None:
        """For a reply: the host is reading, so this may wait."""
        unsent, self._unsent = self._unsent, ""
        sys.stdout.buffer.write((unsent + line + "\r\n").encode())

    def offer(self, lines: list[str]) -> None:
        """Takes what fits now. A full port blocks a write for half a second, and a poll vouches for one byte."""
        while self._unsent or lines:
            text = self._unsent or lines.pop(0) + "\r\n"
            for index, letter in enumerate(text):
                if not self._writable.poll(0):
                    self._unsent = text[index:]
                    return
                sys.stdout.buffer.write(letter.encode())
            self._unsent = ""
