"""How sync came on a logic capture's wires: its polarities, and any vertical sync of its own."""

from typing import NamedTuple

import numpy as np

from rasterbench.captures.logic import VERTICAL_SYNC_RANGE_S
from rasterbench.captures.wires import Edges

from .grid import Indices
from .pulses import Pulses
from .trace import Mask


class Wiring(NamedTuple):
    is_line_positive: bool
    verticals: Pulses
    are_positive: Mask
    """Of each vertical pulse. A graphics card names its mode by the polarities, so they can change."""
    is_separate: bool = False
    """If not, the vertical pulses only give their polarity."""

    def between(self, start_s: float, end_s: float) -> "Wiring":
        chosen = slice(*np.searchsorted(self.verticals.starts_s, [start_s, end_s]))
        verticals = Pulses(self.verticals.starts_s[chosen], self.verticals.ends_s[chosen])
        return self._replace(verticals=verticals, are_positive=self.are_positive[chosen])


def vertical_pulses(wire: Edges, duration_s: float) -> tuple[Pulses, Mask]:
    """The whole spans that are shorter than those beside them, and whether each is high."""
    times_s = wire.times_s
    # Gates and ringing leave glitches at either level.
    while len(short := np.flatnonzero(np.diff(times_s) < VERTICAL_SYNC_RANGE_S[0])):
        short = short[(short - _run_starts(short)) % 2 == 0]
        times_s = np.delete(times_s, np.concatenate([short, short + 1]))
    spans_s = np.diff(np.concatenate([[0], times_s, [duration_s]]))
    spans_s[[0, -1]] = np.inf  # Their true lengths are unknown.
    inner_s = spans_s[1:-1]
    found = np.flatnonzero(
        (inner_s < VERTICAL_SYNC_RANGE_S[1]) & (inner_s < spans_s[:-2]) & (inner_s < spans_s[2:])
    )
    return Pulses(times_s[found], times_s[found + 1]), found % 2 == wire.starts_high


def _run_starts(indices: Indices) -> Indices:
    """For each, the first of the consecutive indices that it is among."""
    return np.maximum.accumulate(np.where(np.diff(indices, prepend=-2) > 1, indices, 0))
