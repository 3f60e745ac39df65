"""Turns the duty of the vertical offset into a PWM period and level."""

from micropython import const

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
