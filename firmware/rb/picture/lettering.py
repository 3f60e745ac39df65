"""Draws a caption, inside the safe-title area."""

import micropython
from micropython import const

from rb import TYPE_CHECKING
from rb.colour import BAR_LEVEL, BLACK
from rb.hw.port import fill
from rb.picture.caption import COLUMNS
from rb.picture.font import GLYPHS

if TYPE_CHECKING:
    from viper import ptr8

    from rb.picture.canvas import Canvas
    from rb.picture.caption import Caption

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


def draw(canvas: "Canvas", caption: "Caption") -> bool:
    """Returns whether the pattern is still whole beneath it."""
    lines, rows, (is_right, halves_up) = caption.lines, canvas.line_rows, caption.place
    pens, is_whole = canvas.last_pens((BLACK, (BAR_LEVEL, 0, 0)))
    columns = COLUMNS if caption.is_page else min(max(len(line) for line in lines), COLUMNS)
    left = (canvas.width + 2 + ((COLUMNS - columns) * is_right - columns) * _CELL_PIXELS) // 2
    tall = canvas.fields * _TEXT_LINES
    line = canvas.height * 9 // 10 - 2 - len(lines) * tall
    line -= (line - canvas.height // 10 - 2) * halves_up // 2
    victim, last_look, last_beneath = 1, None, None
    for number, words in enumerate(lines):
        paper, ink = (pens[1], pens[0]) if number == caption.chosen else pens
        text = words[:COLUMNS].upper().encode()
        for down in range(tall):
            at = down // canvas.fields - _PAD_LINES >> 1
            has_dots = 0 <= at < _GLYPH_ROWS
            look, beneath = at if has_dots else -1 - paper, rows[line]
            # At its sides the pattern goes on, for as long as there are rows.
            if look == last_look and (beneath == last_beneath or canvas.is_full()):
                rows[line] = rows[line - 1]
            else:
                while canvas.is_full():  # Every second line at the top of the picture gives up its row.
                    canvas.merge_rows(rows[victim], rows[victim - 1])
                    victim, is_whole = victim + 2, False
                pattern = canvas.row(rows[line])
                row = canvas.band(line, line + 1)
                row[:] = pattern
                fill(row, left - _PAD_PIXELS, left + columns * _CELL_PIXELS - 1 + _PAD_PIXELS, paper)
                if has_dots:
                    _write(row, left, text, len(text), GLYPHS, at, ink)
            last_look, last_beneath = look, beneath
            line += 1
    return is_whole
