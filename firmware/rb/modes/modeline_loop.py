"""The sync loop's entries for a modeline. Its blanking may be long, so DMA repeats lines that are alike."""

from micropython import const

from rb import TYPE_CHECKING
from rb.hw import engine, script
from rb.timing import separate_sync

if TYPE_CHECKING:
    from rb.hw.pool import Buffer
    from rb.timing.plan import Field
    from rb.timing.raster import Raster
    from rb.values import Settings

# The script runs two and a half lines ahead of the pins. The offset must wait for the picture to end.
_OFFSET_LINE = const(3)


class Entries:
    """It has the interface of `rb.modes.broadcast_loop.Entries`."""

    def __init__(self, raster: "Raster", lines: "Buffer", settings: "Settings") -> None:
        self._raster, self._lines = raster, lines
        self._gate = separate_sync.Gate(raster, settings["sync.gate"] == "xnor")

    def write_lines(self) -> None:
        """A line outside vertical sync, and one within it."""
        self._lines.put(0, self._gate.line(0, 0, [])[0] + self._gate.line(0, separate_sync.VERTICAL, [])[0])

    def steps(self, before: "Field", field: "Field", cue_ticks: int) -> "list[script.Step]":
        raster = self._raster
        changes, trigger_words = separate_sync.vertical_sync(raster, field, field.interval_lines, cue_ticks)
        numbers = {time // raster.line_ticks for time, _ in changes} | {_OFFSET_LINE}
        words: list[int] = []
        steps, done, bits = [], -raster.height, 0
        for number in sorted(numbers | {field.interval_lines}):
            # Only whole lines of plain or of vertical sync can be repeated.
            while done < number and bits not in (0, separate_sync.VERTICAL):
                line, bits = self._gate.line(done, bits, changes)
                words, done = words + line, done + 1
            if words and (number > done or number in (_OFFSET_LINE, field.interval_lines)):
                steps.append(engine.feed_sync(words, len(words)))
                words = []
            if number > done:
                steps.append(engine.repeat_line(self._lines.address + 8 * bool(bits), number - done))
            if number == _OFFSET_LINE:
                steps.append(engine.set_offset(field.duty))
            line, bits = self._gate.line(number, bits, changes)
            words, done = words + line, number + 1
        steps.insert(1, engine.preset_trigger(trigger_words))
        return steps
