"""SC/H phase: that of the subcarrier, carried from the burst back to the leading edge of sync."""

import math

import numpy as np

from rasterbench.standards import NTSC_443, Standard

from .burst import Burst, burst_noise_v
from .report import Report
from .sync import Sync
from .trace import Trace, spread_over
from .vertical import Vertical

SCH = ("sch_phase_deg", "sch_spread_deg")
FEWEST_LINES = 10
LEAST_COHERENCE = 0.7
MOST_ERROR_DEG, MOST_SAMPLING_DEG, MOST_NOISE_DEG = 3.0, 5.0, 15.0
NOISE_PEAKS = 7  # Peak to peak, in standard deviations.
LEAST_SPREAD_DEG = 5.0
LAG_REACH_S, LOBES = 50e-9, 4


def grade_sch(
    report: Report, standard: Standard, trace: Trace, sync: Sync, vertical: Vertical, burst: Burst
) -> None:
    """The phase of a sine on the U axis, at the first line of a colour sequence."""
    degrees_a_second = 360 * burst.frequency_hz
    if report.values["subcarrier_hz"] is None or report.values["burst_mv"] is None:
        return report.skip("the burst gives no steady phase", *SCH)
    if len(burst.lines) < FEWEST_LINES:
        return report.skip(f"there are under {FEWEST_LINES} lines", *SCH)
    lines_s = sync.lines_s[burst.lines]
    if degrees_a_second * sync.sampling_error_s > MOST_SAMPLING_DEG:
        return report.skip("the samples do not place the edge of sync finely enough", *SCH)

    lines_s = lines_s + _half_height_lag_s(trace, sync)
    phases_deg = (
        np.degrees(np.angle(burst.references)) + degrees_a_second * lines_s + 90 * (burst.v_signs > 0)
    )
    # With 625 lines the subcarrier has one more cycle a frame: half a turn in each field.
    if standard.field_lines > 300 and standard.burst_swing_deg:
        piece = sync.pieces[burst.lines[0]]
        starts = [mark.start for mark in vertical.marks if mark.piece == piece and mark.has_lines_before]
        if not starts:
            return report.skip("PAL's is counted from a vertical sync, and the capture has none", *SCH)
        phases_deg -= 180 * (sync.numbers[burst.lines] - starts[0]) / standard.field_lines
    # Lines may be half a cycle apart. NTSC 4.43's may be a quarter, and have no V switch to tell them by.
    folds = 4 if standard.name == NTSC_443.name else 2
    mean = np.exp(1j * folds * np.radians(phases_deg)).mean()
    mean_deg = math.degrees(np.angle(mean)) / folds

    burst_noise_rad = burst_noise_v(trace, sync) / burst.peak_v
    noise_deg = math.hypot(degrees_a_second * sync.edge_noise_s, math.degrees(burst_noise_rad))
    if 3 * noise_deg / math.sqrt(len(lines_s)) > MOST_ERROR_DEG or noise_deg > MOST_NOISE_DEG:
        return report.skip("noise moves the edges too far", *SCH)
    if abs(mean) < LEAST_COHERENCE:
        return report.skip("the subcarrier does not keep the standard's step with the lines", *SCH)
    report.add(SCH[0], mean_deg)
    spread_deg = float(np.ptp((phases_deg - mean_deg + 180 / folds) % (360 / folds)))
    report.add(SCH[1], spread_deg)
    if NOISE_PEAKS * noise_deg > max(LEAST_SPREAD_DEG, spread_deg / 3):
        report.skip("noise moves the edges too far", SCH[1])


def _half_height_lag_s(trace: Trace, sync: Sync) -> float:
    """Edges are timed by their area. One that is not symmetrical passes half its height at another time."""
    chosen = spread_over(len(sync.numbers), 400)
    offsets_s = np.linspace(-LAG_REACH_S, LAG_REACH_S, 41)
    places = (sync.lines_s[chosen, None] + offsets_s) * trace.rate_hz
    index = places.astype(np.int64)[..., None] + np.arange(1 - LOBES, LOBES + 1)
    # Lanczos interpolation, since straight lines would cut the curve's corner.
    weights = np.sinc(places[..., None] - index) * np.sinc((places[..., None] - index) / LOBES)
    edge_v = np.average(trace.volts[index.clip(0)], -1, weights).mean(0)
    half_v = sync.blanking_v[chosen].mean() - sync.depth_v / 2
    return float(np.interp(-half_v, -edge_v, offsets_s))
