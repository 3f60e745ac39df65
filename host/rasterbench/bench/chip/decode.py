"""Turns PIO instruction words (3.4) into records, once, when they or a machine's settings are written."""

from rasterbench.bench.chip.bits import field, rotate_left
from rasterbench.bench.chip.jit import compiled, inlined
from rasterbench.bench.chip.state import Record

# The first eight are the opcodes.
JMP, WAIT, IN, OUT, PUSH, MOV, IRQ, SET, PULL, RESERVED = range(10)

# JMP conditions
ALWAYS, X_ZERO, X_DECREMENT, Y_ZERO, Y_DECREMENT, X_NOT_Y, PIN_HIGH, OSR_NOT_EMPTY = range(8)

# Sources and destinations
PINS, X, Y, NULL, PINDIRS, PC, ISR, OSR = range(8)
STATUS = 5
OUT_EXEC = 7
MOV_EXEC = 4

# MOV operations
INVERT, REVERSE = 1, 2

# WAIT sources
WAIT_GPIO, WAIT_PIN, WAIT_IRQ = range(3)

# Selector bits of PUSH and PULL, and of IRQ
BLOCKING, CONDITIONAL = 1, 2
IRQ_WAIT, IRQ_CLEAR = 1, 2


@inlined
def _is_reserved(opcode: int, selector: int, operand: int) -> bool:
    if opcode == WAIT:
        return selector & 3 == 3
    if opcode == IN:
        return selector >> 1 == 2
    if opcode == PUSH:
        return operand != 0
    if opcode == MOV:
        return selector == 3 or operand >> 3 == 3 or operand & 7 == 4
    if opcode == IRQ:
        return selector >= 4
    return opcode == SET and (selector == 3 or selector > PINDIRS)


@inlined
def _decode_side_set_and_delay(machine: Record, instruction: Record, bits: int) -> None:
    """3.5.1: side-set takes the top of the five bits, and its enable takes the top of those."""
    delay_bits = 5 - field(machine.pinctrl, 29, 3)
    optional = field(machine.execctrl, 30, 1)
    instruction.ticks = 1 + field(bits, 0, delay_bits)
    instruction.side_pins = machine.side_pins if bits >> 4 or not optional else 0
    levels = rotate_left(bits >> delay_bits, field(machine.pinctrl, 10, 5))
    instruction.side_levels = levels & instruction.side_pins


@compiled
def decode(machine: Record, instruction: Record, word: int, next_pc: int) -> None:
    opcode, selector, operand = word >> 13, field(word, 5, 3), field(word, 0, 5)
    instruction.operation = opcode
    instruction.selector = selector
    instruction.operand = operand
    instruction.next_pc = next_pc
    _decode_side_set_and_delay(machine, instruction, field(word, 8, 5))
    if _is_reserved(opcode, selector, operand):
        instruction.operation = RESERVED
        instruction.operand = word
    elif opcode == PUSH and selector >= 4:
        instruction.operation = PULL
    elif opcode >> 1 == IN >> 1:  # or OUT
        instruction.operand = operand if operand else 32
        instruction.mask = (1 << instruction.operand) - 1
    if (opcode == OUT and selector == OUT_EXEC) or (opcode == MOV and selector == MOV_EXEC):
        instruction.ticks = 1  # 3.4.5.2: only the executee's delay counts


@compiled
def decode_slot(block: Record, machine: Record, address: int) -> None:
    wraps = address == field(machine.execctrl, 12, 5)
    next_pc = field(machine.execctrl, 7, 5) if wraps else address + 1 & 31
    decode(machine, machine.program[address], block.memory[address], next_pc)
