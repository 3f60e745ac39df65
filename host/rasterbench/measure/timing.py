"""The figures of line and field timing, each with its limit and its uncertainty, or the reason for none."""

import math

import numpy as np

from rasterbench import standards
from rasterbench.standards import Limit, Standard, around

from .fields import EXACT_LINES, HIDDEN_LINES
from .report import Report, Width
from .sync import EDGE_WINDOW_S, SURE_MARGIN, Sync, fall_time_s
from .trace import Trace
from .vertical import Vertical, usual_field_lines
from .widths import width_classes

LEAST_EDGE_RATE_HZ = 30e6
FEWEST_JITTER_LINES = 10
VERTICAL_WIDTH = "vertical_sync_lines"
COUNTS = ("pre_equalising_pulses", "broad_pulses", "post_equalising_pulses")
WIDTHS = ("equalising_width_us", "broad_width_us")
PULSES = (*WIDTHS, VERTICAL_WIDTH, *COUNTS)
FIELDS = ("field_lines", "field_frequency_hz", "vertical_faults")
NO_VERTICAL = "there is no vertical sync"
TOO_NOISY = "the capture is too noisy for its length"
# A figure that noise or distortion could move by more than this is left out.
MOST_PERIOD_ERROR_S = 30e-9
MOST_WIDTH_ERROR_S = 0.1e-6
MOST_WIDTH_NOISE_S = 150e-9  # On one edge. So much can hide an echo that splits the pulse.
MOST_FALL_NOISE_S = 15e-9
MOST_DISTORTION = 0.1
MOST_LISTED = 16


def grade_lines(report: Report, standard: Standard, trace: Trace, sync: Sync) -> None:
    numbers = sync.numbers[sync.in_longest_piece]
    # A few lines can fall on a straight line by chance, so the noise sets a floor.
    noise_s = sync.edge_noise_s / math.sqrt(len(numbers) * numbers.var())
    error_s = 3 * max(sync.grid.slope_error, noise_s) + 2 * sync.sampling_error_s / np.ptp(numbers)
    report.add("line_period_us", sync.line_s * 1e6, standard.line_us, error_s * 1e6)
    report.add("line_frequency_hz", 1 / sync.line_s)
    if 3 * noise_s > MOST_PERIOD_ERROR_S or (sync.margin < SURE_MARGIN and sync.pieces.any()):
        report.skip(TOO_NOISY, "line_period_us", "line_frequency_hz")
    _add_jitter(report, sync)
    _add_line_widths(report, standard, sync)
    if trace.rate_hz < LEAST_EDGE_RATE_HZ:
        report.skip(f"the sample rate is under {LEAST_EDGE_RATE_HZ / 1e6:g} MHz", "sync_fall_ns")
    elif sync.edge_noise_s > MOST_FALL_NOISE_S:
        report.skip("noise blurs the edge of sync", "sync_fall_ns")
    elif fall_s := fall_time_s(trace, sync):
        error_ns = 3e9 * sync.edge_noise_s / math.sqrt(len(sync.numbers))
        report.add("sync_fall_ns", fall_s * 1e9, standard.fall_ns, error_ns)
    else:
        report.skip("the edge of sync does not settle", "sync_fall_ns")

    if sync.margin < SURE_MARGIN:  # Noise makes breaks of its own.
        return
    report.breaks_s = sync.lines_s[1:][np.diff(sync.pieces) > 0].tolist()
    if report.breaks_s:
        times = listed([f"{time_s * 1e3:.3f}" for time_s in report.breaks_s])
        report.notes.append(
            f"The line phase has a break before {times} ms, as at a splice in the capture. "
            "The jitter, the line period and the field length leave it out."
        )
    if np.count_nonzero(np.diff(sync.strays_s) < 1.5 * sync.line_s) > sync.strays / 3:
        places = sync.place(sync.strays_s)
        shift_us = float(np.median(places - np.round(places))) * sync.line_s * 1e6
        report.notes.append(
            f"Some line pulses in a row come {abs(shift_us):.1f} µs {'late' if shift_us > 0 else 'early'}, "
            f"as where sync has been XORed with vertical sync twice. They are left out: {sync.strays}."
        )
    elif sync.strays:
        report.notes.append(f"Lone line pulses that are out of step are left out: {sync.strays}.")


