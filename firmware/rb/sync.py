"""Turns pulses into words for pio/sync.pio and pio/trigger.pio."""

from micropython import const
from rb import TYPE_CHECKING

if TYPE_CHECKING:
    from rb.plan import Field
    from rb.standards import Timing

CSYNC = const(1)
_HDRIVE = const(4)
_CUE_PICTURE = const(64)
_CUE_TRIGGER = const(128)
_TICKS_SHIFT = const(8)
_WORD_TICKS = const(7)

PICTURE_LATENCY_TICKS = const(5)
_TRIGGER_LATENCY_TICKS = const(9)
_TRIGGER_HIGH_TICKS = const(2)


def _word(bits: int, ticks: int) -> int:
    count = ticks - _WORD_TICKS - bool(bits & _CUE_PICTURE) - bool(bits & _CUE_TRIGGER)
    assert count >= 0
    return count << _TICKS_SHIFT | bits


def line_words(timing: "Timing") -> list[int]:
    return [_word(_HDRIVE, timing.sync_ticks), _word(CSYNC, timing.line_ticks - timing.sync_ticks)]


def _broad_start(timing: "Timing", field: "Field") -> int:
    return (field.starts_mid_line + timing.pulses_a_group) * timing.line_ticks // 2


def _standard_pulses(timing: "Timing", field: "Field") -> list[tuple[int, int]]:
    """(start, width) of each pulse in the lines of the vertical interval."""
    pulses = [(0, timing.sync_ticks)] if field.starts_mid_line else []
    for pulse in range(3 * timing.pulses_a_group):
        width = timing.broad_ticks if pulse // timing.pulses_a_group == 1 else timing.equalising_ticks
        pulses.append(((field.starts_mid_line + pulse) * timing.line_ticks // 2, width))
    return pulses


def interval_words(timing: "Timing", field: "Field", picture_lead_ticks: int) -> list[int]:
    """The lines of the vertical interval. The picture's cue comes `picture_lead_ticks` before their end."""
    end = field.interval_lines * timing.line_ticks
    changes = [(0, _CUE_TRIGGER), (end - picture_lead_ticks, _CUE_PICTURE)]
    for start, width in _standard_pulses(timing, field):
        changes += [(start, CSYNC), (start + width, CSYNC)]
    for start in range(0, end, timing.line_ticks):
        changes += [(start, _HDRIVE), (start + timing.sync_ticks, _HDRIVE)]

    words = []
    bits, since = CSYNC, 0
    for time, toggled in sorted(changes):
        if time > since:
            words.append(_word(bits, time - since))
            bits, since = bits & ~(_CUE_PICTURE | _CUE_TRIGGER), time
        bits ^= toggled
    return words + [_word(bits, end - since)]


def trigger_word(timing: "Timing", field: "Field") -> int:
    """The trigger rises with the first broad pulse, and lasts as long as they do."""
    high_ticks = timing.pulses_a_group * timing.line_ticks // 2
    return (high_ticks - _TRIGGER_HIGH_TICKS) << 16 | (_broad_start(timing, field) - _TRIGGER_LATENCY_TICKS)
