"""The FIFOs between the bus and a state machine (3.5.3), and the reports of stalls on them."""

from rasterbench.bench.chip import dreq
from rasterbench.bench.chip.agenda import pause, rouse, seconds_at
from rasterbench.bench.chip.jit import compiled, inlined
from rasterbench.bench.chip.state import NEVER, NOTHING, REFILL, RX_FULL, STALL_SLOTS, TX_EMPTY, Record

# FDEBUG, for machine 0
RXSTALL, RXUNDER, TXOVER, TXSTALL = 1, 1 << 8, 1 << 16, 1 << 24


@inlined
def flag(chip: Record, machine: Record, bit: int) -> None:
    chip.blocks[machine.block].fdebug |= bit << (machine.number & 3)


@inlined
def is_full(fifo: Record) -> bool:
    return bool(fifo.level >= fifo.depth)


@inlined
def _append(chip: Record, fifo: Record, word: int) -> None:
    fifo.words[fifo.first + fifo.level & 7] = word
    fifo.level += 1
    if fifo.interrupts:
        pause(chip)


@inlined
def _remove(chip: Record, fifo: Record) -> int:
    word: int = fifo.words[fifo.first & 7]
    fifo.first += 1
    fifo.level -= 1
    if fifo.interrupts:
        pause(chip)
    return word


@inlined
def push_isr(chip: Record, machine: Record) -> None:
    _append(chip, machine.rx, machine.isr)
    machine.isr = machine.isr_count = 0
    dreq.pulse(chip, machine.rx.request)


@inlined
def pull_osr(chip: Record, machine: Record) -> None:
    machine.osr = _remove(chip, machine.tx)
    machine.osr_count = 0
    dreq.pulse(chip, machine.tx.request)


@inlined
def wants_refill(machine: Record) -> bool:
    return bool(machine.osr_count >= machine.autopull_count)


@inlined
def put(chip: Record, machine: Record, word: int) -> None:
    if is_full(machine.tx):
        flag(chip, machine, TXOVER)
        return
    _append(chip, machine.tx, word)
    if machine.blocker == TX_EMPTY or wants_refill(machine):
        rouse(chip, machine)


@inlined
def get(chip: Record, machine: Record) -> int:
    if not machine.rx.level:
        flag(chip, machine, RXUNDER)
        return 0
    if machine.blocker == RX_FULL:
        rouse(chip, machine)
    return _remove(chip, machine.rx)


@compiled
def report_stall(chip: Record, machine: Record, blocker: int, clock: int) -> None:
    """Opens or closes a report, given what holds the machine up from `clock` on."""
    kind = TX_EMPTY if blocker == REFILL else blocker
    if kind > RX_FULL:
        kind = NOTHING
    if kind == machine.stall_kind:
        return
    if machine.stall_kind and machine.stall_slot < STALL_SLOTS:
        chip.stalls[machine.stall_slot].end = clock
    machine.stall_kind = kind
    if kind:
        machine.stall_slot = chip.stall_count
        chip.stall_count += 1
        if machine.stall_slot < STALL_SLOTS:
            stall = chip.stalls[machine.stall_slot]
            stall.clock = clock
            stall.time_s = seconds_at(chip, clock)
            stall.machine = machine.number
            stall.kind = kind
            stall.end = NEVER
