"""Writes measured timing as a modeline for the generator, and names the nearest preset."""

import functools
import math
from typing import NamedTuple

from rasterbench.building import firmware_modules, settings_table
from rasterbench.building.picture_place import picture_place
from rasterbench.building.presets import presets
from rasterbench.errors import RasterbenchError

from .picture_area import Area
from .report import Raster

SAME_RATE = 300e-6  # The generator's own is within 200 ppm.
SAME_WIDTH_S, FINE_WIDTH_S = 0.1e-6, 10e-9
MOST_PIXELS = 4096
LINE_RANGE_HZ, FIELD_RANGE_HZ = (14e3, 38e3), (45, 120)
LEAST_PICTURE_LINES, LEAST_BLANK_LINES = 90, 4
LEAST_PICTURE_S, LEAST_BLANKING_S = 10.1e-6, 0.7e-6
LEAST_LIT_SHARE = 0.45
LIT_SLACK = 0.01  # Of a line.


class Timing(NamedTuple):
    line_s: float
    sync_s: float
    field_lines: float
    vertical_lines: float
    positive: tuple[bool | None, bool | None]
    """H and V. None where the capture does not show it."""


class _Preset(NamedTuple):
    name: str
    timing: Timing
    area: Area
    pixels: int
    """Of a whole line."""


@functools.cache
def _presets() -> list[_Preset]:
    found = []
    for name, preset in presets().items():
        mode = firmware_modules.load("rb.timing.modeline").Modeline(preset.modeline)
        (_, start, end, total), (_, first, last, field) = mode.across, mode.down
        positive = not mode.negative[0], not mode.negative[1]
        timing = Timing(
            1 / mode.line_hz, (end - start) / mode.pixel_hz, field / 2, (last - first) / 2, positive
        )
        found.append(_Preset(name, timing, Area(*picture_place(mode)), total))
    return found


def _distance(one: Timing, other: Timing) -> float:
    """The rates count most, since they decide whether a monitor locks."""
    rates = abs(math.log(one.line_s / other.line_s)) + abs(math.log(one.field_lines / other.field_lines)) / 2
    widths = (
        abs(one.sync_s - other.sync_s) / one.line_s + abs(one.vertical_lines - other.vertical_lines) / 200
    )
    flips = sum(ours not in (None, theirs) for ours, theirs in zip(one.positive, other.positive, strict=True))
    return rates + widths / 10 + flips / 5000


def _is_same(one: Timing, other: Timing) -> bool:
    return (
        abs(one.line_s / other.line_s - 1) < SAME_RATE
        and abs(one.sync_s - other.sync_s) < SAME_WIDTH_S
        and (one.field_lines, one.vertical_lines) == (other.field_lines, other.vertical_lines)
        and all(ours in (None, theirs) for ours, theirs in zip(one.positive, other.positive, strict=True))
    )


def raster_for(timing: Timing, lit: Area | None, assumed: list[str]) -> Raster:
    """`assumed` is what the caller has had to assume already."""
    preset = min(_presets(), key=lambda each: _distance(timing, each.timing))
    is_same = _is_same(timing, preset.timing)
    area, assumed = _area(timing, lit, preset, is_same, assumed)
    timing = _within_range(timing)
    scans = 1 + (timing.field_lines % 1 > 0)
    vertical = max(round(scans * timing.vertical_lines), 1)
    if vertical != scans * timing.vertical_lines:
        assumed.append(
            f"Vertical sync of {timing.vertical_lines:.2f} lines is taken as {vertical / scans:g}."
        )
    if unknown := [
        name for name, is_positive in zip("HV", timing.positive, strict=True) if is_positive is None
    ]:
        whose = f"those of {preset.name}" if is_same else "negative"
        assumed.append(
            f"The capture has no {' or '.join(unknown)} wire, so polarities are taken to be {whose}."
        )
    positive = [
        is_same and theirs if ours is None else ours
        for ours, theirs in zip(timing.positive, preset.timing.positive, strict=True)
    ]

    across = _across(timing, area, preset.pixels)
    assumed.append(f"A line is taken to have {across[3]} pixels, which sets only how fine the strokes are.")
    flags = [
        ("+" if is_positive else "-") + name
        for is_positive, name in zip(positive, ("hsync", "vsync"), strict=True)
    ]
    numbers = [
        f"{across[3] / timing.line_s / 1e6:.6f}",
        *map(str, across + _down(timing, area, vertical, scans)),
    ]
    word = ",".join(numbers + flags + ["interlace"] * (scans > 1))
    try:
        settings_table.parsed({"output": "rgb", "raster": word})
    except RasterbenchError as error:
        return Raster(preset.name, is_same, None, [], f"The generator cannot make it: {error}")
    return Raster(preset.name, is_same, f"raster={word}", assumed)


