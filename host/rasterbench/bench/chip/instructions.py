"""What each PIO instruction does (3.4). Those that can stall return the cause, and then run again."""

from rasterbench.bench.chip import datapath, faults, fifo, pads
from rasterbench.bench.chip import decode as isa
from rasterbench.bench.chip.agenda import pause, rouse
from rasterbench.bench.chip.bits import field, rotate_left
from rasterbench.bench.chip.jit import compiled, inlined
from rasterbench.bench.chip.state import (
    FROM_EXEC,
    IRQ_FLAG,
    NOTHING,
    PIN_LEVEL,
    REFILL,
    RX_FULL,
    TX_EMPTY,
    WORD,
    Record,
)


@inlined
def block_of(chip: Record, machine: Record) -> Record:
    return chip.blocks[machine.block]


@inlined
def write_pins(chip: Record, machine: Record, pins: int, levels: int, directions: int) -> None:
    """Machines run in order and side-set comes last, which gives the priorities of 3.5.6.1."""
    block = block_of(chip, machine)
    if not directions:
        flipped = (block.levels ^ levels) & pins
        block.levels ^= flipped
        if flipped & block.live_pins:
            pads.set_levels(chip, chip.pads.levels ^ flipped & block.live_pins)
    elif (block.directions ^ levels) & pins:
        block.directions ^= (block.directions ^ levels) & pins
        pads.refresh(chip)


@inlined
def _drive(chip: Record, machine: Record, pins: int, levels: int, directions: int) -> None:
    if machine.sticky:
        machine.sticky_pins = pins
        machine.sticky_levels = levels
        machine.sticky_directions = directions
    write_pins(chip, machine, pins, levels, directions)


@inlined
def _store(chip: Record, machine: Record, destination: int, value: int) -> None:
    """The destinations that OUT and MOV encode alike."""
    if destination == isa.PINS:
        _drive(chip, machine, machine.out_pins, rotate_left(value, machine.out_base), 0)
    else:
        datapath.store(machine, destination, value)


@inlined
def _latch(machine: Record, value: int) -> None:
    machine.origin = FROM_EXEC
    machine.latched_word = value & 0xFFFF


@inlined
def _load(chip: Record, machine: Record, source: int) -> int:
    if source == isa.PINS:
        return rotate_left(pads.seen_by(chip, block_of(chip, machine)), -machine.in_base & 31)
    if source == isa.STATUS:
        level = machine.rx.level if field(machine.execctrl, 4, 1) else machine.tx.level
        return WORD if level < field(machine.execctrl, 0, 4) else 0
    return datapath.load(machine, source)


@inlined
def pin_level(chip: Record, machine: Record, pin: int) -> int:
    return pads.seen_by(chip, block_of(chip, machine)) >> pin & 1


@inlined
def _jump(chip: Record, machine: Record, instruction: Record) -> None:
    if instruction.selector != isa.PIN_HIGH:
        datapath.jump(machine, instruction)
    elif pin_level(chip, machine, machine.jump_pin):
        machine.pc = instruction.operand


@inlined
def flags_seen(chip: Record, block: Record) -> int:
    """The IRQ flags as this clock began."""
    return int(block.flags_before if block.flags_clock == chip.now else block.flags)


@compiled
def _change_flags(chip: Record, machine: Record, raised: int, cleared: int) -> None:
    block = block_of(chip, machine)
    if block.flags_clock != chip.now:
        block.flags_clock = chip.now
        block.flags_before = block.flags
        block.flags_raised = 0
    block.flags_raised |= raised
    block.flags = block.flags & ~cleared | block.flags_raised
    for index in range(4):
        neighbour = chip.machines[machine.number & 4 | index]
        if neighbour.blocker == IRQ_FLAG:
            rouse(chip, neighbour)
    if raised << 8 & (block.inte[0] | block.inte[1]):
        pause(chip)


@inlined
def _flag_of(machine: Record, index: int) -> int:
    """3.4.9.2: a relative index adds the machine's number to its two low bits."""
    if index & 0x10:
        index = index & 4 | index + machine.number & 3
    return 1 << (index & 7)


@inlined
def awaited_pin(machine: Record, instruction: Record) -> int:
    base = machine.in_base if instruction.selector & 3 == isa.WAIT_PIN else 0
    return int(base + instruction.operand & 31)


@inlined
def _wait(chip: Record, machine: Record, instruction: Record) -> int:
    polarity = instruction.selector >> 2
    if instruction.selector & 3 != isa.WAIT_IRQ:
        level = pin_level(chip, machine, awaited_pin(machine, instruction))
        return NOTHING if level == polarity else PIN_LEVEL
    flag = _flag_of(machine, instruction.operand)
    if flags_seen(chip, block_of(chip, machine)) & flag != flag * polarity:
        return IRQ_FLAG
    if polarity:
        _change_flags(chip, machine, 0, flag)
    return NOTHING


