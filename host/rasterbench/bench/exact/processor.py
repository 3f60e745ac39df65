"""rp2040py's core and system blocks, on the chip model's clock."""

import math
import operator
from collections import Counter
from collections.abc import Callable, Mapping
from typing import NoReturn

import numpy as np
from rp2040py.device.bootrom import BOOTROM_B1
from rp2040py.rp2040 import RP2040

from rasterbench.bench.adc import Adc
from rasterbench.bench.chip import Chip
from rasterbench.bench.chip.state import WORD
from rasterbench.errors import RasterbenchError

from . import bridge, linkage, stepper, xip

# The core takes 15 clocks to enter an exception (2.4.3.6.1). To leave, it reads eight words and branches.
_ENTRY_CLOCKS, _RETURN_CLOCKS = 15, 10
_CHIP_LINES = (4, 7, 8, 9, 10, 11, 12)  # 2.3.2: PWM, PIO and DMA
_FIRST_LINE = 16  # Its exception number.
_OTHER_PAGES = (0x50100, 0xD0000, 0xE000E)  # 2.2: USB's RAM, SIO and the core's own registers
_MOST_CLOCKS = 1 << 20  # Between two looks at the caller's condition, and at Ctrl-C.
_MASKED_CLOCKS = 1000
_TIMER_PAGE, _USB_MAIN_CTRL = 0x40054, 0x40
_WAITING_READS, _WAITING_STEP_S = 200, 2e-4


class Crash(RasterbenchError):
    """The program did what would end in a hard fault."""


class _Log:
    """Only the core's warnings matter: an image sets many registers that rp2040py does without."""

    def __init__(self, crash: Callable[[str], NoReturn]) -> None:
        self._crash = crash

    def warning(self, component: str, _message: str) -> None:
        if component == "CortexM0Core":
            self._crash("an undefined instruction")

    def debug(self, _component: str, _message: str) -> None: ...

    info = error = debug


