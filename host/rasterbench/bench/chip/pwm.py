"""The PWM slices (4.5). A counter is brought up to date only at its next edge or wrap, or for the bus."""

from rasterbench.bench.chip import dreq, faults, pads
from rasterbench.bench.chip.agenda import pause, wake_by
from rasterbench.bench.chip.bits import UNKNOWN, field, merged
from rasterbench.bench.chip.jit import compiled, inlined
from rasterbench.bench.chip.state import NEVER, PERIPHERY, SLICES, Record

# 4.5.3
CSR, DIV, CTR, CC, TOP, SLICE_BYTES = range(0, 0x18, 4)
EN, INTR, INTE, INTF, INTS, END = range(0xA0, 0xB8, 4)
_ENABLE, _PHASE_CORRECT, _DIVMODE, _RETARD, _ADVANCE = 0x01, 0x02, 0x30, 0x40, 0x80

_FRACTION_BITS = 4


@inlined
def _divider(pwm_slice: Record) -> int:
    return int(pwm_slice.div if pwm_slice.div >> _FRACTION_BITS else pwm_slice.div + (256 << _FRACTION_BITS))


@inlined
def _latch(pwm_slice: Record) -> None:
    """4.5.2.3: CC and TOP are double-buffered."""
    pwm_slice.active_cc = pwm_slice.cc
    pwm_slice.active_top = pwm_slice.top


@compiled
def _count(chip: Record, pwm_slice: Record) -> None:
    """A phase-correct counter spends two counts at TOP and two at 0."""
    if pwm_slice.counter != (0 if pwm_slice.falling else pwm_slice.active_top):
        pwm_slice.counter = pwm_slice.counter + 1 - 2 * pwm_slice.falling & 0xFFFF
    elif pwm_slice.csr & _PHASE_CORRECT and not pwm_slice.falling:
        pwm_slice.falling = 1
    else:
        pwm_slice.counter = pwm_slice.falling = 0
        _latch(pwm_slice)
        chip.pwm.intr |= 1 << pwm_slice.number
        dreq.pulse(chip, dreq.PWM_WRAP0 + pwm_slice.number)
        if chip.pwm.inte:
            pause(chip)


@compiled
def _catch_up(chip: Record, pwm_slice: Record) -> None:
    """Only the last of the counts that are due can be an event."""
    behind = (chip.now + 1 << _FRACTION_BITS) - 1 - pwm_slice.next_count
    if pwm_slice.csr & _ENABLE and behind >= 0:
        uneventful = behind // _divider(pwm_slice)
        pwm_slice.counter += -uneventful if pwm_slice.falling else uneventful
        pwm_slice.next_count += (uneventful + 1) * _divider(pwm_slice)
        _count(chip, pwm_slice)


@inlined
def _counts_to_event(pwm_slice: Record) -> int:
    counter: int = pwm_slice.counter
    counts = counter + 1
    if not pwm_slice.falling:
        counts = (pwm_slice.active_top if counter <= pwm_slice.active_top else 0xFFFF) + 1 - counter
    for output in range(2):
        compare = field(pwm_slice.active_cc, 16 * output, 16)
        to_edge = counter + 1 - compare if pwm_slice.falling else compare - counter
        if to_edge > 0:
            counts = min(counts, to_edge)
    return counts


@compiled
def _settle(chip: Record, pwm_slice: Record) -> None:
    """Sets the slice's outputs, and finds its next event."""
    pwm = chip.pwm
    high_a = pwm_slice.counter < field(pwm_slice.active_cc, 0, 16)
    high_b = pwm_slice.counter < field(pwm_slice.active_cc, 16, 16)
    outputs = (int(high_a) | int(high_b) << 1) ^ field(pwm_slice.csr, 2, 2)
    # The slices repeat from GP16 on.
    flipped = (outputs ^ field(pwm.levels, 2 * pwm_slice.number, 2)) * 0x10001 << 2 * pwm_slice.number
    pwm.levels ^= flipped
    if flipped & pwm.live_pins:
        pads.set_levels(chip, chip.pads.levels ^ flipped & pwm.live_pins)
    pwm_slice.wake = NEVER
    if pwm_slice.csr & _ENABLE:
        counts = _counts_to_event(pwm_slice) if chip.skipping else 1
        pwm_slice.wake = pwm_slice.next_count + (counts - 1) * _divider(pwm_slice) >> _FRACTION_BITS
    pwm.wake = min(pwm.wake, pwm_slice.wake)


