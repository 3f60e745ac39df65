"""The bus, the pads, the clock tree and the resets of the chip model, and its cache."""

import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import rasterbench
from helpers.chip import (
    CLEAR,
    DMA,
    EXECCTRL,
    FSTAT,
    IO_BANK0,
    PADS_BANK0,
    PINCTRL,
    PIO0,
    PIO1,
    PWM,
    SET,
    SHIFTCTRL,
    SIO,
    SRAM,
    XOR,
    ChipWithMemory,
    Machine,
    drive_at_clocks,
    edge_clocks,
    pinctrl,
    program_dma,
    select,
)
from rasterbench.bench.chip import Chip, ChipFault
from rasterbench.errors import RasterbenchError

VREG, RESET, TIMERAWL = 0x40064000, 0x4000C000, 0x40054028
SYS_CTRL, SYS_DIV, SYS_SELECTED = 0x4000803C, 0x40008040, 0x40008044
PLL_CS, PLL_PWR, PLL_FBDIV, PLL_PRIM = range(0x40028000, 0x40028010, 4)
GPIO_IN, GPIO_OUT, GPIO_OE = SIO + 4, SIO + 0x10, SIO + 0x20


@pytest.fixture
def chip():
    return ChipWithMemory()


def square_wave(chip):
    Machine(chip).claim(0).load("set pins, 1; set pins, 0", pins=pinctrl(set_=(0, 1))).enable()


def test_registers_start_at_their_reset_values(chip):
    machine = Machine(chip, 3, 1)
    assert [machine[offset] for offset in (0, EXECCTRL, SHIFTCTRL, PINCTRL)] == [
        1 << 16,
        0x1F000,
        0xC0000,
        5 << 26,
    ]
    expected = {
        PIO0 + FSTAT: 0x0F000F00,
        PWM + 4: 0x10,
        PWM + 16: 0xFFFF,
        IO_BANK0 + 4: 31,
        PADS_BANK0 + 4: 0x56,
    }
    assert {address: chip.read(address) for address in expected} == expected


@pytest.mark.parametrize(
    "address", [PIO1 + 0x38, DMA + 4, DMA + 0x404, PWM + 12, PADS_BANK0 + 8, 0x40030000], ids=hex
)
def test_atomic_aliases(chip, address):
    chip.write(address, 0x01)
    seen = []
    for alias, value in ((SET, 0x10), (XOR, 0x01), (CLEAR, 0x11)):
        chip.write(address + alias, value)
        seen.append(chip.read(address))
    assert (seen, chip.clock) == ([0x11, 0x10, 0], 0)


@pytest.mark.parametrize(
    "address",
    [
        PIO0 + 0x144,
        PIO0 + 0x4000,
        DMA + 0x300,
        DMA + 0x434,
        PWM + 0xB4,
        IO_BANK0 + 0xF0,
        PADS_BANK0 + 0x100,
        SIO + 0x1010,
        0x40008080,
        PLL_CS + 16,
        0x40034000,
        0xE000E100,
    ],
    ids=hex,
)
def test_an_unknown_register_is_refused(chip, address):
    for access in (chip.read, lambda address: chip.write(address, 0)):
        with pytest.raises(ChipFault, match=f"CPU accessed {address:#010x}, an unknown register"):
            access(address)


def test_the_cpu_and_the_firmware_share_a_buffer(chip):
    chip.write(SRAM + 4, -2)
    chip.memory[8:12] = b"\x01\x02\x03\x84"
    assert (chip.words(4, 1), chip.read(SRAM + 8)) == ([0xFFFFFFFE], 0x84030201)
    with pytest.raises(ChipFault, match="unaligned"):
        chip.read(SRAM + 2)


def test_a_buffer_ends_at_its_last_byte_and_is_not_held():
    chip, buffer = Chip(), bytearray(22)
    references = sys.getrefcount(buffer)
    chip.attach(0x20041FE0, buffer)
    assert (sys.getrefcount(buffer), chip.read(0x20041FF0)) == (references, 0)
    with pytest.raises(ChipFault, match="0x20041ff4, outside"):
        chip.write(0x20041FF4, 0)
    chip.detach(0x20041FE0)
    buffer.clear()  # an exported buffer would refuse
    with pytest.raises(ChipFault, match="outside"):
        chip.read(0x20041FE0)
    with pytest.raises(ChipFault, match="no buffer is attached"):
        chip.detach(0x20041FE0)


@pytest.mark.parametrize(
    ("address", "message"),
    [
        (SRAM + 0x2008, "not aligned"),
        (SRAM - 16, "not lie in SRAM"),
        (0x20041FF0, "not lie"),
        (SRAM + 4080, "overlaps"),
    ],
)
def test_a_buffer_in_a_bad_place_is_refused(chip, address, message):
    with pytest.raises(ChipFault, match=message):
        chip.attach(address, bytearray(32))


