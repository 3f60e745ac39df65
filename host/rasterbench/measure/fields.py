"""Finds the length of the fields from their vertical syncs, which may be moved, missing or false."""

import math
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from typing import NamedTuple

import numpy as np

from .trace import Floats

USUAL_LINES = (190, 380)
FEWEST_LINES = 95  # Of a modeline's field.
ALIKE_LINES = 6
FEWEST_UNUSUAL_FIELDS = 3
EXACT_LINES = 0.025
# Where vertical sync is merged with line sync, a line pulse can hide this much of its start.
HIDDEN_LINES = 0.17
MOST_MOVED_LINES = 1 + EXACT_LINES


class Mark(NamedTuple):
    """One vertical sync. Places are in lines."""

    start: float
    end: float
    piece: int
    has_lines_before: bool
    has_lines_after: bool
    has_equalising_before: bool
    is_joined: bool
    """Its first broad pulse lasts over a line."""


Span = tuple[Mark, Mark]
Range = tuple[float, float]


@dataclass(frozen=True)
class Fields:
    lengths: list[float] = field(default_factory=list)
    """To the nearest half line."""
    offsets: list[float] | None = None
    """How late each of a run of vertical syncs is, in lines, against the first. None if lengths vary."""
    faults: int = 0
    """Vertical syncs that are missing, or that start no field."""
    doubt: str = "the capture holds no whole field"
    """Why there are no lengths."""
    starts: list[float] = field(default_factory=list)
    """Where each of the lengths starts, unless an end of the capture cuts a vertical sync."""


def find_fields(marks: list[Mark], usual: Range = USUAL_LINES, last_line: float = math.inf) -> Fields:
    """`usual` are the lengths to expect at this line rate."""
    usual = _with_short_fields(marks, usual, last_line)
    whole = [mark for mark in marks if mark.has_lines_before and mark.has_lines_after]
    runs = [list(run) for _, run in groupby(whole, lambda mark: mark.piece)]
    spans = [span for run in runs for span in pairwise(run)]
    if not spans:
        cut_off = _cut_off_lengths(marks, usual)
        spans = _with_opening(marks, [], cut_off[0]) if cut_off else []
        return Fields(cut_off, _offsets(spans, cut_off[0]) if spans else None)

    faults = 0
    lengths = _lengths(spans)
    if len(spans) < FEWEST_UNUSUAL_FIELDS or np.ptp(lengths) > ALIKE_LINES:
        seen = set(spans)
        spans = [span for run in runs for span in pairwise(_without_extras(run, usual[0]))]
        found = len(spans)
        spans = _believable(spans, usual, seen)
        faults = len(lengths) - len(spans)
        # Sync may settle after a spell of false pulses.
        settles = any(one[1] is other[0] and {one, other} <= seen for one, other in pairwise(spans))
        if not (2 * len(spans) > found or (settles and not np.ptp(_to_half(_lengths(spans))))):
            return Fields(faults=faults, doubt="the vertical syncs are too irregular to give one length")

    true = _true_lengths(spans)
    if true is None:
        return Fields(faults=faults, doubt="the vertical syncs move, and are too few to show the true length")
    offsets = None if np.ptp(true) else _offsets(_with_opening(marks, spans, true[0]), true[0])
    return Fields(true.tolist(), offsets, faults, starts=[earlier.start for earlier, _ in spans])


def _with_short_fields(marks: list[Mark], usual: Range, last_line: float) -> Range:
    """A false vertical sync halves a field. True short fields are all alike, from end to end."""
    if len(marks) < 2:
        return usual
    lengths = np.diff([mark.start for mark in marks])
    reach = max(marks[0].start, last_line - marks[-1].start, lengths.max())
    is_short = FEWEST_LINES < lengths.min() < usual[0] and reach < lengths.min() + ALIKE_LINES
    return (FEWEST_LINES, usual[1]) if is_short else usual


def _lengths(spans: list[Span]) -> Floats:
    return np.array([later.start - earlier.start for earlier, later in spans])


def _to_half(lines: Floats) -> Floats:
    return np.round(2 * lines) / 2


def _is_exact(lines: Floats) -> bool:
    return bool(np.all(abs(lines - _to_half(lines)) < EXACT_LINES))


