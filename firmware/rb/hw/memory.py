"""Memory that DMA can be pointed at."""

import struct

from machine import mem32
from uctypes import addressof


class Buffer:
    """An address does not keep its memory alive: hold the Buffer for as long as DMA may use it."""

    def __init__(self, size: int, align: int = 4) -> None:
        # Heap blocks are aligned to 16 bytes.
        memory = bytearray(size + max(align - 16, 0))
        skipped = -addressof(memory) % align
        self.address = addressof(memory) + skipped
        self.view = memoryview(memory)[skipped : skipped + size]

    def put(self, offset: int, words: list[int]) -> None:
        """Writes byte by byte, so it is not for words that DMA is using."""
        struct.pack_into("<%dI" % len(words), self.view, offset, *words)


class Words:
    """Words that an interrupt shares. Each is read and written in one step."""

    def __init__(self, address: int) -> None:
        self.address = address

    def __getitem__(self, index: int) -> int:
        return mem32[self.address + 4 * index]

    def __setitem__(self, index: int, value: int) -> None:
        mem32[self.address + 4 * index] = value
