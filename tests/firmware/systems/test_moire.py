"""Moiré cancellation (JPS6326592), on the pins."""

from itertools import pairwise

import numpy as np
import pytest

from helpers import some_on_image
from helpers.bench import LINE_S, harmonic_left, integrator_triggers_s, pins
from helpers.fields import filtered, places
from rasterbench import RasterbenchError
from rasterbench.bench.runs.rig import Rig

MODES = [(n, k) for n in range(1, 9) for k in range(1, (n + 1) // 2 + 1)]


@pytest.mark.parametrize("method", ["dac", "timing"])
@pytest.mark.parametrize("scan", ["interlaced", "progressive"])
@pytest.mark.parametrize(("n", "k"), some_on_image(MODES, (4, 2)))
@pytest.mark.slow_except(
    "1-1-interlaced-dac", "1-1-progressive-timing", "2-1-interlaced-timing", "3-2-progressive-dac"
)
def test_second_field_cancels_the_harmonic_in_a_balanced_ring(n, k, scan, method):
    gain = 0.06 + 0.1 * n
    moire = {"moire.harmonic": n, "moire.k": k, "moire.method": method, "moire.gain": gain}
    wires = pins(4.4, scan=scan, **moire)
    alpha = (2 * k - 1) / n / 2
    over_the_cable = [integrator_triggers_s(wires["csync"])] * (method == "timing")
    for triggers_s in [wires["vtrig"].rises_s, *over_the_cable]:
        lines = places(wires, triggers_s, gain)
        assert (lines - [0, alpha, 0, -alpha, 0] + 0.5) % 1 - 0.5 == pytest.approx(0, abs=0.005)
        assert 20 * np.log10(harmonic_left(lines, n, 2) + 1e-9) < -35


@pytest.mark.on_image
def test_without_the_ring_every_second_field_moves_the_same_way():
    wires = pins(4, scan="progressive", **{"moire.harmonic": 3, "moire.alternate": False})
    assert places(wires, wires["vtrig"].rises_s, 0.25) + 262 * np.arange(4) == pytest.approx(
        [0, 1 / 6] * 2, abs=0.001
    )


def test_dac_leaves_the_sync_standard_and_timing_leaves_the_dac_at_rest():
    plain = pins(4)
    for method, untouched in (("dac", "csync"), ("timing", "voffset")):
        wires = pins(4, **{"moire.harmonic": 2, "moire.method": method})
        assert wires[untouched].edges_s == pytest.approx(plain[untouched].edges_s, abs=1e-10)


def test_offset_holds_to_the_end_of_the_picture_and_has_settled_1_ms_after_the_trigger():
    wires = pins(5, scan="progressive", **{"moire.harmonic": 1})
    triggers_s = wires["vtrig"].rises_s
    for start_s, end_s in pairwise(triggers_s[1:]):
        assert np.ptp(filtered(wires["voffset"], start_s + 1e-3, end_s - 3 * LINE_S)) / 0.25 < 0.005


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("moire.harmonic=2 moire.k=2", "above 1"),
        ("moire.harmonic=2 erase=4", "erase=1 or moire.harmonic=0"),
        ("moire.harmonic=2 moire.gain=2.1", "clip the DAC.*at most 2"),
        ("moire.gain=nan", "a number from"),
        ("moire.alternate=ture", "did you mean true"),
    ],
)
def test_refusal_changes_nothing(line, cause):
    with Rig() as rig:
        before = rig.pico.request("GET")
        with pytest.raises(RasterbenchError, match=cause):
            rig.pico.request(f"SET pattern=grey {line}")
        assert rig.pico.request("GET") == before
