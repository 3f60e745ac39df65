"""The USB serial port."""

import binascii
import sys

import machine

_received = bytearray(1)


def serial_number() -> str:
    return binascii.hexlify(machine.unique_id()).decode()


def read_byte() -> int:
    sys.stdin.buffer.readinto(_received)  # type: ignore[union-attr]
    return _received[0]


def write_line(line: str) -> None:
    sys.stdout.write(line + "\n")  # MicroPython sends LF as CRLF
