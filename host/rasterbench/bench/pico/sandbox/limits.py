"""Bounds the time and the memory that sandboxed code takes from the host."""

import ast
import re
from typing import Any

from ..cpu import Cpu

HEAP_BYTES = 256 * 1024
_MOST_STEPS = 2_000_000
_LONGEST_INT_BITS = 4096
_BYTES_A_STEP = 32
_STEPS_A_SLICE = 1000
_CLOCKS_A_STEP = 100

TEXTS = (str, bytes, bytearray, memoryview)


class OutOfSteps(BaseException):
    """No `except` in the sandbox catches it."""


def require_room(size_bytes: int) -> None:
    if size_bytes > HEAP_BYTES:
        raise MemoryError("memory allocation failed")


def _require_short(bits: int) -> None:
    if bits > _LONGEST_INT_BITS:
        raise MemoryError("memory allocation failed")


class Budget:
    def __init__(self, cpu: Cpu) -> None:
        self._cpu = cpu
        self._steps = 0

    def refill(self) -> None:
        self._steps = 0

    def step(self, count: int = 1) -> None:
        slices = (self._steps + count) // _STEPS_A_SLICE - self._steps // _STEPS_A_SLICE
        self._steps += count
        if self._steps > _MOST_STEPS:
            raise OutOfSteps
        if slices:
            # The Pico's time passes, which lets Ctrl-C in.
            self._cpu.spend(slices * _STEPS_A_SLICE * _CLOCKS_A_STEP)

    def weigh(self, value: object) -> int:
        """Roughly its bytes, which must fit the heap. A part counts each time that `repr` would meet it."""
        size_bytes = parts = 0
        waiting = [value]
        while waiting:
            part = waiting.pop()
            parts += 1
            if isinstance(part, BaseException):
                part = part.args
            if isinstance(part, int):
                _require_short(part.bit_length())
                size_bytes += part.bit_length() // 32 * 4
            elif isinstance(part, TEXTS):
                size_bytes += len(part)
            elif isinstance(part, range):
                size_bytes += 4 * len(part)
            elif isinstance(part, list | tuple | set | dict):
                size_bytes += 4 * len(part)
                waiting += [*part, *part.values()] if isinstance(part, dict) else part
            if size_bytes > HEAP_BYTES:
                break
        self.step(parts + size_bytes // _BYTES_A_STEP)
        require_room(size_bytes)
        return size_bytes

    def foresee(self, operator: ast.operator, left: Any, right: Any) -> None:
        """Refuses an operation whose result would be far larger than its operands."""
        left_bytes, right_bytes = self.weigh(left), self.weigh(right)
        if isinstance(left, int) and isinstance(right, int):
            if isinstance(operator, ast.Pow):
                _require_short((left.bit_length() - 1) * right)
            elif isinstance(operator, ast.LShift):
                _require_short(right)
        elif isinstance(operator, ast.Mult) and isinstance(right, int):
            require_room(left_bytes * right)
        elif isinstance(operator, ast.Mult) and isinstance(left, int):
            require_room(right_bytes * left)
        elif isinstance(operator, ast.Mod) and isinstance(left, TEXTS):
            if isinstance(right, dict):
                raise TypeError("the virtual Pico formats no dict with %")
            template = left if isinstance(left, str) else bytes(left).decode("latin-1")
            require_narrow(" ".join(re.findall(r"%[-+ #\d.*]*", template)))


def require_narrow(formats: str) -> None:
    """The widths and precisions in these formats must fit the heap."""
    if "*" in formats:
        raise ValueError("the virtual Pico takes no * in a format")
    require_room(sum(map(int, re.findall(r"\d+", formats))))
