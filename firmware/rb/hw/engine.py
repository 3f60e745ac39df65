"""Wires PIO and DMA into a video generator that needs no CPU."""

from micropython import const

from rb import TYPE_CHECKING
from rb.hw import dma, machines, outputs, pwm, script
from rb.hw.outputs import SAMPLES, SYNC
from rb.hw.script import LIST

if TYPE_CHECKING:
    from rb.timing.raster import Raster

# DMA channels; 0 and 1 run the script. LIST loads each (count, address) pair into _SEGMENTS.
_SEGMENTS = const(3)  # feeds `lookup`
_ADDRESS = const(4)  # loads each address that `lookup` makes into _PIXEL
_PIXEL = const(5)  # feeds `samples`

_SYNC_PINS = const(3)
# The script runs five words ahead of the pins. The offset must wait for the picture to end.
_WORDS_BEFORE_OFFSET = const(8)

_LOOKUP = machines.Machine(1, 0)


def sync_steps(
    plain_lines: tuple[int, int], trigger_word: int, interval_words: list[int], duty: float
) -> "list[script.Step]":
    """The plain lines, as (address, count), that end one field, and the interval that starts the next."""
    fifo, ctrl = SYNC.tx_fifo, script.feed_ctrl(SYNC.tx_request)
    return [
        (plain_lines[0], fifo, 2 * plain_lines[1], ctrl),
        script.copy([trigger_word], outputs.TRIGGER.tx_fifo),
        (interval_words[:_WORDS_BEFORE_OFFSET], fifo, _WORDS_BEFORE_OFFSET, ctrl),
        script.copy(pwm.words(*pwm.level_and_period(duty)), pwm.LEVEL_AND_TOP),
        (interval_words[_WORDS_BEFORE_OFFSET:], fifo, len(interval_words) - _WORDS_BEFORE_OFFSET, ctrl),
    ]


def start(raster: "Raster", samples: "outputs.Samples", syncs: script.Track) -> None:
    free = outputs.start(raster.clock, raster.high_bits, samples, _SYNC_PINS)
    outputs.start_trigger(free, raster.clock)
    _LOOKUP.load("lookup", 0, machines.autopush(30))
    _LOOKUP.enable(may_wait=True)
    _start_pixel_channels()
    # Skipping the first step starts the signal with the vertical interval.
    script.start(syncs.first_entry() + script.BLOCK_BYTES)
    SYNC.enable()


def _start_pixel_channels() -> None:
    dma.outrank_cpu()
    pair = dma.register(_SEGMENTS, dma.AL3_TRANS_COUNT)
    dma.prepare(LIST, pair, 2, dma.control(LIST, dma.STEP_READ | dma.write_ring(3)))
    dma.prepare(_SEGMENTS, _LOOKUP.tx_fifo, 1, dma.control(LIST, dma.STEP_READ, _LOOKUP.tx_request))
    dma.prepare(_PIXEL, SAMPLES.tx_fifo, 1, dma.control(_ADDRESS, dma.HIGH_PRIORITY, SAMPLES.tx_request))
    pixel_source = dma.register(_PIXEL, dma.AL3_READ_ADDR_TRIG)
    dma.prepare(_ADDRESS, pixel_source, 1, dma.control(_ADDRESS, dma.HIGH_PRIORITY, _LOOKUP.rx_request))
    dma.start(_ADDRESS, _LOOKUP.rx_fifo)
