"""A waveform monitor and a vectorscope, on the signal that the monitor has scanned."""

import cmath
import itertools
import math

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw, ImageFont
from scipy.ndimage import gaussian_filter

from .component import RGB, YPBPR
from .raster import Raster, to_yuv

WAVEFORM_SIZE, VECTORSCOPE_SIZE = (640, 400), (400, 400)
LOWEST_V, HIGHEST_V = -0.45, 1.05
FULL_CHROMA = 0.7  # At the vectorscope's circle. Red at 100 % has 0.63.
RADIUS = 0.47 * VECTORSCOPE_SIZE[0]

_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
_LEFT = 56  # Pixels for the scale.
_BEFORE_SYNC = 0.04  # Of a line.
_GRATICULE, _LEGEND = "#454d57", "#aab2bd"
_GREEN = (0.35, 1.0, 0.5)
_RED, _BLUE = (1.0, 0.15, 0.15), (0.2, 0.3, 1.0)
_TINTS = {1: [_GREEN], RGB: [_RED, (0.1, 0.9, 0.1), _BLUE], YPBPR: [_GREEN, _BLUE, _RED]}
_BARS = {"R": (1, 0, 0), "Mg": (1, 0, 1), "B": (0, 0, 1), "Cy": (0, 1, 1), "G": (0, 1, 0), "Yl": (1, 1, 0)}

Values = NDArray[np.floating]


def _picture_sweeps(raster: Raster) -> NDArray[np.intp]:
    first, last = raster.system.active_lines
    fields = raster.complete_fields[-2:] or range(len(raster.triggers_s))
    is_shown = (raster.y_pitches > 1) & (raster.y_pitches < last - first - 1)
    return np.flatnonzero(np.isin(raster.fields, fields) & is_shown)


def _stagger(lines: int) -> Values:
    """[line, 1]: fractions that spread evenly from 0 to 1."""
    return np.arange(lines)[:, None] * _GOLDEN_RATIO % 1


def _glow(x: Values, y: Values, size: tuple[int, int], full_hits: float) -> Values:
    """[row, column], from 0 to 1. As on a phosphor, a trace that is drawn once still shows."""
    width, height = size
    x, y = np.broadcast_arrays(x, y)
    inside = (x >= 0) & (x < width) & (y >= 0) & (y < height)
    places = y[inside].astype(np.intp) * width + x[inside].astype(np.intp)
    hits = np.bincount(places, minlength=width * height).reshape(height, width).astype(np.float32)
    return np.asarray(np.minimum(np.log1p(gaussian_filter(hits, 0.7)) / math.log1p(full_hits), 1))


def _lit(graticule: Image.Image, light: Values) -> Image.Image:
    return Image.fromarray(np.minimum(np.asarray(graticule) + 255 * light, 255).astype(np.uint8))


def waveform(volts: NDArray[np.float32], rate_hz: float, raster: Raster) -> Image.Image:
    """The picture's lines on top of each other, in volts from each channel's back porch."""
    width, height = WAVEFORM_SIZE

    def row_of(level_v: "Values | float") -> Values:
        return np.asarray((HIGHEST_V - level_v) / (HIGHEST_V - LOWEST_V) * height)

    def column_of(since_sync_s: "Values | float") -> Values:
        return np.asarray(_LEFT + (since_sync_s / raster.line_s + _BEFORE_SYNC) * (width - _LEFT))

    graticule = Image.new("RGB", WAVEFORM_SIZE)
    pen, font = ImageDraw.Draw(graticule), ImageFont.load_default(17)
    for level_v in (-0.3, 0, 0.35, 0.7, 1):
        y = float(row_of(level_v))
        pen.line((_LEFT, y, width, y), _GRATICULE)
        pen.text((_LEFT - 5, y), f"{level_v:g} V", _LEGEND, font, "rm")
    for microseconds in range(0, int(raster.line_s * 0.92e6), 10):
        x = float(column_of(microseconds * 1e-6))
        pen.line((x, 0, x, height - 20), _GRATICULE)
        pen.text((x, height), f"{microseconds} us", _LEGEND, font, "md")

    channels = volts.reshape(len(volts), -1)
    starts_s = raster.starts_s[_picture_sweeps(raster)][:, None]
    # Samples that are locked to the subcarrier would draw a few of its levels, and not its envelope.
    steps = np.arange(2 * width) + _stagger(len(starts_s))
    since_sync_s = (steps / (2 * width) - _BEFORE_SYNC) * raster.line_s
    on_porch = (since_sync_s > raster.system.burst_s[0]) & (since_sync_s < raster.system.burst_s[1])
    light = np.zeros((height, width, 3), np.float32)
    for channel, tint in zip(channels.T, _TINTS[channels.shape[1]], strict=False):
        lines = np.interp((starts_s + since_sync_s) * rate_hz, np.arange(len(channel)), channel)
        if on_porch.any():
            rows = row_of(lines - lines[on_porch].mean())
            light += _glow(column_of(since_sync_s), rows, WAVEFORM_SIZE, 100)[..., None] * tint
    return _lit(graticule, light)


def vectorscope(raster: Raster) -> Image.Image:
    """The decoded colours, U across and V up, with a box for each bar at 75 %."""
    middle, scale = VECTORSCOPE_SIZE[0] / 2, RADIUS / FULL_CHROMA
    graticule = Image.new("RGB", VECTORSCOPE_SIZE)
    pen, font = ImageDraw.Draw(graticule), ImageFont.load_default(17)

    def place(chroma: complex) -> tuple[float, float]:
        return middle + scale * chroma.real, middle - scale * chroma.imag

    pen.ellipse((middle - RADIUS, middle - RADIUS, middle + RADIUS, middle + RADIUS), outline=_GRATICULE)
    for degrees, inner in itertools.chain(((each, 0.95) for each in range(0, 360, 10)), ((0, -1), (90, -1))):
        edge = cmath.rect(FULL_CHROMA, math.radians(degrees))
        pen.line((place(inner * edge), place(edge)), _GRATICULE)
    for name, colour in _BARS.items():
        chroma = complex(*to_yuv(0.75 * np.array(colour, np.float32))[1:])
        x, y = place(chroma)
        pen.rectangle((x - 8, y - 8, x + 8, y + 8), outline=_LEGEND)
        pen.text(place(chroma * (1 + 0.1 / abs(chroma))), name, _LEGEND, font, "mm")

    first_s, last_s = raster.system.active_s
    yuv = raster.yuv[_picture_sweeps(raster)][:, (raster.along_s > first_s) & (raster.along_s < last_s)]
    yuv = yuv[:, :-1] + np.diff(yuv, axis=1) * _stagger(len(yuv))[..., None].astype(np.float32)
    glow = _glow(middle + scale * yuv[..., 1], middle - scale * yuv[..., 2], VECTORSCOPE_SIZE, 150)
    return _lit(graticule, glow[..., None] * _GREEN)
