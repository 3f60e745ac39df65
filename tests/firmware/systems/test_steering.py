"""A tape's head switch, on a monitor whose AFC the firmware steers through the blank lines."""

import numpy as np
import pytest

from helpers.afc import afc, places_s, settings
from helpers.locking import play, source
from helpers.misses import known_miss
from rasterbench.bench.circuits.feed import Input
from rasterbench.bench.monitor.afc import EXAMPLE_AFCS
from rasterbench.bench.runs.rig import Rig

LOOPS = EXAMPLE_AFCS | {f"{hz}hz": afc(hz) for hz in (90, 120, 150)}
# After vertical sync starts: the first visible line, and the field's last whole one.
LINES = {"ntsc": (18, 262), "pal": (22, 312)}
# The AFC's phase detector sees 8 us at most, so a slow one cannot be moved far enough in time.
MISSES_AT_5_US = {"90hz": (8.2, 10), "slow": (5.6, 6)}


class Tape:
    def __init__(self, loop, step_s, lines=6, name="ntsc", k_error=1, others=None, **changes):
        signal = source(name, 7, head_step_s=step_s, head_step_lines=lines, picture="black", **changes)
        self.run = play(signal, settings(loop, k_error) | {"standard": name} | (others or {}))
        first, end = LINES[name]
        self._before_switch = end - lines - first - 1
        self.plain_s, self.steered_s = (
            np.abs(places - np.median(places))
            for edges_s in (signal.lines_s, self.run.wires["csync"].falls_s)
            for places in [places_s(loop, signal, edges_s, np.arange(first, end - 3))]
        )

    @property
    def gain_db(self):
        """Down to the switch. No sweep can foresee the step, so the few lines below it keep it."""
        plain, steered = (
            np.sum(each[:, : self._before_switch] ** 2) for each in (self.plain_s, self.steered_s)
        )
        return 10 * np.log10(plain / steered)

    def assert_no_worse(self):
        top = np.s_[:, : self._before_switch]
        assert self.steered_s[top].max() < self.plain_s[top].max()
        # Below the switch both show the whole step, less what is left of the last one.
        assert self.steered_s.max() < 1.04 * self.plain_s.max()


def cases():
    for loop in LOOPS:
        for step_us in (0.5, 1, 2, 3, 4, 5):
            for lines, name in ((5, "ntsc"), (6, "pal"), (7, "ntsc"), (8, "ntsc"), (8, "pal")):
                is_usual = step_us in (0.5, 3, 5) and lines < 7
                marks = [pytest.mark.sweep] * (not is_usual) + [pytest.mark.on_image] * (
                    step_us == 3 and is_usual
                )
                yield pytest.param(loop, step_us, lines, name, marks=marks)


@pytest.mark.parametrize(("loop", "step_us", "lines", "name"), list(cases()))
@pytest.mark.slow_except("medium-3-5-ntsc", "fast-5-6-pal", "slow-0.5-5-ntsc")
def test_sideways_motion_falls_by_12_db_or_by_6_on_the_slow_afc(loop, step_us, lines, name):
    tape, aim = Tape(LOOPS[loop], step_us * 1e-6, lines, name), 6 if loop == "slow" else 12
    print(f"{loop}, {step_us} us, {lines} lines, {name}: {tape.gain_db:.1f} dB")
    tape.assert_no_worse()
    assert np.abs(tape.run.field_delays()).max() < 0.05
    if step_us == 5 and (loop == "90hz" or (loop, lines) in (("slow", 5), ("slow", 7))):
        known_miss("the gain in dB", tape.gain_db, aim=aim, between=MISSES_AT_5_US[loop])
    assert tape.gain_db > aim


@pytest.mark.parametrize("loop", EXAMPLE_AFCS)
@pytest.mark.parametrize(
    "changes",
    [
        {"k_error": 0.75},
        {"k_error": 1.25},
        {"jitter_pp_s": 2e-6},
        {"noise_v": 0.01},
        {"others": {"erase": 4}},
        {"others": {"vertical": "direct"}},
    ],
)
@pytest.mark.slow_except("changes1-medium", "changes2-fast")
def test_it_still_helps(changes, loop):
    tape = Tape(LOOPS[loop], 3e-6, **changes)
    print(f"{loop}, {changes}: {tape.gain_db:.1f} dB")
    tape.assert_no_worse()
    assert tape.gain_db > 6


@pytest.mark.parametrize("loop", [afc(60, 0.4, 3000), afc(150, 1.2, 60_000), afc(30), afc(400, 0.7, 100_000)])
@pytest.mark.parametrize("step_us", [1, 7])
@pytest.mark.slow
def test_an_unusual_afc_or_step_is_made_no_worse(loop, step_us):
    assert Tape(loop, step_us * 1e-6).gain_db > 0


def test_line_21_passes_whole_with_its_sync_in_the_porch():
    signal = source("vhs", 7, head_step_s=5e-6, picture="white")
    with Rig(settings(afc(100)), signal=Input.of(signal.volts, signal.rate_hz)) as rig:
        capture = rig.capture(signal.lines_s[-1])
    falls_s = capture.wires["csync"].falls_s
    for vertical_s in signal.verticals_s[4:]:
        # Vertical sync starts on line 4, and half-way through 266. Captions are on 21 and 284.
        line_s = signal.lines_s[np.searchsorted(signal.lines_s, vertical_s - 1e-6) + 17]
        assert np.abs(falls_s - line_s).min() < 0.7e-6
        first, end = (round((line_s + each_s) * capture.rate_hz) for each_s in (10.5e-6, 61e-6))
        assert capture.volts[first:end] == pytest.approx(capture.volts[-5000:].max(), abs=0.04)
