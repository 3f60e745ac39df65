"""The exact virtual Pico, with made-up programs that the boot ROM loads as the flash's second stage."""

import struct

import pytest

from helpers.serving import run_main
from helpers.uf2 import FLASH, GOOD, program, uf2
from rasterbench.bench.chip import Chip
from rasterbench.bench.exact import xip
from rasterbench.bench.exact.processor import Processor

FOR_EVER, UNDEFINED, BREAKPOINT = 0xE7FE, 0xDE00, 0xBE00
SLEEPING = 0xBF30, 0xE7FD  # loop: wfi;  b loop


def second_stage(*halfwords):
    """With the CRC of datasheet 2.8.1.3.1."""
    code, crc = struct.pack(f"<{len(halfwords)}H", *halfwords).ljust(252, b"\0"), 0xFFFFFFFF
    for byte in code:
        crc ^= byte << 24
        for _ in range(8):
            crc = crc << 1 ^ 0x104C11DB7 * (crc >> 31)
    return code + struct.pack("<I", crc)


def reading(address):
    """ldr r1, address;  loop: ldr r2, [r1];  adds r7, #1;  b loop"""
    return 0x4901, 0x680A, 0x3701, 0xE7FC, address & 0xFFFF, address >> 16


def booting(*halfwords):
    return uf2(second_stage(*halfwords) + program()[256:])


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"hello", "is not a UF2 file"),
        (uf2(program(), family=0xADA52840), "is for another chip"),
        (GOOD[:-700], "is truncated"),
        (GOOD, "never answered|crashed"),
        (booting(FOR_EVER), "never answered"),
        (booting(UNDEFINED), "an undefined instruction"),
        (booting(BREAKPOINT), "a breakpoint"),
        (booting(*reading(0x20000001)), "an unaligned access"),
        (booting(*reading(0x70000000)), "0x70000000, where there is nothing"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
@pytest.mark.slow_except("-is not a UF2 file", "-is truncated", "-an undefined instruction")
def test_a_bad_image_gets_one_clear_error_and_no_output(content, cause, tmp_path, capsys):
    (image := tmp_path / "a.uf2").write_bytes(content)
    result = run_main(capsys, "simulate", "--uf2", image, "--wave", tmp_path / "a.wav")
    assert result.status == 1
    assert str(image) in result.err
    assert any(each in result.err for each in cause.split("|"))
    assert list(tmp_path.iterdir()) == [image]


# 2.4.3.3: the load takes 2 clocks, the sum 1 and the branch 2. 2.1.3: an APB read has 2 more.
@pytest.mark.parametrize(("address", "clocks"), [(0x20000000, 5), (0x40050008, 7)], ids=["SRAM", "APB"])
def test_a_read_takes_the_datasheets_clocks(address, clocks):
    chip = Chip(timed_bus=True)
    processor = Processor(chip, {FLASH: second_stage(*reading(0x20000000))})
    processor.run(0.05, lambda: False)
    chip.write(0x4000F000, 1 << 14)  # Takes PWM out of reset.
    registers = processor.emulator.core.registers
    registers[1], registers[7], first = address, 0, chip.clock
    processor.run(0.051, lambda: False)
    assert (chip.clock - first) / registers[7] == pytest.approx(clocks, abs=0.02)


def test_two_interrupts_that_wake_the_core_at_once_are_timed_apart():
    chip = Chip(timed_bus=True)
    processor = Processor(chip, {FLASH: second_stage(*SLEEPING)})
    processor.run(0.05, lambda: False)
    emulator, timer, pio, table = processor.emulator, 0, 7, 0x20000000
    # Each disables its own line. The timer's then counts down from 250, at 3 clocks a step.
    handlers = {timer: (0x6025, 0x20FA, 0x3801, 0xD1FD, 0x4770), pio: (0x6026, 0x4770)}
    for line, code in handlers.items():
        address = table + 0x100 + 16 * line
        emulator.write_uint32(table + 4 * (16 + line), address | 1)
        for index, halfword in enumerate(code):
            emulator.write_uint16(address + 2 * index, halfword)
    for register, value in (4, 0xE000E180), (5, 1 << timer), (6, 1 << pio):
        emulator.core.registers[register] = value
    # 2.4.8: VTOR, the timer's lower priority, and ISER.
    for address, value in (0xE000ED08, table), (0xE000E400, 0x80), (0xE000E100, 1 << timer | 1 << pio):
        emulator.write_uint32(address, value)
    chip.write(0x4000F000, 1 << 10)  # Takes PIO 0 out of reset.

    def raise_both():
        emulator.set_interrupt(timer, True)
        chip.write(0x50200130, 1)  # IRQ0_INTF

    emulator.clock.create_alarm(raise_both).schedule(1e5)
    processor.run(0.051, lambda: False)
    assert 25 < processor.longest_clocks[pio] < 60
    assert 750 < processor.longest_clocks[timer] < 850


def test_a_miss_takes_over_the_40_clocks_measured_on_a_pico_and_follows_the_divider():
    """Klipper3d/klipper#6464. The registers are as the SDK's boot2_w25q080 leaves them."""
    quad = 2 << 21 | 31 << 16 | 3 << 8, 0xA0 << 24 | 4 << 11 | 8 << 2 | 2
    assert 40 <= xip.miss_clocks(2, *quad) <= 50
    assert xip.miss_clocks(4, *quad) == 2 * xip.miss_clocks(2, *quad)
