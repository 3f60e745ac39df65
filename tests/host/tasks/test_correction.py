"""What `jitter` says that correction can remove, against what the firmware does remove."""

import numpy as np
import pytest

from helpers.afc import afc, disc, motion_s, settings
from helpers.locking import play, source
from rasterbench.tasks.correction import correction
from rasterbench.tasks.timebase import LineTiming, analyse

CLOCK_HZ = 157.5e6


def foreseen(loop, signal):
    lengths = np.diff(np.round(signal.lines_s * CLOCK_HZ)).astype(int).tolist()
    return correction(analyse(LineTiming(CLOCK_HZ, lengths, [False] * len(lengths))), settings(loop))


@pytest.mark.parametrize(
    ("natural_hz", "hz", "shift_s"), [(60, 30, 0.4e-6), (60, 30, 1e-6), (100, 60, 1.5e-6)]
)
@pytest.mark.slow_except("60-30-1e-06")
def test_the_share_is_what_the_monitor_loses(natural_hz, hz, shift_s):
    loop = afc(natural_hz)
    signal = disc(loop, hz, shift_s)
    found, before_s = foreseen(loop, signal), motion_s(loop, signal, signal.lines_s)
    after_s = motion_s(loop, signal, play(signal, settings(loop)).wires["csync"].falls_s)
    assert found.shown_s == pytest.approx(before_s, rel=0.1)
    assert found.needed_shift_s == pytest.approx(shift_s, rel=0.15)
    assert found.share == pytest.approx(1 - after_s / before_s, abs=0.08)
    assert found.step_s == 0


def test_a_head_switch_is_named_and_left_out():
    found = foreseen(afc(100), source("vhs", 6, picture="black"))
    assert found.step_s == pytest.approx(3e-6, abs=0.05e-6)
    assert found.shown_s < 20e-9
