"""The standards that put one system's colour on another's scan, on the output volts."""

import itertools
from typing import NamedTuple

import numpy as np
import pytest

from helpers import scope
from helpers.bench import captured, degrees_apart, harmonic_left, integrator_triggers_s, pins
from helpers.fields import assert_even, places
from helpers.locking import play, source
from rasterbench.bench.monitor import Monitor
from rasterbench.bench.runs.rig import Rig
from rasterbench.building import firmware_modules

BARS = 0.75 * np.array([[bits >> 1 & 1, bits >> 2, bits & 1] for bits in range(7, -1, -1)])
SCANS = ["interlaced", "progressive"]
LINE_525_S = 286 / 4.5e6


class Figures(NamedTuple):
    subcarrier_hz: float
    line_s: float
    line_ppm: float
    field_lines: float
    sync_v: float
    black_v: float
    white_v: float
    burst_v: float
    burst_start_s: float
    burst_cycles: int


STANDARDS = {
    "pal-m": Figures(3_575_611.89, LINE_525_S, 5, 262.5, 40 / 140, 7.5 / 140, 100 / 140, 0.306, 5.3e-6, 9),
    "pal-n": Figures(3_582_056.25, 64e-6, 5, 312.5, 0.3, 0, 0.7, 0.3, 5.6e-6, 9),
    "pal-60": Figures(4_433_618.75, LINE_525_S, 200, 262.5, 0.3, 0, 0.7, 0.3, 5.6e-6, 10),
    "ntsc-443": Figures(
        4_433_618.75, LINE_525_S, 200, 262.5, 40 / 140, 7.5 / 140, 100 / 140, 40 / 140, 5.3e-6, 10
    ),
}


@pytest.fixture(
    scope="module",
    params=[
        pytest.param((name, scan), id=f"{name} {scan}", marks=[pytest.mark.sweep] * (scan == "progressive"))
        for name in STANDARDS
        for scan in SCANS
    ],
)
def case(request):
    """(name, its figures, lines a field, a capture of the whole eight-field sequence)"""
    name, scan = request.param
    figures = STANDARDS[name]
    capture = captured.__wrapped__(9, standard=name, pattern="bars75", scan=scan)
    return name, figures, figures.field_lines - 0.5 * (scan == "progressive"), capture


def tone(capture, line, start_s, length_s, hz):
    from_s = capture.wires["hdrive"].rises_s[line] + start_s
    return scope.tone(capture.volts, capture.rate_hz, from_s, from_s + length_s, hz)


@pytest.mark.slow_except("pal-n interlaced")
def test_frequencies_pulses_and_burst(case):
    name, figures, lines, capture = case
    volts, rate_hz = capture.volts, capture.rate_hz
    subcarrier_hz = scope.subcarrier_hz(volts, rate_hz, figures.subcarrier_hz)
    line_s = scope.line_period_s(volts, rate_hz)
    print(
        name, "ppm:", 1e6 * (subcarrier_hz / figures.subcarrier_hz - 1), 1e6 * (figures.line_s / line_s - 1)
    )
    assert subcarrier_hz == pytest.approx(figures.subcarrier_hz, rel=5e-6)
    assert line_s == pytest.approx(figures.line_s, rel=figures.line_ppm * 1e-6)
    assert np.diff(capture.wires["vtrig"].rises_s) / line_s == pytest.approx(lines, abs=0.001)
    group, equalising, broad = (6, 2.3, 27.1) if lines < 300 else (5, 2.35, 27.3)
    assert scope.pulses(volts, rate_hz)[1][: 3 * group + 1] * 1e6 == pytest.approx(
        [equalising] * group + [broad] * group + [equalising] * group + [4.7], abs=0.1
    )
    tip_v, blanking_v = scope.levels(volts, rate_hz)
    assert blanking_v - tip_v == pytest.approx(figures.sync_v, abs=0.007)
    for sync_s in scope.line_syncs(volts, rate_hz)[[4, 5, 6, 7, 240, 241]]:
        burst = scope.burst(volts, rate_hz, sync_s, subcarrier_hz)
        assert burst.start_s == pytest.approx(figures.burst_start_s, abs=0.1e-6)
        assert burst.cycles == pytest.approx(figures.burst_cycles, abs=1)


@pytest.mark.slow_except("pal-m interlaced")
def test_burst_keeps_its_phase_and_is_blanked_round_the_interval(case):
    name, figures, _, capture = case
    hz = scope.subcarrier_hz(capture.volts, capture.rate_hz, figures.subcarrier_hz)
    lines = np.arange(len(capture.wires["hdrive"].rises_s) - 1)
    bursts = np.array([tone(capture, line, 6.1e-6, 1.3e-6, hz)[1] for line in lines])
    present = np.abs(bursts) > 0.05
    assert 2 * np.abs(bursts[present]) == pytest.approx(figures.burst_v, rel=0.03)
    swings = name != "ntsc-443"
    unswung = (bursts * np.exp(0.25j * np.pi * swings * (-1) ** lines))[present]
    assert np.abs(np.degrees(np.angle(unswung / unswung.mean()))).max() < 2
    gaps = np.flatnonzero(np.diff(lines[present]) > 1)
    lasts, firsts = lines[present][gaps], lines[present][gaps + 1]
    assert set(firsts - lasts - 1) == {11 if name in ("pal-m", "pal-60") else 9}
    assert len(gaps) >= 8
    # V is upright on the even lines.
    assert not swings or not (np.r_[lasts, firsts] % 2).any()


