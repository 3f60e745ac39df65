"""The vertical interval of each field in the plan, in fractions of a line, for any line period."""

from micropython import const

from rb import TYPE_CHECKING
from rb.hw import pwm
from rb.lock.slots import GATE, LAST_WORD, LINE_WORDS, TEMPLATE_BYTES, TEMPLATE_LINES, VTRIG
from rb.timing import interval, plan, sync

if TYPE_CHECKING:
    from rb.hw.pool import Buffer
    from rb.timing.raster import Raster
    from rb.values import Settings

# Both kinds of field, for the longest cycle.
SET_BYTES = 2 * 32 * TEMPLATE_BYTES
PLAIN_BYTES = 2 * 2 * TEMPLATE_BYTES
_PAD_TICKS = const(12)


def _template(raster: "Raster", placing: plan.Placing) -> list[int]:
    lines = raster.interval_lines(placing.starts_mid_line)
    changes = sync.interval_changes(raster, placing, lines)
    last_broad_end = max(
        end for start, end in interval.pulses(raster, placing) if end - start > raster.line_ticks // 5
    )
    changes += [(0, GATE), (sync.trigger_ticks(raster, placing), VTRIG), (last_broad_end, VTRIG)]

    words = pwm.words(*pwm.level_and_period(placing.duty))
    line: list[tuple[int, int]] = []
    end = 0
    for bits, ticks in sync.spans(raster, changes, lines * raster.line_ticks):
        end += ticks
        line.append((end, bits))
        if end == raster.line_ticks:
            # Padding goes first: the interrupt counts on three words having begun when it runs.
            line = [(_PAD_TICKS * (pad + 1), line[0][1]) for pad in range(LINE_WORDS - len(line))] + line
            assert len(line) == LINE_WORDS
            words += [((at << 16) + end // 2) // end << 8 | pins for at, pins in line]
            line, end = [], 0
    words[-1] |= LAST_WORD
    # A replayed slot may point at any line.
    return words + words[-LINE_WORDS:] * (TEMPLATE_LINES - lines)


def build(memory: "Buffer", raster: "Raster", settings: "Settings", plain: bool = False) -> tuple[int, bool]:
    """Returns how many fields there are, and whether their triggers move."""
    fields = 2 if plain else plan.loop_fields(settings)
    for index in range(2 * fields):
        placing = plan.Placing(settings, index // 2, index % 2, not plain)
        memory.put(index * TEMPLATE_BYTES, _template(raster, placing))
    return fields, settings["erase"] > 1 or settings["moire.harmonic"] > 0
