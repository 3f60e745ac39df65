"""Raster erase (JPH069381): moving each field by 1/N line fills the dark gaps in a photograph.

A field counter, modulo N, addresses a table of presets. Each preset is a fraction of a line, which
a counter waits before it fires the vertical trigger.
"""

from rb import TYPE_CHECKING
from rb.values import Refused, is_interlaced

if TYPE_CHECKING:
    from rb.values import Settings

# For N = 1 to 16, the order in which a slow eye sees the least of the line structure come and go: it
# minimises the variance of the running sum of exp(2 pi j preset / N). One hexadecimal digit a field.
_SPREAD = (
    "0 01 012 0312 02413 025314 0362514 04725163 051627384 0615937284 05a49382716 07294b5a3816 "
    "06c5b4a392817 06c5d7193b4a28 07e6d5c4b3a2918 092b4d6f7e5c3a18"
)


def presets(settings: "Settings") -> list[int]:
    count, order = settings["erase"], settings["erase_order"]
    if order == "sequence":
        return list(range(count))
    if order == "spread":
        digits = _SPREAD.split()[count - 1]
        return [int(digits[at : at + 1], 16) for at in range(count)]
    return list(order)


def cycle_fields(settings: "Settings") -> int:
    return int(settings["erase"] * (2 if settings["erase_span"] == "half" else 1))


def offset_lines(settings: "Settings", number: int, mid_line: int) -> float:
    """How far down to move a field."""
    table = presets(settings)
    count = len(table)
    if settings["erase_span"] == "half":
        # Both fields of a frame move together, so neither reaches the other's lines.
        return (table[number // 2 % count] - count // 2) / (2 * count)
    # A field that starts in mid-line is half a line down already.
    half_steps = (2 * table[number % count] - mid_line * count + count) % (2 * count) - count
    return half_steps / (2 * count)


def check(settings: "Settings") -> None:
    count = settings["erase"]
    table = presets(settings)
    if max(table) >= count:
        raise Refused("erase=%d takes presets from 0 to %d, not %d" % (count, count - 1, max(table)))
    if len(table) != count:
        raise Refused("erase=%d needs %d presets in erase_order, not %d" % (count, count, len(table)))
    if settings["erase_span"] == "half" and settings["source"] == "internal" and not is_interlaced(settings):
        raise Refused(
            "erase_span=half would leave half of each gap dark with scan=progressive, or such a raster"
        )
