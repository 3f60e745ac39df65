"""Watches and stops the PIO blocks. `machines` starts them. Registers are in 3.7."""

from micropython import const

from rb.hw import CLEAR, chip
from rb.hw.port import claim_machines, mem32, sleep_ms, unload_programs

BASES = (0x50200000, 0x50300000)
_CTRL = const(0x000)
_FDEBUG = const(0x008)
_IRQ = const(0x030)
_CLAIMED = (4, 2)  # the first machines of each block
# The shutter's machine in PIO 0, and the flag that it raises when it has done.
SHUTTER = const(3)

# For each block, the bits of FDEBUG that mean a fault.
watched = [0, 0]
_stalls = 0

claim_machines(_CLAIMED)


def is_exposing() -> bool:
    return bool(mem32[BASES[0] + _CTRL] >> SHUTTER & 1 and not mem32[BASES[0] + _IRQ] >> SHUTTER & 1)


def count_stalls() -> int:
    """How many calls since `stop_all` have found a new fault. The flags are sticky, so none is missed."""
    global _stalls
    found = 0
    for block in range(len(BASES)):
        flags = mem32[BASES[block] + _FDEBUG] & watched[block]
        if flags:
            mem32[BASES[block] + _FDEBUG] = flags
            found = 1
    _stalls += found
    return _stalls


def stop_all() -> None:
    global _stalls
    _stalls = watched[0] = watched[1] = 0
    for base, machines in zip(BASES, _CLAIMED):
        mem32[base + _CTRL + CLEAR] = (1 << machines) - 1
    mem32[BASES[0] + chip.PIO_IRQ0_INTE_OFFSET] = 0
    mem32[BASES[0] + _IRQ] = 0xFF
    sleep_ms(1)  # A pin that is let go may make an edge, which must not pass for a short line.
    unload_programs()
