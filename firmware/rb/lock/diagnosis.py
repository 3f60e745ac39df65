"""Says what the input is doing, and why there is no lock to it."""

import struct

from micropython import const

from rb.hw.port import sleep_ms
from rb.lock.pll import LONGEST, SHORTEST
from rb.lock.separator import RING_EDGES

_NARROWEST_S, _WIDEST_S = 1.5e-6, 13e-6
_FEWEST_LINES = const(200)
_MOST_LINES = const(640)
_WAIT_MS = const(1)


def _middle(clocks: list[int]) -> tuple[int, int]:
    """The median, and the spread of the middle half."""
    clocks.sort()
    count = len(clocks)
    return clocks[count // 2], clocks[count * 3 // 4] - clocks[count // 4]


def diagnose(ring: memoryview, clock_hz: int, has_line_lock: bool, lines: float) -> str:
    """Pairs for the status line. `ring` holds the times of the last edges, and its even ones are falls."""
    before = bytes(ring)
    sleep_ms(_WAIT_MS)
    after = bytes(ring)
    if before == after:
        return "why=no-sync-pulses"
    times = struct.unpack("<%dI" % RING_EDGES, after)
    period, spread = _middle([times[at] - times[at - 2] & 65535 for at in range(0, RING_EDGES, 2)])
    width = _middle([times[at + 1] - times[at] & 65535 for at in range(0, RING_EDGES, 2)])[0]
    width_s = min(width, abs(period - width)) / clock_hz
    if not has_line_lock and spread > period // 16:
        why = "pulses-are-irregular"
    elif not has_line_lock and not SHORTEST < period < LONGEST:
        why = "line-rate-outside-15-to-32-khz"
    elif not has_line_lock and not _NARROWEST_S < width_s < _WIDEST_S:
        why = "line-sync-outside-2-to-9-us"
    elif not has_line_lock or _FEWEST_LINES <= lines <= _MOST_LINES:
        why = "still-locking"
    else:
        why = "field-outside-200-to-640-lines" if lines else "no-vertical-sync"
    seen = clock_hz / max(period, 1), width_s * 1e6, lines
    return "why=%s seen_hz=%.0f seen_sync_us=%.1f seen_lines=%g" % ((why,) + seen)
