"""Sums up a capture that is not steady: what changes and when, and the figures that hold throughout."""

from itertools import pairwise

from rasterbench.standards import around

from .report import FIGURES, Change, Report, Stretch
from .stretches import SILENCE_S
from .timing import COUNTS, MOST_LISTED, listed

CHANGES = "it changes during the capture"
# How far two stretches' figures may differ and still be one, as a share of the larger.
USUAL_TOLERANCE = 0.03
TOLERANCES = {"line_period_us": 150e-6, "line_frequency_hz": 150e-6, "subcarrier_hz": 1e-5, "field_lines": 0}
LEAST_DIFFERENCES = {"mV": 7.0, "°": 3.0, "ns": 20.0}
# Measures of the worst case, which a change does not make wrong.
WORST = ("field_lines", *COUNTS)
# With the digits to give.
DESCRIBED = {
    "line_frequency_hz": 6,
    "sync_width_us": 3,
    "field_lines": 4,
    "vertical_sync_lines": 3,
    "sync_mv": 4,
}


def _differ(name: str, values: list[float | None]) -> bool:
    known = [value for value in values if value is not None]
    if len(known) < 2:
        return False
    allowed = TOLERANCES.get(name, USUAL_TOLERANCE) * max(map(abs, known))
    return max(known) - min(known) > max(allowed, LEAST_DIFFERENCES.get(FIGURES[name][1], 0))


def add_changes(report: Report, stretches: list[Stretch], parts: list[Report]) -> None:
    """`report` is of the longest of the `parts`, each of which was read in one way."""
    report.stretches, report.raster = stretches, None
    report.changes = [Change(later.start_s, _what(earlier, later)) for earlier, later in pairwise(stretches)]
    reports = [each.report for each in stretches]
    for name in FIGURES:
        is_summed = name == "vertical_faults" or (len(parts) == 1 and (name in WORST or "jitter" in name))
        if not is_summed and _differ(name, [each.values[name] for each in reports]):
            report.skip(CHANGES, name)
    if faults := sum(part.values["vertical_faults"] or 0 for part in parts):
        report.not_measured.pop("vertical_faults", None)
        report.add("vertical_faults", faults, around(0, 0))
    if len(parts) > 1:
        report.lines = sum(part.lines for part in parts)
        report.breaks_s = [time_s for part in parts for time_s in part.breaks_s]
        report.sync_widths = [width for part in parts for width in part.sync_widths]
        report.field_offsets_lines = None
        report.notes.append("Any other figure is that of the longest part with one line rate.")
    if len({each.scan for each in reports} - {None}) > 1 and len(parts) > 1:
        report.scan = None
    polarities = [each.sync_polarities for each in reports]
    report.sync_polarities = {
        name: sign
        for name, sign in report.sync_polarities.items()
        if all(each.get(name, sign) == sign for each in polarities)
    }
    notes = [
        f"At {each.time_s * 1e3:.3f} ms the mode changes: {each.what}."
        for each in report.changes[:MOST_LISTED]
    ]
    report.notes[:0] = notes + ["--json has the later changes."] * (len(report.changes) > MOST_LISTED)


def _what(earlier: Stretch, later: Stretch) -> str:
    one, other, found = earlier.report, later.report, []
    if (silence_s := later.start_s - earlier.end_s) > SILENCE_S / 2:
        found.append(f"sync comes back after {silence_s * 1e3:,.1f} ms")
    for name, digits in DESCRIBED.items():
        title, unit, _ = FIGURES[name]
        if _differ(name, values := [one.values[name], other.values[name]]):
            found.append(f"{title.lower()} goes from {values[0]:.{digits}g} to {values[1]:.{digits}g} {unit}")
    found += [
        f"{name} sync turns {sign}"
        for name, sign in other.sync_polarities.items()
        if one.sync_polarities.get(name, sign) != sign
    ]
    return "; ".join(found) or "sync starts afresh"


def add_gaps(report: Report, gaps_s: list[tuple[float, float]]) -> None:
    report.gaps_s = gaps_s
    if gaps_s:
        spans = listed([f"{start_s * 1e3:.3f} to {end_s * 1e3:.3f}" for start_s, end_s in gaps_s])
        report.notes.append(f"No sync was found from {spans} ms, so the figures leave that out.")
