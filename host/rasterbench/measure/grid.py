"""Numbers the line pulses, finds where their phase breaks, and fits the line period between the breaks."""

import math
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from rasterbench.captures.video import SPACING_TOLERANCE_S

from .trace import Floats, Line, Mask, fit_line

Indices = NDArray[np.int64]

LEAST_STEP_S = 0.25e-6  # The NES's short line, of 186 ns, is its own timing and no break.
PATTERN_STEP_S = 0.75e-6  # A few lines cannot tell less than this from a repeating pattern.
FEWEST_PATTERN_GAPS = 12
DRIFT_LINES = 16
MOST_HEAD_STEP_S, HEAD_SWITCH_LINES = 16e-6, 16
SCRAP_SHARE = 0.1  # Of the longest piece. A shorter one may be from another signal.
ERROR_BLOCKS = 8
LONGEST_ASIDE_LINES = 32  # As long as any vertical sync.
LONGEST_COUNTED_S = 0.5


@dataclass(frozen=True)
class Grid:
    kept: Mask
    """False for a pulse, or a few in a row, that is out of step with the lines on both sides."""
    numbers: Indices
    pieces: Indices
    """Goes up by one at each break."""
    fit: Line


def find_grid(times_s: Floats, broads_s: Floats, edge_error_s: float) -> Grid | None:
    """`edge_error_s` is the most that noise and sampling can move one edge."""
    gaps_s = np.diff(times_s)
    usual_s = gaps_s[abs(gaps_s - np.median(gaps_s)) <= SPACING_TOLERANCE_S]
    if not len(usual_s):
        return None
    line_s = float(usual_s.mean())
    least_s, drift_s = _ordinary_change_s(usual_s - line_s)

    def slips(times_s: Floats) -> tuple[Floats, Floats, Floats]:
        """For each gap: its lines, what is left over, and how much may be."""
        lines = np.maximum(np.round(np.diff(times_s) / line_s), 1)
        return lines, np.diff(times_s) - lines * line_s, max(least_s, edge_error_s) + (lines - 1) * drift_s

    _, slips_s, allowed_s = slips(times_s)
    jumps = np.concatenate([[True], abs(slips_s) > allowed_s, [True]])
    kept = ~(jumps[:-1] & jumps[1:]) & ~_stepped_aside(slips_s, allowed_s)
    times_s = times_s[kept]
    if len(times_s) < 3:
        return None
    lines, slips_s, allowed_s = slips(times_s)
    phases_s = np.concatenate([[0], np.cumsum(slips_s)])
    steps = [
        at
        for at in np.flatnonzero(abs(slips_s) > allowed_s).tolist()
        if _lasting_step_s(phases_s, at + 1) > 0.6 * allowed_s[at]
    ]
    # Lines cannot be counted across so long a dropout.
    is_break = allowed_s > line_s / 4
    is_break[steps] = ~_head_switches(times_s[steps], abs(slips_s[steps]), broads_s, line_s)
    is_break |= lines * line_s > LONGEST_COUNTED_S
    numbers, pieces = (np.concatenate([[0], np.cumsum(each)]).astype(np.int64) for each in (lines, is_break))
    if np.bincount(pieces).max() < 3:
        return None
    return Grid(kept, numbers, pieces, fit_pieces(numbers, times_s, pieces))


def _stepped_aside(slips_s: Floats, allowed_s: Floats) -> Mask:
    """Pulses between a step of phase and the step back. No time is lost there, so it is no splice."""
    aside = np.zeros(len(slips_s) + 1, bool)
    jumps, sizes_s = np.flatnonzero(abs(slips_s) > allowed_s).tolist(), []
    for out, back in pairwise(jumps):
        if (
            not aside[out]
            and back - out <= LONGEST_ASIDE_LINES
            and abs(slips_s[out] + slips_s[back]) < allowed_s[out]
        ):
            aside[out + 1 : back + 1] = True
            sizes_s += [slips_s[out]] * (back - out > 1)
    if sizes_s:  # The capture may start or end among such pulses.
        first, last, size_s = jumps[0], jumps[-1], np.median(sizes_s)
        aside[: first + 1] |= first < LONGEST_ASIDE_LINES and abs(slips_s[first] + size_s) < allowed_s[first]
        aside[last + 1 :] |= (
            len(aside) - last <= LONGEST_ASIDE_LINES and abs(slips_s[last] - size_s) < allowed_s[last]
        )
    return aside


def _ordinary_change_s(errors_s: Floats) -> tuple[float, float]:
    """What the source's own jitter explains: from one line to the next, and for each further line."""
    if len(errors_s) < FEWEST_PATTERN_GAPS:
        return PATTERN_STEP_S, float(errors_s.std())
    least_s = max(LEAST_STEP_S, 2 * np.sort(abs(errors_s))[-max(3, len(errors_s) // 100)])
    span = min(DRIFT_LINES, len(errors_s) // 2)
    drifts_s = np.convolve(errors_s, np.full(span, 1 / span), "valid")
    return float(least_s), 1.5 * float(np.percentile(abs(drifts_s), 95))


def _lasting_step_s(phases_s: Floats, first: int) -> float:
    return abs(float(np.median(phases_s[first : first + 3]) - np.median(phases_s[max(first - 3, 0) : first])))


def _head_switches(times_s: Floats, sizes_s: Floats, broads_s: Floats, line_s: float) -> Mask:
    """A tape's steps come again before each vertical sync. They are its jitter, and lose no time."""
    next_broad_s = np.append(broads_s, np.inf)[np.searchsorted(broads_s, times_s)]
    switches = (sizes_s < MOST_HEAD_STEP_S) & (next_broad_s - times_s < HEAD_SWITCH_LINES * line_s)
    if np.count_nonzero(switches) < 2:
        return np.zeros(len(times_s), bool)
    # The capture may end between a switch and its vertical sync.
    like_them: Mask = switches | (np.isinf(next_broad_s) & (sizes_s < 1.3 * sizes_s[switches].max()))
    return like_them


def fit_pieces(numbers: Indices, times_s: Floats, pieces: Indices) -> Line:
    """One slope, through pieces that each have their own phase."""
    sizes = np.bincount(pieces)
    used = sizes[pieces] >= SCRAP_SHARE * sizes.max()
    # A splice can disturb the edge on either side of it.
    beside = np.flatnonzero(np.diff(pieces))
    if sizes.max() > FEWEST_PATTERN_GAPS:
        used[beside] = used[beside + 1] = False
    numbers, times_s, pieces = numbers[used], times_s[used], np.unique(pieces[used], return_inverse=True)[1]
    sizes = np.bincount(pieces)
    x, y = (values - (np.bincount(pieces, values) / sizes)[pieces] for values in (numbers, times_s))
    fit = fit_line(x, y)
    if len(x) < 4 * ERROR_BLOCKS:
        return fit
    # Slow wander does not average out from line to line.
    means_s = [block.mean() for block in np.array_split(fit.residuals, ERROR_BLOCKS)]
    wander_s = float(np.std(means_s, ddof=2)) / math.sqrt(ERROR_BLOCKS * x.var())
    return fit._replace(slope_error=max(fit.slope_error, wander_s))