@inlined
def _irq(chip: Record, machine: Record, instruction: Record) -> int:
    flag = _flag_of(machine, instruction.operand)
    if instruction.selector & isa.IRQ_CLEAR:
        _change_flags(chip, machine, 0, flag)
        return NOTHING
    if instruction.selector & isa.IRQ_WAIT and machine.awaits_irq_clear:
        machine.awaits_irq_clear = flags_seen(chip, block_of(chip, machine)) & flag
        return IRQ_FLAG if machine.awaits_irq_clear else NOTHING
    _change_flags(chip, machine, flag, 0)
    if instruction.selector & isa.IRQ_WAIT:
        machine.awaits_irq_clear = flag
        return IRQ_FLAG
    return NOTHING


@inlined
def shift_in_and_push(chip: Record, machine: Record, instruction: Record, value: int) -> int:
    pushes = machine.isr_count + instruction.operand >= machine.autopush_count
    if pushes and fifo.is_full(machine.rx):
        fifo.flag(chip, machine, fifo.RXSTALL)
        return RX_FULL
    datapath.shift_in(machine, instruction, value)
    if pushes:
        fifo.push_isr(chip, machine)
    return NOTHING


@inlined
def _out(chip: Record, machine: Record, instruction: Record) -> int:
    if fifo.wants_refill(machine):
        if machine.tx.level:
            return REFILL  # 3.5.4.2: it cannot fill the OSR and shift from it in one tick
        fifo.flag(chip, machine, fifo.TXSTALL)
        return TX_EMPTY
    data = datapath.shift_out(machine, instruction)
    destination = instruction.selector
    if machine.out_enable_bit & ~data and destination & 3 == isa.PINS:  # or PINDIRS
        machine.sticky_pins = 0
    elif destination == isa.PINDIRS:
        _drive(chip, machine, machine.out_pins, rotate_left(data, machine.out_base), 1)
    elif destination == isa.ISR:
        machine.isr = data
        machine.isr_count = instruction.operand
    elif destination == isa.OUT_EXEC:
        _latch(machine, data)
    else:
        _store(chip, machine, destination, data)
    return NOTHING


@inlined
def _push(chip: Record, machine: Record, instruction: Record) -> int:
    if instruction.selector & isa.CONDITIONAL and machine.isr_count < machine.push_threshold:
        return NOTHING
    if not fifo.is_full(machine.rx):
        fifo.push_isr(chip, machine)
        return NOTHING
    fifo.flag(chip, machine, fifo.RXSTALL)
    if instruction.selector & isa.BLOCKING:
        return RX_FULL
    machine.isr = machine.isr_count = 0
    return NOTHING


@inlined
def _pull(chip: Record, machine: Record, instruction: Record) -> int:
    if instruction.selector & isa.CONDITIONAL and machine.osr_count < machine.pull_threshold:
        return NOTHING
    if machine.autopull and machine.osr_count == 0:
        return NOTHING  # 3.5.4.2: autopull got there first
    if machine.tx.level:
        fifo.pull_osr(chip, machine)
    elif instruction.selector & isa.BLOCKING:
        fifo.flag(chip, machine, fifo.TXSTALL)
        return TX_EMPTY
    else:
        machine.osr = machine.x
        machine.osr_count = 0
    return NOTHING


@inlined
def _move(chip: Record, machine: Record, instruction: Record) -> None:
    value = datapath.transformed(instruction, _load(chip, machine, instruction.operand & 7))
    if instruction.selector == isa.ISR:
        machine.isr = value
        machine.isr_count = 0
    elif instruction.selector == isa.OSR:
        machine.osr = value
        machine.osr_count = 0
    elif instruction.selector == isa.MOV_EXEC:
        _latch(machine, value)
    else:
        _store(chip, machine, instruction.selector, value)


@inlined
def _set(chip: Record, machine: Record, instruction: Record) -> None:
    if instruction.selector in (isa.X, isa.Y):
        datapath.store(machine, instruction.selector, instruction.operand)
    else:
        levels = rotate_left(instruction.operand, machine.set_base)
        _drive(chip, machine, machine.set_pins, levels, instruction.selector & isa.PINDIRS)


@inlined
def execute(chip: Record, machine: Record, instruction: Record) -> int:
    operation = instruction.operation
    if operation == isa.OUT:
        return _out(chip, machine, instruction)
    if operation == isa.IN:
        return shift_in_and_push(chip, machine, instruction, _load(chip, machine, instruction.selector))
    if operation == isa.PULL:
        return _pull(chip, machine, instruction)
    if operation == isa.PUSH:
        return _push(chip, machine, instruction)
    if operation == isa.WAIT:
        return _wait(chip, machine, instruction)
    if operation == isa.IRQ:
        return _irq(chip, machine, instruction)
    if operation == isa.JMP:
        _jump(chip, machine, instruction)
    elif operation == isa.MOV:
        _move(chip, machine, instruction)
    elif operation == isa.SET:
        _set(chip, machine, instruction)
    else:
        faults.refuse(chip, faults.RESERVED_INSTRUCTION, machine.number, instruction.operand)
    return NOTHING
