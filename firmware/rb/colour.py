"""A colour is (Y, U, V), in ten-thousandths of the range from black to white."""

from micropython import const

from rb import TYPE_CHECKING

if TYPE_CHECKING:
    Colour = tuple[int, int, int]

FULL = const(10000)
BAR_LEVEL = const(7500)
BLACK = (0, 0, 0)
WHITE = (FULL, 0, 0)
IRE_V = 1 / 140

# SMPTE 170M's 0.492111 and 0.877283, with 16 fraction bits, since each float takes heap.
_U_FIXED = const(32251)
_V_FIXED = const(57494)
# Red, green and blue for a unit of U and of V, with 14 fraction bits.
_PER_U = (0, -6466, 33293)
_PER_V = (18676, -9513, 0)


def rgb(red: int, green: int, blue: int) -> "Colour":
    luma = (299 * red + 587 * green + 114 * blue + 500) // 1000
    return luma, _U_FIXED * (blue - luma) + 32768 >> 16, _V_FIXED * (red - luma) + 32768 >> 16


def primary(colour: "Colour", gun: int) -> int:
    """Undoes `rgb`: 0 gives red, 1 green and 2 blue."""
    return colour[0] + (_PER_U[gun] * colour[1] + _PER_V[gun] * colour[2] + 8192 >> 14)


def from_bits(bits: int, level: int) -> "Colour":
    """Bits 2, 1 and 0 switch on green, red and blue, so counting down gives the colour bars."""
    return rgb(level * (bits >> 1 & 1), level * (bits >> 2 & 1), level * (bits & 1))
