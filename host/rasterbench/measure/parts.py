"""Cuts a capture where its line rate changes, or its polarity or its levels, and reads each part."""

from collections.abc import Callable
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from rasterbench.captures.logic import (
    ANY_LINE_RANGE_S,
    RATE_HZ,
    LogicRecording,
    active_low,
    is_active_high,
    without_glitches,
)
from rasterbench.captures.video import SHORTEST_S, SPACING_TOLERANCE_S
from rasterbench.captures.wires import Edges

from .edges import sync_of_edges
from .pulses import Pulses, Slicer
from .reading import SURE_SCORE, Reading, read_sync
from .sync import Sync
from .trace import Floats, Trace
from .wiring import Wiring, vertical_pulses

BLOCK_LINES = 32
LEAST_RATE_CHANGE = 300e-6
WOBBLE_MARGIN = 12  # Times the usual change from block to block, which a disc's wobble stays under.
LONGEST_VERTICAL_PULSES = 100
LEAD_S = 2e-6  # A part starts this long before its first line.
LEAST_GAP_LINES, LONGEST_BROAD_S = 6, 4e-3
LEAST_PART_S, MOST_RETRIES = 2e-3, 8
# A logic capture is measured on its edges. Only the plots need its volts.
NO_TRACE = Trace(np.zeros(2, np.float32), RATE_HZ)

Span = tuple[float, float]
Reader = Callable[[float, float], Reading | None]


def read_volts(trace: Trace) -> list[Reading]:
    """The parts share one trace, in which each is the right way up."""
    rate_hz = trace.rate_hz

    def read(start_s: float, end_s: float) -> Reading | None:
        first, end = round(start_s * rate_hz), round(end_s * rate_hz)
        if end - first == len(trace.volts):
            return read_sync(trace, False)
        found = (
            read_sync(Trace(trace.volts[first:end], rate_hz), False) if end_s - start_s > SHORTEST_S else None
        )
        return found and found._replace(sync=found.sync.retimed(1, first / rate_hz))

    parts = _read_parts(read, Slicer(trace).rough(), trace.duration_s)
    if len(parts) == 1 and len(parts[0][1].trace.volts) == len(trace.volts):
        return [parts[0][1]]
    volts = trace.volts.copy()
    for start_s, reading in parts:
        volts[round(start_s * rate_hz) :][: len(reading.trace.volts)] = reading.trace.volts
    whole = Trace(volts, rate_hz)
    return [reading._replace(trace=whole) for _, reading in parts]


def read_logic(recording: LogicRecording, resolution_s: float) -> list[Reading]:
    drives = recording.drives
    wire = drives[0] if recording.is_separate else recording.as_recorded
    verticals = vertical_pulses(drives[1] if drives else Edges(True, np.empty(0)), recording.duration_s)

    def read(start_s: float, end_s: float) -> Reading | None:
        part, is_high = _part_of(wire, start_s, end_s)
        sync = sync_of_edges(part.inverted() if is_high else part, resolution_s / 2)
        is_positive = _part_of(drives[0], start_s, end_s)[1] if drives else is_high
        wiring = Wiring(is_positive, *verticals, recording.is_separate).between(start_s, end_s)
        return Reading(NO_TRACE, sync, 1, np.inf, None, wiring) if sync else None

    low = active_low(wire, recording.duration_s)
    parts = _read_parts(read, Pulses(*without_glitches(low).lows()), recording.duration_s)
    return [reading for _, reading in parts]


def _part_of(wire: Edges, start_s: float, end_s: float) -> tuple[Edges, bool]:
    """And whether its sync is active high."""
    part = wire.between(start_s, end_s)
    return part, is_active_high(Edges(part.starts_high, part.times_s - start_s), end_s - start_s)


def _read_parts(read: Reader, rough: Pulses, duration_s: float) -> list[tuple[float, Reading]]:
    """Each with its start."""

    def cut_at(cuts_s: list[float]) -> dict[Span, Reading | None]:
        return {span: read(*span) for span in pairwise(sorted({0, *cuts_s, duration_s}))}

    parts = cut_at(_rate_changes_s(rough))
    # The rough pulses can mislead.
    cuts_s = [span[0] for (_, one), (span, other) in pairwise(parts.items()) if not _has_one_rate(one, other)]
    if len(cuts_s) < len(parts) - 1:
        parts = cut_at(cuts_s)
    # What a part leaves out may have another polarity, or other levels.
    gaps = [gap for span, part in parts.items() if part for gap in gaps_in([part.sync], span)]
    gaps = sorted((gap for gap in gaps if gap[1] - gap[0] > LEAST_PART_S), key=lambda gap: gap[0] - gap[1])
    sound = [gap for gap in gaps[:MOST_RETRIES] if (part := read(*gap)) and part.score > SURE_SCORE]
    if sound:
        parts = cut_at(cuts_s + [end_s for gap in sound for end_s in gap])
    return [(span[0], part) for span, part in parts.items() if part]


