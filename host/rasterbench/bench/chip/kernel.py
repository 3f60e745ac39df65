"""The event loop, and the one door through which Python reaches compiled code."""

from rasterbench.bench.chip import bus, dma, dma_registers, dreq, faults, machine, pads, pio_registers, pwm
from rasterbench.bench.chip.agenda import wake_at
from rasterbench.bench.chip.jit import chip_at, compiled, entry_point, inlined, lowest_bit
from rasterbench.bench.chip.state import ACTORS, DMA, NEVER, PERIPHERY, Record

READ, WRITE, RUN, PENDING, REFRESH = range(5)
FAULTED = -1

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
def _next_clock(chip: Record) -> int:
    clock: int = NEVER
    for actor in range(ACTORS):
        if chip.agenda[actor] == chip.now + 1:
            return int(chip.now + 1)
        clock = min(clock, chip.agenda[actor])
    return clock


@inlined
def _run_until_pause(chip: Record) -> None:
    # Asking each actor in turn is faster than a priority queue, as the host predicts the answers.
    while True:
        now = _next_clock(chip)
        if now >= chip.pause:
            break
        chip.now = now
        running = chip.running
        while running:
            number = lowest_bit(running) & 7
            if chip.agenda[number] == now:
                machine.step(chip, chip.machines[number])
            running &= running - 1
        if chip.agenda[PERIPHERY] == now:
            _step_periphery(chip)
        if chip.agenda[DMA] == now:
            dma.step(chip)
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
            chip.pause = start + first
            _run_until_pause(chip)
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
