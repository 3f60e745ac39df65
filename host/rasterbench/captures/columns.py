"""Tables held in memory: which columns are time, which are channels, and in what units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rasterbench.errors import RasterbenchError

from .capture import GIVE_RATE, MOST_CHANNELS, TIME_UNITS_S, Hints
from .timebase import fit_step
from .video import LOWEST_RATE_HZ

PREFIXES = {"": 1.0, "m": 1e-3, "milli": 1e-3, "u": 1e-6, "micro": 1e-6, "mikro": 1e-6}
PREFIXES |= {"n": 1e-9, "nano": 1e-9, "p": 1e-12, "pico": 1e-12}
SECONDS = {
    prefix + name: scale
    for prefix, scale in PREFIXES.items()
    for name in ("s", "sec", "secs", "second", "seconds", "sekunden")
}
VOLTS = {prefix + name: scale for prefix, scale in PREFIXES.items() for name in ("v", "volt", "volts")}
TIME_NAMES = {"t", "time", "times", "timestamp", "zeit", "temps", "tiempo", "tempo", "tijd"}
INDEX_NAMES = {"index", "sequence", "counter"}
RAMP_PROBES = 1000


class Column(NamedTuple):
    label: str
    """Its name and unit, as the file has them."""
    values: NDArray[Any]


class Stated(NamedTuple):
    """What a file's header says. A column's own label counts for more."""

    rate_hz: float | None = None
    time_unit_s: float | None = None
    volts_per_unit: float | None = None


@dataclass(frozen=True)
class TableRecording:
    columns: Sequence[Column]
    scales: Sequence[float]
    rate_hz: float | None

    @property
    def samples(self) -> int:
        return len(self.columns[0].values)

    @property
    def channels(self) -> int:
        return len(self.columns)

    @property
    def names(self) -> Sequence[str]:
        return [column.label for column in self.columns]

    @property
    def in_volts(self) -> bool:
        return all(column.values.dtype.kind == "f" for column in self.columns)

    def read(self, index: int, first: int, count: int) -> NDArray[np.floating[Any]]:
        values = self.columns[index].values[first : first + count].astype(np.float64, copy=False)
        return values if self.scales[index] == 1 else values * self.scales[index]


def words(label: str) -> list[str]:
    """In lower case, with u for micro. The marks of a lost character stay, so "?s" is not seconds."""
    text = re.sub(r"\b([mun]) (?=[sv]\b)", r"\1", label.casefold().replace("μ", "u"))
    return re.findall(r"(?:[^\W\d_]|[?\ufffd])+", text)


def unit_in(label: str, units: dict[str, float]) -> float | None:
    return next((units[word] for word in reversed(words(label)) if word in units), None)


def tabulate(path: Path, columns: Sequence[Column], stated: Stated, hints: Hints) -> TableRecording:
    """The columns have one length."""
    if not columns or not len(columns[0].values):
        raise RasterbenchError(f"{path} is empty: it has a header but no samples.")
    is_axis = [len(columns) > 1 and _is_axis(column) for column in columns]
    axes = [column for column, axis in zip(columns, is_axis, strict=True) if axis]
    channels = [column for column, axis in zip(columns, is_axis, strict=True) if not axis]
    if not 1 <= len(channels) <= MOST_CHANNELS:
        raise RasterbenchError(
            f"{path} has {len(channels)} columns of volts. A capture has 1 to {MOST_CHANNELS}, "
            "with one sample a row."
        )
    scales = [unit_in(column.label, VOLTS) or stated.volts_per_unit or 1.0 for column in channels]
    return TableRecording(channels, scales, _rate_hz(path, axes, stated, hints))


def _is_named_time(column: Column) -> bool:
    return bool(TIME_NAMES & set(words(column.label)) or unit_in(column.label, SECONDS))


def _is_axis(column: Column) -> bool:
    """Time or a count of rows: by its name, or because it runs one way, which video never does."""
    if unit_in(column.label, VOLTS):
        return False
    if _is_named_time(column) or INDEX_NAMES & set(words(column.label)):
        return True
    probes = column.values[:: max(len(column.values) // RAMP_PROBES, 1)].astype(np.float64)
    with np.errstate(invalid="ignore"):
        steps = np.diff(probes)
    fewer, more = sorted([np.count_nonzero(steps < 0), np.count_nonzero(steps > 0)])
    return bool(more >= min(len(steps), 10) and more > 10 * fewer)


def _is_index(column: Column, hints: Hints, alone: bool) -> bool:
    if INDEX_NAMES & set(words(column.label)):
        return True
    if unit_in(column.label, SECONDS) or (alone and hints.time_unit):
        return False
    start = column.values[:RAMP_PROBES].astype(np.float64)
    return len(start) > 1 and bool(np.median(np.diff(start)) == 1)


def _rate_hz(path: Path, axes: Sequence[Column], stated: Stated, hints: Hints) -> float | None:
    rates_hz = []
    for axis in axes:
        step = fit_step(path, axis.values, lenient=bool(hints.rate_hz))
        if step and not hints.rate_hz and not _is_index(axis, hints, len(axes) == 1):
            rates_hz.append(1 / (step * _time_unit_s(path, axis, step, stated, hints)))
    if not rates_hz:
        return stated.rate_hz
    if max(rates_hz) > 1.001 * min(rates_hz):
        raise RasterbenchError(
            f"{path} has time columns for {min(rates_hz):,.0f} Hz and {max(rates_hz):,.0f} Hz. {GIVE_RATE}"
        )
    return rates_hz[0]


def _time_unit_s(path: Path, axis: Column, step: float, stated: Stated, hints: Hints) -> float:
    if hints.time_unit:
        return TIME_UNITS_S[hints.time_unit]
    if unit_s := unit_in(axis.label, SECONDS) or stated.time_unit_s:
        return unit_s
    for unit_s in TIME_UNITS_S.values():
        if stated.rate_hz and abs(step * unit_s * stated.rate_hz - 1) < 0.01:
            return unit_s
    if step * LOWEST_RATE_HZ < 1.001:
        return 1.0
    raise RasterbenchError(
        f"{path} does not give the unit of its times, which step by {step:.4g}. In seconds that is too "
        f"slow for video. Give --time-unit {', '.join(TIME_UNITS_S)}."
    )
