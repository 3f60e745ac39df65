"""The large buffers, taken before anything else while the heap is still in one piece."""

import gc

from micropython import const

from rb.built import HAS_SMALL_HEAP
from rb.hw.memory import Buffer
from rb.hw.port import FRAME_BYTES

_TABLE_ALIGN = const(2048)
_MOST_TABLE_BYTES = const(5888)  # PAL's
_MOST_LIST_BYTES = const(5400)
_BALLAST_BYTES = const(28_000)
_SLACK_BYTES = const(12_000)
_MOST_SLACK_BYTES = const(32_000)
# MicroPython collects only when the heap is full, which strews what survives all over it. Collecting
# early keeps that at the bottom, and room for large buffers above.
_COLLECT_AFTER_BYTES = const(20_000)
# A small heap soon has no hole for a picture's tables, so they follow the frame.
_WHOLE_BYTES = FRAME_BYTES + HAS_SMALL_HEAP * (_MOST_LIST_BYTES + _TABLE_ALIGN + _MOST_TABLE_BYTES)


def _above(filler: bytearray) -> Buffer:
    return Buffer(_WHOLE_BYTES)


def _reserve() -> Buffer:
    """At the top of the heap, because each allocation searches it from the bottom."""
    # The slack covers the holes lower down. What is left of it is cut off from the rest of the heap.
    for slack_bytes in range(1000 if HAS_SMALL_HEAP else _SLACK_BYTES, _MOST_SLACK_BYTES, 1000):
        gc.collect()
        try:
            return _above(bytearray(gc.mem_free() - _WHOLE_BYTES - slack_bytes))  # type: ignore[attr-defined]
        except MemoryError:
            pass
    return Buffer(_WHOLE_BYTES)  # A boot.py has split the heap.


WHOLE = _reserve()
ARENA = WHOLE.part(0, FRAME_BYTES) if HAS_SMALL_HEAP else WHOLE
gc.collect()
# CircuitPython cannot collect early, and has room for only one picture's tables. They are taken now.
TIGHT = not hasattr(gc, "threshold")
if TIGHT:
    _TABLES = Buffer(_MOST_TABLE_BYTES, _TABLE_ALIGN), Buffer(_MOST_LIST_BYTES)
    # Keeps the start's leftovers out of one stretch of the heap.
    _ballast = [bytearray(_BALLAST_BYTES)]
else:
    gc.threshold(_COLLECT_AFTER_BYTES // 2 if HAS_SMALL_HEAP else _COLLECT_AFTER_BYTES)  # type: ignore[attr-defined]
if HAS_SMALL_HEAP:
    _offset = FRAME_BYTES + _MOST_LIST_BYTES
    _offset += -(WHOLE.address + _offset) % _TABLE_ALIGN
    _TABLES = WHOLE.part(_offset, _MOST_TABLE_BYTES), WHOLE.part(FRAME_BYTES, _MOST_LIST_BYTES)
    _hole: list[bytearray] = []

    def keep_hole(is_kept: bool) -> None:
        """Holds a place for the line interrupt's 12 kB of code, which needs one piece. At worst, its last."""
        if not is_kept:
            _hole.clear()
            gc.collect()
        size = 13_600
        while is_kept and not _hole and size > 11_000:
            try:
                _hole.append(bytearray(size))
            except MemoryError:
                size -= 16


ONE_PICTURE = TIGHT or HAS_SMALL_HEAP


def started() -> None:
    if TIGHT:
        _ballast.clear()


def settle() -> None:
    """Before making something that lasts, so that it goes low in the heap."""
    if TIGHT:
        gc.collect()


def picture_buffers(table_bytes: int, list_bytes: int) -> tuple[Buffer, Buffer]:
    """For a picture's tables and its list of lines."""
    return _TABLES if ONE_PICTURE else (Buffer(table_bytes, _TABLE_ALIGN), Buffer(list_bytes))
