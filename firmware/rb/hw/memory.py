"""Memory that DMA can be pointed at."""

from array import array

from micropython import const

from rb.hw.port import addressof, mem32, store_word

_WORDS_AT_ONCE = const(64)  # A full heap has only small holes.


class Buffer:
    """An address does not keep its memory alive: hold the Buffer for as long as DMA may use it."""

    def __init__(self, size: int, align: int = 4) -> None:
        # Heap blocks are aligned to 16 bytes.
        memory = bytearray(size + max(align - 16, 0))
        skipped = -addressof(memory) % align
        self.address = addressof(memory) + skipped
        self.view = memoryview(memory)[skipped : skipped + size]

    def part(self, offset: int, size: int) -> "Buffer":
        part = Buffer(4)
        part.address, part.view = self.address + offset, self.view[offset : offset + size]
        return part

    def put(self, offset: int, words: list[int]) -> None:
        """Writes byte by byte, so it is not for words that DMA is using."""
        for first in range(0, len(words), _WORDS_AT_ONCE):
            some = words[first : first + _WORDS_AT_ONCE] if len(words) > _WORDS_AT_ONCE else words
            data = bytes(array("I", some))
            self.view[offset : offset + len(data)] = data
            offset += len(data)

    def clear(self, start: int, end: int) -> None:
        """The collector takes an address that is left here for a reference to whatever now lies there."""
        zeros = bytes(min(end - start, 8 * _WORDS_AT_ONCE))
        for at in range(start, end, len(zeros)):
            at = min(at, end - len(zeros))
            self.view[at : at + len(zeros)] = zeros

    def put_word(self, offset: int, word: int) -> None:
        """In one step, for a word that DMA may be reading."""
        store_word(self.view, self.address, offset, word)


class Words:
    """Words that an interrupt shares. Each is read and written in one step."""

    def __init__(self, address: int) -> None:
        self.address = address

    def __getitem__(self, index: int) -> int:
        return mem32[self.address + 4 * index]

    def __setitem__(self, index: int, value: int) -> None:
        mem32[self.address + 4 * index] = value