def _cut_off_lengths(marks: list[Mark], usual: Range) -> list[float]:
    """A vertical sync at an end of the capture may be stale, so it counts only if it is exactly in step."""
    lengths = [
        later.start - earlier.start if earlier.has_lines_before else later.end - earlier.end
        for earlier, later in pairwise(marks)
        if earlier.piece == later.piece
        and (earlier.has_lines_before or later.has_lines_after)
        and not (earlier.has_lines_before and earlier.is_joined and _has_moved_start(earlier, later))
    ]
    lines = np.array([length for length in lengths if usual[0] <= length <= usual[1]])
    agree = len(lines) and _is_exact(lines) and np.ptp(lines) <= ALIKE_LINES
    return _to_half(lines).tolist() if agree else []


def _with_opening(marks: list[Mark], spans: list[Span], length: float) -> list[Span]:
    """A capture may open with the equalising pulses of a vertical sync, as those of `simulate` do."""
    first, second = marks[:2]
    is_opening = first.has_equalising_before and not first.has_lines_before and first.piece == second.piece
    is_in_step = abs(second.end - first.end - length) < EXACT_LINES and (not spans or spans[0][0] is second)
    return [(first, second), *spans] if is_opening and is_in_step else spans


def _has_moved_start(earlier: Mark, later: Mark) -> bool:
    return abs((later.end - later.start) - (earlier.end - earlier.start)) > EXACT_LINES


def _without_extras(run: list[Mark], shortest: float) -> list[Mark]:
    """Of two vertical syncs that are too close, drops the one that is nearer to its other neighbour."""
    run = list(run)
    while len(run) > 1:
        gaps = np.diff([mark.start for mark in run])
        at = int(gaps.argmin())
        if gaps[at] >= shortest:
            break
        # Beyond an end, assume a field as long as the others.
        usual = gaps[gaps >= shortest]
        padded = np.pad(gaps, 1, constant_values=np.median(usual) - ALIKE_LINES if len(usual) else np.inf)
        del run[at + int(padded[at + 2] < padded[at])]
    return run


def _believable(spans: list[Span], limits: Range, seen: set[Span]) -> list[Span]:
    """Those of a usual length that another field shares. A lone field has to be believed."""
    lengths = _lengths(spans)
    usual = (lengths >= limits[0]) & (lengths <= limits[1])
    # Scraps of fields can add up to any length, so their sum must match one that came whole.
    is_whole = np.array([span in seen for span in spans], bool) & usual
    if is_whole.any():
        usual &= is_whole | np.isin(
            np.round(lengths), np.round(lengths[is_whole] + np.array([[-1], [0], [1]]))
        )
    ordered = np.sort(lengths)
    first, end = (np.searchsorted(ordered, lengths + sign * ALIKE_LINES) for sign in (-1, 1))
    shared = (end - first > 1) | (np.count_nonzero(usual) == 1)
    return [span for span, kept in zip(spans, usual & shared, strict=True) if kept]


def _true_lengths(spans: list[Span]) -> Floats | None:
    """Erase and moiré cancellation move each vertical sync by up to half a line, but not the fields."""
    lengths = _lengths(spans)
    halves = _to_half(lengths)
    is_steady = _is_exact(lengths) and not np.ptp(halves)
    # In composite sync they join the first broad pulses, and leave the end of the last where it was.
    by_ends = np.array([later.end - earlier.end for earlier, later in spans])
    ends_hold = _is_exact(by_ends) and not np.ptp(_to_half(by_ends))
    is_joined = all(mark.is_joined for span in spans for mark in span)
    is_slight = np.all(abs(by_ends - lengths) < MOST_MOVED_LINES)
    if is_joined and ends_hold and is_slight and not (is_steady and len(spans) > 2):
        return _to_half(by_ends)
    if is_steady or (_is_exact(lengths) and np.any(halves % 1 == 0)):
        return halves

    # Otherwise the true length is the one that keeps every offset within a line.
    choices = _to_half(lengths.mean()) + np.array([-0.5, 0, 0.5])
    spreads = np.array([np.ptp(_offsets(spans, choice)) for choice in choices])
    fitting = choices[spreads < (HIDDEN_LINES if spreads.min() < HIDDEN_LINES else MOST_MOVED_LINES)]
    if len(fitting) == 1:
        return np.full(len(spans), fitting[0])
    return None if len(fitting) else halves


def _offsets(spans: list[Span], length: float) -> list[float]:
    """Over the longest run of fields that follow one another."""
    cuts = [at for at, (one, other) in enumerate(pairwise(spans), 1) if one[1] is not other[0]]
    offsets = np.cumsum([0, *max(np.split(_lengths(spans) - length, cuts), key=len)])
    return [round(float(offset), 3) or 0.0 for offset in offsets]
