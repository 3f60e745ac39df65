"""The chip as the CPU and the board see it."""

from dataclasses import dataclass
from typing import Literal

from numpy.typing import ArrayLike

from rasterbench.bench.chip import bus, clocks, faults, kernel, pio_registers, resets, rp2350
from rasterbench.bench.chip.bits import merge
from rasterbench.bench.chip.core import Core
from rasterbench.bench.chip.dma import MAX_EXTRA_CLOCKS
from rasterbench.bench.chip.pins import InputQueue, Recorder
from rasterbench.bench.chip.sram import Sram
from rasterbench.bench.chip.state import GPIOS, RP2350_SRAM_END, SRAM_END, TX_EMPTY, WORD
from rasterbench.bench.trace import PinTrace
from rasterbench.errors import RasterbenchError

_RESET, _RESET_DONE = 0x4000C000, 0x4000C008  # 2.14.3
_ALL_BLOCKS, _RESET_BUSCTRL, _RESET_PLL_SYS = 0x1FFFFFF, 1 << 1, 1 << 12
_BUS_PRIORITY, _BUS_PRIORITY_ACK = 0x40030000, 0x40030004  # 2.1.5
_ALIAS_BITS = 0x3000
_VREG_1V15 = 0xC1

# Only the CPU reaches these blocks, and seldom, so they are in Python.
_SYSTEM_BLOCKS = frozenset({clocks.CLOCKS, clocks.PLL_SYS, clocks.VREG, _RESET, _BUS_PRIORITY})


@dataclass(frozen=True)
class Stall:
    """A watched state machine waited for a FIFO. `length` is in clocks, so far if it still waits."""

    clock: int
    time_s: float
    block: int
    machine: int
    kind: Literal["tx", "rx"]
    length: int


