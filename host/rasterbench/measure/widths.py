"""Sorts line sync by its width."""

import numpy as np

from .grid import Indices
from .sync import EDGE_WINDOW_S, LOCKED_SAMPLES, Sync
from .trace import Floats

LEAST_REACH_S = 0.1e-6
FEWEST_LINES = 8
MOST_WIDTHS = 16
NO_WIDTH = -1


def width_classes(sync: Sync) -> Indices:
    """For each line pulse. 0 is the commonest width, and a pulse that a spike has changed has none."""
    widths_s = sync.widths_s[sync.is_line]
    errors_s = (
        2.2 * _width_sampling_s(sync, widths_s) + 6 * sync.edge_noise_s + 4 * EDGE_WINDOW_S * sync.distortion
    )
    reach_s = max(LEAST_REACH_S, errors_s)
    classes, left_s = np.full(len(widths_s), NO_WIDTH), np.sort(widths_s)
    for _ in range(MOST_WIDTHS):
        counts = np.searchsorted(left_s, left_s + 2 * reach_s) - np.arange(len(left_s))
        if not len(counts) or counts.max() < FEWEST_LINES:
            break
        first = int(counts.argmax())
        middle_s = np.median(left_s[first : first + counts[first]])
        members = np.flatnonzero((abs(widths_s - middle_s) <= reach_s) & (classes == NO_WIDTH))
        if np.count_nonzero(np.diff(members) <= 2) >= FEWEST_LINES - 1:
            classes[members] = classes.max() + 1
        left_s = left_s[abs(left_s - middle_s) > 2 * reach_s]
    return classes


def _width_sampling_s(sync: Sync, widths_s: Floats) -> float:
    """Samples that keep step with the lines meet equal pulses alike, until they have drifted over an edge."""
    error_s = sync.sampling_error_s
    is_in_step = sync.grid.residuals.std() < LOCKED_SAMPLES * error_s
    may_be_drift = np.count_nonzero(abs(np.diff(widths_s)) > error_s) < 2 and np.ptp(widths_s) < 3 * error_s
    return 0.0 if is_in_step and not may_be_drift else error_s
