"""The registers of a PIO block (3.7)."""

from rasterbench.bench.chip import faults, fifo, shortcuts
from rasterbench.bench.chip.agenda import reschedule, rouse, rouse_block, tick_after
from rasterbench.bench.chip.bits import UNKNOWN, field, merged, rotate_left
from rasterbench.bench.chip.decode import decode_slot
from rasterbench.bench.chip.jit import compiled, inlined
from rasterbench.bench.chip.machine import force
from rasterbench.bench.chip.state import FROM_BUS, FROM_MEMORY, NEVER, NOTHING, TICK_BITS, UNREACHED, Record

CTRL, FSTAT, FDEBUG, FLEVEL, TXF0, RXF0 = 0x00, 0x04, 0x08, 0x0C, 0x10, 0x20
IRQ, IRQ_FORCE, INPUT_SYNC_BYPASS, DBG_PADOUT, DBG_PADOE, DBG_CFGINFO = range(0x30, 0x48, 4)
INSTR_MEM0, SM0, INTR, IRQ0_INTE, END = 0x48, 0xC8, 0x128, 0x12C, 0x144

# For each machine, and for each interrupt line
CLKDIV, EXECCTRL, SHIFTCTRL, ADDR, INSTR, PINCTRL, MACHINE_BYTES = range(0, 0x1C, 4)
INTE, INTF, INTS, LINE_BYTES = range(0, 0x10, 4)

_CONFIGURATION = 32 << 16 | 4 << 8 | 4  # instructions, machines, FIFO depth


@inlined
def _pin_mask(base: int, count: int) -> int:
    return rotate_left((1 << count) - 1, base)


@inlined
def _unpack_shiftctrl(machine: Record) -> None:
    shiftctrl = machine.shiftctrl
    machine.autopull = field(shiftctrl, 17, 1)
    machine.in_right = field(shiftctrl, 18, 1)
    machine.out_right = field(shiftctrl, 19, 1)
    machine.push_threshold = field(shiftctrl, 20, 5) or 32
    machine.pull_threshold = field(shiftctrl, 25, 5) or 32
    machine.autopush_count = machine.push_threshold if field(shiftctrl, 16, 1) else UNREACHED
    machine.autopull_count = machine.pull_threshold if machine.autopull else UNREACHED
    join_tx, join_rx = field(shiftctrl, 30, 1), field(shiftctrl, 31, 1)
    machine.tx.depth = 0 if join_rx else 4 << join_tx
    machine.rx.depth = 0 if join_tx else 4 << join_rx


@inlined
def _unpack_pin_settings(machine: Record) -> None:
    pinctrl, execctrl = machine.pinctrl, machine.execctrl
    machine.out_base = field(pinctrl, 0, 5)
    machine.set_base = field(pinctrl, 5, 5)
    machine.in_base = field(pinctrl, 15, 5)
    machine.out_pins = _pin_mask(machine.out_base, field(pinctrl, 20, 6))
    machine.set_pins = _pin_mask(machine.set_base, field(pinctrl, 26, 3))
    side_count = max(field(pinctrl, 29, 3) - field(execctrl, 30, 1), 0)
    machine.side_pins = _pin_mask(field(pinctrl, 10, 5), side_count)
    machine.side_directions = field(execctrl, 29, 1)
    machine.jump_pin = field(execctrl, 24, 5)
    machine.out_enable_bit = field(execctrl, 18, 1) << field(execctrl, 19, 5)
    machine.sticky = field(execctrl, 17, 1)
    if not machine.sticky:
        machine.sticky_pins = 0


@compiled
def _review_machines(chip: Record, block_number: int, reconfigured: bool) -> None:
    """Notes which machines may sleep: not one that may have to win a pin back."""
    for index in range(4):
        machine = chip.machines[4 * block_number + index]
        contested = 0
        for other_index in range(4):
            other = chip.machines[4 * block_number + other_index]
            if other_index != index and (other.enabled or other.origin == FROM_BUS):
                contested |= other.out_pins | other.set_pins | other.side_pins | other.sticky_pins
        may_sleep = int(chip.skipping != 0 and not (machine.sticky or machine.side_pins & contested))
        if reconfigured or may_sleep != machine.may_sleep:
            machine.may_sleep = may_sleep
            shortcuts.classify(machine)


