"""The USB serial port."""

import binascii
import select
import sys

import machine

from rb import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import Any

_received = bytearray(1)
_readable = select.poll()
_readable.register(sys.stdin, select.POLLIN)


def _is_ready(poller: "Any", timeout_ms: int) -> bool:
    """`poll` would allocate a list for each byte, which takes several times as long as reading it."""
    for _ in poller.ipoll(timeout_ms):
        return True
    return False


def serial_number() -> str:
    return binascii.hexlify(machine.unique_id()).decode()


def wait_for_input(timeout_ms: int) -> bool:
    return _is_ready(_readable, timeout_ms)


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
        """Takes what fits now. A full port blocks a write for 0.5 s, and a poll vouches for one byte."""
        while self._unsent or lines:
            text = self._unsent or lines.pop(0) + "\r\n"
            for index, letter in enumerate(text):
                if not _is_ready(self._writable, 0):
                    self._unsent = text[index:]
                    return
                sys.stdout.buffer.write(letter.encode())
            self._unsent = ""
