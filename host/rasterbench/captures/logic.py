"""Logic-level sync: its polarity, what kind it is, and the composite sync and the volts that it makes."""

from dataclasses import dataclass
from enum import Enum
from typing import ClassVar

import numpy as np
from numpy.typing import NDArray

from .wires import Edges, Times

SYNC_V = -0.286
RATE_HZ = 20e6
# A whole number of samples, two or more: the half-way level and the area then both give the edge's time.
RAMP_SAMPLES = 4

# 14 to 38 kHz, and 10 % beyond.
ANY_LINE_RANGE_S = (23.5e-6, 80e-6)
LINE_SYNC_RANGE_S = (0.1e-6, 30e-6)
BROAD_S = 20e-6
BROAD_SHARE = 0.33  # of a line, where that is less
VERTICAL_SYNC_RANGE_S = (12e-6, 8e-3)
FIELD_RANGE_S = (6e-3, 44e-3)
GLITCH_S, GLITCH_SHARE = 0.5e-6, 0.28  # Of line sync, where that is less.
SHORTEST_CYCLE_S = 10e-6
FEWEST_FOR_MEDIAN = 5

ANALYSER_RATES_MHZ = (
    1,
    2,
    2.5,
    3,
    4,
    5,
    6,
    6.25,
    8,
    10,
    12,
    12.5,
    16,
    20,
    24,
    25,
    30,
    32,
    40,
    48,
    50,
    80,
    100,
)
GRID_EDGES = 4096
ROUNDING_S = 1.1e-9  # Of two times that are written to the nanosecond.


class Kind(Enum):
    COMPOSITE = "composite sync"
    LINE = "line sync"
    VERTICAL = "vertical sync"


def is_active_high(wire: Edges, duration_s: float) -> bool:
    """Sync is the shorter state: in most cycles, so that a long silence at either level does not count."""
    spans_s = np.diff(np.concatenate([[0], wire.times_s, [duration_s]]))
    highs_s, lows_s = spans_s[int(not wire.starts_high) :: 2], spans_s[int(wire.starts_high) :: 2]
    if not (len(highs_s) and len(lows_s)):
        return False
    count = min(len(highs_s), len(lows_s))
    votes = (highs_s[:count] < lows_s[:count])[highs_s[:count] + lows_s[:count] > SHORTEST_CYCLE_S]
    return bool(votes.mean() > 0.5 if len(votes) >= FEWEST_FOR_MEDIAN else highs_s.max() < lows_s.max())


def active_low(wire: Edges, duration_s: float) -> Edges:
    return wire.inverted() if is_active_high(wire, duration_s) else wire


def kind_of(sync: Edges) -> Kind | None:
    """Of an active-low wire."""
    starts_s, ends_s = _pulses(sync)
    if not len(starts_s):
        return None
    widths_s, gaps_s = ends_s - starts_s, np.diff(starts_s)
    if _mostly(widths_s, VERTICAL_SYNC_RANGE_S) and (not len(gaps_s) or _mostly(gaps_s, FIELD_RANGE_S)):
        return Kind.VERTICAL
    if len(gaps_s) < 2 or not (_mostly(widths_s, LINE_SYNC_RANGE_S) and _mostly(gaps_s, ANY_LINE_RANGE_S)):
        return None
    broad_s = max(_broad_s(starts_s), 1.25 * float(np.median(widths_s)))
    is_broad = (widths_s > broad_s) & (widths_s < VERTICAL_SYNC_RANGE_S[1])
    # Where a wire changes its polarity, they go on without end.
    runs_s = np.bincount(np.cumsum(~is_broad), widths_s * is_broad)
    return Kind.COMPOSITE if ((runs_s > 0) & (runs_s < VERTICAL_SYNC_RANGE_S[1])).any() else Kind.LINE


def _broad_s(starts_s: Times) -> float:
    return min(BROAD_S, BROAD_SHARE * float(np.median(np.diff(starts_s)))) if len(starts_s) > 1 else BROAD_S


def _pulses(sync: Edges) -> tuple[Times, Times]:
    return without_glitches(sync).lows()


