"""The EXPOSE command times a photograph: a whole number of cycles, and a lead for the camera's lag."""

import math

from rb import TYPE_CHECKING
from rb.hw import shutter
from rb.timing import plan
from rb.values import Integer, parse_pairs

if TYPE_CHECKING:
    from rb.control.commands import Session
    from rb.modes.instrument import Instrument

_CYCLES = Integer("cycles", 1, 1, 1000, "How many cycles of the erase or moire pattern to expose.")
_LEAD_MS = Integer("lead_ms", 0, 0, 2000, "How long the camera takes to open.")

# Closing any nearer to a trigger, which may move by a line or two, could miscount the fields.
_LEAST_LEAD_FIELDS = 0.015


def _timing(fields: int, lead_ms: int, field_s: float, clock_hz: int) -> tuple[int, int]:
    """The clocks from a trigger to closing the contact, and the triggers from then to opening it."""
    lead_fields = lead_ms / 1000 / field_s
    whole = math.ceil(lead_fields)
    return int(min(whole - lead_fields, 1 - _LEAST_LEAD_FIELDS) * field_s * clock_hz), whole + fields


def expose(instrument: "Instrument", words: list[str]) -> str:
    given = parse_pairs((_CYCLES, _LEAD_MS), words)
    fields = given.get("cycles", 1) * plan.cycle_fields(instrument.settings)
    field_s = instrument.mode.field_s()
    shutter.close(*_timing(fields, given.get("lead_ms", 0), field_s, instrument.mode.clock.system_hz))
    return "OK fields=%d seconds=%.6g" % (fields, field_s * fields)


def command(session: "Session", _: str, words: list[str]) -> str:
    return expose(session.instrument, words)
