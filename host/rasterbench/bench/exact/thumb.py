"""Runs the common Thumb instructions (ARMv6-M, A5.2) on the state of rp2040py's core.

rp2040py calls Python for each conditional branch and each call, which takes most of a run's time.
Results and clocks here are the same as its own. Each function returns the clocks, or `DECLINED` with
nothing changed, and rp2040py then runs the instruction.
"""

from rasterbench.bench.chip.jit import bytes_at, halfwords_at, inlined, lowest_bit, words_at
from rasterbench.bench.chip.state import SRAM_BASE, SRAM_END, WORD, Record

from . import sio, xip
from .accesses import PC, SP
from .sio import signed

DECLINED = 0
ROM_END = 0x4000
_LR = 14
_BLX_LR = 0x47F0  # rp2040py sets LR before it reads it.
_EXC_RETURN = 0xF0000000
_MRS, _MSR, _PRIMASK = 0xF3EF, 0xF380, 0x10
_BARRIER, _DMB_SY = 0xF3BF, 0x8F5F


@inlined
def host_address(core: Record, address: int) -> int:
    """Where plain memory is in the host's, or 0."""
    if xip.BASE <= address < xip.END:
        return int(core.flash + (address & xip.FLASH_MASK))
    if SRAM_BASE <= address < SRAM_END:
        return int(core.sram + address - SRAM_BASE)
    return int(core.rom + address) if address < ROM_END else 0


@inlined
def _get(core: Record, number: int) -> int:
    return int(words_at(core.registers)[number] & WORD)


@inlined
def _put(core: Record, number: int, value: int) -> None:
    words_at(core.registers)[number] = value


@inlined
def _is_set(flag: int) -> bool:
    return bool(words_at(flag)[0] != 0)


@inlined
def _tested(core: Record, value: int) -> int:
    words_at(core.n)[0] = value >> 31 & 1
    words_at(core.z)[0] = value & WORD == 0
    return value


@inlined
def _sum(core: Record, first: int, second: int) -> int:
    result = first + second
    words_at(core.c)[0] = result >> 32
    words_at(core.v)[0] = ((first ^ result) & (second ^ result)) >> 31 & 1
    return _tested(core, result)


@inlined
def _difference(core: Record, first: int, second: int) -> int:
    result = first - second
    words_at(core.c)[0] = result >= 0
    words_at(core.v)[0] = ((first ^ second) & (first ^ result)) >> 31 & 1
    return _tested(core, result)


@inlined
def _shifted_left(core: Record, value: int, count: int) -> int:
    if count:
        words_at(core.c)[0] = value >> 32 - count & 1
    return _tested(core, value << count)


@inlined
def _shifted_right(core: Record, value: int, count: int) -> int:
    words_at(core.c)[0] = value >> count - 1 & 1
    return _tested(core, value >> count)


@inlined
def _shift_or_add(core: Record, opcode: int) -> int:
    kind, value, count = opcode >> 11, _get(core, opcode >> 3 & 7), opcode >> 6 & 31
    if kind == 0:
        value = _shifted_left(core, value, count)
    elif kind < 3:
        value = _shifted_right(core, value if kind == 1 else signed(value), count if count else 32)
    else:
        other = count & 7 if opcode & 0x400 else _get(core, count & 7)
        value = _difference(core, value, other) if opcode & 0x200 else _sum(core, value, other)
    _put(core, opcode & 7, value)
    return 1


@inlined
def _with_immediate(core: Record, opcode: int) -> int:
    kind, target, value = opcode >> 11 & 3, opcode >> 8 & 7, opcode & 0xFF
    if kind == 0:
        _put(core, target, _tested(core, value))
    elif kind == 1:
        _difference(core, _get(core, target), value)
    elif kind == 2:
        _put(core, target, _sum(core, _get(core, target), value))
    else:
        _put(core, target, _difference(core, _get(core, target), value))
    return 1


