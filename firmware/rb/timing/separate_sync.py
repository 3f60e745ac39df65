"""The sync of a modeline, as words for pio/sync.pio. Composite sync is H and V through a gate.

Lines and ticks count from the end of the last field's picture.
"""

from micropython import const

from rb import TYPE_CHECKING
from rb.timing import sync

if TYPE_CHECKING:
    from rb.timing.plan import Field
    from rb.timing.raster import Raster

VERTICAL = const(8)  # It is no pin: the trigger's machine makes V.
_SHORTEST_WORD_TICKS = const(10)


class Gate:
    def __init__(self, raster: "Raster", is_xnor: bool) -> None:
        self._raster, self._is_xnor = raster, is_xnor

    def line(self, number: int, bits: int, changes: "sync.Changes") -> tuple[list[int], int]:
        """Its words, and the `bits` that the next line starts with. It takes the changes that fall in it."""
        raster, words = self._raster, []
        since = number * raster.line_ticks
        own = [(since, sync.HDRIVE), (since + raster.sync_ticks, sync.HDRIVE), (since + raster.line_ticks, 0)]
        for time, toggled in sorted(own + [each for each in changes if since <= each[0] < own[2][0]]):
            if time > since:
                pulses = bool(bits & sync.HDRIVE) + bool(bits & VERTICAL)
                is_high = pulses == 0 or (pulses == 2 and self._is_xnor)
                words.append(sync.word(bits & ~VERTICAL | raster.high_bits * is_high, time - since))
                bits, since = bits & (sync.HDRIVE | VERTICAL), time
            bits ^= toggled
        return words, bits


def vertical_sync(raster: "Raster", field: "Field", cue_ticks: int) -> "tuple[sync.Changes, list[int]]":
    """What changes in a field's blanking, and the trigger's words. The cue is so long before its end."""
    line, (porch, width) = raster.line_ticks, raster.vertical
    start = (porch + field.starts_mid_line) * line + round(2 * (field.delay_lines or 0) * line) + 1 >> 1
    # A line early, since erase may move it by half a line.
    counts_from, last = (porch // 2 - 1) * line, field.interval_lines * line
    changes = [(counts_from, sync.CUE_TRIGGER), (last - cue_ticks, sync.CUE_PICTURE)]
    for time in (start, min(start + width * line // 2, last)):
        # No word is short enough to part two close edges. V itself stays exact.
        first = time - time % line
        edges = first, first + raster.sync_ticks, first + line, last - cue_ticks
        near = [edge for edge in edges if abs(edge - time) < _SHORTEST_WORD_TICKS]
        changes.append((near[0] if near else time, VERTICAL))
    return changes, sync.trigger_words(start - counts_from, width * line // 2)
