"""The event loop, and the one door through which Python reaches compiled code."""

from rasterbench.bench.chip import bus, dma, dma_registers, dreq, faults, machine, pads, pio_registers, pwm
from rasterbench.bench.chip.agenda import wake_at
from rasterbench.bench.chip.jit import chip_at, compiled, entry_point, inlined, lowest_bit
from rasterbench.bench.chip.state import ACTORS, DMA, MACHINES, NEVER, PERIPHERY, WHEEL_SLOTS, Record

READ, WRITE, RUN, PENDING, REFRESH = range(5)
FAULTED = -1

# The clocks counted through before the agenda is searched again, which skips a quiet stretch at once.
_SHORT_LAP_CLOCKS, _LONG_LAP_CLOCKS = 16, 512
_END_OF_LAP = 1 << ACTORS

# 2.3.2
_PWM_IRQ_WRAP, _PIO0_IRQ_0, _DMA_IRQ_0 = 4, 7, 11


@compiled
def _pending(chip: Record) -> int:
    lines = int(pwm.interrupt_status(chip.pwm) != 0) << _PWM_IRQ_WRAP
    for line in range(2):
        lines |= int(dma_registers.interrupt_status(chip.dma, line) != 0) << _DMA_IRQ_0 + line
        for block in range(2):
            asserted = pio_registers.interrupt_status(chip, block, line) != 0
            lines |= int(asserted) << _PIO0_IRQ_0 + 2 * block + line
    return lines


@compiled
def _step_periphery(chip: Record) -> None:
    if chip.pwm.wake <= chip.now:
        pwm.step(chip)
    if chip.dma.timers_wake <= chip.now:
        dreq.step_timers(chip)
    if chip.inputs.wake <= chip.now:
        pads.take_inputs(chip)
    wake_at(chip, PERIPHERY, min(chip.pwm.wake, chip.dma.timers_wake, chip.inputs.wake))


@inlined
def _load_wheel(chip: Record) -> int:
    """Returns the next event's clock, and marks all that is due within a lap from it."""
    first: int = NEVER
    for actor in range(ACTORS):
        first = min(first, chip.agenda[actor])
    for actor in range(ACTORS):
        if chip.agenda[actor] < first + _LONG_LAP_CLOCKS:
            wake_at(chip, actor, chip.agenda[actor])
    return first


@inlined
def _run_clock(chip: Record, now: int, actors: int) -> None:
    """A mark on the wheel may be out of date, or meant for a later turn of it, so the agenda decides."""
    chip.now = now
    machines = actors & (1 << MACHINES) - 1
    while machines:
        number = lowest_bit(machines) & 7
        if chip.agenda[number] == now:
            machine.step(chip, number)
        machines &= machines - 1
    if chip.agenda[PERIPHERY] == now:
        _step_periphery(chip)
    if chip.agenda[DMA] == now:
        dma.step(chip)


@inlined
def _run_lap(chip: Record, end: int) -> None:
    """Stops short of `end`, or sooner if something calls for a pause."""
    now = _load_wheel(chip)
    busy = now - chip.now < _SHORT_LAP_CLOCKS
    chip.pause = min(now + (_LONG_LAP_CLOCKS if busy else _SHORT_LAP_CLOCKS), end)
    if now < end:
        chip.wheel[chip.pause & WHEEL_SLOTS - 1] |= _END_OF_LAP
    # Counting through the clocks is faster than a priority queue, as the host predicts what each holds.
    while now < chip.pause:
        actors = chip.wheel[now & WHEEL_SLOTS - 1] & 0xFFFF
        chip.wheel[now & WHEEL_SLOTS - 1] = 0
        _run_clock(chip, now, actors)
        now += 1
        while now != chip.agenda[DMA] and not chip.wheel[now & WHEEL_SLOTS - 1]:
            now += 1
    chip.now = chip.pause - 1


@entry_point
def serve(address: int, request: int, first: int, second: int) -> int:
    """Does one request on the record at `address`. One function, so that the model compiles once.

    READ and WRITE take an address and a value. RUN takes a number of clocks and whether to stop for an
    interrupt, and also stops when the trace is full. REFRESH follows a change that Python made directly.
    """
    chip = chip_at(address)
    result = 0
    if request == RUN:
        start = chip.now + 1
        while chip.now + 1 < start + first and not chip.fault and not pads.trace_is_full(chip):
            if second and _pending(chip):
                break
            _run_lap(chip, start + first)
        result = chip.now + 1 - start
    elif request == READ:
        result = bus.read(chip, faults.CPU, first, 4)
    elif request == WRITE:
        bus.write(chip, faults.CPU, first, 4, second)
    elif request == PENDING:
        result = _pending(chip)
    else:
        chip.inputs.wake = chip.now
        _step_periphery(chip)
    return FAULTED if chip.fault else result
