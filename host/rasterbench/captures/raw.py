"""Samples with no header, as capture cards and software radios save them. The suffix gives their type."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from rasterbench.errors import RasterbenchError

from .capture import Hints

TYPES = {".u8": "u1", ".s8": "i1", ".u16": "<u2", ".s16": "<i2", ".f32": "<f4"}


@dataclass(frozen=True)
class RawRecording:
    path: Path
    dtype: np.dtype[Any]
    samples: int

    rate_hz: ClassVar[None] = None
    channels: ClassVar[int] = 1
    names: ClassVar[tuple[str, ...]] = ()
    in_volts: ClassVar[bool] = False

    def read(self, index: int, first: int, count: int) -> NDArray[np.float32]:
        units = np.fromfile(self.path, self.dtype, count, offset=first * self.dtype.itemsize)
        if len(units) < count:
            raise RasterbenchError(f"{self.path} became shorter while it was being read.")
        return units.astype(np.float32)


def load(path: Path, hints: Hints) -> RawRecording:
    dtype = np.dtype(TYPES[path.suffix.lower()])
    samples, spare = divmod(path.stat().st_size, dtype.itemsize)
    if spare:
        raise RasterbenchError(
            f"{path} ends in the middle of a sample of {dtype.itemsize} bytes. "
            f"It is truncated, or its suffix should be another of {', '.join(TYPES)}."
        )
    return RawRecording(path.absolute(), dtype, samples)
