"""Leaves the chip quiet, whatever state it was in."""

from rb.built import OUTPUT_PINS, PINS
from rb.hw import board, chip, dma, pins, pio
from rb.hw.port import mem32

# 4.5.3: the offset's slice, and the spare one that counts clocks.
PWM_SLICES = chip.PWM_BASE + 0x14 * (PINS["voffset"] >> 1 & 7), chip.PWM_BASE


def halt() -> None:
    pio.stop_all()
    dma.stop_all()
    for control in PWM_SLICES:
        mem32[control] = 0
    for pin in OUTPUT_PINS + board.STEADY_SUPPLY:
        pins.release(pin)
