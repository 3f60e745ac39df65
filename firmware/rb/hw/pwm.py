"""The PWM behind the vertical offset, and a spare slice that counts clocks."""

from micropython import const

from rb.built import PINS
from rb.hw import pins
from rb.hw.halt import PWM_SLICES
from rb.hw.port import mem32

# 4.5.3
_SLICE, _SPARE_SLICE = PWM_SLICES
_CSR = _SLICE
_DIV = _SLICE + 0x04
_CTR = _SLICE + 0x08
# CC and then TOP. Both take effect at the next wrap.
LEVEL_AND_TOP = _SLICE + 0x0C
CLOCK_COUNT = _SPARE_SLICE + 0x08
_UNDIVIDED = const(1 << 4)
_BOTH_OUTPUTS = const(0x10001)

# An eleventh of an NTSC line, so that the ripple stands still; and even, so that 50 % is exact.
REST_PERIOD = const(910)
_CLOSE_ENOUGH = 2e-4


def level_and_period(duty: float) -> tuple[int, int]:
    """One period has too few levels to cancel a harmonic deeply, so the period is chosen as well."""
    step = abs(duty - 0.5)
    best_error, best = 1.0, (0, 0)
    for period in range(REST_PERIOD, REST_PERIOD // 2, -1):
        level = int(duty * period + 0.5)
        error = abs(level / period - duty)
        if error < best_error:
            best_error, best = error, (level, period)
        if error <= _CLOSE_ENOUGH * step:
            break
    return best


def words(level: int, period: int) -> list[int]:
    return [level * _BOTH_OUTPUTS, period - 1]


def start(period: int) -> None:
    mem32[_DIV] = _UNDIVIDED
    mem32[LEVEL_AND_TOP], mem32[LEVEL_AND_TOP + 4] = words(period // 2, period)
    mem32[_CTR] = 0
    mem32[_CSR] = 1
    pins.drive(PINS["voffset"], pins.PWM)


def start_clock_count() -> None:
    mem32[_SPARE_SLICE + _DIV - _SLICE] = _UNDIVIDED
    mem32[_SPARE_SLICE + LEVEL_AND_TOP + 4 - _SLICE] = 0xFFFF
    mem32[_SPARE_SLICE] = 1
