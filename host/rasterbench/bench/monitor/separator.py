"""The sync separator: a low-pass filter, a tip clamp and a slicer."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter, uniform_filter1d

SMOOTHING_S = 0.5e-6  # Applied twice, it removes chroma and still fits inside the front porch.
CLAMP_BLOCK_S = 70e-6  # Longer than any line, so each block holds a sync tip.
CLAMP_RISE_V = 0.004  # A block. Enough for hum; too little to climb to blanking in a short dropout.
LEAST_DEPTH_V = 0.07
PORCH_DELAY_S = 2e-6
SHORTEST_PULSE_S = 1e-6


@dataclass(frozen=True)
class Pulses:
    """Sync pulses, in order. One that the signal's start or end cuts short begins or ends there."""

    starts_s: NDArray[np.float64]
    ends_s: NDArray[np.float64]

    @property
    def leading_edges_s(self) -> NDArray[np.float64]:
        return self.starts_s[self.starts_s > 0]


def separate(volts: NDArray[np.float32], rate_hz: float, most_depth_v: float = math.inf) -> Pulses:
    """Slices halfway between the tip and the back porch, whatever the DC level and the sync depth.

    `most_depth_v` is for a back porch that may be too short to find.
    """
    taps = int(SMOOTHING_S * rate_hz) | 1  # Odd, so that edges are not delayed.
    smooth = uniform_filter1d(uniform_filter1d(volts, taps, mode="nearest"), taps, mode="nearest")
    clamped = _clamp_tips(smooth, round(CLAMP_BLOCK_S * rate_hz))
    if clamped is None:
        return Pulses(np.empty(0), np.empty(0))
    rough = _slice(clamped, rate_hz, LEAST_DEPTH_V)
    porches = ((rough.ends_s + PORCH_DELAY_S) * rate_hz).astype(np.intp)
    porches = porches[porches < len(clamped)]
    if not len(porches):
        return rough
    return _slice(clamped, rate_hz, min(float(np.median(clamped[porches])), most_depth_v) / 2)


def _clamp_tips(volts: NDArray[np.float32], block: int) -> NDArray[np.float32] | None:
    """Volts above the sync tip, or None if the signal is too flat to have one."""
    blocks = volts[: len(volts) // block * block].reshape(-1, block)
    lows = blocks.min(axis=1)
    # A flat block is a dropout or an unserrated vertical sync. The clamp holds through both.
    live = np.flatnonzero(blocks.max(axis=1) - lows > LEAST_DEPTH_V)
    if not len(live):
        return None
    rise = CLAMP_RISE_V * live
    tips = np.minimum.accumulate(median_filter(lows[live], 5, mode="mirror") - rise) + rise
    held = np.interp(np.arange(len(blocks) + 1), live, tips).astype(np.float32)
    return np.asarray(volts - np.repeat(held, block)[: len(volts)])


def _slice(volts: NDArray[np.float32], rate_hz: float, level_v: float) -> Pulses:
    low = volts < level_v
    before = np.flatnonzero(low[1:] != low[:-1])
    fractions = (level_v - volts[before]) / (volts[before + 1] - volts[before])
    opening = [0.0] if low[0] else []
    closing = [len(volts)] if low[-1] else []
    edges_s = np.concatenate([opening, before + fractions, closing]) / rate_hz
    starts_s, ends_s = edges_s[0::2], edges_s[1::2]
    wide = ends_s - starts_s >= SHORTEST_PULSE_S
    return Pulses(starts_s[wide], ends_s[wide])
