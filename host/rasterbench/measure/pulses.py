"""Slices a trace into pulses at any scale and DC level, and picks out those that start lines."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rasterbench.captures.logic import ANY_LINE_RANGE_S
from rasterbench.captures.video import LINE_RANGE_S, SPACING_TOLERANCE_S

from .trace import Floats, Mask, Trace

SEARCH_RATE_HZ = 4e6
SMOOTHING_S = 0.9e-6
# 2 to 9 µs, and what a slice near the tip or the porch makes of that.
LINE_SYNC_RANGE_S = (0.9e-6, 10.6e-6)
# Of the whole swing. Sync of 0.15 V under full white is 0.18.
FIRST_SLICE = 0.12
# Noise needs a higher slice, and more smoothing.
SLICES, SMOOTHINGS_S = (FIRST_SLICE, 0.25, 0.4), (SMOOTHING_S, 1.9e-6, 3.5e-6)
SHORTEST_BROAD_S = 12e-6
FEWEST_LINES = 3
LEAST_REGULAR_SHARE = 0.6
# Of a line: the widest line sync, and the widest beside another width, which no serrated pulse may pass for.
WIDEST_SHARE, WIDEST_OTHER_SHARE = 0.45, 0.3
FEWEST_OTHERS = 8
NARROWEST_ROUGH_S = 0.3e-6


class Pulses(NamedTuple):
    starts_s: Floats
    ends_s: Floats

    @property
    def widths_s(self) -> Floats:
        return self.ends_s - self.starts_s

    def where(self, chosen: Mask) -> "Pulses":
        return Pulses(self.starts_s[chosen], self.ends_s[chosen])


class Slicer:
    """Works on the trace averaged down to about 4 MHz."""

    def __init__(self, trace: Trace) -> None:
        self._trace = trace
        self._group = group = max(int(trace.rate_hz / SEARCH_RATE_HZ), 1)
        self._rate_hz = trace.rate_hz / group
        whole = trace.volts[: len(trace.volts) // group * group]
        self._volts = np.einsum("ij->i", whole.reshape(-1, group)) / group

    def guesses(self) -> Iterator[Pulses]:
        """Line pulses, from ever bolder slices. They need only be enough to give the levels."""
        for smoothing_s in SMOOTHINGS_S:
            height, swing = self._height(smoothing_s)
            for share in SLICES:
                pulses = self._pulses(height < share * swing, LINE_SYNC_RANGE_S[0])
                if (is_line := line_pulses(pulses, 1 / self._rate_hz)) is not None:
                    yield pulses.where(is_line)

    def rough(self) -> Pulses:
        """Enough to give the line rate, whatever that is."""
        height, swing = self._height(SMOOTHING_S)
        return self._pulses(height < FIRST_SLICE * swing, NARROWEST_ROUGH_S)

    def _height(self, smoothing_s: float) -> tuple[NDArray[Any], float]:
        smooth = self._smoothed(self._volts, smoothing_s)
        # Any span of a line holds a sync tip, so this follows hum and tilt.
        height = smooth - _running_minimum(smooth, round(LINE_RANGE_S[1] * self._rate_hz))
        return height, float(np.percentile(height[::7], 99.5))

    def at_half_depth(
        self,
        tips: tuple[Floats, Floats],
        depth_v: float,
        noise_v: float,
        smoothing_s: float,
        shortest_s: float,
    ) -> Pulses:
        """`tips` has times and levels. Joining them keeps a dropout from being taken for a pulse."""
        lines_s, tips_v = tips
        tip_v = np.interp(np.arange(len(self._volts)), lines_s * self._rate_hz, tips_v).astype(np.float32)
        # Limiting keeps spikes and a bright picture from spreading.
        slack = 0.2 + 1.5 * noise_v / depth_v
        height = np.clip((self._volts - tip_v) / np.float32(depth_v), -slack, 1 + slack)
        return self._pulses(self._smoothed(height, smoothing_s) < 0.5, shortest_s)

    def _smoothed(self, values: NDArray[Any], smoothing_s: float) -> NDArray[Any]:
        taps = int(smoothing_s * self._rate_hz) | 1
        return np.convolve(np.pad(values, taps // 2, "edge"), np.full(taps, 1 / taps, np.float32), "valid")

    def _pulses(self, below: Mask, shortest_s: float) -> Pulses:
        """Those that the trace holds whole. Shorter gaps are closed, and shorter pulses left out."""
        changes = np.flatnonzero(np.diff(below, prepend=False, append=False))
        edges_s = (changes * self._group - 0.5) / self._trace.rate_hz
        gaps = 2 * np.flatnonzero(edges_s[2::2] - edges_s[1:-1:2] < min(shortest_s, SMOOTHING_S))
        edges_s = np.delete(edges_s, np.concatenate([gaps + 1, gaps + 2]))
        pulses = Pulses(edges_s[::2], edges_s[1::2])
        whole = (pulses.starts_s > 1e-6) & (pulses.ends_s < self._trace.duration_s - 4e-6)
        return pulses.where(whole & (pulses.widths_s > shortest_s))


def _running_minimum(values: NDArray[Any], width: int) -> NDArray[Any]:
    """SciPy has this, but importing it takes longer than a whole measurement."""
    lowest, covered = np.pad(values, (width // 2, (width - 1) // 2), "reflect"), 1
    while covered < width:
        reach = min(covered, width - covered)
        lowest, covered = np.minimum(lowest[:-reach], lowest[reach:]), covered + reach
    return lowest


def usual_line_s(starts_s: Floats) -> float | None:
    """The spacing that the pulses keep for most of the time, among those of any line rate."""
    gaps_s = np.sort(np.diff(starts_s))
    gaps_s = gaps_s[(gaps_s > ANY_LINE_RANGE_S[0]) & (gaps_s < ANY_LINE_RANGE_S[1])]
    return float(gaps_s[np.searchsorted(np.cumsum(gaps_s), gaps_s.sum() / 2)]) if len(gaps_s) else None


def line_pulses(pulses: Pulses, sample_s: float, line_s: float | None = None) -> Mask | None:
    """Those that have another a line away, and none half a line away.

    Without `line_s`, the line and its usual sync must be in a television's range.
    """
    widths_s = pulses.widths_s
    least_s, most_s = (0, WIDEST_SHARE * line_s) if line_s else LINE_SYNC_RANGE_S
    shortest_s, longest_s = (0.9 * line_s, 1.1 * line_s) if line_s else LINE_RANGE_S
    likely = (widths_s > least_s) & (widths_s < most_s)
    gaps_s = np.diff(pulses.starts_s[likely])
    spans_line = (gaps_s > shortest_s) & (gaps_s < longest_s)
    if not spans_line.any():
        return None
    line_s = float(np.median(gaps_s[spans_line]))
    width_s = float(np.percentile(widths_s[likely][:-1][spans_line], 50, method="lower"))
    reach_s = max(0.28 * width_s, 0.6e-6, 1.1 * sample_s)
    likely &= abs(widths_s - width_s) < reach_s
    times_s = pulses.starts_s[likely]
    is_line = np.zeros_like(likely)
    is_line[likely] = ~_has_pulse_at(times_s, times_s, line_s / 2)
    is_line |= _other_widths(pulses, is_line, line_s, reach_s)
    is_line[is_line] = _has_pulse_at(pulses.starts_s[is_line], pulses.starts_s[is_line], line_s)
    if np.count_nonzero(is_line & likely) < max(FEWEST_LINES, LEAST_REGULAR_SHARE * len(times_s)):
        return None
    # Every third pulse of a faster source is a line away too.
    return is_line if np.median(np.diff(pulses.starts_s[is_line])) > 0.8 * line_s else None


def _has_pulse_at(times_s: Floats, among_s: Floats, distance_s: float) -> Mask:
    wanted_s = times_s + np.array([[-distance_s], [distance_s]])
    first, end = (np.searchsorted(among_s, wanted_s + sign * SPACING_TOLERANCE_S) for sign in (-1, 1))
    found: Mask = np.logical_or(*(end > first))
    return found


def _other_widths(pulses: Pulses, is_usual: Mask, line_s: float, reach_s: float) -> Mask:
    """Pulses that are alone in their lines, and whose width lasts. A spike changes only one."""
    starts_s, widths_s = pulses.starts_s, pulses.widths_s
    is_apart = np.diff(starts_s, prepend=-np.inf, append=np.inf) > 0.8 * line_s
    others = np.flatnonzero(
        ~is_usual & is_apart[:-1] & is_apart[1:] & (widths_s < WIDEST_OTHER_SHARE * line_s)
    )
    goes_on = (np.diff(starts_s[others]) < 2.1 * line_s) & (abs(np.diff(widths_s[others])) < reach_s)
    runs = np.cumsum(np.append(0, ~goes_on))[: len(others)]
    found = np.zeros_like(is_usual)
    found[others] = np.bincount(runs)[runs] >= FEWEST_OTHERS
    return found
