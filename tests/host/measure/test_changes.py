"""Captures in which the mode changes. No part of them is left out in silence."""

import tracemalloc

import numpy as np
import pytest

from helpers import machines
from helpers.machines import FORMS, cga, edges_of, gated, raster, report_by
from rasterbench.bench.sources import SOURCES
from rasterbench.measure import measure_file


def figures(report, name):
    return [each.report.values[name] for each in report.stretches]


def joined(*modes, pause_s=0.0):
    """H and V of one mode after another, and when each later one starts."""
    wires, starts_s = [], [5e-6]
    for mode in modes:
        wires.append(raster(*mode, start_s=starts_s[-1]))
        starts_s.append(wires[-1][0][-2] + mode[0] + pause_s)
    return *(np.concatenate(each) for each in zip(*wires, strict=True)), starts_s[1:-1]


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("steps", [(0.65, 0.83), (0, 0)], ids=str)
@pytest.mark.slow_except("(0.65, 0.83)-two wires", "(0, 0)-two wires", "(0.65, 0.83)-video")
def test_a_cga_card_that_changes_mode_twice(tmp_path, form, steps):
    line_s, vertical_s, changes_s = cga(steps)
    report = report_by(form, tmp_path, line_s, vertical_s, positive="HV" * form.startswith("two"))
    assert [each.time_s for each in report.changes] == pytest.approx(changes_s, abs=70e-6)
    assert figures(report, "sync_width_us") == pytest.approx([5.67, 11.3, 8.4], abs=0.02)
    assert figures(report, "line_period_us") == pytest.approx([63.84] * 3, abs=1e-4)
    assert figures(report, "field_lines") == [262, None, 262]
    assert report.lines > (2508 if form.startswith("two") else 2440)
    assert {"mode_changes", "vertical_faults"} <= set(report.failed)
    assert (report.values["sync_width_us"], report.gaps_s) == (None, [])
    assert "sync width goes from 5.67 to 11.3 µs" in report.notes[0]


MODES = {
    "240p": (63.695e-6, 262, 4.7e-6, 3),
    "240p, faster": (63.556e-6, 262, 4.7e-6, 3),
    "288p": (64e-6, 312, 4.7e-6, 3),
    "288p at 240p's rate": (63.695e-6, 312, 4.7e-6, 4),
    "480p": (31.778e-6, 525, 3.8e-6, 4),
    "400p": (31.778e-6, 449, 3.8e-6, 4),
    "384p": (41e-6, 424, 3e-6, 3),
}


@pytest.mark.parametrize("form", ["two wires", "one wire", "video", "noisy video"])
@pytest.mark.parametrize(
    "names",
    [
        ("240p", "480p"),
        ("480p", "240p", "384p"),
        ("240p", "240p, faster"),
        ("288p", "240p", "288p"),
        ("240p", "288p at 240p's rate"),
        ("480p", "400p"),
    ],
    ids=" to ".join,
)
@pytest.mark.slow_except(
    "480p to 240p to 384p-one wire",
    "240p to 480p-video",
    "240p to 240p, faster-two wires",
    "480p to 400p-two wires",
)
def test_each_mode_gets_its_own_figures(tmp_path, form, names):
    modes = [MODES[name] for name in names]
    line_s, vertical_s, changes_s = joined(*modes)
    report = report_by(form, tmp_path, line_s, vertical_s)
    # Where only the fields change, it shows at the next vertical sync.
    assert [each.time_s for each in report.changes] == pytest.approx(
        changes_s, abs=1.4e-3 if modes[0][0] == modes[1][0] else 0.2e-3
    )
    assert figures(report, "line_period_us") == pytest.approx([1e6 * mode[0] for mode in modes], abs=1e-4)
    assert figures(report, "field_lines") == [mode[1] for mode in modes]
    assert (report.values["line_period_us"] is None) == (modes[0][0] != modes[1][0])
    assert (report.verdict, report.gaps_s) == ("fail", [])
    assert report.lines > 0.98 * len(line_s) / 2


@pytest.mark.parametrize("name", ["H", "V"])
def test_a_change_of_polarity_is_a_change_of_mode(tmp_path, name):
    wires = dict(zip("HV", raster(31.778e-6, 525, 3.8e-6, 9), strict=True))
    flip_s = 5e-6 + (4 * 525 + 10.5) * 31.778e-6
    wires[name] = np.sort(np.append(wires[name], flip_s))
    report = machines.of_wires(tmp_path, **wires)
    kind = {"H": "line", "V": "vertical"}[name]
    assert [each.report.sync_polarities[kind] for each in report.stretches] == ["negative", "positive"]
    assert report.changes[0].time_s == pytest.approx(flip_s, abs=0.5e-3)
    assert figures(report, "field_lines") == [525, 525]


def test_a_console_that_goes_from_262_lines_to_interlace():
    signal = SOURCES["mode-change"].render(12, 10e6)
    report = machines.of_volts(signal.volts, 10e6)
    assert [each.report.scan for each in report.stretches] == ["progressive", "interlaced"]
    assert report.changes[0].time_s == pytest.approx(signal.verticals_s[7], abs=0.4e-3)


@pytest.mark.slow
def test_ntsc_and_then_pal_each_get_their_colour():
    report = machines.of_volts(
        np.concatenate([SOURCES[name].render(3).volts for name in ("ntsc", "pal")]),
        SOURCES["pal"].render(1).rate_hz,
    )
    assert [(each.report.standard, each.report.failed) for each in report.stretches] == [
        ("ntsc", []),
        ("pal", []),
    ]
    assert report.values["subcarrier_hz"] is None


@pytest.mark.parametrize("name", ["disc", "vhs", "atari", "scrolling", "nes", "alternating"])
@pytest.mark.slow_except("disc")
def test_a_sources_own_unsteadiness_is_no_change(name):
    assert machines.of_volts(SOURCES[name].render(12, 6e6).volts, 6e6).changes == []


def test_two_bursts_a_minute_apart_are_measured_on_their_edges(tmp_path):
    line_s, vertical_s, (second_s,) = joined(MODES["240p"], MODES["240p"], pause_s=60)
    machines.of_wires(tmp_path, sync=gated(line_s, vertical_s))
    tracemalloc.start()
    report = measure_file(tmp_path / "in.vcd").report
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100e6
    assert (report.values["field_lines"], report.values["line_period_us"]) == (
        262,
        pytest.approx(63.695, abs=1e-5),
    )
    assert report.gaps_s == [pytest.approx((second_s - 60, second_s), abs=1e-4)]
    assert [each.time_s for each in report.changes] == pytest.approx([second_s], abs=1e-6)


def test_a_long_silence_before_the_sync_is_named_and_is_not_drawn(tmp_path):
    report = machines.of_wires(tmp_path, sync=gated(*raster(*MODES["240p"], start_s=30)))
    assert (report.gaps_s, report.changes) == ([pytest.approx((0, 30))], [])
    assert measure_file(tmp_path / "in.vcd").trace.volts.min() == pytest.approx(-0.286)


def test_a_scrap_of_another_rate_is_named(tmp_path):
    line_s, vertical_s, _ = joined(MODES["240p"], MODES["240p"], pause_s=1.3e-3)
    after_s = line_s[np.diff(line_s).argmax()]
    scrap_s = edges_of(after_s + 30e-6 + np.arange(30) * 41e-6, 3e-6)
    report = machines.of_wires(tmp_path, H=np.sort(np.append(line_s, scrap_s)), V=vertical_s)
    assert report.gaps_s == [pytest.approx((after_s, after_s + 1.3e-3), abs=0.2e-3)]
