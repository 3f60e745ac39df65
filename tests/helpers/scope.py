"""Plain measurements on volts. They share no code with the product. Sample n is at time n / rate_hz."""

from typing import NamedTuple

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.ndimage import uniform_filter1d

NTSC_SUBCARRIER_HZ = 315e6 / 88
EDGE_REACH_S = 0.4e-6


class Levels(NamedTuple):
    tip_v: float
    blanking_v: float


class Burst(NamedTuple):
    start_s: float  # After the leading edge of sync.
    cycles: float
    amplitude: complex  # As `tone` gives it.


def levels(volts, rate_hz):
    """Medians of the middles of the sync pulses, and of the porches 0.7 µs before them."""
    return _levels(volts, rate_hz, *_rough_pulses(volts, rate_hz))


def _levels(volts, rate_hz, falls, rises):
    porches = falls - round(0.7e-6 * rate_hz)
    return Levels(
        float(np.median(volts[(falls + rises) // 2])), float(np.median(volts[porches[porches >= 0]]))
    )


def pulses(volts, rate_hz):
    """(starts_s, widths_s) at 50 % of each whole sync pulse. One cut off by either end is left out."""
    falls_s, rises_s = _edges_s(volts, rate_hz, 0.5)
    return falls_s, rises_s - falls_s


def edge_times(volts, rate_hz):
    """(leading_s, trailing_s): the 10 to 90 % time of each pulse's two edges."""
    high_falls_s, high_rises_s = _edges_s(volts, rate_hz, 0.9)
    low_falls_s, low_rises_s = _edges_s(volts, rate_hz, 0.1)
    return low_falls_s - high_falls_s, high_rises_s - low_rises_s


def line_syncs(volts, rate_hz):
    """The leading edges of the pulses that are as wide as line sync."""
    starts_s, widths_s = pulses(volts, rate_hz)
    return starts_s[(widths_s > 3.5e-6) & (widths_s < 6e-6)]


def tone(volts, rate_hz, start_s, end_s, hz):
    """(mean, amplitude) of the least-squares fit volts = mean + Re(amplitude · exp(2πj · hz · t)).

    The amplitude is the peak, half of peak to peak. A vectorscope's angle is
    180° + angle(amplitude / the burst's amplitude).
    """
    samples = np.arange(int(np.ceil(start_s * rate_hz)), int(np.ceil(end_s * rate_hz)))
    phase = 2 * np.pi * hz * samples / rate_hz
    basis = np.column_stack([np.ones(len(samples)), np.cos(phase), -np.sin(phase)])
    mean, real, imaginary = np.linalg.lstsq(basis, volts[samples].astype(float))[0]
    return float(mean), complex(real, imaginary)


def burst(volts, rate_hz, sync_s, hz=NTSC_SUBCARRIER_HZ):
    """The burst after the leading edge at `sync_s`, or None if there is none.

    As in SMPTE 170M, it starts at the zero crossing before its first half cycle of 50 % or more, and ends
    at the one after its last. The crossings are those of the tone fitted to its middle.
    """
    mean, amplitude = _burst_tone(volts, rate_hz, sync_s, hz)
    if abs(amplitude) < 0.02:
        return None
    # Half cycle n has its peak where the phase is nπ.
    offset = np.angle(amplitude) / np.pi
    halves = np.arange(*np.ceil(2 * hz * (sync_s + np.array([5.0e-6, 8.8e-6])) + offset))
    peaks_s = (halves - offset) / (2 * hz)
    samples = np.arange(int((sync_s + 4e-6) * rate_hz), int((sync_s + 10e-6) * rate_hz))
    peaks = (CubicSpline(samples / rate_hz, volts[samples])(peaks_s) - mean) * (-1) ** (halves % 2)
    # Only the unbroken run through the middle counts: the tail of sync can pass for a half cycle.
    middle = np.searchsorted(peaks_s, sync_s + 6.6e-6)
    small = np.flatnonzero(peaks < abs(amplitude) / 2)
    first = small[small < middle].max(initial=-1) + 1
    end = small[small >= middle].min(initial=len(peaks))
    return Burst(float(peaks_s[first] - 1 / (4 * hz) - sync_s), float(end - first) / 2, amplitude)


def line_period_s(volts, rate_hz):
    """The slope of a straight line through every line sync."""
    syncs_s = line_syncs(volts, rate_hz)
    return float(np.polyfit(_line_numbers(syncs_s), syncs_s, 1)[0])


def subcarrier_hz(volts, rate_hz, nominal_hz=NTSC_SUBCARRIER_HZ):
    """From the drift of the bursts' phase. It must be within about 100 ppm of `nominal_hz`."""
    syncs_s = line_syncs(volts, rate_hz)
    syncs_s = syncs_s[syncs_s + 10e-6 < len(volts) / rate_hz]
    amplitudes = np.array([_burst_tone(volts, rate_hz, sync_s, nominal_hz)[1] for sync_s in syncs_s])
    present = np.abs(amplitudes) > np.median(np.abs(amplitudes)) / 2
    # The last column takes up PAL's swing.
    basis = np.column_stack([syncs_s, np.ones(len(syncs_s)), _line_numbers(syncs_s) % 2])[present]
    slope = np.linalg.lstsq(basis, np.unwrap(np.angle(amplitudes[present])))[0][0]
    return float(nominal_hz + slope / (2 * np.pi))


def _burst_tone(volts, rate_hz, sync_s, hz):
    return tone(volts, rate_hz, sync_s + 6.0e-6, sync_s + 7.4e-6, hz)


def _line_numbers(syncs_s):
    gaps_s = np.diff(syncs_s)
    return np.concatenate([[0], np.cumsum(np.round(gaps_s / np.median(gaps_s)))])


def _rough_pulses(volts, rate_hz):
    """The samples at which each whole pulse falls and rises, found with the chroma averaged away."""
    taps = round(2 / NTSC_SUBCARRIER_HZ * rate_hz) | 1
    smooth = uniform_filter1d(volts, taps, mode="nearest")
    low = smooth < np.percentile(smooth[::7], 2) + 0.14  # About half of a standard sync.
    edges = np.flatnonzero(np.diff(low))[int(low[0]) :] + 1
    falls, rises = edges[: len(edges) // 2 * 2].reshape(-1, 2).T
    wide = rises - falls > 1e-6 * rate_hz
    assert wide.any(), "the signal has no sync pulses"
    return falls[wide], rises[wide]


def _edges_s(volts, rate_hz, fraction):
    """When each pulse falls and rises through this fraction of the way from tip to blanking."""
    falls, rises = _rough_pulses(volts, rate_hz)
    tip_v, blanking_v = _levels(volts, rate_hz, falls, rises)
    level_v = tip_v + fraction * (blanking_v - tip_v)
    return _crossings_s(volts, rate_hz, falls, level_v, -1), _crossings_s(volts, rate_hz, rises, level_v, 1)


def _crossings_s(volts, rate_hz, edges, level_v, outward):
    """The first crossing on the way out of each pulse, on a cubic spline. NaN where there is none."""
    reach = int(np.ceil(EDGE_REACH_S * rate_hz))
    steps = np.arange(-reach, reach + 1)
    fine = np.linspace(-reach, reach, 16 * reach + 1)
    windows = volts.take(edges[:, None] + outward * steps, mode="clip")
    curves = CubicSpline(steps, windows, axis=1)(fine) - level_v
    after = np.argmax(curves >= 0, axis=1)
    rows = np.arange(len(edges))
    above, below = curves[rows, after], np.where(after > 0, curves[rows, after - 1], np.nan)
    return (edges + outward * (fine[after] - above / (above - below) * (fine[1] - fine[0]))) / rate_hz
