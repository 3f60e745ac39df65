"""Colour bars."""

import math

from rb import TYPE_CHECKING
from rb.colour import BAR_LEVEL, BLACK, FULL, IRE_V, WHITE, from_bits

if TYPE_CHECKING:
    from rb.colour import Colour
    from rb.picture.canvas import Canvas


def _ire(canvas: "Canvas", ire: float) -> int:
    """A difference in IRE as a share of black to white, which the set-up changes."""
    return round(FULL * ire * IRE_V / canvas.inks.span_v)


def _full_field(canvas: "Canvas", white: int, colours: int) -> None:
    bars = [(1, from_bits(bits, white if bits == 7 else colours)) for bits in range(7, -1, -1)]
    canvas.bars(0, canvas.height, bars)


def bars75(canvas: "Canvas") -> None:
    _full_field(canvas, BAR_LEVEL, BAR_LEVEL)


def bars100(canvas: "Canvas") -> None:
    _full_field(canvas, FULL, FULL)


def ebu(canvas: "Canvas") -> None:
    _full_field(canvas, FULL, BAR_LEVEL)


def smpte(canvas: "Canvas") -> None:
    """SMPTE EG 1: seven bars, the reversed blue bars, then -I, white, +Q and PLUGE."""

    def on_black(degrees: int) -> "Colour":
        amplitude, angle = _ire(canvas, 20), math.radians(degrees)
        return 0, round(amplitude * math.cos(angle)), round(amplitude * math.sin(angle))

    pluge = _ire(canvas, 4)
    middle, lower = canvas.height * 2 // 3, canvas.height * 3 // 4
    canvas.bars(0, middle, [(1, from_bits(bits, BAR_LEVEL)) for bits in range(7, 0, -1)])
    canvas.bars(middle, lower, [(1, from_bits(bits, BAR_LEVEL)) for bits in (1, 0, 3, 0, 5, 0, 7)])
    # In twelfths of a bar.
    left = [(15, on_black(303)), (15, WHITE), (15, on_black(33)), (15, BLACK)]
    right = [(4, (-pluge, 0, 0)), (4, BLACK), (4, (pluge, 0, 0)), (12, BLACK)]
    canvas.bars(lower, canvas.height, left + right)
