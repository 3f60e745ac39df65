"""The state of each block at power-on, and after RESETS (2.14) has reset it."""

from collections.abc import Callable
from functools import partial

import numpy as np

from rasterbench.bench.chip import bus, gpio_registers, pio_registers, pwm
from rasterbench.bench.chip.core import Core
from rasterbench.bench.chip.state import (
    CHANNELS,
    DMA,
    GPIOS,
    NEVER,
    SLICES,
    TICK_BITS,
)


def _reset_pio(block: int, core: Core) -> None:
    base = (bus.PIO0, bus.PIO1)[block]
    machines = core.state["machines"][4 * block : 4 * block + 4]
    watched = machines["watched"].copy()
    if machines["divider"].all():
        core.write(base + pio_registers.CTRL, 0xF0)  # ends the reports of their stalls
    core.state["blocks"][block] = 0
    machines[:] = 0
    core.state["agenda"][4 * block : 4 * block + 4] = NEVER
    machines["watched"] = watched
    machines["number"] = 4 * block + np.arange(4)
    machines["block"] = block
    machines["tx"]["request"] = 8 * block + np.arange(4)
    machines["rx"]["request"] = 8 * block + 4 + np.arange(4)
    machines["osr_count"] = 32
    machines["ahead_to"] = -NEVER
    machines["divider"] = 1 << TICK_BITS
    for index in range(4):
        registers = base + pio_registers.SM0 + index * pio_registers.MACHINE_BYTES
        core.write(registers + pio_registers.CLKDIV, 0x00010000)
        core.write(registers + pio_registers.EXECCTRL, 0x0001F000)
        core.write(registers + pio_registers.SHIFTCTRL, 0x000C0000)
        core.write(registers + pio_registers.PINCTRL, 0x14000000)


def _reset_dma(core: Core) -> None:
    dma = core.state["dma"]
    extra_clocks = dma["extra_clocks"]
    core.state["dma"] = 0
    dma["extra_clocks"] = extra_clocks
    dma["channels"]["number"] = np.arange(CHANNELS)
    dma["channels"]["bit"] = 1 << np.arange(CHANNELS)
    dma["pipeline"]["lands"] = NEVER
    dma["last_low_priority"] = CHANNELS - 1
    dma["requests"]["pulse_clocks"] = -NEVER
    dma["timers_wake"] = NEVER
    core.state["agenda"][DMA] = core.clock


def _reset_pwm(core: Core) -> None:
    core.state["pwm"] = 0
    state = core.state["pwm"]
    state["slices"]["number"] = np.arange(SLICES)
    state["slices"]["wake"] = state["wake"] = NEVER
    for base in range(bus.PWM, bus.PWM + pwm.EN, pwm.SLICE_BYTES):
        core.write(base + pwm.DIV, 0x10)
        core.write(base + pwm.TOP, 0xFFFF)


def _reset_io(core: Core) -> None:
    for pin in range(GPIOS):
        core.write(bus.IO_BANK0 + 8 * pin + 4, gpio_registers.CTRL_AT_RESET)


def _reset_pads(core: Core) -> None:
    for pin in range(GPIOS):
        core.write(bus.PADS_BANK0 + 4 * pin + 4, gpio_registers.PAD_AT_RESET)


_RESETS: dict[int, Callable[[Core], None]] = {
    bus.RESET_DMA: _reset_dma,
    bus.RESET_PWM: _reset_pwm,
    bus.RESET_PADS_BANK0: _reset_pads,
    bus.RESET_IO_BANK0: _reset_io,
    bus.RESET_PIO0: partial(_reset_pio, 0),
    bus.RESET_PIO1: partial(_reset_pio, 1),
}


def reset(core: Core, blocks: int) -> None:
    """Resets the blocks in a mask of RESETS bits."""
    for bit, reset_block in _RESETS.items():
        if blocks & bit:
            reset_block(core)
    core.refresh()


def power_on(core: Core) -> None:
    core.state["now"] = -1
    core.state["agenda"] = NEVER
    core.state["pads"]["history"]["clock"] = -NEVER
    reset(core, sum(_RESETS))
