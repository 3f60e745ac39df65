"""The colour burst: its frequency, size and place, and the phase reference that it gives each line."""

import cmath
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from rasterbench.standards import NTSC, PAL

from .sync import STANDARD_WIDTH_S, Sync
from .trace import Floats, Phasors, Trace, fit_line, spread_over

# From the leading edge of sync: the part that is flat in every standard.
FLAT_START_S, FLAT_LENGTH_S = 5.95e-6, 1.5e-6
LEAST_SAMPLES_A_CYCLE = 2.25
LEAST_SIZE = 0.05  # Peak, as a share of sync. The standard is 0.5.
MOST_WANDER_RAD = 0.6
FEWEST_BURSTS = 3


@dataclass(frozen=True)
class Burst:
    lines: NDArray[np.int64]
    """Which line pulses have one."""
    frequency_hz: float
    frequency_error_hz: float | None
    """One standard deviation. None if the phase wanders, and `frequency_hz` is only nominal."""
    peak_v: float
    swing_deg: float
    """Between one line's phase and the next: 90° in PAL."""
    v_signs: NDArray[np.int64]
    """The sign of V on each line."""
    references: Phasors
    """The U axis on each line."""
    flat_start_s: float = FLAT_START_S

    def decoded(self, phasors: Phasors, among: NDArray[np.int64]) -> Phasors:
        """U + jV, from phasors whose rows belong to the bursts `among`."""
        turned = phasors * self.references[among, None].conj()
        return np.where(self.v_signs[among, None] > 0, turned, turned.conj())


def strongest_subcarrier_hz(trace: Trace, sync: Sync) -> float | None:
    """NTSC's or PAL's, of those that the rate can carry. None if there is no burst."""
    found = {}
    for frequency_hz in (NTSC.subcarrier_hz.nominal, PAL.subcarrier_hz.nominal):
        if trace.rate_hz >= LEAST_SAMPLES_A_CYCLE * frequency_hz:
            _, peak_v, residual_v = _flat_part(trace, sync, frequency_hz)
            if peak_v > max(LEAST_SIZE * sync.depth_v, 1.5 * residual_v):
                found[frequency_hz] = peak_v
    return max(found, key=found.__getitem__, default=None)


def _flat_part(trace: Trace, sync: Sync, frequency_hz: float) -> tuple[float, float, float]:
    """Its start, its peak and what else it holds. After an odd sync, burst may keep either distance."""
    lines_s = sync.lines_s[spread_over(len(sync.numbers), 500)]
    extra_s = sync.width_s - STANDARD_WIDTH_S
    starts_s = [FLAT_START_S] * (extra_s < 1e-6) + [FLAT_START_S + extra_s] * (abs(extra_s) > 0.2e-6)
    tones = {start_s: trace.tone(lines_s + start_s, FLAT_LENGTH_S, frequency_hz) for start_s in starts_s}
    parts = [(at, float(np.median(abs(t.phasor))), float(np.median(t.residual))) for at, t in tones.items()]
    return max(parts, key=lambda part: part[1] - part[2])


def find_burst(trace: Trace, sync: Sync, nominal_hz: float) -> Burst | None:
    """From the longest piece of the capture, because a splice breaks the phase."""
    flat_start_s, _, _ = _flat_part(trace, sync, nominal_hz)
    tone = trace.tone(sync.lines_s + flat_start_s, FLAT_LENGTH_S, nominal_hz)
    lines = np.flatnonzero((abs(tone.phasor) > 0.6 * np.median(abs(tone.phasor))) & sync.in_longest_piece)
    phasors, times_s, numbers = tone.phasor[lines], tone.centre_s[lines], sync.numbers[lines]
    adjacent = np.diff(numbers) == 1
    if np.count_nonzero(adjacent) < FEWEST_BURSTS - 1:
        return None

    # From line to line the phase turns by the frequency's error, plus or minus PAL's swing.
    turns = (phasors[1:] * phasors[:-1].conj())[adjacent]
    from_even = numbers[:-1][adjacent] % 2 == 0
    even_turn, odd_turn = cmath.phase(turns[from_even].sum()), cmath.phase(turns[~from_even].sum())
    swing = (even_turn - odd_turn) / 2
    if abs(swing) < math.pi / 4 or abs(swing) > 3 * math.pi / 4:
        swing = math.remainder(swing, math.pi)
    drift_hz = math.remainder(even_turn - swing, 2 * math.pi) / (2 * math.pi * sync.line_s)
    parity = 1 - 2 * (numbers % 2)
    steady = phasors * np.exp(1j * (parity * swing / 2 - 2 * math.pi * drift_hz * times_s))
    fit = fit_line(times_s, np.unwrap(np.angle(steady)) / (2 * math.pi))
    is_steady = 2 * math.pi * fit.residuals.std() < MOST_WANDER_RAD
    frequency_hz = nominal_hz + (drift_hz + fit.slope if is_steady else 0)

    phasors = phasors * np.exp(-2j * math.pi * (frequency_hz - nominal_hz) * times_s)
    is_swinging = abs(swing) > math.pi / 4
    return Burst(
        lines=lines,
        frequency_hz=frequency_hz,
        frequency_error_hz=fit.slope_error if is_steady else None,
        peak_v=float(np.median(abs(phasors))),
        swing_deg=abs(math.degrees(swing)),
        # The burst lags its mean phase, at 135°, on the lines where V is upright.
        v_signs=parity * int(math.copysign(1, swing)) if is_swinging else np.ones_like(parity),
        references=-phasors / abs(phasors) * np.exp(1j * parity * swing / 2),
        flat_start_s=flat_start_s,
    )


def burst_noise_v(trace: Trace, sync: Sync) -> float:
    """The RMS error that noise gives one line's burst."""
    return sync.white_noise_v * math.sqrt(2 / (FLAT_LENGTH_S * trace.rate_hz))


def burst_span_s(trace: Trace, sync: Sync, burst: Burst) -> tuple[float, float] | None:
    """Where its envelope passes half its height, from the leading edge of sync."""
    among = spread_over(len(burst.lines), 200)
    lines_s = sync.lines_s[burst.lines[among], None]
    length_s = max(1 / burst.frequency_hz, 5 / trace.rate_hz)
    offsets_s = np.arange(sync.width_s + 0.2e-6, burst.flat_start_s + 3.25e-6, 25e-9)
    tone = trace.tone(lines_s + offsets_s - length_s / 2, length_s, burst.frequency_hz)
    times_s = (tone.centre_s - lines_s).mean(0)
    envelope = abs(burst.decoded(tone.phasor, among).mean(0)) / burst.peak_v
    middle = int(np.searchsorted(times_s, burst.flat_start_s + FLAT_LENGTH_S / 2))
    start_s = _half_height_s(times_s[:middle][::-1], envelope[:middle][::-1])
    end_s = _half_height_s(times_s[middle:], envelope[middle:])
    return (start_s, end_s) if start_s and end_s else None


def _half_height_s(times_s: Floats, envelope: Floats) -> float | None:
    low = np.flatnonzero(envelope < 0.5)
    if not len(low) or not low[0]:
        return None
    pair = [low[0], low[0] - 1]
    return float(np.interp(0.5, envelope[pair], times_s[pair]))
