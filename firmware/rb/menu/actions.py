"""The menu's rarer jobs. All but the first run on their own, once the menu's code has gone."""

from micropython import const

from rb import TYPE_CHECKING, lazy
from rb.hw.port import sleep_ms
from rb.picture.caption import Caption, wrapped
from rb.values import Refused

if TYPE_CHECKING:
    from rb.menu.screen import Screen

_RELOCK_MS = const(200)
_TRIM_ERRORS = (("White", "white_ire"), ("Stairs", "stairs_ire"), ("Hue", "hue_degrees"))
_LOCK_KEYS = ("source", "locked", "line_hz", "lines", "interlaced", "jitter_ns", "losses")
_NO_LOCK_KEYS = ("locked", "why", "seen_hz", "seen_lines")


def lock_lines(status: str) -> list[str]:
    found, lines = dict(pair.split("=") for pair in status.split()), []
    for key in _NO_LOCK_KEYS if "why" in found else _LOCK_KEYS:
        if key in found:
            lines += wrapped(("%s: %s" % (key, found[key])).replace("_", " ").replace("-", " "))
    return lines


def expose(screen: "Screen") -> None:
    sleep_ms(_RELOCK_MS)
    lazy.load_each("hw.machines hw.shutter control.expose_command").expose(screen.instrument, [])


def trim(screen: "Screen") -> None:
    try:
        screen.wanted, report = lazy.load("rb.control.trim_command").trim(screen.instrument)
        errors = ["%s: %s" % (label, report[key].replace(",", " to ")) for label, key in _TRIM_ERRORS]
        lines = ["Trimmed. The errors:"] + errors + ["It is not saved yet"]
    except Refused as refusal:
        lines = wrapped(str(refusal))
    screen.say(Caption(lines + ["Select opens the menu"], len(lines)))


def save(screen: "Screen") -> list[str]:
    """Returns what the menu is to say."""
    try:
        lazy.load_each("control.settings_file").save(screen.wanted, False)
    except Refused as refusal:
        return wrapped(str(refusal))
    return ["Saved"]