@inlined
def _with_register(core: Record, opcode: int) -> int:
    kind, target = opcode >> 6 & 15, opcode & 7
    value, other = _get(core, target), _get(core, opcode >> 3 & 7)
    if kind == 10:  # CMP
        _difference(core, value, other)
    elif kind == 8:  # TST
        _tested(core, value & other)
    elif kind == 0:
        _put(core, target, _tested(core, value & other))
    elif kind == 1:
        _put(core, target, _tested(core, value ^ other))
    elif kind == 12:
        _put(core, target, _tested(core, value | other))
    elif kind == 13:
        _put(core, target, _tested(core, signed(value) * signed(other)))
    elif kind == 14:
        _put(core, target, _tested(core, value & ~other))
    elif kind == 9:
        _put(core, target, _difference(core, 0, other))
    elif kind == 2 and other < 32:
        _put(core, target, _shifted_left(core, value, other))
    elif 3 <= kind <= 4 and 0 < other < 32:
        _put(core, target, _shifted_right(core, value if kind == 3 else signed(value), other))
    else:
        return DECLINED
    return 1


@inlined
def _with_high_register(core: Record, opcode: int, pc: int) -> int:
    kind, source, target = opcode >> 8 & 3, opcode >> 3 & 15, opcode >> 4 & 8 | opcode & 7
    value = _get(core, source)
    if source == PC:
        return DECLINED
    if kind == 3:  # BX and BLX
        if opcode & 7 or opcode == _BLX_LR or value >= _EXC_RETURN:
            return DECLINED
        if opcode & 0x80:
            _put(core, _LR, pc + 3)
        _put(core, PC, value & ~1)
        return 2
    if target >= SP:
        return DECLINED
    if kind == 1:
        _difference(core, _get(core, target), value)
    else:
        _put(core, target, value if kind else value + _get(core, target))
    return 1


@inlined
def _load_or_store(core: Record, opcode: int, address: int, size: int, writes: bool) -> int:
    number = opcode >> 8 & 7 if opcode >> 12 == 9 or opcode >> 11 == 9 else opcode & 7
    host = host_address(core, address)
    if not host:
        if size != 4 or not sio.has(address):
            return DECLINED
        if writes:
            sio.write(core.sio, address, _get(core, number))
        else:
            _put(core, number, sio.read(core.sio, address))
        return 1
    if writes:
        value = _get(core, number)
        if size == 4:
            words_at(host)[0] = value
            if address == core.watched:
                core.highest_stored = max(core.highest_stored, value)
        elif size == 2:
            halfwords_at(host)[0] = value
        else:
            bytes_at(host)[0] = value
    elif size == 4:
        _put(core, number, words_at(host)[0] & WORD)
    else:
        value = halfwords_at(host)[0] & WORD if size == 2 else bytes_at(host)[0] & WORD
        sign = 1 << 8 * size - 1 if opcode & 0xF600 == 0x5600 else 0
        _put(core, number, (value ^ sign) - sign)
    return 2


@inlined
def _transfer(core: Record, listed: int, host: int, writes: bool) -> None:
    while listed:
        if writes:
            words_at(host)[0] = _get(core, lowest_bit(listed))
        else:
            _put(core, lowest_bit(listed), words_at(host)[0] & WORD)
        listed &= listed - 1
        host += 4


@inlined
def _with_list(core: Record, opcode: int, address: int, count: int, writes: bool) -> int:
    end, listed = address + 4 * count, opcode & 0xFF
    if address < SRAM_BASE or end > SRAM_END:
        return DECLINED
    host = core.sram + address - SRAM_BASE
    if opcode >> 12 == 12:  # STM and LDM
        _transfer(core, listed, host, writes)
        if not listed >> (opcode >> 8 & 7) & 1:
            _put(core, opcode >> 8 & 7, end)
        return 1 + count
    extra = opcode >> 8 & 1
    if writes:
        _transfer(core, listed | extra << _LR, host, True)
        _put(core, SP, address)
        return 1 + count - extra
    if extra:
        target = words_at(host)[count - 1] & WORD
        if target >= _EXC_RETURN:
            return DECLINED
        _put(core, PC, target & ~1)
    _transfer(core, listed, host, False)
    _put(core, SP, end)
    return 1 + count + extra


