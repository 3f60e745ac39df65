"""A monitor's line oscillator, a disc that it cannot follow, and the wobble that is left."""

import numpy as np

from helpers.locking import source
from rasterbench.bench.monitor.afc import Afc, sweep

FIELDS = 10


def afc(natural_hz, damping=0.7, k=16_000):
    omega = 2 * np.pi * natural_hz
    return Afc(k=k, t_s=k / omega**2, alpha=(2 * damping * omega - omega**2 / k) / k)


def settings(loop, k_error=1):
    return {
        "jitter.enabled": True,
        "jitter.k": loop.k * k_error,
        "jitter.t": loop.t_s,
        "jitter.alpha": loop.alpha,
    }


def disc(loop, hz, shift_s=0.4e-6, name="ntsc"):
    """With as much jitter as needs this much shift."""
    s = 2j * np.pi * hz
    gain = abs(s * (1 + loop.t_s * s) / (loop.k * (1 + loop.alpha * loop.t_s * s)))
    return source(name, FIELDS, jitter_hz=hz, jitter_pp_s=min(2 * shift_s / gain, 10e-6))


def places_s(loop, signal, edges_s, lines):
    """[field, line]: the picture's place on the sweep, so many lines into each field from the fifth."""
    starts_s = sweep(loop, edges_s[edges_s > signal.verticals_s[1]], signal.lines_s[-1]).starts_s
    first = np.searchsorted(signal.lines_s, signal.verticals_s[4:-1])
    lines_s = signal.lines_s[first[:, None] + lines]
    return lines_s - starts_s[np.searchsorted(starts_s, lines_s - 30e-6)]


def motion_s(loop, signal, edges_s):
    """RMS, over NTSC's visible lines."""
    return np.std(places_s(loop, signal, edges_s, np.arange(18, 258)))
