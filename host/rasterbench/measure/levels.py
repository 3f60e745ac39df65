"""The levels of the sync tip and the porches, the noise on them, and how far they are from flat."""

import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .pulses import SEARCH_RATE_HZ, SHORTEST_BROAD_S, Pulses
from .trace import Floats, Mask, Trace, spread_over

SETTLING_S = 0.5e-6
MOST_SURVEYED_LINES = 1000
NARROWER_S = 0.4e-6  # Than the usual line sync: a pulse of another width.
# From the end of sync: before any burst, and after one of ten cycles.
BREEZEWAY_S, AFTER_BURST_S = (0.25e-6, 0.5e-6), (3.7e-6, 4.2e-6)
LEAST_BREEZEWAY_RATE_HZ = 8e6
# As shares of sync.
SAME_LEVEL, MOST_DOUBT, LEAST_BORDER, MOST_BURST_OFFSET = 0.015, 0.04, 0.1, 0.3


class Levels(NamedTuple):
    lines_s: Floats
    tips_v: Floats
    blanking_v: Floats
    depth_v: float
    width_s: float
    noise_v: float
    white_noise_v: float


def find_levels(trace: Trace, lines: Pulses) -> Levels:
    starts_s, ends_s = lines
    width_s = float(np.median(lines.widths_s))
    inset_s = min(max(0.2 * width_s, SETTLING_S), 1e-6, 0.35 * width_s)
    own_s = np.where(_is_narrower(lines, width_s), lines.widths_s, width_s)
    own_inset_s = np.minimum(inset_s, 0.35 * own_s)
    tips_v = trace.mean(starts_s + own_inset_s, starts_s + own_s - own_inset_s)
    # Across the whole burst, whose mean is nothing, unless the picture starts too soon for that.
    settled_s = ends_s + max(0.4e-6, 1 / trace.rate_hz)
    whole_v, early_v = trace.mean(settled_s, ends_s + 3.5e-6), trace.mean(settled_s, settled_s + 0.56e-6)
    front_v = front_porch_v(trace, lines)
    whole_miss_v, early_miss_v = (abs(_middle_mean(porch_v - front_v)) for porch_v in (whole_v, early_v))
    chance_v = 3 * float(np.std(whole_v - early_v)) / math.sqrt(len(starts_s))
    is_cut_short = whole_miss_v > 2 * early_miss_v + chance_v + 0.02 * _middle_mean(early_v - tips_v)
    blanking_v = early_v if is_cut_short and trace.rate_hz >= SEARCH_RATE_HZ else whole_v
    if offset_v := _burst_offset_v(trace, lines, whole_v, _middle_mean(whole_v - tips_v)):
        blanking_v = whole_v - offset_v

    chosen_s = _of_usual_width(lines, width_s)
    steady_v = np.median(sliding_window_view(np.pad(tips_v, 2, "edge"), 5), axis=1)
    noise = _noise_v(trace, chosen_s + inset_s, width_s - 2 * inset_s)
    return Levels(starts_s, steady_v, blanking_v, _middle_mean(blanking_v - tips_v), width_s, *noise)


def _is_narrower(lines: Pulses, width_s: float) -> Mask:
    """By more than noise makes it."""
    noise_s = np.median(abs(np.diff(lines.widths_s)))
    return lines.widths_s < width_s - max(NARROWER_S, 8 * float(noise_s))


def _of_usual_width(lines: Pulses, width_s: float) -> Floats:
    """The starts of some that are no narrower."""
    starts_s = lines.starts_s[~_is_narrower(lines, width_s)]
    return starts_s[spread_over(len(starts_s), MOST_SURVEYED_LINES)]


def _after_sync_v(trace: Trace, lines: Pulses, span_s: tuple[float, float]) -> Floats:
    return trace.mean(lines.ends_s + span_s[0], lines.ends_s + span_s[1])


