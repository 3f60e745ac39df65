"""WAV files: RIFF, big-endian RIFX, and RF64 (EBU Tech 3306).

The header is parsed here because `wave` refuses floats, and SciPy cannot stream 24-bit samples.
"""

import struct
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from rasterbench.errors import RasterbenchError

from .capture import MOST_CHANNELS, Hints

NAME = "WAV"
BYTE_ORDERS = {b"RIFF": "<", b"RF64": "<", b"BW64": "<", b"RIFX": ">"}
PCM, IEEE_FLOAT, EXTENSIBLE = 1, 3, 0xFFFE
SAMPLE_BYTES = {PCM: (1, 2, 3, 4), IEEE_FLOAT: (4, 8)}
SIZE_IS_ELSEWHERE = 0xFFFF_FFFF
# A program that writes to a pipe cannot go back to fill in the size. These are FFmpeg's and SoX's marks.
UNKNOWN_SIZES = (SIZE_IS_ELSEWHERE, 0x7FFF_F000)
MOST_CHUNKS = 10_000


class Layout(NamedTuple):
    order: str
    is_float: bool
    sample_bytes: int
    channels: int
    rate_hz: int

    @property
    def frame_bytes(self) -> int:
        return self.sample_bytes * self.channels


@dataclass(frozen=True)
class WavRecording:
    path: Path
    layout: Layout
    offset: int
    samples: int
    names: tuple[str, ...] = ()

    @property
    def rate_hz(self) -> float | None:
        return self.layout.rate_hz or None

    @property
    def channels(self) -> int:
        return self.layout.channels

    @property
    def in_volts(self) -> bool:
        return self.layout.is_float

    def read(self, index: int, first: int, count: int) -> NDArray[np.floating[Any]]:
        order, is_float, width, channels, _ = self.layout
        with self.path.open("rb") as file:
            file.seek(self.offset + first * self.layout.frame_bytes)
            data = file.read(count * self.layout.frame_bytes)
        if len(data) < count * self.layout.frame_bytes:
            raise RasterbenchError(f"{self.path} became shorter while it was being read.")
        if is_float:
            return np.frombuffer(data, f"{order}f{width}")[index::channels]
        if width == 1:  # The only unsigned width.
            return np.frombuffer(data, np.uint8)[index::channels] / 128 - 1
        if width == 3:  # NumPy has no such type, so each becomes the top of a 32-bit word.
            words = np.zeros((count, 4), np.uint8)
            top = slice(1, 4) if order == "<" else slice(0, 3)
            words[:, top] = np.frombuffer(data, np.uint8).reshape(count, channels, 3)[:, index]
            counts = words.view(f"{order}i4")[:, 0]
        else:
            counts = np.frombuffer(data, f"{order}i{width}")[index::channels]
        fractions: NDArray[np.float64] = counts / -float(np.iinfo(counts.dtype).min)
        return fractions


def recognises(head: bytes) -> bool:
    """True of a file that ends within these bytes too, so that it is reported as truncated."""
    return head[:4] in BYTE_ORDERS and b"WAVE".startswith(head[8:12])


def load(path: Path, hints: Hints) -> WavRecording:
    file_bytes = path.stat().st_size
    with path.open("rb") as file:
        order = BYTE_ORDERS[_take(path, file, 12)[:4]]
        layout, data, long_size = None, None, None
        for _ in range(MOST_CHUNKS):
            if data and file.tell() >= file_bytes:
                break
            name, size = struct.unpack(f"{order}4sI", _take(path, file, 8))
            start = file.tell()
            if name == b"fmt ":
                layout = _layout(path, order, _take(path, file, min(size, 40)))
            elif name == b"ds64":
                _, long_size = struct.unpack("<QQ", _take(path, file, 16))
            elif name == b"data":
                size = _data_bytes(path, size, long_size, file_bytes - start, layout)
                data = start, size
            if layout and data:
                if data[1] % layout.frame_bytes:
                    raise _damaged(path, "its data ends in the middle of a sample")
                return WavRecording(path.absolute(), layout, data[0], data[1] // layout.frame_bytes)
            file.seek(start + size + size % 2)
    raise _damaged(path, f"it has no {'fmt' if data else 'data'} chunk")


def _data_bytes(path: Path, size: int, long_size: int | None, present: int, layout: Layout | None) -> int:
    frame_bytes = layout.frame_bytes if layout else 1
    if size == SIZE_IS_ELSEWHERE and long_size is not None:
        size = long_size
    elif any(size in (mark, mark - mark % frame_bytes) for mark in UNKNOWN_SIZES):
        return present - present % frame_bytes
    if size > present:
        raise RasterbenchError(
            f"{path} is truncated: its header gives {size:,} bytes of samples, and it has {present:,}. "
            "Copy or record it again."
        )
    if size == 0 and present:
        raise RasterbenchError(
            f"{path} has no samples, its header says, yet {present:,} bytes follow. "
            "The recorder may have stopped before it closed the file."
        )
    return size


def _layout(path: Path, order: str, chunk: bytes) -> Layout:
    if len(chunk) < 16:
        raise _damaged(path, "its fmt chunk is too short")
    encoding, channels, rate_hz, _, frame_bytes, bits = struct.unpack_from(f"{order}HHIIHH", chunk)
    if encoding == EXTENSIBLE:
        if len(chunk) < 40:
            raise _damaged(path, "its fmt chunk is too short")
        # The GUID starts with the encoding. Big-endian writers differ on which half of the word has it.
        encoding = max(struct.unpack_from(f"{order}HH", chunk, 24))
    if encoding not in SAMPLE_BYTES:
        raise RasterbenchError(
            f"{path} is a compressed WAV file (encoding {encoding:#06x}). Save it as PCM or floating point."
        )
    if not 1 <= channels <= MOST_CHANNELS:
        raise RasterbenchError(f"{path} has {channels} channels. A capture may have 1 to {MOST_CHANNELS}.")
    width, spare = divmod(frame_bytes, channels)
    if spare or (bits + 7) // 8 != width:
        raise _damaged(path, f"{channels} × {bits} bits do not make its frames of {frame_bytes} bytes")
    if width not in SAMPLE_BYTES[encoding]:
        raise RasterbenchError(
            f"{path} has {bits}-bit {'integer' if encoding == PCM else 'floating-point'} samples. "
            "Save it with integers of 8 to 32 bits, or floats of 32 or 64."
        )
    return Layout(order, encoding == IEEE_FLOAT, width, channels, rate_hz)


def _take(path: Path, file: BinaryIO, count: int) -> bytes:
    data = file.read(count)
    if len(data) < count:
        raise RasterbenchError(f"{path} is truncated: it ends inside its header. Copy or record it again.")
    return data


def _damaged(path: Path, reason: str) -> RasterbenchError:
    return RasterbenchError(f"{path} is a damaged WAV file: {reason}.")
