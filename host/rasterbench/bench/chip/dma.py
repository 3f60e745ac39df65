"""The DMA's pipeline (2.5): in each clock, one write lands and one channel reads."""

from rasterbench.bench.chip import bus, dreq, faults
from rasterbench.bench.chip import dma_registers as registers
from rasterbench.bench.chip.agenda import wake_at
from rasterbench.bench.chip.bits import UNKNOWN, field, swap_bytes
from rasterbench.bench.chip.jit import inlined, lowest_bit
from rasterbench.bench.chip.state import CHANNELS, DMA, NEVER, PIPELINE_SLOTS, WORD, Record

MAX_EXTRA_CLOCKS = PIPELINE_SLOTS - dreq.READ_TO_WRITE_CLOCKS - 1


@inlined
def _arbitrate(dma: Record, ready: int) -> int:
    """Each round serves every high-priority channel, and then one other."""
    urgent = ready & dma.high_priority
    others = ready & ~urgent
    if not urgent & ~dma.served:
        dma.served = 0
        if others:
            later = others & -2 << dma.last_low_priority
            number = dma.last_low_priority = lowest_bit(later if later else others)
            return number
    number = lowest_bit(urgent & ~dma.served)
    dma.served |= 1 << number
    return number


@inlined
def _advance(chip: Record, channel: Record, address: int, size: int, ring_bits: int) -> int:
    """The address after this one, or UNKNOWN for a ring that would leave its buffer."""
    if not ring_bits:
        return address + size & WORD
    mask = (1 << ring_bits) - 1
    window = address & ~mask
    if bus.is_sram(address):
        page = bus.page_of(chip, address)
        if page.end and (window < page.start or window + mask >= page.end):
            faults.refuse(chip, faults.MISALIGNED_RING, channel.number, window)
            return UNKNOWN
    return window | address + size & mask


@inlined
def _issue(chip: Record, channel: Record) -> None:
    dma, ctrl = chip.dma, channel.ctrl
    size = 1 << field(ctrl, 2, 2)
    source, destination = channel.read_address, channel.write_address
    ring_bits = field(ctrl, 6, 4)
    write_ring_bits = ring_bits if ctrl & registers.RING_ON_WRITE else 0
    next_source, next_destination = source, destination
    if ctrl & registers.INCR_READ:
        next_source = _advance(chip, channel, source, size, ring_bits - write_ring_bits)
    if ctrl & registers.INCR_WRITE:
        next_destination = _advance(chip, channel, destination, size, write_ring_bits)
    data = bus.read(chip, channel.number, source, size)
    if data | next_source | next_destination == UNKNOWN:
        registers.abort(chip, channel)
        return

    transfer = dma.pipeline[dma.issued & PIPELINE_SLOTS - 1]
    dma.issued += 1
    transfer.lands = chip.now + dreq.READ_TO_WRITE_CLOCKS + dma.extra_clocks
    transfer.channel = channel.number
    transfer.address = destination
    transfer.size = size
    transfer.data = swap_bytes(data) >> 32 - 8 * size if ctrl & registers.BSWAP else data

    channel.read_address, channel.write_address = next_source, next_destination
    channel.unread -= 1
    channel.in_flight += 1
    if channel.request != dreq.UNPACED:
        channel.credits -= 1
    dreq.review(chip, channel)


@inlined
def _complete(chip: Record, channel: Record) -> None:
    aborted = field(chip.dma.aborting, channel.number, 1)
    registers.release(chip, channel)
    # Erratum RP2040-E13: transfers that outlive an abort still raise the interrupt.
    if not channel.ctrl & registers.IRQ_QUIET:
        registers.interrupt(chip, channel)
    successor = field(channel.ctrl, 11, 4)
    if successor != channel.number and successor < CHANNELS and not aborted:
        registers.trigger(chip, chip.dma.channels[successor])


@inlined
def _land(chip: Record, transfer: Record) -> None:
    channel = chip.dma.channels[transfer.channel & 15]
    chip.dma.landed += 1
    if not bus.write(chip, channel.number, transfer.address, transfer.size, transfer.data):
        registers.abort(chip, channel)
    channel.in_flight -= 1
    if not channel.in_flight | channel.unread:
        _complete(chip, channel)


@inlined
def _next_landing(dma: Record) -> int:
    return NEVER if dma.landed == dma.issued else int(dma.pipeline[dma.landed & PIPELINE_SLOTS - 1].lands)


@inlined
def _ready_channels(dma: Record, clock: int) -> tuple[int, int]:
    """The channels that can read at `clock`, and the first clock at which another can."""
    ready, later = 0, NEVER
    requesting = dma.requesting
    while requesting:
        channel = dma.channels[lowest_bit(requesting)]
        if channel.ready <= clock:
            ready |= requesting & -requesting
        else:
            later = min(later, channel.ready)
        requesting &= requesting - 1
    return ready, later


@inlined
def step(chip: Record) -> None:
    dma = chip.dma
    if _next_landing(dma) <= chip.now:
        _land(chip, dma.pipeline[dma.landed & PIPELINE_SLOTS - 1])
    ready, later = _ready_channels(dma, chip.now)
    if ready:
        _issue(chip, dma.channels[_arbitrate(dma, ready) & 15])
        ready, later = _ready_channels(dma, chip.now)
    sleeps = chip.skipping and not ready
    wake_at(chip, DMA, min(later, _next_landing(dma)) if sleeps else chip.now + 1)
