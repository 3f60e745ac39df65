"""Reads the setting `raster`: a preset's name, or an X11 modeline as one word."""

from micropython import const

from rb import lazy
from rb.values import Refused, quote

_NAMES = "hdisplay hsyncstart hsyncend htotal vdisplay vsyncstart vsyncend vtotal"
_KNOWN_FLAGS = "-hsync +hsync -vsync +vsync interlace"
_EXAMPLE = "25.175,640,656,752,800,480,490,492,525,-hsync,-vsync"
_LONGEST_NUMBER = const(12)


def preset_names() -> list[str]:
    return str(lazy.load("rb.presets").NAMES).split()


class Modeline:
    """`across` and `down` are the four figures of each way. Those of `down` count half lines of a field."""

    def __init__(self, word: str) -> None:
        if "," not in word:
            table = lazy.load("rb.presets")
            word = table.MODELINES[preset_names().index(word)]
        parts = word.split(",")
        flags, known = parts[9:], _KNOWN_FLAGS.split()
        self.negative = known[0] in flags, known[2] in flags
        self.across = [int(part) for part in parts[1:5]]
        is_interlaced = "interlace" in flags
        self.down = [int(part) * (2 - is_interlaced) for part in parts[5:9]]
        self.down[3] |= is_interlaced  # As in X11: an even total would not interlace.
        self.pixel_hz = 1e6 * float(parts[0])
        self.line_hz = self.pixel_hz / self.across[3]


def checked(text: str) -> str:
    """The word as it is kept, with both polarities."""
    if "," not in text:
        return _preset(text)
    parts = text.split(",")
    numbers, flags = parts[:9], parts[9:]
    if len(numbers) < 9:
        raise _refusal("it has %d of its 9 figures. An example is %s" % (len(numbers), _EXAMPLE))
    for name, number in zip(["the pixel clock"] + _NAMES.split(), numbers):
        digits = number if name in _NAMES else number.replace(".", "", 1)
        if not (digits.isdigit() and len(digits) <= _LONGEST_NUMBER and 0 < float(number) < 65536):
            kind = "whole number from 1 to 65535" if name in _NAMES else "number of MHz"
            raise _refusal("%s is %s, and must be a %s" % (name, quote(number), kind))
    known = _KNOWN_FLAGS.split()
    for flag in flags:
        if flag not in known:
            raise _refusal("%s is not one of the flags %s" % (quote(flag), _KNOWN_FLAGS))
    for minus, plus in (known[:2], known[2:4]):
        if plus in flags and minus in flags:
            raise _refusal("it has both %s and %s" % (plus, minus))
        numbers.append(plus if plus in flags else minus)
    _check_order([int(number) for number in numbers[1:9]])
    word = ",".join(numbers + ["interlace"] * ("interlace" in flags))
    _check_range(Modeline(word))
    return word


def _preset(text: str) -> str:
    names = ["standard"] + preset_names()
    if text in names:
        return text
    spelling = lazy.load("rb.spelling")
    name: str = spelling.usual(text, names)
    if not name:
        hint = spelling.hint(text, names, "presets")
        raise Refused(
            "raster cannot be %s: it takes a preset, or a modeline like %s%s" % (quote(text), _EXAMPLE, hint)
        )
    return name


def _refusal(why: str) -> Refused:
    return Refused("raster cannot be that modeline: " + why)


def _check_order(figures: list[int]) -> None:
    """A porch may be empty, but sync may not."""
    names = _NAMES.split()
    for at in (1, 2, 3, 5, 6, 7):
        is_sync = at % 4 == 2
        if figures[at] < figures[at - 1] + is_sync:
            relation = "must be above" if is_sync else "must be at least"
            raise _refusal(
                "%s is %d, and %s %s, %d" % (names[at], figures[at], relation, names[at - 1], figures[at - 1])
            )


def _check_range(modeline: Modeline) -> None:
    across, down, pixel_us = modeline.across, modeline.down, 1e6 / modeline.pixel_hz
    # Each has its least, and its most if it has one.
    for phrase, figure, least, most in (
        ("the line rate is %.5g kHz", modeline.line_hz / 1000, 14, 38),
        ("a field is %.5g lines", down[3] / 2, 100, 640),
        ("the field rate is %.5g Hz", 2 * modeline.line_hz / down[3], 45, 120),
        ("line sync is %.5g us", (across[2] - across[1]) * pixel_us, 0.2, 0),
        ("line blanking is %.5g us", (across[3] - across[0]) * pixel_us, 0.6, 0),
        ("the picture's width is %.5g us", across[0] * pixel_us, 10, 0),
        ("a field's picture is %.5g lines", down[0] // 2, 90, 0),
        ("a field's blanking is %.5g lines", down[3] // 2 - down[0] // 2, 4, 0),
    ):
        if figure < least * 0.99999 or (most and figure > most * 1.00001):
            wanted = "from %g to %g" % (least, most) if most else "at least %g" % least
            raise _refusal("%s, and must be %s" % (phrase % figure, wanted))