class Chip:
    """An RP2040 without its processors, in the state in which MicroPython starts.

    `dma_delay_clocks` is added to the latency of every DMA transfer. Without `skipping`, every part
    works through every tick, which is slower and gives the same results. With `timed_bus`, DMA waits
    for the crossbar and the APB bridge, and for the credits of a paced channel that has just started.
    With `is_rp2350` it has that chip's register map and memory.
    """

    def __init__(
        self,
        dma_delay_clocks: int = 0,
        *,
        skipping: bool = True,
        timed_bus: bool = False,
        is_rp2350: bool = False,
    ) -> None:
        if not 0 <= dma_delay_clocks <= MAX_EXTRA_CLOCKS:
            raise RasterbenchError(f"the DMA delay must be 0 to {MAX_EXTRA_CLOCKS} clocks")
        self._core = Core()
        self._state = state = self._core.state
        self._clocks = clocks.ClockTree()
        self._sram = Sram(state["pages"], RP2350_SRAM_END if is_rp2350 else SRAM_END)
        self._inputs = InputQueue(self._core)
        self._recorder = Recorder(self._core)
        state["skipping"], state["timed_bus"] = skipping, timed_bus
        state["sys_hz"] = float(self._clocks.sys_hz)
        state["dma"]["extra_clocks"] = dma_delay_clocks
        resets.power_on(self._core)
        self.is_rp2350 = False
        if is_rp2350:
            self._become_rp2350()
        self.record_pins = True

    def _become_rp2350(self) -> None:
        self.write(clocks.VREG, _VREG_1V15)  # Its regulator is not modelled, so nothing limits its clock.
        self.set_pll(1, 125, 5, 2)
        self._state["is_rp2350"] = self.is_rp2350 = True
        for gpio in range(GPIOS):
            self.write(rp2350.PADS_BANK0 + 4 + 4 * gpio, rp2350.PAD_AT_RESET)

    def _system_address(self, address: int) -> int | None:
        """The RP2040's, if it is in one of the blocks that are in Python."""
        base = address & bus.BLOCK_MASK
        modelled = rp2350.SYSTEM_BLOCKS.get(base) if self.is_rp2350 else base
        return modelled + address - base if modelled in _SYSTEM_BLOCKS else None

    def _has_moved_bits(self, address: int) -> bool:
        return self.is_rp2350 and address & bus.BLOCK_MASK == _RESET

    @property
    def clock(self) -> int:
        """How many clocks have run."""
        return self._core.clock

    @property
    def sys_hz(self) -> float:
        return float(self._state["sys_hz"])

    @property
    def time_s(self) -> float:
        return self._core.time_s

    def run(self, clocks: int, stop_on_irq: bool = False) -> int:
        """Returns the clocks run: fewer, or none, if `stop_on_irq` and an interrupt line is asserted."""
        clocks, stop = int(clocks), int(stop_on_irq)
        if clocks < 0:
            raise RasterbenchError(f"the chip cannot run for {clocks} clocks")
        done = self._core.call(kernel.RUN, clocks, stop)
        while done < clocks and not (stop and self.irq_pending):
            self._recorder.drain()
            done += self._core.call(kernel.RUN, clocks - done, stop)
        return done

    def reset(self) -> None:
        """As the boot ROM finds the chip: on the ring oscillator, with every block held in reset."""
        self._clocks = clocks.ClockTree(cold=True)
        self._hold_in_reset(_ALL_BLOCKS)
        self._follow_clock_tree()

    @property
    def record_address(self) -> int:
        """Where the chip's record is in the host's memory, for compiled code that drives it."""
        return self._core.address

    def drain_trace(self) -> None:
        """Makes room in that record for more pin changes."""
        self._recorder.drain()

    @property
    def irq_pending(self) -> int:
        """The asserted interrupt lines, as a mask by NVIC number."""
        return self._core.call(kernel.PENDING)

    @property
    def dma_busy(self) -> int:
        return int(self._state["dma"]["busy"])

    def read(self, address: int) -> int:
        address = int(address) & WORD
        if system := self._system_address(address):
            value = self._read_system(system)
            if self._has_moved_bits(system):
                return sum((value >> old & 1) << new for new, old in rp2350.RESET_BITS.items())
            return value
        return self._core.call(kernel.READ, address)

    def write(self, address: int, value: int) -> None:
        address, value = int(address) & WORD, int(value) & WORD
        if system := self._system_address(address):
            if self._has_moved_bits(system):
                if value & ~sum(1 << new for new in rp2350.RESET_BITS):
                    raise faults.describe(faults.UNKNOWN_REGISTER, faults.CPU, address)
                value = sum((value >> new & 1) << old for new, old in rp2350.RESET_BITS.items())
            self._write_system(system, value)
        else:
            self._core.call(kernel.WRITE, address, value)

    def set_pll(self, refdiv: int, fbdiv: int, post1: int, post2: int) -> None:
        """Reprograms PLL_SYS and runs from it, in one step."""
        self._clocks.set_pll(refdiv, fbdiv, post1, post2)
        self._follow_clock_tree()

    def attach(self, address: int, buffer: bytearray | memoryview) -> None:
        """Maps a buffer into SRAM, and keeps no reference: detach it before it is freed or resized."""
        self._sram.attach(address, buffer)

    def detach(self, address: int) -> None:
        self._sram.detach(address)

    def drive(self, gpio: int, times_s: ArrayLike, levels: ArrayLike) -> None:
        """Queues outside levels for a pad. Each holds from the first clock at or after its time."""
        self._inputs.extend(gpio, times_s, levels)

    def stop_driving(self, gpio: int) -> None:
        """Forgets the levels that are queued for a pad. It keeps the present one."""
        self._inputs.drop(gpio)

    def short(self, *gpios: int, to: bool | None = None) -> None:
        """A fault: joins pads to each other, and with `to` to that level. It replaces any earlier short."""
        if not all(0 <= gpio < GPIOS for gpio in gpios):
            raise RasterbenchError(f"cannot short {gpios}: the pins are 0 to {GPIOS - 1}")
        self._state["pads"]["shorted_pins"] = sum(1 << gpio for gpio in set(gpios))
        self._state["pads"]["shorted_to"] = -1 if to is None else to
        self._core.refresh()

    @property
    def record_pins(self) -> bool:
        return self._recorder.recording

    @record_pins.setter
    def record_pins(self, recording: bool) -> None:
        self._recorder.recording = recording

    def take_trace(self) -> PinTrace:
        """The pad changes since the last take. One at this very moment belongs to the next."""
        return self._recorder.take()

    def watch_stalls(self, block: int, machine: int) -> None:
        if not (0 <= block < 2 and 0 <= machine < 4):
            raise RasterbenchError(f"there is no state machine {machine} in PIO{block}")
        self._state["machines"]["watched"][4 * block + machine] = True
        # A write wakes the block, so a stall in progress is reported from now on.
        self._core.write((bus.PIO0, bus.PIO1)[block] + pio_registers.FDEBUG, 0)

    @property
    def stall_count(self) -> int:
        return int(self._state["stall_count"])

    @property
    def stalls(self) -> list[Stall]:
        """The first thousand."""
        now = self.clock
        return [
            Stall(
                clock,
                time_s,
                number >> 2,
                number & 3,
                "tx" if kind == TX_EMPTY else "rx",
                min(end, now) - clock,
            )
            for clock, time_s, number, kind, end in self._state["stalls"][: self.stall_count].tolist()
        ]

    def _follow_clock_tree(self) -> None:
        sys_hz = float(self._clocks.sys_hz)
        if sys_hz != self.sys_hz:
            state = self._state
            state["epoch_s"], state["epoch_clock"], state["sys_hz"] = self.time_s, self.clock, sys_hz
            self._core.refresh()

    def _read_system(self, address: int) -> int:
        in_reset = int(self._state["in_reset"])
        own = {
            _RESET: in_reset,
            _RESET_DONE: _ALL_BLOCKS & ~in_reset,
            _BUS_PRIORITY: int(self._state["bus_priority"]),
            _BUS_PRIORITY_ACK: 1,
        }
        register = self._system_register(address)
        value = own.get(register, self._clocks.read(register))
        if value is None:
            raise faults.describe(faults.UNKNOWN_REGISTER, faults.CPU, address)
        return value

    def _write_system(self, address: int, value: int) -> None:
        register, alias = self._system_register(address), (address & _ALIAS_BITS) >> 12
        if register == _RESET:
            self._hold_in_reset(merge(int(self._state["in_reset"]), value, alias) & _ALL_BLOCKS)
        elif register == _BUS_PRIORITY:
            self._state["bus_priority"] = merge(int(self._state["bus_priority"]), value, alias) & 0x1111
        elif (old := self._clocks.stored(register)) is not None:
            self._clocks.write(register, merge(old, value, alias))
            self._follow_clock_tree()
        else:
            self._read_system(address)  # read-only, or unknown

    def _system_register(self, address: int) -> int:
        reset_bit = {clocks.PLL_SYS: _RESET_PLL_SYS, _BUS_PRIORITY: _RESET_BUSCTRL}
        if self._state["in_reset"] & reset_bit.get(address & bus.BLOCK_MASK, 0):
            raise faults.describe(faults.IN_RESET, faults.CPU, address)
        return address & ~_ALIAS_BITS

    def _hold_in_reset(self, blocks: int) -> None:
        entering = blocks & ~int(self._state["in_reset"])
        if entering & _RESET_PLL_SYS:
            self._clocks.reset_pll()
        if entering & _RESET_BUSCTRL:
            self._state["bus_priority"] = 0
        resets.reset(self._core, entering)
        self._state["in_reset"] = blocks
