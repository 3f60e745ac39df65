"""How much of a source's wobble a monitor shows, and how much of that jitter correction can take away."""

import itertools
import math
import statistics
from collections.abc import Mapping
from typing import NamedTuple

from rasterbench.tasks.timebase import Jitter

MOST_SHIFT_S = 0.58e-6
_SMOOTHING_LINES = 17  # It stands for the Pico's PLL, and outlasts the lines over which a step is spread.
_LEAST_STEP_S = 0.1e-6  # in one line


class Correction(NamedTuple):
    """The first two are the picture's sideways motion, RMS."""

    shown_s: float
    left_s: float
    needed_shift_s: float
    step_s: float
    """The largest step of phase, which the others leave out."""

    @property
    def share(self) -> float:
        return max(1 - self.left_s / self.shown_s, 0) if self.shown_s else 1


def correction(jitter: Jitter, settings: Mapping[str, str]) -> Correction:
    """For the AFC that the settings describe."""
    k, t_s, alpha = (float(settings[f"jitter.{name}"]) for name in ("k", "t", "alpha"))
    line_s = 1 / jitter.line_hz
    rates_s, step_s = _without_steps([late - early for early, late in itertools.pairwise(jitter.errors_s)])
    leak = -math.expm1(-line_s / t_s)
    pull, store = k * line_s * alpha, k * line_s * (1 - alpha) * leak

    # The shift that would make the sweep keep up exactly, and so leave no error.
    shifts_s, charge_s = [], rates_s[0] * (1 - alpha)
    for rate_s in rates_s:
        shifts_s.append((rate_s - charge_s) / pull)
        charge_s += store * shifts_s[-1] - leak * charge_s

    def motion_s(limit_s: float) -> float:
        errors_s, error_s, charge_s = [], 0.0, 0.0
        for shift_s in shifts_s:
            # Only the part that the limit cuts off disturbs the AFC.
            seen_s = error_s + max(-limit_s, min(shift_s, limit_s)) - shift_s
            error_s -= pull * seen_s + charge_s
            charge_s += store * seen_s - leak * charge_s
            errors_s.append(error_s)
        return statistics.pstdev(errors_s[settled:])

    settled = len(shifts_s) // 5
    return Correction(motion_s(0), motion_s(MOST_SHIFT_S), max(map(abs, shifts_s[settled:])), step_s)


def _without_steps(rates_s: list[float]) -> tuple[list[float], float]:
    """The change of phase in each line, smoothed, and the largest step that was taken out of it."""
    windows = [rates_s[at : at + _SMOOTHING_LINES] for at in range(len(rates_s) - _SMOOTHING_LINES + 1)]
    smooth_s, step_s = [], 0.0
    for window in windows:
        middle_s = statistics.median(window)
        usual = [each for each in window if abs(each - middle_s) < _LEAST_STEP_S]
        smooth_s.append(statistics.fmean(usual))
        step_s = max(step_s, abs(sum(window) - len(window) * smooth_s[-1]))
    return smooth_s, step_s if step_s > 3 * _LEAST_STEP_S else 0.0