@inlined
def step(chip: Record) -> None:
    pwm = chip.pwm
    pwm.wake = NEVER
    for number in range(SLICES):
        pwm_slice = pwm.slices[number]
        if pwm_slice.wake <= chip.now:
            _catch_up(chip, pwm_slice)
            _settle(chip, pwm_slice)
        pwm.wake = min(pwm.wake, pwm_slice.wake)


@inlined
def _write_csr(chip: Record, pwm_slice: Record, csr: int) -> None:
    if csr & _DIVMODE:
        faults.refuse(chip, faults.PWM_INPUT_MODE, pwm_slice.number, csr)
        return
    if csr & ~pwm_slice.csr & _ENABLE:
        pwm_slice.next_count = (chip.now << _FRACTION_BITS) + _divider(pwm_slice)
    pwm_slice.csr = csr & 0x0F
    if not csr & _PHASE_CORRECT:
        pwm_slice.falling = 0
    # 4.5.2.8: a count can be added only where the divider leaves a gap.
    if csr & _ENABLE and csr & _ADVANCE and _divider(pwm_slice) > 1 << _FRACTION_BITS:
        _count(chip, pwm_slice)
    if csr & _RETARD:
        pwm_slice.next_count += _divider(pwm_slice)


@compiled
def _write_slice(chip: Record, pwm_slice: Record, offset: int, value: int, alias: int) -> None:
    _catch_up(chip, pwm_slice)
    if offset == CSR:
        _write_csr(chip, pwm_slice, merged(pwm_slice.csr, value, alias))
    elif offset == DIV:
        pwm_slice.div = merged(pwm_slice.div, value, alias) & 0xFFF
    elif offset == CTR:
        pwm_slice.counter = merged(pwm_slice.counter, value, alias) & 0xFFFF
    elif offset == CC:
        pwm_slice.cc = merged(pwm_slice.cc, value, alias)
    else:
        pwm_slice.top = merged(pwm_slice.top, value, alias) & 0xFFFF
    if not pwm_slice.csr & _ENABLE:
        _latch(pwm_slice)
    _settle(chip, pwm_slice)
    wake_by(chip, PERIPHERY, pwm_slice.wake)


@inlined
def _enabled_mask(pwm: Record) -> int:
    mask = 0
    for number in range(SLICES):
        mask |= (pwm.slices[number].csr & _ENABLE) << number
    return mask


@inlined
def interrupt_status(pwm: Record) -> int:
    return int(pwm.intr & pwm.inte | pwm.intf)


@inlined
def write(chip: Record, offset: int, value: int, alias: int) -> bool:
    pwm = chip.pwm
    if offset < EN:
        _write_slice(chip, pwm.slices[offset // SLICE_BYTES], offset % SLICE_BYTES, value, alias)
    elif offset == EN:
        enabled = merged(_enabled_mask(pwm), value, alias)
        for number in range(SLICES):
            pwm_slice = pwm.slices[number]
            _write_slice(chip, pwm_slice, CSR, pwm_slice.csr & ~_ENABLE | field(enabled, number, 1), 0)
    elif offset == INTR:
        pwm.intr &= ~value
    elif offset == INTE:
        pwm.inte = merged(pwm.inte, value, alias) & 0xFF
    elif offset == INTF:
        pwm.intf = merged(pwm.intf, value, alias) & 0xFF
    return offset < END


@inlined
def read(chip: Record, offset: int) -> int:
    pwm = chip.pwm
    if offset < EN:
        pwm_slice = pwm.slices[offset // SLICE_BYTES]
        _catch_up(chip, pwm_slice)
        registers = (pwm_slice.csr, pwm_slice.div, pwm_slice.counter, pwm_slice.cc, pwm_slice.top)
        return int(registers[offset % SLICE_BYTES >> 2])
    shared = (_enabled_mask(pwm), pwm.intr, pwm.inte, pwm.intf, interrupt_status(pwm))
    return int(shared[offset - EN >> 2]) if offset < END else UNKNOWN
