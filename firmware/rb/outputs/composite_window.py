"""The pattern `window` in composite, dithered from line to line so that a probe reads its colour truly.

Each sample takes the DAC code below or above its level, in turns that average out.
"""

import math

from micropython import const

from rb import TYPE_CHECKING
from rb.colour import BLACK
from rb.parts import BIT_LEVELS
from rb.picture.canvas import paint
from rb.picture.patterns.levels import window_box

if TYPE_CHECKING:
    from rb.colour import Colour
    from rb.outputs.composite import Encoder
    from rb.outputs.modulator import Modulator
    from rb.picture.canvas import Canvas
    from rb.timing.raster import Clock

    # For each sample of a cycle: the code below, the code above, and in how many turns it takes the latter.
    Mix = list[tuple[int, int, int]]

# Each may take a row, and the smallest pool needs most of its others for a caption.
_TURNS = const(32)
# A burst is over long before it has had them all, so they only set its precision.
_BURST_TURNS = const(1024)
_REACH = const(24)


class Dither:
    def __init__(self, modulator: "Modulator", clock: "Clock", is_trimmed: bool) -> None:
        self._modulator = modulator
        # A fractional divider spreads each edge over one clock, which costs PAL 0.16 % of its chroma.
        spread = math.pi * modulator.standard.subcarrier_hz / clock.system_hz
        self._boost = spread / math.sin(spread) if clock.divider % 256 else 1
        # For each half of a code. A list of all 256 would need a kilobyte in one piece.
        self._halves = [0], [0]
        # Without a trim the modulator takes the DAC for a straight line, which is too rough here.
        for bit in range(8):
            weight = modulator.level_of(1 << bit) if is_trimmed else BIT_LEVELS[bit]
            levels = self._halves[bit // 4]
            levels += [level + weight for level in levels]

    def _level(self, code: int) -> int:
        return self._halves[0][code & 15] + self._halves[1][code >> 4]

    def _between(self, level: int, turns: int) -> tuple[int, int, int]:
        """Every code within reach is tried, since a hand-built DAC may step back."""
        (fine, coarse), low, high, below, above = self._halves, 0, 255, 0, self._level(255)
        near = level // (above // 255)
        for code in range(max(near - _REACH, 0), min(near + _REACH, 256)):
            each = fine[code & 15] + coarse[code >> 4]
            if below < each <= level:
                low, below = code, each
            elif level < each < above:
                high, above = code, each
        gap = above - below
        if gap <= 0:
            return low, low, 0
        return low, high, (max(level - below, 0) * turns + gap // 2) // gap

    def mix(self, colour: "Colour | None", palette: int, turns: int) -> "Mix":
        """No colour means the burst."""
        modulator = self._modulator
        level = self._level(modulator.blank_code)
        if colour:
            level += modulator.level(colour[0]) - modulator.level_of(modulator.blank_code)
        swings = [round(swing * self._boost) for swing in modulator.swings(colour, palette)]
        if not any(swings):
            return [self._between(level, turns)] * 6
        return [self._between(level + sign * swing, turns) for sign in (1, -1) for swing in swings]


def _cycle(mix: "Mix", turn: int, turns: int) -> bytes:
    """The six codes for one turn. Over any run of turns, a sample's errors add up to less than one step."""
    # From a half, opposite samples of the burst would step together, which doubles its error.
    start = turns // 4
    return bytes(
        [high if (start + turn * share) % turns + share >= turns else low for low, high, share in mix]
    )


def _pens(canvas: "Canvas", output: "Encoder", dither: Dither, colour: "Colour") -> bytes:
    """One for each turn."""
    if output.modulator.six_phase and (colour[1] or colour[2]):
        return bytes([canvas.true_pen(output.nearest(colour))] * _TURNS)
    mixes = [dither.mix(colour, palette, _TURNS) for palette in range(output.palettes)]
    known: dict[tuple[bytes, ...], int] = {}
    pens = []
    for turn in range(_TURNS):
        codes = tuple([_cycle(mix, turn, _TURNS) for mix in mixes])
        if codes not in known:
            known[codes] = canvas.new_pen()
            for palette, each in enumerate(codes):
                output.store_codes(known[codes], each, palette)
        pens.append(known[codes])
    return bytes(pens)


def _true_bursts(output: "Encoder", dither: Dither) -> None:
    """A decoder takes hue and saturation from the burst, and whole codes leave that 0.5 % off."""
    cycles = output.modulator.standard.burst_cycles
    mixes = [dither.mix(None, palette, _BURST_TURNS) for palette in range(output.palettes)]
    # Two phases share each palette. Their turns interleave, so that any gate finds an unbroken run.
    output.bursts = [
        b"".join([_cycle(mix, first + 2 * turn, _BURST_TURNS) for turn in range(cycles)])
        for first in (0, 1)
        for mix in (mixes[0], mixes[-1])
    ]


def window(canvas: "Canvas", output: "Encoder") -> None:
    colour, top, lines, left, pixels = window_box(canvas)
    dither = Dither(output.modulator, canvas.raster.clock, canvas.settings["dac.trim"] != "none")
    # The surround too, or a window of 0 % would show against it.
    blacks, pens = _pens(canvas, output, dither, BLACK), _pens(canvas, output, dither, colour)
    if (colour[1] or colour[2]) and not output.modulator.six_phase:
        _true_bursts(output, dither)

    rows: dict[int, int] = {}
    for line in range(canvas.height):
        # Where lines take two palettes in turn, each of them must go through every turn.
        turn = (line - top) // output.palettes % _TURNS
        black = blacks[turn]
        pen = pens[turn] if top <= line < top + lines else black
        key = black << 8 | pen
        if key not in rows:
            rows[key] = canvas.new_row()
            paint(canvas.row(rows[key]), 0, canvas.width, black)
            paint(canvas.row(rows[key]), left, left + pixels, pen)
        canvas.line_rows[line] = rows[key]
