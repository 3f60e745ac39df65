"""The signal and the lock hold on the exact virtual Pico, however busy its processor is."""

import itertools

import numpy as np
import pytest

from helpers.exact import ask
from helpers.locking import LONGEST_PAIR_CLOCKS, source
from helpers.logic_sync import logic_sync
from helpers.outside import stock_image
from rasterbench.bench.circuits.feed import Feed, Input
from rasterbench.bench.exact.pico import LINE_INTERRUPT
from rasterbench.bench.pico import VirtualPico
from rasterbench.bench.runs.rig import Rig
from rasterbench.device import set_request

pytestmark = pytest.mark.sweep

HALF_LINE_CLOCKS = 5005
# The most work at once: the corrector, and a moved interval that starts on the line that finds its sync.
HARD = {"jitter.enabled": "true", "vertical": "direct", "erase": 2}


def changes(rig, fields):
    """When the DAC or csync changes, and to what."""
    gpios = [*rig.board.pins.dac, rig.board.pins.csync]
    traces = [each.only(gpios) for each in rig.traces(fields * rig.field_s)]
    return np.concatenate([each.times_s for each in traces]), np.concatenate([each.levels for each in traces])


@pytest.mark.parametrize("standard", ["ntsc", "pal"])
def test_bars_do_not_change_while_the_port_is_busy_and_they_are_drawn_again(standard):
    with Rig({"standard": standard, "pattern": "bars75"}, uf2=stock_image()) as rig:
        quiet_s, quiet = changes(rig, 16)
        rig.restart()
        # `exact` has no use for the boost, but a change of it draws the picture again.
        rig.pico.write(b"GET\nSET edge_boost=2\nMEM\nHELP\nSET edge_boost=1\nSTATUS\n" * 3)
        busy_s, busy = changes(rig, 16)
        assert not rig.pico.settle(0)
        rig.pico.chip.record_pins = False
        rig.pico.settle()
        assert rig.pico.read().count(b"OK") == 18
        assert (rig.stalls, rig.status()["stalls"]) == (0, "0")
    assert np.array_equal(busy, quiet)
    # PAL's divider starts on any clock, so its edges may move by one.
    assert np.abs(busy_s - quiet_s).max() < (1e-10 if standard == "ntsc" else 7e-9)


def test_no_line_is_late_in_60_fields_while_the_log_is_read_and_the_collector_runs():
    signal = source("copy-protected", 66, jitter_pp_s=4e-6, noise_v=0.01)
    with Rig(HARD, signal=Input.of(signal.volts, signal.rate_hz), uf2=stock_image()) as rig:
        pico, lines = rig.pico, []
        pico.chip.record_pins = False
        end_s = pico.chip.time_s + 63 * rig.field_s
        pico.run(2 * rig.field_s)
        for request in itertools.cycle(["TIMEBASE", "TIMEBASE", "MEM"]):
            if pico.chip.time_s > end_s:
                break
            lines += [int(reply["next"])] if "next" in (reply := rig.query(request)) else []
        status = rig.status()
    print(f"longest wait: {pico.processor.longest_wait_clocks[LINE_INTERRUPT]} clocks")
    assert (status["late"], status["stalls"], rig.stalls) == ("0", "0", 0)
    assert lines == sorted(lines)
    assert lines[-1] > 55 * 262


@pytest.mark.parametrize("others", [{"vertical": "direct"}, {"output": "rgb", "raster": "vga"}])
def test_no_pair_of_lines_is_late_at_32_khz_while_settings_change(others):
    edges_s = logic_sync(1 / 32_000, 524.5, 3.8e-6, 200, gate="equalised", vsync_lines=2)[0]
    with Rig({"source": "external", "erase": 2} | others, uf2=stock_image()) as rig:
        chip = rig.pico.chip
        chip.record_pins = False
        # All at once, as a change of erase outlasts what a feed plays ahead.
        chip.drive(rig.gpios["sync_in"], chip.time_s + edges_s, np.arange(len(edges_s)) % 2)
        rig.pico.run(0.1)
        for request in ("SET erase=8", "MEM", "SET erase=1 moire.harmonic=4 moire.method=timing", "GET"):
            rig.query(request)
        status, clocks = rig.status(), rig.pico.longest_interrupt_clocks
    print(f"line interrupt: worst {clocks} clocks")
    assert [status[key] for key in ("locked", "losses", "late", "stalls")] == ["true", "0", "0", "0"]
    assert clocks <= LONGEST_PAIR_CLOCKS


def test_interrupt_takes_under_half_a_line_and_the_fast_pico_charges_a_little_more():
    """Copy protection and jitter, and then random pulses."""
    signal = source("copy-protected", 3, jitter_pp_s=4e-6, noise_v=0.01)
    random = np.random.default_rng(0)
    spans = np.exp(random.uniform(np.log(15), np.log(600), 4000)).astype(int)
    noise = np.repeat(np.arange(len(spans)) % 2 * -0.286, spans)[:90_000]
    start = round((signal.verticals_s[2] + 2e-3) * signal.rate_hz)
    volts = np.concatenate([signal.volts[:start], noise], dtype=np.float32)

    with Rig(HARD, signal=Input.of(volts, signal.rate_hz), uf2=stock_image()) as rig:
        rig.pico.run(len(volts) / signal.rate_hz)
        # An allocation would have raised, and MicroPython would have sent the traceback first.
        false_pulses, clocks = int(rig.status()["false_pulses"]), rig.pico.longest_interrupt_clocks
    print(f"line interrupt: worst {clocks} clocks")
    assert clocks <= HALF_LINE_CLOCKS

    with VirtualPico() as fast:
        fast.request(set_request({"source": "external", **HARD}))
        Feed(Input.of(volts, signal.rate_hz), rig.board, fast.chip).play_ahead(0)
        fast.run(len(volts) / signal.rate_hz)
        assert false_pulses == pytest.approx(int(ask(fast, "STATUS")["false_pulses"]), rel=0.2)
        assert 1 <= fast.longest_interrupt_clocks / clocks < 1.15
