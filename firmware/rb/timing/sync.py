"""Turns pulses into words for pio/sync.pio and pio/trigger.pio."""

from micropython import const

from rb import TYPE_CHECKING, lazy

if TYPE_CHECKING:
    from rb.timing.plan import Field, Placing
    from rb.timing.raster import Pulses, Raster

    # (time, the bits that toggle then)
    Changes = list[tuple[int, int]]

HDRIVE = const(4)
CUE_PICTURE = const(64)
CUE_TRIGGER = const(128)
_TICKS_SHIFT = const(8)
_WORD_TICKS = const(7)
_NEAREST_EDGE_TICKS = const(12)

_TRIGGER_LATENCY_TICKS = const(9)
_TRIGGER_HIGH_TICKS = const(2)


def word(bits: int, ticks: int) -> int:
    count = ticks - _WORD_TICKS - (bits & CUE_PICTURE > 0) - (bits & CUE_TRIGGER > 0)
    assert count >= 0
    return count << _TICKS_SHIFT | bits


def ticks_of(word: int) -> int:
    """Of one with no cue."""
    return (word >> _TICKS_SHIFT) + _WORD_TICKS


def trigger_ticks(raster: "Raster", placing: "Placing") -> int:
    """When the first broad pulse starts."""
    # An odd half tick goes with the delay, since rounding twice could miss the line grid.
    standard, odd = divmod((placing.starts_mid_line + raster.pulses_a_group) * raster.line_ticks, 2)
    return standard + round((placing.delay_lines or 0) * raster.line_ticks + odd / 2)


def standard_pulses(raster: "Raster", starts_mid_line: int) -> "Pulses":
    """Of a vertical interval, from the start of its first line."""
    pulses = [(0, raster.sync_ticks)] if starts_mid_line else []
    for pulse in range(3 * raster.pulses_a_group):
        width = raster.broad_ticks if pulse // raster.pulses_a_group == 1 else raster.equalising_ticks
        start = (starts_mid_line + pulse) * raster.line_ticks // 2
        pulses.append((start, start + width))
    return pulses


def interval_changes(raster: "Raster", placing: "Placing", lines: int) -> "Changes":
    if placing.delay_lines is None:
        pulses = standard_pulses(raster, placing.starts_mid_line)
    else:
        pulses = lazy.load("rb.timing.interval").pulses(raster, placing)
    edges = [edge for pulse in pulses for edge in pulse]
    changes = [(edge, raster.high_bits) for edge in edges]
    starts = range(0, lines * raster.line_ticks, raster.line_ticks)
    ends = [start + raster.sync_ticks for start in starts]
    # No word is short enough to part two close edges, and only hdrive's rise matters.
    for edge in edges:
        line = edge // raster.line_ticks
        if line < lines and abs(edge - ends[line]) < _NEAREST_EDGE_TICKS:
            ends[line] = edge
    changes += [(start, HDRIVE) for start in starts] + [(end, HDRIVE) for end in ends]
    return changes


def spans(raster: "Raster", changes: "Changes", end: int) -> list[tuple[int, int]]:
    """(bits, ticks) from each change to the next."""
    result = []
    bits, since = raster.high_bits, 0
    for time, toggled in sorted(changes):
        if time > since:
            result.append((bits, time - since))
            bits, since = bits & ~(CUE_PICTURE | CUE_TRIGGER), time
        bits ^= toggled
    return result + [(bits, end - since)]


def interval_words(raster: "Raster", field: "Field", picture_lead_ticks: int) -> list[int]:
    """The lines of the vertical interval. The picture's cue comes `picture_lead_ticks` before their end."""
    end = field.interval_lines * raster.line_ticks
    cues = [(0, CUE_TRIGGER), (end - picture_lead_ticks, CUE_PICTURE)]
    changes = interval_changes(raster, field, field.interval_lines) + cues
    return [word(bits, ticks) for bits, ticks in spans(raster, changes, end)]


def trigger_words(preset_ticks: int, high_ticks: int) -> list[int]:
    return [preset_ticks - _TRIGGER_LATENCY_TICKS, high_ticks - _TRIGGER_HIGH_TICKS]


def broad_trigger_words(raster: "Raster", field: "Field") -> list[int]:
    """The trigger rises with the first broad pulse, and lasts as long as standard broad pulses do."""
    return trigger_words(trigger_ticks(raster, field), raster.pulses_a_group * raster.line_ticks // 2)
