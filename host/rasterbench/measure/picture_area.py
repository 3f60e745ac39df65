"""Where the picture is lit, and the levels of each channel of RGB or component video."""

from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .burst import Burst
from .report import Channel
from .sync import Sync
from .trace import Floats, Trace
from .vertical import Vertical

CELLS = 512  # To a line.
LIT_MV = 35
BURST_END_S = 2.9e-6  # From the start of its flat part, with room for its edge.
LASTING_S, PORCH_S = 0.5e-6, 0.35e-6


class Area(NamedTuple):
    across: tuple[float, float]
    """As shares of a line, from the leading edge of line sync."""
    down: tuple[float, float]
    """In lines, from the leading edge of vertical sync."""


class Field(NamedTuple):
    """The lines between two vertical syncs."""

    lines_s: Floats
    places: Floats
    """In lines, from the first vertical sync."""


def whole_field(sync: Sync, vertical: Vertical) -> Field | None:
    if not (vertical.field_lines and vertical.marks):
        return None
    length = vertical.field_lines[0]
    # One that starts with a line, if there is a choice.
    starts = [mark.start for mark in vertical.marks if mark.start + length <= sync.numbers[-1] + 1]
    if not starts:
        return None
    start = min(starts[:2], key=lambda start: abs(start - round(start)) > 0.25)
    chosen = (sync.numbers > start) & (sync.numbers + 0.5 < start + length)
    return Field(sync.lines_s[chosen], sync.numbers[chosen].astype(np.float64) - start)


def cells_v(trace: Trace, lines_s: Floats, line_s: float, least_s: float = 0.0) -> Floats:
    """The mean of each short span of each line."""
    middles_s = lines_s[:, None] + (np.arange(CELLS) + 0.5) * line_s / CELLS
    half_s = max(line_s / CELLS, least_s) / 2
    return trace.mean(middles_s - half_s, middles_s + half_s)


def own_picture_mv(trace: Trace, sync: Sync, field: Field, burst: Burst | None, mv: float) -> Floats:
    """Of the signal that carries sync: above blanking, and without sync or burst."""
    levels_v = cells_v(trace, field.lines_s, sync.line_s, 1 / burst.frequency_hz if burst else 0)
    levels_mv: Floats = (levels_v - np.interp(field.lines_s, sync.lines_s, sync.blanking_v)[:, None]) * mv
    clear_s = burst.flat_start_s + BURST_END_S if burst else sync.width_s
    levels_mv[:, : round(clear_s / sync.line_s * CELLS)] = 0
    return levels_mv.clip(0)


def other_picture_mv(
    name: str, trace: Trace, lines_s: Floats, sync: Sync, mv: float
) -> tuple[float, Floats] | None:
    """A channel's blanking, and its picture from there. None unless it is steady during line sync."""
    tips_mv = trace.mean(lines_s + 0.4 * sync.width_s, lines_s + 0.6 * sync.width_s) * mv
    if np.ptp(np.percentile(tips_mv, [5, 95])) > LIT_MV:
        return None
    levels_mv, blanking_mv = cells_v(trace, lines_s, sync.line_s) * mv, float(np.median(tips_mv))
    levels_mv[:, : round(sync.width_s / sync.line_s * CELLS)] = (
        blanking_mv  # The last line's edge may be there.
    )
    if name != "G":
        return blanking_mv, levels_mv - blanking_mv
    # Green may carry sync. Of its porches, across and down, at least one is blank.
    back = round((sync.width_s + PORCH_S) / sync.line_s * CELLS)
    porches_mv = (
        levels_mv[:, back],
        levels_mv[:, -round(PORCH_S / sync.line_s * CELLS)],
        levels_mv[0],
        levels_mv[-1],
    )
    blanking_mv = min(float(np.median(each_mv)) for each_mv in porches_mv)
    return blanking_mv, (levels_mv - blanking_mv).clip(0)


def channel_levels(name: str, blanking_mv: float, picture_mv: Floats, line_s: float) -> Channel:
    """Its lowest and highest levels that last, so that neither dither nor overshoot counts."""
    count = round(LASTING_S / line_s * CELLS)
    spans = sliding_window_view(sliding_window_view(picture_mv, count, axis=1).mean(2), count, axis=1)
    return Channel(name, blanking_mv, min(float(spans.max(2).min()), 0), max(float(spans.min(2).max()), 0))


def lit_area(pictures_mv: list[Floats], field: Field, noise_mv: float) -> Area | None:
    is_lit = np.max(np.abs(pictures_mv), axis=0) > LIT_MV + 6 * noise_mv
    # A spike lights one cell.
    columns, rows = np.flatnonzero(is_lit.sum(0) > 2), np.flatnonzero(is_lit.sum(1) > 8)
    if not (len(columns) and len(rows)):
        return None
    # An edge lights the cell that it starts in.
    across = (int(columns[0]) + 0.5) / CELLS, (int(columns[-1]) + 0.5) / CELLS
    return Area(across, (float(field.places[rows[0]]), float(field.places[rows[-1]]) + 1))
