"""What the rows above or beside the samples say about the rate and the units."""

import math
import re
from collections.abc import Iterator, Sequence

from .cells import PADDING, number
from .columns import SECONDS, VOLTS, Stated, unit_in, words

HERTZ = {
    prefix + name: scale
    for prefix, scale in {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}.items()
    for name in ("hz", "sa", "s", "sps", "samples")
}
RATE_KEY = re.compile(r"(?:sampl(?:e|ing))?rate|sampl(?:e|ing)freq(?:uency)?|fs|sr")
INTERVAL_KEY = re.compile(
    r"(?:sampl(?:e|ing)|time)(?:interval|period|step)|(?:x|time)?increment|[tx]incr?|dt|delta[tx]"
)
QUANTITY = re.compile(r"(?:ch\d:)?\s*([-+\d.,]+(?:e[-+]?\d+)?)\s*([^\d]*)", re.IGNORECASE)


def stated_in(rows: Sequence[Sequence[str]], decimal: str) -> Stated:
    rate_hz = time_unit_s = volts_per_unit = None
    for key, value in _pairs(rows):
        name = "".join(word for word in words(key) if word not in HERTZ and word not in SECONDS)
        if re.fullmatch(r"(?:horizontal|x|time)units?", name):
            time_unit_s = time_unit_s or unit_in(value, SECONDS)
        elif re.fullmatch(r"(?:vertical|y)units?", name):
            volts_per_unit = volts_per_unit or unit_in(value, VOLTS)
        elif RATE_KEY.fullmatch(name):
            rate_hz = rate_hz or _quantity(key, value, decimal, HERTZ)
        elif INTERVAL_KEY.fullmatch(name) and (interval_s := _quantity(key, value, decimal, SECONDS)):
            rate_hz = rate_hz or 1 / interval_s
    return Stated(rate_hz, time_unit_s, volts_per_unit)


def _pairs(rows: Sequence[Sequence[str]]) -> Iterator[tuple[str, str]]:
    """A value shares its key's cell, or is to the right of it, or (as Rigol has it) below."""
    for row, below in zip(rows, [*rows[1:], []], strict=False):
        for index, cell in enumerate(row):
            key, *value = re.split("[:=]", cell, maxsplit=1)
            for place in (*value, *row[index + 1 : index + 2], *below[index : index + 1]):
                yield key, place


def _quantity(key: str, value: str, decimal: str, units: dict[str, float]) -> float | None:
    match = QUANTITY.fullmatch(value.strip(PADDING))
    if not match:
        return None
    size = number(match[1], decimal) or number(match[1], ".")
    unit_words = words(match[2])[:1] or [word for word in words(key) if word in units][:1]
    scale = units.get(unit_words[0]) if unit_words else 1.0
    return size * scale if size and scale and 0 < size < math.inf else None
