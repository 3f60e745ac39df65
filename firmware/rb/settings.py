"""The one declaration of the settings. Validation, help and the reference page all come from it."""

from rb import TYPE_CHECKING
from rb.values import Choice, Integer, Refused, Setting, nearest, quote

if TYPE_CHECKING:
    from typing import Any

    Settings = dict[str, Any]

SETTINGS: tuple[Setting, ...] = (
    Choice("standard", ("ntsc", "ntsc-j"), "The television standard. NTSC-J has no 7.5 IRE set-up."),
    Choice("scan", ("interlaced", "progressive"), "Fields of 262.5 lines, or of 262."),
    Choice("source", ("internal",), "Where the picture and the timing come from."),
    Choice("pattern", ("smpte", "bars75", "palette", "strokes"), "The test pattern."),
    Choice(
        "chroma", ("exact", "six-phase"), "Solve each colour's DAC codes, or pick one of six square waves."
    ),
    Integer(
        "edge_boost", 1, 0, 3, "In six-phase, the pixels that get more chroma where grey turns to colour."
    ),
)


def find(key: str) -> Setting:
    for setting in SETTINGS:
        if setting.key == key:
            return setting
    raise Refused("unknown key %s; did you mean %s?" % (quote(key), nearest(key, (s.key for s in SETTINGS))))


def defaults() -> "Settings":
    return {setting.key: setting.default for setting in SETTINGS}


def changed(settings: "Settings", pairs: list[str]) -> "Settings":
    """A copy with every `key=value` applied."""
    changes: Settings = {}
    for pair in pairs:
        key, equals, text = pair.partition("=")
        if not (key and equals):
            raise Refused("expected KEY=VALUE, without spaces, but got %s" % quote(pair))
        value = find(key).parse(text)
        if changes.setdefault(key, value) != value:
            raise Refused("%s is given two different values" % key)
    result = dict(settings)
    result.update(changes)
    return result
