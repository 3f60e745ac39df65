"""Steps rp2040py's core and the chip together, and adds the waits for the flash and the crossbar.

It is compiled. `thumb` runs most instructions, and the core's own compiled `execute_instruction` the rest.
Whatever needs Python ends the run.
"""

from numba import types

from rasterbench.bench.chip import kernel, pads, ports
from rasterbench.bench.chip.jit import (
    c_caller,
    chip_at,
    entry_point,
    halfwords_at,
    inlined,
    record_caster,
    words_at,
)
from rasterbench.bench.chip.state import ACTORS, DMA, SRAM_BASE, SRAM_END, WORD, Record, record

from . import accesses, sio, thumb, xip

# Why a run ended.
TIME_UP, ASLEEP, EXCEPTION, REGISTER, STIRRED, BAD_FETCH, BAD_ACCESS = range(7)

# The core's fields that compiled code uses, each a word in its object.
CORE_FIELDS = (
    "waiting",
    "interrupts_updated",
    "ipsr",
    "pending_interrupts",
    "enabled_interrupts",
    "pending_pend_sv",
    "pending_systick",
    "pending_svcall",
    "pm",
    *"nzcv",
)
STEPPER = record(
    # Addresses in the host's memory
    "chip",
    "serve",
    "core",
    "execute",
    "registers",
    "rom",
    "flash",
    "sram",
    *CORE_FIELDS,
    "clock",  # in which the next instruction starts
    "fetched",  # the word of code that the core has read last
    "address",  # of the access that ended the run
    "quiet_until",  # the chip has nothing to do before this clock
    "lowest_sp",
    "watched",  # the address of a word in SRAM
    "highest_stored",  # there
    "without_thumb",  # rp2040py runs every instruction, which is slower and gives the same results
    ("sio", sio.SIO),
    ("cache", xip.CACHE),
)

_FIRST_MULTIPLE_STORE = 0xB400
SIO, SIO_GPIO = sio.BASE, range(0x04, 0x30)
_SIO_GPIO_START, _SIO_GPIO_END, _SIO_END = SIO + SIO_GPIO.start, SIO + SIO_GPIO.stop, SIO + 0x180
_CROSSBAR_REGISTERS, _CROSSBAR_END = 0x40000000, 0x60000000
_DMA_FIRST = 0x1100  # 2.1.5, BUS_PRIORITY
# While the core keeps off the crossbar, the chip may fall this far behind it. An interrupt is that much late.
_MOST_LAG_CLOCKS = 16

_stepper_at = record_caster(STEPPER)
_serve = c_caller(types.int64, types.int64, types.int64, types.int64, types.int64)
_execute = c_caller(types.int32, types.intp, types.int32)


@inlined
def _run_chip(stepper: Record, chip: Record, last_clock: int) -> None:
    if last_clock > chip.now:
        if stepper.quiet_until <= last_clock < chip.agenda[DMA]:
            due = chip.agenda[DMA]
            for actor in range(ACTORS):
                due = min(due, chip.agenda[actor])
            stepper.quiet_until = due
        if stepper.quiet_until > last_clock:
            chip.now = last_clock
        else:
            _serve(stepper.serve, (stepper.chip, kernel.RUN, last_clock - chip.now, 0))


@inlined
def _cross(stepper: Record, chip: Record, address: int, clock: int, writes: bool) -> int:
    """The clocks that an access waits for its port. Unless DMA has the priority, the core wins a tie."""
    dma_first = int(chip.bus_priority & _DMA_FIRST != 0)
    granted = clock
    while True:
        _run_chip(stepper, chip, granted - 1 + dma_first)
        if ports.free_at(chip, address) <= granted:
            break
        granted += 1
    ports.occupy(chip, address, granted, writes)
    return granted - clock


@inlined
def _is_sram(address: int) -> bool:
    return SRAM_BASE <= address < SRAM_END


@inlined
def _is_read_only(address: int) -> bool:
    return address < thumb.ROM_END or xip.BASE <= address < xip.END


@inlined
def _wait(stepper: Record, chip: Record, address: int, clock: int, writes: bool) -> int:
    if xip.BASE <= address < xip.END:
        return xip.wait_clocks(stepper.cache, address)
    if _is_sram(address) or _CROSSBAR_REGISTERS <= address < _CROSSBAR_END:
        return _cross(stepper, chip, address, clock, writes)
    return 0


