"""Rectangular pulses, and their sum as samples with band-limited edges."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.special import ndtr

RISE_S = 140e-9
RISE_SIGMAS = 2.563  # From 10 to 90 % of a Gaussian edge.
LEAST_SIGMA_SAMPLES = 0.7  # A sharper edge aliases, which moves its 50 % point.
REACH_SIGMAS = 5


class Pulses(NamedTuple):
    starts_s: NDArray[np.float64]
    ends_s: NDArray[np.float64]
    volts: NDArray[Any]


def pulses(starts_s: ArrayLike, ends_s: ArrayLike, volts: ArrayLike) -> Pulses:
    """Broadcasts the three together, and leaves out what has no width or no height."""
    starts, ends, heights = np.broadcast_arrays(starts_s, ends_s, volts)
    kept = (ends > starts) & (heights != 0)
    return Pulses(starts[kept], ends[kept], heights[kept])


def join(*parts: Pulses) -> Pulses:
    return Pulses(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def draw(
    shapes: Pulses, first: int, count: int, rate_hz: float, rise_s: float = RISE_S
) -> NDArray[np.float32]:
    """`count` samples from sample `first`. Each edge is at 50 % at its exact time."""
    sigma = max(rise_s / RISE_SIGMAS * rate_hz, LEAST_SIGMA_SAMPLES)
    reach = math.ceil(REACH_SIGMAS * sigma)
    edges = np.concatenate([shapes.starts_s, shapes.ends_s])[:, None] * rate_hz - first
    heights = np.concatenate([shapes.volts, -shapes.volts])[:, None]
    near = np.floor(edges).astype(np.int64) + np.arange(-reach, reach + 2)
    # Each edge adds exactly its height, so the running sum returns to blanking.
    rises = np.diff(ndtr((near[:, :-1] - edges) / sigma), prepend=0, append=1) * heights
    slopes = np.bincount(near.clip(0, count).ravel(), rises.ravel(), count + 1)
    return np.cumsum(slopes[:count]).astype(np.float32)
