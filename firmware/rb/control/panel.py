"""What the three switches do: step through the patterns, take the tour, and work the menu."""

from micropython import const

from rb import TYPE_CHECKING, lazy
from rb.control import settings
from rb.hw import arena, shutter
from rb.hw.port import ticks_diff, ticks_ms
from rb.picture import patterns
from rb.picture.caption import Caption
from rb.values import Refused

if TYPE_CHECKING:
    from rb.control.menu import Menu
    from rb.hw.port.switches import Switches
    from rb.modes.instrument import Instrument

    # A title, for each step its settings, caption and the caption's place, and the settings to leave behind.
    Tour = tuple[str, list[tuple[str, str, tuple[int, int]]], str]

_NEXT = const(0)
_BACK = const(1)
_SELECT = const(2)
_LONG_MS = const(700)
_RECOVER_MS = const(5000)
_NAME_MS = const(1500)
_ADVICE_MS = const(8000)


class Panel:
    """Presses change `wanted` and the caption. Those that have piled up are shown as one change."""

    def __init__(self, instrument: "Instrument", switches: "Switches") -> None:
        self.instrument, self._switches = instrument, switches
        self.wanted = instrument.settings
        self._caption = self._shown = instrument.caption
        self._lasts_ms = self._shown_ms = 0
        self._next_down_ms: int | None = None
        # Unlike that, this lasts beyond a long press.
        self._next_held_ms: int | None = None
        self._menu: Menu | None = None
        self._tour: Tour | None = None
        self._step = 0
        self._trims = False

    def poll(self, change: tuple[int, bool, int] | None) -> bool:
        """Whether anything is under way, and so needs another look soon."""
        if self.instrument.settings is not self.wanted or self.instrument.caption is not self._shown:
            # The computer has taken over.
            self.wanted = self.instrument.settings
            self._menu = self._tour = self._caption = None
        while change:
            if change[0] == _NEXT:
                self._next_held_ms = change[2] if change[1] else None
            self._take(*change)
            change = self._switches.take()
        now_ms = ticks_ms()
        if self._next_down_ms is not None and ticks_diff(now_ms, self._next_down_ms) >= _LONG_MS:
            self._take(_NEXT, False, now_ms)
        if self._next_held_ms is not None and ticks_diff(now_ms, self._next_held_ms) >= _RECOVER_MS:
            self._next_held_ms = now_ms
            if not shutter.busy():
                self._open_menu().try_next_output()
        is_overdue = 0 < self._lasts_ms <= ticks_diff(now_ms, self._shown_ms)
        if self._caption and self._caption is self._shown and is_overdue:
            self._caption = None
            if self._menu:
                self._menu.time_out()
        self.show()
        if self._trims:
            self._trim()
        return bool(self._caption or self._tour) or self._next_held_ms is not None

    def _take(self, switch: int, down: bool, at_ms: int) -> None:
        if shutter.busy():
            self._next_down_ms = None
        elif switch != _NEXT:
            if down:
                self._press(switch)
        elif down:
            self._next_down_ms = at_ms
        elif self._next_down_ms is not None:
            held_ms, self._next_down_ms = ticks_diff(at_ms, self._next_down_ms), None
            self._press(_SELECT if held_ms >= _LONG_MS else _NEXT)

    def _press(self, switch: int) -> None:
        step = 1 if switch == _NEXT else -1
        if self._menu:
            self._menu.press(0 if switch == _SELECT else step)
        elif switch == _SELECT:
            self._open_menu()
        elif self._tour:
            self.take_tour(self._tour, max(self._step + step, 0))
        else:
            names, name = patterns.NAMES, self.wanted["pattern"]
            at = names.index(name) + step * (self.wanted["source"] == "internal")
            while not self.can_show(names[at % len(names)]):
                at += step
            self.show_pattern(names[at % len(names)])

    def can_show(self, name: str) -> bool:
        try:
            settings.changed(self.wanted, ["source=internal", "pattern=" + name])
        except Refused:
            return False
        return patterns.can_show(name)

    def _open_menu(self) -> "Menu":
        from rb.control.menu import Menu

        self._end_tour()
        self._menu = self._menu or Menu(self)
        return self._menu

    def ask_trim(self, _: None) -> None:
        """It waits until the menu has gone, since a small heap has no room for both."""
        self._trims = True
        self.say(None)

    def _trim(self) -> None:
        self._trims = False
        lazy.forget()
        arena.settle()
        from rb.control.trim_command import page

        self.wanted, lines = page(self.instrument)
        del page
        self.say(Caption(lines + ["Select opens the menu"], len(lines)))
        self.show()

    def change(self, pairs: str) -> None:
        self.wanted = settings.changed(self.wanted, pairs.split())

    def say(self, caption: Caption | None, for_ms: int = 0) -> None:
        """Anything but a page closes the menu."""
        self._caption, self._lasts_ms = caption, for_ms
        if not (caption and caption.is_page):
            self._menu = None

    def show_pattern(self, name: str) -> None:
        self.change("source=internal pattern=" + name)
        self.say(Caption([name]), _NAME_MS)

    def _end_tour(self) -> None:
        if self._tour:
            self.change(self._tour[2])
        self._tour = None

    def take_tour(self, tour: "Tour", step: int = 0) -> None:
        title, steps, _ = tour
        if step == len(steps):
            self._end_tour()
            self.say(Caption([title + ": done"]), _NAME_MS)
            return
        self._tour, self._step = tour, step
        pairs, caption, place = steps[step]
        self.change("source=internal " + pairs)
        lines = ("%d/%d %s" % (step + 1, len(steps), caption)).split("|")
        self.say(Caption(lines, -1, place), _ADVICE_MS if lines[1:] else _NAME_MS)

    def show(self) -> None:
        instrument = self.instrument
        if not shutter.busy() and (
            self.wanted is not instrument.settings or self._caption is not instrument.caption
        ):
            try:
                instrument.apply(self.wanted, self._caption)
            except Refused:
                self.wanted, self._menu, self._caption = instrument.settings, None, None
            self._shown_ms = ticks_ms()
        self._shown = instrument.caption
