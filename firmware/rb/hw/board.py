"""Finds out whether the board has a radio, and what differs if it has."""

from micropython import const

from rb.built import PLAIN_MODEL
from rb.hw import pins

# With a radio, a resistor holds this low, until the radio's driver takes the pin. Without one, it is a
# third of VSYS, or free.
_SUPPLY_SENSE = const(29)
_POWER_SAVE = const(23)

_has_radio = not (pins.is_free(_SUPPLY_SENSE) and pins.reads_high(_SUPPLY_SENSE))

MODEL = PLAIN_MODEL + "-w" * _has_radio
# High keeps the 3.3 V regulator out of its power-saving mode, whose ripple the DAC would show. With a radio,
# that pin is its power.
STEADY_SUPPLY = () if _has_radio else (_POWER_SAVE,)
