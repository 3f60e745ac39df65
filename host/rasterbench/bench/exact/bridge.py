"""Joins rp2040py's bus to the chip model. rp2040py keeps the blocks that the model lacks."""

from collections.abc import Callable, Container
from typing import Any

import numpy as np
from rp2040py.peripherals.ssi import RPSSI
from rp2040py.sio import RPSIO

from rasterbench.bench import adc
from rasterbench.bench.chip import Chip, bus, clocks
from rasterbench.bench.chip.state import GPIOS, SRAM_BASE, WORD, Record
from rasterbench.bench.flash_chip import ERASE_BLOCK_S, ERASE_S, PROGRAM_PAGE_S

from . import sio, stepper, xip

_WHOLE = range(0x1000)
_RESETS, _BUSCTRL, _XIP_CTRL, _SSI = 0x4000C000, 0x40030000, 0x14000000, 0x18000000
# The offsets that the model has, in each block.
_MODELLED: dict[int, Container[int]] = {
    **dict.fromkeys((bus.PIO0, bus.PIO1, bus.DMA, bus.PWM, clocks.PLL_SYS), _WHOLE),
    clocks.CLOCKS: {address - clocks.CLOCKS for address in clocks.MODELLED},
    clocks.VREG: (0,),
    bus.IO_BANK0: range(8 * GPIOS),
    bus.PADS_BANK0: range(4, 4 + 4 * GPIOS),
    _RESETS: (0, 8),
    _BUSCTRL: (0, 4),
}

_SIO_READABLE = (0x04, 0x10, 0x20)  # 2.3.1.7: GPIO_IN, GPIO_OUT and GPIO_OE
_XIP_ENABLE, _XIP_FLUSH = 0x00, 0x04  # 2.6.3.6
_SSI_TIMING = (0x14, 0x00, 0xF4)  # 4.10.13: BAUDR, CTRLR0 and SPI_CTRLR0
# The W25Q16JV's commands.
_BUSY_S = {0x02: PROGRAM_PAGE_S, 0x20: ERASE_S, 0xD8: ERASE_BLOCK_S}
_READ_UNIQUE_ID = 0x4B


class _Shared:
    def __init__(self, chip: Chip | adc.Adc, base: int, modelled: Container[int], rest: Any) -> None:
        self._chip, self._base, self._modelled, self._rest = chip, base, modelled, rest

    def read_uint32(self, offset: int) -> int:
        if offset & 0xFFF in self._modelled:
            return self._chip.read(self._base + offset)
        return int(self._rest.read_uint32(offset))

    def write_uint32_atomic(self, offset: int, value: int, alias: int) -> None:
        if offset in self._modelled:
            self._chip.write(self._base + (alias << 12) + offset, value)
        else:
            self._rest.write_uint32_atomic(offset, value, alias)


class _Sio(RPSIO):  # type: ignore[misc]
    def __init__(self, emulator: Any, chip: Chip, state: Record) -> None:
        super().__init__(emulator)
        self._chip, self._state = chip, state
        self.reset()

    def reset(self) -> None:
        super().reset()
        self._state[0] = sio.AT_RESET

    def _serve(self, offset: int, value: int) -> int:
        return sio.serve(self._state.ctypes.data, sio.BASE + offset, value)

    def read_uint32(self, offset: int) -> Any:
        if (value := self._serve(offset, sio.READ)) != sio.ELSEWHERE:
            return value
        if offset in _SIO_READABLE:
            return self._chip.read(stepper.SIO + offset)
        return super().read_uint32(offset)

    def write_uint32(self, offset: int, value: int) -> None:
        if offset in stepper.SIO_GPIO:
            self._chip.write(stepper.SIO + offset, value)
        elif self._serve(offset, value & WORD) == sio.ELSEWHERE:
            super().write_uint32(offset, value)


class _Ssi(RPSSI):  # type: ignore[misc]
    """Gives the flash its time to erase and program, and the cache the cost of a miss."""

    def __init__(self, emulator: Any, cache: Record, hold: Callable[[float], None]) -> None:
        super().__init__(emulator, "SSI")
        self._cache, self._hold = cache, hold

    def write_uint32(self, offset: int, value: int) -> None:
        super().write_uint32(offset, value)
        if offset in _SSI_TIMING:
            self._cache["miss_clocks"] = xip.miss_clocks(*map(self.read_uint32, _SSI_TIMING))

    def _shift_byte(self, byte_out: int) -> int:
        answer: int = super()._shift_byte(byte_out)
        # A serial number of zeros marks a virtual Pico.
        return 0 if self._tx_buffer[0] == _READ_UNIQUE_ID else answer

    def _apply_command(self) -> None:
        if self._tx_buffer and self._write_enabled:
            self._hold(_BUSY_S.get(self._tx_buffer[0], 0))
        super()._apply_command()


class _XipControl:
    def __init__(self, chip: Chip, cache: Record, hold: Callable[[float], None], rest: Any) -> None:
        self._chip, self._cache, self._hold, self._rest = chip, cache, hold, rest
        self.read_uint32 = rest.read_uint32
        cache["enabled"] = True

    def write_uint32_atomic(self, offset: int, value: int, alias: int) -> None:
        self._rest.write_uint32_atomic(offset, value, alias)
        self._cache["enabled"] = self.read_uint32(_XIP_ENABLE) & 1
        if offset == _XIP_FLUSH and value & 1:
            self._cache["lines"] = 0
            self._hold(xip.FLUSH_CLOCKS / self._chip.sys_hz)


def join(
    emulator: Any,
    chip: Chip,
    converter: adc.Adc,
    cache: Record,
    hold: Callable[[float], None],
    sio_state: Record | None = None,
) -> None:
    """`hold` keeps the core waiting for so many seconds. `sio_state` is the array that a stepper shares."""
    if sio_state is None:
        sio_state = np.zeros(1, stepper.STEPPER)["sio"]
    chip.attach(SRAM_BASE, emulator.sram)
    blocks = emulator.peripherals
    for base, modelled in _MODELLED.items():
        blocks[base >> 12] = _Shared(chip, base, modelled, blocks[base >> 12])
    blocks[adc.BASE >> 12] = _Shared(converter, adc.BASE, (adc.CS, adc.RESULT), blocks[adc.BASE >> 12])
    emulator.sio = _Sio(emulator, chip, sio_state)
    emulator.ssi = blocks[_SSI >> 12] = _Ssi(emulator, cache, hold)
    blocks[_XIP_CTRL >> 12] = _XipControl(chip, cache, hold, emulator.xip_ctrl)
