"""Finds a file's format by its content, chooses the channel, and checks the samples."""

import math
import stat
from dataclasses import replace
from pathlib import Path
from typing import Protocol

import numpy as np

from rasterbench.errors import RasterbenchError
from rasterbench.files import PathName

from . import arrays, flac, hantek, raw, saleae, sigrok, text, vcd, wav
from .capture import (
    CHUNK_SAMPLES,
    GIVE_RATE,
    HEAD_BYTES,
    TIME_UNITS_S,
    CaptureFile,
    Hints,
    Recording,
    matching,
    reading,
)
from .channel_choice import as_wires, channels_with_sync, evident_channels
from .video import check_video
from .wire_choice import WireChooser
from .wires import LogicFile

MOST_FILE_BYTES = 16 << 30
HIGHEST_RATE_HZ = 20e9


class Format(Protocol):
    """A module that reads one kind of file."""

    NAME: str

    def recognises(self, head: bytes) -> bool: ...

    def load(self, path: Path, hints: Hints) -> Recording | LogicFile: ...


FORMATS: tuple[Format, ...] = (wav, flac, arrays, sigrok, vcd, hantek, saleae, text)
# Samples with no header could pass for text, but not for these.
WITH_SIGNATURES = (wav, flac, arrays, sigrok)


def open_capture(
    path: PathName,
    *,
    rate_hz: float | None = None,
    channel: int | str | None = None,
    time_unit: str | None = None,
    volts_per_unit: float | None = None,
) -> CaptureFile:
    """Opens one channel of a file, and refuses a bad file now, not halfway through a long run.

    `rate_hz` overrides the file's. `channel` is a name or counts from 1; by default it is the only one
    with sync. `time_unit` is that of a column of times. `volts_per_unit` multiplies the samples, after any
    unit that the file names; the unit of a WAV file's integers is their full scale.
    `channel` may also be a pair for line and vertical sync, such as "H,V".
    """
    path = Path(path)
    if volts_per_unit is not None and not 0 < abs(volts_per_unit) < math.inf:
        raise RasterbenchError(f"The scale is {volts_per_unit} volts a unit. Give a finite number, not 0.")
    if time_unit is not None:
        time_unit = time_unit.casefold().replace("μ", "u")
        if time_unit not in TIME_UNITS_S:
            raise RasterbenchError(f"There is no time unit {time_unit!r}. Give {', '.join(TIME_UNITS_S)}.")
    if rate_hz is not None:
        _check_rate(rate_hz)
    with reading(path):
        recording = _load(path, Hints(rate_hz, time_unit))
        if isinstance(recording, LogicFile):
            return _open_logic(path, recording, rate_hz, channel, volts_per_unit)
    return _open_analog(path, recording, rate_hz, channel, volts_per_unit)


def _check_rate(rate_hz: float) -> None:
    if not 0 < rate_hz <= HIGHEST_RATE_HZ:
        raise RasterbenchError(
            f"The sample rate is {rate_hz:g} Hz. Give one above 0, up to {HIGHEST_RATE_HZ / 1e9:g} GHz."
        )


def _open_logic(
    path: Path,
    file: LogicFile,
    rate_hz: float | None,
    channel: int | str | None,
    volts_per_unit: float | None,
) -> CaptureFile:
    """In a mixed-signal file the analog channels come first, since they have more to measure."""
    wires = WireChooser(path, file)
    if channel is not None:
        if file.analog and _matching(file.analog, channel):
            return _open_analog(path, file.analog, rate_hz, channel, volts_per_unit)
        return wires.named(channel)
    if not (file.analog and _carries_video(path, file.analog, rate_hz)) and (capture := wires.evident()):
        return capture
    if file.analog:
        return _open_analog(path, file.analog, rate_hz, None, volts_per_unit)
    raise RasterbenchError(f"{path} has no wire with sync of 14 to 38 kHz. Check --time-unit. {wires.advice}")


def _carries_video(path: Path, recording: Recording, rate_hz: float | None) -> bool:
    rate_hz = rate_hz or recording.rate_hz
    return not rate_hz or bool(channels_with_sync(CaptureFile(path, recording, rate_hz, 1, 1.0, False)))


def _open_analog(
    path: Path,
    recording: Recording,
    rate_hz: float | None,
    channel: int | str | None,
    volts_per_unit: float | None,
) -> CaptureFile:
    if not recording.samples:
        raise RasterbenchError(f"{path} is empty: it has a header but no samples.")
    rate_hz = recording.rate_hz if rate_hz is None else rate_hz
    if rate_hz is None:
        raise RasterbenchError(f"{path} does not give its sample rate. {GIVE_RATE}")
    _check_rate(rate_hz)

    calibrated = recording.in_volts or volts_per_unit is not None
    capture = CaptureFile(path, recording, float(rate_hz), 1, volts_per_unit or 1.0, calibrated)
    numbers = _choose_channels(capture, channel)
    # Unscaled integers are always finite, but compressed ones may be damaged.
    is_raw_integers = isinstance(recording, raw.RawRecording) and recording.dtype.kind != "f"
    if calibrated or not (is_raw_integers or isinstance(recording, wav.WavRecording)):
        for number in numbers:
            _check_finite(replace(capture, channel=number))
    if len(numbers) > 1:
        return WireChooser(path, as_wires(capture)).joined([number - 1 for number in numbers])
    return replace(capture, channel=numbers[0])


def _load(path: Path, hints: Hints) -> Recording | LogicFile:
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
    if path.suffix.lower() in raw.TYPES and not any(each.recognises(head) for each in WITH_SIGNATURES):
        return raw.load(path, hints)
    for candidate in FORMATS:
        if candidate.recognises(head):
            return candidate.load(path, hints)
    names = ", ".join(candidate.NAME for candidate in FORMATS[:-1]) + f" or {FORMATS[-1].NAME}"
    raise RasterbenchError(
        f"{path} is not a {names} file: it starts with {repr(head[:12])[1:]}. "
        f"Samples with no header need --rate, and one of the suffixes {', '.join(raw.TYPES)}."
    )


def _choose_channels(capture: CaptureFile, wanted: int | str | None) -> list[int]:
    """One, or two for separate sync."""
    count, names = capture.recording.channels, capture.recording.names
    choices = "1" if count == 1 else f"1 to {count}"
    if any(names):
        choices += f" ({', '.join(f'{number} is {name!r}' for number, name in enumerate(names, 1))})"
    if wanted is not None:
        numbers = []
        for part in [wanted] if _matching(capture.recording, wanted) else str(wanted).split(","):
            matches = _matching(capture.recording, str(part).strip())
            if len(matches) != 1:
                problem = "more than one" if matches else "no"
                raise RasterbenchError(
                    f"{capture.path} has {problem} channel {part}. Give --channel {choices}."
                )
            numbers += matches
        if len(numbers) > 2 or len(set(numbers)) < len(numbers):
            raise RasterbenchError(
                f"--channel {wanted} is not one channel, or two for line and vertical sync."
            )
        return numbers
    if count == 1:
        return [1]
    check_video(capture)  # No choice of channel would help stereo audio.
    with_sync = channels_with_sync(capture)
    if evident := evident_channels(capture, with_sync):
        return evident
    found = f"channels {' and '.join(map(str, with_sync))} carry" if with_sync else "none carries"
    raise RasterbenchError(
        f"{capture.path} has {count} channels, and {found} sync. Choose with --channel {choices}."
    )


def _matching(recording: Recording, wanted: int | str) -> list[int]:
    return [index + 1 for index in matching(recording.names, wanted, recording.channels)]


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
