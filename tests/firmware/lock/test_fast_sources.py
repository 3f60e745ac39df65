"""Lock to logic-level sync of 15 to 32 kHz, with up to 640 lines a field."""

import numpy as np
import pytest

from helpers import logic, some_on_image
from helpers.bench import harmonic_left
from helpers.logic_sync import GATES, logic_sync, play_logic, random_logic_sync
from rasterbench import RasterbenchError
from rasterbench.bench.circuits.feed import LogicInput
from rasterbench.bench.runs.rig import Rig
from rasterbench.bench.runs.simulate import simulate
from rasterbench.bench.trace import Wire
from rasterbench.captures import has_sync, open_capture

RATES = {
    "480p": (31.778e-6, 525, 3.8e-6),
    "medium": (41e-6, 424, 3e-6),
    "hercules": (1 / 18_145, 370, 8.3e-6),
    "tall": (1 / 32_000, 640, 2e-6),
}


def assert_follows(run, line_s, lines, first_field=4):
    assert (run.status["locked"], float(run.status["lines"]), run.status["losses"]) == ("true", lines, "0")
    assert float(run.status["line_hz"]) == pytest.approx(1 / line_s, abs=0.5)
    assert np.ptp(run.line_delays_s(first_field)) < 60e-9
    assert np.abs(run.field_delays(first_field)).max() < 0.05


@pytest.mark.parametrize("gate", GATES)
@pytest.mark.parametrize("name", some_on_image(RATES, "480p", "hercules"))
@pytest.mark.slow_except("480p-and", "medium-xnor", "hercules-serrated", "tall-equalised")
def test_other_rates(name, gate):
    run = play_logic(*logic_sync(*RATES[name], 6, gate=gate), inverted=gate == "xnor")
    assert_follows(run, *RATES[name][:2])


@pytest.mark.parametrize(
    "seed", [pytest.param(seed, marks=[pytest.mark.sweep] * (seed >= 8)) for seed in range(150)]
)
@pytest.mark.slow_except("0", "1")
def test_any_rate_field_and_gate(seed):
    drawn = random_logic_sync(seed)
    run = play_logic(*logic_sync(**drawn, fields=6), inverted=seed % 3 == 0)
    assert_follows(run, drawn["line_s"], drawn["lines"])


@pytest.mark.parametrize("vertical", ["auto", "countdown"])
def test_a_missing_vertical_sync_moves_nothing(vertical):
    run = play_logic(*logic_sync(*RATES["480p"], missing=(5,)), {"vertical": vertical})
    assert np.abs(run.field_delays()).max() < 0.05


@pytest.mark.parametrize(("name", "count"), [("480p", 4), ("medium", 3), ("hercules", 6)])
@pytest.mark.on_image
@pytest.mark.slow_except("480p-4")
def test_erase_steps_by_a_share_of_the_sources_line(name, count):
    run = play_logic(*logic_sync(*RATES[name], 5 + count), {"erase": count})
    assert np.ptp(run.line_delays_s()) < 60e-9
    places = np.sort(run.field_delays()[-count:] % 1)
    assert np.diff(places) == pytest.approx(1 / count, abs=0.005)


@pytest.mark.parametrize("name", ["480p", "medium"])
@pytest.mark.slow_except("480p")
def test_timing_moire(name):
    run = play_logic(*logic_sync(*RATES[name]), {"moire.harmonic": 3, "moire.method": "timing"})
    assert 20 * np.log10(harmonic_left(run.field_delays(), 3, 2)) < -35


@pytest.mark.on_image
def test_a_lost_source_leaves_its_rate():
    line_s, lines, _ = RATES["480p"]
    run = play_logic(*logic_sync(*RATES["480p"], 5), more_s=0.1)
    since_s = run.signal.verticals_s[3]
    hdrive_s, vtrig_s = (run.wires[name].rises_s for name in ("hdrive", "vtrig"))
    assert hdrive_s[-1] > run.signal.lines_s[-1] + 0.099
    assert np.diff(hdrive_s[hdrive_s > since_s]) == pytest.approx(line_s, rel=1e-3)
    assert np.diff(vtrig_s[vtrig_s > since_s]) == pytest.approx(lines * line_s, rel=1e-3)
    assert (run.status["locked"], run.status["why"]) == ("false", "no-sync-pulses")


