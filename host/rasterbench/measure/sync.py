"""Finds the sync pulses at any scale and DC level, and times their edges."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rasterbench.captures.video import LINE_RANGE_S, SPACING_TOLERANCE_S

from .trace import Floats, Line, Trace, fit_line, spread_over

SEARCH_RATE_HZ = 4e6
SMOOTHING_S = 0.9e-6
LINE_SYNC_RANGE_S = (2.8e-6, 8e-6)
SHORTEST_PULSE_S = 1.2e-6
SHORTEST_BROAD_S = 12e-6
# Of the whole swing. Sync of 0.15 V under full white is 0.18.
FIRST_SLICE = 0.12
# Either side of an edge. Burst starts 0.6 µs after sync, and has a rise time of its own.
EDGE_WINDOW_S = 0.35e-6
# Below this rate an edge can fall anywhere between two samples.
RESOLVING_RATE_HZ = 9e6
FEWEST_LINES = 3


@dataclass(frozen=True)
class Sync:
    starts_s: Floats
    """The leading edge of every pulse, at half its height."""
    widths_s: Floats
    is_line: NDArray[np.bool_]
    numbers: NDArray[np.int64]
    """Of each line pulse, in lines from the first."""
    grid: Line
    """Their times against their numbers."""
    blanking_v: Floats
    """On the back porch of each."""
    depth_v: float
    noise_v: float
    edge_noise_s: float
    """The RMS error that noise gives one edge."""
    sampling_error_s: float
    """The most that an edge's place between samples can move it."""

    @property
    def lines_s(self) -> Floats:
        return self.starts_s[self.is_line]

    @property
    def line_s(self) -> float:
        return self.grid.slope

    @property
    def width_s(self) -> float:
        return float(np.median(self.widths_s[self.is_line]))

    @property
    def is_broad(self) -> NDArray[np.bool_]:
        return self.widths_s > SHORTEST_BROAD_S

    @property
    def is_equalising(self) -> NDArray[np.bool_]:
        return ~self.is_line & (self.widths_s < 0.8 * self.width_s)


