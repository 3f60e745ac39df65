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


def write_line(line: str) -> None:
    sys.stdout.write(line + "\n")  # MicroPython sends LF as CRLF
