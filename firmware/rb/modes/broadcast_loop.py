"""The sync loop's entries for a standard's raster, with its equalising and broad pulses."""

from micropython import const

from rb import TYPE_CHECKING
from rb.hw import engine, script
from rb.timing import sync

if TYPE_CHECKING:
    from rb.hw.pool import Buffer
    from rb.timing.plan import Field
    from rb.timing.raster import Raster
    from rb.values import Settings

# The script runs five words ahead of the pins. The offset must wait for the picture to end.
_WORDS_BEFORE_OFFSET = const(8)


class Entries:
    def __init__(self, raster: "Raster", lines: "Buffer", settings: "Settings") -> None:
        self._raster, self._lines = raster, lines

    def write_lines(self) -> None:
        """The lines between two vertical intervals. The field's odd ticks are spread evenly over them."""
        raster, lines = self._raster, self._lines
        fewest, high_ticks = len(lines.view) // 8 - 1, raster.line_ticks - raster.sync_ticks
        lines.repeat([sync.word(sync.HDRIVE, raster.sync_ticks), sync.word(raster.high_bits, high_ticks)])
        for tick in range(raster.more_ticks_a_field):
            line = (2 * tick + 1) * fewest // (2 * raster.more_ticks_a_field)
            lines.put(8 * line + 4, [sync.word(raster.high_bits, high_ticks + 1)])

    def steps(self, before: "Field", field: "Field", cue_ticks: int) -> "list[script.Step]":
        """One for the lines of the last picture, and then this field's up to its own picture."""
        words = sync.interval_words(self._raster, field, cue_ticks)
        return [
            engine.feed_sync(self._lines.address, 2 * (before.lines - before.interval_lines)),
            engine.preset_trigger(sync.broad_trigger_words(self._raster, field)),
            engine.feed_sync(words[:_WORDS_BEFORE_OFFSET], _WORDS_BEFORE_OFFSET),
            engine.set_offset(field.duty),
            engine.feed_sync(words[_WORDS_BEFORE_OFFSET:], len(words) - _WORDS_BEFORE_OFFSET),
        ]
