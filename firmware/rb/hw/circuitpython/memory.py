"""Registers and buffers by address."""

import struct

from memorymap import AddressRange
from micropython import const

# Base and length. A range that does not start at its block's base would write single bytes.
_BLOCKS = (
    (0x20000000, 0x42000),
    (0x40000000, 0x70000),
    (0x50000000, 0x4000),
    (0x50200000, 0x4000),
    (0x50300000, 0x4000),
    (0xD0000000, 0x1000),
)
_BLOCK_BITS = const(20)
_OFFSET = const((1 << _BLOCK_BITS) - 1)
_RUN_BYTES = const(96)
_ITEMS = const(12)  # where a bytearray keeps its address


class _Memory:
    """A register's word moves in one step. One in RAM may not."""

    def __init__(self) -> None:
        self._blocks = {base >> _BLOCK_BITS: AddressRange(start=base, length=size) for base, size in _BLOCKS}
        self._word = bytearray(4)

    def __getitem__(self, address: int) -> int:
        at = address & _OFFSET
        return int(struct.unpack("<i", self._blocks[address >> _BLOCK_BITS][at : at + 4])[0])

    def __setitem__(self, address: int, value: int) -> None:
        at = address & _OFFSET
        struct.pack_into("<i" if value < 0 else "<I", self._word, 0, value)
        self._blocks[address >> _BLOCK_BITS][at : at + 4] = self._word


mem32 = _Memory()


def addressof(buffer: bytearray) -> int:
    return mem32[id(buffer) + _ITEMS]


def store_word(view: memoryview, address: int, offset: int, value: int) -> None:
    view.cast("I")[offset >> 2] = value


def fill(view: "memoryview | bytearray", start: int, end: int, value: int) -> None:
    """By the slice, since a loop over the bytes takes ten times as long."""
    run = bytes((value,)) * min(end - start, _RUN_BYTES)
    while end - start > _RUN_BYTES:
        view[start : start + _RUN_BYTES] = run
        start += _RUN_BYTES
    if run:
        view[end - len(run) : end] = run


def _check_addresses() -> None:
    """That place is no public interface, and DMA would write wherever it points."""
    sample = bytearray(b"rb\x5a\x01")
    address = addressof(sample)
    if address >> _BLOCK_BITS != _BLOCKS[0][0] >> _BLOCK_BITS or mem32[address] != 0x015A6272:
        raise RuntimeError("rasterbench cannot find a buffer's address in this CircuitPython: use 9.1")


_check_addresses()
