"""Lock to an outside source: sync separation, and the line PLL of JPH069381."""

import base64
import itertools

import numpy as np
import pytest

from helpers import hacktv, scope, some_on_image
from helpers.bench import IRE_V, LINE_S, SUBCARRIER_HZ, degrees_apart
from helpers.locking import Run, play, source
from rasterbench.bench.circuits.feed import Input
from rasterbench.bench.runs.rig import Rig
from rasterbench.bench.sources import Signal

# One access of the core holds the APB bridge for four clocks, and the corrector makes 90 ns of each.
BUS_GLITCH_S = 360e-9
CLEAN = {
    "ntsc": (15734.27, 262.5),
    "pal": (15625, 312.5),
    "megadrive": (15699.8, 262),
    "xnor": (15699.8, 262),
    "copy-protected": (15734.27, 262.5),
    "cut": (15734.27, 262.5),
    "missing-vsync": (15734.27, 262.5),
    "extra-vsync": (15734.27, 262.5),
}


def assert_legal(wires, after_s=0):
    lines_s = np.diff(wires["hdrive"].rises_s[wires["hdrive"].rises_s > after_s])
    assert 1 / 17_000 < lines_s.min() <= lines_s.max() < 1 / 14_500
    csync = wires["csync"]
    assert np.diff(csync.edges_s).max() < 2.1 * lines_s.max()


@pytest.mark.parametrize("name", some_on_image(CLEAN, "ntsc", "pal", "copy-protected"))
@pytest.mark.slow_except("ntsc", "pal", "megadrive", "copy-protected")
def test_clean_source_is_locked_and_reported(name):
    run = play(source(name, 10))
    assert np.ptp(run.line_delays_s()) < 60e-9
    assert np.ptp(run.field_delays()) < 0.05
    line_hz, lines = CLEAN[name]
    assert float(run.status["line_hz"]) == pytest.approx(line_hz, abs=0.1)
    assert (run.status["locked"], float(run.status["lines"])) == ("true", lines)
    assert run.status["interlaced"] == ("true" if lines % 1 else "false")
    assert int(run.status["missed_pulses"]) < 4
    assert (int(run.status["false_pulses"]) > 400) == (name == "copy-protected")


@pytest.mark.parametrize("options", [(), ("--acp",)])
@pytest.mark.parametrize("mode", ["ntsc", "pal"])
@pytest.mark.slow_except("ntsc-options0")
def test_hacktv(mode, options):
    volts, rate_hz = hacktv.signal(mode, 8, options=options)
    line_s, lines, first_broad = (LINE_S, 262.5, 3) if mode == "ntsc" else (64e-6, 312.5, 0)
    verticals_s = (first_broad + lines * np.arange(8)) * line_s
    run = play(Signal(volts, rate_hz, np.arange(8 * lines) * line_s, verticals_s))
    assert np.ptp(run.line_delays_s()) < 60e-9
    assert np.ptp(run.field_delays()) < 0.05


@pytest.mark.parametrize(
    ("damage", "limit_s"),
    [
        ({"sync_v": 0.15, "hum_pp_v": 0.3, "noise_v": 0.01}, 120e-9),
        ({"spikes_per_s": 5000, "spike_v": 1}, 200e-9),
        ({"dropout_lines": 80, "noise_v": 0.01}, 200e-9),
        ({"dropout_lines": 40, "dropout_at_line": 240}, 200e-9),
    ],
)
@pytest.mark.slow_except("damage0-1.2e-07", "damage3-2e-07")
def test_bad_signals(damage, limit_s):
    run = play(source("ntsc", 10, **damage))
    assert np.ptp(run.line_delays_s()) < limit_s
    assert np.ptp(run.field_delays()) < 0.05
    assert run.status["losses"] == "0"


def test_nes_is_steady_and_progressive():
    run = play(source("nes"))
    assert np.ptp(run.line_delays_s()) < 186e-9 + 60e-9  # No prediction can know of the short line.
    assert np.ptp(run.field_delays()) < 0.05
    assert (run.status["lines"], run.status["interlaced"]) == ("262", "false")


