"""Reads the switches with `keypad`, which scans them in the background."""

from keypad import Keys

from rb.built import SWITCH_PINS

from . import pin_object, sleep_ms


class Switches:
    def __init__(self) -> None:
        pins = [pin_object(pin) for pin in SWITCH_PINS]
        self._keys = Keys(pins, value_when_pressed=False, interval=0.015, debounce_threshold=2)
        # It reports a switch that is down already as pressed.
        sleep_ms(50)
        self._keys.events.clear()

    def take(self) -> tuple[int, bool, int] | None:
        event = self._keys.events.get()
        return (event.key_number, event.pressed, event.timestamp) if event else None

    def stop(self) -> None:
        self._keys.deinit()
