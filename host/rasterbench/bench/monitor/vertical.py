"""Vertical deflection: the RC integrator, the oscillator or counter behind it, and the offset input."""

import math

import numpy as np
from numpy.typing import NDArray
from scipy.signal import lfilter

from rasterbench.bench.trace import Wire

from .afc import Sweeps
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
COUNTDOWN_WINDOW_HALF_LINES = 5  # A sync this near to the carry leaves the counter alone.
OFFSET_STEPS_A_LINE = 32
OFFSET_SETTLING_LINES = 32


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


def field_period_s(
    syncs_s: NDArray[np.float64], range_s: tuple[float, float] = (SHORTEST_FIELD_S, LONGEST_FIELD_S)
) -> float | None:
    periods_s = np.diff(syncs_s)
    periods_s = periods_s[(periods_s > range_s[0]) & (periods_s < range_s[1])]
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


def count_down(
    syncs_s: NDArray[np.float64], sweeps: Sweeps, field_s: float, duration_s: float
) -> NDArray[np.float64]:
    """The start of each ramp, from a counter of the AFC's half lines. The first is at or before time zero."""
    # The clock runs on for two fields beyond each end of the signal.
    spare = 2 * round(field_s / sweeps.line_s)
    beyond_s = spare * sweeps.line_s
    clock_s = np.r_[sweeps.starts_s[0] - beyond_s, sweeps.starts_s, sweeps.starts_s[-1] + beyond_s]
    half_lines = 2.0 * np.r_[-spare, np.arange(len(sweeps.starts_s)), len(sweeps.starts_s) - 1 + spare]
    syncs = np.interp(syncs_s, clock_s, half_lines)

    # Shifts come and go, so they drop out of the mean length of a field.
    lengths, usual = np.diff(syncs), 2 * field_s / sweeps.line_s
    lengths = lengths[np.abs(lengths - usual) <= COUNTDOWN_WINDOW_HALF_LINES]
    modulus = round(float(lengths.mean()) if len(lengths) else usual)

    carries = [round(syncs[0]) % modulus - modulus if len(syncs) else 0]
    for sync in syncs.tolist():
        while carries[-1] + modulus <= sync + COUNTDOWN_WINDOW_HALF_LINES:
            carries.append(carries[-1] + modulus)
        if sync - carries[-1] >= HOLD_OFF * modulus:  # Early: the field is cut short.
            carries.append(round(sync))
        elif COUNTDOWN_WINDOW_HALF_LINES < sync - carries[-1] <= (1 - HOLD_OFF) * modulus:
            carries[-1] = round(sync)  # Late: the ramp starts again.
        elif sync - carries[-1] > COUNTDOWN_WINDOW_HALF_LINES and _is_confirmed(sync, syncs, modulus):
            carries.append(round(sync))
    carries.extend(range(carries[-1] + modulus, 2 * len(sweeps.starts_s), modulus))
    triggers_s = np.interp(carries, half_lines, clock_s)
    first = max(int(np.searchsorted(triggers_s, 0, side="right")) - 1, 0)
    return np.asarray(triggers_s[first : np.searchsorted(triggers_s, duration_s)])


def _is_confirmed(sync: float, syncs: NDArray[np.float64], modulus: int) -> bool:
    """A sync in mid-field is taken for noise, unless there was one a field before it."""
    return bool((np.abs(sync - modulus - syncs) <= COUNTDOWN_WINDOW_HALF_LINES).any())


def filtered_duty(
    wire: Wire, sweeps: Sweeps, poles_s: tuple[float, ...], duration_s: float
) -> NDArray[np.float64]:
    """The wire's level behind buffered RC poles, averaged over each sweep. It starts settled."""
    step_s = sweeps.line_s / OFFSET_STEPS_A_LINE
    levels = _duty(wire, np.arange(duration_s // step_s, dtype=np.float64) * step_s, step_s)
    # As if the first line had been repeating before the signal began.
    levels = np.r_[np.tile(levels[:OFFSET_STEPS_A_LINE], OFFSET_SETTLING_LINES), levels]
    times_s = np.arange(len(levels)) * step_s - OFFSET_SETTLING_LINES * sweeps.line_s
    for pole_s in poles_s:
        kept = math.exp(-step_s / pole_s)
        levels = lfilter([1 - kept], [1, -kept], levels)
        times_s = times_s + step_s / 2  # In goes a step's mean, and out comes the level at its end.
    means = np.convolve(levels, np.full(OFFSET_STEPS_A_LINE, 1 / OFFSET_STEPS_A_LINE), mode="valid")
    return np.asarray(np.interp(sweeps.starts_s, times_s[: len(means)], means))


def _duty(wire: Wire, starts_s: NDArray[np.float64], span_s: float) -> NDArray[np.float64]:
    """The fraction of each span for which the wire is high."""
    knots_s = np.concatenate([[starts_s[0]], wire.edges_s, [starts_s[-1] + span_s]])
    knots_s = np.clip(knots_s, knots_s[0], knots_s[-1])
    high = np.arange(len(knots_s) - 1) % 2 != wire.initial
    high_s = np.concatenate([[0.0], np.cumsum(np.diff(knots_s) * high)])
    within_s = np.interp(starts_s + span_s, knots_s, high_s) - np.interp(starts_s, knots_s, high_s)
    return np.asarray(within_s / span_s)
