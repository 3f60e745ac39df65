"""Finds the sync pulses, times their edges, and says how far those times can be trusted."""

import math
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from .grid import Grid, Indices, find_grid, fit_pieces
from .levels import Levels, broad_distortion, find_levels, front_porch_v, line_distortion
from .pulses import (
    FEWEST_LINES,
    FIRST_SLICE,
    LINE_SYNC_RANGE_S,
    SEARCH_RATE_HZ,
    SHORTEST_BROAD_S,
    SMOOTHING_S,
    Pulses,
    Slicer,
    line_pulses,
)
from .trace import Floats, Line, Mask, Trace, spread_over

__all__ = [
    "FEWEST_LINES",
    "FIRST_SLICE",
    "LINE_SYNC_RANGE_S",
    "SEARCH_RATE_HZ",
    "Sync",
    "fall_time_s",
    "find_sync",
]

SHORTEST_PULSE_S = 1.2e-6
STANDARD_WIDTH_S = 4.7e-6
# Either side of an edge. Burst starts 0.6 µs after sync, and has a rise time of its own.
EDGE_WINDOW_S = 0.35e-6
# Below this rate an edge can fall anywhere between two samples.
RESOLVING_RATE_HZ = 9e6
ABRUPT_STEP = 0.95  # Of the depth, in one sample.
RESOLVED_SAMPLES, LOCKED_SAMPLES = 0.02, 0.05
# From the slicing level to the tip, in standard deviations of the smoothed noise.
AMPLE_MARGIN, LEAST_MARGIN = 10.0, 2.0
SURE_MARGIN = 4.0  # With less, noise splits pulses and makes false ones.
AMPLE_COVERAGE = 0.8
# In lines: the least width of a broad pulse, and what it need have over wide line sync.
LEAST_BROAD, LEAST_EXCESS = SHORTEST_BROAD_S / 63.5e-6, 0.12


@dataclass(frozen=True)
class Sync:
    starts_s: Floats
    """The leading edge of every pulse, at half its height."""
    widths_s: Floats
    is_line: Mask
    numbers: Indices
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
    pieces: Indices = field(default_factory=lambda: np.zeros(0, np.int64))
    """Of each line pulse. It goes up by one at each break in the capture."""
    strays: int = 0
    """Line pulses that were out of step, and are left out."""
    white_noise_v: float = math.nan
    """The white noise that would disturb an average as much. It exceeds `noise_v` if that is filtered."""
    smoothing_s: float = SMOOTHING_S
    """What the noise needed before slicing."""
    margin: float = AMPLE_MARGIN
    distortion: float = 0.0
    """How far the mean tip and porches are from flat, as a share of the depth."""
    strays_s: Floats = field(default_factory=lambda: np.zeros(0))

    def __post_init__(self) -> None:
        """Unless told otherwise, the capture is in one piece and its noise is white."""
        if not len(self.pieces):
            object.__setattr__(self, "pieces", np.zeros_like(self.numbers))
        if math.isnan(self.white_noise_v):
            object.__setattr__(self, "white_noise_v", self.noise_v)

    @cached_property
    def lines_s(self) -> Floats:
        return self.starts_s[self.is_line]

    @property
    def line_s(self) -> float:
        return self.grid.slope

    @cached_property
    def width_s(self) -> float:
        return float(np.median(self.widths_s[self.is_line]))

    @property
    def is_broad(self) -> Mask:
        excess_s = min(self.width_s, LEAST_EXCESS * self.line_s)
        return ~self.is_line & (self.widths_s > max(LEAST_BROAD * self.line_s, self.width_s + excess_s))

    @property
    def is_noisy(self) -> bool:
        return self.smoothing_s > SMOOTHING_S

    @property
    def is_equalising(self) -> Mask:
        return ~self.is_line & (self.widths_s < 0.8 * self.width_s)

    @property
    def in_longest_piece(self) -> Mask:
        longest: Mask = self.pieces == np.bincount(self.pieces).argmax()
        return longest

    def place(self, times_s: Floats) -> Floats:
        """In lines from the first, counted from the nearest line pulses."""
        lines_s = self.lines_s
        beyond_s = times_s - np.clip(times_s, lines_s[0], lines_s[-1])
        return np.interp(times_s, lines_s, self.numbers) + beyond_s / self.line_s

    def between(self, start_s: float, end_s: float) -> "Sync":
        """The span must hold three line pulses."""
        pulses, lines, strays = (
            slice(*np.searchsorted(times_s, [start_s, end_s]))
            for times_s in (self.starts_s, self.lines_s, self.strays_s)
        )
        numbers, pieces = (each[lines] - each[lines][0] for each in (self.numbers, self.pieces))
        return replace(
            self,
            starts_s=self.starts_s[pulses],
            widths_s=self.widths_s[pulses],
            is_line=self.is_line[pulses],
            numbers=numbers,
            grid=fit_pieces(numbers, self.lines_s[lines], pieces),
            blanking_v=self.blanking_v[lines],
            pieces=pieces,
            strays=len(self.strays_s[strays]),
            strays_s=self.strays_s[strays],
        )

    def retimed(self, scale: float, shift_s: float = 0.0) -> "Sync":
        return replace(
            self,
            starts_s=self.starts_s * scale + shift_s,
            widths_s=self.widths_s * scale,
            grid=Line(self.grid.slope * scale, self.grid.slope_error * scale, self.grid.residuals * scale),
            edge_noise_s=self.edge_noise_s * scale,
            sampling_error_s=self.sampling_error_s * scale,
            strays_s=self.strays_s * scale + shift_s,
        )


