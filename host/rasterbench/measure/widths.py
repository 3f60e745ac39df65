"""Sorts line sync by its width."""

import numpy as np

from .grid import Indices
from .sync import EDGE_WINDOW_S, Sync

LEAST_REACH_S = 0.1e-6
FEWEST_LINES = 8
MOST_WIDTHS = 16
NO_WIDTH = -1


def width_classes(sync: Sync) -> Indices:
    """For each line pulse. 0 is the commonest width, and a pulse that a spike has changed has none."""
    widths_s = sync.widths_s[sync.is_line]
    errors_s = 2.2 * sync.sampling_error_s + 6 * sync.edge_noise_s + 4 * EDGE_WINDOW_S * sync.distortion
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
