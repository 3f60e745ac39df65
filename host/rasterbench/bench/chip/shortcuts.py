"""Sorts a machine's instructions, whenever they or its settings change, by how little work they need."""

from rasterbench.bench.chip import decode as isa
from rasterbench.bench.chip.jit import compiled, inlined
from rasterbench.bench.chip.state import UNREACHED, Record

# The shifts that stream data. Without side-set, they need few of the checks of a full step.
NONE, OUT_TO_PINS, OUT_TO_REGISTER, IN_FROM_REGISTER = range(4)


@inlined
def may_close_loop(machine: Record, instruction: Record, address: int) -> bool:
    """Whether it is a jump to itself, or one that counts and goes back to a `jmp pin`."""
    if instruction.operation != isa.JMP:
        return False
    if instruction.operand == address:
        return True
    target = machine.program[instruction.operand & 31]
    counts = instruction.selector == isa.X_DECREMENT or instruction.selector == isa.Y_DECREMENT
    return bool(counts and target.operation == isa.JMP and target.selector == isa.PIN_HIGH)


@inlined
def _uses_only_registers(machine: Record, instruction: Record, address: int) -> bool:
    """Autopush and autopull apart. A loop is left to be slept through, which is quicker still."""
    operation, selector = instruction.operation, instruction.selector
    stores = selector in (isa.X, isa.Y, isa.NULL, isa.PC)
    if operation == isa.JMP:
        return selector != isa.PIN_HIGH and not may_close_loop(machine, instruction, address)
    if operation == isa.IN:
        return bool(selector != isa.PINS)
    if operation == isa.MOV:
        return stores and instruction.operand & 7 not in (isa.PINS, isa.STATUS)
    if operation in (isa.PUSH, isa.PULL):
        return bool(selector & isa.CONDITIONAL)
    return stores and operation in (isa.OUT, isa.SET)


@inlined
def _set_limits(machine: Record, instruction: Record) -> None:
    """The shift counts from which the instruction, or the tick that it runs in, reaches a FIFO."""
    operation = instruction.operation
    instruction.isr_limit, instruction.osr_limit = UNREACHED, machine.autopull_count
    if operation == isa.IN:
        instruction.isr_limit = machine.autopush_count - instruction.operand
    elif operation == isa.OUT:
        instruction.osr_limit -= instruction.operand
    elif operation == isa.PUSH:
        instruction.isr_limit = machine.push_threshold
    elif operation == isa.PULL:
        instruction.osr_limit = machine.pull_threshold


@compiled
def classify(machine: Record) -> None:
    for address in range(32):
        instruction = machine.program[address]
        instruction.duration = instruction.ticks * machine.divider
        instruction.shortcut = NONE
        instruction.osr_limit = 0  # never private
        if instruction.side_pins or not machine.may_sleep:
            continue
        if _uses_only_registers(machine, instruction, address):
            _set_limits(machine, instruction)
            if instruction.operation == isa.OUT:
                instruction.shortcut = OUT_TO_REGISTER
            elif instruction.operation == isa.IN:
                instruction.shortcut = IN_FROM_REGISTER
        elif instruction.operation == isa.OUT and instruction.selector == isa.PINS:
            instruction.shortcut = NONE if machine.out_enable_bit else OUT_TO_PINS
