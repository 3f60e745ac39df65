"""Raster erase (JPH069381), on the pins and volts."""

import itertools

import numpy as np
import pytest

from helpers import scope, some_on_image
from helpers.bench import CLOCK_S, LINE_S, SUBCARRIER_HZ, captured, harmonic_left, integrator_triggers_s, pins
from helpers.fields import assert_even
from rasterbench import RasterbenchError
from rasterbench.bench.monitor import Monitor
from rasterbench.bench.runs.rig import Rig
from rasterbench.building import firmware_modules

SCANS = {"interlaced": 262.5, "progressive": 262}


def delays(wires, scan="interlaced"):
    """Each trigger's distance from its standard time, in lines."""
    lines = (wires["vtrig"].rises_s - wires["hdrive"].rises_s[0]) / LINE_S
    return lines - 3 - SCANS[scan] * np.arange(len(lines))


def places(wires):
    """Where each field's lines fall within a line pitch."""
    return np.round((wires["hdrive"].rises_s[0] - wires["vtrig"].rises_s) / LINE_S + 0.0005, 9) % 1 - 0.0005


@pytest.mark.parametrize("scan", SCANS)
@pytest.mark.parametrize("count", some_on_image(range(2, 17), 2, 7))
@pytest.mark.slow_except("2-interlaced", "3-progressive", "7-interlaced", "16-progressive")
def test_any_n_fields_are_evenly_spaced_on_vtrig_and_over_the_cable(count, scan):
    wires = pins(count + 2 if count > 5 else 2 * count + 1, erase=count, scan=scan)
    assert_even(places(wires), count)
    assert np.abs(delays(wires, scan)).max() < 1
    for threshold in (0.3, 0.5, 0.7):
        assert harmonic_left(integrator_triggers_s(wires["csync"], threshold) / LINE_S, 1, count) < 0.005
    assert np.diff(wires["hdrive"].rises_s) == pytest.approx(LINE_S, abs=CLOCK_S / 10)


@pytest.mark.parametrize("constant_s", [30e-6, 100e-6])
def test_other_integrators_follow_too(constant_s):
    triggers_s = integrator_triggers_s(pins(9, erase=8)["csync"], 0.4, constant_s)[1:]
    assert harmonic_left(triggers_s / LINE_S, 1, 8) < 0.05


@pytest.mark.on_image
@pytest.mark.parametrize(("order", "presets"), [("sequence", [0, 1, 2, 3]), ("3,3,0,1", [3, 3, 0, 1])])
def test_table_is_selectable(order, presets):
    assert places(pins(5, erase=4, erase_order=order)) * 4 == pytest.approx([*presets, presets[0]], abs=0.004)


@pytest.mark.parametrize("count", range(3, 9))
def test_spread_flickers_least_of_all_orders(count):
    def flicker(orders):
        return np.cumsum(np.exp(2j * np.pi * np.array(orders) / count), axis=-1).var(axis=-1)

    spread = firmware_modules.load("rb.systems.erase").presets({"erase": count, "erase_order": "spread"})
    assert flicker(spread) == pytest.approx(flicker(list(itertools.permutations(range(count)))).min())


@pytest.mark.on_image
@pytest.mark.parametrize("count", [2, 3])
def test_half_span_fills_the_gaps_and_keeps_the_fields_apart(count):
    wires = pins(2 * count + 2, erase=count, erase_span="half")
    assert_even(places(wires), 2 * count)
    assert np.ptp(delays(wires)) < 0.5


@pytest.mark.slow
def test_line_sync_and_burst_stay_and_the_top_of_the_picture_is_straight():
    plain, moved = captured(4), captured(16, erase=16)
    for field in range(4):
        picture = slice(*(round((262.5 * field + line) * LINE_S * plain.rate_hz) for line in (10, 262)))
        assert np.abs(moved.volts[picture] - plain.volts[picture]).max() < 1e-4
    assert scope.subcarrier_hz(moved.volts, moved.rate_hz) == pytest.approx(SUBCARRIER_HZ, rel=0.5e-6)
    raster = Monitor().scan(moved.volts, moved.rate_hz)
    # A pixel is 140 ns.
    assert np.nanmax(np.abs(raster.sync_errors_s[(raster.y_pitches > 0) & (raster.y_pitches < 240)])) < 35e-9


def test_switching_erase_on_and_off_drops_no_line_and_no_field():
    with Rig() as rig:
        for change in ("erase=5", "erase=16 erase_order=sequence", "erase=1"):
            rig.pico.request(f"SET {change}")
        wires = rig.capture(10 * rig.field_s, rate_hz=None).wires
        assert rig.stalls == 0
    assert np.diff(wires["hdrive"].rises_s) == pytest.approx(LINE_S, abs=CLOCK_S / 10)
    assert len(delays(wires)) == 10
    assert 0.1 < np.abs(delays(wires)).max() < 1
    assert delays(wires)[-2:] == pytest.approx(0, abs=1e-4)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"erase": 17}, "from 1 to 16"),
        ({"erase": 4, "erase_order": "0,1,2,4"}, "from 0 to 3, not 4"),
        ({"erase": 4, "erase_order": "0,1,2"}, "needs 4 presets"),
        ({"erase_order": "0,,1"}, "like 0,2,1,3"),
        ({"erase": 4, "erase_span": "half", "scan": "progressive"}, "half of each gap"),
    ],
)
def test_refusals(settings, cause):
    with pytest.raises(RasterbenchError, match=cause):
        Rig(settings)
