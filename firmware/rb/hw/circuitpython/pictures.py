"""Pictures are held at the top of the pool, since the computer owns the drive.

A pattern that needs those rows draws over them, and the check then shows that the picture has gone.
"""

import binascii

from micropython import const

from rb.hw.pool import SIZE, Buffer, held
from rb.values import Refused

# Half of the rows of the smallest pool. The rest is for the picture's own rows.
_MOST_BYTES = const(55 * 380)
# A picture's header, palette, list of lines and check; and what each row may take beyond its pixels.
_FIXED_BYTES = const(1100)
_ROW_BYTES = const(6)
_ENOENT = const(2)


class _File:
    def __init__(self, path: str) -> None:
        self._path = path
        self._at, self._end, _ = held[path]

    def __enter__(self) -> "_File":
        return self

    def __exit__(self, *_: object) -> None:
        pass

    def _next(self, count: int) -> memoryview:
        start, self._at = self._at, min(self._at + count, self._end)
        return Buffer(start, self._at - start).view

    def read(self, count: int) -> bytes:
        return bytes(self._next(count))

    def readinto(self, buffer: memoryview) -> int:
        data = self._next(len(buffer))
        buffer[: len(data)] = data
        return len(data)

    def write(self, data: bytearray) -> None:
        self._next(len(data))[:] = data
        start, end, crc = held[self._path]
        held[self._path] = start, end, binascii.crc32(data, crc)

    def close(self) -> None:
        pass


def most_rows(stride: int, rows: int) -> int:
    return min(rows, (_MOST_BYTES - _FIXED_BYTES) // (stride + _ROW_BYTES))


def create(path: str, length: int) -> _File:
    """Beside the picture that is held, if both fit."""
    if length > _MOST_BYTES:
        raise Refused("on CircuitPython a picture takes at most %d bytes: see UPLOAD SIZE" % _MOST_BYTES)
    end = SIZE
    for start, old_end, _ in held.values():
        if old_end > end - length and start - length >= SIZE - _MOST_BYTES:
            end = start
    held[path] = end - length, end, 0
    return _File(path)


def read(path: str) -> _File:
    start, end, crc = held.get(path, (0, 0, 1))
    if binascii.crc32(Buffer(start, end - start).view) != crc:
        remove(path)
        raise OSError(_ENOENT)
    return _File(path)


def rename(old: str, new: str) -> None:
    held[new] = held.pop(old)


def remove(path: str) -> None:
    held.pop(path, None)