@pytest.mark.on_image
def test_with_an_rgb_raster_no_line_is_ever_slow_and_there_is_no_picture():
    edges_s, lines_s, verticals_s = logic_sync(*RATES["480p"], 6)
    settings = {"output": "rgb", "raster": "480p"}
    with Rig(settings, signal=LogicInput(Wire(True, edges_s))) as rig:
        capture = rig.capture(lines_s[-1])
    assert np.diff(capture.wires["hdrive"].rises_s).max() < 33e-6
    assert capture.wires["vtrig"].falls_s[-2:] == pytest.approx(verticals_s[-2:], abs=0.05 * RATES["480p"][0])
    assert np.abs(capture.volts[:, :3]).max() < 0.005


def test_jitter_correction_and_its_log_are_refused_with_the_rate():
    with Rig(signal=LogicInput(Wire(True, logic_sync(*RATES["480p"])[0]))) as rig:
        rig.pico.run(0.06)
        for request in ("SET jitter.enabled=true", "TIMEBASE"):
            with pytest.raises(RasterbenchError, match=r"15 to 16\.5 kHz, and this one has 31\.5"):
                rig.query(request)
        assert rig.status()["locked"] == "true"


@pytest.mark.parametrize(
    ("line_s", "lines", "why", "key", "seen"),
    [
        (1 / 35_000, 525, "line-rate-outside-15-to-32-khz", "seen_hz", 35_000),
        (1 / 31_000, 700, "field-outside-200-to-640-lines", "seen_lines", 700),
    ],
)
def test_outside_the_range_status_says_what_was_seen(line_s, lines, why, key, seen):
    status = play_logic(*logic_sync(line_s, lines, 3e-6, 4)).status
    assert (status["locked"], status["why"]) == ("false", why)
    assert float(status[key]) == pytest.approx(seen, rel=0.01)


@pytest.mark.parametrize("is_separate", [False, True])
def test_a_logic_analysers_file_of_480p_is_played(tmp_path, is_separate):
    edges_s, lines_s, verticals_s = logic_sync(*RATES["480p"], 5)
    wires = {"D0": (True, edges_s)}
    if is_separate:
        wires = {"D0": logic.pulses(lines_s, 3.8e-6), "D1": logic.pulses(verticals_s, 63.5e-6)}
    (path := tmp_path / "sync.vcd").write_text(logic.vcd(wires, lines_s[-1]))
    assert has_sync(open_capture(path))
    status = simulate({"output": "rgb"}, input=path).status
    assert (status["locked"], status["lines"], status["line_hz"][:5]) == ("true", "525", "31468")


@pytest.mark.parametrize("is_faster", [False, True])
@pytest.mark.slow_except("False")
def test_one_source_follows_another_at_half_or_twice_its_rate(is_faster):
    first, second = [RATES["480p"], (63.556e-6, 262.5, 4.7e-6)][:: -1 if is_faster else 1]
    before_s = logic_sync(*first, 4)[0]
    edges_s, *truth = logic_sync(*second, 7, start_s=before_s[-1] + 1e-3)
    run = play_logic(np.append(before_s, edges_s), *truth)
    assert (run.status["locked"], float(run.status["lines"])) == ("true", second[1])
    assert np.ptp(run.line_delays_s()) < 60e-9
    assert np.abs(run.field_delays()).max() < 0.05
    assert np.diff(run.wires["hdrive"].rises_s).max() < 1 / 14_500


def test_with_no_source_rgb_keeps_the_rate_offset():
    with Rig({"output": "rgb", "rate_offset": 4, "source": "external"}) as rig:
        rises_s = rig.capture(0.02).wires["hdrive"].rises_s
        with pytest.raises(RasterbenchError, match="15 to 32 kHz"):
            rig.query("SET rate_offset=-10")
    assert np.diff(rises_s) == pytest.approx(63.5556e-6 / 1.04, rel=200e-6)
