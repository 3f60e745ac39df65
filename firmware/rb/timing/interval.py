"""The pulses of a vertical interval that may be moved. Times are ticks from the start of its first line.

One that is moved suits a monitor's integrator, and leaves its line oscillator alone.
"""

import math

from rb import TYPE_CHECKING
from rb.timing.sync import standard_pulses, trigger_ticks

if TYPE_CHECKING:
    from rb.timing.plan import Placing
    from rb.timing.raster import Pulses, Raster

# A typical monitor's vertical integrator, and the share of the sync's height that it is to hold when the
# broad pulses begin. This level keeps the last equalising pulse between 1.5 and 7 us wide.
_INTEGRATOR_S = 60e-6
_INTEGRATOR_LEVEL = 0.079
_ROOM_FOR_A_PULSE_S = 3e-6
_UNBROKEN_HALF_LINES = 3


def pulses(raster: "Raster", placing: "Placing") -> "Pulses":
    standard = standard_pulses(raster, placing.starts_mid_line)
    return (
        standard if placing.delay_lines is None else moved(raster, standard, trigger_ticks(raster, placing))
    )


def moved(raster: "Raster", standard: "Pulses", trigger: int) -> "Pulses":
    later = _from(raster, standard, trigger)
    return _before(raster, standard, trigger, later) + later


def _from(raster: "Raster", standard: "Pulses", trigger: int) -> "Pulses":
    """The broad pulses start at the trigger, and run on until any integrator has fired."""
    line, room = raster.line_ticks, raster.ticks(_ROOM_FOR_A_PULSE_S)
    last_joined = sum(start <= trigger for start, _ in standard) - 1 + _UNBROKEN_HALF_LINES
    end, later = standard[last_joined][1], standard[last_joined + 1 :]
    # Near the line grid, a monitor's AFC would take the first edge for line sync, and bend the picture.
    error = (trigger + line // 2) % line - line // 2
    grid = trigger - error
    if -line // 5 < error <= -room:
        # A notch gives it the true edge.
        return [(trigger, grid - room // 2), (grid, end)] + later
    # Where a notch has no room, or might come after the integrator fires, the
    # opposite error two lines later undoes the harm.
    mirrored = grid + 2 * line if -line // 4 < error < room else None
    return [(trigger, end)] + [(start - error if start == mirrored else start, end) for start, end in later]


def _before(raster: "Raster", standard: "Pulses", trigger: int, later: "Pulses") -> "Pulses":
    """Equalising pulses stay on the grid. The last is as wide as it takes to preset the integrator."""
    kept = [pulse for pulse in standard if pulse[0] <= trigger - raster.ticks(_ROOM_FOR_A_PULSE_S)]
    last = kept.pop()[0]
    constant = raster.ticks(_INTEGRATOR_S)

    def charge(start: int, end: int) -> float:
        return math.exp((end - last) / constant) - math.exp((start - last) / constant)

    missing = _INTEGRATOR_LEVEL * math.exp((trigger - last) / constant)
    missing -= sum(charge(start, end) for start, end in kept)
    for line in (-3, -2, -1):
        missing -= charge(line * raster.line_ticks, line * raster.line_ticks + raster.sync_ticks)
    if later[1][0] - trigger < raster.line_ticks:
        missing += charge(later[0][1], later[1][0])  # the notch
    return kept + [(last, last + round(constant * math.log(1 + missing)))]
