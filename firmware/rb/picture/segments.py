"""Lays a canvas out in memory as the segments that pio/lookup.pio plays.

Each line is a preamble, which plays the blanking and the burst, and then a row. The preamble depends on
the subcarrier's phase, and that differs from field to field. So the list of lines points into a bank of
preambles at a fixed address, and DMA refills that bank for each field.

A line's phase is 0 to 3 quarter cycles. Half a cycle only swaps the two words of each pen. The odd phases
have a palette of their own, and in PAL they are the lines with V inverted.
"""

from array import array

import micropython
from micropython import const

from rb import TYPE_CHECKING
from rb.built import PROGRAMS, RESPONSE
from rb.hw.arena import picture_buffers
from rb.hw.memory import Buffer
from rb.picture.canvas import row_numbers
from rb.timing.sync import PICTURE_LATENCY_TICKS

if TYPE_CHECKING:
    from viper import ptr8, ptr16, ptr32

    from rb.picture.canvas import Canvas
    from rb.picture.palette import Codes, Modulator
    from rb.timing.plan import Field
    from rb.timing.standards import Standard, Timing

_SAMPLES = PROGRAMS["samples"][3]
_LOOKUP = PROGRAMS["lookup"][3]
_HOLD_TICKS = const(3)

_PALETTE_BYTES = const(2048)
_PEN_BYTES = const(8)
_TABLE_BYTES = const(256)
_TABLES = const(7)
_LINE_BYTES = const(16)

_PHASES = const(4)
# The first two lines and the last have preambles of their own, for PAL's burst blanking.
_OWN_PREAMBLES = const(3)
_PREAMBLE_WORDS = const(3)
_TAIL_WORDS = const(2)
BANK_WORDS = const((_PHASES + _OWN_PREAMBLES) * _PREAMBLE_WORDS + _TAIL_WORDS)


def sequence_fields(timing: "Timing") -> int:
    """After how many fields the subcarrier's phase repeats."""
    return 8 if timing.odd_phases else 4


def cue_lead_ticks(standard: "Standard") -> int:
    """How long before a line's sync to cue its preamble, for the burst to be in phase with that sync."""
    timing = standard.timing
    sync_lag_ticks = timing.ticks(RESPONSE[standard.name][1])
    return timing.front_porch_ticks + PICTURE_LATENCY_TICKS - sync_lag_ticks


def _cycle_words(codes: "Codes") -> list[int]:
    """A pixel's word for each half of a subcarrier cycle."""
    label = _SAMPLES["pixel"] << 24
    return [label | codes[at + 2] << 16 | codes[at + 1] << 8 | codes[at] for at in range(0, len(codes), 3)]


def rest_word(blank_code: int) -> int:
    return _SAMPLES["rest"] << 24 | blank_code * 0x010101


@micropython.viper
def _store_pen(tables: ptr32, word: int, codes: ptr8, label: int) -> int:
    tables[word] = label << 24 | codes[2] << 16 | codes[1] << 8 | codes[0]
    tables[word + 1] = label << 24 | codes[5] << 16 | codes[4] << 8 | codes[3]
    return 0  # viper has no `-> None`


@micropython.viper
def _fill_words(words: ptr32, count: int, word: int) -> int:
    for at in range(count):
        words[at] = word
    return 0


@micropython.viper
def _list_lines(
    pairs: ptr32, lines: int, bank: int, empty_row: int, rows: ptr16, height: int, frame: int, stride: int
) -> int:
    for line in range(lines):
        preamble = line & (_PHASES - 1)
        if line < 2:
            preamble = _PHASES + line
        if line == lines - 1:
            preamble = _PHASES + 2
        at = 4 * line
        pairs[at + 1] = bank + 4 * _PREAMBLE_WORDS * preamble
        if line < lines - height:
            pairs[at] = 1
            pairs[at + 2] = 1
            pairs[at + 3] = empty_row
        else:
            pairs[at] = _PREAMBLE_WORDS
            pairs[at + 2] = stride >> 2
            pairs[at + 3] = frame + stride * rows[line - lines + height]
    return 0


