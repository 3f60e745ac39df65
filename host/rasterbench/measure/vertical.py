"""Counts the pulses of each vertical interval, and the lines between intervals."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .sync import Sync


@dataclass(frozen=True)
class Vertical:
    counts: list[tuple[int, int, int]]
    """Equalising, broad and equalising pulses, for each interval that the capture holds whole."""
    field_lines: list[float]
    """To the nearest half."""
    equalising_s: list[float]
    broad_s: list[float]


def find_vertical(sync: Sync) -> Vertical:
    starts_s, is_equalising = sync.starts_s, sync.is_equalising
    broad = np.flatnonzero(sync.is_broad)
    breaks = np.flatnonzero(np.diff(starts_s[broad]) > 1.2 * sync.line_s) + 1
    groups = [group for group in np.split(broad, breaks) if len(group)]

    def run(index: int, step: int) -> list[int]:
        """The equalising pulses that follow one another from here, half a line apart."""
        found = []
        while 0 <= index + step < len(starts_s) and is_equalising[index + step]:
            if abs(abs(starts_s[index + step] - starts_s[index]) / sync.line_s - 0.5) > 0.4:
                break
            index += step
            found.append(index)
        return found

    counts, equalising, spans = [], [], []
    for group in groups:
        first, last = int(group[0]), int(group[-1])
        before, after = run(first, -1), run(last, 1)
        equalising += before + after
        if first > len(before) and last + len(after) + 1 < len(starts_s):
            counts.append((len(before), len(group), len(after)))
        # A capture may cut off either end of an interval.
        spans.append(
            (starts_s[first] if first else None, starts_s[last] if last + 1 < len(starts_s) else None)
        )

    field_lines = []
    for earlier, later in pairwise(spans):
        lengths_s = [b - a for a, b in zip(earlier, later, strict=True) if a is not None and b is not None]
        field_lines += [round(2 * length_s / sync.line_s) / 2 for length_s in lengths_s[:1]]
    return Vertical(counts, field_lines, sync.widths_s[equalising].tolist(), sync.widths_s[broad].tolist())
