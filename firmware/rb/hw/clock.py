"""The system clock and the core voltage that it needs."""

import micropython
from micropython import const

from rb import TYPE_CHECKING
from rb.hw import CLEAR, SET, chip
from rb.hw.port import mem32, prepare_clock, sleep_ms

if TYPE_CHECKING:
    from viper import ptr32

    from rb.timing.raster import Clock

# 2.15.7. Indices are in words.
_CLK_SYS = chip.CLOCKS_BASE + 0x3C
_CTRL = const(0)
_SELECTED = const(2)
_FROM_AUX = const(1)
_AUX_PLL_SYS = const(0 << 5)
_AUX_PLL_USB = const(1 << 5)
_AUX = const(7 << 5)

# 2.14.3
_RESET = chip.RESETS_BASE
_DONE = const(8)
_PLL_SYS = 1 << chip.RESETS_RESET_PLL_SYS_LSB

# 2.18.4
_CS = const(0)
_PWR = const(1)
_FBDIV_INT = const(2)
_PRIM = const(3)
_DSM_OFF = const(0x04)
_POSTDIV_OFF = const(0x08)

_running: tuple[int, ...] = ()


@micropython.viper
def _run_from(clock: ptr32, source: int) -> int:
    """The auxiliary selector may glitch, so the clock leaves it while it moves."""
    clock[_CTRL] &= _AUX
    while not clock[_SELECTED] & 1:
        pass
    clock[_CTRL] = source
    clock[_CTRL] = source | _FROM_AUX
    while not clock[_SELECTED] & 2:
        pass
    return 0


@micropython.viper
def _tune(pll: ptr32, reference: int, feedback: int, post: int) -> int:
    pll[_CS] = reference
    pll[_FBDIV_INT] = feedback
    pll[_PWR] = _DSM_OFF | _POSTDIV_OFF
    while not (pll[_CS] >> 31) & 1:
        pass
    pll[_PRIM] = post
    pll[_PWR] = _DSM_OFF
    return 0


def start(clock: "Clock") -> None:
    global _running
    if chip.RAISE_VOLTAGE:
        mem32[chip.RAISE_VOLTAGE[0]] = chip.RAISE_VOLTAGE[1]
    sleep_ms(1)
    # USB can lose events while the clock is slow, so change it only when needed.
    if clock.pll != _running:
        if not _running:
            prepare_clock()
        _running = clock.pll
        _change(*clock.pll)


def stop() -> None:
    """Back to the clock that the interpreter believes in."""
    global _running
    _change(*chip.STOCK_PLL)
    _running = ()


def _change(reference: int, feedback: int, first: int, second: int) -> None:
    """Not by `machine.freq`. That cannot divide the reference, and from 1.26 it halves the flash's clock."""
    # As in the Pico SDK, the chip runs from USB's PLL meanwhile, so the port stays up.
    _run_from(_CLK_SYS, _AUX_PLL_USB)
    mem32[_RESET + SET] = _PLL_SYS
    mem32[_RESET + CLEAR] = _PLL_SYS
    while not mem32[_RESET + _DONE] & _PLL_SYS:
        pass
    _tune(chip.PLL_SYS_BASE, reference, feedback, first << 16 | second << 12)
    _run_from(_CLK_SYS, _AUX_PLL_SYS)