@inlined
def _set_divider(chip: Record, machine: Record, next_clock: int) -> None:
    """Takes up CLKDIV from `next_clock` on, or sooner if it is that fast. What is left of a delay is kept."""
    delay_ticks = (machine.due - tick_after(machine, chip.now)) // machine.divider
    machine.divider = machine.clkdiv >> 8 if machine.clkdiv >> 16 else 65536 << TICK_BITS
    clock = min(next_clock, chip.now + (machine.divider >> TICK_BITS))
    machine.due = (clock << TICK_BITS) + delay_ticks * machine.divider
    reschedule(chip, machine)


@inlined
def _restart(chip: Record, machine: Record) -> None:
    machine.isr = machine.isr_count = 0
    machine.osr_count = 32
    machine.origin = FROM_MEMORY
    machine.awaits_irq_clear = machine.sticky_pins = machine.paused_ticks = 0
    machine.blocker = NOTHING
    machine.due = tick_after(machine, chip.now)


@inlined
def _enable(chip: Record, machine: Record, enabled: int) -> None:
    """The divider runs on while a machine is disabled, but a delay does not."""
    tick = tick_after(machine, chip.now)
    if enabled and not machine.enabled:
        machine.due = tick + machine.paused_ticks * machine.divider
    elif machine.enabled and not enabled:
        machine.paused_ticks = (machine.due - tick) // machine.divider
        machine.due = tick
    machine.enabled = enabled


@inlined
def _enabled_mask(chip: Record, block_number: int) -> int:
    mask = 0
    for index in range(4):
        mask |= chip.machines[4 * block_number + index].enabled << index
    return mask


@inlined
def _write_ctrl(chip: Record, block_number: int, ctrl: int) -> None:
    for index in range(4):
        machine = chip.machines[4 * block_number + index]
        if field(ctrl, 8 + index, 1):
            _set_divider(chip, machine, chip.now + 1)
        if field(ctrl, 4 + index, 1):
            _restart(chip, machine)
        _enable(chip, machine, field(ctrl, index, 1))
        if not (machine.enabled and machine.blocker):
            fifo.report_stall(chip, machine, NOTHING, chip.now + 1)
        reschedule(chip, machine)


@inlined
def _write_machine(chip: Record, block: Record, machine: Record, offset: int, value: int, alias: int) -> None:
    if offset == INSTR:
        force(chip, machine, value & 0xFFFF)
    elif offset == CLKDIV:
        clkdiv = merged(machine.clkdiv, value, alias) & 0xFFFFFF00
        if clkdiv != machine.clkdiv:
            machine.clkdiv = clkdiv
            _set_divider(chip, machine, tick_after(machine, chip.now) >> TICK_BITS)
    elif offset == SHIFTCTRL:
        shiftctrl = merged(machine.shiftctrl, value, alias) & 0xFFFF0000
        if (shiftctrl ^ machine.shiftctrl) >> 30:  # changing a join empties both FIFOs
            machine.tx.level = machine.rx.level = 0
        machine.shiftctrl = shiftctrl
        _unpack_shiftctrl(machine)
    elif offset != ADDR:
        if offset == EXECCTRL:
            machine.execctrl = merged(machine.execctrl, value, alias) & 0x7FFFFF9F
        else:
            pinctrl = merged(machine.pinctrl, value, alias)
            if field(pinctrl, 20, 6) > 32 or field(pinctrl, 26, 3) > 5 or field(pinctrl, 29, 3) > 5:
                faults.refuse(chip, faults.PIN_COUNT, machine.number, pinctrl)
                return
            machine.pinctrl = pinctrl
        _unpack_pin_settings(machine)
        for address in range(32):
            decode_slot(block, machine, address)


@inlined
def _write_line(chip: Record, block_number: int, offset: int, value: int, alias: int) -> None:
    block = chip.blocks[block_number]
    line, register = divmod(offset, LINE_BYTES)
    if register == INTF:
        block.intf[line] = merged(block.intf[line], value, alias) & 0xFFF
    elif register == INTE:
        block.inte[line] = merged(block.inte[line], value, alias) & 0xFFF
        for index in range(4):
            machine = chip.machines[4 * block_number + index]
            machine.rx.interrupts = field(block.inte[0] | block.inte[1], index, 1)
            machine.tx.interrupts = field(block.inte[0] | block.inte[1], 4 + index, 1)


