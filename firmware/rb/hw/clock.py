"""The system clock and the core voltage that it needs."""

import machine
import utime
from machine import mem32

from micropython import const

_VREG = const(0x40064000)  # 2.10.6
_VREG_1V15 = const(0b1100 << 4 | 1)


def set_hz(hz: int) -> None:
    # MicroPython leaves the core at 1.10 V, which is specified up to 133 MHz.
    mem32[_VREG] = _VREG_1V15
    utime.sleep_ms(1)
    machine.freq(hz)