@inlined
def _opcode_at(stepper: Record, pc: int) -> int:
    host = thumb.host_address(stepper, pc)
    return int(halfwords_at(host)[0] & WORD) if host else -1


@inlined
def _fetch(stepper: Record, chip: Record, pc: int) -> None:
    """The core reads code a word at a time, and has the next instruction before it runs this one."""
    word = pc & ~3
    if word != stepper.fetched:
        stepper.clock += _wait(stepper, chip, word, stepper.clock - 1, False)
    if pc & 2:
        word += 4
        stepper.clock += _wait(stepper, chip, word, stepper.clock, False)
    stepper.fetched = word


@inlined
def _may_take_exception(stepper: Record) -> bool:
    if words_at(stepper.pending_interrupts)[0] & words_at(stepper.enabled_interrupts)[0]:
        return True
    system = words_at(stepper.pending_pend_sv)[0] | words_at(stepper.pending_systick)[0]
    return bool(system | words_at(stepper.pending_svcall)[0])


@inlined
def _needs_python(address: int) -> bool:
    """SIO's divider and spinlocks are used too often for that, and know nothing of time."""
    if _is_sram(address) or _is_read_only(address):
        return False
    return not SIO <= address < _SIO_END or _SIO_GPIO_START <= address < _SIO_GPIO_END


@inlined
def _run(stepper: Record, chip: Record, until: int) -> int:
    registers, exception = words_at(stepper.registers), words_at(stepper.ipsr)[0]
    while stepper.clock < until:
        if words_at(stepper.interrupts_updated)[0]:
            if _may_take_exception(stepper) or words_at(stepper.ipsr)[0] != exception:
                return EXCEPTION
            words_at(stepper.interrupts_updated)[0] = 0
        if words_at(stepper.waiting)[0]:
            return ASLEEP
        if stepper.clock - chip.now > _MOST_LAG_CLOCKS:
            _run_chip(stepper, chip, stepper.clock - 1)
        if chip.stirred or chip.fault or pads.trace_is_filling(chip):
            return STIRRED

        pc = registers[accesses.PC] & WORD - 1
        opcode = _opcode_at(stepper, pc)
        if opcode < 0:
            return BAD_FETCH
        _fetch(stepper, chip, pc)
        address, size, count, writes = accesses.data_access(opcode, registers, pc)
        if count:
            stepper.address = address
            if address & size - 1:
                return BAD_ACCESS
            if writes and _is_read_only(address):
                if opcode >= _FIRST_MULTIPLE_STORE:
                    return BAD_ACCESS
                # TinyUSB writes to a null pointer. The ROM ignores that (2.6.1), and rp2040py would not.
                # A write to the flash is ignored too, though on the chip it would evict a line.
                registers[accesses.PC] = pc + 2
                stepper.clock += 2
                continue
            for index in range(count):
                stepper.clock += _wait(stepper, chip, address + 4 * index, stepper.clock + 1 + index, writes)
            if _needs_python(address):
                return REGISTER
        clocks = thumb.DECLINED
        if not stepper.without_thumb:
            clocks = thumb.execute(stepper, opcode, pc, (address, size, count, writes))
        if clocks == thumb.DECLINED:
            clocks = _execute(stepper.execute, (stepper.core, 1))
            if clocks < 0:
                break  # Python raises the core's exception as this returns.
        stepper.lowest_sp = min(stepper.lowest_sp, registers[accesses.SP] & WORD)
        stepper.clock += clocks + accesses.uncounted_clocks(opcode)
        if not 0 < (registers[accesses.PC] & WORD) - pc <= 4:
            stepper.fetched = -1
    return TIME_UP


@entry_point
def run(address: int, owed_clocks: int, clocks: int) -> int:
    """Runs the record at `address` for about `clocks`, of which the core has used `owed_clocks` already."""
    stepper = _stepper_at(address)
    chip = chip_at(stepper.chip)
    chip.stirred = stepper.quiet_until = 0
    start = max(stepper.clock, chip.now)
    stepper.clock = start + owed_clocks
    reason = _run(stepper, chip, start + clocks)
    _run_chip(stepper, chip, stepper.clock - 1)
    return reason
