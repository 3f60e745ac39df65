"""Vertical sync from an outside source: the countdown of JPS5912221, `auto` and `direct`."""

import numpy as np
import pytest

from helpers import logic
from helpers.bench import harmonic_left, integrator_triggers_s
from helpers.fields import assert_even, places
from helpers.locking import play, source
from helpers.logic_sync import GATES, logic_sync, play_logic
from rasterbench.bench.circuits.feed import Input
from rasterbench.bench.runs.rig import Rig
from rasterbench.bench.sources import Signal
from rasterbench.captures.logic import combined
from rasterbench.captures.wires import Edges

FOLLOWING_LINES = 4


def slipped(half_lines, name="ntsc", lines=262.5):
    """Field 5 is longer or shorter by this much."""
    return source(name, 10, field_lines=(*[lines] * 5, lines + half_lines / 2, *[lines] * 9))


@pytest.mark.on_image
@pytest.mark.parametrize("slip", [-8, 8])
def test_divider_holds_at_a_slip_of_eight_half_lines(slip):
    assert play(slipped(slip), {"vertical": "countdown"}).field_delays(4) == pytest.approx(
        [0, 0, *[-slip / 2] * 4], abs=0.05
    )


@pytest.mark.on_image
@pytest.mark.parametrize("slip", [-9, 9])
def test_divider_resets_at_a_slip_of_nine_half_lines(slip):
    assert play(slipped(slip), {"vertical": "countdown"}).field_delays(4) == pytest.approx(
        [0, 0, -slip / 2, 0, 0, 0], abs=0.05
    )


@pytest.mark.parametrize(("slip", "fields_off"), [(-9, 1), (-8, 4), (8, 4), (9, 1)])
@pytest.mark.slow_except("-9-1", "8-4")
def test_pal_divides_by_625_and_holds_and_resets_alike(slip, fields_off):
    signal = slipped(slip, "pal", 312.5)
    assert play(signal, {"vertical": "countdown", "standard": "pal"}).field_delays(4) == pytest.approx(
        [0, 0, *[-slip / 2] * fields_off, *[0] * (4 - fields_off)], abs=0.05
    )


@pytest.mark.parametrize("lead_lines", [0, 3, 6, 9, 12])
@pytest.mark.slow_except("0", "6")
def test_divider_starts_in_step_with_a_new_source(lead_lines):
    signal = source("ntsc", 6)
    skipped_s = signal.verticals_s[1] - (252 + lead_lines) * 63.556e-6
    first = round(skipped_s * signal.rate_hz)
    later = Signal(
        signal.volts[first:], signal.rate_hz, signal.lines_s - skipped_s, signal.verticals_s - skipped_s
    )
    assert np.abs(play(later, {"vertical": "countdown"}).field_delays(2)).max() < 0.05


def test_missing_vertical_sync_resets_nothing():
    assert np.abs(play(source("missing-vsync", 10), {"vertical": "countdown"}).field_delays()).max() < 0.05


def test_countdown_bounces_on_a_console():
    run = play(source("megadrive", 14), {"vertical": "countdown"})
    assert np.ptp(run.field_delays()) > 3.9


@pytest.mark.parametrize("slip", [-1, 30])
def test_auto_confirms_a_slip_before_it_resets(slip):
    assert play(slipped(slip)).field_delays(4) == pytest.approx([0, 0, -slip / 2, -slip / 2, 0, 0], abs=0.05)


@pytest.mark.on_image
def test_auto_learns_fields_of_two_lengths_in_turn():
    assert np.abs(play(source("atari", 10)).field_delays()).max() < 0.05


@pytest.mark.slow
def test_auto_follows_a_change_of_mode_and_back_and_line_drive_never_stops():
    run = play(source("mode-change", 17, mode_change_fields=(5, 11)))
    assert np.ptp(run.line_delays_s()) < 60e-9
    assert run.field_delays(3)[[0, 1, 6, 7, 12, 13]] == pytest.approx(0, abs=0.05)


@pytest.mark.parametrize("name", ["ntsc", "pal", "atari", "megadrive"])
@pytest.mark.slow_except("ntsc", "megadrive")
def test_direct_follows_each_pulse_at_a_fixed_delay(name):
    assert play(source(name), {"vertical": "direct"}).field_delays(2) == pytest.approx(3, abs=0.005)


def test_direct_follows_an_extra_pulse_too():
    run = play(source("extra-vsync", 9), {"vertical": "direct"})
    assert np.sum(run.wires["vtrig"].rises_s > run.signal.verticals_s[4]) == 6


