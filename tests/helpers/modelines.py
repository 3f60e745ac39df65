"""Modelines in seconds, worked out apart from the firmware, and what the pins did with one."""

import random
from typing import NamedTuple

import numpy as np

from helpers.channels import BOARD, record, volts_at
from rasterbench.bench.runs.rig import Rig
from rasterbench.building.presets import presets

PINS = BOARD.pins
DACS = [pin for pins in BOARD.rgb.dacs.values() for pin in pins]


class Mode(NamedTuple):
    pixel_s: float
    line_s: float
    sync_s: float
    picture_s: tuple[float, float]  # From the leading edge of H.
    field_lines: float
    vertical_lines: float
    front_lines: int
    height: int
    negative: tuple[bool, bool]


def mode_of(raster, rate_offset=0):
    parts = (presets()[raster].modeline if raster in presets() else raster).split(",")
    pixel_s = 1e-6 / float(parts[0]) / (1 + rate_offset / 100)
    shown, start, end, total, *down = map(int, parts[1:9])
    fields = 2 if "interlace" in parts else 1
    return Mode(
        pixel_s,
        total * pixel_s,
        (end - start) * pixel_s,
        ((total - start) * pixel_s, (total - start + shown) * pixel_s),
        (down[3] | (fields - 1)) / fields,
        (down[2] - down[1]) / fields,
        (down[1] - down[0]) // fields,
        down[0] // fields,
        ("+hsync" not in parts, "+vsync" not in parts),
    )


def random_modeline(seed):
    """Anywhere in the range, and often at its ends. A porch may be empty."""
    chance = random.Random(seed)

    def between(low, high):
        return chance.choice([low, high, chance.uniform(low, high), chance.uniform(low, high)])

    line_hz = between(14_001, 37_999)
    lines = int(between(line_hz / 120 + 1, min(line_hz / 45 - 1, 639)))
    shown = chance.choice([160, 256, 320, 384, 512, 640, 721, 800, 1024, 2560])
    blank = int(shown * between(0.08, 0.6))
    sync = max(int(blank * between(0.15, 1)), 1)
    front = int((blank - sync) * between(0, 1))
    blank_lines = int(between(4, min(lines - 90, 90)))
    vertical = int(between(1, min(blank_lines, 20)))
    height, front_lines = lines - blank_lines, int((blank_lines - vertical) * between(0, 1))
    down = [height, height + front_lines, height + front_lines + vertical, lines]
    flags = [chance.choice("+-") + "hsync", chance.choice("+-") + "vsync"]
    if chance.random() < 0.3:
        down = [2 * down[0], 2 * down[1], 2 * down[2] - chance.randrange(2), 2 * down[3] + 1]
        flags.append("interlace")
    across = [shown, shown + front, shown + front + sync, shown + blank]
    return ",".join([f"{line_hz * across[3] / 1e6:.6f}", *map(str, across + down), *flags])


def pulses(wire, is_negative):
    """The starts and the widths of the whole ones."""
    starts_s, ends_s = (wire.falls_s, wire.rises_s) if is_negative else (wire.rises_s, wire.falls_s)
    ends_s = ends_s[ends_s > starts_s[0]]
    return starts_s[: len(ends_s)], ends_s - starts_s[: len(ends_s)]


def levels(wire, times_s):
    return (np.searchsorted(wire.edges_s, times_s) + wire.initial) % 2 == 1


class Played:
    def __init__(self, raster, fields=2.2, *, drawing=None, model=None, **settings):
        with Rig({"output": "rgb", "raster": raster, **settings}, drawing=drawing, model=model) as rig:
            self.read(rig, raster, fields)

    def read(self, rig, raster, fields):
        self.mode = mode_of(raster, float(rig.settings["rate_offset"]))
        self.trace = record(rig, fields * self.mode.line_s * self.mode.field_lines / rig.field_s)
        self.status = rig.status()
        assert (rig.stalls, self.status.get("fault")) == (0, None)
        self.lines_s, self.syncs_s = pulses(self.trace.wire(PINS.hdrive), self.mode.negative[0])
        self.fields_s, self.verticals_s = pulses(self.trace.wire(PINS.vtrig), self.mode.negative[1])

    @classmethod
    def now(cls, rig, raster, fields=2.2):
        """What a rig that is running plays next."""
        played = cls.__new__(cls)
        rig.catch_up()
        played.read(rig, raster, fields)
        return played

    def picture_lines_s(self, field=1):
        """When each line of the picture before that vertical sync starts."""
        end = np.searchsorted(self.lines_s, self.fields_s[field] + 0.1e-6) - 1 - self.mode.front_lines
        assert end >= self.mode.height
        return self.lines_s[end - self.mode.height : end]

    def picture(self, columns=2400, field=1):
        """Lines by columns by channels, in volts."""
        left_s, right_s = self.mode.picture_s
        across_s = left_s + (right_s - left_s) * (np.arange(columns) + 0.5) / columns
        words = self.trace.levels[
            np.searchsorted(self.trace.times_s, self.picture_lines_s(field)[:, None] + across_s, "right") - 1
        ]
        distinct, places = np.unique(self.trace.levels, return_index=True)
        return volts_at(self.trace, self.trace.times_s[places])[np.searchsorted(distinct, words)]

    def edges_s(self, line):
        """When green's top bit changes in a line of the picture, from the line's start."""
        start_s = self.picture_lines_s()[line]
        edges_s = self.trace.wire(BOARD.rgb.green[-1]).edges_s - start_s
        return edges_s[(edges_s > 0) & (edges_s < self.mode.line_s)]