def _within_range(timing: Timing) -> Timing:
    """A rate that was set to an end of the generator's range may be measured just beyond it."""
    least_hz, most_hz = (
        pick(line, field * timing.field_lines)
        for pick, line, field in zip((max, min), LINE_RANGE_HZ, FIELD_RANGE_HZ, strict=True)
    )
    line_s = 1 / min(max(1 / timing.line_s, least_hz), most_hz)
    return timing._replace(line_s=line_s) if abs(line_s / timing.line_s - 1) < SAME_RATE else timing


def _area(
    timing: Timing, lit: Area | None, preset: _Preset, is_same: bool, assumed: list[str]
) -> tuple[Area, list[str]]:
    (left, right), (top, bottom) = preset.area
    if lit:
        is_large = (
            min(lit.across[1] - lit.across[0], (lit.down[1] - lit.down[0]) / timing.field_lines)
            > LEAST_LIT_SHARE
        )
        is_within = left - LIT_SLACK < lit.across[0] and lit.across[1] < right + LIT_SLACK
        is_within &= top - 1 <= lit.down[0] and lit.down[1] <= bottom + 1
        if is_large and not (is_same and is_within):
            return lit, [*assumed, "The picture is taken to be the part of the screen that is lit."]
    # The porches keep their shares, and the picture has what sync leaves.
    left += timing.sync_s / timing.line_s - preset.timing.sync_s / preset.timing.line_s
    scale = timing.field_lines / preset.timing.field_lines
    top = timing.vertical_lines + (top - preset.timing.vertical_lines) * scale
    return Area((left, right), (top, bottom * scale)), [
        *assumed,
        f"The porches are taken from {preset.name}.",
    ]


def _across(timing: Timing, area: Area, usual_pixels: int) -> list[int]:
    """With about the preset's pixels, or more if whole ones cannot give the width of sync."""
    share = timing.sync_s / timing.line_s
    totals = sorted(
        range(round(0.9 * usual_pixels), MOST_PIXELS), key=lambda total: abs(total - usual_pixels)
    )
    total = next(
        (
            each
            for each in totals
            if abs(math.remainder(share * each, 1)) / each * timing.line_s < FINE_WIDTH_S
        ),
        MOST_PIXELS,
    )
    sync = max(round(share * total), 1)
    front = max(round((1 - area.across[1]) * total), 0)
    shown = total - front - max(round(area.across[0] * total), sync)
    pixel_s = timing.line_s / total
    shown = min(
        max(shown, math.ceil(LEAST_PICTURE_S / pixel_s)), total - math.ceil(LEAST_BLANKING_S / pixel_s)
    )
    start = min(shown + front, total - sync)
    return [shown, start, start + sync, total]


def _down(timing: Timing, area: Area, vertical: int, scans: int) -> list[int]:
    lines, total = int(timing.field_lines), round(scans * timing.field_lines)
    blank = max(LEAST_BLANK_LINES, math.ceil(vertical / scans))
    top, bottom = (round(each) for each in area.down)
    height = min(max(bottom - top, LEAST_PICTURE_LINES), lines - blank)
    start = min(scans * (height + max(lines - bottom, 0)), total - vertical)
    return [scans * height, start, start + vertical, total]
