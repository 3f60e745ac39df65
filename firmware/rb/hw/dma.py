"""DMA channels. Registers are in 2.5.7. Channel n here is the nth of those that the firmware has claimed."""

from micropython import const

from rb.hw import CLEAR, chip
from rb.hw.port import claim_channels, mem32

_BASE = const(0x50000000)
_CHANNELS = claim_channels(7)
_DBG_CTDREQ = const(0x800)

READ_ADDR = const(0x00)
WRITE_ADDR = const(0x04)
TRANS_COUNT = const(0x08)
AL1_CTRL = const(0x10)
AL3_TRANS_COUNT = const(0x38)
AL3_READ_ADDR_TRIG = const(0x3C)

_ENABLE = const(1)
HIGH_PRIORITY = const(1 << 1)
_WORDS = const(2 << 2)
STEP_READ = const(1 << 4)
STEP_WRITE = 1 << chip.DMA_INCR_WRITE_LSB
UNPACED = const(0x3F)

_DMA_FIRST = const(1 << 12 | 1 << 8)  # 2.1.5


def register(channel: int, offset: int) -> int:
    return _BASE + 0x40 * _CHANNELS[channel] + offset


def read_ring(size_bits: int) -> int:
    return size_bits << chip.DMA_RING_SIZE_LSB


def write_ring(size_bits: int) -> int:
    return STEP_WRITE | 1 << chip.DMA_RING_SEL_LSB | read_ring(size_bits)


def control(chain_to: int, flags: int = 0, request: int = UNPACED) -> int:
    """A CTRL value for word transfers. A channel that chains to itself does not chain."""
    flags |= _ENABLE | _WORDS | 1 << chip.DMA_IRQ_QUIET_LSB
    return flags | _CHANNELS[chain_to] << chip.DMA_CHAIN_TO_LSB | request << chip.DMA_TREQ_SEL_LSB


def prepare(channel: int, write: int, count: int, ctrl: int) -> None:
    mem32[register(channel, WRITE_ADDR)] = write
    mem32[register(channel, TRANS_COUNT)] = count
    mem32[register(channel, AL1_CTRL)] = ctrl


def start(channel: int, read: int) -> None:
    mem32[register(channel, AL3_READ_ADDR_TRIG)] = read


def outrank_cpu() -> None:
    mem32[chip.BUSCTRL_BASE] = _DMA_FIRST


def stop(*channels: int) -> None:
    # Disable first, so that no channel restarts another (and for erratum RP2350-E5). Low channels go
    # first: one that loads another's CTRL has the lower number, or it would enable it again.
    for channel in channels:
        mem32[register(channel, AL1_CTRL) + CLEAR] = _ENABLE
    mem32[_BASE + chip.DMA_CHAN_ABORT_OFFSET] = sum(1 << _CHANNELS[channel] for channel in channels)
    for channel in channels:
        while mem32[register(channel, AL1_CTRL)] >> chip.DMA_BUSY_LSB & 1:
            pass
        # An abort can leave a channel with a wrong count of requests.
        mem32[register(channel, _DBG_CTDREQ)] = 0


def stop_all() -> None:
    stop(*range(len(_CHANNELS)))
