"""Makes the report of one reading: its figures, its standard or its raster, and the picture's channels."""

from dataclasses import dataclass, replace

import numpy as np

from rasterbench.captures.video import LINE_RANGE_S
from rasterbench.standards import PAL, PAL_60, Standard, around

from . import grading, picture_area, timing
from .bars import find_bars
from .burst import Burst, find_burst, strongest_subcarrier_hz
from .findings import ChannelReader, Findings
from .picture_area import Area, Field
from .reading import Reading
from .recognition import recognise, retuned, with_black_found
from .report import Report
from .sch import grade_sch
from .stretches import vertical_of
from .sync import Sync
from .trace import Floats
from .vertical import Vertical

# Outside this, the unit is not the volt: a ×10 probe, millivolts or a converter's counts.
SYNC_RANGE_V = (0.04, 2.0)
OWN_CHECKS = ("jitter_rms_ns", "vertical_faults", "mode_changes")  # These need no standard.
BROADCAST_WITHIN = 0.005  # Of the line rate, as tape may be.
SIGNS = {False: "negative", True: "positive"}


@dataclass(frozen=True)
class Subject:
    """What is known of a capture before it is read."""

    rate_hz: float
    duration_s: float
    named: Standard | None = None
    calibrated: bool = True
    is_logic: bool = False
    channels: tuple[str, ...] = ()
    """What the file's channels would be, if it were RGB or component video."""
    own_channel: int = 0
    read_channel: ChannelReader | None = None

    @property
    def has_sync_wire(self) -> bool:
        return bool(self.channels) and self.channels[self.own_channel] == "sync"

    @property
    def channel_mv(self) -> float | None:
        """A sync channel may be at logic level, which says nothing of the others' unit."""
        return 1000 if self.calibrated and self.has_sync_wire else None


def report_on(reading: Reading, subject: Subject) -> Findings:
    trace, sync, polarity, _, echo, _ = reading
    vertical, named = vertical_of(reading), subject.named
    is_television = LINE_RANGE_S[0] < sync.line_s < LINE_RANGE_S[1]
    subcarrier_hz = strongest_subcarrier_hz(trace, sync) if is_television and not subject.is_logic else None
    burst = find_burst(trace, sync, subcarrier_hz) if subcarrier_hz else None
    standard = named or (recognise(sync, vertical, burst) if is_television else _no_standard(vertical))
    burst = retuned(trace, sync, burst, standard) if burst else None
    bars = find_bars(trace, sync, burst, standard) if burst else None
    calibrated = subject.calibrated and SYNC_RANGE_V[0] < sync.depth_v < SYNC_RANGE_V[1]
    mv = 1000 if calibrated else standard.sync_mv.nominal / sync.depth_v

    report = Report(standard.name, subject.rate_hz, subject.duration_s, len(sync.numbers))
    lit = None if subject.is_logic or burst else _add_picture(report, reading, vertical, None, subject, mv)
    if report.channels:
        standard = _for_components(standard)
    elif not (named or subject.is_logic or echo or not is_television):
        standard = with_black_found(standard, trace, sync, bars, mv)
    report.standard = standard.name
    timing.grade_lines(report, standard, trace, sync)
    timing.grade_fields(report, standard, sync, vertical)
    report.add("mode_changes", 0, around(0, 0))
    _add_polarities(report, reading)
    if subject.is_logic:
        report.skip("a logic capture holds only timing", "polarity", "subcarrier_hz", *grading.SHAPES)
    else:
        grading.grade_levels(report, standard, sync, polarity, mv, calibrated, burst is not None)
        grading.grade_burst(report, standard, trace, sync, burst, mv)
        if burst:
            grading.grade_bars(report, standard, sync, bars, mv)
            grade_sch(report, standard, trace, sync, vertical, burst)
        grading.withhold_distorted(report, sync, echo)
    if report.channels:
        # No broadcast channel limits their edges. A sync input takes many levels, and either polarity.
        for name in ["sync_fall_ns"] + ["sync_mv", "polarity"] * subject.has_sync_wire:
            report.checks.pop(name, None)
    if not (named or is_television):
        report.standard = None
        report.checks = {name: check for name, check in report.checks.items() if name in OWN_CHECKS}
        if not subject.is_logic:
            report.skip("only a television's lines carry a burst", *grading.BURST, *grading.BARS)
    if not _is_broadcast(report, standard, sync):
        # Colour has no other channels, so only a modeline needs its picture.
        lit = _add_picture(report, reading, vertical, burst, subject, mv) if burst else lit
        _add_raster(report, vertical, lit)
    return Findings(report, standard, trace, mv, sync, burst, 0.0, subject.read_channel, subject.channel_mv)


def _no_standard(vertical: Vertical) -> Standard:
    """It gives only the scale of the levels, and a length for the fields to be compared with."""
    return replace(PAL, burst_swing_deg=0, field_lines=float(np.median(vertical.field_lines or [0])))


