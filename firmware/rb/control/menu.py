"""The pages of the on-screen menu."""

from micropython import const

from rb import TYPE_CHECKING
from rb.control import settings
from rb.control.status import status
from rb.hw.port import NO_LOCK, sleep_ms
from rb.picture import patterns
from rb.picture.caption import BOTTOM, MIDDLE, RIGHT, TOP, Caption, wrapped
from rb.values import Refused, find

if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from rb.control.panel import Panel
    from rb.values import Settings

    # A label, and what selecting it calls with which argument.
    Item = tuple[str, Callable[[Any], None], Any]

_ITEMS_SHOWN = const(7)
_CONFIRM_MS = const(10_000)
_RELOCK_MS = const(200)

_WHITE_WINDOW = "pattern=window window.colour=100,100,100"
# The font's comma looks like a full stop, so captions have none.
_TOUR = [
    ("pattern=red guns=all chroma=exact", "Purity|Degauss until it is even", BOTTOM),
    ("pattern=overscan", "Size and centre|Match opposite edges", MIDDLE),
    ("pattern=circles", "Shape|Get true|circles", MIDDLE),
    ("pattern=pluge", "Brightness|Left bar hidden|Right bar dim", RIGHT),
    (_WHITE_WINDOW + " window.level=100 window.size=10", "Contrast|Bright with sharp edges", BOTTOM),
    ("pattern=steps10", "Bias and gain|No step has a tint", BOTTOM),
    ("pattern=smpte", "Colour and hue|Use monitor's blue only|or a blue filter. Match|bars to patches", TOP),
    ("pattern=dots", "Focus and converge|Small dots. No fringes", BOTTOM),
    ("pattern=pulse-bar", "Sharpness|No halo beside the lines", BOTTOM),
]
# A label, a key, and its values unless the setting lists them.
_CHOICES = (
    ("Standard", "standard", ""),
    ("Scan", "scan", ""),
    ("Window size", "window.size", "1 2 5 10 18 25 50 75 100"),
    ("Window level", "window.level", "0 10 20 30 40 50 60 70 75 80 90 100"),
    ("Erase", "erase", "1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16"),
    ("Moire", "moire.harmonic", "0 1 2 3 4 5 6 7 8"),
    ("Moire by", "moire.method", ""),
    ("Source", "source", "internal" if NO_LOCK else "internal external"),
    ("Output", "output", ""),
    ("Guns", "guns", ""),
)
# What else a choice must set, for the two to agree.
_ALSO = {
    "output": "source=internal pattern=smpte chroma=exact guns=all",
    "erase": "moire.harmonic=0 erase_order=spread",
    "moire.harmonic": "erase=1 erase_order=spread moire.k=1",
    "window.size": "source=internal " + _WHITE_WINDOW,
    "window.level": "source=internal " + _WHITE_WINDOW,
}
_LOCK_KEYS = ("source", "locked", "line_hz", "lines", "interlaced", "jitter_ns", "losses")
_NO_LOCK_KEYS = ("locked", "why", "seen_hz", "seen_lines")