def test_vhs_head_switch_has_settled_before_the_picture():
    run = play(source("vhs"))
    delays_s = run.line_delays_s()
    into_field = np.arange(len(delays_s)) % 262.5
    assert np.ptp(delays_s[(into_field > 15) & (into_field < 250)]) < 60e-9


def test_video_disc_holds_and_its_jitter_is_reported():
    run = play(source("disc", 10, jitter_pp_s=10e-6))
    assert np.ptp(run.line_delays_s()) < 200e-9
    assert int(run.status["jitter_ns"]) == pytest.approx(10_000, rel=0.05)


def test_picture_and_burst_pass_unchanged_and_false_pulses_do_not():
    signal = source("copy-protected", 6, sync_v=0.2, dc_v=1.5)
    with Rig(signal=Input.of(signal.volts, signal.rate_hz)) as rig:
        capture = rig.capture(len(signal.volts) / signal.rate_hz)
    tip_v, blanking_v = scope.levels(capture.volts[-1_300_000:], capture.rate_hz)
    assert (blanking_v - tip_v) / IRE_V == pytest.approx(40, abs=1)
    sync_s = signal.lines_s[-100]
    for start_s in (5.9e-6, *np.arange(12e-6, 60e-6, 6.6e-6)):
        span = sync_s + start_s, sync_s + start_s + 1.4e-6, SUBCARRIER_HZ
        mean_v, chroma = scope.tone(capture.volts, capture.rate_hz, *span)
        source_v, source_chroma = scope.tone(signal.volts, signal.rate_hz, *span)
        assert mean_v - blanking_v == pytest.approx(source_v - 1.5, abs=IRE_V)
        assert abs(chroma) == pytest.approx(abs(source_chroma), rel=0.01, abs=0.002)
        assert abs(chroma) < 0.02 or degrees_apart(*np.degrees(np.angle([chroma, source_chroma]))) < 1
    starts_s, _ = scope.pulses(capture.volts, capture.rate_hz)
    starts_s = starts_s[starts_s > signal.verticals_s[4]]
    half_lines = (starts_s - signal.lines_s[0]) / (LINE_S / 2)
    assert np.abs(half_lines - np.round(half_lines)).max() * LINE_S / 2 < 100e-9


@pytest.mark.parametrize("scan", ["interlaced", "progressive"])
def test_with_no_input_the_sync_is_standard(scan):
    with Rig({"source": "external", "scan": scan}) as external, Rig({"scan": scan}) as internal:
        free, standard = (rig.capture(4.5 * rig.field_s, rate_hz=None).wires for rig in (external, internal))
        assert external.status()["locked"] == "false"
    for name in ("csync", "hdrive"):
        assert free[name].edges_s == pytest.approx(standard[name].edges_s, abs=20e-9)
    assert free["vtrig"].rises_s == pytest.approx(standard["vtrig"].rises_s, abs=20e-9)


def test_unplugging_is_logged_and_the_sync_stays_legal():
    signal = source("nes", 16, dropout_lines=800)
    with Rig(signal=Input.of(signal.volts, signal.rate_hz)) as rig:
        rig.pico.request("LOG ON")
        wires = rig.capture(len(signal.volts) / signal.rate_hz, rate_hz=None).wires
        kinds = [line.split()[3] for line in rig.pico.read().decode().splitlines()]
    assert [kind for kind in kinds if kind in ("kind=lock", "kind=loss")] == [
        "kind=lock",
        "kind=loss",
        "kind=lock",
    ]
    assert_legal(wires)
    assert np.ptp(Run(signal, wires, {}).field_delays(14)) < 0.05


def test_a_host_that_does_not_read_never_stalls_the_firmware():
    with Rig({"scan": "progressive"}) as rig:
        rig.pico.chip.record_pins = False
        rig.pico.request("LOG ON every_ms=10")
        rig.pico.stop_reading()
        rig.pico.run(0.2)
        rig.pico.stop_reading(False)
        rig.pico.run(0.05)
        events = [
            dict(pair.split("=") for pair in line.split()[1:])
            for line in rig.pico.read().decode().splitlines()
        ]
    numbers = [int(event["number"]) for event in events]
    assert numbers[-1] > 20 > len(numbers)
    assert all(event.keys() == events[0].keys() for event in events)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.slow_except("0")
