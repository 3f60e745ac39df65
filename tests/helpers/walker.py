"""An exact virtual Pico that is worked as a user would, and judged from outside after each step."""

import functools
import re
from typing import NamedTuple

import numpy as np

from helpers.heap_watch import LOOK_EVERY_S
from helpers.stacks import Stacks, Use
from helpers.sync_watch import SyncWatch
from rasterbench.bench.exact import ExactPico
from rasterbench.bench.runs.presses import work_switch
from rasterbench.board import load_board
from rasterbench.building.binary_info import read_binary_info

_ROOMY_SINCE, _ROOMY_FREE_BYTES, _FREE_BYTES = (1, 25), 28_000, 14_000
_MOST_STACK_SHARE = 0.75
# In the chip's time.
_REPLY_WITHIN_S, _SLICE_S = 20.0, 0.02
_HOLD_S = 0.06  # Four scans of the switches.
_ABOUT_MEMORY = re.compile("memory|recursion|stack|try again", re.IGNORECASE)
_REPLY = re.compile("OK$|OK |ERR |rasterbench,")
# An outside source of 262 lines, of which three are vertical sync.
_LINE_S, _FIELD_LINES, _VERTICAL_LINES, _SYNC_S = 63.556e-6, 262, 3, 4.7e-6


class Derailed(AssertionError):
    """A reply is missing, extra or a refusal, so the step cannot go on."""


class Outcome(NamedTuple):
    step: str
    reply: str
    seconds: float
    free_bytes: int | None
    stacks: list[Use]
    faults: list[str]

    def __str__(self):
        stacks = " ".join(map(str, self.stacks))
        line = f"{self.step} | {self.reply[:24]} | {self.seconds:.2f} s | free {self.free_bytes} | {stacks}"
        return "\n    FAULT: ".join([line, *self.faults])


@functools.cache
def _as_flashed(image, carrier=None):
    """Compiling the firmware takes longer than starting it."""
    return ExactPico(image, started=False, carrier=carrier).flash


def pairs_of(reply):
    return dict(word.split("=", 1) for word in reply.split() if "=" in word)