class Processor:
    def __init__(self, chip: Chip, pages: Mapping[int, bytes]) -> None:
        self._chip = chip
        self.emulator = emulator = RP2040()
        self._core, self._alarms = emulator.core, emulator.clock
        emulator.logger = _Log(self._crash)
        emulator.load_bootrom(BOOTROM_B1)
        for address, page in pages.items():
            emulator.flash[address - xip.BASE : address - xip.BASE + len(page)] = page
        emulator.on_break = lambda _: self._crash("a breakpoint or an undefined instruction, as in a panic")
        emulator.watchdog.on_watchdog_trigger = self._note_reboot
        self._core.bl_taken = operator.is_  # Quicker than its own way to do nothing.

        self._storage = np.zeros(1, stepper.STEPPER)
        self._address, self._state = self._storage.ctypes.data, self._storage[0]
        self.cache = self._state["cache"]
        self._state["lowest_sp"] = WORD
        linkage.link(self._state, emulator, chip)
        self.adc = Adc(chip)
        bridge.join(emulator, chip, self.adc, self.cache, self.hold, self._storage["sio"])
        chip.reset()

        self._owed_clocks = self._lines = self._timer_reads = 0
        self._rebooting = False
        self._raised_clocks: dict[int, int] = {}
        self._active: dict[int, int] = {}  # When each exception was entered, the innermost last.
        self.longest_clocks: Counter[int] = Counter()
        """By interrupt line: from the entry to the return."""
        self.longest_wait_clocks: Counter[int] = Counter()
        """By interrupt line of the chip model: from the line's rise to the entry."""

    @property
    def lowest_sp(self) -> int:
        """The deepest that the stack has been since power-up, in any handler too."""
        return int(self._state["lowest_sp"])

    def watch(self, address: int) -> None:
        """From now on, `highest_stored` is the most that a store of one word has put at this SRAM address."""
        self._state["watched"], self._state["highest_stored"] = address, 0

    @property
    def highest_stored(self) -> int:
        return int(self._state["highest_stored"])

    def leave_all_to_rp2040py(self) -> None:
        """Before the first run, as a reference: slower, with the same results, and `watch` sees nothing."""
        self._state["without_thumb"] = True

    def hold(self, seconds: float) -> None:
        """Lets the chip run on without the core."""
        self._chip.run(round(seconds * self._chip.sys_hz))

    def run(self, end_s: float, enough: Callable[[], object]) -> None:
        chip = self._chip
        self._follow_lines()  # One may have risen during a `hold`.
        while (now_s := chip.time_s) < end_s and not enough():
            left_s = end_s - now_s
            if self._alarms.has_scheduled_alarm:
                left_s = min(left_s, self._alarms.nanos_to_next_alarm * 1e-9)
            self._step(min(max(math.ceil(left_s * chip.sys_hz), 1), _MOST_CLOCKS))

    def _step(self, clocks: int) -> None:
        chip, core = self._chip, self._core
        owed_clocks, self._owed_clocks = self._owed_clocks, 0
        try:
            reason = stepper.run(self._address, owed_clocks, clocks)
        except SystemError as error:
            raise error.__cause__ or error from None
        self._follow_exceptions()
        if reason == stepper.ASLEEP and core.pending_interrupts & core.enabled_interrupts:
            core.waiting = False  # WFI ends even for an interrupt that is masked (2.4.2.8).
        elif reason == stepper.ASLEEP:
            # A line that is up already did not wake the core, so it cannot say when to stop.
            chip.run(min(clocks, _MASKED_CLOCKS) if self._lines else clocks, not self._lines)
        elif reason == stepper.STIRRED:
            chip.drain_trace()
        elif reason == stepper.BAD_FETCH:
            self._crash("no code")
        elif reason == stepper.BAD_ACCESS:
            self._crash(f"an unaligned access, or a write to read-only memory, at {self._accessed:#010x}")
        self._alarms.tick(max(chip.time_s * 1e9 - self._alarms.nanos, 0))
        if reason == stepper.REGISTER and not core.interrupts_updated:
            self._access_register()
        if self._rebooting:
            self._reboot()
        # A sleeping core enters an exception as soon as a line rises, and the next line may preempt that.
        self._follow_exceptions()
        self._follow_lines()
        if core.interrupts_updated and core.check_for_interrupts():
            core.waiting = False
        self._follow_exceptions()

    @property
    def _accessed(self) -> int:
        return int(self._state["address"])

    def _access_register(self) -> None:
        address = self._accessed
        known = self.emulator.find_peripheral(address) or address >> 12 in _OTHER_PAGES
        if not known:
            self._crash(f"an access to {address:#010x}, where there is nothing")
        self._owed_clocks += self._core.execute_instruction()
        self._timer_reads = self._timer_reads + 1 if address >> 12 == _TIMER_PAGE else 0
        if self._timer_reads > _WAITING_READS and not self.emulator.usb_ctrl.read_uint32(_USB_MAIN_CTRL) & 1:
            # CircuitPython spins on the timer for two seconds before it starts USB.
            self.hold(_WAITING_STEP_S)

    def _follow_lines(self) -> None:
        lines = self._chip.irq_pending
        changed, self._lines = lines ^ self._lines, lines
        if changed:
            for line in _CHIP_LINES:
                if changed >> line & 1:
                    self._core.set_interrupt(line, lines >> line & 1)
                    self._raised_clocks[line] = self._chip.clock
                    self._follow_exceptions()

    def _follow_exceptions(self) -> None:
        number, active, clock = self._core.ipsr, self._active, self._chip.clock
        if number == next(reversed(active), 0):
            return
        if number and number not in active:
            active[number], line = clock, number - _FIRST_LINE
            self._owed_clocks += _ENTRY_CLOCKS
            waited = clock - self._raised_clocks.pop(line, clock)
            self.longest_wait_clocks[line] = max(self.longest_wait_clocks[line], waited)
        else:
            number, entered = active.popitem()
            self._owed_clocks += _RETURN_CLOCKS
            line = number - _FIRST_LINE
            self.longest_clocks[line] = max(self.longest_clocks[line], clock + _RETURN_CLOCKS - entered)

    def _note_reboot(self) -> None:
        self._rebooting = True

    def _reboot(self) -> None:
        self._rebooting = False
        self._active.clear()
        self.emulator.enter_reset(from_watchdog=True)
        self._chip.reset()

    def _crash(self, cause: str) -> NoReturn:
        raise Crash(f"near {self._core.pc:#010x} it met {cause}")