def _add_line_widths(report: Report, standard: Standard, sync: Sync) -> None:
    widths_s, classes = sync.widths_s[sync.is_line], width_classes(sync)
    groups_s = (
        [widths_s[classes == each] for each in range(classes.max() + 1)] if classes.max() > 0 else [widths_s]
    )
    _add_width(report, "sync_width_us", groups_s[0].tolist(), standard.sync_us, sync)
    if (width_us := report.values["sync_width_us"]) is None:
        return
    report.sync_widths = [Width(width_us, len(groups_s[0]))]
    report.sync_widths += [Width(float(each_s.mean()) * 1e6, len(each_s)) for each_s in groups_s[1:]]
    report.sync_widths.sort(key=lambda width: width.width_us)
    if len(groups_s) > 1:
        text = listed([f"{each.width_us:.2f} µs on {each.lines:,} lines" for each in report.sync_widths])
        report.notes.append(f"Line sync has {len(groups_s)} widths: {text}.")
        if 2 * len(groups_s[0]) <= len(widths_s):
            report.skip("line sync has several widths", "sync_width_us")


def _add_jitter(report: Report, sync: Sync) -> None:
    residuals_s = sync.grid.residuals
    if len(residuals_s) < FEWEST_JITTER_LINES:
        return report.skip(f"there are under {FEWEST_JITTER_LINES} lines", "jitter_rms_ns", "jitter_pp_ns")
    if sync.margin < SURE_MARGIN:
        return report.skip("noise moves the edges too far", "jitter_rms_ns", "jitter_pp_ns")
    if sync.is_noisy and sync.distortion > MOST_DISTORTION / 2:
        return report.skip(
            "the noise could hide an echo that moves the edges", "jitter_rms_ns", "jitter_pp_ns"
        )
    # Through distortion, the picture moves the edges.
    distortion_s = 2 * EDGE_WINDOW_S * sync.distortion * (sync.distortion > MOST_DISTORTION)
    floor_ns = 1e9 * math.hypot(1.5 * sync.edge_noise_s, sync.sampling_error_s, distortion_s)
    rms_ns, pp_ns = float(residuals_s.std()) * 1e9, float(np.ptp(residuals_s)) * 1e9
    report.add("jitter_rms_ns", rms_ns, standards.JITTER_NS, floor_ns)
    report.add("jitter_pp_ns", pp_ns)
    if floor_ns > standards.JITTER_NS.high:
        reason = f"the capture itself moves each edge by up to {floor_ns:.0f} ns RMS"
        if rms_ns < 2 * floor_ns:
            report.skip(reason, "jitter_rms_ns")
        if pp_ns < 25 * floor_ns:
            report.skip(reason, "jitter_pp_ns")


