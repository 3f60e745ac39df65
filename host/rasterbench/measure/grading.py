"""The figures of level and colour, each with its limit and its uncertainty (three standard deviations)."""

import cmath
import math

import numpy as np

from rasterbench import standards
from rasterbench.standards import BARS_RGB, Standard, around

from .bars import WINDOW_S, Bars
from .burst import LEAST_SAMPLES_A_CYCLE, Burst, burst_noise_v, burst_span_s
from .echo import Echo
from .report import FIGURES, Report
from .sch import SCH
from .sync import Sync
from .timing import (
    COUNTS,
    FEWEST_JITTER_LINES,
    LEAST_EDGE_RATE_HZ,
    MOST_DISTORTION,
    TOO_NOISY,
    grade_fields,
    grade_lines,
)
from .trace import Trace

__all__ = ["COUNTS", "FEWEST_JITTER_LINES", "LEAST_EDGE_RATE_HZ", "grade_fields", "grade_lines"]

BURST = ("subcarrier_hz", "burst_mv", "burst_start_us", "burst_cycles", "burst_swing_deg", *SCH)
BARS = ("bars_percent", "black_mv", "white_mv", *(key for key in FIGURES if key.split("_")[0] in BARS_RGB))
# What an echo changes, and a logic capture lacks.
SHAPES = ("sync_fall_ns", "noise_mv", "blanking_mv", "sync_mv", *BURST[1:], *BARS)
# A figure that is less certain than this is left out.
MOST_LEVEL_ERROR_MV = 10
MOST_SUBCARRIER_ERROR_HZ = 100
MOST_BURST_NOISE = 0.2  # Of its peak, on one line. More makes it read high.


def grade_levels(
    report: Report,
    standard: Standard,
    sync: Sync,
    polarity: int,
    mv: float,
    calibrated: bool,
    has_burst: bool,
) -> None:
    report.add("polarity", polarity, around(1, 0))
    if polarity < 0:
        report.notes.append(
            "The video is inverted, and was measured turned over. If the probe did that, "
            "give a negative --volts-per-unit."
        )
    report.add("noise_mv", sync.noise_v * mv)
    error_v = 3 * sync.white_noise_v / math.sqrt(1.5e-6 * report.sample_rate_hz * len(sync.numbers))
    if not calibrated:
        report.skip("the samples are not in volts (give --volts-per-unit)", "blanking_mv", "sync_mv")
        report.notes.append("Levels are scaled so that sync has its standard depth.")
    elif sync.is_noisy:
        report.skip("the noise could hide an echo, which would change the levels", "blanking_mv", "sync_mv")
    elif error_v * mv > MOST_LEVEL_ERROR_MV:
        report.skip(TOO_NOISY, "blanking_mv", "sync_mv")
    else:
        if not has_burst and report.sample_rate_hz < 10e6:  # An aliased burst need not average out.
            error_v += 0.1 * sync.depth_v
        report.add("blanking_mv", polarity * float(np.median(sync.blanking_v)) * mv)
        report.add("sync_mv", sync.depth_v * mv, standard.sync_mv, error_v * mv)


def withhold_distorted(report: Report, sync: Sync, echo: Echo | None) -> None:
    if echo:
        report.notes.append(f"The signal has {echo}. It was taken out before the timing was measured.")
        report.skip(f"the signal has {echo}", *SHAPES)
    elif sync.distortion > MOST_DISTORTION:
        report.skip(f"the levels of sync are uneven by {sync.distortion:.0%} of its depth", *SHAPES)


