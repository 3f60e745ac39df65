"""Jitter correction (JPS5946158): shifts line sync by s/G(s) of the source's phase.

With G(s) = K(1 + alpha T s)/(1 + T s), and r the rate of phase change, that shift is
(slow + (r - slow)/alpha)/K, where slow is r behind a low-pass of time constant alpha T.
"""

import math

import micropython
from micropython import const

from rb import TYPE_CHECKING

if TYPE_CHECKING:
    from viper import ptr32

    from rb.values import Settings, Words

WORDS = const(7)
# Line lengths, in clocks with 16 fraction bits.
_SLOW = const(0)
_MEAN = const(1)
_SLOW_GAIN = const(2)
_FAST_GAIN = const(3)
_SMOOTHING = const(4)
_LIMITED = const(5)
_LIMIT = const(6)

_GAIN_BITS = const(10)
_MOST_RATE = const(8191)  # 32 clocks a line, which keeps every product within 31 bits
# 0.58 us. Any later, and sync would reach the burst.
MOST_SHIFT = const(91)


def tune(state: "Words", settings: "Settings", line_s: float, limit: int = MOST_SHIFT) -> None:
    k, t, alpha = settings["jitter.k"], settings["jitter.t"], settings["jitter.alpha"]
    state[_LIMIT] = limit
    state[_SLOW_GAIN] = round((1 << _GAIN_BITS) / (k * line_s))
    state[_FAST_GAIN] = round((1 << _GAIN_BITS) / (k * alpha * line_s))
    state[_SMOOTHING] = round(65536 * (1 - math.exp(-line_s / (alpha * t))))


def limited(state: "Words") -> int:
    return state[_LIMITED]


@micropython.viper
def correct(state: ptr32, length: int, lines_before: int) -> int:
    """Takes the length of the source's next line, with 8 fraction bits. Returns the shift of its end."""
    if lines_before < 3:
        state[_SLOW] = length << 8
        state[_MEAN] = length << 8
    slow = state[_SLOW]
    fast = length - (slow >> 8)
    if fast > _MOST_RATE:
        fast = _MOST_RATE
    elif fast < 0 - _MOST_RATE:
        fast = 0 - _MOST_RATE
    step = (fast * state[_SMOOTHING]) >> 8
    state[_SLOW] = slow + step

    # A steady error in line rate only moves the picture sideways. Correcting it would use up the porches.
    rate = (slow - state[_MEAN]) >> 8
    if rate > _MOST_RATE or rate < 0 - _MOST_RATE:
        rate = 0
        state[_MEAN] = slow
    state[_MEAN] += rate >> 4

    step >>= 9  # the filter's state in the middle of the line
    shift = (
        (((fast - step) * state[_FAST_GAIN]) >> 1) + (((rate + step) * state[_SLOW_GAIN]) >> 1) + 65536
    ) >> 17
    limit = state[_LIMIT]
    if shift > limit:
        shift = limit
        state[_LIMITED] += 1
    elif shift < 0 - limit:
        shift = 0 - limit
        state[_LIMITED] += 1
    return shift
