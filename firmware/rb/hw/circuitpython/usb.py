"""The USB serial port: CircuitPython's console, so that Ctrl-C reaches the REPL."""

import binascii

import microcontroller
import usb_cdc
from micropython import const

from . import sleep_ms, ticks_diff, ticks_ms

# Nothing ends a sleep when a byte comes. So sleep in short steps, for as long as more is likely.
_ALERT_MS = const(15)
_SEND_TIMEOUT_S = 0.5

assert usb_cdc.console, "rasterbench needs the USB console, which boot.py has switched off"
_port = usb_cdc.console
_port.write_timeout = _SEND_TIMEOUT_S
_received = bytearray(1)
_active_ms = ticks_ms()


def serial_number() -> str:
    return binascii.hexlify(microcontroller.cpu.uid).decode()


def wait_for_input(timeout_ms: int) -> bool:
    global _active_ms
    if timeout_ms and not _port.in_waiting:
        sleep_ms(1 if 0 <= ticks_diff(ticks_ms(), _active_ms) < _ALERT_MS else timeout_ms)
    if not _port.in_waiting:
        return False
    _active_ms = ticks_ms()
    return True


def read_byte() -> int:
    _port.readinto(_received)
    return _received[0]


def read_line(size: int) -> bytes:
    return _port.readline(min(size, _port.in_waiting)) or b""


def has_room() -> bool:
    return _port.out_waiting < 64


def write(data: bytes) -> None:
    global _active_ms
    _port.write(data)
    _active_ms = ticks_ms()
