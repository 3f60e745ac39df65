"""The slot mask: red, green and blue stripes, cut by bridges that alternate from triad to triad."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from rasterbench.errors import RasterbenchError

STRIPE_FILL = 0.8  # The rest is the black line between stripes.
SMALLEST_MM, LARGEST_MM = 0.05, 10.0


@dataclass(frozen=True)
class Bars:
    """Bars that repeat along one axis. They pass `level` of the light, and the gaps pass `between`."""

    period_mm: float
    centre_mm: float
    width_mm: float
    level: float
    between: float

    def blurred(self, at_mm: NDArray[np.float64], sigma_mm: float) -> NDArray[np.float64]:
        """What they pass of a Gaussian patch of light at each place."""
        if sigma_mm > self.period_mm:  # The ripple is under 1e-8.
            covered = np.full(len(at_mm), self.width_mm / self.period_mm)
        else:
            reach = math.ceil(5 * sigma_mm / self.period_mm)
            past_mm = (at_mm - self.centre_mm) % self.period_mm
            away_mm = past_mm[:, None] + np.arange(-reach - 1, reach + 1) * self.period_mm
            half_mm = self.width_mm / 2
            covered = (ndtr((away_mm + half_mm) / sigma_mm) - ndtr((away_mm - half_mm) / sigma_mm)).sum(1)
        return np.asarray(self.between + (self.level - self.between) * covered)


@dataclass(frozen=True)
class SlotMask:
    """Sizes as seen on the screen. The mask costs no light: a white area keeps its mean of 1."""

    pitch_mm: float
    """The slot pitch: from one bridge to the next, down one stripe."""
    bridge_mm: float = 0.12
    """The height of a bridge."""
    triad_mm: float = 0.6
    """From one green stripe to the next."""

    def __post_init__(self) -> None:
        for name in ("pitch_mm", "triad_mm"):
            if not SMALLEST_MM <= (value := getattr(self, name)) <= LARGEST_MM:
                raise RasterbenchError(f"The mask's {name} is {value}. Give {SMALLEST_MM} to {LARGEST_MM:g}.")
        if not 0 <= self.bridge_mm < self.effective_pitch_mm:
            raise RasterbenchError(
                f"The mask's bridge_mm is {self.bridge_mm}. Give 0 or more, and under half of pitch_mm."
            )

    @property
    def effective_pitch_mm(self) -> float:
        """P_A of JPS6326592. Each triad's bridges lie midway between its neighbour's."""
        return self.pitch_mm / 2

    def bridges(self, stagger: int) -> Bars:
        """Down the even (0) or the odd (1) triads."""
        slot_level = self.pitch_mm / (self.pitch_mm - self.bridge_mm)
        return Bars(self.pitch_mm, stagger * self.effective_pitch_mm, self.bridge_mm, 0.0, slot_level)

    def stripes(self, stagger: int, gun: int) -> Bars:
        """Across the screen: the red (0), green (1) or blue (2) stripes of those triads."""
        centre_mm = (stagger + (gun + 0.5) / 3) * self.triad_mm
        return Bars(2 * self.triad_mm, centre_mm, STRIPE_FILL * self.triad_mm / 3, 3 / STRIPE_FILL, 0.0)