def _has_one_rate(one: Reading | None, other: Reading | None) -> bool:
    return bool(one and other and abs(one.sync.line_s / other.sync.line_s - 1) < LEAST_RATE_CHANGE / 2)


def _rate_changes_s(pulses: Pulses) -> list[float]:
    """Steps of the mean period, from one block of lines to the next."""
    gaps_s = np.diff(pulses.starts_s)
    if len(gaps_s) < 4 * BLOCK_LINES:
        return []
    is_even = abs(np.diff(gaps_s, prepend=0, append=0)) < SPACING_TOLERANCE_S
    # Serrated pulses come half a line apart. So many wide ones are sync of the other polarity.
    is_wide = pulses.widths_s[:-1] > gaps_s / 2
    is_usual = is_wide == (_running_mean(is_wide.astype(np.float64), 2 * LONGEST_VERTICAL_PULSES) > 0.5)
    in_range = (gaps_s > ANY_LINE_RANGE_S[0]) & (gaps_s < ANY_LINE_RANGE_S[1])
    lines = np.flatnonzero(is_even[:-1] & is_even[1:] & is_usual & in_range)
    if len(lines) < 4 * BLOCK_LINES:
        return []
    blocks_s = gaps_s[lines[: len(lines) // BLOCK_LINES * BLOCK_LINES]].reshape(-1, BLOCK_LINES)
    middles_s = np.sort(blocks_s)[:, BLOCK_LINES // 2, None]
    means_s = np.average(blocks_s, 1, abs(blocks_s - middles_s) < SPACING_TOLERANCE_S)
    periods_s = np.median(sliding_window_view(np.pad(means_s, 1, "reflect"), 3), axis=1)
    least_s = np.maximum(LEAST_RATE_CHANGE * periods_s[2:], WOBBLE_MARGIN * np.median(abs(np.diff(means_s))))
    changed = np.flatnonzero(abs(periods_s[2:] - periods_s[:-2]) > least_s)
    cuts_s = []
    for run in np.split(changed, np.flatnonzero(np.diff(changed) > 1) + 1) if len(changed) else []:
        before_s, after_s = periods_s[run[0]], periods_s[run[-1] + 2]
        near = lines[run[0] * BLOCK_LINES : (run[-1] + 3) * BLOCK_LINES]
        lead = np.cumsum(abs(gaps_s[near] - after_s) - abs(gaps_s[near] - before_s))
        # The first even gap of the new rate is its second.
        first = near[min(int(lead.argmax()) + 1, len(near) - 1)]
        cuts_s.append(
            float(pulses.starts_s[first - (abs(before_s - after_s) > SPACING_TOLERANCE_S)]) - LEAD_S
        )
    return cuts_s


def _running_mean(values: Floats, count: int) -> Floats:
    sums = np.cumsum(np.pad(values, (count // 2 + 1, count // 2), "reflect"))
    means: Floats = (sums[count + 1 :] - sums[: -count - 1]) / (count + 1)
    return means


def gaps_in(syncs: list[Sync], span: Span) -> list[Span]:
    """Where there is neither line sync nor vertical sync, for more lines than equalising pulses take."""
    starts_s, ends_s = [np.array(span[:1])], [np.array(span[:1])]
    for sync in syncs:
        # A wire of the other polarity would pass for broad pulses without end.
        runs = np.cumsum(sync.is_line)
        is_vertical = sync.is_broad & (
            np.bincount(runs, sync.widths_s * sync.is_broad)[runs] < LONGEST_BROAD_S
        )
        used = sync.is_line | is_vertical | np.isin(sync.starts_s, sync.strays_s)
        starts_s.append(sync.starts_s[used])
        ends_s.append((sync.starts_s + sync.widths_s)[used])
    from_s, to_s = np.concatenate(ends_s), np.append(np.concatenate(starts_s)[1:], span[1])
    is_gap = to_s - from_s > LEAST_GAP_LINES * max(sync.line_s for sync in syncs)
    return list(zip(from_s[is_gap].tolist(), to_s[is_gap].tolist(), strict=True))
