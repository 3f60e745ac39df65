"""SIO's divider (2.3.1.5) and spinlocks (2.3.1.3), which an interpreter uses too often to leave to Python.

They answer as rp2040py's do, and know nothing of time.
"""

from rasterbench.bench.chip.jit import entry_point, inlined, record_caster
from rasterbench.bench.chip.state import WORD, Record, record

BASE = 0xD0000000
_UDIVIDEND, _SDIVIDEND, _QUOTIENT, _REMAINDER, _CSR = 0x60, 0x68, 0x70, 0x74, 0x78
_SPINLOCK_ST, _SPINLOCK0, _SPINLOCKS_END = 0x5C, 0x100, 0x180
_READY, _DIRTY = 1, 2

SIO = record("dividend", "divisor", "quotient", "remainder", "csr", "locks")
AT_RESET = (0, 1, 0, 0, 0, 0)
READ = ELSEWHERE = -1

_sio_at = record_caster(SIO)


@inlined
def signed(word: int) -> int:
    return (word ^ 0x80000000) - 0x80000000


@inlined
def has(address: int) -> bool:
    offset = address - BASE
    return offset == 0 or _SPINLOCK_ST <= offset <= _CSR or _SPINLOCK0 <= offset < _SPINLOCKS_END


@inlined
def _divide(sio: Record, is_signed: bool) -> None:
    dividend, divisor = sio.dividend, sio.divisor
    if not divisor:
        sio.quotient, sio.remainder = WORD if dividend else 1, dividend
        return
    if is_signed:
        dividend, divisor = signed(dividend), signed(divisor)
    quotient = abs(dividend) // abs(divisor)
    if (dividend < 0) != (divisor < 0):
        quotient = -quotient
    sio.quotient, sio.remainder = quotient & WORD, dividend - quotient * divisor & WORD


@inlined
def read(sio: Record, address: int) -> int:
    offset, value = address - BASE, 0  # CPUID
    if offset >= _SPINLOCK0:
        value = 1 << (offset - _SPINLOCK0 >> 2) & ~sio.locks
        sio.locks |= value
    elif offset == _QUOTIENT:
        value = sio.quotient
        sio.csr &= ~_DIRTY
    elif offset == _REMAINDER:
        value = sio.remainder
    elif offset == _CSR:
        value = sio.csr
    elif offset == _SPINLOCK_ST:
        value = sio.locks
    elif offset:
        value = sio.divisor if offset & 4 else sio.dividend
    return value


@inlined
def write(sio: Record, address: int, value: int) -> None:
    offset = address - BASE
    if offset >= _SPINLOCK0:
        sio.locks &= ~(1 << (offset - _SPINLOCK0 >> 2))
    elif _UDIVIDEND <= offset <= _REMAINDER:
        sio.csr = _READY | _DIRTY
        if offset == _QUOTIENT:
            sio.quotient = value
        elif offset == _REMAINDER:
            sio.remainder = value
        else:
            if offset & 4:
                sio.divisor = value
            else:
                sio.dividend = value
            _divide(sio, offset >= _SDIVIDEND)


@entry_point
def serve(record_address: int, address: int, value: int) -> int:
    """Writes `value`, or reads if it is `READ`. Returns `ELSEWHERE` for a register that is not here."""
    if not has(address):
        return ELSEWHERE
    if value == READ:
        return read(_sio_at(record_address), address)
    write(_sio_at(record_address), address, value)
    return 0
