"""What PIO instructions (3.4) do to a machine's own registers: X, Y, ISR, OSR and the program counter."""

from rasterbench.bench.chip import decode as isa
from rasterbench.bench.chip.bits import reverse
from rasterbench.bench.chip.jit import inlined
from rasterbench.bench.chip.state import WORD, Record


@inlined
def load(machine: Record, source: int) -> int:
    """NULL gives zero."""
    return int(machine.registers[source & 7])


@inlined
def store(machine: Record, destination: int, value: int) -> None:
    """The destinations that OUT, MOV and SET encode alike."""
    if destination == isa.X:
        machine.x = value
    elif destination == isa.Y:
        machine.y = value
    elif destination == isa.PC:
        machine.pc = value & 31


@inlined
def shift_in(machine: Record, instruction: Record, value: int) -> None:
    bits, data = instruction.operand, value & instruction.mask
    if machine.in_right:
        machine.isr = (data << 32 | machine.isr) >> bits & WORD
    else:
        machine.isr = machine.isr << bits & WORD | data
    machine.isr_count = min(machine.isr_count + bits, 32)


@inlined
def shift_out(machine: Record, instruction: Record) -> int:
    bits = instruction.operand
    if machine.out_right:
        data: int = machine.osr & instruction.mask
        machine.osr >>= bits
    else:
        data = machine.osr >> 32 - bits
        machine.osr = machine.osr << bits & WORD
    machine.osr_count = min(machine.osr_count + bits, 32)
    return data


@inlined
def transformed(instruction: Record, value: int) -> int:
    """What a MOV makes of its source."""
    if instruction.operand >> 3 == isa.INVERT:
        return value ^ WORD
    return reverse(value) if instruction.operand >> 3 == isa.REVERSE else value


@inlined
def jump(machine: Record, instruction: Record) -> None:
    """On any condition but the pin."""
    condition = instruction.selector
    taken = True
    if condition == isa.X_DECREMENT:
        taken = machine.x != 0
        machine.x = machine.x - 1 & WORD
    elif condition == isa.Y_DECREMENT:
        taken = machine.y != 0
        machine.y = machine.y - 1 & WORD
    elif condition == isa.X_ZERO:
        taken = machine.x == 0
    elif condition == isa.Y_ZERO:
        taken = machine.y == 0
    elif condition == isa.X_NOT_Y:
        taken = machine.x != machine.y
    elif condition == isa.OSR_NOT_EMPTY:
        taken = machine.osr_count < machine.pull_threshold
    if taken:
        machine.pc = instruction.operand
