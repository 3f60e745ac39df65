"""Status, and the events that a host can log."""

import utime

from micropython import const
from rb import TYPE_CHECKING, storage

if TYPE_CHECKING:
    from rb.instrument import Instrument

_MOST_WAITING = const(8)


def status(instrument: "Instrument") -> str:
    locked, lines, interlaced, losses, resets = instrument.mode.state()
    measured = instrument.mode.measurements()
    counts = ("jitter_ns", "false_pulses", "missed_pulses", "limited", "late")
    return "source=%s locked=%s line_hz=%.2f lines=%g interlaced=%s losses=%d resets=%d %s saved=%s" % (
        instrument.settings["source"],
        "true" if locked else "false",
        measured["line_hz"],
        lines,
        "true" if interlaced else "false",
        losses,
        resets,
        " ".join("%s=%d" % (key, measured.get(key, 0)) for key in counts),
        storage.state,
    )


class Events:
    """Lines that wait for the serial port. When too many wait, new ones are dropped, numbers and all."""

    def __init__(self, instrument: "Instrument") -> None:
        self._instrument = instrument
        self.on = False
        self.waiting: list[str] = []
        self._number = 0

    def start(self, every_ms: int) -> None:
        self.on, self._every_ms = True, every_ms
        self._state = self._instrument.mode.state()
        self._settings = self._instrument.settings
        self._status_ms = utime.ticks_ms()

    def stop(self) -> None:
        self.on = False
        self.waiting = []

    def poll(self) -> None:
        now_ms = utime.ticks_ms()
        state, before = self._instrument.mode.state(), self._state
        self._state = state
        if self._settings is not self._instrument.settings:
            self._settings = self._instrument.settings
            self._add("settings", now_ms)
        # A short loss may be over already.
        if state[3] > before[3] or (before[0] and not state[0]):
            self._add("loss", now_ms)
        if state[0] and (state[3] > before[3] or not before[0]):
            self._add("lock", now_ms)
        elif state[0] and state[1:3] != before[1:3]:
            self._add("format", now_ms)
        if state[4] > before[4]:
            self._add("reset", now_ms)
        if self._every_ms and utime.ticks_diff(now_ms, self._status_ms) >= self._every_ms:
            self._status_ms = now_ms
            self._add("status", now_ms)

    def _add(self, kind: str, now_ms: int) -> None:
        self._number += 1
        if len(self.waiting) < _MOST_WAITING:
            text = status(self._instrument)
            self.waiting.append("EVENT number=%d ms=%d kind=%s %s" % (self._number, now_ms, kind, text))
