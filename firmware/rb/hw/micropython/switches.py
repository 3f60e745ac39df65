"""Reads the switches from a timer, whose callback runs between any two bytecodes."""

from machine import Timer
from micropython import const

from rb.built import SWITCH_PINS
from rb.hw import pins

from . import mem32, ticks_ms

_GPIO_IN = const(0xD0000004)  # 2.3.1.7
# Longer than a bounce or a glitch. A level counts once it has been read twice.
_SCAN_MS = const(15)
_MOST_CHANGES = const(64)
_MASK = sum(1 << pin for pin in SWITCH_PINS)


class Switches:
    def __init__(self) -> None:
        for pin in SWITCH_PINS:
            pins.listen(pin)
        self._changes: list[tuple[int, bool, int]] = []
        self._last = self._steady = mem32[_GPIO_IN] & _MASK
        self._is_interrupted = False
        self._timer = Timer(period=_SCAN_MS, callback=self._tick)

    def _tick(self, _timer: object) -> None:
        """MicroPython would print an error among the replies, Ctrl-C too. That can land at any jump."""
        try:
            return self._scan()
        except KeyboardInterrupt:
            self._is_interrupted = True
        except Exception:
            pass  # The next scan tries again.
        return None

    def _scan(self) -> None:
        levels = mem32[_GPIO_IN] & _MASK
        changed, self._last = (levels ^ self._steady) & ~(levels ^ self._last), levels
        if changed and len(self._changes) < _MOST_CHANGES:
            for number, pin in enumerate(SWITCH_PINS):
                if changed >> pin & 1:
                    self._changes.append((number, not levels >> pin & 1, ticks_ms()))
                    self._steady ^= 1 << pin

    def take(self) -> tuple[int, bool, int] | None:
        if self._is_interrupted:
            raise KeyboardInterrupt
        return self._changes.pop(0) if self._changes else None

    def stop(self) -> None:
        self._timer.deinit()
