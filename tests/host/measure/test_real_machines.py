"""Consoles and computers whose sync or burst is not as a standard has it."""

from dataclasses import replace

import numpy as np
import pytest

from helpers import machines
from helpers.machines import COMPOSITE_FORMS, FORMS, RATE_HZ, edges_of, gated, lowness, raster, report_by
from rasterbench.bench.sources import SOURCES


def console(
    offset_v=0.023, burst_v=0.332, gap_s=0.7e-6, border_v=0.051, porches_s=(4.6e-6, 1.6e-6), rate_hz=RATE_HZ
):
    line_s, vertical_s = raster(63.695e-6, 262, 4.7e-6, 3)
    sync_s = gated(line_s, vertical_s, "xnor")
    volts = machines.video(sync_s, border_v, porches_s, rate_hz)
    volts += machines.video(sync_s, 0.3, (12e-6, 8e-6), rate_hz) - machines.video(sync_s, 0, rate_hz=rate_hz)
    ends_s = sync_s[1::2][np.diff(sync_s)[::2] < 5e-6]
    gate = lowness(edges_of(ends_s + gap_s, 2.6e-6), sync_s[-1] + 10e-6, rate_hz)
    wave = np.sin(2 * np.pi * 315e6 / 88 * np.arange(len(volts)) / rate_hz)
    return volts + gate * (offset_v + burst_v / 2 * wave)


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"offset_v": -0.03},
        {"offset_v": 0.05, "burst_v": 0.42},
        {"offset_v": 0.012, "gap_s": 0.55e-6},
        {"porches_s": (3.5e-6, 1.6e-6)},
        {"porches_s": (4.6e-6, 0.45e-6)},
        {"porches_s": (3.5e-6, 0.45e-6)},
        {"rate_hz": 10e6},
        {"rate_hz": 50e6, "border_v": 0.1},
    ],
    ids=str,
)
@pytest.mark.parametrize("noise_v", [0, 0.008])
@pytest.mark.slow_except("0-{}", "0.008-{'offset_v': -0.03}")
def test_a_burst_that_is_off_centre_is_no_blanking_and_no_echo(changes, noise_v):
    volts = console(**changes)
    volts += np.random.default_rng(2).normal(0, noise_v, len(volts))
    report = machines.of_volts(volts, changes.get("rate_hz", RATE_HZ))
    assert report.notes == []
    assert (report.values["sync_mv"], report.values["blanking_mv"]) == pytest.approx((286, 0), abs=2)
    assert report.values["burst_mv"] == pytest.approx(1000 * changes.get("burst_v", 0.332), abs=4)


@pytest.mark.parametrize("form", COMPOSITE_FORMS)
@pytest.mark.parametrize(("count", "sync_s"), [(7, 4.7e-6), (1, 4e-6), (2, 2e-6), (16, 8.4e-6)])
@pytest.mark.slow_except("7-4.7e-06-one wire", "7-4.7e-06-video", "1-4e-06-one wire")
def test_each_broad_pulse_from_an_xor_gate_counts(tmp_path, form, count, sync_s):
    values = report_by(form, tmp_path, *raster(63.695e-6, 262, sync_s, 3, count), "xnor").values
    assert (values["broad_pulses"], values["vertical_sync_lines"], values["field_lines"]) == (
        count,
        count,
        262,
    )


@pytest.mark.parametrize(("name", "count"), [("xnor", 3), ("scrolling", 4)])
def test_our_own_xnor_sources_give_their_count(name, count):
    report = machines.of_volts(SOURCES[name].render(4, 12.5e6).volts, 12.5e6)
    assert report.values["broad_pulses"] == count
    assert "sync.gate=xnor" in report.as_text()


def test_interlace_through_an_xor_gate_has_no_field_offsets(tmp_path):
    report = report_by("one wire", tmp_path, *raster(64e-6, 312.5, 4.7e-6, 5), "xnor")
    assert (report.values["field_lines"], report.values["vertical_sync_lines"], report.notes) == (
        312.5,
        3,
        [],
    )


@pytest.mark.parametrize("form", ["one wire", "video"])
@pytest.mark.parametrize(
    ("count", "shift_s", "first"), [(3, -4.7e-6, 20), (1, -4e-6, 20), (16, 2e-6, 9), (4, -5e-6, -2)]
)
@pytest.mark.slow_except("3--4.7e-06-20-video", "4--5e-06--2-one wire", "1--4e-06-20-one wire")
def test_sync_that_was_xored_twice_has_no_vertical_sync_and_no_splice(tmp_path, form, count, shift_s, first):
    numbers = np.arange(3 * 262 + 21)
    starts_s = 9e-6 + numbers * 63.69e-6 + shift_s * ((numbers - first) % 262 < count)
    report = report_by(form, tmp_path, edges_of(starts_s, 4.7e-6), np.empty(0))
    assert (report.breaks_s, report.gaps_s, report.values["broad_pulses"]) == ([], [], 0)
    assert report.not_measured["field_lines"] == "there is no vertical sync"
    assert report.values["line_period_us"] == pytest.approx(63.69, abs=1e-5)
    assert "splice" not in report.as_text()


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("widths_us", [(3.5, 4, 4.5), (2, 4, 8), (3.75, 4, 4.25)], ids=str)
@pytest.mark.slow_except("(3.5, 4, 4.5)-video", "(2, 4, 8)-two wires")
def test_several_widths_are_listed_and_are_no_change_of_mode(tmp_path, form, widths_us):
    narrow, usual, wide = widths_us
    two_fields = np.repeat([usual, narrow, usual, usual, wide, usual], [70, 190, 52] * 2) * 1e-6
    report = report_by(form, tmp_path, *raster(64e-6, 312, two_fields, 6))
    assert [each.width_us for each in report.sync_widths] == pytest.approx(widths_us, abs=0.02)
    assert [each.lines for each in report.sync_widths[::2]] == pytest.approx([570, 570], abs=3)
    assert f"{wide:.2f} µs on" in report.as_text()
    assert (report.values["sync_width_us"], report.values["field_lines"], report.changes) == (None, 312, [])


def test_a_dropout_is_named():
    source = replace(SOURCES["ntsc"], dropout_fields=(1,), dropout_at_line=100, dropout_lines=12)
    report = machines.of_volts(source.render(3, 12.5e6).volts, 12.5e6)
    ((start_s, end_s),) = report.gaps_s
    assert (end_s - start_s) / 63.556e-6 == pytest.approx(13, abs=0.1)
    assert "No sync was found" in report.notes[0]


@pytest.mark.parametrize("porches_s", [(3.1e-6, 0.0), (0.0, 1e-6), (0.3e-6, 2e-6)], ids=str)
def test_a_dark_picture_in_place_of_a_porch_is_not_blanking(porches_s):
    values = machines.of_volts(machines.video(gated(*raster(64e-6, 312, 4e-6, 3)), 0.12, porches_s)).values
    assert (values["sync_mv"], values["field_lines"]) == (pytest.approx(286, abs=2), 312)