class Menu:
    def __init__(self, panel: "Panel") -> None:
        self._panel = panel
        # The menu takes an outside source off the screen, so its lock is read first.
        self._lock = status(panel.instrument) if panel.wanted["source"] == "external" else ""
        self._unconfirmed: Settings | None = None
        self._cursor = self._main_cursor = 0
        self._main()

    def press(self, step: int) -> None:
        """0 selects."""
        if step:
            self._cursor = (self._cursor + step) % len(self._items)
            self._say()
            return
        if self._items[-1][0] == "Close":
            self._main_cursor = self._cursor
        _, action, argument = self._items[self._cursor]
        try:
            action(argument)
        except Refused as refusal:
            self._tell(wrapped(str(refusal)))

    def time_out(self, _: None = None) -> None:
        if self._unconfirmed:
            self._panel.wanted = self._unconfirmed
        self._main()

    def _open(self, heading: list[str], items: "list[Item]", cursor: int = 0) -> None:
        self._heading, self._items, self._cursor = heading, items, cursor
        self._say()

    def _say(self) -> None:
        first = max(min(self._cursor - _ITEMS_SHOWN // 2, len(self._items) - _ITEMS_SHOWN), 0)
        lines = self._heading + [" " + item[0] for item in self._items[first : first + _ITEMS_SHOWN]]
        if len(self._items) > _ITEMS_SHOWN:
            lines[0] = "%-16s%2d of %d" % (lines[0], self._cursor + 1, len(self._items))
        caption = Caption(lines, len(self._heading) + self._cursor - first)
        self._panel.say(caption, _CONFIRM_MS if self._unconfirmed else 0)

    def _tell(self, lines: list[str]) -> None:
        self._open(lines, [("Back", self._main, None)])

    def _main(self, _: None = None) -> None:
        self._unconfirmed, panel = None, self._panel
        tour = list(_TOUR)
        if panel.wanted["output"] != "composite":
            tour[3] = "pattern=pluge", "Brightness|Both dim bars|just show", RIGHT
        if panel.wanted["output"] == "rgb":  # It passes by a monitor's colour and hue controls.
            tour[6] = "pattern=smpte", "Cables|The last two bars must|be red and then blue", BOTTOM
        items: list[Item] = [
            ("Adjust a monitor", panel.take_tour, ("Adjustment", tour, "")),
            ("Patterns", self._groups, None),
        ]
        for choice in _CHOICES:
            items.append(("%s: %s" % (choice[0], self._now(choice[1])), self._values, choice))
            if choice[1] == "window.level":
                items.append(("Probe windows", self._probe_runs, None))
        items += [
            ("Trim levels", panel.ask_trim, None),
            ("Lock status", self._show_lock, None),
            ("Expose", self._expose, None),
            ("Save", self._save, None),
            ("Close", panel.say, None),
        ]
        self._open(["rasterbench"], items, self._main_cursor)

    def _now(self, key: str) -> str:
        return find(settings.SETTINGS, key).show(self._panel.wanted[key])

    def _groups(self, _: None) -> None:
        items: list[Item] = [(group[0], self._patterns, group) for group in patterns.GROUPS]
        self._open(["Patterns"], items + [("Back", self._main, None)])

    def _patterns(self, group: tuple[str, tuple[str, ...]]) -> None:
        items: list[Item] = [
            (name, self._panel.show_pattern, name) for name in group[1] if self._panel.can_show(name)
        ]
        self._open([group[0]], items + [("Back", self._groups, None)])

    def _probe_runs(self, _: None) -> None:
        from rb.control.probe_windows import tours

        items: list[Item] = [(tour[0], self._panel.take_tour, tour) for tour in tours(self._panel.wanted)]
        self._open(["Probe windows"], items + [("Back", self._main, None)])

    def _values(self, choice: tuple[str, str, str]) -> None:
        label, key, listed = choice
        values = listed.split() or find(settings.SETTINGS, key).allowed.split(", ")
        now = self._now(key)
        items: list[Item] = [(value, self._choose, (key, value)) for value in values]
        self._open([label], items + [("Back", self._main, None)], values.index(now) if now in values else 0)

    def _choose(self, pair: tuple[str, str]) -> None:
        (key, value), before = pair, self._panel.wanted
        if value != self._now(key):
            self._panel.change("%s=%s %s" % (key, value, _ALSO.get(key, "")))
            if key in ("standard", "scan", "output"):
                self._ask_to_keep(value, before, self._main)
                return
        self._main()

    def _ask_to_keep(self, value: str, before: "Settings", keep: "Callable[[None], None]") -> None:
        self._unconfirmed = self._unconfirmed or before
        self._open([value, "goes back in 10 s"], [("Keep it", keep, None), ("Go back", self.time_out, None)])

    def try_next_output(self) -> None:
        """For a Pico whose `output` does not suit its board, so that no menu shows. Keeping it saves."""
        before, outputs = self._panel.wanted, find(settings.SETTINGS, "output").allowed.split(", ")
        output = outputs[(outputs.index(before["output"]) + 1) % len(outputs)]
        self._panel.change("output=%s %s" % (output, _ALSO["output"]))
        self._ask_to_keep(output, before, self._save)

    def _show_lock(self, _: None) -> None:
        found = dict(pair.split("=") for pair in (self._lock or status(self._panel.instrument)).split())
        lines = []
        for key in _NO_LOCK_KEYS if "why" in found else _LOCK_KEYS:
            if key in found:
                lines += wrapped(("%s: %s" % (key, found[key])).replace("_", " ").replace("-", " "))
        self._tell(lines)

    def _expose(self, _: None) -> None:
        from rb.control.expose_command import expose

        self._panel.say(None)
        self._panel.show()
        sleep_ms(_RELOCK_MS)
        expose(self._panel.instrument, [])

    def _save(self, _: None) -> None:
        from rb.control.save_command import save

        self._unconfirmed = None
        save(self._panel.wanted, False)
        self._tell(["Saved"])
