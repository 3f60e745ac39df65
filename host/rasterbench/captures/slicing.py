"""Turns volts into edges where their levels are plain to see: sync alone, or sync under a clean picture."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from .wires import Edges, toggling

Volts = NDArray[np.float32]

SURVEYED_SAMPLES = 200_000
RAREST_PERCENT = 0.03  # Vertical sync of one line in 640 is 0.16.
# As shares of the swing.
NEAR_LEVEL, LEAST_DEPTH, FLAT = 0.2, 0.12, 0.03
LEAST_LEVEL_SHARE = 0.9
FLAT_S = 0.25e-6  # About a cycle of a colour subcarrier.
SURVEYED_WINDOWS = 20_000


class Plateaus(NamedTuple):
    low_v: float
    high_v: float
    """The next level up."""
    is_two_level: bool

    @property
    def middle_v(self) -> float:
        return (self.low_v + self.high_v) / 2


def find_plateaus(volts: Volts, rate_hz: float) -> Plateaus | None:
    # At random, because even steps could keep to one place in the lines.
    places = np.random.default_rng(0).integers(len(volts), size=min(len(volts), SURVEYED_SAMPLES))
    survey = volts[places].astype(np.float64)
    lowest, highest = np.percentile(survey, [RAREST_PERCENT, 100 - RAREST_PERCENT])
    if not lowest < highest:
        return None
    is_low = survey < (lowest + highest) / 2
    low_v, high_v = float(np.median(survey[is_low])), float(np.median(survey[~is_low]))
    swing_v = high_v - low_v
    misses = abs(survey - np.where(is_low, low_v, high_v)) / swing_v

    count = min(max(round(FLAT_S * rate_hz), 3), len(volts))
    windows = sliding_window_view(volts, count)[places[:SURVEYED_WINDOWS] % (len(volts) - count + 1)]
    ranges = np.ptp(windows, axis=1)
    flats = windows[ranges <= FLAT * swing_v + 2 * np.percentile(ranges, 20)].mean(1, np.float64)
    floor_v = float(np.percentile(flats, 2 * RAREST_PERCENT))
    above = flats[flats > floor_v + LEAST_DEPTH * (highest - lowest)]
    if not len(above):
        return None
    next_v = float(np.percentile(above, 1))
    # Sync and blanking may both be on the low side of a bright picture.
    if np.mean(misses < NEAR_LEVEL) > LEAST_LEVEL_SHARE and next_v > high_v - 2 * NEAR_LEVEL * swing_v:
        return Plateaus(low_v, high_v, True)
    reach_v = LEAST_DEPTH * (next_v - floor_v)
    low_v = float(np.median(flats[flats <= floor_v + reach_v]))
    high_v = float(np.median(above[above <= next_v + reach_v]))
    return Plateaus(low_v, high_v, False)


def sliced(chunks: Iterable[Volts], rate_hz: float, level_v: float) -> Edges:
    """Each crossing, placed between its two samples."""
    places, first, last, starts_high = [], 0, np.empty(0, np.float32), True
    for chunk in chunks:
        volts = np.concatenate([last, chunk]) if len(last) else chunk
        is_high = volts > level_v
        starts_high = starts_high if len(last) else bool(is_high[0])
        before = np.flatnonzero(np.diff(is_high))
        from_v, to_v = volts[before].astype(np.float64), volts[before + 1]
        places.append(first + before + np.clip((level_v - from_v) / (to_v - from_v), 0, 1))
        first, last = first + len(volts) - 1, volts[-1:]
    return toggling(starts_high, np.concatenate(places) / rate_hz)
