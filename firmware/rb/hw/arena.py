"""The frame buffer's memory, taken before anything else while the heap is still in one piece."""

import gc

from micropython import const

from rb.hw.memory import Buffer

# 242 rows of NTSC. A whole PAL frame would leave too little heap, so its patterns share rows.
_BYTES = const(242 * 380)
_SLACK_BYTES = const(12_000)
# MicroPython collects only when the heap is full, which strews what survives all over it. Collecting
# early keeps that at the bottom, and room for large buffers above.
_COLLECT_AFTER_BYTES = const(20_000)


def _reserve() -> Buffer:
    """At the top of the heap, because each allocation searches it from the bottom."""
    gc.collect()
    try:
        _filler = bytearray(gc.mem_free() - _BYTES - _SLACK_BYTES)  # type: ignore[attr-defined]
        return Buffer(_BYTES)
    except MemoryError:  # A boot.py has split the heap.
        _filler = bytearray()
        return Buffer(_BYTES)


ARENA = _reserve()
gc.collect()
gc.threshold(_COLLECT_AFTER_BYTES)  # type: ignore[attr-defined]
