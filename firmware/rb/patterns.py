"""The test patterns, drawn from their definitions."""

import math

from rb import TYPE_CHECKING
from rb.colour import FULL, PALETTE_SIZE, from_bits, rgb
from rb.standards import IRE_V

if TYPE_CHECKING:
    from rb.canvas import Canvas
    from rb.colour import Colour

BLACK = (0, 0, 0)
WHITE = (FULL, 0, 0)
_MID_GREY = (FULL // 2, 0, 0)
_BAR_LEVEL = FULL * 3 // 4


def _ire(canvas: "Canvas", ire: float) -> int:
    """A difference in IRE as a share of black to white, which the set-up changes."""
    return round(FULL * ire * IRE_V / (canvas.standard.white_v - canvas.standard.black_v))


def _bar(bits: int) -> "Colour":
    return from_bits(bits, _BAR_LEVEL)


def bars75(canvas: "Canvas") -> None:
    canvas.bars(0, canvas.height, [(1, _bar(bits)) for bits in range(7, -1, -1)])


def smpte(canvas: "Canvas") -> None:
    """SMPTE EG 1: seven bars, the reversed blue bars, then -I, white, +Q and PLUGE."""

    def on_black(degrees: int) -> "Colour":
        amplitude, angle = _ire(canvas, 20), math.radians(degrees)
        return 0, round(amplitude * math.cos(angle)), round(amplitude * math.sin(angle))

    pluge = _ire(canvas, 4)
    middle, lower = canvas.height * 2 // 3, canvas.height * 3 // 4
    canvas.bars(0, middle, [(1, _bar(bits)) for bits in range(7, 0, -1)])
    canvas.bars(middle, lower, [(1, _bar(bits)) for bits in (1, 0, 3, 0, 5, 0, 7)])
    # In twelfths of a bar.
    left = [(15, on_black(303)), (15, WHITE), (15, on_black(33)), (15, BLACK)]
    right = [(4, (-pluge, 0, 0)), (4, BLACK), (4, (pluge, 0, 0)), (12, BLACK)]
    canvas.bars(lower, canvas.height, left + right)


def palette(canvas: "Canvas") -> None:
    """256 colours in slanting stripes. No two lines are alike, so it takes the whole frame buffer."""
    pens = bytes(
        canvas.pen(rgb(_BAR_LEVEL * (n >> 5) // 7, _BAR_LEVEL * (n >> 2 & 7) // 7, _BAR_LEVEL * (n & 3) // 3))
        for n in range(PALETTE_SIZE)
    )
    stripes = memoryview(pens * (2 + canvas.width // PALETTE_SIZE + canvas.height // PALETTE_SIZE))
    step = -(-canvas.height // canvas.most_rows)
    for line in range(0, canvas.height, step):
        canvas.band(line, min(line + step, canvas.height))[:] = stripes[line : line + canvas.width]


def strokes(canvas: "Canvas") -> None:
    """Coloured strokes on black, one to four pixels wide from the top down: the case for `edge_boost`."""
    for pixels in range(1, 5):
        row = canvas.band(canvas.height * (pixels - 1) // 4, canvas.height * pixels // 4)
        canvas.fill(row, 0, canvas.width, BLACK)
        for place in range(1, 7):
            left = canvas.width * place // 7
            canvas.fill(row, left, left + pixels, _bar(7 - place))


def grey(canvas: "Canvas") -> None:
    canvas.bars(0, canvas.height, [(1, _MID_GREY)])


def moire_gain(canvas: "Canvas") -> None:
    """Grey above, to show how evenly the gaps fill. Single lines below, to show the shift itself."""
    canvas.bars(0, canvas.height // 2, [(1, _MID_GREY)])
    canvas.bars(canvas.height // 2, canvas.height, [(1, BLACK)])
    for line in range(canvas.height // 2 + 8, canvas.height, 8):
        canvas.bars(line, line + 1, [(1, WHITE)])


def uploaded(canvas: "Canvas") -> None:
    # Loaded on first use, which spares the heap.
    from rb.uploaded import draw

    draw(canvas)


PATTERNS = {
    "grey": grey,
    "moire-gain": moire_gain,
    "smpte": smpte,
    "bars75": bars75,
    "palette": palette,
    "strokes": strokes,
    "uploaded": uploaded,
}
