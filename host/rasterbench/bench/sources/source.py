"""The ways to get a source's volts."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rasterbench.bench.writers import WaveWriter
from rasterbench.errors import RasterbenchError
from rasterbench.files import PathName, replacing

from . import timing, waveform
from .description import CHOICES, EVENTS, MOST_SPEED_ERROR, RANGES, Colour, Description, Picture, Serration
from .first_order import taking_first_order
from .systems import IRE_V, NTSC_SUBCARRIER_HZ

__all__ = [
    "CHOICES",
    "DEFAULT_RATE_HZ",
    "EVENTS",
    "IRE_V",
    "MOST_FIELDS",
    "MOST_SPEED_ERROR",
    "RANGES",
    "RATE_RANGE_HZ",
    "Colour",
    "Picture",
    "Serration",
    "Signal",
    "Source",
]

DEFAULT_RATE_HZ = 4 * NTSC_SUBCARRIER_HZ
RATE_RANGE_HZ = (1e6, 200e6)
MOST_FIELDS = 100_000


@dataclass(frozen=True, eq=False)
class Signal:
    """Sample n is at time n / rate_hz."""

    volts: NDArray[np.float32]
    rate_hz: float
    lines_s: NDArray[np.float64]
    """The 50 % leading edge of every line, also where its pulse is missing or replaced."""
    verticals_s: NDArray[np.float64]
    """The start of each field's vertical sync. A missing one is here, and an extra one is not."""


@taking_first_order
@dataclass(frozen=True)
class Source(Description):
    """Field n, counted from 0, starts at `Signal.verticals_s[n]`."""

    def render(self, fields: int, rate_hz: float = DEFAULT_RATE_HZ) -> Signal:
        """About 20 lines of lead-in, then this many fields."""
        volts = np.empty(self.samples(fields, rate_hz), np.float32)
        done = 0
        for chunk in self.chunks(fields, rate_hz):
            volts[done : done + len(chunk)] = chunk
            done += len(chunk)
        if not self.connected:
            return Signal(volts, rate_hz, np.empty(0), np.empty(0))
        blocks = list(timing.blocks(self, fields))
        lines_s = np.concatenate([block.lines_s for block in blocks])
        return Signal(volts, rate_hz, lines_s, np.array([block.vertical_s for block in blocks[1:]]))

    def samples(self, fields: int, rate_hz: float = DEFAULT_RATE_HZ) -> int:
        _check_extent(fields, rate_hz)
        return waveform.sample_before(timing.end_s(self, fields), rate_hz)

    def chunks(self, fields: int, rate_hz: float = DEFAULT_RATE_HZ) -> Iterator[NDArray[np.float32]]:
        """The volts of `render`, about a field at a time."""
        _check_extent(fields, rate_hz)
        return waveform.chunks(self, fields, rate_hz)

    def save(self, path: PathName, fields: int, rate_hz: int = round(DEFAULT_RATE_HZ)) -> int:
        """Streams to a WAV file, and returns the number of samples."""
        samples = self.samples(fields, rate_hz)
        with replacing(path) as file:
            writer = WaveWriter(file, rate_hz, samples)
            for chunk in self.chunks(fields, rate_hz):
                writer.write(chunk)
        return samples


def _check_extent(fields: int, rate_hz: float) -> None:
    if not 1 <= fields <= MOST_FIELDS:
        raise RasterbenchError(f"Cannot make {fields:,} fields. Give 1 to {MOST_FIELDS:,}.")
    least, most = RATE_RANGE_HZ
    if not least <= rate_hz <= most:
        raise RasterbenchError(
            f"Cannot make video at {rate_hz:,.0f} samples a second. Give {least:,.0f} to {most:,.0f} Hz."
        )
