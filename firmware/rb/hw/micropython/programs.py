"""Writes PIO programs to the registers."""

from machine import mem32
from micropython import const

_INSTR_MEM0 = (0x50200048, 0x50300048)  # 3.7
_OPCODE = const(0xE000)
_JMP = const(0x0000)


def load_program(block: int, number: int, name: str, words: list[int], origin: int, pin_map: int) -> None:
    for offset, word in enumerate(words):
        mem32[_INSTR_MEM0[block] + 4 * (origin + offset)] = word + origin * (word & _OPCODE == _JMP)
