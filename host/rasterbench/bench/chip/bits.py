"""Arithmetic on 32-bit words."""

from rasterbench.bench.chip.jit import inlined
from rasterbench.bench.chip.state import WORD

# 2.1.2: bits 13:12 of a register's address.
PLAIN, XOR, SET, CLEAR = range(4)

# What a block answers for an offset that holds no register.
UNKNOWN = -1


def merge(old: int, value: int, alias: int) -> int:
    """A register's value after a write through one of its aliases."""
    if alias == PLAIN:
        return value
    if alias == XOR:
        return old ^ value
    return old | value if alias == SET else old & ~value


merged = inlined(merge)


@inlined
def field(word: int, lowest: int, width: int) -> int:
    return word >> lowest & (1 << width) - 1


@inlined
def rotate_left(word: int, places: int) -> int:
    return (word << places | word >> 32 - places) & WORD


@inlined
def swap_bytes(word: int) -> int:
    return word >> 24 | word >> 8 & 0xFF00 | (word & 0xFF00) << 8 | (word & 0xFF) << 24


@inlined
def reverse(word: int) -> int:
    word = word >> 1 & 0x55555555 | (word & 0x55555555) << 1
    word = word >> 2 & 0x33333333 | (word & 0x33333333) << 2
    return swap_bytes(word >> 4 & 0x0F0F0F0F | (word & 0x0F0F0F0F) << 4)