def find_sync(trace: Trace) -> Sync | None:
    """None unless negative pulses with porches repeat at a line rate."""
    group = max(int(trace.rate_hz / SEARCH_RATE_HZ), 1)
    rate_hz = trace.rate_hz / group
    grouped = np.einsum("ij->i", trace.volts[: len(trace.volts) // group * group].reshape(-1, group)) / group
    taps = int(SMOOTHING_S * rate_hz) | 1
    smooth = np.convolve(np.pad(grouped, taps // 2, "edge"), np.full(taps, 1 / taps, np.float32), "valid")
    # Any span of a line holds a sync tip, so this follows hum and tilt.
    height = smooth - _running_minimum(smooth, round(LINE_RANGE_S[1] * rate_hz))

    def slice_at(level_v: float) -> tuple[Floats, Floats]:
        below = height < level_v
        changes = np.flatnonzero(below[1:] != below[:-1])[int(below[0]) :]
        edges_s = ((changes[: len(changes) // 2 * 2] + 1) * group - 0.5) / trace.rate_hz
        starts_s, ends_s = edges_s[::2], edges_s[1::2]
        whole = (
            (ends_s - starts_s > SHORTEST_PULSE_S) & (starts_s > 1e-6) & (ends_s < trace.duration_s - 4e-6)
        )
        return starts_s[whole], ends_s[whole]

    starts_s, ends_s = slice_at(FIRST_SLICE * float(np.percentile(height[::7], 99.5)))
    is_line = _line_pulses(starts_s, ends_s - starts_s)
    if is_line is None:
        return None
    starts_s, ends_s = starts_s[is_line], ends_s[is_line]
    rough_depth_v = float(np.median(_back_porch_v(trace, ends_s + 0.3e-6) - _tip_v(trace, starts_s, ends_s)))
    if rough_depth_v <= 0:
        return None
    return _timed(trace, *slice_at(rough_depth_v / 2))


def _running_minimum(values: NDArray[Any], width: int) -> NDArray[Any]:
    """SciPy has this, but importing it takes longer than a whole measurement."""
    lowest, covered = np.pad(values, (width // 2, (width - 1) // 2), "reflect"), 1
    while covered < width:
        reach = min(covered, width - covered)
        lowest, covered = np.minimum(lowest[:-reach], lowest[reach:]), covered + reach
    return lowest


def _timed(trace: Trace, starts_s: Floats, ends_s: Floats) -> Sync | None:
    is_line = _line_pulses(starts_s, ends_s - starts_s)
    if is_line is None:
        return None
    tip_v = _tip_v(trace, starts_s, ends_s)
    blanking_v = _back_porch_v(trace, ends_s[is_line])
    depth_v = _middle_mean(blanking_v - tip_v[is_line])
    front_v = trace.mean(starts_s[is_line] - 1.0e-6, starts_s[is_line] - 0.5e-6)
    if not abs(np.median(front_v - blanking_v)) < 0.5 * depth_v:
        return None

    half_s = max(EDGE_WINDOW_S, 1 / trace.rate_hz)

    def centred(edges_s: Floats, sign: int) -> Floats:
        """Moves each window until its mean is half the pulse's height."""
        for _ in range(4):
            excess = (trace.mean(edges_s - half_s, edges_s + half_s) - tip_v) / depth_v - 0.5
            edges_s = edges_s + sign * 2 * half_s * np.clip(excess, -0.25, 0.25)
        return edges_s

    starts_s, ends_s = centred(starts_s, 1), centred(ends_s, -1)
    lines_s = starts_s[is_line]
    gaps_s = np.diff(lines_s)
    line_s = gaps_s[abs(gaps_s - np.median(gaps_s)) <= SPACING_TOLERANCE_S]
    if not len(line_s):
        return None
    numbers = np.concatenate([[0], np.cumsum(np.round(gaps_s / line_s.mean()))])

    width_s = float(np.median((ends_s - starts_s)[is_line]))
    _, tips = trace.windows(lines_s[spread_over(len(lines_s), 500)] + 0.8e-6, width_s - 2e-6)
    noise_v = math.sqrt(np.median(tips.var(1, ddof=1)))
    # The tip's own error moves the slicing level.
    samples = 2 * half_s * trace.rate_hz * (1 + 2 * half_s / (0.6 * width_s))
    return Sync(
        starts_s=starts_s,
        widths_s=ends_s - starts_s,
        is_line=is_line,
        numbers=numbers.astype(np.int64),
        grid=fit_line(numbers, lines_s),
        blanking_v=blanking_v,
        depth_v=depth_v,
        noise_v=noise_v,
        edge_noise_s=noise_v / depth_v * math.sqrt(samples) / trace.rate_hz,
        sampling_error_s=(0.02 if trace.rate_hz >= RESOLVING_RATE_HZ else 0.5) / trace.rate_hz,
    )


def _line_pulses(starts_s: Floats, widths_s: Floats) -> NDArray[np.bool_] | None:
    """Those of the usual width that have another a line away."""
    likely = (widths_s > LINE_SYNC_RANGE_S[0]) & (widths_s < LINE_SYNC_RANGE_S[1])
    if np.count_nonzero(likely) < FEWEST_LINES:
        return None
    likely &= abs(widths_s / np.median(widths_s[likely]) - 1) < 0.28
    times_s = starts_s[likely]
    gaps_s = np.diff(times_s)
    gaps_s = gaps_s[(gaps_s > LINE_RANGE_S[0]) & (gaps_s < LINE_RANGE_S[1])]
    if not len(gaps_s):
        return None

    def has_pulse_at(wanted_s: Floats) -> NDArray[np.bool_]:
        first, end = (np.searchsorted(times_s, wanted_s + sign * SPACING_TOLERANCE_S) for sign in (-1, 1))
        return end > first

    line_s = np.median(gaps_s)
    regular = has_pulse_at(times_s + line_s) | has_pulse_at(times_s - line_s)
    if np.count_nonzero(regular) < max(FEWEST_LINES, 0.6 * len(times_s)):
        return None
    likely[likely] = regular
    return likely


def _tip_v(trace: Trace, starts_s: Floats, ends_s: Floats) -> Floats:
    margin_s = np.clip(0.2 * (ends_s - starts_s), 0.5e-6, 1e-6)
    return trace.mean(starts_s + margin_s, ends_s - margin_s)


def _back_porch_v(trace: Trace, ends_s: Floats) -> Floats:
    """Across the whole burst, whose mean is nothing."""
    return trace.mean(ends_s + max(0.4e-6, 1 / trace.rate_hz), ends_s + 3.5e-6)


def _middle_mean(values: Floats) -> float:
    """Leaves out the odd lines, and still averages burst that has not cancelled."""
    cut = len(values) // 10
    return float(np.sort(values)[cut : len(values) - cut].mean())


def fall_time_s(trace: Trace, sync: Sync) -> float | None:
    """From 10 % to 90 % of the mean leading edge."""
    chosen = spread_over(len(sync.numbers), 1000)
    offsets_s = np.arange(-0.9e-6, 0.9e-6, 2e-9)
    places = (sync.lines_s[chosen, None] + offsets_s) * trace.rate_hz
    index = places.astype(np.int64)
    volts = trace.volts[index] + (places - index) * (trace.volts[index + 1] - trace.volts[index])
    fallen = (sync.blanking_v[chosen].mean() - volts.mean(0)) / sync.depth_v
    early, late = np.flatnonzero((fallen < 0.1) & (offsets_s < 0)), np.flatnonzero(fallen > 0.9)
    return float(offsets_s[late[0]] - offsets_s[early[-1]] - 2e-9) if len(early) and len(late) else None
