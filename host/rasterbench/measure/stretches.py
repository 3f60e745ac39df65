"""Cuts sync of one line rate into steady stretches, where its width or its fields change for good."""

from collections import Counter
from itertools import groupby, pairwise

import numpy as np

from .reading import Reading
from .sync import SURE_MARGIN, Sync
from .vertical import Vertical, find_vertical, separate_vertical
from .widths import NO_WIDTH, width_classes

SILENCE_S = 25e-3  # Longer than any field.
RECURRENCE_S = 45e-3  # A width that comes back within two fields is part of the mode.
FEWEST_LINES = 16
LEAST_STEADY_SHARE = 2 / 3


def vertical_of(reading: Reading) -> Vertical:
    wiring, sync = reading.wiring, reading.sync
    if wiring and wiring.is_separate and not sync.is_broad.any():
        return separate_vertical(sync, wiring.verticals)
    return find_vertical(sync)


def steady_stretches(reading: Reading) -> list[Reading]:
    if reading.sync.margin < SURE_MARGIN:  # Noise makes changes of its own.
        return [reading]
    stretches = _cut(reading, [*_silences(reading.sync), *_width_changes(reading.sync)])
    for changes in (_polarity_changes, _field_changes):
        stretches = [part for each in stretches for part in _cut(each, changes(each))]
    return stretches


def _cut(reading: Reading, lines: list[int]) -> list[Reading]:
    """Before each of these line pulses, unless that would leave a scrap."""
    sync, wiring, kept = reading.sync, reading.wiring, [0]
    for line in sorted(lines):
        if kept[-1] + FEWEST_LINES <= line <= len(sync.numbers) - FEWEST_LINES:
            kept.append(line)
    if len(kept) == 1:
        return [reading]
    return [
        reading._replace(sync=sync.between(*span_s), wiring=wiring and wiring.between(*span_s))
        for span_s in pairwise([-np.inf, *sync.lines_s[kept[1:]], np.inf])
    ]


def _silences(sync: Sync) -> list[int]:
    return [int(line) + 1 for line in np.flatnonzero(np.diff(sync.lines_s) > SILENCE_S)]


def _width_changes(sync: Sync) -> list[int]:
    classes = width_classes(sync)
    lines = np.flatnonzero(classes != NO_WIDTH)
    classes, times_s = classes[lines], sync.lines_s[lines]
    turns = np.flatnonzero(np.diff(classes)) + 1
    if not len(turns):
        return []
    first, end = (np.searchsorted(times_s, times_s[turns] + sign * RECURRENCE_S) for sign in (-1, 1))
    recurs = np.zeros(len(turns), bool)
    for each in range(classes.max() + 1):
        counts = np.append(0, np.cumsum(classes == each))
        recurs |= np.minimum(counts[turns] - counts[first], counts[end] - counts[turns]) >= FEWEST_LINES
    could_recur = (first > 0) | (end < len(lines))
    runs = np.diff(turns, prepend=0, append=len(lines))
    pieces = sync.pieces[lines]
    has_step = pieces[(turns - 2).clip(0)] != pieces[(turns + 1).clip(max=len(lines) - 1)]
    is_change = (~recurs & could_recur) | (has_step & (np.minimum(runs[:-1], runs[1:]) >= FEWEST_LINES))
    return [int(line) for line in lines[turns[is_change]]]


def _polarity_changes(reading: Reading) -> list[int]:
    if not reading.wiring:
        return []
    flips = np.flatnonzero(np.diff(reading.wiring.are_positive)) + 1
    return [
        int(line) - 2
        for line in np.searchsorted(reading.sync.lines_s, reading.wiring.verticals.starts_s[flips])
    ]


def _field_changes(reading: Reading) -> list[int]:
    """Between runs of equal fields. Lengths that keep changing are one unsteady mode."""
    fields = vertical_of(reading).fields
    runs = [
        (length, list(run)) for length, run in groupby(range(len(fields.starts)), fields.lengths.__getitem__)
    ]
    times = Counter(length for length, _ in runs)
    steady = [(length, run) for length, run in runs if len(run) > 1 + (times[length] > 1 and len(runs) > 3)]
    if sum(len(run) for _, run in steady) < LEAST_STEADY_SHARE * len(fields.starts):
        return []
    starts = [fields.starts[run[0]] for (before, _), (length, run) in pairwise(steady) if length != before]
    # The stretch needs a line before its first vertical sync.
    return [int(line) - 1 for line in np.searchsorted(reading.sync.numbers, np.array(starts) - 0.2)]