def _for_components(standard: Standard) -> Standard:
    """With no subcarrier to keep to, the line has PAL's tolerance. The levels are PAL's in every system."""
    line_us = PAL_60.line_us if standard.field_lines == PAL_60.field_lines else standard.line_us
    return replace(standard, line_us=line_us, sync_mv=PAL.sync_mv, black_mv=0, white_mv=PAL.white_mv)


def _add_polarities(report: Report, reading: Reading) -> None:
    wiring = reading.wiring
    if wiring and (wiring.is_separate or len(wiring.are_positive)):
        report.wiring = "separate" if wiring.is_separate else "composite"
        report.sync_polarities["line"] = SIGNS[wiring.is_line_positive]
        if len(wiring.are_positive):
            report.sync_polarities["vertical"] = SIGNS[bool(wiring.are_positive.mean() > 0.5)]
    else:
        report.sync_polarities["composite"] = SIGNS[
            wiring.is_line_positive if wiring else reading.polarity < 0
        ]


def _add_picture(
    report: Report, reading: Reading, vertical: Vertical, burst: Burst | None, subject: Subject, mv: float
) -> Area | None:
    """Adds the channels of RGB or component video, and gives the lit area."""
    trace, sync = reading.trace, reading.sync
    field = picture_area.whole_field(sync, vertical)
    if field is None or sync.is_noisy or not len(field.lines_s):
        return None
    own_mv = picture_area.own_picture_mv(trace, sync, field, burst, mv)
    channels = {} if burst else _channels(sync, field, own_mv, subject, mv)
    report.channels = [
        picture_area.channel_levels(name, *each, sync.line_s) for name, each in channels.items()
    ]
    pictures_mv = [picture_mv for _, picture_mv in channels.values()] or [own_mv]
    return picture_area.lit_area(pictures_mv, field, sync.noise_v * mv)


def _channels(
    sync: Sync, field: Field, own_mv: Floats, subject: Subject, mv: float
) -> dict[str, tuple[float, Floats]]:
    """The blanking and the picture of each. None, if any does not keep step with sync."""
    found, start_s, end_s = {}, float(field.lines_s[0]), float(field.lines_s[-1]) + 2 * sync.line_s
    for index, name in enumerate(subject.channels):
        if name == "sync" or not subject.read_channel:
            continue
        if index == subject.own_channel:
            found[name] = float(np.median(sync.blanking_v)) * mv, own_mv
            continue
        trace = subject.read_channel(index, start_s, end_s)
        levels = picture_area.other_picture_mv(
            name, trace, field.lines_s - start_s, sync, subject.channel_mv or mv
        )
        if levels is None:
            return {}
        found[name] = levels
    # Beside monochrome composite, a recorder's spare channels look like the Pb and Pr of a grey picture.
    is_idle = "Y" in found and all(abs(found[name][1]).max() < picture_area.LIT_MV for name in ("Pb", "Pr"))
    return {} if is_idle and sync.depth_v * mv < PAL.sync_mv.low + 2 else found


def _is_broadcast(report: Report, standard: Standard, sync: Sync) -> bool:
    """Whether `raster=standard` makes it."""
    lines = report.values["field_lines"]
    error = abs(sync.line_s * 1e6 / standard.line_us.nominal - 1)
    is_near = error < (BROADCAST_WITHIN if lines == standard.field_lines else 200e-6)
    has_equalising = report.values["pre_equalising_pulses"] != 0
    return is_near and has_equalising and lines in (standard.field_lines, int(standard.field_lines))


def _add_raster(report: Report, vertical: Vertical, lit: Area | None) -> None:
    line_us, vertical_lines = report.values["line_period_us"], report.values["vertical_sync_lines"]
    if not (line_us and report.values["field_lines"] and report.sync_widths):
        return
    from .modeline import Timing, raster_for  # It loads the firmware's tables.

    assumed = []
    lines = max(set(vertical.field_lines), key=vertical.field_lines.count)
    width_us = max(report.sync_widths, key=lambda width: width.lines).width_us
    if len(set(vertical.field_lines)) > 1 or len(report.sync_widths) > 1:
        assumed.append("Every field and line is taken to be like the commonest.")
    if vertical_lines is None:
        vertical_lines = 3
        assumed.append("Vertical sync is taken to last 3 lines.")
    if vertical.is_inverting:
        assumed.append("For composite sync like this, set sync.gate=xnor too.")
    elif report.wiring == "composite" and (report.values["broad_pulses"] or 0) > 1:
        assumed.append("A modeline's composite sync has no serrations or equalising pulses.")
    signs = [report.sync_polarities.get(name) for name in ("line", "vertical")]
    line, field = (None if sign is None else sign == SIGNS[True] for sign in signs)
    report.raster = raster_for(
        Timing(line_us * 1e-6, width_us * 1e-6, lines, vertical_lines, (line, field)), lit, assumed
    )
