"""The stepper's own instructions and SIO registers give what rp2040py's give, in the same clocks."""

import random

import numpy as np
from rp2040py.sio import RPSIO

from rasterbench.bench.chip import Chip
from rasterbench.bench.chip.state import SRAM_BASE, WORD
from rasterbench.bench.exact import stepper
from rasterbench.bench.exact.processor import Processor

CODE, DATA = SRAM_BASE + 0x100, SRAM_BASE + 0x1000
EDGES = (0, 1, 2, 31, 32, 33, 0x80, 0xFF, 0x100, 0x8000, 0x7FFFFFFF, 0x80000000, 0x80000001, WORD)
FLAGS = ("n", "z", "c", "v", "pm")
# Breakpoints and undefined instructions end a run. The others here wait, or raise an exception.
LEFT_OUT = {*range(0xB100, 0xB200), *range(0xB300, 0xB400), *range(0xB600, 0xBC00), *range(0xBE00, 0xC000)}
LEFT_OUT |= {*range(0xDE00, 0xE000), *(each for each in range(0x4700, 0x4800) if each & 7)}


def a_word(chance):
    return chance.choice(EDGES) if chance.random() < 0.5 else chance.getrandbits(32)


def instructions(chance):
    yield from ((opcode, 0) for opcode in range(0xE800) if opcode not in LEFT_OUT)
    for number in range(8):
        yield from ((0xF3EF, 0x8010 | number << 8), (0xF380 | number, 0x8810), (0xF3BF, 0x8F5F))
    for _ in range(200):
        yield 0xF000 | chance.getrandbits(11), 0xD000 | chance.getrandbits(14)  # BL


def after_one(processor, halfwords, registers, flags):
    emulator = processor.emulator
    core = emulator.core
    np.frombuffer(emulator.sram, np.uint16)[0x80:0x82] = halfwords
    np.asarray(core.registers)[:] = registers
    for name, value in zip(FLAGS, flags, strict=True):
        setattr(core, name, value)
    reason = stepper.run(processor._address, 0, 1)
    state = np.asarray(core.registers).tolist(), [getattr(core, name) for name in FLAGS]
    return reason, int(processor._state["clock"]), state, bytes(emulator.sram[0x800:0x2800])


def test_every_instruction_does_what_rp2040py_does():
    chance = random.Random(0)
    own, reference = (Processor(Chip(timed_bus=True), {}) for _ in range(2))
    reference.leave_all_to_rp2040py()
    own.emulator.sram[:0x2800] = reference.emulator.sram[:0x2800] = chance.randbytes(0x2800)
    for halfwords in instructions(chance):
        registers = [a_word(chance) for _ in range(13)] + [DATA + 0x800, a_word(chance), CODE]
        group = halfwords[0] >> 12
        if group in (5, 6, 7, 8, 12):  # Loads and stores need an address.
            registers[:8] = (DATA + 4 * chance.randrange(256) for _ in range(8))
        if group == 5:
            offset, base = halfwords[0] >> 6 & 7, halfwords[0] >> 3 & 7
            registers[offset] = DATA // 2 if offset == base else 4 * chance.randrange(64)
        flags = [chance.random() < 0.5 for _ in FLAGS]
        results = [after_one(each, halfwords, registers, flags) for each in (own, reference)]
        assert results[0] == results[1], f"{halfwords[0]:#06x} {halfwords[1]:#06x}"


def test_the_divider_and_the_spinlocks_answer_as_rp2040pys_do():
    chance = random.Random(0)
    emulator = Processor(Chip(timed_bus=True), {}).emulator
    own, reference = emulator.sio, RPSIO(emulator)
    writable = [*range(0x60, 0x78, 4), 0x100, 0x17C]
    for _ in range(5000):
        offset, value = chance.choice(writable), a_word(chance)
        for each in (own, reference):
            each.write_uint32(offset, value)
        for offset in chance.sample([0, 0x5C, 0x78, *writable], 4):
            assert own.read_uint32(offset) == int(reference.read_uint32(offset)) & WORD, hex(offset)


def test_it_notes_the_deepest_stack_and_the_most_stored_at_a_watched_word():
    processor = Processor(Chip(timed_bus=True), {})
    processor.watch(DATA)
    registers = [DATA, 7, 9, 8, *[0] * 9, DATA + 0x800, 0, CODE]
    # sub sp, #40;  push {r0-r2};  str r1, [r0];  str r2, [r0];  str r3, [r0];  str r0, [r0, #4]
    for opcode in (0xB08A, 0xB407, 0x6001, 0x6002, 0x6003, 0x6040):
        after_one(processor, (opcode, 0), registers, [False] * len(FLAGS))
    assert (processor.lowest_sp, processor.highest_stored) == (DATA + 0x800 - 40, 9)
