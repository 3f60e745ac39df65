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
_writable = select.poll()
_writable.register(sys.stdout, select.POLLOUT)
write = sys.stdout.buffer.write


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


def read_line(size: int) -> bytes:
    return sys.stdin.buffer.readline(size)


def has_room() -> bool:
    return _is_ready(_writable, 0)