def _add_width(report: Report, name: str, widths_s: list[float], limit: Limit, sync: Sync) -> None:
    if not widths_s:
        return report.skip("the capture has no such pulses", name)
    # The mean resolves less than a sample. The median keeps stray pulses out of it.
    reach_s = max(0.4e-6, 2.2 * sync.sampling_error_s, 6 * sync.edge_noise_s)
    middle_s = np.sort(widths_s)[len(widths_s) // 2]
    usual_s = [width_s for width_s in widths_s if abs(width_s - middle_s) < reach_s]
    noise_s = 5 * sync.edge_noise_s / math.sqrt(len(usual_s))
    if 2 * len(usual_s) <= len(widths_s):
        report.skip("the pulses differ in width", name)
    elif noise_s > MOST_WIDTH_ERROR_S or sync.edge_noise_s > MOST_WIDTH_NOISE_S:
        report.skip("noise moves the edges too far", name)
    elif 2 * EDGE_WINDOW_S * sync.distortion > MOST_WIDTH_ERROR_S:
        report.skip("sync is too distorted to have one half height", name)
    else:
        report.add(name, float(np.mean(usual_s)) * 1e6, limit, (2 * sync.sampling_error_s + noise_s) * 1e6)


def grade_fields(report: Report, standard: Standard, sync: Sync, vertical: Vertical) -> None:
    if sync.margin < SURE_MARGIN:
        return report.skip("noise hides the vertical sync", *PULSES, *FIELDS)
    if sync.is_noisy and sync.distortion > 2 * MOST_DISTORTION:
        return report.skip("noise and distortion hide the vertical sync", *PULSES, *FIELDS)
    _add_pulses(report, standard, sync, vertical)
    if vertical.doubled:
        report.notes.append("Vertical sync is doubled: it comes in two parts, which count as one.")

    fields, lengths = vertical.fields, vertical.field_lines
    if _lacks_vertical(sync, vertical):
        report.notes.append("There is no vertical sync, so a monitor would roll.")
        return report.skip(NO_VERTICAL, *FIELDS)
    if not lengths:
        return report.skip(fields.doubt, *FIELDS)
    if sync.is_noisy and len(set(lengths)) > 1:
        return report.skip("the fields differ in length, which the noise may have caused", *FIELDS)
    is_progressive = sum(length % 1 == 0 for length in lengths) > len(lengths) / 2
    report.scan = "progressive" if is_progressive else "interlaced"
    worst = max(lengths, key=lambda length: abs(length - standard.field_lines))
    report.add("field_lines", worst, around(standard.field_lines, 0.5 if is_progressive else 0))
    report.add("field_frequency_hz", 1 / (float(np.mean(lengths)) * sync.line_s))
    report.add("vertical_faults", fields.faults, around(0, 0))
    if fields.faults and sync.is_noisy:
        report.skip("noise may have hidden or made a vertical sync", "vertical_faults")
    elif fields.faults:
        report.notes.append("Some vertical syncs are missing or false. The field length leaves them out.")
    if len(set(lengths)) > 1:
        seen = listed([f"{length:g}" for length in sorted(set(lengths))])
        report.notes.append(f"The fields differ: {seen} lines. The length is the furthest from the standard.")
    if fields.offsets:
        _add_offsets(report, sync, fields.offsets)


def _add_offsets(report: Report, sync: Sync, offsets: list[float]) -> None:
    is_moved = np.ptp(offsets) > EXACT_LINES
    if is_moved and np.ptp(offsets) < HIDDEN_LINES and (sync.is_noisy or sync.distortion > MOST_DISTORTION):
        return report.notes.append(
            "The field offsets are left out: noise or distortion could have made them."
        )
    report.field_offsets_lines = offsets
    if is_moved:
        text = listed([f"{offset:+z.3f}" for offset in offsets])
        report.notes.append(f"Field offsets, in lines later than the first vertical sync: {text}.")


def _add_pulses(report: Report, standard: Standard, sync: Sync, vertical: Vertical) -> None:
    # Equalising pulses are half as wide as line sync, and must survive the smoothing.
    if sync.smoothing_s * sync.is_noisy > 0.45 * sync.width_s:
        return report.skip("the capture is too noisy to show each vertical pulse", *PULSES)
    if sync.distortion > 2 * MOST_DISTORTION:
        return report.skip("sync is too distorted to show each vertical pulse", *PULSES)
    _add_width(report, WIDTHS[0], vertical.equalising_s, standard.equalising_us, sync)
    _add_width(report, WIDTHS[1], vertical.broad_s, standard.broad_us, sync)
    wanted = standard.pulses_a_group
    if vertical.counts:
        for name, counts in zip(COUNTS, zip(*vertical.counts, strict=True), strict=True):
            report.add(name, max(counts, key=lambda count: abs(count - wanted)), around(wanted, 0))
        _add_vertical_width(report, vertical.sync_lines)
    elif _lacks_vertical(sync, vertical):
        report.add("broad_pulses", 0, around(wanted, 0))
        report.skip(NO_VERTICAL, COUNTS[0], COUNTS[2], VERTICAL_WIDTH)
    else:
        report.skip("the capture holds no whole vertical interval", *COUNTS, VERTICAL_WIDTH)
    if 4 * sync.sampling_error_s > 0.45 * sync.width_s:
        report.skip("the capture is too slow to show each vertical pulse", *WIDTHS, COUNTS[0], COUNTS[2])
    elif vertical.is_ambiguous:
        report.skip("the equalising pulses are as wide as line sync", WIDTHS[0], COUNTS[0], COUNTS[2])


def _add_vertical_width(report: Report, widths: list[float]) -> None:
    middle = sorted(widths or [math.nan])[len(widths) // 2]
    usual = [width for width in widths if abs(width - middle) < 2 * EXACT_LINES]
    if 2 * len(usual) > len(widths):
        report.add(VERTICAL_WIDTH, float(np.median(usual)))
    else:
        report.skip("the vertical syncs differ in width", VERTICAL_WIDTH)


def _lacks_vertical(sync: Sync, vertical: Vertical) -> bool:
    is_long = np.count_nonzero(sync.in_longest_piece) > usual_field_lines(sync)[1]
    return bool(is_long and not (vertical.marks or sync.is_broad.any()))


def listed(items: list[str]) -> str:
    return ", ".join(items[:MOST_LISTED]) + (", …" if len(items) > MOST_LISTED else "")
