"""The analog channels of a sigrok session (.sr), as PulseView and sigrok-cli save it."""

import configparser
import re
from collections import defaultdict
from pathlib import Path
from zipfile import ZipFile

import numpy as np

from rasterbench.errors import RasterbenchError

from .archives import ZIP_MAGIC, read_member, unzipping
from .capture import Hints
from .columns import Column, TableRecording
from .header import stated_in

NAME = "sigrok"
MOST_METADATA_BYTES = 1 << 20


def recognises(head: bytes) -> bool:
    """Any zip file, because its members may be in any order."""
    return head.startswith(ZIP_MAGIC)


def load(path: Path, hints: Hints) -> TableRecording:
    with unzipping(path) as archive:
        device = _device(path, archive)
        chunks: dict[int, dict[int, str]] = defaultdict(dict)
        for name in archive.namelist():
            if match := re.fullmatch(r"analog-1-(\d{1,9})(?:-(\d{1,9}))?", name):
                chunks[int(match[1])][int(match[2] or 1)] = name
        if not chunks:
            raise RasterbenchError(f"{path} has no analog samples. Record the video on an analog channel.")
        columns = []
        for number, names in sorted(chunks.items()):
            data = b"".join(read_member(archive, name) for _, name in sorted(names.items()))
            if max(names) != len(names) or len(data) % 4:
                raise RasterbenchError(f"{path} is damaged: part of analog channel {number} is missing.")
            columns.append(Column(device.get(f"analog{number}", ""), np.frombuffer(data, "<f4")))
    # Stopping an acquisition can leave one channel a packet ahead.
    samples = min(len(column.values) for column in columns)
    columns = [Column(label, values[:samples]) for label, values in columns]
    rate_hz = stated_in([["samplerate", device.get("samplerate", "")]], ".").rate_hz
    return TableRecording(columns, [1.0] * len(columns), rate_hz)


def _device(path: Path, archive: ZipFile) -> dict[str, str]:
    if "metadata" not in archive.namelist() or archive.getinfo("metadata").file_size > MOST_METADATA_BYTES:
        raise RasterbenchError(
            f"{path} is a zip file, but not sigrok's or NumPy's. Unpack it or, if it is a workbook, "
            "save it as CSV."
        )
    metadata = configparser.ConfigParser(interpolation=None, strict=False)
    try:
        metadata.read_string(read_member(archive, "metadata").decode(errors="replace"))
        return dict(metadata["device 1"])
    except (configparser.Error, KeyError) as error:
        raise RasterbenchError(f"{path} is damaged: its metadata describes no device.") from error
