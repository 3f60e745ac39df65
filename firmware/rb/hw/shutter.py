"""The camera contact, timed by PIO from the vertical trigger."""

from rb.built import PINS
from rb.hw import machines
from rb.hw.pio import SHUTTER

_MACHINE = machines.Machine(0, SHUTTER)


def close(delay_clocks: int, triggers: int) -> None:
    """Closes `delay_clocks` after the next trigger, and opens again at the last of so many more."""
    cancel()
    pin_map = machines.side_set_pin(PINS["shutter"]) | machines.in_pins(PINS["vtrig"])
    _MACHINE.load("shutter", machines.last_origin("shutter"), 0, pin_map)
    _MACHINE.preset(delay_clocks, triggers - 1)
    _MACHINE.enable()


def cancel() -> None:
    _MACHINE.disable()
    _MACHINE.clear_flag(SHUTTER)
    _MACHINE.claim(PINS["shutter"])