def test_random_pulses_do_no_harm_and_lock_returns_within_five_fields(seed):
    random = np.random.default_rng(seed)
    signal = source("ntsc", 14)
    first, end = (round(signal.verticals_s[field] * signal.rate_hz) for field in (seed % 2 * 4, 7))
    longest = [30, 300, 1000, 20_000][seed // 2]
    spans = np.exp(random.uniform(np.log(5), np.log(longest), end - first)).astype(int)[: (end - first) // 5]
    spans = spans[: np.searchsorted(np.cumsum(spans), end - first) + 1]
    signal.volts[first:end] = np.repeat(np.arange(len(spans)) % 2 * -0.286, spans)[: end - first]
    run = play(signal)
    assert_legal(run.wires)
    assert np.diff(run.wires["vtrig"].rises_s).min() > 10e-3
    assert np.ptp(run.line_delays_s(11)) < 60e-9
    assert np.abs(run.field_delays(11)).max() < 0.05


@pytest.mark.parametrize("after_s", [0.1, 0.1012, 0.1178])
@pytest.mark.slow_except("0.1")
def test_starved_for_100_ms_the_output_replays_the_last_frame(after_s):
    signal = source("ntsc", 16)
    with Rig(signal=Input.of(signal.volts, signal.rate_hz)) as rig:
        rig.pico.run(after_s)
        rig.pico.hold_cpu(0.1)
        wires = rig.capture(len(signal.volts) / signal.rate_hz, rate_hz=None).wires
        assert rig.stalls == 0
        assert rig.status()["late"] in ("1", "2")
    assert_legal(wires)
    run = Run(signal, wires, {})
    assert np.ptp(run.line_delays_s()) < 100e-9
    assert np.ptp(run.field_delays()) < 0.05


@pytest.mark.on_image
@pytest.mark.parametrize("lines", [0.9, 1.5, 4.2])
@pytest.mark.slow_except("1.5")
def test_late_lines_are_coasted_and_neither_the_log_nor_the_corrector_starts_again(lines, pytestconfig):
    signal = source("disc", 12, jitter_pp_s=2e-6)

    def play_once(held_s):
        with Rig({"jitter.enabled": True}, signal=Input.of(signal.volts, signal.rate_hz)) as rig:
            rig.pico.run(signal.lines_s[1200] + 55e-6)
            rig.pico.hold_cpu(held_s + 20e-6 * bool(held_s))
            rig.pico.run(0.01)
            log, status = rig.query("TIMEBASE from=600"), rig.status()
            words = np.frombuffer(base64.b64decode(log["data"]), "<u2")[:650].astype(int)
            rises_s = rig.capture(signal.lines_s[1500], rate_hz=None).wires["hdrive"].rises_s
        assert (log["first"], status["losses"], status["late"] != "0") == ("600", "0", bool(held_s))
        return words, rises_s[rises_s > signal.lines_s[1230] - 30e-6]

    # On an image the core's use of the bus delays an odd edge's time, on other lines in each
    # run. The corrector magnifies that, with or without a late line.
    is_image = bool(pytestconfig.getoption("uf2"))
    repeats, bound_s = (3, BUS_GLITCH_S) if is_image else (1, 60e-9)
    plain, late = ([play_once(held_s) for _ in range(repeats)] for held_s in (0, lines * LINE_S))
    for (steady, steady_s), (held, held_rises_s) in itertools.product(plain, late):
        assert 1 <= np.sum(held >> 15) - np.sum(steady >> 15) <= np.ceil(lines) or lines < 1
        assert np.sum(held & 0x7FFF) == pytest.approx(np.sum(steady & 0x7FFF), abs=30)
        print(f"Worst difference: {np.abs(held_rises_s - steady_s).max() * 1e9:.0f} ns")
        assert held_rises_s == pytest.approx(steady_s, abs=bound_s)
        assert np.sum(np.abs(held_rises_s - steady_s) > 60e-9) <= 6
