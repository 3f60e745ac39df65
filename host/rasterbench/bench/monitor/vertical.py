"""Vertical deflection: the RC integrator, the field oscillator that it triggers, and the offset input."""

import math

import numpy as np
from numpy.typing import NDArray

from rasterbench.bench.trace import Wire

from .separator import Pulses

# Levels of the integrator, as fractions of the sliced sync's height.
THRESHOLD = 0.5
REARM = 0.3
EQUALISED = 0.057  # Where equalising pulses leave it, as the first broad pulse begins.
BROAD_PULSE_DUTY = 0.853
# The oscillator, in field periods: deaf until the first, and retracing by itself at the second.
HOLD_OFF = 0.8
FREE_RUN = 1.04
SHORTEST_FIELD_S, LONGEST_FIELD_S = 14e-3, 22e-3


def integrate(pulses: Pulses, time_constant_s: float) -> NDArray[np.float64]:
    """The times at which the integrator rises through its threshold, solved exactly between edges."""
    crossings_s = []
    level, last_s, armed = EQUALISED, 0.0, True
    for start_s, end_s in zip(pulses.starts_s.tolist(), pulses.ends_s.tolist(), strict=True):
        level *= math.exp((last_s - start_s) / time_constant_s)
        armed = armed or level < REARM
        peak = 1 - (1 - level) * math.exp((start_s - end_s) / time_constant_s)
        if armed and peak >= THRESHOLD:
            crossings_s.append(start_s + time_constant_s * math.log((1 - level) / (1 - THRESHOLD)))
            armed = False
        level, last_s = peak, end_s
    return np.array(crossings_s)


def integrator_delay_s(time_constant_s: float) -> float:
    """About how long a standard vertical sync takes to reach the threshold. Centring allows for it."""
    return time_constant_s * math.log((BROAD_PULSE_DUTY - EQUALISED) / (BROAD_PULSE_DUTY - THRESHOLD))


def field_period_s(syncs_s: NDArray[np.float64]) -> float | None:
    periods_s = np.diff(syncs_s)
    periods_s = periods_s[(periods_s > SHORTEST_FIELD_S) & (periods_s < LONGEST_FIELD_S)]
    return float(np.median(periods_s)) if len(periods_s) else None


def oscillate(syncs_s: NDArray[np.float64], field_s: float, duration_s: float) -> NDArray[np.float64]:
    """The start of each ramp. The first is at or before time zero."""
    triggers_s = [0.0]
    if len(syncs_s) and syncs_s[0] < FREE_RUN * field_s:  # Start locked, as if sync had always been there.
        triggers_s = [float(syncs_s[0])]
        while triggers_s[0] > 0:
            triggers_s.insert(0, triggers_s[0] - field_s)
    while True:
        following = np.searchsorted(syncs_s, triggers_s[-1] + HOLD_OFF * field_s)
        trigger_s = triggers_s[-1] + FREE_RUN * field_s
        if following < len(syncs_s):
            trigger_s = min(trigger_s, float(syncs_s[following]))
        if trigger_s >= duration_s:
            return np.array(triggers_s)
        triggers_s.append(trigger_s)


def duty(wire: Wire, starts_s: NDArray[np.float64], span_s: float) -> NDArray[np.float64]:
    """The fraction of each span for which the wire is high."""
    knots_s = np.concatenate([[starts_s[0]], wire.edges_s, [starts_s[-1] + span_s]])
    knots_s = np.clip(knots_s, knots_s[0], knots_s[-1])
    high = np.arange(len(knots_s) - 1) % 2 != wire.initial
    high_s = np.concatenate([[0.0], np.cumsum(np.diff(knots_s) * high)])
    within_s = np.interp(starts_s + span_s, knots_s, high_s) - np.interp(starts_s, knots_s, high_s)
    return np.asarray(within_s / span_s)
