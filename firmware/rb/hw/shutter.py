"""The camera contact, timed by PIO from the vertical trigger."""

from micropython import const

from rb.built import PINS
from rb.hw import pio

_MACHINE = pio.Machine(0, 3)
_DONE_FLAG = const(3)


def close(delay_clocks: int, triggers: int) -> None:
    """Closes `delay_clocks` after the next trigger, and opens again at the last of so many more."""
    cancel()
    pin_map = pio.side_set_pin(PINS["shutter"]) | pio.in_pins(PINS["vtrig"])
    _MACHINE.load("shutter", pio.last_origin("shutter"), 0, pin_map)
    _MACHINE.preset(delay_clocks, triggers - 1)
    _MACHINE.enable()


def busy() -> bool:
    return _MACHINE.enabled() and not _MACHINE.flag(_DONE_FLAG)


def cancel() -> None:
    _MACHINE.disable()
    _MACHINE.clear_flag(_DONE_FLAG)
    _MACHINE.claim(PINS["shutter"])