def test_an_input_follows_its_pull_then_the_outside_then_the_chip(chip):
    chip.run(5)
    chip.write(PADS_BANK0 + 4 + 4 * 9, 0x48)
    assert chip.read(GPIO_IN) == 1 << 9
    chip.drive(9, [10 / 125e6], [0])
    chip.run(15)
    select(chip, 9, 5)
    chip.write(GPIO_OUT + 4, 1 << 9)
    chip.write(GPIO_OE + 4, 1 << 9)
    chip.run(5)
    chip.write(GPIO_OE + 12, 1 << 9)
    chip.run(5)
    assert edge_clocks(chip, 9) == [5, 10, 20, 25]


@pytest.mark.parametrize(
    ("overrides", "pad", "edges", "last_input"),
    [
        (0, 0x56, [1, 2, 3], 0),
        (1 << 8, 0x56, [0, 1, 2, 3], 1),
        (3 << 8, 0x56, [0], 1),
        (2 << 12, 0x56, [], 0),
        (1 << 16, 0x56, [1, 2, 3], 1),
        (0, 0xD6, [], 0),
        (3 << 8, 0x16, [0], 0),
    ],
)
def test_overrides_and_pad_switches(chip, overrides, pad, edges, last_input):
    square_wave(chip)
    chip.write(IO_BANK0 + 4 + SET, overrides)
    chip.write(PADS_BANK0 + 4, pad)
    chip.run(4)
    assert (edge_clocks(chip, 0), chip.read(GPIO_IN), chip.read(IO_BANK0) >> 19) == (
        edges,
        last_input,
        last_input,
    )


def test_inputs_come_in_chunks_and_hold_from_the_next_clock(chip):
    chip.drive(3, [10.2 / 125e6], [True])
    drive_at_clocks(chip, 4, 5, 50)
    chip.run(20)
    chip.drive(3, np.array([30, 40.9]) / 125e6, [0, 1])
    chip.run(40)
    assert edge_clocks(chip, 3, 4) == [[11, 30, 41], [5, 50]]


@pytest.mark.parametrize(
    ("gpio", "times_s", "levels"),
    [(30, [3], [1]), (0, [3, 4], [1]), (0, [4, 3], [1, 0]), (0, [1], [0]), (0, [np.nan], [1])],
)
def test_a_bad_input_is_refused(chip, gpio, times_s, levels):
    chip.drive(0, [2], [1])
    with pytest.raises(RasterbenchError, match=f"GP{gpio}"):
        chip.drive(gpio, times_s, levels)


def test_traces_join_without_a_gap_however_long_they_are(chip):
    square_wave(chip)
    chip.run(100_001)
    first = chip.take_trace()
    chip.run(4)
    second = chip.take_trace()
    assert (first.start_s, first.end_s) == (0, second.start_s)
    assert (second.initial, second.end_s) == (first.levels[-1], chip.time_s)
    assert np.array_equal(np.concatenate([first.times_s, second.times_s]), np.arange(1, 100_005) / 125e6)


def test_recording_can_pause(chip):
    square_wave(chip)
    chip.record_pins = False
    chip.run(101)
    chip.record_pins = True
    chip.run(2)
    assert edge_clocks(chip, 0) == [101, 102]


def test_time_and_inputs_carry_over_a_change_of_clock(chip):
    chip.drive(0, [3e-3], [1])
    chip.run(125_000)
    chip.write(VREG, 0xC1)
    chip.set_pll(1, 105, 4, 2)
    chip.run(3 * 157_500)
    assert (chip.sys_hz, chip.time_s, chip.read(TIMERAWL)) == (157_500_000, pytest.approx(4e-3, 1e-12), 4000)
    assert chip.take_trace().times_s.tolist() == [pytest.approx(3e-3, 1e-12)]


