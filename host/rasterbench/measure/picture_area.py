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
LASTING_S = 0.5e-6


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
    return Field(sync.lines_s[chosen], sync.numbers[chosen] - start)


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


def other_picture_mv(trace: Trace, lines_s: Floats, sync: Sync, mv: float) -> tuple[float, Floats] | None:
    """A channel's blanking, and its picture from there. None unless it is steady during line sync."""
    blanking_v = trace.mean(lines_s + 0.4 * sync.width_s, lines_s + 0.6 * sync.width_s)
    if np.ptp(np.percentile(blanking_v, [5, 95])) * mv > LIT_MV:
        return None
    level_v = float(np.median(blanking_v))
    return level_v * mv, (cells_v(trace, lines_s, sync.line_s) - level_v) * mv


def channel_levels(name: str, blanking_mv: float, picture_mv: Floats, line_s: float) -> Channel:
    """Its lowest and highest levels that last, so that neither noise nor overshoot counts."""
    spans = sliding_window_view(picture_mv, round(LASTING_S / line_s * CELLS), axis=1)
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
