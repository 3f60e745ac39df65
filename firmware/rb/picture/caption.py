"""Text over a pattern, inside the safe-title area: a banner, or a page of the menu."""

import micropython
from micropython import const

from rb import TYPE_CHECKING
from rb.colour import BAR_LEVEL, BLACK
from rb.hw.port import fill
from rb.picture.font import GLYPHS

if TYPE_CHECKING:
    from viper import ptr8

    from rb.picture.canvas import Canvas

COLUMNS = const(24)
# Where a banner goes: whether at the right, and how many halves of the way up.
BOTTOM, MIDDLE, TOP, RIGHT = (0, 0), (0, 1), (0, 2), (1, 0)
_MOST_LINES = const(7)
# A dot is two lines, and two pixels: one subcarrier cycle, so a decoder finds no colour in it.
_CELL_PIXELS = const(12)
_GLYPH_ROWS = const(7)
_PAD_LINES = const(3)
_PAD_PIXELS = const(4)
_TEXT_LINES = const(2 * _GLYPH_ROWS + 2 * _PAD_LINES)


@micropython.viper
def _write(row: ptr8, x: int, text: ptr8, length: int, glyphs: ptr8, at: int, pen: int) -> int:
    for letter in range(length):
        dots = glyphs[((text[letter] - 32) & 63) * _GLYPH_ROWS + at]
        place = x + letter * _CELL_PIXELS
        while dots:
            if dots & 1:
                row[place] = pen
                row[place + 1] = pen
            dots >>= 1
            place += 2
    return 0  # viper has no `-> None`


def wrapped(text: str) -> list[str]:
    """As much of it as fits on a page."""
    lines = [""]
    for word in text.split():
        if len(lines[-1]) + len(word) >= COLUMNS:
            lines.append("")
        lines[-1] = (lines[-1] + " " + word).strip()
    return lines[:_MOST_LINES]


class Caption:
    """With a `chosen` line, which is dark on light, it is a page: it has a black screen to itself."""

    def __init__(self, lines: list[str], chosen: int = -1, place: tuple[int, int] = BOTTOM) -> None:
        self._lines, self._chosen = lines, chosen
        self.is_page = chosen >= 0
        self._place = MIDDLE if self.is_page else place

    def draw(self, canvas: "Canvas") -> bool:
        """Returns whether the pattern is still whole beneath it."""
        lines, rows = self._lines, canvas.line_rows
        pens, self._is_whole = canvas.last_pens((BLACK, (BAR_LEVEL, 0, 0)))
        columns = COLUMNS if self.is_page else min(max(len(line) for line in lines), COLUMNS)
        left = (canvas.width + 2 + ((COLUMNS - columns) * self._place[0] - columns) * _CELL_PIXELS) // 2
        self._victim = 1
        tall = canvas.fields * _TEXT_LINES
        line = canvas.height * 9 // 10 - 2 - len(lines) * tall
        line -= (line - canvas.height // 10 - 2) * self._place[1] // 2
        last_look = last_beneath = None
        for number, words in enumerate(lines):
            paper, ink = (pens[1], pens[0]) if number == self._chosen else pens
            text = words[:COLUMNS].upper().encode()
            for down in range(tall):
                at = down // canvas.fields - _PAD_LINES >> 1
                has_dots = 0 <= at < _GLYPH_ROWS
                look, beneath = at if has_dots else -1 - paper, rows[line]
                # At its sides the pattern goes on, for as long as there are rows.
                if look == last_look and (beneath == last_beneath or canvas.is_full()):
                    rows[line] = rows[line - 1]
                else:
                    row = self._copy_of_row(canvas, line)
                    fill(row, left - _PAD_PIXELS, left + columns * _CELL_PIXELS - 1 + _PAD_PIXELS, paper)
                    if has_dots:
                        _write(row, left, text, len(text), GLYPHS, at, ink)
                last_look, last_beneath = look, beneath
                line += 1
        return self._is_whole

    def _copy_of_row(self, canvas: "Canvas", line: int) -> memoryview:
        rows = canvas.line_rows
        while canvas.is_full():
            # Every second line at the top of the picture gives up its row.
            self._is_whole = False
            canvas.merge_rows(rows[self._victim], rows[self._victim - 1])
            self._victim += 2
        beneath = canvas.row(rows[line])
        row = canvas.band(line, line + 1)
        row[:] = beneath
        return row
