"""What a logic format's module supplies: named wires, kept as the times of their edges."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rasterbench.errors import RasterbenchError

from .capture import GIVE_RATE, Recording
from .video import LOWEST_RATE_HZ

MOST_EDGES = 1 << 25  # 256 MiB, or 17 minutes of composite sync.
LONGEST_S = 3600.0
# A wire with this many edges, at eight times the rate of sync's, is a clock or data. It is let go.
BUSY_EDGES, BUSY_EDGES_PER_S = 1 << 18, 250e3

Times = NDArray[np.float64]


class Edges(NamedTuple):
    """A wire's level at time zero, and the rising times at which it toggles."""

    starts_high: bool
    times_s: Times

    def inverted(self) -> "Edges":
        return Edges(not self.starts_high, self.times_s)

    def between(self, start_s: float, end_s: float) -> "Edges":
        """With the level that it has at the start. The times stay as they are."""
        first, end = np.searchsorted(self.times_s, [start_s, end_s]).tolist()
        return Edges(self.starts_high != first % 2, self.times_s[first:end])

    def high_at(self, times_s: Times) -> NDArray[np.bool_]:
        """At an edge, the level after it."""
        return np.not_equal(np.searchsorted(self.times_s, times_s, "right") % 2, self.starts_high)

    def lows(self) -> tuple[Times, Times]:
        """The starts and the ends of the low pulses that are whole."""
        whole = self.times_s[int(not self.starts_high) :]
        return whole[:-1:2], whole[1::2]


class Wires(NamedTuple):
    edges: dict[int, Edges]
    """By index, without those that are too busy to be sync."""
    duration_s: float
    period_s: float | None = None
    """Of the samples, where the file gives it."""


@dataclass(frozen=True)
class LogicFile:
    names: Sequence[str]
    read: Callable[[Sequence[int]], Wires]
    """Goes through the file, and keeps the wires with these indices."""
    analog: Recording | None = None
    """The other channels of a mixed-signal file."""


class Collector:
    """Takes each wire's levels in order of time, and keeps only the changes."""

    def __init__(self, path: Path, indices: Sequence[int]) -> None:
        self._path = path
        self._parts: dict[int, list[Times]] = {index: [] for index in indices}
        self._counts: dict[int, int] = defaultdict(int)
        self._first: dict[int, bool] = {}
        self._total = 0

    @property
    def indices(self) -> list[int]:
        """The wires that are still wanted."""
        return list(self._parts)

    def add(self, index: int, times_s: Times, levels: NDArray[Any]) -> None:
        if index not in self._parts or not len(levels):
            return
        high = levels != 0
        before = self._first.setdefault(index, bool(high[0])) != self._counts[index] % 2
        edges_s = times_s[np.diff(high, prepend=before)]
        if len(edges_s):
            self._parts[index].append(edges_s)
        self._counts[index] += len(edges_s)
        self._total += len(edges_s)
        if self._counts[index] > max(BUSY_EDGES, BUSY_EDGES_PER_S * times_s[-1]):
            del self._parts[index]
            self._total -= self._counts[index]
        if self._total > MOST_EDGES:
            raise RasterbenchError(
                f"{self._path} has over {MOST_EDGES:,} edges. Cut it shorter, or give --channel."
            )

    def finish(self, duration_s: float, period_s: float | None = None) -> Wires:
        if not duration_s <= LONGEST_S:
            raise RasterbenchError(
                f"{self._path} lasts {duration_s:,.0f} s, and the limit is {LONGEST_S:,.0f} s. "
                "Cut it shorter or, if its times are in another unit, give --time-unit."
            )
        edges = {
            index: toggling(self._first.get(index, True), np.concatenate([[], *self._parts.pop(index)]))
            for index in self.indices
        }
        return Wires(edges, duration_s, period_s)


def toggling(starts_high: bool, times_s: Times) -> Edges:
    """Without pulses of no length, which a simulator writes while a signal settles."""
    if (times_s[1:] == times_s[:-1]).any():
        times_s, counts = np.unique(times_s, return_counts=True)
        times_s = times_s[counts % 2 == 1]
    at_zero = int(np.searchsorted(times_s, 0, "right"))
    return Edges(starts_high != at_zero % 2, times_s[at_zero:])


def sample_period_s(path: Path, rate_hz: float | None) -> float:
    """For a file that counts samples."""
    if rate_hz is None:
        raise RasterbenchError(f"{path} does not give its sample rate. {GIVE_RATE}")
    if rate_hz < LOWEST_RATE_HZ:
        raise RasterbenchError(
            f"{path} has {rate_hz:,.0f} samples a second, which cannot carry sync. "
            f"Record at {LOWEST_RATE_HZ / 1e6:g} MHz or more."
        )
    return 1 / rate_hz
