"""The tube: a Gaussian spot, summed in linear light wherever the sweeps put it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from .raster import Raster, to_rgb

GAMMA = 2.2
ASPECT = 4 / 3
BORDER = 0.02  # Of the active area, on each side.
# Blurs that stop the pixels, and the points along a sweep, from showing as a pattern of their own.
PIXEL_SIGMA = 0.35
LEAST_SIGMA_POINTS = 0.6

Window = tuple[float, float, float, float]


def expose(
    raster: Raster, fields: Sequence[int], window: Window, size: tuple[int, int], spot_pitches: float
) -> NDArray[np.float32]:
    """Light as [row, column, RGB], averaged over the fields. A white area has a mean of 1."""
    left, top, right, bottom = (edge * (1 + 2 * BORDER) - BORDER for edge in window)
    width, height = size
    first_line, last_line = raster.system.active_lines
    first_s, last_s = raster.system.active_s
    pitches = last_line - first_line
    spot = spot_pitches / pitches

    sweeps = np.flatnonzero(np.isin(raster.fields, fields))
    down = _spread(raster.y_pitches[sweeps] / pitches, 1 / pitches, top, bottom, height, spot)
    x = (raster.along_s - first_s) / (last_s - first_s)
    step = float(x[1] - x[0])
    across = _spread(x, step, left, right, width, max(spot / ASPECT, LEAST_SIGMA_POINTS * step))

    light = np.maximum(to_rgb(raster.yuv[sweeps]), 0) ** np.float32(GAMMA) / len(set(fields))
    columns = across @ light.transpose(1, 0, 2).reshape(len(x), -1)
    rows = columns.reshape(width, len(sweeps), 3).transpose(1, 0, 2).reshape(len(sweeps), width * 3)
    return np.asarray(down @ rows, np.float32).reshape(height, width, 3)


def encode(light: NDArray[np.float32]) -> NDArray[np.uint8]:
    """Pixel values. They undo the tube's gamma, so a flat area reads as its R'G'B'."""
    return (np.minimum(light, 1) ** np.float32(1 / GAMMA) * 255 + 0.5).astype(np.uint8)


def _spread(
    positions: NDArray[np.float64], spacing: float, first: float, last: float, pixels: int, sigma: float
) -> csr_array:
    """[pixel, position]: the light that a spot at each position gives to the pixels from first to last."""
    pixel = (last - first) / pixels
    sigma = float(np.hypot(sigma, PIXEL_SIGMA * pixel))
    distances = (first + (np.arange(pixels)[:, None] + 0.5) * pixel - positions) / sigma
    near = np.nonzero(np.abs(distances) < 4.5)
    weights = np.exp(-0.5 * distances[near] ** 2) * spacing / (sigma * np.sqrt(2 * np.pi))
    return csr_array((weights.astype(np.float32), near), shape=distances.shape)