def without_glitches(sync: Edges, longest_s: float = GLITCH_S) -> Edges:
    """Of an active-low wire. Short gaps are closed, and then short pulses left out."""
    starts_s, ends_s = sync.lows()
    if not len(starts_s):
        return sync
    # Weighted by width up to that of line sync, so that even many glitches count for little.
    widths_s = np.sort(ends_s - starts_s)
    weights = np.cumsum(np.minimum(widths_s, 2 * longest_s))
    longest_s = min(longest_s, GLITCH_SHARE * widths_s[np.searchsorted(weights, weights[-1] / 2)])
    times_s = sync.times_s
    for first in (int(sync.starts_high), int(not sync.starts_high)):
        short = first + 2 * np.flatnonzero(np.diff(times_s)[first::2] < longest_s)
        times_s = np.delete(times_s, np.concatenate([short, short + 1]))
    return Edges(sync.starts_high, times_s)


def _mostly(values: Times, limits: tuple[float, float]) -> bool:
    return bool(np.mean((values >= limits[0]) & (values <= limits[1])) >= 0.5)


def resolution_s(wire: Edges) -> float:
    """The longest usual sample period whose grid holds the edges. Few formats state it. Zero if none does."""
    since_s = wire.times_s[:GRID_EDGES] - wire.times_s[:1]
    for period_s in (1e-6 / mhz for mhz in ANALYSER_RATES_MHZ):
        if (abs(since_s - np.round(since_s / period_s) * period_s) < ROUNDING_S).all():
            return period_s
    return 0.0


def combined(line: Edges, vertical: Edges) -> Edges:
    """Composite sync, all active low. Serrations keep the lines' leading edges through vertical sync."""
    starts_s, ends_s = _pulses(line)
    serration_s = float(np.median(ends_s - starts_s)) if len(starts_s) else 0.0
    starts_s = starts_s[np.diff(starts_s, prepend=-np.inf) > serration_s]
    # One just after vertical sync starts would cut off a stub, which looks like line sync out of place.
    notches_s = starts_s - serration_s
    kept = vertical.high_at(notches_s) | ~vertical.high_at(notches_s - _broad_s(starts_s))
    notches_s, starts_s = notches_s[kept], starts_s[kept]
    notches = Edges(False, np.column_stack([notches_s, starts_s]).ravel())

    times_s = np.unique(np.concatenate([[0], line.times_s, vertical.times_s, notches_s[notches_s > 0]]))
    high = line.high_at(times_s) & (vertical.high_at(times_s) | notches.high_at(times_s))
    return Edges(bool(high[0]), times_s[1:][np.diff(high)])


@dataclass(frozen=True)
class LogicRecording:
    """Composite sync as volts, each sample the mean over a short span."""

    sync: Edges
    """Active low."""
    active_high: bool
    """How the file had it. Never true of sync that was made from two wires."""
    duration_s: float
    names: tuple[str]
    drives: tuple[Edges, ...] = ()
    """Line and vertical sync as they were recorded, where the file has them."""
    is_separate: bool = False
    """`sync` was made from them."""

    rate_hz: ClassVar[float] = RATE_HZ
    channels: ClassVar[int] = 1
    in_volts: ClassVar[bool] = False

    @property
    def samples(self) -> int:
        return round(self.duration_s * RATE_HZ)

    @property
    def as_recorded(self) -> Edges:
        return self.sync.inverted() if self.active_high else self.sync

    def read(self, index: int, first: int, count: int) -> NDArray[np.float64]:
        start, span = first - RAMP_SAMPLES / 2, count + RAMP_SAMPLES
        before, end = np.searchsorted(self.sync.times_s, np.array([start, start + span]) / RATE_HZ)
        corners = np.concatenate([[0], self.sync.times_s[before:end] * RATE_HZ - start, [span]])
        is_low = np.arange(before, end + 1) % 2 == self.sync.starts_high
        low_so_far = np.interp(np.arange(span), corners, np.append(0, np.cumsum(np.diff(corners) * is_low)))
        low: NDArray[np.float64] = low_so_far[RAMP_SAMPLES:] - low_so_far[:-RAMP_SAMPLES]
        return low * (SYNC_V / RAMP_SAMPLES)
