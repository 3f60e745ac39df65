"""Runs a state machine ahead of the clock, through private instructions: those that nothing else can see.

Whatever looks at the machine or changes it rouses it first, which takes back the part that is not yet due.
"""

from rasterbench.bench.chip import datapath
from rasterbench.bench.chip import decode as isa
from rasterbench.bench.chip.jit import compiled, inlined
from rasterbench.bench.chip.state import NEVER, REGISTERS, TICK_BITS, Record

# Ends a run through a loop that is private throughout.
_MOST_INSTRUCTIONS = 32


@inlined
def _is_private(machine: Record, instruction: Record) -> bool:
    return bool(machine.osr_count < instruction.osr_limit and machine.isr_count < instruction.isr_limit)


@inlined
def _perform(machine: Record, instruction: Record) -> None:
    """A private PUSH or PULL is one whose condition fails."""
    operation = instruction.operation
    machine.due += instruction.duration
    machine.pc = instruction.next_pc
    if operation == isa.IN:
        datapath.shift_in(machine, instruction, datapath.load(machine, instruction.selector))
    elif operation == isa.OUT:
        datapath.store(machine, instruction.selector, datapath.shift_out(machine, instruction))
    elif operation == isa.JMP:
        datapath.jump(machine, instruction)
    elif operation == isa.SET:
        datapath.store(machine, instruction.selector, instruction.operand)
    elif operation == isa.MOV:
        value = datapath.load(machine, instruction.operand & 7)
        datapath.store(machine, instruction.selector, datapath.transformed(instruction, value))


@inlined
def _copy(source: Record, target: Record) -> None:
    for index in range(REGISTERS):
        target[index] = source[index]


@inlined
def run(machine: Record) -> None:
    instruction = machine.program[machine.pc & 31]
    if not _is_private(machine, instruction):
        return
    _copy(machine.registers, machine.checkpoint)
    for _ in range(_MOST_INSTRUCTIONS):
        machine.ahead_to = machine.due
        _perform(machine, instruction)
        instruction = machine.program[machine.pc & 31]
        if not _is_private(machine, instruction):
            break


@compiled
def rewind(machine: Record, clock: int) -> None:
    """Keeps only the instructions up to and including `clock`."""
    _copy(machine.checkpoint, machine.registers)
    machine.ahead_to = -NEVER
    while machine.due >> TICK_BITS <= clock:
        _perform(machine, machine.program[machine.pc & 31])
