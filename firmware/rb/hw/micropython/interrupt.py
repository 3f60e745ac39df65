"""Runs a viper function on PIO 0's first flag, before all else, and without a read of the flash.

MicroPython gives every interrupt one priority, and dispatches from the flash. Together those can
take longer than the line leaves.
"""

import rp2
from machine import mem32
from micropython import const

from rb import TYPE_CHECKING
from rb.hw import chip
from rb.hw.memory import Buffer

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

# Calls the function whose address follows, as MicroPython would. The interface of .mpy 6.3 fixes the 12.
_TRAMPOLINE = [
    0x68C2_4803,  # ldr r0, function;  ldr r2, [r0, #12]: its code
    0x430A_2101,  # movs r1, #1: one argument;  orrs r2, r1
    0x2200_4694,  # mov ip, r2;  movs r2, #0: no keywords
    0x4760_466B,  # mov r3, sp: the argument, which is pushed, and must not point into the heap;  bx ip
]


class Interrupt:
    def __init__(self) -> None:
        self._code = Buffer(4 * len(_TRAMPOLINE) + 4)
        self._vector = mem32[_VECTOR_TABLE] + 4 * (_FIRST_LINE + _LINE)
        self._dispatcher: int | None = None

    def start(self, handler: "Callable[[object], object]", state: int) -> None:
        """The handler must clear the flag. It finds `state` in the interpolator's ACCUM0."""
        mem32[_ACCUM0] = state
        rp2.PIO(0).irq(handler, _FLAG_0, hard=True)
        mem32[_PRIORITIES + (_LINE & ~3)] &= ~(0xFF << 8 * (_LINE & 3))
        self._code.put(0, _TRAMPOLINE)
        mem32[self._code.address + 4 * len(_TRAMPOLINE)] = id(handler)
        self._dispatcher = mem32[self._vector]
        mem32[self._vector] = self._code.address | _THUMB

    def stop(self) -> None:
        """A soft reset expects MicroPython's own vector. MicroPython would also keep 10 kB of code."""
        if self._dispatcher is not None:
            mem32[self._vector] = self._dispatcher
        rp2.PIO(0).irq(None)