class Picture:
    """Everything that DMA reads for one picture, apart from the rows of the frame buffer."""

    def __init__(self, standard: "Standard", modulator: "Modulator", bank_address: int) -> None:
        timing = self._timing = standard.timing
        self._blank_code = modulator.blank_code
        self._bank_address = bank_address
        self._tables_offset = _PALETTE_BYTES * modulator.palettes
        # A field that starts in mid-line may have one more. The other then skips the first.
        self._lines = (timing.lines_a_frame + 1) // 2 - timing.interval_lines(1)
        self._tables, self._line_list = picture_buffers(
            self._tables_offset + _TABLES * _TABLE_BYTES, _LINE_BYTES * (self._lines + 1) + 4
        )
        self.rows = row_numbers()
        self.wheel_rows: list[int] = []
        # For the field that starts with a line, and for the one half a line lower.
        self._lists = [self._line_list]
        self._row_words: list[tuple[int, int]] = []

        pixel = timing.pixel_ticks
        self._blanking = [self._burst_table(phase, modulator.burst(phase % 2)) for phase in range(_PHASES)]
        self._no_burst = self._table(_PHASES, self._hold(timing.line_ticks - timing.width * pixel))
        self._empty_row = self._table(_PHASES + 1, self._hold(timing.width * pixel))
        self._rest = self._table(_PHASES + 2, [self.blanking_word("rest")])

    def blanking_word(self, label: str) -> int:
        return _SAMPLES[label] << 24 | self._blank_code * 0x010101

    def _burst_table(self, phase: int, codes: "Codes") -> int:
        """The blanking before a row. The codes are whole cycles, which repeat if they are too few."""
        timing = self._timing
        start, pixel = timing.burst_start_pixels, timing.pixel_ticks
        before = self._hold(timing.front_porch_ticks + start * pixel)
        after = self._hold((timing.picture_start_pixels - start - timing.burst_pixels) * pixel)
        burst, first = _cycle_words(codes), phase // 2 + start
        words = [burst[(first + x) % len(burst)] for x in range(timing.burst_pixels)]
        return self._table(phase, before + words + after)

    def _hold(self, ticks: int) -> list[int]:
        count = ticks - self._timing.pixel_ticks - _HOLD_TICKS
        return [self.blanking_word("hold"), count]

    def _table(self, number: int, words: list[int]) -> int:
        """Stores the words, and returns the header that plays them."""
        offset = self._tables_offset + number * _TABLE_BYTES
        self._tables.put(offset, words[::-1])
        return (
            (self._tables.address + offset) // _TABLE_BYTES << 10 | (len(words) - 1) << 5 | _LOOKUP["table"]
        )

    def store_pen(self, pen: int, codes: "Codes", palette: int) -> None:
        _store_pen(
            self._tables.view, (palette * _PALETTE_BYTES + pen * _PEN_BYTES) >> 2, codes, _SAMPLES["pixel"]
        )

    def pen_address(self, pen: int) -> int:
        return self._tables.address + pen * _PEN_BYTES

    def blank(self) -> None:
        """Turns every pen to blanking, so that it no longer matters what the rows hold."""
        _fill_words(self._tables.view, self._tables_offset // 4, self.blanking_word("pixel"))

    def hide(self, stride: int) -> None:
        """Keeps it blank while the next picture takes over its tables: every line shows the last pen."""
        start = _LINE_BYTES * (self._lines + 1) + 4
        _fill_words(self._line_list.view[start : start + stride], stride // 4, -1)
        self.list_lines(row_numbers(self._timing.height), self._line_list.address + start, stride)
        self.rows = row_numbers()

    def list_lines(self, line_rows: "array[int]", frame_address: int, stride: int) -> None:
        fields, height = len(self._lists), self._timing.height
        for field, each in enumerate(self._lists):
            rows = (
                line_rows if fields == 1 else array("H", (line_rows[2 * at + field] for at in range(height)))
            )
            empty_row = each.address + _LINE_BYTES * (self._lines + 1)
            _list_lines(
                each.view, self._lines, self._bank_address, empty_row, rows, height, frame_address, stride
            )

    def lay_out(self, frame_address: int, canvas: "Canvas") -> None:
        """Writes a (count, address) pair for each preamble and each row."""
        self.rows = canvas.rows
        for phase, codes in enumerate(canvas.bursts):
            self._burst_table(phase, codes)
        self._row_words = [self._row_header(phase, canvas.follows_subcarrier) for phase in range(_PHASES)]
        if canvas.fields > 1:
            self._lists.append(Buffer(len(self._line_list.view)))
        self.list_lines(canvas.line_rows, frame_address, canvas.stride)
        tail = self._bank_address + 4 * (BANK_WORDS - _TAIL_WORDS)
        for each in self._lists:
            each.put(_LINE_BYTES * self._lines, [_TAIL_WORDS, tail, 0, 0, self._empty_row])

    def _row_header(self, phase: int, follows_subcarrier: bool) -> tuple[int, int]:
        timing, palette = self._timing, self._tables.address // _PALETTE_BYTES
        ends_odd = (timing.width - 1) % 2
        if follows_subcarrier:
            ends_odd = (phase // 2 + timing.picture_start_pixels + ends_odd) % 2
            palette += phase % 2
        return palette << 5 | _LOOKUP["ends_odd" if ends_odd else "ends_even"], timing.width - 1 + ends_odd

    def _skipped(self, field: "Field") -> int:
        return self._lines - field.lines + field.interval_lines

    def first_line_address(self, field: "Field") -> int:
        return self._lists[-field.starts_mid_line].address + _LINE_BYTES * self._skipped(field)

    def bank(self, field: "Field", following: "Field") -> list[int]:
        timing, last = self._timing, self._lines - 1
        step = timing.quarter_cycles_a_line % _PHASES
        earliest = self._skipped(field) + timing.burstless_lines - 1 - field.interval_lines
        first = (following.first_line - self._lines) * step
        first += 2 * field.number * timing.half_cycles_more_a_field
        words = []
        for line in (4, 5, 6, 7, 0, 1, last):
            phase = (first + line * step) % _PHASES
            # In PAL, a field's first and last bursts both have V upright.
            blanked = timing.v_switch and (line < earliest or (phase % 2 and line in (earliest, last)))
            words.append(self._no_burst if blanked else self._blanking[phase])
            words.extend(self._row_words[phase])
        # In NTSC, the half line before a vertical interval still has its burst.
        has_burst = following.starts_mid_line and not timing.v_switch
        burst = self._blanking[(first + self._lines * step) % _PHASES]
        return words + [burst if has_burst else _LOOKUP["header"], self._rest]
