"""What the three switches do: step through the patterns, take a tour, and work the menu."""

from micropython import const

from rb import TYPE_CHECKING, lazy
from rb.hw import pio
from rb.hw.port import ticks_diff, ticks_ms
from rb.menu.screen import BACK, Screen
from rb.picture.caption import wrapped
from rb.values import Refused

if TYPE_CHECKING:
    from typing import Any

    from rb.modes.instrument import Instrument

_NEXT = const(0)
_SELECT = const(2)
_LONG_MS = const(700)
_RECOVER_MS = const(5000)


def _load(name: str) -> "Any":
    """As a job of its own, since the heap may not hold two of these, or one beside the lettering."""
    lazy.start(name)
    return lazy.load("rb.menu." + name)


class Panel:
    def __init__(self, instrument: "Instrument") -> None:
        self._instrument, self._screen = instrument, Screen(instrument)
        # What the instrument was last asked for, and when that was first on the screen.
        self._asked = instrument.settings, instrument.caption
        self._shown_ms: int | None = None
        self._next_down_ms: int | None = None
        # Unlike that, this lasts beyond a long press.
        self._next_held_ms: int | None = None

    def _yield_to_computer(self) -> None:
        instrument = self._instrument
        if instrument.settings is not self._asked[0] or instrument.caption is not self._asked[1]:
            self._screen = Screen(instrument)
            self._asked = instrument.settings, instrument.caption

    def take(self, switch: int, down: bool, at_ms: int) -> None:
        """A switch has gone down or up. `next` acts as it comes up, and as `select` if it was down long."""
        self._yield_to_computer()
        screen, is_press = self._screen, down
        if switch == _NEXT:
            down_ms, self._next_down_ms = self._next_down_ms, at_ms if down else None
            self._next_held_ms, is_press = self._next_down_ms, not down and down_ms is not None
            if down_ms is not None and ticks_diff(at_ms, down_ms) >= _LONG_MS:
                switch = _SELECT
        step = 1 if switch == _NEXT else -1
        if pio.is_exposing() or screen.action:
            self._next_down_ms = None
        elif not is_press:
            pass
        elif screen.items and switch != _SELECT:
            screen.open(screen.heading, screen.items, (screen.cursor + step) % len(screen.items))
        elif screen.items:
            screen.main_cursor = screen.cursor if screen.items[-1][0] == "Close" else screen.main_cursor
            _, verb, argument = screen.items[screen.cursor]
            try:
                if verb in ("probe", "adjust", "show_pattern"):
                    getattr(_load("tours"), verb)(screen, argument)
                else:
                    _load("pages").select(screen, verb, argument)
            except Refused as refusal:
                screen.open(wrapped(str(refusal)), [BACK])
        elif switch == _SELECT:
            _load("pages").open_menu(screen)
        elif screen.tour:
            _load("tours").take_tour(screen, screen.tour, max(screen.step + step, 0))
        else:
            _load("tours").step_pattern(screen, step)

    def poll(self) -> bool:
        """Asks for what the presses and the time call for. Returns whether it needs another look soon."""
        self._yield_to_computer()
        screen, now_ms = self._screen, ticks_ms()
        if self._shown_ms is None:
            self._shown_ms = now_ms
        if self._next_down_ms is not None and ticks_diff(now_ms, self._next_down_ms) >= _LONG_MS:
            held_ms = self._next_held_ms
            self.take(_NEXT, False, now_ms)
            self._next_held_ms = held_ms
        if self._next_held_ms is not None and ticks_diff(now_ms, self._next_held_ms) >= _RECOVER_MS:
            self._next_held_ms = now_ms
            if not pio.is_exposing():
                _load("pages").try_next_output(screen)
        if screen.caption is self._asked[1]:
            if screen.action:
                action, screen.action = screen.action, ""
                lines = getattr(_load("actions"), action)(screen)
                if lines:
                    screen.open(lines, [BACK])
            elif screen.caption and 0 < screen.lasts_ms <= ticks_diff(now_ms, self._shown_ms):
                screen.caption = None
                if screen.items:
                    _load("pages").time_out(screen)
        is_new = screen.wanted is not self._asked[0] or screen.caption is not self._asked[1]
        if is_new and not pio.is_exposing():
            self._instrument.want(screen.wanted, screen.caption)
            self._asked, self._shown_ms = (screen.wanted, screen.caption), None
        return is_new or bool(screen.caption or screen.tour) or self._next_held_ms is not None
