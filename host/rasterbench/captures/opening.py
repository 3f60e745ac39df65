"""Finds a file's format by its content, chooses the channel, and checks the samples."""

import math
import stat
from dataclasses import replace
from pathlib import Path
from typing import Protocol

import numpy as np

from rasterbench.errors import RasterbenchError
from rasterbench.files import PathName

from . import wav
from .capture import CHUNK_SAMPLES, CaptureFile, Recording, reading
from .video import check_video, has_sync

HEAD_BYTES = 4096
MOST_FILE_BYTES = 16 << 30
HIGHEST_RATE_HZ = 20e9


class Format(Protocol):
    """A module that reads one kind of file."""

    NAME: str

    def recognises(self, head: bytes) -> bool: ...

    def load(self, path: Path) -> Recording: ...


FORMATS: tuple[Format, ...] = (wav,)


def open_capture(
    path: PathName,
    *,
    rate_hz: float | None = None,
    channel: int | None = None,
    volts_per_unit: float | None = None,
) -> CaptureFile:
    """Opens one channel of a file, and refuses a bad file now, not halfway through a long run.

    `rate_hz` overrides the file's. `channel` counts from 1; by default it is the only one with sync.
    `volts_per_unit` multiplies the samples; the unit of integer samples is their full scale.
    """
    path = Path(path)
    if volts_per_unit is not None and not 0 < abs(volts_per_unit) < math.inf:
        raise RasterbenchError(f"The scale is {volts_per_unit} volts a unit. Give a finite number, not 0.")
    with reading(path):
        recording = _load(path)
    if not recording.samples:
        raise RasterbenchError(f"{path} is empty: it has a header but no samples.")
    rate_hz = recording.rate_hz if rate_hz is None else rate_hz
    if rate_hz is None:
        raise RasterbenchError(f"{path} does not give its sample rate. State the rate, or save it again.")
    if not 0 < rate_hz <= HIGHEST_RATE_HZ:
        raise RasterbenchError(
            f"The sample rate is {rate_hz:g} Hz. Give one above 0, up to {HIGHEST_RATE_HZ / 1e9:g} GHz."
        )

    calibrated = recording.in_volts or volts_per_unit is not None
    capture = CaptureFile(path, recording, float(rate_hz), 1, volts_per_unit or 1.0, calibrated)
    capture = replace(capture, channel=_choose_channel(capture, channel))
    if calibrated:  # Unscaled integers are always finite.
        _check_finite(capture)
    return capture


def _load(path: Path) -> Recording:
    status = path.stat()
    if stat.S_ISDIR(status.st_mode):
        raise RasterbenchError(f"{path} is a folder. Name a file.")
    if not stat.S_ISREG(status.st_mode):
        raise RasterbenchError(f"{path} is a pipe or a device. Save the capture to a file first.")
    if status.st_size == 0:
        raise RasterbenchError(f"{path} is empty.")
    if status.st_size > MOST_FILE_BYTES:
        raise RasterbenchError(
            f"{path} has {status.st_size:,} bytes, and the limit is {MOST_FILE_BYTES >> 30} GiB. "
            "Cut it shorter."
        )
    with path.open("rb") as file:
        head = file.read(HEAD_BYTES)
    for candidate in FORMATS:
        if candidate.recognises(head):
            return candidate.load(path)
    names = " or ".join(candidate.NAME for candidate in FORMATS)
    raise RasterbenchError(f"{path} is not a {names} file: it starts with {repr(head[:12])[1:]}.")


def _choose_channel(capture: CaptureFile, wanted: int | None) -> int:
    count = capture.recording.channels
    if wanted is not None:
        if not 1 <= wanted <= count:
            choices = "1" if count == 1 else f"1 to {count}"
            raise RasterbenchError(f"{capture.path} has no channel {wanted}. Give --channel {choices}.")
        return wanted
    if count == 1:
        return 1
    check_video(capture)  # No choice of channel would help stereo audio.
    with_sync = [number for number in range(1, count + 1) if has_sync(replace(capture, channel=number))]
    if len(with_sync) == 1:
        return with_sync[0]
    found = f"channels {' and '.join(map(str, with_sync))} carry" if with_sync else "none carries"
    raise RasterbenchError(
        f"{capture.path} has {count} channels, and {found} sync. Choose with --channel 1 to {count}."
    )


def _check_finite(capture: CaptureFile) -> None:
    for number, volts in enumerate(capture.chunks(CHUNK_SAMPLES)):
        finite = np.isfinite(volts)
        if not finite.all():
            index = int(finite.argmin())
            sample = number * CHUNK_SAMPLES + index
            raise RasterbenchError(
                f"Sample {sample:,} of {capture.path}, at {sample / capture.rate_hz * 1e3:.3f} ms, is "
                f"{'NaN' if np.isnan(volts[index]) else 'infinite'}. Every sample must be a finite voltage."
            )