@inlined
def _miscellaneous(core: Record, opcode: int) -> int:
    if opcode >> 8 == 0xB0:
        step = 4 * (opcode & 0x7F)
        _put(core, SP, _get(core, SP) + (-step if opcode & 0x80 else step) & ~3)
    elif opcode >> 8 == 0xB2:  # SXTH, SXTB, UXTH and UXTB
        top = 0x80 if opcode & 0x40 else 0x8000
        sign = 0 if opcode & 0x80 else top
        _put(core, opcode & 7, (_get(core, opcode >> 3 & 7) & 2 * top - 1 ^ sign) - sign)
    else:
        return DECLINED
    return 1


@inlined
def _holds(core: Record, condition: int) -> bool:
    test = condition >> 1
    if test == 0:
        result = _is_set(core.z)
    elif test == 1:
        result = _is_set(core.c)
    elif test == 2:
        result = _is_set(core.n)
    elif test == 3:
        result = _is_set(core.v)
    elif test == 4:
        result = _is_set(core.c) and not _is_set(core.z)
    else:
        result = _is_set(core.n) == _is_set(core.v) and not (test == 6 and _is_set(core.z))
    return result != bool(condition & 1)


@inlined
def _wide(core: Record, opcode: int, pc: int) -> int:
    host = host_address(core, pc + 2)
    second = halfwords_at(host)[0] & WORD if host else 0
    after = pc + 4
    if opcode >> 11 == 0b11110 and second & 0xD000 == 0xD000:  # BL
        sign = opcode >> 10 & 1
        high = (second >> 13 & 1 ^ sign ^ 1) << 23 | (second >> 11 & 1 ^ sign ^ 1) << 22
        _put(core, _LR, after | 1)
        after += (high | (opcode & 0x3FF) << 12 | (second & 0x7FF) << 1) - (sign << 24)
    elif opcode == _MRS and second & 0xF8FF == 0x8000 | _PRIMASK:
        _put(core, second >> 8 & 7, int(_is_set(core.pm)))
    elif opcode & 0xFFF8 == _MSR and second == 0x8800 | _PRIMASK:
        words_at(core.pm)[0] = _get(core, opcode & 7) & 1
        words_at(core.interrupts_updated)[0] = 1
    elif opcode != _BARRIER or second != _DMB_SY:
        return DECLINED
    _put(core, PC, after)
    return 3


@inlined
def _dispatch(core: Record, opcode: int, pc: int) -> int:
    group = opcode >> 12
    if group < 2:
        return _shift_or_add(core, opcode)
    if group < 4:
        return _with_immediate(core, opcode)
    if group == 13 and opcode < 0xDE00:
        if not _holds(core, opcode >> 8 & 15):
            return 1
        _put(core, PC, pc + 4 + 2 * ((opcode & 0xFF ^ 0x80) - 0x80))
        return 2
    if group == 4:
        return _with_high_register(core, opcode, pc) if opcode & 0x400 else _with_register(core, opcode)
    if opcode >> 11 == 0b11100:
        _put(core, PC, pc + 4 + 2 * ((opcode & 0x7FF ^ 0x400) - 0x400))
        return 2
    if group == 10:
        base = _get(core, SP) if opcode & 0x800 else pc + 4 & ~3
        _put(core, opcode >> 8 & 7, base + 4 * (opcode & 0xFF))
        return 1
    if group == 11:
        return _miscellaneous(core, opcode)
    return _wide(core, opcode, pc) if group == 15 else DECLINED


@inlined
def execute(core: Record, opcode: int, pc: int, access: tuple[int, int, int, bool]) -> int:
    """`core` is the stepper's record. `access` is the instruction's own: aligned, and no write to ROM."""
    address, size, count, writes = access
    _put(core, PC, pc + 2)
    if not count:
        clocks = _dispatch(core, opcode, pc)
    elif opcode >> 12 < 11:
        clocks = _load_or_store(core, opcode, address, size, writes)
    else:
        clocks = _with_list(core, opcode, address, count, writes)
    if clocks == DECLINED:
        _put(core, PC, pc)
    return clocks