@pytest.mark.parametrize(("name", "changes"), [("ntsc", {}), ("pal", {}), ("megadrive", {"line_hz": 16_200})])
@pytest.mark.parametrize("count", [3, 6])
@pytest.mark.slow_except("3-ntsc-changes0", "6-pal-changes1")
def test_erase_takes_its_steps_from_the_measured_line(name, changes, count):
    run = play(source(name, 6 + count, **changes), {"erase": count})
    assert np.ptp(run.line_delays_s()) < 60e-9
    assert np.abs(run.field_delays()).max() < 1
    assert_even(run.wires["vtrig"].rises_s[-count - 2 :] / run.line_s, count)
    assert harmonic_left(integrator_triggers_s(run.wires["csync"])[-count:] / run.line_s, 1, count) < 0.05


@pytest.mark.parametrize("method", ["dac", "timing"])
@pytest.mark.parametrize("name", ["pal", "megadrive"])
@pytest.mark.slow_except("pal-dac", "megadrive-timing")
def test_moire_on_an_outside_source(name, method):
    run = play(source(name, 9), {"moire.harmonic": 4, "moire.method": method})
    lines = places(run.wires, run.wires["vtrig"].rises_s[-5:], 0.25, run.line_s)
    assert 20 * np.log10(harmonic_left(lines, 4, 2)) < -35


def test_exposure_counts_the_sources_fields():
    signal = source("pal", 10)
    with Rig({"erase": 3}, signal=Input.of(signal.volts, signal.rate_hz)) as rig:
        rig.pico.run(0.085)
        assert rig.query("EXPOSE") == {"fields": "3", "seconds": "0.06"}
        shutter = rig.capture(0.19, rate_hz=None).wires["shutter"]
    assert np.diff(shutter.edges_s) == pytest.approx([0.06], abs=64e-6)


@pytest.mark.on_image
@pytest.mark.parametrize("erase", [1, 2])
@pytest.mark.slow_except("1")
def test_auto_follows_each_sync_of_a_computer_that_scrolls(erase):
    run = play(source("scrolling", 12), {"erase": erase})
    assert np.ptp(run.field_delays()) < 0.05 + 0.5 * (erase - 1)
    assert run.status["locked"] == "true"


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.slow_except("0")
def test_fields_of_random_lengths_are_followed_until_they_are_steady_again(seed):
    random = np.random.default_rng(seed)
    line_s, lines = [(64e-6, 312), (63.7e-6, 258), (31.778e-6, 525)][seed % 3]
    changing = lines + 1 + random.permutation(7)
    lengths = [*[lines] * 4, *changing, *lines + random.integers(8, size=4), *[lines] * 9]
    delays = play_logic(*logic_sync(line_s, lengths, 4e-6, len(lengths), gate=GATES[seed % 4])).field_delays()
    assert np.ptp(delays[3:13]) < 0.05
    assert np.abs(delays[-2:]).max() < 0.05


@pytest.mark.parametrize("fields", range(5, 10))
@pytest.mark.slow_except("6")
def test_status_is_not_locked_while_the_trigger_is_wrong(fields):
    lengths = [262] * 4 + [266, 259, 264, 261, 265]
    run = play_logic(*logic_sync(63.7e-6, lengths, 4.7e-6, fields))
    is_right = min(abs(run.field_delays()[-1] - delay) for delay in (0, FOLLOWING_LINES)) < 0.05
    assert is_right == (fields not in (6, 7))
    assert run.status.get("why") == (None if is_right else "field-length-has-changed")


def test_after_a_change_of_mode_status_has_the_new_length():
    """A CGA card, which sends nonsense while its registers are written."""
    line_s, step_s = 63.84e-6, 0.65 * 63.84e-6
    verticals = 20 + np.cumsum([0, 262, 262, 262, 262, 265.65, 88.83, 70, 64, 64, 64, 54, 214, 262, 262])
    numbers = np.arange(2509)
    lines_s = 5e-6 + numbers * line_s + step_s * (numbers >= 1128) - 0.17 * line_s * (numbers >= 1406)
    widths_s = np.select([numbers < 1128, numbers < 1406], [5.67e-6, 11.3e-6], 8.4e-6)
    verticals_s = 5e-6 + verticals * line_s
    wires = Edges(*logic.pulses(lines_s, widths_s)), Edges(*logic.pulses(verticals_s, 3 * line_s))
    assert play_logic(combined(*wires).times_s, lines_s, verticals_s).status["lines"] == "262"