def find_sync(trace: Trace) -> Sync | None:
    """None unless negative pulses with porches repeat at a line rate."""
    slicer, best = Slicer(trace), None
    for lines in slicer.guesses():
        sync = _timed(trace, slicer, lines)
        if sync and (not best or len(sync.numbers) > len(best.numbers)):
            best = sync
        if best and coverage(trace, best) > AMPLE_COVERAGE:
            break
    return best


def coverage(trace: Trace, sync: Sync) -> float:
    """The share of the trace's lines that have a line pulse."""
    return len(sync.numbers) * sync.line_s / trace.duration_s


def _timed(trace: Trace, slicer: Slicer, lines: Pulses) -> Sync | None:
    # The first levels come from rough edges, and the second from edges at half their height.
    for _ in range(2):
        levels = find_levels(trace, lines)
        if levels.depth_v <= 0:
            return None
        noise_s = (2 * levels.white_noise_v / levels.depth_v) ** 2 / trace.rate_hz
        smoothing_s = max(min(AMPLE_MARGIN**2 * noise_s, 0.8 * levels.width_s), SMOOTHING_S)
        shortest_s = min(SHORTEST_PULSE_S, 0.28 * levels.width_s)
        tip_v = (levels.lines_s, levels.tips_v)
        pulses = slicer.at_half_depth(tip_v, levels.depth_v, levels.noise_v, smoothing_s, shortest_s)
        pulses = _centred(trace, pulses, levels)
        if (found := line_pulses(pulses, 1 / trace.rate_hz)) is None:
            return None
        is_line, lines = found, pulses.where(found)
    levels = find_levels(trace, lines)
    margin = math.sqrt(smoothing_s / noise_s) if noise_s else math.inf
    porch_step_v = np.median(front_porch_v(trace, lines) - levels.blanking_v)
    if margin < LEAST_MARGIN or not abs(porch_step_v) < 0.5 * levels.depth_v:
        return None

    pulses = _centred(trace, pulses, levels)
    window_s = 2 * _half_window_s(trace)
    # The tip's own error moves the slicing level.
    samples = window_s * trace.rate_hz * (1 + window_s / (2 * levels.width_s))
    edge_noise_s = levels.white_noise_v / levels.depth_v * math.sqrt(samples) / trace.rate_hz
    is_fast = trace.rate_hz >= RESOLVING_RATE_HZ
    is_abrupt = is_fast and has_abrupt_edges(trace, lines.starts_s, levels.depth_v)
    error_samples = RESOLVED_SAMPLES if is_fast and not is_abrupt else 0.5
    sampling_error_s = max(error_samples / trace.rate_hz, trace.resolution_s / 2)
    broads_s = pulses.starts_s[pulses.widths_s > SHORTEST_BROAD_S]
    worst_s = 8 * edge_noise_s + 3 * sampling_error_s + smoothing_s * (margin < SURE_MARGIN)
    grid = find_grid(pulses.starts_s[is_line], broads_s, worst_s)
    if grid is None:
        return None
    # Samples that are locked to the lines meet every edge at the same place.
    if is_abrupt and grid.fit.residuals.std() < LOCKED_SAMPLES / trace.rate_hz:
        sampling_error_s = max(RESOLVED_SAMPLES / trace.rate_hz, trace.resolution_s / 2)
    return replace(
        on_grid(pulses, is_line, grid, levels.depth_v, edge_noise_s, sampling_error_s),
        blanking_v=levels.blanking_v[grid.kept],
        noise_v=levels.noise_v,
        white_noise_v=levels.white_noise_v,
        smoothing_s=smoothing_s,
        margin=margin,
        distortion=max(line_distortion(trace, lines, levels), broad_distortion(trace, pulses, levels)),
    )


def on_grid(
    pulses: Pulses, is_line: Mask, grid: Grid, depth_v: float, edge_noise_s: float, sampling_error_s: float
) -> Sync:
    """With blanking at 0 V, and no noise on it. The pulses that the grid has not kept are no longer lines."""
    strays_s, is_kept = pulses.starts_s[is_line][~grid.kept], is_line.copy()
    is_kept[is_line] = grid.kept
    return Sync(
        starts_s=pulses.starts_s,
        widths_s=pulses.widths_s,
        is_line=is_kept,
        numbers=grid.numbers,
        grid=grid.fit,
        blanking_v=np.zeros(len(grid.numbers)),
        depth_v=depth_v,
        noise_v=0.0,
        edge_noise_s=edge_noise_s,
        sampling_error_s=sampling_error_s,
        pieces=grid.pieces,
        strays=len(strays_s),
        strays_s=strays_s,
    )


def has_abrupt_edges(trace: Trace, lines_s: Floats, depth_v: float) -> bool:
    """An edge that takes under a sample leaves no sign of where it was between two."""
    starts_s = lines_s[spread_over(len(lines_s), 200)]
    _, edges = trace.windows(starts_s - 2 / trace.rate_hz, 4 / trace.rate_hz)
    return bool(np.median(-np.diff(edges).min(1)) > ABRUPT_STEP * depth_v)


def _half_window_s(trace: Trace) -> float:
    return max(EDGE_WINDOW_S, 1 / trace.rate_hz)


def _centred(trace: Trace, pulses: Pulses, levels: Levels) -> Pulses:
    """Moves a window on each edge until its mean is half the pulse's height."""
    half_s = _half_window_s(trace)
    tip_v = np.interp(pulses.starts_s, levels.lines_s, levels.tips_v)
    edges_s, signs = np.array(pulses), np.array([[1], [-1]])
    for _ in range(4):
        excess = (trace.mean(edges_s - half_s, edges_s + half_s) - tip_v) / levels.depth_v - 0.5
        edges_s = edges_s + signs * 2 * half_s * np.clip(excess, -0.25, 0.25)
    return Pulses(*edges_s)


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
