"""Sleeping, running ahead and taking shortcuts change nothing that can be seen."""

import random
from functools import partial

import numpy as np
import pytest

from helpers.chip import (
    ADDR,
    BYPASS,
    CLKDIV,
    DMA,
    EXECCTRL,
    FDEBUG,
    FLEVEL,
    INCR_READ,
    INCR_WRITE,
    INSTR,
    IRQ,
    IRQ_FORCE,
    PIO0,
    PIO1,
    PWM,
    SHIFTCTRL,
    SIO,
    SRAM,
    STICKY,
    XOR,
    ChipWithMemory,
    Machine,
    assemble,
    drive_at_clocks,
    pinctrl,
    program_dma,
    select,
)
from helpers.random_pio import is_exec, random_word
from rasterbench.bench.chip import Chip
from rasterbench.bench.runs.rig import Rig

LOOPS = [
    "out x, 7; a:; jmp x-- a",
    "set y, 29; a:; jmp y-- a",
    "out x, 9; a:; jmp pin b; jmp x-- a; b:; in x, 32",
    "mov x, ~null; a:; jmp x-- b; b:; jmp pin a; in x, 32",
    "out y, 9; a:; jmp pin b; jmp c; b:; jmp y-- a; c:; in y, 32",
    "a:; jmp pin a",
    "mov exec, null",
    "a:; pull ifempty; in x, 1; in osr, 8; out null, 8; in y, 21; jmp x-- a",
    "out pins, 3; out pins, 3; out y, 2; in y, 2; push iffull; mov x, ::isr",
]
LOOP_WORDS = [assemble(source) for source in LOOPS]


def plain_word(rng, address):
    word = random_word(rng, address)
    return plain_word(rng, address) if is_exec(word >> 13, word >> 5 & 7) else word


def program_of_loops(rng):
    words = []
    while len(words) < 27:
        if rng.random() < 0.3:
            loop, origin = rng.choice(LOOP_WORDS), len(words)
            shared = rng.choice([0, rng.randrange(32)])
            for word in loop:
                bits = shared if rng.random() < 0.7 else rng.randrange(32)
                words.append((word if word >> 13 else word + origin) | bits << 8)
        else:
            words.append(plain_word(rng, len(words)))
    return words


def random_divider(rng):
    return rng.choice([256, 256, 512, rng.randrange(256, 2000)]) << 8


def start_machine(rng, machine, words):
    group = 7 * machine.number
    side = rng.choice([group + 4, group + 4, rng.randrange(28)]), rng.randrange(3)
    pins = pinctrl((group, 3), (group + 2, 2), side, in_base=rng.choice([0, 24]))
    execctrl = rng.choice([28, 29, rng.randrange(30)]) << 24 | rng.getrandbits(2) << 29 | rng.getrandbits(5)
    if rng.random() < 0.1:
        execctrl |= STICKY | rng.getrandbits(3) << 18
    machine.load(words, shift=rng.getrandbits(14) << 16, pins=pins, execctrl=execctrl)
    machine[CLKDIV] = random_divider(rng)
    machine[INSTR] = rng.randrange(len(words))
    machine.chip.watch_stalls(machine.block, machine.number)
    machine.enable()


def build(rng, skipping):
    chip = ChipWithMemory(rng.choice([0, 0, 5]), skipping=skipping)
    chip.memory[:] = rng.randbytes(len(chip.memory))
    machines = [Machine(chip, number, block) for block in range(2) for number in range(4)]
    for pin in range(28):
        rng.choice(machines).claim(pin)
    programs = [program_of_loops(rng), program_of_loops(rng)]
    for machine in machines:
        start_machine(rng, machine, programs[machine.block])
    for channel, machine in enumerate(rng.sample(machines, 5)):
        request = 8 * machine.block + machine.number
        priority = 2 * rng.getrandbits(1)
        program_dma(
            chip, 2 * channel, SRAM, machine.tx, 10**6, INCR_READ | priority, request=request, ring=10
        )
        program_dma(
            chip,
            2 * channel + 1,
            machine.rx,
            SRAM + 2048 + 256 * channel,
            60,
            INCR_WRITE,
            request=request + 4,
        )
    for pin in (28, 29):
        drive_at_clocks(chip, pin, *np.cumsum([rng.choice([1, 2, 3, 40, 300]) for _ in range(200)]))
    for pin in (2, 3):
        select(chip, pin, 4)
    for offset, value in ((4, rng.randrange(16, 80)), (16, rng.randrange(70)), (0, 1 | rng.getrandbits(4))):
        chip.write(PWM + 20 + offset, value)
    chip.store(1024, *(rng.getrandbits(32) & 0x3F003F for _ in range(16)))
    program_dma(chip, 10, SRAM + 1024, PWM + 20 + 12, 10**6, INCR_READ, request=25, ring=6)
    chip.write(DMA + 0x420, rng.randint(1, 9) << 16 | rng.randrange(50, 900))
    program_dma(chip, 11, SRAM, PIO0 + IRQ, 10**6, INCR_READ, request=59, ring=10)
    chip.write(PIO1 + 0x12C, 0x100 << rng.randrange(4))
    return chip, machines


