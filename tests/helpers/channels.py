"""Reads the RGB board's pins: the settled volts of each channel, line by line and pixel by pixel."""

import numpy as np

from rasterbench.bench.trace import PinTrace
from rasterbench.board import load_board

BOARD = load_board()
# SMPTE 170M and BT.1700: the first active line after the trigger, how many follow, where the picture starts,
# a subpixel (a quarter of a subcarrier cycle), and the subpixels of a line.
RASTERS = {
    "ntsc": (16, 242, 9.36e-6, 22 / 315e6, 754),
    "pal": (23, 286, 10.49e-6, 64e-6 / 1135, 924),
}


def record(rig, fields):
    traces = list(rig.traces(fields * rig.field_s))
    times_s, levels = (
        np.concatenate([getattr(each, key) for each in traces]) for key in ("times_s", "levels")
    )
    return PinTrace(0, traces[-1].end_s, traces[0].initial, times_s, levels)


def volts_at(trace, times_s):
    """The last axis is red, green and blue; or Pr, Y and Pb."""
    levels = np.append(np.uint32(trace.initial), trace.levels)[
        np.searchsorted(trace.times_s, times_s, "right")
    ]
    channels = [BOARD.rgb.channel(name) for name in ("red", "green", "blue")]
    return np.stack(
        [sum((levels >> pin & 1) * each.pin_volts(pin) for pin in each.pin_siemens) for each in channels], -1
    )


def line_starts_s(trace, standard="ntsc"):
    first, count, *_ = RASTERS[standard]
    starts_s = trace.wire(BOARD.pins.hdrive).rises_s
    at = np.searchsorted(starts_s, trace.wire(BOARD.pins.vtrig).rises_s[0] + 1e-6) + first
    return starts_s[at : at + count]


def subpixels(trace, standard="ntsc"):
    """Lines by subpixels by channels, in volts above the back porch."""
    *_, start_s, subpixel_s, width = RASTERS[standard]
    starts_s = line_starts_s(trace, standard)[:, None]
    middles_s = start_s + (np.arange(width) + 0.5) * subpixel_s
    return volts_at(trace, starts_s + middles_s) - volts_at(trace, starts_s + 7e-6)


def picture(trace, standard="ntsc"):
    """The same by pixels, each the mean of its two subpixels."""
    fine = subpixels(trace, standard)
    return (fine[:, ::2] + fine[:, 1::2]) / 2


def bars(line, count):
    """The mean of ten pixels in the middle of each."""
    middles = ((np.arange(count) + 0.5) * len(line) / count).astype(int)
    return np.array([line[x - 5 : x + 5].mean(0) for x in middles])
