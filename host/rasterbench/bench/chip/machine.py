"""One tick of a state machine, and how long it may then sleep."""

from rasterbench.bench.chip import ahead, datapath, fifo, pads, shortcuts
from rasterbench.bench.chip import decode as isa
from rasterbench.bench.chip.agenda import leave_loop, reschedule, tick_after, wake_at
from rasterbench.bench.chip.bits import rotate_left
from rasterbench.bench.chip.instructions import (
    awaited_pin,
    block_of,
    execute,
    flags_seen,
    pin_level,
    shift_in_and_push,
    write_pins,
)
from rasterbench.bench.chip.jit import compiled, inlined
from rasterbench.bench.chip.state import (
    FROM_BUS,
    FROM_MEMORY,
    IRQ_FLAG,
    LATCH_SLOT,
    NEVER,
    NOTHING,
    PIN_LEVEL,
    REFILL,
    TICK_BITS,
    WORD,
    Record,
)


@inlined
def _autopull(chip: Record, machine: Record) -> None:
    """3.5.4.2: it happens in any tick, those of a delay or a stall included."""
    if fifo.wants_refill(machine) and machine.tx.level:
        fifo.pull_osr(chip, machine)


@compiled
def _reassert(chip: Record, machine: Record) -> None:
    """OUT_STICKY repeats the latest OUT or SET in every tick."""
    write_pins(chip, machine, machine.sticky_pins, machine.sticky_levels, machine.sticky_directions)


@inlined
def _perform(chip: Record, machine: Record, instruction: Record) -> int:
    """Runs an instruction and its side-set. If it stalls, it stays the next to run."""
    pc = machine.pc
    machine.pc = instruction.next_pc
    blocker = execute(chip, machine, instruction)
    machine.blocker = blocker
    if blocker:
        machine.pc = pc
    if machine.sticky_pins:
        _reassert(chip, machine)
    if instruction.side_pins:
        write_pins(chip, machine, instruction.side_pins, instruction.side_levels, machine.side_directions)
    _autopull(chip, machine)
    if machine.watched and blocker | machine.stall_kind:
        fifo.report_stall(chip, machine, blocker, chip.now)
    return blocker


@inlined
def _stall_outlasts_tick(chip: Record, machine: Record, instruction: Record) -> bool:
    """Whether only a later event, which will rouse the machine, can end its stall."""
    if machine.blocker == PIN_LEVEL:
        return pads.await_change(chip, machine, awaited_pin(machine, instruction))
    if machine.blocker == IRQ_FLAG:
        block = block_of(chip, machine)
        return bool(flags_seen(chip, block) == block.flags)
    return bool(machine.blocker != REFILL)


@compiled
def _enter_loop(chip: Record, machine: Record, pc: int) -> None:
    """Sleeps through a loop that the jump at `pc` has just closed, if its turns are all alike.

    The loop is that jump alone, or a `jmp pin` that leads back to it.
    """
    closing, opening = machine.program[pc], machine.program[machine.pc]
    condition = closing.selector
    lead_ticks = 0
    if machine.pc != pc:
        high = pin_level(chip, machine, machine.jump_pin)
        if (opening.operand if high else opening.next_pc) != pc:
            return
        if opening.side_pins != closing.side_pins or opening.side_levels != closing.side_levels:
            return
        lead_ticks = opening.ticks
    if condition == isa.X_DECREMENT:
        turns = machine.x
    elif condition == isa.Y_DECREMENT:
        turns = machine.y
    else:
        turns = 0 if condition == isa.OSR_NOT_EMPTY else WORD
    if opening.selector == isa.PIN_HIGH and not pads.await_change(chip, machine, machine.jump_pin):
        return
    machine.loop_turns = turns
    machine.loop_end_pc = pc
    machine.loop_lead = lead_ticks * machine.divider
    machine.loop_period = (lead_ticks + closing.ticks) * machine.divider


@compiled
def _perform_latched(chip: Record, machine: Record) -> int:
    """3.5.7: an instruction from EXEC or from the bus does not advance the program counter."""
    instruction = machine.program[LATCH_SLOT]
    isa.decode(machine, instruction, machine.latched_word, machine.pc)
    origin = machine.origin
    machine.origin = FROM_MEMORY
    blocker = _perform(chip, machine, instruction)
    if blocker:
        machine.origin = origin
    return blocker


