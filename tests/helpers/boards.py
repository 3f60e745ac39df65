"""Boards as people build them, and their levels as a waveform monitor would read them."""

import random
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from helpers import scope
from helpers.bench import IRE_V, degrees_apart
from rasterbench.board import load_board

NOMINAL = load_board()
# R1 to R11.
E96 = NOMINAL.dc_circuit[0]
E24 = (24e3, 12e3, 6200, 3000, 1500, 750, 360, 150, 100, 2700, 300)

# SMPTE 170M and ITU-R BT.1700: the subcarrier, black and white in volts, and the active line.
_SYSTEMS = {
    "ntsc": (315e6 / 88, 7.5 * IRE_V, 100 * IRE_V, 9.45e-6, 52.65e-6),
    "pal": (4_433_618.75, 0, 0.7, 10.5e-6, 52e-6),
}
_BARS_RGB = [(1, 1, 0), (0, 1, 1), (0, 1, 0), (1, 0, 1), (1, 0, 0), (0, 0, 1)]
_LINE = 40


class Errors(NamedTuple):
    white_ire: float
    stairs_ire: float
    ramp_back_ire: float
    ramp_jump_ire: float
    hue_degrees: float
    chroma_percent: float
    sync_ire: float


def with_parts(ohms=E96, gpio_ohms=40, **more):
    return replace(
        NOMINAL,
        dac_ohms=tuple(ohms[:8]),
        sync=replace(NOMINAL.sync, csync_ohms=ohms[8], trim_ohms=ohms[9], series_ohms=ohms[10]),
        gpio=replace(NOMINAL.gpio, output_ohms=gpio_ohms),
        **more,
    )


def seeded(seed, ohms, tolerance):
    """The ADC varies too, by more than five chips that kitanokitsune/rp2040adc_correction measured."""
    between = random.Random(seed).uniform
    adc = replace(
        NOMINAL.adc,
        reference_drop_volts=between(0.025, 0.035),
        offset_codes=between(5, 25),
        gain=between(1.001, 1.003),
        spike_codes=tuple(codes + between(-1, 1) for codes in NOMINAL.adc.spike_codes),
    )
    return with_parts(
        [each * (1 + between(-tolerance, tolerance)) for each in ohms], between(25, 55), adc=adc
    )


def put_on(rig, board):
    rig.board = rig.pico.adc.board = board
    rig.pico.chip.record_pins = False


class _Line:
    def __init__(self, rig, pattern, number=_LINE):
        self.hz, self.black_v, self.white_v, self.start_s, self.length_s = _SYSTEMS[rig.settings["standard"]]
        rig.pico.chip.record_pins = False
        rig.pico.request(f"SET pattern={pattern}")
        rig.restart()
        self.capture = rig.capture(3e-3)
        self.sync_s = self.capture.wires["hdrive"].rises_s[number]
        self.blanking_v = self.tone(-1e-6, -0.2e-6)[0]

    def tone(self, start_s, end_s):
        capture = self.capture
        return scope.tone(capture.volts, capture.rate_hz, self.sync_s + start_s, self.sync_s + end_s, self.hz)

    def band(self, number, count):
        middle_s, half_s = self.start_s + self.length_s * (number + 0.5) / count, 6 / self.hz
        mean_v, chroma = self.tone(middle_s - half_s, middle_s + half_s)
        return mean_v - self.blanking_v, chroma


def _stairs(rig, risers):
    line = _Line(rig, f"steps{risers}")
    wanted_v = np.linspace(line.black_v, line.white_v, risers + 1)
    return np.abs([line.band(step, risers + 1)[0] for step in range(risers + 1)] - wanted_v) / IRE_V


def _ramp_steps(rig):
    """From the pins, since the filter rings at every step."""
    line = _Line(rig, "ramp")
    rig.restart()
    start_s = line.sync_s + line.start_s + 0.3e-6
    traces = [
        trace.between(start_s, start_s + line.length_s - 0.6e-6)
        for trace in rig.traces(3e-3)
        if trace.end_s > start_s
    ]
    codes = np.concatenate([trace.levels for trace in traces]).astype(int)
    assert len(codes) > 100
    # Through a table, since a matrix product may round two equal rows differently.
    volts = (np.arange(256)[:, None] >> np.arange(8) & 1) @ rig.board.bit_volts
    return np.diff(volts[codes & 0xFF]) / IRE_V


def _against_burst(line):
    """The six bars' chroma, as a decoder finds it whose oscillator has the burst's phase."""
    burst = line.tone(6.1e-6, 6.1e-6 + 5 / line.hz)[1]
    return np.array([line.band(bar, 8)[1] for bar in range(1, 7)]) * abs(burst) / burst


def _bars(rig):
    line, pal = _Line(rig, "bars75"), rig.settings["standard"] == "pal"
    wanted = []
    for red, green, blue in _BARS_RGB:
        luma = 0.299 * red + 0.587 * green + 0.114 * blue
        wanted.append(complex(0.492111 * (blue - luma), 0.877283 * (red - luma)))
    wanted = 0.75 * (line.white_v - line.black_v) * np.array(wanted)
    sync_v = line.blanking_v - line.tone(1e-6, 4e-6)[0]
    lines = []
    for sync_s in line.capture.wires["hdrive"].rises_s[_LINE - 12 : _LINE + 4]:
        line.sync_s = sync_s
        lines.append(_against_burst(line))
    # A PAL line has V either way up, and each way is judged. Its fractional divider moves one line's burst
    # by some tenths of a degree, which is no error of the DAC, and which a decoder's oscillator averages.
    choices = [(135, wanted), (225, wanted.conj())] if pal else [(180, wanted)]
    found = [np.mean(lines[first::2], axis=0) for first in (0, 1)]
    hue = max(
        min(
            degrees_apart(burst_degrees + np.angle(bars, deg=True), np.angle(each, deg=True)).max()
            for burst_degrees, each in choices
        )
        for bars in found
    )
    return (
        hue,
        100 * np.abs(np.abs(found / wanted) - 1).max(),
        abs(sync_v - (0.3 if pal else 40 * IRE_V)) / IRE_V,
    )


def errors(rig):
    stairs, steps = np.concatenate([_stairs(rig, 5), _stairs(rig, 10)]), _ramp_steps(rig)
    return Errors(stairs[-1], stairs.max(), max(-steps.min(), 0), steps.max(), *_bars(rig))
