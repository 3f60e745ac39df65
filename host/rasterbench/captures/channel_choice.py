"""Tells, among the channels of volts in one file, sync from a picture whose blanking looks like it."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from rasterbench.errors import RasterbenchError

from .capture import CaptureFile
from .logic import Kind, active_low, kind_of, without_glitches
from .slicing import Volts, find_plateaus, sliced
from .video import has_sync
from .wires import Edges, LogicFile, Wires

SURVEY_S = 0.05  # Two fields.
MOST_SURVEYED_SAMPLES = 1 << 24
BLANKING_WIDTHS = 1.08  # Of the sync within it, at the least.
GREEN, RGBS_CHANNELS = 2, 4


class _Survey(NamedTuple):
    sync: Edges
    kind: Kind | None
    is_two_level: bool = False

    @property
    def width_s(self) -> float:
        starts_s, ends_s = self.sync.lows()
        return float(np.median(ends_s - starts_s))

    def covers(self, other: "_Survey") -> bool:
        starts_s, ends_s = other.sync.lows()
        return bool(self.sync.high_at((starts_s + ends_s) / 2).mean() < 0.05)

    def is_blanking_round(self, other: "_Survey") -> bool:
        is_wider = self.width_s > BLANKING_WIDTHS * other.width_s
        return other.kind is not Kind.VERTICAL and is_wider and self.covers(other)


def channels_with_sync(capture: CaptureFile) -> list[int]:
    """Those that are the right way up or, failing that, those that are inverted."""
    numbers = range(1, capture.recording.channels + 1)
    for scale in (capture.volts_per_unit, -capture.volts_per_unit):
        if found := [n for n in numbers if has_sync(replace(capture, channel=n, volts_per_unit=scale))]:
            return found
    return []


def evident_channels(capture: CaptureFile, with_sync: list[int]) -> list[int]:
    """The one with composite sync, or the two with line and vertical sync. Empty if that is not clear."""
    numbers = range(1, capture.recording.channels + 1)
    every = {n: _survey(replace(capture, channel=n)) for n in numbers}
    surveys = {n: survey for n, survey in every.items() if survey.kind}
    pictures = [n for n in surveys if any(map(surveys[n].is_blanking_round, surveys.values()))]
    found = {kind: [n for n in surveys if surveys[n].kind is kind and n not in pictures] for kind in Kind}
    only = with_sync[0] if len(with_sync) == 1 else 0
    if only in found[Kind.COMPOSITE] and only != GREEN:
        return with_sync
    # Green may have sync too, and a raster's blanking may be no wider than its sync.
    last = surveys[RGBS_CHANNELS] if found[Kind.COMPOSITE][-1:] == [len(numbers)] == [RGBS_CHANNELS] else None
    if last and last.is_two_level and all(surveys[n].covers(last) for n in found[Kind.COMPOSITE]):
        return [RGBS_CHANNELS]
    # Noise can hide its kind. But so can a bar of colour, which passes for line sync.
    if only in found[Kind.COMPOSITE] or (only and not (every[only].kind or every[only].is_two_level)):
        return with_sync
    if found[Kind.COMPOSITE]:
        return found[Kind.COMPOSITE] * (len(found[Kind.COMPOSITE]) == 1)
    if found[Kind.LINE] and len(found[Kind.VERTICAL]) == 1:
        # A stripe of the picture stops for the vertical blanking.
        return [max(found[Kind.LINE], key=lambda n: len(surveys[n].sync.times_s)), *found[Kind.VERTICAL]]
    left = [n for n in with_sync if n not in pictures] or found[Kind.LINE]
    return left * (len(left) == 1)


def _head(capture: CaptureFile) -> Volts:
    return np.nan_to_num(capture.read(0, min(round(SURVEY_S * capture.rate_hz), MOST_SURVEYED_SAMPLES)))


def _survey(capture: CaptureFile) -> _Survey:
    volts = _head(capture)
    plateaus = find_plateaus(volts, capture.rate_hz)
    if plateaus is None:
        return _Survey(Edges(True, np.empty(0)), None)
    sync = sliced([volts], capture.rate_hz, plateaus.middle_v)
    sync = without_glitches(active_low(sync, len(volts) / capture.rate_hz) if plateaus.is_two_level else sync)
    return _Survey(sync, kind_of(sync), plateaus.is_two_level)


def as_wires(capture: CaptureFile) -> LogicFile:
    """The file's channels, each sliced at half the height of its sync."""
    count, names = capture.recording.channels, capture.recording.names

    def wire(channel: CaptureFile) -> Edges:
        plateaus = find_plateaus(_head(channel), channel.rate_hz)
        if plateaus is None or not plateaus.is_two_level:
            raise RasterbenchError(
                f"Channel {channel.channel} of {channel.path} is not sync alone: it does not keep to two "
                "levels. Give --channel one channel, or line and vertical sync as H,V."
            )
        return sliced(channel.chunks(), channel.rate_hz, plateaus.middle_v)

    def read(indices: Sequence[int]) -> Wires:
        edges = {index: wire(replace(capture, channel=index + 1)) for index in indices}
        return Wires(edges, capture.duration_s, 1 / capture.rate_hz)

    return LogicFile(
        names if len(names) == count and all(names) else [str(n + 1) for n in range(count)], read
    )
