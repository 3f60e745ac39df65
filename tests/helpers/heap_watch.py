"""Reads MicroPython's heap from outside, in the middle of a job, which `MEM` cannot do.

Its `mp_state_mem_area_t` (py/mpstate.h) has the address and length of a table, other tables' addresses, and
then the heap's start and end. That table has two bits for each block of 16 bytes (py/gc.c).
"""

import math

import numpy as np

from rasterbench.bench.chip.state import SRAM_BASE, SRAM_END

# A collection marks for longer than this.
LOOK_EVERY_S = 0.004
_FREE, _MARKED = 0, 3
_BLOCK_BYTES, _LEAST_HEAP_BYTES = 16, 100_000


def _find_table(memory):
    words = memory.view(np.uint32).astype(np.int64)
    addresses, heap_bytes = words[:-5], 4 * _BLOCK_BYTES * words[1:-4]
    fits = (words[4:-1] - words[3:-2] == heap_bytes) | (words[5:] - words[4:-1] == heap_bytes)
    (index,) = np.flatnonzero(
        fits & (heap_bytes > _LEAST_HEAP_BYTES) & (addresses > SRAM_BASE) & (addresses < SRAM_END)
    )
    return memory[words[index] - SRAM_BASE :][: words[index + 1]]


class HeapWatch:
    """`least_free_bytes` is the least that any collection has left free."""

    def __init__(self, pico):
        self._table = _find_table(np.frombuffer(pico.processor.emulator.sram, np.uint8))
        self._was_collecting, self.least_free_bytes = False, math.inf

    def look(self):
        blocks = self._table[:, None] >> np.arange(0, 8, 2) & 3
        is_collecting = (blocks == _MARKED).any()
        if self._was_collecting and not is_collecting:
            self.least_free_bytes = min(self.least_free_bytes, _BLOCK_BYTES * int((blocks == _FREE).sum()))
        self._was_collecting = is_collecting