class Walker:
    def __init__(self, image, carrier=None):
        self._image, flash = image, _as_flashed(image, carrier)
        info = read_binary_info(flash)
        self.is_circuitpython = info.program == "CircuitPython"
        version = tuple(map(int, re.findall(r"\d+", info.version)[:3]))
        self._board = load_board(carrier=carrier)
        self._faults, self._free, self.notes = [], [], []
        self._power_up(flash)
        self.title = f"{info.program} {'.'.join(map(str, version))} on a {self.pico.model.title}"
        is_roomy = not (self.is_circuitpython or self.pico.model.has_radio) and version >= _ROOMY_SINCE
        self._least_free_bytes = _ROOMY_FREE_BYTES if is_roomy else _FREE_BYTES

    def _power_up(self, flash):
        self.pico = pico = ExactPico(self._image, flash=flash, started=False)
        self._stacks = Stacks(pico, self.is_circuitpython)
        pico.start()
        # PIO 0 drives the pins. The machines of PIO 1 wait on their FIFOs by design.
        for machine in range(4 - self._board.shares_switches):
            pico.chip.watch_stalls(0, machine)
        self._sync = SyncWatch(pico.chip, self._board)
        self.traces = None
        """While this is a list, the pins' trace is added to it."""
        self.heap = None
        """While this is a `HeapWatch`, it looks."""
        self._unread, self._reply, self._start_s = b"", "OK", 0.0
        self._stalls, self._allowed_stops = 0, 0
        self._fed_lines, self.is_derailed = 0, False

    def power_cycle(self):
        self._power_up(self.pico.flash)

    def _feed(self):
        """Keeps the slicer's output a little ahead of the chip."""
        now = int(self.pico.chip.time_s / _LINE_S) + 1
        lines = np.arange(max(self._fed_lines, now), now + int(2 * _SLICE_S / _LINE_S))
        if len(lines) and not self._board.carrier:
            widths_s = np.where(lines % _FIELD_LINES < _VERTICAL_LINES, _LINE_S - _SYNC_S, _SYNC_S)
            times_s = np.column_stack([lines * _LINE_S, lines * _LINE_S + widths_s]).ravel()
            self.pico.chip.drive(self._board.pins.sync_in, times_s, np.tile([0, 1], len(lines)))
            self._fed_lines = lines[-1] + 1

    def _advance(self, run, seconds):
        self._feed()
        run(min(seconds, LOOK_EVERY_S if self.heap else _SLICE_S))
        if self.heap:
            self.heap.look()
        trace = self._sync.follow()
        if self.traces is not None:
            self.traces.append(trace)
        self._unread += self.pico.read()

    def wait(self, seconds):
        end_s = self.pico.chip.time_s + seconds
        while (left_s := end_s - self.pico.chip.time_s) > 0:
            self._advance(self.pico.run, left_s)

    def _next_line(self):
        """Events are no replies."""
        while b"\n" in self._unread:
            line, _, self._unread = self._unread.partition(b"\n")
            if not line.startswith(b"EVENT "):
                return line.decode(errors="replace").rstrip("\r")
        return None

    def _derail(self, why, line):
        self.wait(0.1)  # For the rest of a traceback.
        raise Derailed(f"{why}:\n{line}\n{self._unread.decode(errors='replace')}".rstrip())

    def _expect_silence(self):
        if (line := self._next_line()) is not None:
            self._derail("it sent this unasked", line)

    def exchange(self, line):
        """Returns the one reply, which may be a refusal, but not for want of memory."""
        self._expect_silence()
        self.pico.write(line.encode() + b"\n")
        end_s = self.pico.chip.time_s + _REPLY_WITHIN_S
        while (reply := self._next_line()) is None:
            if self.pico.chip.time_s > end_s:
                self._derail(f"no reply to {line[:40]!r}", "")
            self._advance(self.pico.run_until_line, _SLICE_S)
        if not _REPLY.match(reply) or (reply.startswith("ERR") and _ABOUT_MEMORY.search(reply)):
            self._derail(f"in reply to {line[:40]!r}", reply)
        self._reply = reply
        return reply

    def request(self, line):
        if (reply := self.exchange(line)).startswith("ERR"):
            raise Derailed(f"{line[:200]!r} was refused: {reply}")
        return reply

    def settings(self):
        reply = self._reply
        found, self._reply = pairs_of(self.request("GET")), reply
        return found

    def press(self, switch):
        """Returns once the firmware is free to answer again."""
        now_s = self.pico.chip.time_s
        work_switch(self.pico.chip, self._board, switch, (now_s, now_s + _HOLD_S))
        self.wait(2 * _HOLD_S)
        self.request("EXPOSE?")

    def allow_restarts(self, count=1):
        self._allowed_stops += count

    def expect(self, holds, fault):
        if not holds:
            self._faults.append(fault)

    def look(self):
        """Asks for `STATUS` and `MEM`. A step may do so at its heaviest, and each does at its end."""
        reply, start_s, chip = self._reply, self.pico.chip.time_s, self.pico.chip
        stalls = chip.stall_count
        status = pairs_of(self.request("STATUS"))
        self.expect("fault" not in status, f"STATUS has fault={status.get('fault')}")
        self.expect(status.get("stalls") == "0", f"STATUS has stalls={status.get('stalls')}")
        self._free.append(int(pairs_of(self.request("MEM"))["free"]))
        self._expect_silence()
        self.expect(self._sync.is_running and chip.dma_busy, "the signal has stopped")
        # A machine may well run dry while the signal is stopped.
        self.expect(chip.stall_count == (stalls if self._sync.stops else self._stalls), "a machine stalled")
        self._reply, self._start_s = reply, self._start_s + chip.time_s - start_s

    def take(self, name, step):
        """Calls `step`, and judges all that happened. It may add to `notes` what it chose to do."""
        self._faults, self._free, self._reply = [], [], ""
        self._sync.stops = self._allowed_stops = 0
        self._start_s, self._stalls = self.pico.chip.time_s, self.pico.chip.stall_count
        self.notes = [name]
        try:
            step()
            self.look()
        except Derailed as error:
            self._faults.append(str(error))
            self.is_derailed = True
        stops, stacks, free_bytes = self._sync.stops, self._stacks.uses(), min(self._free, default=None)
        self.expect(stops <= self._allowed_stops, f"sync stopped {stops} times, not {self._allowed_stops}")
        if self._free:
            self.expect(
                free_bytes >= self._least_free_bytes, f"under {self._least_free_bytes} bytes are free"
            )
        for use in stacks:
            self.expect(use.used_bytes > 0, f"the {use.name} could not be measured")
            self.expect(
                use.used_bytes <= _MOST_STACK_SHARE * use.allowed_bytes,
                f"over {_MOST_STACK_SHARE:.0%} of the {use.name} has been used",
            )
        seconds = self.pico.chip.time_s - self._start_s
        return Outcome(" ".join(self.notes), self._reply, seconds, free_bytes, stacks, self._faults)
