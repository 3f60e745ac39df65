"""The frame buffer: rows of one byte a pixel, which any number of lines may share."""

from rb import TYPE_CHECKING

if TYPE_CHECKING:
    from collections.abc import Callable

    from rb.colour import Colour, Palette
    from rb.standards import Standard, Timing


def row_bytes(timing: "Timing") -> int:
    return (timing.width + 3) & ~3


class Canvas:
    """A picture being drawn, in the rows that the picture on the screen leaves free.

    When those run out, `evict` must take that picture off the screen.
    """

    def __init__(
        self,
        standard: "Standard",
        palette: "Palette",
        frame: memoryview,
        shown_rows: bytearray,
        evict: "Callable[[], None]",
    ) -> None:
        self.standard = standard
        self.width = standard.timing.width
        self.height = standard.timing.height
        self.pen = palette.pen
        self.rows = bytearray()
        self.line_rows = bytearray(self.height)
        self._frame = frame
        self._row_bytes = row_bytes(standard.timing)
        self.most_rows = len(frame) // self._row_bytes
        shown = set(shown_rows)
        self._spare = [row for row in range(self.most_rows) if row not in shown]
        self._shown_rows = shown_rows
        self._evict = evict

    def row(self, number: int) -> memoryview:
        start = number * self._row_bytes
        return self._frame[start : start + self.width]

    def band(self, top: int, bottom: int) -> memoryview:
        """A new row, shown on the lines from `top` to just before `bottom`."""
        if not self._spare:
            self._evict()
            self._spare, self._shown_rows = list(self._shown_rows), bytearray()
        number = self._spare.pop()
        self.rows.append(number)
        self.line_rows[top:bottom] = bytes((number,)) * (bottom - top)
        return self.row(number)

    def fill(self, row: memoryview, left: int, right: int, colour: "Colour") -> None:
        row[left:right] = bytes((self.pen(colour),)) * (right - left)

    def bars(self, top: int, bottom: int, bars: "list[tuple[int, Colour]]") -> None:
        """A band of bars across the whole line, each given as (relative width, colour)."""
        row = self.band(top, bottom)
        total = sum(share for share, _ in bars)
        left = passed = 0
        for share, colour in bars:
            passed += share
            right = (self.width * passed + total // 2) // total
            self.fill(row, left, right, colour)
            left = right
