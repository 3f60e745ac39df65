"""Notes the times of the input's edges and of the output's lines, and raises the line interrupt.

PIO finds each edge, and DMA copies a free-running PWM counter. So a time has 16 bits, and is
exact unless the processor is on the same bus, which costs a few clocks.
"""

from micropython import const

from rb.built import PINS
from rb.hw import XOR, dma, machines, pins, pwm
from rb.hw.port import mem32

# Pairs of DMA channels: the first waits for a push, and the second then copies the time.
_EDGE_CHANNELS = const(2)
_LINE_CHANNELS = const(4)
RING_BITS = const(8)

_EDGES = machines.Machine(1, 0)
_LINE = machines.Machine(0, 2)

INVERTER = pins.control(PINS["sync_in"]) + XOR
LINE_FLAGS = _LINE.flags
EDGE_POINTER = dma.register(_EDGE_CHANNELS + 1, dma.WRITE_ADDR)
# From a pad to its noted time, an input edge takes this much longer than hdrive does.
FILTER_CLOCKS = const(158)


def _note_times(machine: machines.Machine, channel: int, destination: int, flags: int, scratch: int) -> None:
    dma.prepare(channel + 1, destination, 1, dma.control(channel, dma.HIGH_PRIORITY | flags))
    mem32[dma.register(channel + 1, dma.READ_ADDR)] = pwm.CLOCK_COUNT
    dma.prepare(channel, scratch, 1, dma.control(channel + 1, dma.HIGH_PRIORITY, machine.rx_request))
    dma.start(channel, machine.rx_fifo)
    machine.enable()


def start(origin: int, ring: int, line_time: int, scratch: int) -> None:
    pwm.start_clock_count()
    pins.release(PINS["sync_in"])  # It may have been left inverted.
    pins.listen(PINS["sync_in"])
    _EDGES.load("edges", 0, 0, machines.in_pins(PINS["sync_in"]), jump_pin=PINS["sync_in"])
    _LINE.load("line", origin, 0)
    _note_times(_EDGES, _EDGE_CHANNELS, ring, dma.write_ring(RING_BITS), scratch)
    _note_times(_LINE, _LINE_CHANNELS, line_time, 0, scratch)
