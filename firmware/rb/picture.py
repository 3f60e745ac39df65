"""Lays a canvas out in memory as the segments that pio/lookup.pio plays.

Each line is a preamble, which plays the blanking and the burst, and then a row. The preamble depends on
the subcarrier's phase, and that differs from field to field. So the list of lines points into a bank of
preambles at a fixed address, and DMA refills that bank for each field.
"""

from micropython import const
from rb import TYPE_CHECKING
from rb.built import PROGRAMS, RESPONSE
from rb.canvas import row_bytes
from rb.colour import PALETTE_SIZE
from rb.hw.memory import Buffer
from rb.sync import PICTURE_LATENCY_TICKS

if TYPE_CHECKING:
    from rb.colour import Modulator
    from rb.plan import Field
    from rb.standards import Standard

_SAMPLES = PROGRAMS["samples"][3]
_LOOKUP = PROGRAMS["lookup"][3]
_HOLD_TICKS = const(3)

_PALETTE_BYTES = const(2048)
_TABLE_BYTES = const(256)
_TABLES = const(4)

_PHASES = const(2)
_PREAMBLE_WORDS = const(3)
_TAIL_WORDS = const(2)
BANK_WORDS = const(_PHASES * _PREAMBLE_WORDS + _TAIL_WORDS)
# The subcarrier's phase repeats after this many fields.
SEQUENCE_FIELDS = const(4)


def cue_lead_ticks(standard: "Standard") -> int:
    """How long before a line's sync to cue its preamble, for the burst to be in phase with that sync."""
    timing = standard.timing
    sync_lag_ticks = timing.ticks(RESPONSE[standard.name][1])
    return timing.front_porch_pixels * timing.pixel_ticks + PICTURE_LATENCY_TICKS - sync_lag_ticks


def _cycle_words(codes: list[int]) -> list[int]:
    """A pixel's word for each half of the subcarrier cycle."""
    return [_SAMPLES["pixel"] << 24 | codes[at + 2] << 16 | codes[at + 1] << 8 | codes[at] for at in (0, 3)]


def rest_word(blank_code: int) -> int:
    return _SAMPLES["rest"] << 24 | blank_code * 0x010101


class Picture:
    """Everything that DMA reads for one picture, apart from the rows of the frame buffer."""

    def __init__(self, standard: "Standard", modulator: "Modulator", bank_address: int) -> None:
        timing = self._timing = standard.timing
        self._blank_code = modulator.blank_code
        self._bank_address = bank_address
        self._tables = Buffer(_PALETTE_BYTES + _TABLES * _TABLE_BYTES, align=_PALETTE_BYTES)
        self._lines = timing.lines_a_frame // 2 - timing.interval_lines(0)
        self.line_list = Buffer(16 * (self._lines + 1) + 4)
        self.rows = bytearray()

        burst = _cycle_words(modulator.burst())
        before = self._hold(timing.front_porch_pixels + timing.burst_start_pixels)
        after = self._hold(timing.picture_start_pixels - timing.burst_start_pixels - timing.burst_pixels)
        self._blanking = [
            self._table(phase, before + [burst[(phase + x) % 2] for x in range(timing.burst_pixels)] + after)
            for phase in range(_PHASES)
        ]
        self._empty_row = self._table(_PHASES, self._hold(timing.width))
        self._rest = self._table(_PHASES + 1, [rest_word(self._blank_code)])

    def _hold(self, pixels: int) -> list[int]:
        ticks = (pixels - 1) * self._timing.pixel_ticks - _HOLD_TICKS
        return [_SAMPLES["hold"] << 24 | self._blank_code * 0x010101, ticks]

    def _table(self, number: int, words: list[int]) -> int:
        """Stores the words, and returns the header that plays them."""
        offset = _PALETTE_BYTES + number * _TABLE_BYTES
        self._tables.put(offset, words[::-1])
        return (
            (self._tables.address + offset) // _TABLE_BYTES << 10 | (len(words) - 1) << 5 | _LOOKUP["table"]
        )

    def store_pen(self, pen: int, codes: list[int]) -> None:
        self._tables.put(pen * _PALETTE_BYTES // PALETTE_SIZE, _cycle_words(codes))

    def lay_out(self, frame_address: int, rows: bytearray, line_rows: bytearray) -> None:
        """Writes a (count, address) pair for each preamble and each row. No rows give black burst."""
        self.rows = rows
        stride = row_bytes(self._timing)
        empty_row_offset = 16 * (self._lines + 1)
        self.line_list.put(empty_row_offset, [self._empty_row])
        first_row_line = self._lines - len(line_rows)
        for line in range(self._lines):
            preamble = self._bank_address + 4 * _PREAMBLE_WORDS * (line % _PHASES)
            if line < first_row_line:
                pairs = [1, preamble, 1, self.line_list.address + empty_row_offset]
            else:
                row = frame_address + stride * line_rows[line - first_row_line]
                pairs = [_PREAMBLE_WORDS, preamble, stride // 4, row]
            self.line_list.put(16 * line, pairs)
        tail = self._bank_address + 4 * _PREAMBLE_WORDS * _PHASES
        self.line_list.put(16 * self._lines, [_TAIL_WORDS, tail, 0, 0])

    def bank(self, field: "Field", following: "Field") -> list[int]:
        timing = self._timing
        palette = self._tables.address // _PALETTE_BYTES << 5
        first_line = field.first_line + field.interval_lines
        words = []
        for line in range(first_line, first_line + _PHASES):
            phase = line * timing.line_pixels % 2
            ends_odd = (phase + timing.picture_start_pixels + timing.width - 1) % 2
            row_header = palette | _LOOKUP["ends_odd" if ends_odd else "ends_even"]
            words += [self._blanking[phase], row_header, timing.width - 1 + ends_odd]
        # The half line before a vertical interval still has its burst.
        last_phase = following.first_line * timing.line_pixels % 2
        return words + [
            self._blanking[last_phase] if following.starts_mid_line else _LOOKUP["header"],
            self._rest,
        ]