def grade_burst(
    report: Report, standard: Standard, trace: Trace, sync: Sync, burst: Burst | None, mv: float
) -> None:
    """`mv` is the millivolts in one unit of the trace."""
    if burst is None:
        least_hz = LEAST_SAMPLES_A_CYCLE * standard.subcarrier_hz.nominal
        reason = "there is no colour burst" + " above the noise" * (sync.noise_v > 0.1 * sync.depth_v)
        slow = f"colour needs a sample rate of {least_hz / 1e6:.2f} MHz"
        return report.skip(slow if trace.rate_hz < least_hz else reason, *BURST, *BARS)

    count = len(burst.lines)
    noise_v = burst_noise_v(trace, sync)
    # Quantisation moves the phase a little in a pattern, which a fit over a few lines cannot show.
    phase_rad = max(noise_v / burst.peak_v, 0.005)
    if burst.frequency_error_hz is None:
        report.skip("the burst's phase wanders from line to line", "subcarrier_hz")
    else:
        floor_hz = phase_rad / (2 * math.pi * math.sqrt(count * sync.lines_s[burst.lines].var()))
        error_hz = 3 * max(burst.frequency_error_hz, floor_hz)
        report.add("subcarrier_hz", burst.frequency_hz, standard.subcarrier_hz, error_hz)
        if error_hz > MOST_SUBCARRIER_ERROR_HZ:
            report.skip(TOO_NOISY, "subcarrier_hz")
    error_mv = 8 * noise_v * mv / math.sqrt(count)
    if sync.is_noisy or noise_v > MOST_BURST_NOISE * burst.peak_v or error_mv > 2 * MOST_LEVEL_ERROR_MV:
        return report.skip(TOO_NOISY, *BURST[1:])
    report.add("burst_mv", 2 * burst.peak_v * mv, standard.burst_mv, error_mv)
    swing = around(standard.burst_swing_deg, standards.SWING_TOLERANCE_DEG)
    report.add("burst_swing_deg", burst.swing_deg, swing, math.degrees(6 * phase_rad / math.sqrt(count)))
    if span_s := burst_span_s(trace, sync, burst):
        start_s, end_s = span_s
        report.add("burst_start_us", start_s * 1e6, standard.burst_start_us, 0.5e6 / trace.rate_hz)
        report.add("burst_cycles", (end_s - start_s) * burst.frequency_hz, standard.burst_cycles)
    else:
        report.skip("the burst runs into sync or the picture", "burst_start_us", "burst_cycles")


def grade_bars(report: Report, standard: Standard, sync: Sync, bars: Bars | None, mv: float) -> None:
    if bars is None:
        return report.skip("the picture has no colour bars", *BARS)
    full_mv = standard.white_mv - standard.black_mv
    black_v, span_v = bars.black_and_span_v
    share = 1.0 if span_v * mv > 0.875 * full_mv else 0.75
    error_mv = 6 * sync.white_noise_v * mv / math.sqrt(WINDOW_S * report.sample_rate_hz * bars.lines)
    # The bars' phases are taken from the burst.
    if error_mv > MOST_LEVEL_ERROR_MV or report.values["burst_mv"] is None:
        return report.skip(TOO_NOISY, *BARS)

    def add_level(name: str, level_v: float, of_full: float) -> None:
        limit = around(standard.black_mv + of_full * full_mv, standards.LEVEL_TOLERANCE_MV)
        report.add(name, level_v * mv, limit, error_mv)

    report.add("bars_percent", 100 * share)
    add_level("black_mv", black_v, 0)
    add_level("white_mv", bars.white_v, 1 if bars.white_v - black_v > 1.15 * span_v else share)
    for colour, luma_v, chroma_v in zip(BARS_RGB, bars.luma_v, bars.chroma_v, strict=True):
        target = 2 * share * full_mv * standards.chroma(colour)
        hue = around(math.degrees(cmath.phase(target)) % 360, standards.HUE_TOLERANCE_DEG)
        # Next to its target, so that blue at 1° reads as 361°.
        hue_deg = hue.nominal + math.degrees(cmath.phase(chroma_v / target))
        report.add(f"{colour}_hue_deg", hue_deg, hue, math.degrees(2 * error_mv / standard.burst_mv.nominal))
        size = around(abs(target), standards.CHROMA_TOLERANCE * abs(target))
        report.add(f"{colour}_chroma_mv", 2 * abs(chroma_v) * mv, size, 2 * error_mv)
        add_level(f"{colour}_luma_mv", luma_v, share * standards.luma(colour))