def test_the_pll_is_reprogrammed_by_its_registers(chip):
    """The sequence of 2.18.3, for 143.4 MHz."""
    chip.write(VREG, 0xC1)
    chip.write(SYS_CTRL + CLEAR, 1)
    assert (chip.read(SYS_SELECTED), chip.sys_hz) == (1, 12e6)
    chip.write(RESET + SET, 1 << 12)
    chip.write(RESET + CLEAR, 1 << 12)
    assert (chip.read(RESET + 8) >> 12 & 1, chip.read(PLL_CS), chip.read(PLL_PWR)) == (1, 1, 0x2D)
    chip.write(PLL_CS, 2)
    chip.write(PLL_FBDIV, 239)
    chip.write(PLL_PWR + CLEAR, 0x21)
    assert chip.read(PLL_CS) >> 31
    chip.write(PLL_PRIM, 5 << 16 | 2 << 12)
    with pytest.raises(ChipFault, match="powered down"):
        chip.write(SYS_CTRL + SET, 1)
    chip.write(PLL_PWR + CLEAR, 0x08)
    chip.write(SYS_CTRL + SET, 1)
    assert (chip.read(SYS_SELECTED), chip.sys_hz) == (2, 143_400_000)
    chip.write(SYS_DIV, 0x200)
    assert chip.sys_hz == 71_700_000


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ((1, 62, 6, 2), "744 MHz"),
        ((1, 134, 7, 2), "1608 MHz"),
        ((3, 250, 6, 2), "at least 5 MHz"),
        ((0, 125, 6, 2), "reference divider"),
        ((1, 125, 8, 2), "post dividers"),
        ((1, 105, 4, 2), "needs 1.15 V"),
    ],
)
def test_a_bad_pll_setting_is_refused(chip, settings, message):
    with pytest.raises(ChipFault, match=message):
        chip.set_pll(*settings)
    assert (chip.sys_hz, chip.read(PLL_FBDIV)) == (125e6, 125)


@pytest.mark.parametrize(
    ("address", "value", "message"),
    [
        (VREG, 0xB1, "1.10 V"),
        (PLL_FBDIV, 100, "clk_ref first"),
        (RESET + SET, 1 << 12, "clk_ref first"),
        (SYS_CTRL, 0x21, "AUXSRC"),
        (SYS_DIV, 0x80, "divider"),
        (0x40008030, 0, "clk_ref only"),
    ],
)
def test_pulling_the_clock_from_under_the_chip_is_refused(chip, address, value, message):
    chip.write(VREG, 0xC1)
    chip.set_pll(1, 105, 4, 2)
    with pytest.raises(ChipFault, match=message):
        chip.write(address, value)
    assert chip.sys_hz == 157.5e6


def test_waiting_for_a_lock_that_cannot_come_is_refused(chip):
    chip.write(SYS_CTRL, 0)
    chip.write(PLL_FBDIV, 239)
    with pytest.raises(ChipFault, match="2868 MHz"):
        chip.read(PLL_CS)


def test_resets_stop_a_block_and_lock_it_until_released(chip):
    square_wave(chip)
    program_dma(chip, 0, SRAM, SRAM + 4, 10**6)
    chip.write(PWM, 1)
    chip.run(3)
    chip.write(RESET + SET, 1 << 2 | 1 << 10 | 1 << 14)
    chip.run(10)
    for address in (PIO0, DMA, PWM):
        with pytest.raises(ChipFault, match="in reset"):
            chip.read(address)
    chip.write(RESET, 0)
    chip.run(10)
    assert (edge_clocks(chip, 0), chip.dma_busy, chip.read(PIO0), chip.read(PWM + 8)) == ([1, 2], 0, 0, 0)
    square_wave(chip)
    chip.run(3)
    assert edge_clocks(chip, 0) == [24, 25]


@pytest.mark.parametrize(
    "misuse", [lambda: Chip(-1), lambda: Chip(254), lambda: Chip().run(-1), lambda: Chip().watch_stalls(2, 0)]
)
def test_bad_arguments_are_refused(misuse):
    with pytest.raises(RasterbenchError):
        misuse()


def in_a_copy(folder, code, **environment):
    """Runs code beside a copy of the package, without compiling the model."""
    if not (folder / "rasterbench").exists():
        source = Path(rasterbench.__file__).parent
        shutil.copytree(source, folder / "rasterbench", ignore=shutil.ignore_patterns("__pycache__"))
    code = "from rasterbench.bench.chip import jit, kernel\n" + code
    run = subprocess.run(
        [sys.executable, "-B", "-c", code], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert run.returncode == 0, run.stderr
    return run.stdout.strip()


@pytest.mark.slow
def test_a_change_to_any_source_file_renames_the_cache(tmp_path):
    before = in_a_copy(tmp_path, "print(kernel.serve.__qualname__)")
    with (tmp_path / "rasterbench/bench/chip/pwm.py").open("a") as source:
        source.write("\n")
    assert in_a_copy(tmp_path, "print(kernel.serve.__qualname__)") != before


@pytest.mark.skipif(sys.platform != "linux", reason="the user's cache is found by XDG_CACHE_HOME")
@pytest.mark.slow
def test_a_read_only_install_caches_elsewhere_or_not_at_all(tmp_path):
    code = "print(kernel.serve.stats.cache_path)"
    beside_the_source = Path(in_a_copy(tmp_path, code))
    # A file in the folder's place stops even root.
    beside_the_source.rmdir()
    beside_the_source.touch()
    assert in_a_copy(tmp_path, code, XDG_CACHE_HOME=str(tmp_path / "user")).startswith(str(tmp_path / "user"))
    assert in_a_copy(tmp_path, code, XDG_CACHE_HOME=str(beside_the_source)) == "None"
