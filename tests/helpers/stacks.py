"""Measures an interpreter's stacks from outside, on the exact virtual Pico.

The limits are read from the interpreter's own `mp_state_thread_t` (py/mpstate.h), which starts with
`stack_top`, `stack_limit` and, on CircuitPython, `pystack_start`, `pystack_end` and `pystack_cur`.
MicroPython 1.23 to 1.28 allow 8,192 - 256 bytes (PICO_STACK_SIZE, and ports/rp2/main.c), and
CircuitPython 9 allows 24,576 beside its pystack.
"""

from typing import NamedTuple

import numpy as np

from rasterbench.bench.chip.state import SRAM_BASE, SRAM_END

_TOPS = (0x2004_1000, SRAM_END)  # CircuitPython's, and MicroPython's.
_LEAST_LIMIT, _MOST_LIMIT = 0x1000, 0x10000
_FIND_WITHIN_S, _LOOK_EVERY_S = 5.0, 0.005


class Use(NamedTuple):
    name: str
    used_bytes: int
    allowed_bytes: int

    def __str__(self):
        return f"{self.name} {self.used_bytes}/{self.allowed_bytes}"


class Stacks:
    """Give it a Pico that has not started. It runs that until the interpreter has set its limits."""

    def __init__(self, pico, has_pystack):
        self._processor, self._has_pystack = pico.processor, has_pystack
        self._words = np.frombuffer(pico.processor.emulator.sram, np.uint32)
        while not (found := self._candidates()):
            assert pico.chip.time_s < _FIND_WITHIN_S, "the interpreter's stack limit is not in its memory"
            pico.run(_LOOK_EVERY_S)
        (self._index,) = found
        if has_pystack:
            self._processor.watch(SRAM_BASE + 4 * (self._index + 4))

    def _candidates(self):
        tops = np.flatnonzero(np.isin(self._words[:-4], _TOPS))
        return [int(index) for index in tops if self._is_state(index)]

    def _is_state(self, index):
        top, limit, start, end, current = self._words[index : index + 5].tolist()
        is_on_stack = SRAM_BASE + 4 * index >= top - limit
        if is_on_stack or not _LEAST_LIMIT <= limit <= _MOST_LIMIT:
            return False
        return not self._has_pystack or SRAM_BASE < start <= current <= end < top

    def uses(self):
        """The most since power-up, to the byte, with whatever interrupted at that depth."""
        top, limit, start, end = self._words[self._index : self._index + 4].tolist()
        uses = [Use("stack", top - self._processor.lowest_sp, limit)]
        if self._has_pystack:
            uses.append(Use("pystack", self._processor.highest_stored - start, end - start))
        return uses
