"""What lets the RGB and component inputs follow any raster.

A multiscan monitor switches its time constants with the line rate. This one keeps them, and stretches time
instead: it finds the signal's pace, and runs its circuits on lines of NTSC's length.
"""

from dataclasses import dataclass, replace

import numpy as np

from rasterbench.bench.trace import Wire
from rasterbench.errors import RasterbenchError

from .afc import HIGHEST_HZ, LOWEST_HZ
from .decoder import BURST_GATE_MARGIN_S
from .raster import Raster
from .separator import Pulses
from .systems import NTSC, PAL, System

# 100 to 640 lines, and a little more.
FIELD_RANGE_S = (95 * NTSC.line_s, 660 * NTSC.line_s)
_LINE_RANGE_S = (1 / 45e3, 1 / 12e3)
_BROADCAST_WITHIN_LINES = 3
_CLAMP_MARGIN_S = 0.25e-6


@dataclass(frozen=True)
class Geometry:
    """The size and position controls: the part of a raster that fills the screen."""

    across: tuple[float, float]
    """As shares of a line, from the leading edge of line sync."""
    down: tuple[float, float]
    """In lines, from the leading edge of vertical sync."""

    def __post_init__(self) -> None:
        if not (0 <= self.across[0] < self.across[1] <= 1 and 0 <= self.down[0] < self.down[1] <= 1000):
            raise RasterbenchError(
                f"{self} shows nothing. Give two rising shares of a line, and two rising counts of lines."
            )


def pulses_of(wire: Wire, duration_s: float) -> Pulses:
    """Of a separate sync input, which takes either polarity: a pulse is the rarer level."""
    spans_s = np.r_[0, wire.edges_s[wire.edges_s < duration_s], duration_s]
    lengths_s = np.diff(spans_s)
    first = int(lengths_s[1::2].sum() < lengths_s[0::2].sum())
    return Pulses(spans_s[first:-1:2], spans_s[first + 1 :: 2])


def pace_of(pulses: Pulses) -> float:
    """How many times as fast as NTSC's its lines come, or 1 if a television would follow them."""
    periods_s = np.diff(pulses.leading_edges_s)
    periods_s = periods_s[(periods_s > _LINE_RANGE_S[0]) & (periods_s < _LINE_RANGE_S[1])]
    line_s = float(np.median(periods_s)) if len(periods_s) else NTSC.line_s
    return 1.0 if LOWEST_HZ < 1 / line_s < HIGHEST_HZ else NTSC.line_s / line_s


def stretched(wire: Wire | None, pace: float) -> Wire | None:
    return wire and Wire(wire.initial, wire.edges_s * pace)


def system_for(
    usual: System, geometry: Geometry | None, pulses: Pulses, line_s: float, field_s: float
) -> System:
    """Left alone, the controls suit a broadcast raster of that many lines, or else VGA's proportions."""
    lines = field_s / line_s
    if geometry is None:
        for each in (NTSC, PAL):
            if abs(lines - each.field_lines) < _BROADCAST_WITHIN_LINES:
                return each
        geometry = Geometry((144 / 800, 784 / 800), (35 / 525 * lines, 515 / 525 * lines))
    start_s, end_s = (share * line_s for share in geometry.across)
    sync_s = float(np.median(pulses.ends_s - pulses.starts_s)) if len(pulses.starts_s) else 0.0
    # The clamp takes the back porch, or the front porch, or where there is neither the sync itself.
    gaps_s = [(sync_s, start_s), (end_s, line_s), (0, sync_s)]
    first_s, last_s = next((gap for gap in gaps_s if gap[1] - gap[0] > 3 * _CLAMP_MARGIN_S), gaps_s[-1])
    return replace(
        usual,
        name="Multiscan",
        line_s=line_s,
        field_lines=round(2 * lines) / 2,
        burst_s=(first_s + _CLAMP_MARGIN_S - BURST_GATE_MARGIN_S, last_s - _CLAMP_MARGIN_S),
        active_s=(start_s, end_s),
        active_lines=geometry.down,
    )


def in_true_time(raster: Raster, pace: float) -> Raster:
    system = raster.system
    system = replace(
        system,
        line_s=system.line_s / pace,
        burst_s=(system.burst_s[0] / pace, system.burst_s[1] / pace),
        active_s=(system.active_s[0] / pace, system.active_s[1] / pace),
    )
    times_s = ("line_s", "triggers_s", "starts_s", "sync_errors_s", "along_s")
    return replace(raster, system=system, **{name: getattr(raster, name) / pace for name in times_s})