def meddle(rng, chip, machine):
    """One access by the CPU. Returns what it read."""
    base = machine.base
    writes = [
        (machine.tx, rng.getrandbits(32)),
        (machine.registers + INSTR, plain_word(rng, 0)),
        (machine.registers + INSTR, rng.randrange(27)),
        (machine.registers + CLKDIV, random_divider(rng)),
        (machine.registers + SHIFTCTRL + XOR, 1 << rng.randrange(16, 30)),
        (machine.registers + EXECCTRL + XOR, 1 << 24),
        (base, rng.choice([15, 15, rng.getrandbits(12)])),
        (base + IRQ, 255),
        (base + IRQ_FORCE, rng.getrandbits(8)),
        (base + FDEBUG, 0xFFFFFFFF),
        (base + BYPASS, rng.getrandbits(32)),
        (base + 0x48 + 4 * rng.randrange(27), plain_word(rng, 0)),
        (PWM + 20 + rng.choice([8, 16]), rng.randrange(70)),
        (PWM + 20 + XOR, rng.choice([1, 2, 0x40, 0x80])),
    ]
    reads = [
        machine.rx,
        machine.registers + ADDR,
        base + FDEBUG,
        base + FLEVEL,
        base + IRQ,
        PWM + 28,
        SIO + 4,
    ]
    if rng.getrandbits(1):
        return chip.write(*rng.choice(writes))
    return chip.read(rng.choice(reads))


def observe(seed, skipping):
    rng = random.Random(seed)
    chip, machines = build(rng, skipping)
    seen = []
    for _ in range(150):
        seen.append(chip.run(rng.choice([0, 1, 2, 7, 50, 400]), stop_on_irq=rng.random() < 0.3))
        seen.append(meddle(rng, chip, rng.choice(machines)))
    chip.write(PIO0, 0)
    chip.write(PIO1, 0)
    seen += [machine.peek(register) for machine in machines for register in ("isr", "osr", "x", "y")]
    trace = chip.take_trace()
    return seen, chip.stalls, chip.stall_count, chip.memory, trace.times_s.tolist(), trace.levels.tolist()


@pytest.mark.parametrize("first_seed", range(0, 200, 25))
@pytest.mark.slow_except("0", "25")
def test_a_busy_chip_behaves_alike_with_and_without_skipping(first_seed):
    for seed in range(first_seed, first_seed + 25):
        skipped, stepped = observe(seed, True), observe(seed, False)
        assert len(stepped[-1]) > 50
        for ours, reference in zip(skipped, stepped, strict=True):
            assert ours == reference, f"seed {seed}"


@pytest.mark.parametrize("standard", ["ntsc", "pal"])
def test_the_shipped_signal_is_alike_with_and_without_skipping(standard, monkeypatch):
    def field(skipping):
        monkeypatch.setattr("rasterbench.bench.pico.pico.Chip", partial(Chip, skipping=skipping))
        with Rig({"standard": standard, "pattern": "palette"}) as rig:
            return [(trace.times_s, trace.levels) for trace in rig.traces(1.2 * rig.field_s)]

    skipped, stepped = field(True), field(False)
    assert sum(len(levels) for _, levels in stepped) > 200_000
    np.testing.assert_equal(skipped, stepped)


def test_a_full_32_bit_count_takes_exactly_that_long():
    chip = ChipWithMemory()
    Machine(chip).load("mov x, ~null; a:; jmp x-- a; irq 0; b:; jmp b").enable()
    chip.write(PIO0 + 0x12C, 0x100)
    assert chip.run(2**33, stop_on_irq=True) == 1 + 2**32 + 1
