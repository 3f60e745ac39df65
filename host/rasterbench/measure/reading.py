"""Decides how to read volts of one line rate: which way up, by which method, and whether under an echo."""

from typing import NamedTuple

import numpy as np

from rasterbench.captures.video import LINE_RANGE_S
from rasterbench.standards import NTSC

from .burst import strongest_subcarrier_hz
from .echo import LEAST_CLEAR_DELAY_S, Echo, likely_echoes, without
from .edges import plain_plateaus, plain_sync
from .pulses import Slicer, usual_line_s
from .sync import RESOLVING_RATE_HZ, STANDARD_WIDTH_S, Sync, coverage, find_sync
from .trace import Trace
from .wiring import Wiring

# Clean equipment leaves the tip and the porches this uneven, as a share of sync.
ORDINARY_DISTORTION = 0.04
SHORTEST_BLANKING_LINES, LEAST_BLANKED_SHARE = 5, 0.03
SURE_SCORE, CLEAR_LEAD = 1.3, 0.2
MOST_DISORDER = 0.01  # Breaks and stray pulses, as a share of the lines.
MOST_EXTRA_DEPTH = 1.02  # With more, the porches were picture.


class Reading(NamedTuple):
    trace: Trace
    """The right way up, and without its echo."""
    sync: Sync
    polarity: int
    score: float
    echo: Echo | None = None
    wiring: Wiring | None = None
    """Of a logic capture."""


def read_sync(trace: Trace, is_logic: bool) -> Reading | None:
    best = _upright(trace)
    is_colour = best and strongest_subcarrier_hz(best.trace, best.sync)
    plain = None if is_colour else _plain(trace, best)
    if plain and plain.sync.distortion <= ORDINARY_DISTORTION:
        return best if best and _agree(best, plain) else plain
    fast = None if best and best.score > SURE_SCORE else _fast(trace)
    if fast and fast.sync.distortion <= ORDINARY_DISTORTION and _outscores(fast, best):
        return fast
    best = _under_any_echo(trace, best, is_logic)
    # Distorted sync of another kind is the last resort, since an echo can pass for it.
    others = [each for each in (plain, fast) if each and _outscores(each, best) and _is_orderly(each.sync)]
    return others[0] if others else best


def _outscores(reading: Reading, best: Reading | None) -> bool:
    return reading.score > (best.score + CLEAR_LEAD if best else 1 - CLEAR_LEAD)


def _is_orderly(sync: Sync) -> bool:
    return sync.strays + int(sync.pieces[-1]) < MOST_DISORDER * len(sync.numbers)


def _under_any_echo(trace: Trace, best: Reading | None, is_logic: bool) -> Reading | None:
    for echo in [] if is_logic else likely_echoes(trace, best.sync if best else None):
        is_sound = best and best.sync.distortion <= ORDINARY_DISTORTION and best.score > SURE_SCORE
        if best and is_sound and (best.echo or not echo.is_clear):
            break
        cleaned = _upright(without(trace, echo))
        if cleaned and _is_better(cleaned, best, echo):
            best = cleaned._replace(echo=echo)
    return best


def _plain(trace: Trace, best: Reading | None) -> Reading | None:
    found = []
    for polarity in [best.polarity] if best and best.score > SURE_SCORE else [1, -1]:
        if plateaus := plain_plateaus(trace.volts if polarity > 0 else -trace.volts, trace.rate_hz):
            turned = trace if polarity > 0 else trace.inverted()
            if (sync := plain_sync(turned, plateaus)) and not _is_picture(turned, sync):
                found.append(Reading(turned, sync, polarity, _score(turned, sync)))
    plain = max(found, key=lambda reading: reading.score, default=None)
    return plain if plain and plain.score > (best.score - CLEAR_LEAD if best else 0) else None


def _agree(porched: Reading, plain: Reading) -> bool:
    """The method that uses the porches places edges better, where it works."""
    one, other = porched.sync, plain.sync
    return bool(
        porched.polarity == plain.polarity
        and one.distortion <= ORDINARY_DISTORTION
        # In a slow capture, an aliased burst may pass for a level.
        and (one.depth_v < MOST_EXTRA_DEPTH * other.depth_v or plain.trace.rate_hz < RESOLVING_RATE_HZ)
        and len(one.numbers) > 0.98 * len(other.numbers) - 2
        and np.count_nonzero(one.is_broad) >= np.count_nonzero(other.is_broad) - 2
    )


def _fast(trace: Trace) -> Reading | None:
    """Faster lines are read as a television's, in a time that is stretched to suit."""
    for signal in (trace, trace.inverted()):
        line_s = usual_line_s(Slicer(signal).rough().starts_s)
        if line_s and line_s < LINE_RANGE_S[0] + 1e-6:
            pace = NTSC.line_us.nominal * 1e-6 / line_s
            if found := _upright(trace.slowed(pace)):
                return found._replace(trace=found.trace.slowed(1 / pace), sync=found.sync.retimed(1 / pace))
    return None


def _is_better(cleaned: Reading, best: Reading | None, echo: Echo) -> bool:
    """Undoing an echo that is not there would bend the sync."""
    after = cleaned.sync.distortion
    if best and cleaned.score < best.score - CLEAR_LEAD:
        return False
    if not best or cleaned.score > best.score + CLEAR_LEAD:
        return echo.is_clear or (cleaned.score > SURE_SCORE and echo.delay_s > LEAST_CLEAR_DELAY_S)
    before = best.sync.distortion
    if before > ORDINARY_DISTORTION and after < min(before / 2, 2 * ORDINARY_DISTORTION):
        return True
    return echo.is_clear and after < (before if best.echo else max(before, ORDINARY_DISTORTION))


def _upright(trace: Trace) -> Reading | None:
    found = []
    for polarity in (1, -1):
        turned = trace if polarity > 0 else trace.inverted()
        sync = find_sync(turned)
        if sync and not (polarity < 0 and _is_picture(turned, sync)):
            found.append(Reading(turned, sync, polarity, _score(turned, sync)))
            if found[-1].score > SURE_SCORE:
                break
    return max(found, key=lambda reading: reading.score, default=None)


def _is_picture(trace: Trace, sync: Sync) -> bool:
    """Where noise hides the true sync, a white bar may be all that is found. It stops for each blanking."""
    silences_s = sync.starts_s[1:] - (sync.starts_s + sync.widths_s)[:-1]
    blankings_s = silences_s[silences_s > SHORTEST_BLANKING_LINES * sync.line_s]
    return len(blankings_s) > 1 and bool(np.sum(blankings_s) > LEAST_BLANKED_SHARE * trace.duration_s)


def _score(trace: Trace, sync: Sync) -> float:
    """A white bar upside down looks much like sync, but has no vertical sync among it, and no burst."""
    has_vertical = 0 < float(sync.widths_s[sync.is_broad].sum()) < 0.25 * trace.duration_s
    has_burst = strongest_subcarrier_hz(trace, sync) is not None
    oddness = 0.05 * abs(sync.width_s / STANDARD_WIDTH_S - 1) + 0.5 * min(sync.distortion, 0.3)
    return coverage(trace, sync) + 0.5 * has_vertical + 0.15 * has_burst - oddness
