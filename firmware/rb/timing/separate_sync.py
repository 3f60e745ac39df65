"""The sync of a modeline, as words for pio/sync.pio. Composite sync is H and V through a gate.

Lines and ticks count from the end of the last field's picture.
"""

import math

from micropython import const

from rb import TYPE_CHECKING
from rb.timing import sync

if TYPE_CHECKING:
    from rb.timing.plan import Placing
    from rb.timing.raster import Raster

# These are no pins. The trigger's machine makes V. While the gate is passed by, _LOW alone makes csync.
VERTICAL = const(8)
_PASS_BY = const(16)
_LOW = const(32)
_NO_PINS = const(VERTICAL | _PASS_BY | _LOW)
_SHORTEST_WORD_TICKS = const(10)
# In lines: the room that a pulse needs before a moved V, and its least width.
_ROOM, _LEAST_WIDTH = 0.047, 0.02


class Gate:
    def __init__(self, raster: "Raster", is_xnor: bool, vertical_pin: int = 0) -> None:
        self._raster, self._is_xnor, self._vertical_pin = raster, is_xnor, vertical_pin

    def line(self, number: int, bits: int, changes: "sync.Changes") -> tuple[list[int], int]:
        """Its words, and the `bits` that the next line starts with. It takes the changes that fall in it."""
        raster, words = self._raster, []
        since = number * raster.line_ticks
        own = [(since, sync.HDRIVE), (since + raster.sync_ticks, sync.HDRIVE), (since + raster.line_ticks, 0)]
        for time, toggled in sorted(own + [each for each in changes if since <= each[0] < own[2][0]]):
            if time > since:
                pulses = bool(bits & sync.HDRIVE) + bool(bits & VERTICAL)
                is_high = pulses == 0 or (pulses == 2 and self._is_xnor)
                is_high = not bits & _LOW if bits & _PASS_BY else is_high
                pins = raster.high_bits * is_high | self._vertical_pin * bool(bits & VERTICAL)
                words.append(sync.word(bits & ~_NO_PINS | pins, time - since))
                bits, since = bits & (sync.HDRIVE | _NO_PINS), time
            bits ^= toggled
        return words, bits


def vertical_sync(
    raster: "Raster", field: "Placing", lines: int, cue_ticks: int
) -> "tuple[sync.Changes, list[int]]":
    """What changes in a field's blank `lines`, and the trigger's words. The cue is before their end."""
    line, (porch, width) = raster.line_ticks, raster.vertical
    start = (porch + field.starts_mid_line) * line + round(2 * (field.delay_lines or 0) * line) + 1 >> 1
    # A line early, since erase may move it by half a line.
    counts_from, last = (porch // 2 - 1) * line, lines * line
    changes = [(counts_from, sync.CUE_TRIGGER), (last - cue_ticks, sync.CUE_PICTURE)]

    def placed(time: int) -> int:
        """No word is short enough to part two close edges. V itself stays exact."""
        first = time - time % line
        edges = first, first + raster.sync_ticks, first + line, last - cue_ticks
        return ([edge for edge in edges if abs(edge - time) < _SHORTEST_WORD_TICKS] + [time])[0]

    begins, ends = placed(start), placed(min(start + width * line // 2, last))
    changes += [(begins, VERTICAL), (ends, VERTICAL)]
    if field.delay_lines is not None:
        pulse = (begins - int(_ROOM * line)) // line * line
        preset = _presetting_width(raster.sync_ticks / line, (begins - pulse) / line)
        # Vertical sync is then unbroken until any integrator has fired.
        unbroken = min((begins + 5 * line // 2) // line * line, ends)
        changes += [(pulse, _PASS_BY | _LOW), (placed(pulse + round(preset * line)), _LOW), (begins, _LOW)]
        changes.append((unbroken, _PASS_BY | _LOW))
    return changes, sync.trigger_words(start - counts_from, width * line // 2)


def _presetting_width(sync_lines: float, lead_lines: float) -> float:
    """Of the last pulse before a moved V. It leaves an integrator of one line at the same level each time."""
    earlier = (math.exp(sync_lines) - 1) / (math.exp(1) - 1)
    return math.log(1 - earlier + (earlier + _LEAST_WIDTH) * math.exp(lead_lines - _ROOM))