@inlined
def _retry_forced(chip: Record, machine: Record) -> int:
    """A forced instruction heeds neither the divider nor the enable, and has no delay."""
    blocker = _perform_latched(chip, machine)
    machine.due = max(machine.due, tick_after(machine, chip.now))
    if not blocker:
        return tick_after(machine, chip.now) >> TICK_BITS if machine.enabled else NEVER
    sleeps = machine.may_sleep and _stall_outlasts_tick(chip, machine, machine.program[LATCH_SLOT])
    return NEVER if sleeps else int(chip.now + 1)


@inlined
def _run_instruction(chip: Record, machine: Record) -> int:
    pc = machine.pc
    if machine.origin == FROM_MEMORY:
        instruction = machine.program[pc & 31]
        blocker = _perform(chip, machine, instruction)
        jumped = machine.pc == instruction.operand
        if jumped and machine.may_sleep and shortcuts.may_close_loop(machine, instruction, pc):
            _enter_loop(chip, machine, pc)
    else:
        instruction = machine.program[LATCH_SLOT]
        blocker = _perform_latched(chip, machine)
    if blocker:
        machine.due += machine.divider
        if machine.may_sleep and _stall_outlasts_tick(chip, machine, instruction):
            return NEVER
    else:
        machine.due += instruction.ticks * machine.divider
    return int(machine.due + machine.loop_turns * machine.loop_period >> TICK_BITS)


@compiled
def _step_in_full(chip: Record, machine: Record) -> int:
    """Returns the clock at which the machine next has work."""
    if machine.loop_turns:
        leave_loop(machine, chip.now - 1)
    if machine.origin == FROM_BUS:
        return _retry_forced(chip, machine)
    if machine.due >> TICK_BITS > chip.now:  # in a delay
        if machine.sticky_pins:
            _reassert(chip, machine)
        _autopull(chip, machine)
        wake: int = machine.due >> TICK_BITS
    else:
        wake = _run_instruction(chip, machine)
    return wake if machine.may_sleep else tick_after(machine, chip.now) >> TICK_BITS


@inlined
def _take_shortcut(chip: Record, machine: Record, instruction: Record) -> int:
    """Does what `_perform` would, and returns what stalls the instruction."""
    if instruction.shortcut == shortcuts.IN_FROM_REGISTER:
        blocker = shift_in_and_push(chip, machine, instruction, datapath.load(machine, instruction.selector))
        if not blocker:
            machine.pc = instruction.next_pc
        elif machine.watched:
            fifo.report_stall(chip, machine, blocker, chip.now)
        return blocker
    machine.pc = instruction.next_pc
    data = datapath.shift_out(machine, instruction)
    if instruction.shortcut == shortcuts.OUT_TO_PINS:
        write_pins(chip, machine, machine.out_pins, rotate_left(data, machine.out_base), 0)
    else:
        datapath.store(machine, instruction.selector, data)
    _autopull(chip, machine)
    return NOTHING


@inlined
def _has_shortcut(chip: Record, machine: Record, instruction: Record) -> bool:
    if machine.origin | machine.loop_turns | machine.stall_kind or not instruction.shortcut:
        return False
    return machine.due >> TICK_BITS <= chip.now and not fifo.wants_refill(machine)


@inlined
def _may_run_ahead(machine: Record) -> bool:
    held = machine.blocker | machine.origin | machine.loop_turns
    return bool(machine.enabled and machine.may_sleep and not held)


@inlined
def step(chip: Record, number: int) -> None:
    machine = chip.machines[number]
    instruction = machine.program[machine.pc & 31]
    if _has_shortcut(chip, machine, instruction):
        machine.blocker = blocker = _take_shortcut(chip, machine, instruction)
        if blocker:
            machine.due += machine.divider
            chip.agenda[number] = NEVER
            return
        machine.due += instruction.duration
    else:
        wake = _step_in_full(chip, machine)
        if not _may_run_ahead(machine):
            wake_at(chip, number, wake)
            return
    ahead.run(machine)
    wake_at(chip, number, machine.due >> TICK_BITS)


@inlined
def force(chip: Record, machine: Record, word: int) -> None:
    """SMx_INSTR. It takes effect at once, and costs a running program the next clock."""
    pc, awaited_flag = machine.pc, machine.awaits_irq_clear
    if machine.origin != FROM_MEMORY:
        awaited_flag = 0  # the latched instruction is lost
    machine.origin = FROM_BUS
    machine.latched_word = word
    machine.awaits_irq_clear = 0
    if not _perform_latched(chip, machine):
        if machine.pc == pc:
            machine.awaits_irq_clear = awaited_flag
        if machine.enabled:
            machine.due = max(machine.due, tick_after(machine, chip.now + 1))
    reschedule(chip, machine)
