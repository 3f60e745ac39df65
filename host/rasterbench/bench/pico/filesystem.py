"""MicroPython's `open` and `os`, on the flash."""

import functools
import posixpath
from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import Any, Self, TypeVar

from littlefs import LittleFSError, lfs

from .cpu import Cpu
from .flash import SECTOR_BYTES, SECTORS, Flash, PowerCut

_Result = TypeVar("_Result")

_ENOENT, _EBADF = 2, 9
_READ, _WRITE = 1, 2  # littlefs's open flags
_MODES = {lfs.LFSStat.TYPE_REG: 0x8000, lfs.LFSStat.TYPE_DIR: 0x4000}
# MicroPython's clocks for each turn of littlefs, in which a waiting interrupt is served.
_BETWEEN_WRITES_CLOCKS = 2000


def _os_error(number: int) -> OSError:
    """MicroPython has no subclasses such as FileNotFoundError, and the number is the only argument."""
    error = OSError(number)
    error.errno = number
    return error


def _cut_power() -> None:
    raise PowerCut("The power was cut during a flash write.")


class Filesystem:
    def __init__(self, cpu: Cpu, flash: Flash) -> None:
        self._cpu, self._flash = cpu, flash
        self._volume = flash.mount()
        self._folder = "/"
        # littlefs links its open files into a list, so one that is dropped unclosed must stay in memory.
        self._unclosed: set[File] = set()

    def os_module(self) -> SimpleNamespace:
        return SimpleNamespace(
            chdir=self._chdir,
            getcwd=lambda: self._folder,
            ilistdir=self._ilistdir,
            listdir=lambda path="": [entry[0] for entry in self._ilistdir(path)],
            mkdir=lambda path: self._change(lfs.mkdir, path),
            remove=lambda path: self._change(lfs.remove, path),
            rename=lambda old, new: self._change(lfs.rename, old, new),
            rmdir=lambda path: self._change(lfs.remove, path),
            stat=self._stat,
            statvfs=self._statvfs,
        )

    def open(self, path: str, mode: str = "r", encoding: str | None = None) -> "File":
        handle = self._call(lfs.file_open, self._absolute(path), mode.replace("t", ""))
        return File(self._call, handle, self._unclosed, text="b" not in mode)

    def _call(self, function: Callable[..., _Result], *arguments: object) -> _Result:
        self._stop_if_cut()
        try:
            return function(self._volume.fs, *arguments)
        except LittleFSError as error:
            raise _os_error(-error.code) from None
        finally:
            self._stop_if_cut()
            while self._flash.stalls_s:
                self._stall(self._flash.stalls_s.pop(0))

    def _stop_if_cut(self) -> None:
        if self._flash.power_is_cut:
            self._cpu.guarded(_cut_power)

    def _stall(self, seconds: float) -> None:
        """The processor's code is in the flash, so MicroPython turns interrupts off for each write."""
        cpu = self._cpu
        interrupt, cpu.interrupt = cpu.interrupt, None
        try:
            cpu.spend(round(seconds * cpu.chip.sys_hz))
        finally:
            cpu.interrupt = interrupt
        cpu.spend(_BETWEEN_WRITES_CLOCKS)

    def _absolute(self, path: str) -> str:
        return posixpath.normpath("/" + posixpath.join(self._folder, path).lstrip("/"))

    def _change(self, function: Callable[..., int], *paths: str) -> None:
        self._call(function, *map(self._absolute, paths))

    def _chdir(self, path: str) -> None:
        if self._stat(path)[0] != _MODES[lfs.LFSStat.TYPE_DIR]:
            raise _os_error(_ENOENT)
        self._folder = self._absolute(path)

    def _ilistdir(self, path: str = "") -> Iterator[tuple[str, int, int, int]]:
        entries = self._call(lambda _: list(self._volume.scandir(self._absolute(path))))
        return iter([(entry.name, _MODES[entry.type], 0, entry.size) for entry in entries])

    def _stat(self, path: str) -> tuple[int, ...]:
        entry = self._call(lfs.stat, self._absolute(path))
        return (_MODES[entry.type], 0, 0, 0, 0, 0, entry.size, 0, 0, 0)

    def _statvfs(self, _path: str) -> tuple[int, ...]:
        free = SECTORS - self._call(lfs.fs_size)
        return (SECTOR_BYTES, SECTOR_BYTES, SECTORS, free, free, 0, 0, 0, 0, 255)


class File:
    """As in littlefs, what is written takes the old content's place at `flush` or `close`, in one step."""

    def __init__(
        self, call: Callable[..., Any], handle: lfs.LFSFile, unclosed: "set[File]", *, text: bool
    ) -> None:
        self._call, self._handle, self._unclosed, self._text = call, handle, unclosed, text
        self._unclosed.add(self)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __iter__(self) -> Iterator[str | bytes]:
        return iter(self.readline, "" if self._text else b"")

    def close(self) -> None:
        if self in self._unclosed:
            self._unclosed.remove(self)
            self._call(lfs.file_close, self._handle)

    def flush(self) -> None:
        self._use(lfs.file_sync)

    def seek(self, offset: int, whence: int = 0) -> int:
        return int(self._use(lfs.file_seek, offset, whence))

    def tell(self) -> int:
        return int(self._use(lfs.file_tell))

    def read(self, size: int = -1) -> str | bytes:
        return self._decoded(self._read(size))

    def readinto(self, buffer: bytearray | memoryview, size: int = -1) -> int:
        view = memoryview(buffer).cast("B")
        data = self._read(len(view) if size < 0 else min(size, len(view)))
        view[: len(data)] = data
        return len(data)

    def readline(self) -> str | bytes:
        line = bytearray()
        for byte in iter(functools.partial(self._read, 1), b""):
            line += byte
            if byte == b"\n":
                break
        return self._decoded(bytes(line))

    def write(self, data: str | bytes | bytearray | memoryview) -> int:
        self._require(_WRITE)
        return int(self._use(lfs.file_write, data.encode() if isinstance(data, str) else bytes(data)))

    def _read(self, size: int) -> bytes:
        self._require(_READ)
        return bytes(self._use(lfs.file_read, self._use(lfs.file_size) if size < 0 else size))

    def _decoded(self, data: bytes) -> str | bytes:
        return data.decode() if self._text else data

    def _require(self, access: int) -> None:
        if not self._handle.flags & access:  # type: ignore[attr-defined]
            raise _os_error(_EBADF)

    def _use(self, function: Callable[..., Any], *arguments: object) -> Any:
        if self not in self._unclosed:
            raise ValueError("the file is closed")
        return self._call(function, self._handle, *arguments)
