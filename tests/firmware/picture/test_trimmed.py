"""Levels on boards as built, after the firmware has trimmed them. `-s -m sweep` prints the manual's table."""

import numpy as np
import pytest

from helpers import boards
from helpers.bench import IRE_V, across
from helpers.boards import E24, E96, Errors, errors, put_on, seeded, with_parts
from rasterbench.bench.runs.rig import Rig

PARTS = {"1 %": (E96, 0.01), "5 % E24": (E24, 0.05)}


@pytest.fixture(scope="module")
def shared():
    with Rig() as rig:
        yield rig


@pytest.fixture
def rig(shared):
    put_on(shared, boards.NOMINAL)
    shared.pico.request("SET dac.trim=none standard=ntsc source=internal chroma=exact pattern=black")
    return shared


def trim(rig, board):
    put_on(rig, board)
    return rig.query("TRIM")


def assert_true(found):
    assert max(found.white_ire, found.stairs_ire) < 1
    assert found.ramp_back_ire == 0
    assert found.hue_degrees < 1
    assert found.chroma_percent < 1.5


@pytest.mark.parametrize(
    ("standard", "board"),
    [("ntsc", with_parts(gpio_ohms=55)), ("ntsc", seeded(1, E24, 0.05)), ("pal", with_parts(E24, 25))],
    ids=["overlap", "drawer", "gap"],
)
@pytest.mark.slow_except("overlap")
def test_the_trim_makes_a_wrong_board_true_and_says_by_how_much(rig, standard, board):
    put_on(rig, board)
    rig.pico.request(f"SET standard={standard}")
    before = errors(rig)
    assert before.stairs_ire > 1.5
    report = trim(rig, board)
    after = errors(rig)
    assert_true(after)
    for key in Errors._fields[:-1]:
        said = np.abs(np.array(report[key].split(","), float))
        assert said == pytest.approx([getattr(before, key), getattr(after, key)], abs=0.7), key


@pytest.mark.sweep
@pytest.mark.parametrize("parts", PARTS)
@pytest.mark.parametrize("standard", ["ntsc", "pal"])
def test_fifty_boards(rig, standard, parts):
    before, after = [], []
    for seed in range(50):
        put_on(rig, seeded(seed, *PARTS[parts]))
        rig.pico.request(f"SET dac.trim=none standard={standard}")
        before.append(errors(rig))
        trim(rig, rig.board)
        after.append(errors(rig))
    for name, each in (("before", before), ("after", after)):
        print(
            standard, parts, name, dict(zip(Errors._fields, np.max(each, 0).round(2).tolist(), strict=True))
        )
    assert_true(Errors(*np.max(after, 0)))


@pytest.mark.parametrize("level", [44, 47, 50, 53, 56])
def test_a_grey_in_a_gap_is_true_and_has_no_chroma(rig, level):
    rig.pico.request("SET dac.trim=4900,9900,19900,39700,81000,160000,321000,705000")
    volts = np.array(rig.query("GET dac.trim")["dac.trim"].split(","), float) / 1e6
    # The resistors that give those weights on a load of 75.5 ohms, with the nominal sync branch.
    node_ohms = (1 - volts.sum() / 3.3 * 75.5 / 75) / (1 / 75.5 + 1 / 422.2)
    put_on(rig, with_parts([*(3.3 * node_ohms * 75 / 75.5 / volts - 40), *E96[8:]]))
    rig.pico.request(f"SET pattern=window window.size=100 window.level={level}")
    rig.restart()
    capture = rig.capture(5e-3)
    # A window is dithered over 32 lines.
    lumas, chromas, _ = np.transpose([across(capture, line, 0.3, 0.7) for line in range(30, 62)])
    assert (lumas.mean(), chromas.max()) == pytest.approx((7.5 + 0.925 * level, 0), abs=0.5)


@pytest.mark.parametrize(
    "settings", ["pattern=multiburst", "pattern=pulse-bar", "pattern=bars75 chroma=six-phase"]
)
def test_raw_samples_and_square_waves_go_through_the_trim(rig, settings):
    def line():
        rig.restart()
        volts = rig.capture(3e-3).volts[-2502:]
        # Over two subcarrier cycles, from blanking.
        return np.convolve(volts - volts.min() - rig.board.sync_volts, np.ones(22) / 22, "valid") / IRE_V

    rig.pico.request(f"SET {settings}")
    nominal = line()
    put_on(rig, with_parts(gpio_ohms=55))
    assert np.abs(line() - nominal).max() > 3
    trim(rig, rig.board)
    assert np.abs(line() - nominal).max() < 1.5


@pytest.mark.parametrize("source", ["internal", "calibration", "external"])
def test_every_mode_rests_at_the_trimmed_blanking(rig, source):
    def rest_code():
        rig.pico.chip.record_pins = True
        rig.pico.run(2e-4)
        trace = rig.pico.chip.take_trace()
        return int(np.median(trace.levels[trace.levels >> 8 & 1 == 0][-2:] & 0x7F))

    rig.pico.request(f"SET source={source}")
    nominal = rest_code()
    rig.pico.request("SET dac.trim=" + ",".join(str(6000 << bit) for bit in range(8)))
    assert rest_code() == round(nominal * boards.NOMINAL.volts_per_code / 0.006)