@compiled
def write(chip: Record, block_number: int, offset: int, value: int, alias: int) -> bool:
    """Any register but a TX FIFO."""
    block = chip.blocks[block_number]
    rouse_block(chip, block_number)
    block.flags_clock = -NEVER  # the machines' part of this clock is over
    if offset == CTRL:
        _write_ctrl(chip, block_number, merged(_enabled_mask(chip, block_number), value, alias))
    elif offset == FDEBUG:
        block.fdebug &= ~value
    elif offset == IRQ:
        block.flags &= ~value
    elif offset == IRQ_FORCE:
        block.flags |= value & 0xFF
    elif offset == INPUT_SYNC_BYPASS:
        block.sync_bypass = merged(block.sync_bypass, value, alias)
    elif INSTR_MEM0 <= offset < SM0:
        address = offset - INSTR_MEM0 >> 2
        block.memory[address] = merged(block.memory[address], value, alias) & 0xFFFF
        for index in range(4):
            decode_slot(block, chip.machines[4 * block_number + index], address)
    elif SM0 <= offset < INTR:
        index, register = divmod(offset - SM0, MACHINE_BYTES)
        _write_machine(chip, block, chip.machines[4 * block_number + index], register, value, alias)
    elif IRQ0_INTE <= offset < END:
        _write_line(chip, block_number, offset - IRQ0_INTE, value, alias)
    _review_machines(chip, block_number, INSTR_MEM0 <= offset < INTR)
    return offset < END


@compiled
def _raw_interrupts(chip: Record, block_number: int) -> int:
    raw = (chip.blocks[block_number].flags & 15) << 8
    for index in range(4):
        machine = chip.machines[4 * block_number + index]
        raw |= (int(machine.rx.level > 0) | int(not fifo.is_full(machine.tx)) << 4) << index
    return int(raw)


@inlined
def interrupt_status(chip: Record, block_number: int, line: int) -> int:
    block = chip.blocks[block_number]
    raw = _raw_interrupts(chip, block_number) if block.inte[line] else 0
    return int(raw & block.inte[line] | block.intf[line])


@inlined
def _fifo_summary(chip: Record, block_number: int, offset: int) -> int:
    status = levels = 0
    for index in range(4):
        machine = chip.machines[4 * block_number + index]
        status |= (int(fifo.is_full(machine.rx)) | int(machine.rx.level == 0) << 8) << index
        status |= (int(fifo.is_full(machine.tx)) | int(machine.tx.level == 0) << 8) << 16 + index
        levels |= (machine.tx.level | machine.rx.level << 4) << 8 * index
    return int(status if offset == FSTAT else levels)


@inlined
def _read_machine(chip: Record, block: Record, machine: Record, offset: int) -> int:
    if offset == CLKDIV:
        value = machine.clkdiv
    elif offset == EXECCTRL:
        value = machine.execctrl | int(machine.origin == FROM_BUS) << 31
    elif offset == SHIFTCTRL:
        value = machine.shiftctrl
    elif offset == PINCTRL:
        value = machine.pinctrl
    else:
        rouse(chip, machine)
        value = machine.pc if offset == ADDR else block.memory[machine.pc]
    return int(value)


@compiled
def read(chip: Record, block_number: int, offset: int) -> int:
    """Any register but an RX FIFO. The write-only ones read as zero."""
    block = chip.blocks[block_number]
    value = 0
    if offset == CTRL:
        value = _enabled_mask(chip, block_number)
    elif offset in (FSTAT, FLEVEL):
        value = _fifo_summary(chip, block_number, offset)
    elif offset == FDEBUG:
        value = block.fdebug
    elif offset == IRQ:
        value = block.flags
    elif offset == INPUT_SYNC_BYPASS:
        value = block.sync_bypass
    elif offset == DBG_PADOUT:
        value = block.levels
    elif offset == DBG_PADOE:
        value = block.directions
    elif offset == DBG_CFGINFO:
        value = _CONFIGURATION
    elif SM0 <= offset < INTR:
        index, register = divmod(offset - SM0, MACHINE_BYTES)
        value = _read_machine(chip, block, chip.machines[4 * block_number + index], register)
    elif offset == INTR:
        value = _raw_interrupts(chip, block_number)
    elif IRQ0_INTE <= offset < END:
        line, register = divmod(offset - IRQ0_INTE, LINE_BYTES)
        if register == INTS:
            value = interrupt_status(chip, block_number, line)
        else:
            value = block.inte[line] if register == INTE else block.intf[line]
    return value if offset < END else UNKNOWN
