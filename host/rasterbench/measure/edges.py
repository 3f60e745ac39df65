"""Reads sync of any rate and width from its edges: a logic capture's, or those of volts with plain levels."""

import math
from dataclasses import replace

import numpy as np

from rasterbench.captures.logic import SYNC_V, without_glitches
from rasterbench.captures.slicing import Plateaus, Volts, find_plateaus, sliced
from rasterbench.captures.wires import Edges

from .grid import find_grid
from .pulses import SMOOTHING_S, WIDEST_SHARE, Pulses, line_pulses, usual_line_s
from .sync import RESOLVING_RATE_HZ, Sync, has_abrupt_edges, on_grid
from .trace import Floats, Trace, spread_over

LEAST_ERROR_S = 1e-9  # Files give times to the nanosecond.
INTERPOLATION_SAMPLES = 0.1
SETTLING_S, PORCH_S = 0.3e-6, 0.15e-6
# As shares of the depth.
MOST_NOISE, BELOW_BLANKING, PLUGE, SET_UP = 0.1, 0.2, 0.15, 0.3
MOST_STRAY_SHARE = 0.002
SURVEYED = 50_000
END_S = 1e-6


def sync_of_edges(wire: Edges, sampling_error_s: float, edge_noise_s: float = 0.0) -> Sync | None:
    """Of an active-low wire. Its levels are those that a logic capture is given."""
    pulses = Pulses(*without_glitches(wire, SMOOTHING_S).lows())
    line_s = usual_line_s(pulses.starts_s)
    if not line_s or (is_line := line_pulses(pulses, 2 * sampling_error_s, line_s)) is None:
        return None
    sampling_error_s = max(sampling_error_s, LEAST_ERROR_S)
    broads_s = pulses.starts_s[pulses.widths_s > 0.8 * WIDEST_SHARE * line_s]
    grid = find_grid(pulses.starts_s[is_line], broads_s, 8 * edge_noise_s + 3 * sampling_error_s)
    return on_grid(pulses, is_line, grid, -SYNC_V, edge_noise_s, sampling_error_s) if grid else None


def plain_plateaus(volts: Volts, rate_hz: float) -> Plateaus | None:
    """None unless all that is under blanking is sync. So a burst, hum or an echo rules it out."""
    found = find_plateaus(volts, rate_hz)
    if not found or found.is_two_level:
        return found
    low_v, high_v, _ = found
    reach = math.ceil(SETTLING_S * rate_hz)
    places = np.random.default_rng(0).integers(len(volts), size=SURVEYED)
    shares = (volts[places] - low_v) / (high_v - low_v)
    between = places[(shares > 2 * BELOW_BLANKING) & (shares < 1 - 1.5 * BELOW_BLANKING)]
    nearby_v = volts[np.clip(between[:, None] + np.arange(-reach, reach + 1), 0, len(volts) - 1)]
    strays = np.count_nonzero(nearby_v.min(1) > low_v + BELOW_BLANKING * (high_v - low_v))
    return found if strays < MOST_STRAY_SHARE * SURVEYED else None


def plain_sync(trace: Trace, plateaus: Plateaus) -> Sync | None:
    """Needs no porches, so it reads rasters that leave none."""
    low_v, high_v, _ = plateaus
    sync = _sliced_sync(trace, low_v, high_v, 0.0)
    if sync is None:
        return None
    blanking_v = _porch_v(trace, sync, plateaus)
    depth_v = blanking_v - low_v
    noise_v = _noise_v(trace, sync)
    if noise_v > MOST_NOISE * depth_v:
        return None
    # Noise moves a crossing by its share of the step between two samples.
    _, edges_v = trace.windows(sync.lines_s[:200] - 1 / trace.rate_hz, 2 / trace.rate_hz)
    step_v = max(float(np.median(edges_v[:, 0] - edges_v[:, 1])), 0.01 * depth_v)
    sync = _sliced_sync(trace, low_v, blanking_v, noise_v / step_v / trace.rate_hz)
    return sync and replace(
        sync,
        blanking_v=sync.blanking_v + blanking_v,
        depth_v=depth_v,
        noise_v=noise_v,
        white_noise_v=noise_v,
        distortion=_unevenness_v(trace, sync, noise_v) / depth_v,
    )


def _unevenness_v(trace: Trace, sync: Sync, noise_v: float) -> float:
    """Of the tips: along line sync, and at the ends of broad pulses. An echo shows in one or the other."""
    settled_s = min(max(SETTLING_S, 1.5 / trace.rate_hz), 0.4 * sync.width_s)
    lines_s = sync.lines_s[sync.widths_s[sync.is_line] > 0.9 * sync.width_s]
    bounds_s = lines_s[spread_over(len(lines_s), 500), None] + np.linspace(
        settled_s, sync.width_s - settled_s, 7
    )
    tips_v = np.median(trace.mean(bounds_s[:, :-1], bounds_s[:, 1:]), axis=0)
    if len(ends_s := (sync.starts_s + sync.widths_s)[sync.is_broad] - 1e-6):
        tips_v = np.append(tips_v, np.median(trace.mean(ends_s - 3e-6, ends_s)))
    return max(float(np.ptp(tips_v)) - noise_v / 2, 0)


def _sliced_sync(trace: Trace, low_v: float, high_v: float, edge_noise_s: float) -> Sync | None:
    wire = sliced([trace.volts], trace.rate_hz, (low_v + high_v) / 2)
    wire = wire.between(END_S, trace.duration_s - END_S - 2 / trace.rate_hz)
    if not len(falls_s := wire.lows()[0]):
        return None
    is_placed = trace.rate_hz >= RESOLVING_RATE_HZ and not has_abrupt_edges(trace, falls_s, high_v - low_v)
    return sync_of_edges(wire, (INTERPOLATION_SAMPLES if is_placed else 0.5) / trace.rate_hz, edge_noise_s)


def _porch_v(trace: Trace, sync: Sync, plateaus: Plateaus) -> float:
    """The next level above sync may be black with a set-up, or a bar that is darker than black."""
    settled_s = max(SETTLING_S, 1.5 / trace.rate_hz)
    porches_s: list[Floats] = [sync.lines_s - settled_s - PORCH_S, sync.lines_s + sync.width_s + settled_s]
    porch_v = min(float(np.median(trace.mean(each_s, each_s + PORCH_S))) for each_s in porches_s)
    is_near = -SET_UP < (porch_v - plateaus.high_v) / (plateaus.high_v - plateaus.low_v) < PLUGE
    return porch_v if is_near else plateaus.high_v


def _noise_v(trace: Trace, sync: Sync) -> float:
    """In the middle of the widest pulses, since line sync may be too short to settle."""
    wide = np.flatnonzero(sync.widths_s > 0.3 * sync.widths_s.max())[:200]
    length_s = 0.4 * float(sync.widths_s[wide].min())
    _, tips_v = trace.windows(sync.starts_s[wide] + 1.2 * length_s, min(length_s, 20e-6))
    return float(np.sqrt(np.median(tips_v.var(1, ddof=1))))
