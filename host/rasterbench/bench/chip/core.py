"""Owns the chip's record, and makes Python's calls into compiled code."""

import numpy as np

from rasterbench.bench.chip import faults, kernel
from rasterbench.bench.chip.state import CHIP, WORD, Record


class Core:
    def __init__(self) -> None:
        self._storage = np.zeros(1, CHIP)
        self._address = self._storage.ctypes.data
        self.state: Record = self._storage[0]

    @property
    def clock(self) -> int:
        return int(self.state["now"]) + 1

    @property
    def time_s(self) -> float:
        state = self.state
        return float(state["epoch_s"]) + (self.clock - int(state["epoch_clock"])) / float(state["sys_hz"])

    def call(self, request: int, first: int = 0, second: int = 0) -> int:
        result = kernel.serve(self._address, request, first, second)
        if result == kernel.FAULTED:
            state = self.state
            fault, state["fault"] = int(state["fault"]), faults.NO_FAULT
            raise faults.describe(fault, int(state["fault_culprit"]), int(state["fault_detail"]))
        return result

    def write(self, address: int, value: int) -> None:
        self.call(kernel.WRITE, address, value & WORD)

    def refresh(self) -> None:
        self.call(kernel.REFRESH)
