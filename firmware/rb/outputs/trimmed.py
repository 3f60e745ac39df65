"""Solves colours against the measured weights of the DAC's bits. It is loaded only with a `dac.trim`.

Such a DAC has overlaps, where codes are left out, and gaps, where one sample cannot reach a level. The other
samples of the subcarrier cycle then make up for it.
"""

import struct

import micropython
from micropython import const

from rb import TYPE_CHECKING, lazy
from rb.outputs.modulator import FRACTION_BITS, Modulator

if TYPE_CHECKING:
    from viper import ptr8, ptr32

    from rb.outputs.modulator import Codes
    from rb.timing.standards import Standard

# The tables count in 256ths of a nominal code.
_CODE = const(256)
_SHIFT = const(10)
_QUARTER_BITS = const(6)
_HIGHEST = const(288 * _CODE - 1)
# A step that measures less than this might really be one backwards.
_LEAST_STEP = const(_CODE // 4)
_NEAR = const(_CODE * 5 // 8)
_REACH = const(24 * _CODE)
_FAR = const(1 << 20)
_WEIGHT_BIAS = const(1 << 28)
# After the 256 levels, their table has each pair's ticks, and its swing for the colour in hand.
_TICKS = const(256)
_SWINGS = const(259)
# Each new `Trimmed` takes these over from the last, since the heap may have no gap for a second pair.
_table, _nearest = bytearray(4 * (_SWINGS + 3)), bytearray((_HIGHEST >> _QUARTER_BITS) + 1)


@micropython.viper
def _store_swings(levels: ptr32, weights: ptr32, u: int, v: int) -> int:
    for pair in range(3):
        swing = (weights[2 * pair] - _WEIGHT_BIAS) * u + (weights[2 * pair + 1] - _WEIGHT_BIAS) * v
        levels[_SWINGS + pair] = (swing >> _SHIFT) + _WEIGHT_BIAS
    return 0  # viper has no `-> None`


@micropython.viper
def _fill_grey(codes: ptr8, level: int, levels: ptr32, nearest: ptr8) -> int:
    """With the nearest code. Returns whether that is too far off."""
    level >>= _SHIFT
    if level < 0:
        level = 0
    if level > _HIGHEST:
        level = _HIGHEST
    code = nearest[level >> _QUARTER_BITS]
    for sample in range(6):
        codes[sample] = code
    return int(levels[code] - level > _NEAR or level - levels[code] > _NEAR)


@micropython.viper
def _solve(codes: ptr8, level: int, levels: ptr32, nearest: ptr8) -> int:
    """A pair of opposite samples makes chroma by its difference, so it may slide. Other pairs repay that."""
    level >>= _SHIFT
    owed = 0
    for turn in range(9):
        pair = turn % 3
        ticks = levels[_TICKS + pair]
        swing = levels[_SWINGS + pair] - _WEIGHT_BIAS
        if turn > 2:
            owed += (levels[codes[pair]] + levels[codes[pair + 3]] - 2 * level) * ticks
        aim = level - swing + owed // (2 * ticks)
        if turn == 5:
            # Every sample is stuck at the edge of a gap. This one crosses it, and the others repay that.
            aim += 3 * owed // ticks
        best = _FAR
        slide = 0
        while best > _NEAR and slide < _REACH:
            at = aim + slide
            if at < 0:
                at = 0
            if at > _HIGHEST:
                at = _HIGHEST
            low = nearest[at >> _QUARTER_BITS]
            at = levels[low] + 2 * swing
            if at < 0:
                at = 0
            if at > _HIGHEST:
                at = _HIGHEST
            high = nearest[at >> _QUARTER_BITS]
            miss = levels[high] - levels[low] - 2 * swing
            if miss < 0:
                miss = 0 - miss
            if miss < best:
                best = miss
                codes[pair] = high
                codes[pair + 3] = low
            # 0, 1, -1, 2, -2 codes, and so on.
            slide = 0 - slide
            if slide >= 0:
                slide += _CODE
        # The pairs are 60 degrees apart, so errors of +1, -1 and +1 would cancel. Later pairs aim for that.
        miss = (levels[codes[pair]] - levels[codes[pair + 3]] >> 1) - swing
        if turn == 0:
            levels[_SWINGS + 1] = levels[_SWINGS + 1] - miss
            levels[_SWINGS + 2] = levels[_SWINGS + 2] + miss
        if turn == 1:
            levels[_SWINGS + 2] = levels[_SWINGS + 2] - (miss >> 1)
        owed -= (levels[codes[pair]] + levels[codes[pair + 3]] - 2 * level) * ticks
        if turn > 1 and owed < 2 * _CODE * ticks and owed > -2 * _CODE * ticks:
            break
    return 0


@micropython.viper
def _follow(codes: ptr8, samples: ptr8, levels: ptr32, nearest: ptr8) -> int:
    """A sample in a gap leaves its error to the next."""
    owed = 0
    for sample in range(6):
        at = samples[sample] * _CODE + owed
        if at < 0:
            at = 0
        if at > _HIGHEST:
            at = _HIGHEST
        codes[sample] = nearest[at >> _QUARTER_BITS]
        owed = at - levels[codes[sample]]
        if owed <= _NEAR and owed >= 0 - _NEAR:
            owed = 0
    return 0


@micropython.viper
def _tabulate(levels: ptr32, nearest: ptr8) -> int:
    """Completes the levels from those of the single bits. `nearest` never goes back, in code or in level."""
    last = 0
    quarter = 0
    for code in range(1, 256):
        rest = code & code - 1
        levels[code] = levels[rest] + levels[code - rest]
        if levels[code] >= levels[last] + _LEAST_STEP:
            end = levels[last] + levels[code] + (1 << _QUARTER_BITS) >> _QUARTER_BITS + 1
            while quarter < end and quarter <= _HIGHEST >> _QUARTER_BITS:
                nearest[quarter] = last
                quarter += 1
            last = code
    while quarter <= _HIGHEST >> _QUARTER_BITS:
        nearest[quarter] = last
        quarter += 1
    return 0


class Trimmed(Modulator):
    def __init__(self, standard: "Standard", six_phase: object, trim: str) -> None:
        super().__init__(standard, six_phase)
        volts_per_code = lazy.load("rb.parts").VOLTS_PER_CODE
        for bit, microvolts in enumerate(trim.split(",")):
            struct.pack_into("<i", _table, 4 << bit, round(int(microvolts) / volts_per_code * _CODE / 1e6))
        struct.pack_into("<3i", _table, 4 * _TICKS, *self._ticks)
        _tabulate(_table, _nearest)
        # Every level counts from the blanking that there really is.
        nominal = self.blank_code << FRACTION_BITS
        self.blank_code = _nearest[nominal >> _SHIFT + _QUARTER_BITS]
        self._black += self.level_of(self.blank_code) - nominal

    def level_of(self, code: int) -> int:
        return int(struct.unpack_from("<i", _table, 4 * code)[0]) << _SHIFT

    def _fill(self, weights: bytes, level: int, u: int, v: int) -> None:
        if u or v or (_fill_grey(self._codes, level, _table, _nearest) and self.fills_gaps):
            _store_swings(_table, weights, u, v)
            _solve(self._codes, level, _table, _nearest)

    def samples(self, nominal: "Codes") -> "Codes":
        if min(nominal) == max(nominal):
            self._fill(self._weights, nominal[0] << FRACTION_BITS, 0, 0)
        else:
            _follow(self._codes, nominal, _table, _nearest)
        return self._codes
