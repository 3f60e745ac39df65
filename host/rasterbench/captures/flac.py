"""FLAC files, through libsndfile."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from rasterbench.errors import RasterbenchError

from .capture import Hints

NAME = "FLAC"
MOST_SAMPLES = 1 << 36  # The header's field. The library gives more where the header gives none.


@dataclass(frozen=True)
class FlacRecording:
    path: Path
    rate_hz: float
    channels: int
    samples: int

    names: ClassVar[tuple[str, ...]] = ()
    in_volts: ClassVar[bool] = False

    def read(self, index: int, first: int, count: int) -> NDArray[np.float32]:
        with _opened(self.path) as file:
            file.seek(first)
            fractions: NDArray[np.float32] = file.read(count, "float32", always_2d=True)
        if len(fractions) < count:
            raise RasterbenchError(f"{self.path} is truncated. Copy or record it again.")
        return fractions[:, index]


def recognises(head: bytes) -> bool:
    return head.startswith(b"fLaC")


def load(path: Path, hints: Hints) -> FlacRecording:
    with _opened(path) as file:
        recording = FlacRecording(path.absolute(), file.samplerate, file.channels, file.frames)
    if recording.samples > MOST_SAMPLES:
        raise RasterbenchError(
            f"{path} does not give its length, as happens when FLAC is written to a pipe. "
            "Encode it again, from the file and to a file."
        )
    return recording


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    try:
        import soundfile
    except (ImportError, OSError) as error:
        raise RasterbenchError(
            f"{path} is FLAC, which needs the package soundfile and its library libsndfile: {error}."
        ) from error
    try:
        with soundfile.SoundFile(path) as file:
            yield file
    except soundfile.LibsndfileError as error:
        raise RasterbenchError(f"{path} is a damaged or truncated FLAC file: {error.error_string}") from error
