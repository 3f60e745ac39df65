"""Whether a capture can be video, and whether it has sync."""

import math

import numpy as np
from numpy.typing import NDArray

from rasterbench.errors import RasterbenchError

from .capture import CHUNK_SAMPLES, CaptureFile

LOWEST_RATE_HZ = 1e6
SHORTEST_S = 256e-6  # Four lines.
MOST_SWING_V = 20.0

WINDOW_S = 2e-3
MOST_WINDOWS = 500
WORKING_RATE_HZ = 4e6
LINE_RANGE_S = (54e-6, 74e-6)
# Faster lines are in that range once time is stretched by one of these. They reach 40 kHz.
PACES = (1, 1.3, 1.7, 2.2)
# From the leading edge of line sync.
FRONT_PORCH_S, TIP_S, BACK_PORCH_S = (-1.2e-6, -0.2e-6), (0.3e-6, 4.3e-6), (5.2e-6, 7.2e-6)
# What to add to the tip's length. Together these find line sync of 2 to 9 µs.
STRETCHES_S = (0.0, -2.3e-6, 2.1e-6, 4.3e-6)
# Of a line's swing. Sync of 0.15 V under full white is 0.18, and a sine at the line rate gives 0.03.
LEAST_DEPTH = 0.07
LEAST_STRETCHED_DEPTH = 0.12  # With no sync, blanking is a wide pulse 0.075 below NTSC's black.
SPACING_TOLERANCE_S = 1.5e-6
LEAST_REGULAR_SHARE = 0.6


def check_video(capture: CaptureFile) -> None:
    """Refuses what cannot be video. A flat or noisy signal passes: it is an unplugged source."""
    if round(capture.rate_hz) < LOWEST_RATE_HZ:
        raise RasterbenchError(
            f"{capture.path} is not video: {capture.rate_hz:,.0f} samples a second cannot carry sync. "
            f"Is it audio? Video needs {LOWEST_RATE_HZ / 1e6:g} MHz or more. "
            "If its header cannot hold the true rate, give --rate. "
            "If the file's times are not in the unit that it names, give --time-unit."
        )
    if capture.duration_s < SHORTEST_S:
        raise RasterbenchError(
            f"{capture.path} is too short to be video: it lasts {capture.duration_s * 1e6:.1f} µs. "
            f"Give at least four lines, {SHORTEST_S * 1e6:.0f} µs."
        )


def check_scale(capture: CaptureFile) -> None:
    """Refuses samples that cannot be volts, such as a converter's counts."""
    swing = float(np.ptp(capture.read(0, CHUNK_SAMPLES)))
    if swing > MOST_SWING_V:
        raise RasterbenchError(
            f"{capture.path} swings by {swing:,.0f}, so it is not in volts. Give --volts-per-unit."
        )


def has_sync(capture: CaptureFile) -> bool:
    """Whether any part has negative line sync, at any scale and DC level. A long file is sampled evenly."""
    if round(capture.rate_hz) < LOWEST_RATE_HZ or capture.duration_s < SHORTEST_S:
        return False
    window = min(round(WINDOW_S * capture.rate_hz), capture.samples)
    windows = min(math.ceil(capture.samples / window), MOST_WINDOWS)
    firsts = np.linspace(0, capture.samples - window, windows).astype(np.int64).tolist()
    return any(
        _is_regular(_sync_times_s(volts, rate_hz, stretch_s), window / rate_hz)
        for rate_hz in (
            capture.rate_hz / pace for pace in PACES if capture.rate_hz / pace > LOWEST_RATE_HZ - 1
        )
        for volts in (capture.read(first, window) for first in firsts)
        for stretch_s in STRETCHES_S
    )


def _sync_times_s(volts: NDArray[np.float32], rate_hz: float, stretch_s: float) -> NDArray[np.float64]:
    """The pulses that are about as wide as the stretched tip, and are the lowest part of their line."""
    # Here, because it is slow to import and a file with one channel does not need it.
    from scipy.ndimage import maximum_filter1d, minimum_filter1d

    group = max(int(rate_hz / WORKING_RATE_HZ), 1)
    rate_hz /= group
    grouped = np.nan_to_num(volts[: len(volts) // group * group]).reshape(-1, group).mean(1, np.float64)
    sums = np.concatenate([[0], np.cumsum(grouped - grouped[0])])
    back_porch_s = BACK_PORCH_S[0] + stretch_s, BACK_PORCH_S[1] + stretch_s
    count = len(grouped) - math.ceil((back_porch_s[1] - FRONT_PORCH_S[0]) * rate_hz)

    def mean(span_s: tuple[float, float]) -> NDArray[np.float64]:
        first, end = (round((edge_s - FRONT_PORCH_S[0]) * rate_hz) for edge_s in span_s)
        means: NDArray[np.float64] = (sums[end:][:count] - sums[first:][:count]) / (end - first)
        return means

    tip = mean((TIP_S[0], TIP_S[1] + stretch_s))
    front, back = mean(FRONT_PORCH_S), mean(back_porch_s)
    depth = np.minimum(front, back) - tip
    if stretch_s:  # A bar of the picture may be this wide too, but seldom has one level on both sides.
        depth[front - back > depth / 2] = 0
    # A span of one line always holds a sync tip, and is too short for hum to matter.
    line = round(LINE_RANGE_S[1] * rate_hz)
    floor, ceiling = minimum_filter1d(tip, line), maximum_filter1d(tip, line)
    least = (LEAST_STRETCHED_DEPTH if stretch_s else LEAST_DEPTH) * (ceiling - floor)
    score = np.where((depth > least) & (tip - floor < depth / 2), depth, 0)
    best = np.flatnonzero((score > 0) & (score == maximum_filter1d(score, line)))
    # Clean pulses can tie at neighbouring samples.
    return best[np.diff(best, prepend=-line) > line / 2] / rate_hz


def _is_regular(times_s: NDArray[np.float64], duration_s: float) -> bool:
    shortest_s, longest_s = LINE_RANGE_S
    gaps_s = np.diff(times_s)
    gaps_s = gaps_s[(gaps_s > shortest_s) & (gaps_s < longest_s)]
    if len(gaps_s) < 2:
        return False
    regular = np.count_nonzero(abs(gaps_s - np.median(gaps_s)) < SPACING_TOLERANCE_S)
    return bool(regular >= LEAST_REGULAR_SHARE * (duration_s / np.median(gaps_s) - 1))
