"""A sampled signal, and the sums over parts of it that every measurement is made from."""

import copy
import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]
Phasors = NDArray[np.complex128]


class Tone(NamedTuple):
    level: Floats
    phasor: Phasors
    """Peak volts, with the phase of a cosine that started at the first sample of the trace."""
    residual: Floats
    """RMS of what the two leave unexplained."""
    centre_s: Floats


class Line(NamedTuple):
    slope: float
    slope_error: float
    """One standard deviation."""
    residuals: Floats


class Trace:
    """Sample n is at time n / rate_hz. `resolution_s` is the sample period of a logic analyser."""

    def __init__(self, volts: NDArray[np.float32], rate_hz: float, resolution_s: float = 0.0) -> None:
        self.volts, self.rate_hz, self.resolution_s = volts, rate_hz, resolution_s
        self.duration_s = len(volts) / rate_hz
        self._sums = volts.astype(np.float64)
        np.cumsum(self._sums, out=self._sums)

    def slowed(self, pace: float) -> "Trace":
        """The same samples, in a time that runs `pace` times as long."""
        slow = copy.copy(self)
        slow.rate_hz, slow.duration_s = self.rate_hz / pace, self.duration_s * pace
        return slow

    def inverted(self) -> "Trace":
        return Trace(-self.volts, self.rate_hz, self.resolution_s)

    def mean(self, start_s: Floats, end_s: Floats) -> Floats:
        """Between any two times, not only those of samples."""
        return (self._area(end_s) - self._area(start_s)) / ((end_s - start_s) * self.rate_hz)

    def _area(self, time_s: Floats) -> Floats:
        place = time_s * self.rate_hz + 0.5
        index = np.clip(place.astype(np.int64), 0, len(self.volts) - 1)
        area: Floats = self._sums[index] + (place - index - 1) * self.volts[index]
        return area

    def windows(self, start_s: Floats, length_s: float) -> tuple[NDArray[np.int64], Floats]:
        """The first sample of each window, and the samples along a new last axis."""
        count = max(round(length_s * self.rate_hz), 2)
        first = np.clip(np.ceil(start_s * self.rate_hz).astype(np.int64), 0, len(self.volts) - count)
        return first, self.volts[first[..., None] + np.arange(count)].astype(np.float64)

    def tone(self, start_s: Floats, length_s: float, frequency_hz: float) -> Tone:
        """Fits a level and a sine to each window, which need not hold whole cycles."""
        first, samples = self.windows(start_s, length_s)
        count, step = samples.shape[-1], 2 * math.pi * frequency_hz / self.rate_hz
        angles = step * np.arange(count)
        basis = np.stack([np.ones(count), np.cos(angles), -np.sin(angles)])
        fit = np.einsum("...n,nk->...k", samples, np.linalg.pinv(basis))
        residual = (samples - np.einsum("...k,kn->...n", fit, basis)).std(-1)
        phasor = (fit[..., 1] + 1j * fit[..., 2]) * np.exp(-1j * step * first)
        return Tone(fit[..., 0], phasor, residual, (first + (count - 1) / 2) / self.rate_hz)


def fit_line(x: Floats, y: Floats) -> Line:
    x, y = x - x.mean(), y - y.mean()
    spread = float(np.sum(x * x))
    slope = float(np.sum(x * y)) / spread
    residuals = y - slope * x
    return Line(slope, math.sqrt(np.sum(residuals**2) / max(len(x) - 2, 1) / spread), residuals)


def spread_over(count: int, most: int) -> NDArray[np.int64]:
    """Up to `most` indices, evenly among `count`."""
    return np.linspace(0, count - 1, min(count, most)).astype(np.int64)
