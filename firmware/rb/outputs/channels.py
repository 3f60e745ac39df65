"""What RGB and component video share: one sample a pixel, on the RGB board's three five-bit DACs.

A colour becomes six codes: the three of an even pixel, then those of an odd one. They differ by one code at
most. The monitor averages the two, which doubles the number of levels.
"""

import struct

import micropython
from micropython import const

from rb import TYPE_CHECKING
from rb.built import LABELS, PINS, RGB_PINS
from rb.hw import board, pins
from rb.outputs.output import Output

if TYPE_CHECKING:
    from viper import ptr8, ptr32

    from rb.colour import Colour
    from rb.hw.outputs import Samples
    from rb.values import Settings

_FULL = const(10000)  # `rb.colour.FULL`, as a constant that viper can use
WHITE_CODE = const(28)  # 0.7 V
_TOP_CODE = const(31)
_BITS = const(5)
# From red's first pin, the range wraps round to blue's last. The shutter and vtrig lie beyond.
_OUT_PINS = const(26)
_LABELS = LABELS["channels"]
_SIGNALS = "rb.outputs.channel_signals"


def _bit(pin: int) -> int:
    return 1 << (pin - RGB_PINS[0]) % 32


@micropython.viper
def _quantise(codes: ptr8, channel: int, level: int, rounding: int) -> int:
    halves = 0
    if level > 0:
        halves = (2 * WHITE_CODE * level + rounding) // _FULL
    if halves > 2 * _TOP_CODE:
        halves = 2 * _TOP_CODE
    codes[channel] = halves >> 1
    codes[channel + 3] = halves + 1 >> 1
    return 0  # viper has no `-> None`


@micropython.viper
def _store_pen(palette: ptr32, pen: int, codes: ptr8, spread: ptr32) -> int:
    palette[2 * pen] = spread[codes[0]] | spread[32 + codes[1]] | spread[64 + codes[2]]
    palette[2 * pen + 1] = spread[codes[3]] | spread[32 + codes[4]] | spread[64 + codes[5]]
    return 0


class Channels(Output):
    """An output must give `level`."""

    signals = {"window": _SIGNALS, "multiburst": _SIGNALS, "pulse-bar": _SIGNALS}

    def __init__(self, settings: "Settings", has_sync: bool, blanking: tuple[int, int, int]) -> None:
        # The pin that deepens composite's sync is the one that puts sync on the green DAC.
        super().__init__(settings, has_sync)
        self._codes = bytearray(6)
        # The regulator's pin stays high. The sync pins rest, for the moment before `sync` takes them.
        steady = sum(_bit(pin) for pin in board.STEADY_SUPPLY) | self.raster.high_bits * _bit(PINS["csync"])
        # The word of each code: red's 32, then green's, then blue's. The label `pixel` is 0.
        spread = [steady] * (3 << _BITS)
        for place, pin in enumerate(RGB_PINS):
            first, weight = place // _BITS << _BITS, 1 << place % _BITS
            for at in range(first, first + weight):
                spread[at + weight] = spread[at] | _bit(pin)
        self._spread = bytearray(struct.pack("<96I", *spread))
        self._blank_word = spread[blanking[0]] | spread[32 + blanking[1]] | spread[64 + blanking[2]]

    def level(self, colour: "Colour", channel: int) -> int:
        """What the red, green or blue DAC gives, where white is `FULL`."""
        raise NotImplementedError

    def samples(self) -> "Samples":
        return "channels", RGB_PINS, _OUT_PINS, (0, self.raster.pixel_ticks - 3), self.word("rest")

    def stop(self) -> None:
        for pin in RGB_PINS:
            pins.release(pin)

    def word(self, label: str) -> int:
        return _LABELS[label] << _OUT_PINS | self._blank_word

    # The functions on a pen's path stay small: over 11 locals and temporaries, a call searches the heap.
    def codes(self, colour: "Colour", rounding: int = _FULL // 2) -> bytearray:
        """Good until the next call. `rounding` goes from 0, for the half code below, to just under `FULL`."""
        _quantise(self._codes, 0, self.level(colour, 0), rounding)
        _quantise(self._codes, 1, self.level(colour, 1), rounding)
        _quantise(self._codes, 2, self.level(colour, 2), rounding)
        return self._codes

    def store_codes(self, pen: int, codes: bytearray) -> None:
        _store_pen(self._palettes.view, pen, codes, self._spread)

    def store(self, pen: int, colour: "Colour") -> None:
        self.store_codes(pen, self.codes(colour))
