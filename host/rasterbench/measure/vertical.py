"""Finds each vertical interval, and counts its pulses."""

from dataclasses import dataclass, field

import numpy as np

from .fields import Fields, Mark, find_fields
from .sync import Sync

# Broad pulses with a gap between these are one vertical sync, sent twice.
DOUBLING_GAP_LINES = (0.8, 12)
GRID_TOLERANCE_S = 1.3e-6
LONGEST_NOTCH_S = 2.2e-6
JOINED_LINES = 1.2


@dataclass(frozen=True)
class Vertical:
    counts: list[tuple[int, int, int]]
    """Equalising, broad and equalising pulses, for each interval that the capture holds whole."""
    field_lines: list[float]
    """To the nearest half."""
    equalising_s: list[float]
    broad_s: list[float]
    fields: Fields = field(default_factory=Fields)
    doubled: int = 0
    """How many vertical syncs come in two parts."""
    is_ambiguous: bool = False
    """Some equalising pulses are as wide as line sync, so the two cannot be told apart."""

    def __post_init__(self) -> None:
        if self.field_lines and not self.fields.lengths:
            object.__setattr__(self, "fields", Fields(self.field_lines))


def find_vertical(sync: Sync) -> Vertical:
    starts_s, widths_s = sync.starts_s, sync.widths_s
    ends_s = starts_s + widths_s
    starts, ends = sync.place(starts_s), sync.place(ends_s)
    slots = np.round(2 * starts).astype(int)
    slack = GRID_TOLERANCE_S / sync.line_s
    on_grid = abs(starts - slots / 2) < slack
    is_short = on_grid & ~sync.is_line & ~sync.is_broad
    short_at = dict(zip(slots[is_short].tolist(), np.flatnonzero(is_short).tolist(), strict=True))
    is_equalising, lines_s = sync.is_equalising, sync.lines_s

    def run(slot: int, step: int) -> list[int]:
        """The equalising pulses from here, half a line apart. A moved interval's nearest may be wide."""
        found: list[int] = []
        while (index := short_at.get(slot)) is not None:
            if not is_equalising[index] and (found or step > 0 or slot + step not in short_at):
                break
            found.append(index)
            slot += step
        return found

    broad = np.flatnonzero(sync.is_broad)
    gaps = starts[broad[1:]] - ends[broad[:-1]]
    counts, marks, equalising, broad_s, doubled, is_ambiguous = [], [], [], [], 0, False
    for group in np.split(broad, np.flatnonzero(gaps > DOUBLING_GAP_LINES[1]) + 1) if len(broad) else []:
        first, last = int(group[0]), int(group[-1])
        # A vertical sync that is moved to just before a line has a notch, to give that line its edge.
        is_notched = first and starts_s[first] - ends_s[first - 1] < LONGEST_NOTCH_S
        first -= bool(is_notched and on_grid[first] and not on_grid[first - 1])
        is_joined = bool(widths_s[group[0]] > JOINED_LINES * sync.line_s)
        # Its last broad pulse may start so late that it is no longer broad. It still ends in step.
        if is_joined and last + 1 < len(ends) and not on_grid[last + 1]:
            last += bool(abs(ends[last + 1] - ends[last] - 0.5) < slack)
        earlier, later = np.searchsorted(lines_s, [starts_s[first], ends_s[last]]) - [1, 0]
        sides = [int(sync.pieces[line]) for line in (earlier, later) if 0 <= line < len(lines_s)]
        if len(set(sides)) != 1:
            continue
        before = run(int(np.ceil(2 * (starts[first] - slack))) - 1, -1)
        after = run(int(np.ceil(2 * ends[last])), 1)
        equalising += [index for index in before + after if is_equalising[index]]
        broad_s += widths_s[group].tolist()
        near = is_short & (starts > starts[first] - 1.1) & (starts < ends[last] + 1.1)
        is_ambiguous |= bool(np.count_nonzero(near & ~is_equalising & (slots % 2 == 1)) > 1)
        doubled += bool((starts[group[1:]] - ends[group[:-1]] > DOUBLING_GAP_LINES[0]).any())
        if len(sides) == 2:
            # A spike can split a broad pulse, off the grid.
            later_ones = len(group) - 1 + last - group[-1] if is_joined else on_grid[group[1:]].sum()
            counts.append((len(before), 1 + int(later_ones), len(after)))
        neighbours = (earlier >= 0, later < len(lines_s), bool(before))
        marks.append(Mark(starts[first], ends[last], sides[0], *neighbours, is_joined))
    fields = find_fields(marks)
    equalising_s = widths_s[equalising].tolist()
    return Vertical(counts, fields.lengths, equalising_s, broad_s, fields, doubled, is_ambiguous)