def _burst_offset_v(trace: Trace, lines: Pulses, whole_v: Floats, depth_v: float) -> float:
    """A console's burst may be off centre. Blanking is then the level that the places beside it share."""
    front_v = front_porch_v(trace, lines)
    places_v = front_v, _after_sync_v(trace, lines, BREEZEWAY_S), _after_sync_v(trace, lines, AFTER_BURST_S)
    front, breezeway, after = (_middle_mean(place_v - whole_v) for place_v in places_v)
    same_v = SAME_LEVEL * depth_v + 3 * float(np.std(front_v - whole_v)) / math.sqrt(len(whole_v))
    if same_v > MOST_DOUBT * depth_v:
        return 0.0
    has_breezeway, ends_agree = trace.rate_hz >= LEAST_BREEZEWAY_RATE_HZ, abs(front - after) < same_v
    # A border may cover the front porch, or the end of the back porch, or both.
    if has_breezeway and abs(breezeway - min(front, after)) < 2 * same_v:
        blanking_v = min(front, after)
    elif has_breezeway and ends_agree and front > max(breezeway + LEAST_BORDER * depth_v, same_v):
        blanking_v = breezeway
    else:
        blanking_v = front * ends_agree
    return -blanking_v if same_v < abs(blanking_v) < MOST_BURST_OFFSET * depth_v else 0.0


def _noise_v(trace: Trace, starts_s: Floats, length_s: float) -> tuple[float, float]:
    """The RMS on the sync tips, and the white noise that would move their averages as much."""
    _, tips = trace.windows(starts_s, length_s)
    tips -= np.median(tips - tips.mean(1, keepdims=True), axis=0) * (len(tips) > 50)
    count, half = tips.shape[1], tips.shape[1] // 2
    variances = tips.var(1)
    # Leaves out the tips that a spike has hit.
    usual = variances <= (3 + 30 / count) * np.percentile(variances, 75)
    tilts_v = (tips[:, :half].mean(1) - tips[:, -half:].mean(1))[usual]
    white_squared = float(np.mean(tilts_v**2)) * half / 2
    noise_v = math.sqrt(variances[usual].mean() + white_squared / count)
    return noise_v, max(noise_v, math.sqrt(white_squared))


def front_porch_v(trace: Trace, lines: Pulses) -> Floats:
    return trace.mean(lines.starts_s - 1.0e-6, lines.starts_s - SETTLING_S)


def line_distortion(trace: Trace, lines: Pulses, levels: Levels) -> float:
    """Less what noise explains. Slow captures have no settled front porch to compare."""
    settling_s, window_s = max(SETTLING_S, 1.5 / trace.rate_hz), 0.3e-6
    chosen = _of_usual_width(lines, levels.width_s)
    offsets_s = np.linspace(settling_s, max(levels.width_s - settling_s - window_s, settling_s), 12)
    starts_s = chosen[:, None] + offsets_s
    tips_v = trace.mean(starts_s, starts_s + window_s)
    uneven_v = float(np.ptp(np.median(tips_v - tips_v.mean(1, keepdims=True), axis=0)))
    chance_v = 5 * levels.white_noise_v / math.sqrt(window_s * trace.rate_hz * len(chosen))
    if settling_s == SETTLING_S:
        step_v = _middle_mean(front_porch_v(trace, lines) - levels.blanking_v)
        is_flat = max(uneven_v, chance_v) < SAME_LEVEL * levels.depth_v
        # A border can run up to sync. Then the start of the back porch stands in.
        if step_v > LEAST_BORDER * levels.depth_v and is_flat and trace.rate_hz >= LEAST_BREEZEWAY_RATE_HZ:
            step_v = min(
                step_v, abs(_middle_mean(_after_sync_v(trace, lines, BREEZEWAY_S) - levels.blanking_v))
            )
        uneven_v = max(uneven_v, abs(step_v))
    return max(uneven_v - chance_v, 0) / levels.depth_v


def broad_distortion(trace: Trace, pulses: Pulses, levels: Levels) -> float:
    """An echo of the picture can lift a whole line pulse evenly, but not a broad one."""
    starts_s, ends_s = pulses.where(pulses.widths_s > SHORTEST_BROAD_S + levels.width_s)
    if not len(starts_s):
        return 0.0
    # At their end, where the echo of their own edge has arrived.
    from_s, to_s = ends_s - 6e-6, ends_s - 2e-6
    misses_v = trace.mean(from_s, to_s) - np.interp(from_s, levels.lines_s, levels.tips_v)
    chance_v = 4 * levels.white_noise_v / math.sqrt(2e-6 * trace.rate_hz * len(starts_s))
    return max(abs(float(np.median(misses_v))) - chance_v, 0) / levels.depth_v


def _middle_mean(values: Floats) -> float:
    """Leaves out the odd lines, and still averages burst that has not cancelled."""
    cut = len(values) // 10
    return float(np.sort(values)[cut : len(values) - cut].mean())
