"""The built-in modules that the firmware may import. Anything else fails, as an unknown module would."""

import array
import binascii
import gc
import itertools
import math
import struct
import sys
from types import SimpleNamespace
from typing import Any

from .cpu import Cpu
from .filesystem import Filesystem
from .heap import Heap
from .interrupts import PioInterrupt
from .machine import Machine
from .usb import UsbSerial

_TICKS_PERIOD = 1 << 30
_POLLIN, _POLLOUT = 1, 4


def _part_of(module: object, names: str) -> SimpleNamespace:
    return SimpleNamespace(**{name: getattr(module, name) for name in names.split()})


def _utime(cpu: Cpu) -> SimpleNamespace:
    return SimpleNamespace(
        sleep_ms=lambda ms: cpu.wait(lambda: False, ms / 1000),
        ticks_ms=lambda: int(cpu.chip.time_s * 1000) % _TICKS_PERIOD,
        ticks_us=lambda: int(cpu.chip.time_s * 1e6) % _TICKS_PERIOD,
        ticks_diff=lambda later, earlier: (
            (later - earlier + _TICKS_PERIOD // 2) % _TICKS_PERIOD - _TICKS_PERIOD // 2
        ),
    )


class _Poll:
    """For standard input or output, one at a time."""

    def __init__(self, usb: UsbSerial) -> None:
        self._usb = usb

    def register(self, stream: object, events: int) -> None:
        self._registered = stream, events

    def ipoll(self, timeout_ms: int) -> list[tuple[object, int]]:
        if self._registered[1] == _POLLOUT:
            ready = self._usb.writable()
        else:
            ready = self._usb.wait_for_input(math.inf if timeout_ms < 0 else timeout_ms / 1000)
        return [self._registered] if ready else []


def common_modules() -> dict[str, Any]:
    """Those of both interpreters."""
    return {
        "array": _part_of(array, "array"),
        "binascii": _part_of(binascii, "a2b_base64 b2a_base64 crc32 hexlify"),
        "math": _part_of(math, "atan2 ceil cos exp floor log pi radians sin sqrt"),
        "struct": _part_of(struct, "pack pack_into unpack unpack_from"),
    }


def built_in_modules(
    cpu: Cpu, heap: Heap, usb: UsbSerial, filesystem: Filesystem, first_free_channel: int = 0
) -> dict[str, Any]:
    channels = itertools.count(first_free_channel)
    return {
        **common_modules(),
        "gc": SimpleNamespace(
            collect=lambda: gc.collect(0), mem_free=heap.free_bytes, threshold=lambda _: None
        ),
        "machine": Machine(cpu),
        "micropython": SimpleNamespace(const=lambda value: value, viper=lambda function: function),
        "os": filesystem.os_module(),
        "rp2": SimpleNamespace(
            DMA=lambda: SimpleNamespace(channel=next(channels)),
            PIO=lambda block: PioInterrupt(cpu, usb, block),
            StateMachine=lambda _number: None,
            asm_pio=lambda: lambda _program: [None],
        ),
        "select": SimpleNamespace(poll=lambda: _Poll(usb), POLLIN=_POLLIN, POLLOUT=_POLLOUT),
        "sys": SimpleNamespace(
            implementation=SimpleNamespace(
                name="virtual-cpython",
                version=sys.version_info[:3],
                _machine="RP2350" if cpu.chip.is_rp2350 else "RP2040",
            ),
            stdin=SimpleNamespace(buffer=_part_of(usb, "readinto readline")),
            stdout=SimpleNamespace(write=usb.write, buffer=SimpleNamespace(write=usb.write_bytes)),
        ),
        "uctypes": SimpleNamespace(addressof=heap.address_of),
        "utime": _utime(cpu),
    }
