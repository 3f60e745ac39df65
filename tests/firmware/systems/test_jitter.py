"""Jitter correction (JPS5946158): what is left on a monitor whose AFC the firmware never sees."""

import numpy as np
import pytest

from helpers import some_on_image
from helpers.afc import afc, disc, motion_s, settings
from helpers.bench import CLOCK_S, LINE_S, pins
from helpers.locking import play, source
from rasterbench import RasterbenchError
from rasterbench.bench.runs.rig import Rig

LIMIT_S = 0.58e-6
LOOPS = [afc(60), afc(100), afc(150), afc(60, 0.4, 3000), afc(150, 1.2, 60_000)]


def improvement_db(loop, signal, k_error=1):
    run = play(signal, settings(loop, k_error))
    return 20 * np.log10(
        motion_s(loop, signal, signal.lines_s) / motion_s(loop, signal, run.wires["csync"].falls_s)
    )


@pytest.mark.parametrize("hz", [30, 60])
@pytest.mark.parametrize("loop", some_on_image(LOOPS, afc(60), afc(150)))
@pytest.mark.slow_except("loop0-30", "loop4-60")
def test_sideways_motion_falls_by_20_db(loop, hz):
    assert improvement_db(loop, disc(loop, hz)) > 20


@pytest.mark.on_image
def test_pal_is_corrected_too():
    assert improvement_db(afc(100), disc(afc(100), 25, name="pal")) > 20


@pytest.mark.parametrize("k_error", [0.5, 0.75, 1.25, 2])
@pytest.mark.slow_except("0.5")
def test_wrong_k_leaves_what_the_transfer_function_says(k_error):
    loop = afc(100)
    left = 10 ** (-improvement_db(loop, disc(loop, 30, 0.2e-6), k_error) / 20)
    assert left == pytest.approx(abs(1 - 1 / k_error), abs=0.04)


@pytest.mark.parametrize("changes", [{}, {"line_hz": 15_699.8}, {"noise_v": 0.005}])
@pytest.mark.parametrize("natural_hz", [60, 150])
@pytest.mark.slow_except("60-changes0")
def test_steady_source_gains_under_20_ns(natural_hz, changes):
    loop, signal = afc(natural_hz), source("ntsc", 8, **changes)
    assert motion_s(loop, signal, play(signal, settings(loop)).wires["csync"].falls_s) < 20e-9


@pytest.mark.slow
def test_with_it_off_the_values_make_no_difference():
    signal = disc(afc(60), 30)
    off = play(signal, settings(afc(60)) | {"jitter.enabled": False})
    assert off.wires["csync"].edges_s == pytest.approx(play(signal).wires["csync"].edges_s, abs=2 * CLOCK_S)
    assert off.status["limited"] == "0"


def test_shift_is_limited_to_the_porches_and_counted():
    loop = afc(60)
    run = play(disc(loop, 30, 2e-6), settings(loop))
    assert np.ptp(run.line_delays_s()) == pytest.approx(2 * LIMIT_S, abs=0.1e-6)
    assert int(run.status["limited"]) > 1000


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"jitter.k": 1e7}, "from 200 to 1e"),
        ({"jitter.alpha": 0}, "from 0.0001 to 1"),
        ({"jitter.alpha": 0.001}, "from 65 to 15000"),
        ({"jitter.k": 1e6}, "from 65 to 15000"),
        ({"jitter.t": 8}, "from 0 to 0.25"),
    ],
)
def test_values_that_would_overflow_or_be_unstable_are_refused(values, cause):
    with pytest.raises(RasterbenchError, match=cause):
        Rig(values)


def test_calibration_lines_alternate_by_delta_and_switch_at_the_set_line():
    wires = pins(4, source="calibration", **{"calibration.delta_ns": 63, "calibration.line": 100})
    lengths = np.round((np.diff(wires["hdrive"].rises_s) - LINE_S) / CLOCK_S)
    assert set(lengths) == {-10, 10}
    assert list(np.flatnonzero(np.diff(lengths)) + 1) == [103, 365, 628, 890]
    assert np.diff(wires["vtrig"].rises_s) == pytest.approx(262.5 * LINE_S, abs=0.2 * LINE_S)
