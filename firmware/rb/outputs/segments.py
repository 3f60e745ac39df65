"""A picture in memory, as the segments that pio/lookup.pio plays: its palettes, and its list of lines.

Each line is a preamble, which plays the blanking, and then a row. The preamble depends on the line's phase,
which differs from field to field. So the list of lines points into a bank of preambles at a fixed address,
and DMA refills that bank for each field.

The phase is where the line starts in a pair of pixels: 0 to 3 half pixels. A whole pixel only swaps the two
words of each pen.
"""

import micropython
from micropython import const

from rb import TYPE_CHECKING
from rb.hw import pool
from rb.picture.canvas import row_numbers

if TYPE_CHECKING:
    from array import array

    from viper import ptr16, ptr32

    from rb.timing.plan import Field
    from rb.timing.raster import Raster

PALETTE_BYTES = const(2048)
PEN_BYTES = const(8)  # or twice that, for three subpixels
PHASES = const(4)
# The first two lines and the last have preambles of their own, for PAL's burst blanking.
_OWN_PREAMBLES = const(3)
_PREAMBLE_WORDS = const(3)
_TAIL_WORDS = const(2)
BANK_WORDS = const((PHASES + _OWN_PREAMBLES) * _PREAMBLE_WORDS + _TAIL_WORDS)

# Seven tables of sample words. The last is short, and the bank and the header of an empty row follow it.
TABLE_BYTES = const(256)
EMPTY_ROW = const(6 * TABLE_BYTES + 12)
_BANK = const(EMPTY_ROW + 4)
TABLES_BYTES = const(_BANK + 4 * BANK_WORDS)

_LINE_BYTES = const(16)


def sequence_fields(raster: "Raster") -> int:
    """After how many fields the phases repeat."""
    return 8 if raster.odd_phases else 4


def palette_bytes(raster: "Raster") -> int:
    return PALETTE_BYTES << (raster.subpixels > 2)


def palettes_bytes(raster: "Raster") -> int:
    """The odd phases may have a palette of their own."""
    return palette_bytes(raster) * (1 + raster.odd_phases)


def listed_lines(raster: "Raster") -> int:
    """A field that starts in mid-line may have one more line. The other then skips the first."""
    return (raster.lines_a_frame + 1) // 2 - raster.interval_lines(1)


def list_bytes(raster: "Raster") -> int:
    return _LINE_BYTES * (listed_lines(raster) + 1)


@micropython.viper
def _list_preambles(pairs: ptr32, lines: int, tables: int, height: int, row_words: int) -> int:
    for line in range(lines):
        preamble = line & (PHASES - 1)
        if line < 2:
            preamble = PHASES + line
        if line == lines - 1:
            preamble = PHASES + 2
        at = 4 * line
        pairs[at + 1] = tables + _BANK + 4 * _PREAMBLE_WORDS * preamble
        if line < lines - height:
            pairs[at] = 1
            pairs[at + 2] = 1
            pairs[at + 3] = tables + EMPTY_ROW
        else:
            pairs[at] = _PREAMBLE_WORDS
            pairs[at + 2] = row_words
    return 0  # viper has no `-> None`


@micropython.viper
def _list_rows(pairs: ptr32, rows: ptr16, count: int, step: int, frame: int, stride: int) -> int:
    at = 3
    line = 0
    while line < count:
        pairs[at] = frame + stride * rows[line]
        at += 4
        line += step
    return 0


class Picture:
    """What DMA reads for one picture, apart from its rows. A list has a (count, address) pair a segment."""

    def __init__(self, raster: "Raster", palettes: pool.Buffer, fields: int, tables: pool.Buffer) -> None:
        self.palettes, self.bank_address = palettes, tables.address + _BANK
        self._lines, self._height = listed_lines(raster), raster.height
        # For the field that starts with a line, and for the one half a line lower.
        self.lists = [pool.take(list_bytes(raster)) for _ in range(fields)]
        tail = self.bank_address + 4 * (BANK_WORDS - _TAIL_WORDS)
        for each in self.lists:
            _list_preambles(each.view, self._lines, tables.address, self._height, raster.width + 3 >> 2)
            each.put(_LINE_BYTES * self._lines, [_TAIL_WORDS, tail, 0, 0])

    def list_lines(self, line_rows: "array[int]", frame_address: int, stride: int) -> None:
        """Each line changes in one step, so the picture may be on the screen."""
        fields, first = len(line_rows) // self._height, _LINE_BYTES * (self._lines - self._height)
        for field, each in enumerate(self.lists):
            rows = memoryview(line_rows)[field % fields :]
            _list_rows(each.view[first:], rows, len(rows), fields, frame_address, stride)

    def hide(self, row: pool.Buffer) -> None:
        """Keeps it blank while its palettes are written again: every line shows the last pen."""
        row.repeat([0xFFFF_FFFF])
        self.list_lines(row_numbers(self._height), row.address, 0)

    def first_line_address(self, field: "Field") -> int:
        skipped = self._lines - field.lines + field.interval_lines
        return self.lists[-field.starts_mid_line].address + _LINE_BYTES * skipped