def test_bars_are_true_in_all_eight_fields(case):
    name, figures, lines, capture = case
    left_s, right_s = (9.4e-6, 62.06e-6) if lines < 300 else (10.5e-6, 62.5e-6)
    errors = []
    for line in (round(lines * field) + 100 + step for field in range(8) for step in range(4)):
        blanking_v, burst = tone(capture, line, 6.1e-6, 1.3e-6, figures.subcarrier_hz)
        switch, burst_deg = (1, 180) if name == "ntsc-443" else ((-1) ** line, 135 * (-1) ** line)
        for bar, (red, green, blue) in enumerate((figures.white_v - figures.black_v) * BARS[1:7], 1):
            luma_v = 0.299 * red + 0.587 * green + 0.114 * blue
            wanted = complex(0.493 * (blue - luma_v), switch * 0.877 * (red - luma_v))
            start_s = left_s + 1e-6 + (right_s - left_s) * bar / 8
            mean_v, chroma = tone(capture, line, start_s, 4.5e-6, figures.subcarrier_hz)
            hue = degrees_apart(burst_deg + np.angle(chroma / burst, True), np.angle(wanted, True))
            errors.append((mean_v - blanking_v - figures.black_v - luma_v, abs(chroma / wanted) - 1, hue))
    worst = np.abs(errors).max(axis=0)
    print(name, "luma, chroma and hue:", worst)
    assert (worst < [0.007, 0.03, 2]).all()


def test_monitor_recognises_it_and_decodes_the_bars(case):
    name, _, _, capture = case
    raster = Monitor().scan(capture.volts[:1_000_000], capture.rate_hz)
    assert raster.system.name == name.upper()
    columns = np.searchsorted(raster.along_s, np.linspace(*raster.system.active_s, 17)[1::2])
    assert raster.rgb[100:110, columns].mean(axis=0) == pytest.approx(BARS, abs=0.02)


@pytest.mark.parametrize("name", ["ntsc", "pal", *STANDARDS])
def test_every_shift_of_a_field_can_be_played(name):
    plan, sync = (firmware_modules.load("rb.timing." + each) for each in ("plan", "sync"))
    standard = firmware_modules.load("rb.timing.standards").STANDARDS[name]
    timing, lead_ticks = standard.timing, standard.timing.front_porch_ticks
    plain = {"erase": 1, "erase_order": "sequence", "moire.harmonic": 0, "moire.method": "timing"}
    shifts = [{"erase": n, "erase_span": span} for n in range(2, 17) for span in ("line", "half")] + [
        {"moire.harmonic": n, "moire.k": k, "moire.alternate": True}
        for n in range(1, 9)
        for k in range(1, (n + 3) // 2)
    ]
    for shift, number, mid_line in itertools.product(shifts, range(32), (0, 1)):
        field = plan.Placing(plain | shift, number, mid_line)
        field.interval_lines = timing.interval_lines(mid_line)
        words = sync.interval_words(timing, field, lead_ticks)
        # pio/sync.pio takes 7 ticks a word, and one for each of the two cues.
        assert sum((word >> 8) + 7 for word in words) + 2 == field.interval_lines * timing.line_ticks


@pytest.mark.on_image
def test_each_follows_the_last_at_run_time_with_no_stall():
    with Rig({"pattern": "bars75"}) as rig:
        for name, figures in STANDARDS.items():
            rig.pico.request(f"SET standard={name}")
            rig.restart()
            rises_s = rig.capture(0.025, rate_hz=None).wires["hdrive"].rises_s
            assert np.diff(rises_s).mean() == pytest.approx(figures.line_s, rel=figures.line_ppm * 1e-6)
        assert rig.stalls == 0


@pytest.mark.sweep
@pytest.mark.parametrize("scan", SCANS)
@pytest.mark.parametrize("name", STANDARDS)
class TestMovedFields:
    @pytest.mark.parametrize("count", [2, 7, 16])
    def test_erase(self, name, scan, count):
        wires = pins(count + 2, standard=name, erase=count, scan=scan, pattern="grey")
        line_s = np.diff(wires["hdrive"].rises_s).mean()
        assert_even(wires["vtrig"].rises_s / line_s, count)
        assert harmonic_left(integrator_triggers_s(wires["csync"]) / line_s, 1, count) < 0.05

    @pytest.mark.parametrize("method", ["dac", "timing"])
    def test_moire(self, name, scan, method):
        wires = pins(4.4, standard=name, scan=scan, **{"moire.harmonic": 6, "moire.method": method})
        lines = places(wires, wires["vtrig"].rises_s, 0.25, np.diff(wires["hdrive"].rises_s).mean())
        assert 20 * np.log10(harmonic_left(lines, 6, 2)) < -35


@pytest.mark.sweep
@pytest.mark.parametrize("name", STANDARDS)
def test_an_outside_source_is_followed(name):
    lines = STANDARDS[name].field_lines
    run = play(source("ntsc" if lines < 300 else "pal", 10), {"standard": name})
    assert np.ptp(run.line_delays_s()) < 60e-9
    assert (run.status["locked"], float(run.status["lines"])) == ("true", lines)
