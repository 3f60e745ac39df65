"""Over the whole range of sources, each figure of `measure` is right or absent."""

import json
from dataclasses import replace

import numpy as np
import pytest

from helpers.any_source import random_source
from rasterbench.errors import RasterbenchError
from rasterbench.measure import measure_volts

RATES_HZ = (6e6, 10e6, 12.5e6, 14_318_182, 20e6, 31.25e6)
# SMPTE 170M and ITU-R BT.1700.
SUBCARRIER_HZ = {"ntsc": 315e6 / 88, "pal": 4_433_618.75}
EQUALISING_US = {"ntsc": 2.3, "pal": 2.35}
BURST = {"ntsc": (285.7, 5.31, 9, 0), "pal": (300, 5.6, 10, 90)}
RED = {"ntsc": (201.7, 626.6), "pal": (157, 664)}


def spliced(volts, rate_hz, source, random):
    """Stale lines in front, or a stretch lost from the middle. The phase steps by 4 µs or more."""
    line = rate_hz / source.line_hz
    length = round(line * (random.integers(3, 9) + random.uniform(0.07, 0.93)))
    if random.random() < 0.5:
        first = round(line * random.integers(60, 150))
        return np.concatenate([volts[first : first + length], volts]), length / rate_hz
    at = int(random.uniform(0.05, 0.95) * len(volts))
    return np.concatenate([volts[:at], volts[at + length :]]), at / rate_hz


def truths(source):
    """Each figure's value, and how near to it is right."""
    line_us, width_us = 1e6 / source.line_hz, source.sync_s * 1e6
    pattern_ns = np.array(source.line_pattern_s or [0]) * 1e9
    # A short or faint echo cannot be told from the channel's gain and frequency response.
    gain = abs(source.echo) * (source.echo_s < 1e-6 or abs(source.echo) < 0.1)
    burst_mv, burst_us, cycles, swing_deg = BURST[source.colour]
    red_luma_mv, red_chroma_mv = RED[source.colour]
    known = {
        "line_period_us": (line_us, 0.001),
        "line_frequency_hz": (source.line_hz, 0.25),
        "jitter_rms_ns": (
            pattern_ns.std(),
            12 + 0.15 * pattern_ns.std() + 8 * bool(source.spikes_per_s) + 200 * gain,
        ),
        "sync_width_us": (width_us, 0.1),
        "equalising_width_us": (EQUALISING_US[source.colour] * width_us / 4.7, 0.15),
        "field_lines": (source.field_lines, 0),
        "field_frequency_hz": (source.line_hz / source.field_lines, 0.002),
        "vertical_faults": (0, 0),
        "pre_equalising_pulses": (source.equalising_pulses, 0),
        "post_equalising_pulses": (source.equalising_pulses, 0),
        "polarity": (1, 0),
        "sync_mv": (source.sync_v * 1e3, 10 + 1e3 * gain * max(source.sync_v, 0.35)),
        "blanking_mv": (source.dc_v * 1e3, 10 + 300 * source.hum_pp_v + 700 * gain),
        "noise_mv": (source.noise_v * 1e3, 3 + 200 * source.noise_v + 200 * gain),
        "subcarrier_hz": (SUBCARRIER_HZ[source.colour], 5),
        "burst_mv": (burst_mv, 12 + 800 * gain),
        "burst_start_us": (burst_us + max(width_us - 4.7, 0), 0.12 + gain),
        "burst_cycles": (cycles, 0.6 + 5 * gain),
        "burst_swing_deg": (swing_deg, 2 + 200 * gain),
        "red_luma_mv": (red_luma_mv, 10 + 700 * gain),
        "red_chroma_mv": (red_chroma_mv, 20 + 700 * gain),
        "red_hue_deg": (103.5, 2.5 + 200 * gain),
    }
    if not source.spikes_per_s:  # A spike on an edge does move it.
        known["jitter_pp_ns"] = (np.ptp(pattern_ns), 60 + 0.25 * np.ptp(pattern_ns) + 1500 * gain)
    if source.serration == "half-line":
        known["broad_pulses"] = (2 * source.vsync_lines * (1 + bool(source.vsync_gap_lines)), 0)
        known["broad_width_us"] = (line_us / 2 - width_us, 0.15 + np.ptp(pattern_ns) / 1e3)
    return known


def report_of(volts, rate_hz):
    report = measure_volts(volts, rate_hz).report
    assert set(report.not_measured) == {name for name, value in report.values.items() if value is None}
    json.dumps(report.as_dict(), allow_nan=False)
    return report


def wrong_figures(report, source):
    return {
        name: (report.values[name], truth)
        for name, (truth, tolerance) in truths(source).items()
        if report.values[name] is not None and abs(report.values[name] - truth) > tolerance
    }


def seeds(quick, wide):
    return [*range(quick), *(pytest.param(seed, marks=pytest.mark.sweep) for seed in range(quick, wide))]


@pytest.mark.parametrize("seed", seeds(18, 600))
@pytest.mark.slow_except("0", "1", "2", "3", "4", "5")
def test_any_source_gives_its_timing_and_no_wrong_figure(seed):
    source, random = random_source(seed), np.random.default_rng([seed, 1])
    rate_hz = RATES_HZ[seed % len(RATES_HZ)]
    volts, break_s = source.render(4, rate_hz).volts, None
    if random.random() < 0.4:
        volts, break_s = spliced(volts, rate_hz, source, random)
    report = report_of(volts, rate_hz)
    assert wrong_figures(report, source) == {}
    assert {"line_period_us", "field_lines"}.isdisjoint(report.not_measured)
    # An echo can hide among the edges of a striped picture, or under the trailing edge of sync.
    may_hide = source.picture in ("grid", "bars") or abs(source.echo_s - source.sync_s) < 0.3e-6
    assert report.values["sync_width_us"] or (source.echo and may_hide)
    # The next line pulse may be a whole vertical interval after the splice.
    assert report.breaks_s == pytest.approx([break_s + 0.9e-3] if break_s else [], abs=1.1e-3)
    assert any("doubled" in note for note in report.notes) == bool(source.vsync_gap_lines)
    assert source.echo or not any("echo" in note for note in report.notes)


@pytest.mark.parametrize("seed", seeds(6, 300))
@pytest.mark.slow_except("0", "1")
def test_heavy_noise_gives_no_wrong_figure(seed):
    source = random_source(1000 + seed)
    source = replace(source, noise_v=source.sync_v * np.random.default_rng(seed).uniform(0.1, 0.9))
    rate_hz = RATES_HZ[seed % len(RATES_HZ)]
    try:
        report = report_of(source.render(4, rate_hz).volts, rate_hz)
    except RasterbenchError as error:
        assert "noise hides its sync" in str(error)
        assert source.noise_v > 0.25 * source.sync_v
    else:
        assert wrong_figures(report, source) == {}
