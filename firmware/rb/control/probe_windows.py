"""The menu's runs of windows for a probe, in the order that HCFR's manual generator asks for them."""

from rb import TYPE_CHECKING
from rb.picture.caption import BOTTOM

if TYPE_CHECKING:
    from rb.control.panel import Tour
    from rb.values import Settings

_TRUE_WINDOW = "pattern=window chroma=exact guns=all window.level=100 window.colour="
# Each has its red, green and blue bits.
_COLOURS = (("Red", 4), ("Green", 2), ("Blue", 1), ("Yellow", 6), ("Cyan", 3), ("Magenta", 5), ("White", 7))


def _step(name: str, bits: int, level: int) -> tuple[str, str, tuple[int, int]]:
    colour = ",".join([str(level * (bits >> shift & 1)) for shift in (2, 1, 0)])
    return _TRUE_WINDOW + colour, "%s %d%%" % (name, level), BOTTOM


def tours(now: "Settings") -> "list[Tour]":
    after = " ".join(["%s=%s" % (key, now[key]) for key in ("window.level", "chroma", "guns")])
    after += " window.colour=100,100,100"
    runs = [("Grey scale", [_step("Grey", 7, level) for level in range(0, 101, 10)], after)]
    for level in (75, 100):
        steps = [_step(name, bits, level) for name, bits in _COLOURS] + [_step("Black", 0, 0)]
        runs.append(("Colours %d%%" % level, steps, after))
    return runs
