"""The step of a column of times that may be rounded, and the proof that no row is missing."""

import math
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


def fit_step(path: Path, column: NDArray[Any], *, lenient: bool) -> float | None:
    """None if the times never change. `lenient` excuses those too coarse to show that they are even.

    Where the time changes between two rows, the mean of the two is within half a step of the truth,
    however coarse the rounding. The line is fitted to those points.
    """
    times = np.asarray(column, np.float64)
    if not np.isfinite(times).all():
        raise RasterbenchError(f"{path} has no valid time at sample {np.isfinite(times).argmin():,}.")
    steps = np.diff(times)
    if len(steps) and steps.min() < 0:
        raise RasterbenchError(
            f"{path} is not in order of time: {_between(times, int((steps < 0).argmax()))}. "
            "Sort it, or save one acquisition to a file."
        )
    rows = np.flatnonzero(steps)
    if len(rows) < 2:
        return float(steps[0]) if len(steps) == 1 and steps[0] else None
    repeats = len(steps) - len(rows)
    if lenient and repeats > len(rows):
        return None

    errors = times[:-1] + steps / 2
    errors = errors[rows] if repeats else errors
    errors -= errors.mean()
    places = rows - rows.mean()
    step = float(np.einsum("i,i", places, errors) / np.einsum("i,i", places, places))
    places *= step
    errors -= places

    odd = np.flatnonzero((steps > LONG_STEP * step) | (steps == 0))
    if len(odd) and not _are_rounded(times[odd], step):
        row = int(steps.argmax() if steps.max() > LONG_STEP * step else odd[0])
    elif np.ptp(errors) > MOST_SPREAD * step:
        row = int(rows[abs(np.diff(errors)).argmax() + 1])
    else:
        return step
    advice = GIVE_RATE if repeats > len(rows) else "Save every sample, at one rate."
    raise RasterbenchError(
        f"{path} has a gap, a repeat or uneven times: {_between(times, row)}, "
        f"and the mean step is {step:.4g}. {advice}"
    )


def _are_rounded(times: NDArray[np.float64], step: float) -> bool:
    """Whether a lack of digits explains the odd steps at these times. It never makes just a few."""
    if len(times) < FEWEST_ROUNDED_STEPS:
        return False
    quanta = times / 10 ** math.ceil(math.log10(step / 2))
    decimal = abs(quanta - np.round(quanta)) < 0.01
    single = (times.astype(np.float32) == times) & (np.spacing(abs(times).astype(np.float32)) > step / 4)
    return bool(np.mean(decimal | single) > 0.9)


def _between(times: NDArray[np.float64], row: int) -> str:
    return f"sample {row:,} is at {times[row]:.10g} and the next at {times[row + 1]:.10g}"
