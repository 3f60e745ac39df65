"""Runs a viper function on PIO 0's first flag, before all else, and without a read of the flash.

MicroPython gives every interrupt one priority, and dispatches from the flash. Together those can
take longer than the line leaves.
"""

import os

import rp2
from machine import mem32
from micropython import const

from rb import TYPE_CHECKING
from rb.hw import chip, pool

if TYPE_CHECKING:
    from collections.abc import Callable

_FLAG_0 = const(0x100)
_LINE = chip.PIO0_IRQ_0
# 2.4.8. Each line has a byte of priority, and 0 comes first.
_VECTOR_TABLE = const(0xE000ED08)
_PRIORITIES = const(0xE000E400)
_FIRST_LINE = const(16)
_ACCUM0 = const(0xD0000080)  # 2.3.1.7
_THUMB = const(1)

# Calls the code that follows it, as MicroPython would. That code looks up its function's tables, and never
# uses them, so the function is four words that each point to the first.
_PRELUDE = [
    0x2101_A002,  # adr r0, function;  movs r1, #1: one argument
    0x466B_2200,  # movs r2, #0: no keywords;  mov r3, sp: any argument will do
    0x46C0_E008,  # b code;  nop
]
_CODE = const(28)


class Interrupt:
    def __init__(self) -> None:
        self._vector = self._dispatcher = 0

    def start(self, handler: "Callable[[object], object] | str", state: int) -> None:
        """The handler must clear the flag. It finds `state` in the interpolator's ACCUM0."""
        mem32[_ACCUM0] = state
        code = self._code = pool.take(_CODE + (os.stat(handler)[6] if isinstance(handler, str) else 0))
        code.put(0, _PRELUDE + [code.address + 4 * len(_PRELUDE)] * 4)
        if isinstance(handler, str):
            with open(handler, "rb") as file:
                file.readinto(code.view[_CODE:])
            handler = id  # It is never called.
        rp2.PIO(0).irq(handler, _FLAG_0, hard=True)
        mem32[_PRIORITIES + (_LINE & ~3)] &= ~(0xFF << 8 * (_LINE & 3))
        self._vector = mem32[_VECTOR_TABLE] + 4 * (_FIRST_LINE + _LINE)
        self._dispatcher = mem32[self._vector]
        mem32[self._vector] = code.address | _THUMB

    def stop(self) -> None:
        """A soft reset expects MicroPython's own vector."""
        if self._dispatcher:
            mem32[self._vector] = self._dispatcher
            self._code.repeat([0])  # The collector would take some pairs of instructions for pointers.
        rp2.PIO(0).irq(None)
