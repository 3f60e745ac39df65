"""The line AFC: a gated phase detector, a lag-lead filter and the line oscillator."""

import math
from bisect import bisect
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rasterbench.errors import RasterbenchError

from .systems import NTSC

LOWEST_HZ, HIGHEST_HZ = 15_000.0, 16_400.0
STARTING_LINES = 32
# The coincidence detector averages hits in the gate, and opens the gate wide when they are few.
# It takes 25 misses in a row, so the longest vertical sync leaves the gate shut.
COINCIDENCE_LINES = 48
LOCKED_COINCIDENCE = 0.6


@dataclass(frozen=True)
class Sweeps:
    starts_s: NDArray[np.float64]
    errors_s: NDArray[np.float64]  # Sync minus sweep start; NaN where the loop coasted.
    line_s: float


@dataclass(frozen=True)
class Afc:
    """A loop of open-loop gain G(s)/s, with G(s) = K(1 + αTs)/(1 + Ts); K is in 1/s.

    The defaults are an example (101 Hz, damping 0.72), not a maker's figures. `free_hz` is the
    horizontal hold control; None sets it to the signal's mean line rate, which centres the picture.
    """

    k: float = 16_000.0
    t_s: float = 0.04
    alpha: float = 0.055
    gate_s: float = 8e-6
    free_hz: float | None = None

    def __post_init__(self) -> None:
        if not (all(0 < value < math.inf for value in (self.k, self.t_s, self.gate_s)) and self.alpha >= 0):
            raise RasterbenchError("The AFC needs k, t_s and gate_s above 0, and alpha of 0 or more.")
        if self.k * max(self.alpha, 1 / (LOWEST_HZ * self.t_s)) > LOWEST_HZ:
            raise RasterbenchError(
                "This AFC corrects more than its whole error in one line. Lower k or alpha, or raise t_s."
            )
        if self.free_hz is not None and not LOWEST_HZ <= self.free_hz <= HIGHEST_HZ:
            raise RasterbenchError(f"The AFC's free_hz must be from {LOWEST_HZ:.0f} to {HIGHEST_HZ:.0f}.")

    @property
    def natural_hz(self) -> float:
        return math.sqrt(self.k / self.t_s) / math.tau

    @property
    def damping(self) -> float:
        return (1 / self.t_s + self.k * self.alpha) / (2 * math.tau * self.natural_hz)


# No maker's figures are known. None equals the firmware's defaults, so each leaves something to calibrate.
EXAMPLE_AFCS = {
    "slow": Afc(k=8_000, t_s=0.048, alpha=0.06),
    "medium": Afc(k=12_000, t_s=0.0375, alpha=0.085),
    "fast": Afc(k=30_000, t_s=0.039, alpha=0.04),
}


def example_afc(name: str) -> Afc:
    if name.lower() not in EXAMPLE_AFCS:
        raise RasterbenchError(f"There is no example AFC {name!r}. Give one of {', '.join(EXAMPLE_AFCS)}.")
    return EXAMPLE_AFCS[name.lower()]


def sweep(afc: Afc, edges_s: NDArray[np.float64], duration_s: float) -> Sweeps:
    """Runs the loop over the leading edges of sync. It starts locked to the first steady lines."""
    steady_s, periods_s = _steady_lines(edges_s)
    if len(steady_s):
        line_s = float(periods_s.mean())
        free_s = 1 / afc.free_hz if afc.free_hz else line_s
        first_period_s = float(periods_s[:STARTING_LINES].mean())
        # `control` is the filter capacitor, as the fraction by which it lengthens a line.
        stretch = first_period_s / free_s - 1
        control = stretch * (1 - afc.alpha)
        start_s = (float(steady_s[0]) - stretch / afc.k) % first_period_s - first_period_s
    else:
        line_s = free_s = 1 / afc.free_hz if afc.free_hz else NTSC.line_s
        control = start_s = 0.0

    edges = [-math.inf, *edges_s.tolist(), math.inf]
    charge = -math.expm1(-free_s / afc.t_s)
    coincidence = 1.0
    starts_s, errors_s = [], []
    while start_s < duration_s:
        after = bisect(edges, start_s)
        error_s = min(edges[after - 1] - start_s, edges[after] - start_s, key=abs)
        gate_s = afc.gate_s if coincidence > LOCKED_COINCIDENCE else free_s / 2
        coincidence += ((abs(error_s) <= afc.gate_s) - coincidence) / COINCIDENCE_LINES
        seen = abs(error_s) <= gate_s
        starts_s.append(start_s)
        errors_s.append(error_s if seen else math.nan)

        # G = Kα + K(1 − α)/(1 + Ts), with the detector's output held for the line.
        drive = afc.k * error_s if seen else 0.0
        step = (drive * (1 - afc.alpha) - control) * charge
        stretch = afc.alpha * drive + control + step / 2
        control += step
        start_s += free_s * (1 + min(max(stretch, -0.25), 0.25))  # The oscillator's range.
    return Sweeps(np.array(starts_s), np.array(errors_s), line_s)


def _steady_lines(edges_s: NDArray[np.float64]) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """The starts and lengths of lines that are in range and as long as the next one."""
    periods_s = np.diff(edges_s)
    in_range = (periods_s > 1 / HIGHEST_HZ) & (periods_s < 1 / LOWEST_HZ)
    steady = np.flatnonzero(in_range[:-1] & (np.abs(np.diff(periods_s)) < 0.3e-6))
    return edges_s[steady], periods_s[steady]
