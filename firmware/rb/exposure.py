"""Times a photograph: a whole number of cycles, and a lead for the camera's lag."""

import math

from rb.values import Integer

CYCLES = Integer("cycles", 1, 1, 1000, "How many cycles of the erase or moire pattern to expose.")
LEAD_MS = Integer("lead_ms", 0, 0, 2000, "How long the camera takes to open.")

# Closing any nearer to a trigger, which may move by a line or two, could miscount the fields.
_LEAST_LEAD_FIELDS = 0.015


def timing(fields: int, lead_ms: int, field_s: float, clock_hz: int) -> tuple[int, int]:
    """The clocks from a trigger to closing the contact, and the triggers from then to opening it."""
    lead_fields = lead_ms / 1000 / field_s
    whole = math.ceil(lead_fields)
    return int(min(whole - lead_fields, 1 - _LEAST_LEAD_FIELDS) * field_s * clock_hz), whole + fields
