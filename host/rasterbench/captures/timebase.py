"""The step of a column of times that may be rounded, and the proof that no row is missing."""

import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rasterbench.errors import RasterbenchError

from .capture import GIVE_RATE

# In steps. Rounding alone spreads the errors over one.
MOST_SPREAD = 1.2
LONG_STEP = 1.5
FEWEST_ROUNDED_STEPS = 4
PART_ROWS = 1 << 14

Floats = NDArray[np.float64]


def fit_step(path: Path, column: NDArray[Any], *, lenient: bool) -> float | None:
    """None if the times never change. `lenient` excuses those too coarse to show that they are even.

    Where the time changes between two rows, the mean of the two is within half a step of the truth,
    however coarse the rounding. The line is fitted to those points.
    """
    times = np.asarray(column, np.float64)
    # Most files have no odd step, which one pass shows.
    shortest, longest = _step_range(times)
    if not 0 <= shortest <= longest < math.inf:
        _check_order(path, times)
    changes = len(times) - 1 if shortest > 0 else int(np.count_nonzero(times[1:] != times[:-1]))
    is_coarse = len(times) - 1 > 2 * changes
    if changes < 2 or (lenient and is_coarse):
        return float(times[1] - times[0]) if len(times) == 2 and changes else None

    # Fitting what a rough step leaves over keeps the sums small.
    step = float(times[-1] - times[0]) / (len(times) - 1)
    sums = [(x.sum(), y.sum(), (x * x).sum(), (x * y).sum()) for x, y in _errors(times, step)]
    x, y, xx, xy = np.sum(sums, axis=0)
    step += float((xy - x * y / changes) / (xx - x * x / changes))

    is_even = shortest > 0 and longest <= LONG_STEP * step
    odd = np.empty(0, np.intp) if is_even else _odd_steps(times, step)
    spread = np.ptp([(errors.min(), errors.max()) for _, errors in _errors(times, step)])
    if len(odd) and not _are_rounded(times[odd], step):
        row = int(odd[(times[odd + 1] - times[odd]).argmax()])
    elif spread > MOST_SPREAD * step:
        rows, errors = map(np.concatenate, zip(*_errors(times, step), strict=True))
        row = int(rows[abs(np.diff(errors)).argmax() + 1])
    else:
        return step
    raise RasterbenchError(
        f"{path} has a gap, a repeat or uneven times: {_between(times, row)}, and the mean step is "
        f"{step:.4g}. {GIVE_RATE if is_coarse else 'Save every sample, at one rate.'}"
    )


def _step_range(times: Floats) -> tuple[float, float]:
    """NaN if there are no steps, or a time is not a number."""
    with np.errstate(invalid="ignore", over="ignore"):
        ranges = [(steps.min(), steps.max()) for steps in (np.diff(part) for _, part in _parts(times))]
    return (float(np.min(ranges)), float(np.max(ranges))) if ranges else (math.nan, math.nan)


def _check_order(path: Path, times: Floats) -> None:
    if not np.isfinite(times).all():
        raise RasterbenchError(f"{path} has no valid time at sample {np.isfinite(times).argmin():,}.")
    if (backwards := times[1:] < times[:-1]).any():
        raise RasterbenchError(
            f"{path} is not in order of time: {_between(times, int(backwards.argmax()))}. "
            "Sort it, or save one acquisition to a file."
        )


def _parts(times: Floats) -> Iterator[tuple[int, Floats]]:
    """Overlapping by one, and small enough that the work on each stays in the processor's cache."""
    return ((first, times[first : first + PART_ROWS + 1]) for first in range(0, len(times) - 1, PART_ROWS))


def _errors(times: Floats, step: float) -> Iterator[tuple[Floats, Floats]]:
    """The rows after which the time changes, and how far each change is from an even `step`."""
    for first, part in _parts(times):
        changes = part[1:] != part[:-1]
        rows, middles = np.arange(first, first + len(changes), dtype=np.float64), (part[1:] + part[:-1]) / 2
        if not changes.all():
            rows, middles = rows[changes], middles[changes]
        if len(rows):
            yield rows, middles - times[0] - step * rows


def _odd_steps(times: Floats, step: float) -> NDArray[np.intp]:
    parts = ((first, np.diff(part)) for first, part in _parts(times))
    return np.concatenate(
        [first + np.flatnonzero((steps > LONG_STEP * step) | (steps == 0)) for first, steps in parts]
    )


def _are_rounded(times: Floats, step: float) -> bool:
    """Whether a lack of digits explains the odd steps at these times. It never makes just a few."""
    if len(times) < FEWEST_ROUNDED_STEPS:
        return False
    quanta = times / 10 ** math.ceil(math.log10(step / 2))
    decimal = abs(quanta - np.round(quanta)) < 0.01
    single = (times.astype(np.float32) == times) & (np.spacing(abs(times).astype(np.float32)) > step / 4)
    return bool(np.mean(decimal | single) > 0.9)


def _between(times: Floats, row: int) -> str:
    return f"sample {row:,} is at {times[row]:.10g} and the next at {times[row + 1]:.10g}"
