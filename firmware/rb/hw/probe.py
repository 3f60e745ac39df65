"""Measures the Pico's own pads and clock, with a spare state machine and DMA channel, and no interrupt."""

from micropython import const

from rb.hw import dma, machines
from rb.hw.port import addressof, mem32, sleep_ms, ticks_diff, ticks_us

_MACHINE = machines.Machine(1, 1)
_CHANNEL = const(6)
_MOST_PULSES = const(512)
# Every count stays a small integer.
_FULL_COUNT = const(0x3FFF_FFFF)

# 3.4
_MOV_ISR_PINS = const(0xA0C0)
_MOV_ISR_X = const(0xA0C1)
_PUSH = const(0x8020)


def _load(name: str, pin: int = 0) -> None:
    _MACHINE.load(
        name, machines.last_origin(name), machines.autopush(32), machines.in_pins(pin), jump_pin=pin
    )
    _MACHINE.preset(_FULL_COUNT, 0)


def _fetch(move: int) -> int:
    _MACHINE.execute(move)
    _MACHINE.execute(_PUSH)
    return mem32[_MACHINE.rx_fifo] & _FULL_COUNT


def pulse_ends(pin: int, high: bool, for_ms: int) -> memoryview:
    """A word for each pulse that ended. From one word to the next, they fall by half that pulse's clocks."""
    # From the heap, which is safe because DMA has stopped again before this returns.
    ends = bytearray(4 * _MOST_PULSES)
    _load("high_time" if high else "low_time", pin)
    dma.prepare(
        _CHANNEL, addressof(ends), _MOST_PULSES, dma.control(_CHANNEL, dma.STEP_WRITE, _MACHINE.rx_request)
    )
    try:
        dma.start(_CHANNEL, _MACHINE.rx_fifo)
        _MACHINE.enable(may_wait=True)
        sleep_ms(for_ms)
        _MACHINE.disable()
        pulses = _MOST_PULSES - mem32[dma.register(_CHANNEL, dma.TRANS_COUNT)]
    finally:
        dma.stop(_CHANNEL)
    return memoryview(ends)[: 4 * pulses]


def count_clocks(for_ms: int) -> tuple[int, int, int]:
    """System clocks, and the least and the most microseconds of the crystal's timer that they took."""
    _load("clock_count")
    before_start = ticks_us()
    _MACHINE.enable()
    started = ticks_us()
    sleep_ms(for_ms)
    before_stop = ticks_us()
    _MACHINE.disable()
    stopped = ticks_us()
    least_us, most_us = ticks_diff(before_stop, started), ticks_diff(stopped, before_start)
    return _FULL_COUNT - _fetch(_MOV_ISR_X), least_us - 1, most_us + 1


def drive(pin: int, level: int) -> None:
    """Takes a pin over, until the signal restarts."""
    _MACHINE.claim(pin, level)


def read_back(pins: tuple[int, ...], patterns: list[int]) -> list[int]:
    """Takes the pins over, drives each pattern on them, and reads every pad. Bit n is GPn."""
    _load("clock_count")  # Any program will do: loading empties the FIFOs.
    mask = sum(1 << pin for pin in pins)
    levels = []
    before = patterns[0] ^ mask
    for pattern in patterns:
        for pin in pins:
            if (pattern ^ before) >> pin & 1:
                _MACHINE.claim(pin, pattern >> pin & 1)
        before = pattern
        levels.append(_fetch(_MOV_ISR_PINS) & mask)
    return levels
