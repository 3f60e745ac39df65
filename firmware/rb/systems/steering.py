"""Steers a monitor's line AFC through a step of the source's phase, such as a tape's head switch.

The corrector of JPS5946158 would answer a step with one shift far larger than the porches. But the switch
comes just before the vertical interval, in whose blank lines sync may move by microseconds. A model of
the AFC says where the sweep is, and gains that change from line to line bring it right for the picture.
"""

import math

import micropython
from micropython import const

from rb import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Iterator

    from viper import ptr32

    from rb.values import Settings, Words

# The model, in clocks with 6 fraction bits: how late the picture is on the sweep, and the AFC's capacitor, as
# the error of phase that would change the rate as much.
_ERROR = const(0)
_CHARGE = const(1)
# With 12 fraction bits, the shares of an error that a line makes up and stores, and of the charge that leaks.
_PULL = const(2)
_STORE = const(3)
_LEAK = const(4)
# For each half line from _FIRST, two gains with 6 fraction bits, and the most shift. Then one for the rest.
_PLAN = const(5)
_FIRST = const(-5)
_LAST_BLANK = const(33)  # Line 21, with its captions, passes as usual.
_AT_TRIGGER = const(_PLAN - 3 * _FIRST)
_OF_THE_REST = const(_AT_TRIGGER + 3 * (_LAST_BLANK + 1))
WORDS = const(_OF_THE_REST + 3)

_MOST_BLANK_SHIFT = const(945)  # 6 us
_MOST_ERROR = const(1100 << 6)  # 7 us. A phase detector sees no more than the flyback.
_ERROR_SPAN = const(_MOST_ERROR >> 5)
_FIRST_VISIBLE, _LINES = 18, 70
# What a shift costs, against the same error in a visible line. They come from a search over steps and AFCs.
# A blank line's cost is times the cube of the AFC's pull, and less for each earlier line. The blank lines
# count on a dearer cost for the visible ones, whose shifts soon reach their limit.
_BLANK_COST, _EARLIER_COST, _VISIBLE_COST, _COUNTED_COST = 35, 0.6, 0.14, 0.86
_LEAST_PULL = 0.038
_MOST_GAIN = const(24)  # Any more could overflow.


def _gains(pull: float, store: float, leak: float, visible_cost: float) -> "Iterator[tuple[int, int, int]]":
    """Each line from the last back, and the gains with the least sum of squares to come, after Riccati."""
    errors, both, charges, kept = 0.0, 0.0, 0.0, 1 - leak
    blank_cost = _BLANK_COST * max(pull, _LEAST_PULL) ** 3
    for line in range(_LINES, _FIRST // 2 - 1, -1):
        # The cost's slopes for a shift. The error moves the model as a shift does, and also stays.
        by_error, by_charge = store * both - pull * errors, store * charges - pull * both
        by_shift = store * by_charge - pull * by_error
        first, second = by_error + by_shift, kept * by_charge - pull * by_error
        early = _LAST_BLANK // 2 - line
        cost = by_shift + (visible_cost if early < 0 else blank_cost * _EARLIER_COST**early)
        divisor = -max(cost, (abs(first) + abs(second)) / _MOST_GAIN)
        yield line, round(64 * first / divisor), round(64 * second / divisor)
        errors, both, charges = (
            errors + by_error + first - first * first / cost + (line >= _FIRST_VISIBLE),
            kept * both - pull * errors + second - first * second / cost,
            pull * pull * errors + kept * (kept * charges - 2 * pull * both) - second * second / cost,
        )


def tune(state: "Words", settings: "Settings", line_s: float, limit: int, trigger: range) -> None:
    """`limit` is the most shift of a visible line. Lines that start within `trigger` stay put."""
    k, alpha = settings["jitter.k"], settings["jitter.alpha"]
    leak = 1 - math.exp(-line_s / settings["jitter.t"])
    stored = k * line_s * (1 - alpha) * leak
    pull = min(k * line_s * alpha + stored / 2, 1)
    model = pull, min(stored / pull, 1), leak
    for index, share in enumerate(model):
        state[_PULL + index] = round(4096 * share)
    # Nothing is listed, since the heap is at its fullest while the mode starts.
    for line, first, second in _gains(pull, model[1], leak, _COUNTED_COST):
        for half in range(max(2 * line, _FIRST), min(2 * line + 1, _LAST_BLANK) + 1):
            moves = half not in trigger
            _plan(state, _AT_TRIGGER + 3 * half, first * moves, second * moves, _MOST_BLANK_SHIFT)
    for line, first, second in _gains(pull, model[1], leak, _VISIBLE_COST):
        if line == _FIRST_VISIBLE:
            return _plan(state, _OF_THE_REST, first, second, limit)


def _plan(state: "Words", place: int, first: int, second: int, most: int) -> None:
    state[place], state[place + 1], state[place + 2] = first, second, most


@micropython.viper
def step(state: ptr32, clocks: int) -> int:
    """The source has jumped, and the monitor has not seen it yet."""
    state[_ERROR] += clocks << 6
    return 0


@micropython.viper
def rest(state: ptr32) -> int:
    state[_ERROR] = 0
    state[_CHARGE] = 0
    return 0


@micropython.viper
def add(state: ptr32, shift: int, half_line: int) -> int:
    """Adds its own to the corrector's `shift`, for a line that starts so long after the trigger."""
    place = half_line * 3 + _AT_TRIGGER
    if half_line > _LAST_BLANK or half_line < _FIRST:
        place = _OF_THE_REST
    error = state[_ERROR]
    charge = state[_CHARGE]
    total = ((error * state[place] + charge * state[place + 1] + 2048) >> 12) + shift
    place = state[place + 2]
    if (total + place) & 65535 > place + place:
        total = place * (total >> 31 | 1)
    seen = ((total - shift) << 6) + error
    if (seen + _MOST_ERROR) >> 6 & 65535 > _ERROR_SPAN and place == _MOST_BLANK_SHIFT:
        place = seen
        seen = _MOST_ERROR * (seen >> 31 | 1)
        total -= (place - seen) >> 6
    state[_ERROR] = error - (((seen + charge) * state[_PULL] + 2048) >> 12)
    state[_CHARGE] = charge + ((seen * state[_STORE] - charge * state[_LEAK] + 2048) >> 12)
    return total
