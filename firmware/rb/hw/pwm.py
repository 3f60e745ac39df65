"""The PWM behind the vertical offset."""

from machine import mem32

from micropython import const
from rb.built import PINS
from rb.hw import pins

# An eleventh of an NTSC line, so that the ripple stands still; and even, so that 50 % is exact.
PERIOD = const(910)

# 4.5.3
_SLICE = 0x40050000 + 0x14 * (PINS["voffset"] >> 1 & 7)
_CSR = _SLICE
_DIV = _SLICE + 0x04
_CTR = _SLICE + 0x08
_CC = _SLICE + 0x0C
_TOP = _SLICE + 0x10
_UNDIVIDED = const(1 << 4)
_BOTH_OUTPUTS = const(0x10001)


def start() -> None:
    mem32[_DIV] = _UNDIVIDED
    mem32[_TOP] = PERIOD - 1
    mem32[_CC] = PERIOD // 2 * _BOTH_OUTPUTS
    mem32[_CTR] = 0
    mem32[_CSR] = 1
    pins.drive(PINS["voffset"], pins.PWM)


def stop() -> None:
    mem32[_CSR] = 0
