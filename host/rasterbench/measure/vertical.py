"""Finds each vertical interval, and counts its pulses."""

import math
from dataclasses import dataclass, field

import numpy as np

from rasterbench.captures.video import LINE_RANGE_S

from .fields import USUAL_LINES, Fields, Mark, find_fields
from .pulses import Pulses
from .sync import Sync

# Broad pulses with a gap between these are one vertical sync, sent twice.
DOUBLING_GAP_LINES = (0.8, 12)
GRID_TOLERANCE_S = 1.3e-6
LONGEST_NOTCH_S = 2.2e-6
JOINED_LINES = 1.2
USUAL_FIELD_S = (12e-3, 24e-3)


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
    marks: list[Mark] = field(default_factory=list)
    sync_lines: list[float] = field(default_factory=list)
    """How long each whole vertical sync lasts."""
    is_inverting: bool = False
    """Line sync goes on upside down during vertical sync, as from an XOR or XNOR gate."""

    def __post_init__(self) -> None:
        if self.field_lines and not self.fields.lengths:
            object.__setattr__(self, "fields", Fields(self.field_lines))


def usual_field_lines(sync: Sync) -> tuple[float, float]:
    shortest, longest = (each_s / sync.line_s for each_s in USUAL_FIELD_S)
    return shortest if sync.line_s < LINE_RANGE_S[0] else USUAL_LINES[0], max(longest, USUAL_LINES[1])


def _fields(sync: Sync, marks: list[Mark]) -> Fields:
    return find_fields(marks, usual_field_lines(sync), float(sync.numbers[-1]))


def separate_vertical(sync: Sync, pulses: Pulses) -> Vertical:
    """From a wire of its own. It counts as one broad pulse a line, as if the two wires were joined."""
    starts, ends = sync.place(pulses.starts_s), sync.place(pulses.ends_s)
    lines_s, last = sync.lines_s, len(sync.lines_s) - 1
    earlier, later = np.searchsorted(lines_s, pulses.starts_s) - 1, np.searchsorted(lines_s, pulses.ends_s)
    pieces = sync.pieces[earlier.clip(0)]
    marks = [
        Mark(starts[at], ends[at], int(pieces[at]), earlier[at] >= 0, later[at] <= last, False, False)
        for at in np.flatnonzero(pieces == sync.pieces[later.clip(max=last)])
    ]
    slack = GRID_TOLERANCE_S / sync.line_s
    widths = [_to_nearby_half(mark.end - mark.start, slack / 2) for mark in marks]
    counts = [(0, math.ceil(width - slack), 0) for width in widths]
    fields = _fields(sync, marks)
    return Vertical(counts, fields.lengths, [], [], fields, marks=marks, sync_lines=widths)


def _to_nearby_half(lines: float, slack: float) -> float:
    half = round(2 * lines) / 2
    return half if abs(lines - half) < slack else lines


def _true_end(end: float, width: float, slack: float) -> float:
    """The last broad pulse may run on into line sync, or stop short for a serration."""
    misses = [
        abs(math.remainder(end, 0.5)),
        abs(math.remainder(end - width, 1)),
        abs(math.remainder(end + width, 0.5)),
    ]
    best = 1 if misses[1] < min(misses) + slack / 8 else int(np.argmin(misses))
    return end + (0, -width, width)[best] * (misses[best] < slack)


def find_vertical(sync: Sync) -> Vertical:
    starts_s, widths_s = sync.starts_s, sync.widths_s
    ends_s = starts_s + widths_s
    starts, ends = sync.place(starts_s), sync.place(ends_s)
    slots = np.round(2 * starts).astype(int)
    slack = GRID_TOLERANCE_S / sync.line_s
    on_grid = abs(starts - slots / 2) < slack
    is_short = on_grid & ~sync.is_line & ~sync.is_broad
    width = sync.width_s / sync.line_s
    # Behind a gate that inverts line sync, a broad pulse starts where line sync would end.
    is_late = abs(starts - width - np.round(starts - width)) < np.minimum(
        slack, abs(starts - np.round(starts))
    )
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
    sync_lines, is_inverting = [], False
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
        is_inverted = not is_joined and bool(is_late[group].mean() >= 0.5)
        start = starts[first] - width * (is_inverted and is_late[first])
        is_inverting |= is_inverted
        # If it ends in mid-line, its last pulse may be too short to be broad.
        if is_inverted and last + 1 < len(ends) and is_late[last + 1]:
            last += bool(starts[last + 1] - ends[last] < width + slack)
        before = run(int(np.ceil(2 * (start - slack))) - 1, -1)
        after = run(int(np.ceil(2 * ends[last])), 1)
        equalising += [index for index in before + after if is_equalising[index]]
        broad_s += widths_s[group].tolist()
        near = slice(*np.searchsorted(starts, [starts[first] - 1.1, ends[last] + 1.1]))
        is_ambiguous |= bool(
            np.count_nonzero(is_short[near] & ~is_equalising[near] & (slots[near] % 2 == 1)) > 1
        )
        doubled += bool((starts[group[1:]] - ends[group[:-1]] > DOUBLING_GAP_LINES[0]).any())
        if len(sides) == 2:
            # A spike can split a broad pulse, off the grid.
            in_step = (is_late if is_inverted else on_grid)[group[1:]]
            later_ones = len(group) - 1 + last - group[-1] if is_joined else in_step.sum()
            counts.append((len(before), 1 + int(later_ones), len(after)))
            sync_lines.append(_to_nearby_half(_true_end(ends[last], width, slack) - start, slack))
        neighbours = (earlier >= 0, later < len(lines_s), bool(before))
        marks.append(Mark(start, ends[last], sides[0], *neighbours, is_joined))
    fields = _fields(sync, marks)
    equalising_s = widths_s[equalising].tolist()
    return Vertical(
        counts,
        fields.lengths,
        equalising_s,
        broad_s,
        fields,
        doubled,
        is_ambiguous,
        marks,
        sync_lines,
        is_inverting,
    )
