"""The vertical interval of each field in the plan, in fractions of a slot, for any line period."""

from micropython import const

from rb import TYPE_CHECKING
from rb.hw import pwm
from rb.lock.slots import FIELD_BYTES, GATE, LAST_WORD, LINE_WORDS, TEMPLATE_LINES, TEMPLATE_PAIRS, VTRIG
from rb.systems.countdown import PAIR_LEAD
from rb.timing import interval, plan, separate_sync, sync
from rb.timing.raster import Raster

if TYPE_CHECKING:
    from rb.hw.pool import Buffer
    from rb.values import Settings

# The address of each field's templates, and then those. The longest cycle has 32 fields, in 16 places.
_ADDRESS_BYTES = const(128)
SET_BYTES = _ADDRESS_BYTES + 16 * FIELD_BYTES
# The plain set also has the slot of two ordinary lines.
PLAIN_PAIR = _ADDRESS_BYTES + FIELD_BYTES
PLAIN_BYTES = PLAIN_PAIR + 4 * LINE_WORDS
_PAD_TICKS = const(12)
_VERTICAL_HALF_LINES = const(6)


def _slot(spans: list[tuple[int, int]]) -> list[int]:
    """From the (pins, ticks) of each word."""
    # Padding goes first: the interrupt counts on three words having begun when it runs.
    pads, first = LINE_WORDS - len(spans), spans[0]
    assert pads >= 0
    words, end, length = [], 0, sum(span[1] for span in spans)
    for pins, ticks in (
        [(first[0], _PAD_TICKS)] * pads + [(first[0], first[1] - pads * _PAD_TICKS)] + spans[1:]
    ):
        end += ticks
        words.append(((end << 16) + length // 2) // length << 8 | pins)
    return words


def _of_lines(raster: Raster, placing: plan.Placing) -> list[int]:
    lines = raster.interval_lines(placing.starts_mid_line)
    changes = sync.interval_changes(raster, placing, lines)
    last_broad_end = max(
        end for start, end in interval.pulses(raster, placing) if end - start > raster.line_ticks // 5
    )
    changes += [(0, GATE), (sync.trigger_ticks(raster, placing), VTRIG), (last_broad_end, VTRIG)]
    words: list[int] = []
    line, end = [], 0
    for span in sync.spans(raster, changes, lines * raster.line_ticks):
        line.append(span)
        end += span[1]
        if end == raster.line_ticks:
            words += _slot(line)
            line, end = [], 0
    words[-1] |= LAST_WORD
    # A replayed slot may point at any line.
    return words + words[-LINE_WORDS:] * (TEMPLATE_LINES - lines)


class _Pairs:
    """The sync of a faster source is H and V through a gate: it may have no room for equalising pulses."""

    def __init__(self, high_bits: int, settings: "Settings") -> None:
        # Line sync has the share of a line that it has in 480p. A line has fewer ticks than any source's.
        lines, ticks = (0, 0, 0, 0, 345, 0, 0, 0), ((1, 1, 1, 1), 256, 1, 1, 4660, 0)
        self._raster = Raster(lines, ticks, high_bits > 1)
        self._gate = separate_sync.Gate(self._raster, settings["sync.gate"] == "xnor", VTRIG)
        self.plain = self._slot(0, 0, [])[0]

    def _slot(self, number: int, bits: int, changes: "sync.Changes") -> tuple[list[int], int]:
        first, bits = self._gate.line(2 * number, bits, changes)
        second, bits = self._gate.line(2 * number + 1, bits, changes)
        return _slot([(word & 63 | GATE, sync.ticks_of(word)) for word in first + second]), bits

    def template(self, placing: plan.Placing, second_line: int) -> list[int]:
        self._raster.vertical = PAIR_LEAD + 2 * second_line, _VERTICAL_HALF_LINES
        changes = separate_sync.vertical_sync(self._raster, placing, 2 * TEMPLATE_PAIRS, 0)[0]
        changes = [change for change in changes if change[1] < sync.CUE_PICTURE]
        words, bits, busy = [], 0, [time // (2 * self._raster.line_ticks) for time, _ in changes]
        for number in range(TEMPLATE_PAIRS):
            slot, bits = self._slot(number, bits, changes) if bits or number in busy else (self.plain, 0)
            words += slot
        words[-1] |= LAST_WORD
        return words


def build(memory: "Buffer", raster: Raster, settings: "Settings", plain: bool = False) -> int:
    """Returns how many fields there are."""
    fields, pairs = 2 if plain else plan.loop_fields(settings), _Pairs(raster.high_bits, settings)
    places: list[list[tuple[float | None, float]]] = []
    for number in range(fields):
        placings = [plan.Placing(settings, number, mid_line, not plain) for mid_line in (0, 1)]
        place = [(placing.delay_lines, placing.duty) for placing in placings]
        if place not in places:
            offset = _ADDRESS_BYTES + len(places) * FIELD_BYTES
            places.append(place)
            levels = [pwm.words(*pwm.level_and_period(placing.duty)) for placing in placings]
            for index in range(6):
                placing = placings[index & 1]
                words = _of_lines(raster, placing) if index < 2 else pairs.template(placing, index >> 2)
                memory.put(offset, levels[index & 1] + words)
                offset += 4 * (2 + len(words))
        memory.put(4 * number, [memory.address + _ADDRESS_BYTES + places.index(place) * FIELD_BYTES])
    if plain:
        memory.put(PLAIN_PAIR, pairs.plain[:-1] + [pairs.plain[-1] | LAST_WORD])
    return fields
