"""The board's values and its model, against the standards and ngspice."""

import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest

from helpers import outside
from rasterbench.bench.circuits.linear import Drive, PinCircuit
from rasterbench.bench.circuits.video_output import VideoOutput
from rasterbench.bench.trace import PinTrace
from rasterbench.board import load_board
from rasterbench.errors import RasterbenchError

BOARD = load_board()
IRE = 1 / 140
CSYNC, TRIM = 1 << BOARD.pins.csync, 1 << BOARD.pins.csync_trim
DRIVEN = (*BOARD.pins.dac, BOARD.pins.csync, BOARD.pins.csync_trim)
BLANKING = 56


def trace(end_s, initial, times_s, levels, start_s=0.0):
    return PinTrace(start_s, end_s, initial, np.array(times_s, np.float64), np.array(levels, np.uint32))


def settled(level):
    return float(VideoOutput(BOARD).feed(trace(1e-7, level, [], []))[0])


def crossing_s(before, after, fraction):
    volts = VideoOutput(BOARD, 1e10).feed(trace(1e-6, before, [0], [after]))
    return np.argmax((volts - volts[0]) / (volts[-1] - volts[0]) >= fraction) / 1e10


def line_of_bars(clock_hz, sync):
    """Sync, burst and bars, in samples 7, 7 and 8 clocks apart."""
    times_s = np.cumsum(np.resize([7, 7, 8], 1360)) / clock_hz
    us, angle = times_s * 1e6, np.arange(len(times_s)) * np.pi / 3
    ire = np.where((us > 6.8) & (us < 9.3), -20 * np.sin(angle), 0)
    bars = [
        (100, 0, 0),
        (69, 62, 167),
        (56, 88, 284),
        (48, 82, 241),
        (36, 82, 61),
        (28, 88, 104),
        (15, 62, 347),
    ]
    for index, (luma, chroma, degrees) in enumerate(bars):
        ire = np.where(us // 7 == index + 2, luma + chroma / 2 * np.sin(angle + np.radians(degrees)), ire)
    codes = BLANKING + np.rint(ire * IRE / BOARD.volts_per_code).astype(int)
    return trace(63.5e-6, BLANKING | sync, times_s, codes | np.where((us > 1.5) & (us < 6.2), 0, sync))


def ngspice(folder, sources, analysis, probes):
    """Columns: the sweep, then each probe. `sources` has a SPICE source for each GPIO."""
    sync, low_pass = BOARD.sync, BOARD.filter
    resistors = [(ohms, "sum") for ohms in BOARD.dac_ohms] + [
        (sync.csync_ohms, "sync"),
        (sync.trim_ohms, "sync"),
    ]
    lines = ["board"]
    for gpio, (ohms, node) in zip(DRIVEN, resistors, strict=True):
        lines += [
            f"V{gpio} drive{gpio} 0 {sources[gpio]}",
            f"Rgpio{gpio} drive{gpio} pad{gpio} {BOARD.gpio.output_ohms}",
            f"R{gpio} pad{gpio} {node} {ohms}",
        ]
    lines += [
        f"Csync sync 0 {sync.farads}",
        f"Rsync sync sum {sync.series_ohms}",
        f"Cin sum 0 {low_pass.input_farads}",
        f"L1 sum coil {low_pass.henries}",
        f"Rcoil coil out {low_pass.winding_ohms}",
        f"Cout out 0 {low_pass.output_farads}",
        f"Rload out 0 {BOARD.load_ohms}",
        *(".control", "set wr_singlescale", analysis, f"wrdata result.txt {probes}", "quit", ".endc", ".end"),
    ]
    (folder / "board.cir").write_text("\n".join(lines) + "\n")
    subprocess.run(
        [outside.program("ngspice"), "-b", "board.cir"], cwd=folder, check=True, capture_output=True
    )
    return np.loadtxt(folder / "result.txt").T


def piecewise_source(wire):
    high, volts = wire.initial, BOARD.gpio.high_volts
    points = [f"0 {high * volts}"]
    for edge_s in wire.edges_s:
        points.append(f"{edge_s - 50e-12:.12e} {high * volts} {edge_s + 50e-12:.12e} {(not high) * volts}")
        high = not high
    return "PWL(" + "\n+ ".join(points) + ")"


@pytest.fixture(scope="module", params=[(157.5e6, CSYNC), (162e6, CSYNC | TRIM)], ids=["ntsc", "pal"])
def spiced_line(request, tmp_path_factory):
    line = line_of_bars(*request.param)
    sources = {gpio: piecewise_source(line.wire(gpio)) for gpio in DRIVEN}
    probes = "v(out) " + " ".join(f"i(V{gpio})" for gpio in DRIVEN)
    columns = ngspice(tmp_path_factory.mktemp("spice"), sources, f"tran 1n {line.end_s} 0 1n", probes)
    return line, columns[0], columns[1], -columns[2:]


@pytest.mark.slow_except("ntsc")
def test_a_line_of_bars_agrees_with_ngspice_within_a_twentieth_of_an_ire(spiced_line):
    line, times_s, expected, _ = spiced_line
    volts = VideoOutput(BOARD).feed(line)
    assert np.ptp(volts) > 135 * IRE
    error_ire = np.abs(volts - np.interp(np.arange(len(volts)) / 39_375_000, times_s, expected)).max() / IRE
    print(f"largest difference: {error_ire:.4f} IRE")
    assert error_ire < 0.05


def test_the_pins_stay_within_the_chips_50_ma(spiced_line):
    amps = spiced_line[3]
    assert 0.015 < amps.clip(min=0).sum(axis=0).max() < 0.050
    assert (-amps).clip(min=0).sum(axis=0).max() < 0.050


@pytest.mark.parametrize(
    ("gpio", "response", "dc_volts"),
    [
        (BOARD.pins.dac[-1], BOARD.dac_response, BOARD.bit_volts[-1]),
        (BOARD.pins.csync, BOARD.sync_response, BOARD.sync_volts),
        (BOARD.pins.csync_trim, BOARD.sync_response, BOARD.sync_trim_volts),
    ],
    ids=["dac", "csync", "csync_trim"],
)
def test_frequency_response_agrees_with_ngspice(tmp_path, gpio, response, dc_volts):
    sources = dict.fromkeys(DRIVEN, "0") | {gpio: f"0 AC {BOARD.gpio.high_volts}"}
    hz, real, imaginary = ngspice(tmp_path, sources, "ac dec 10 1k 50meg", "real(v(out)) imag(v(out))")
    assert [dc_volts * response(each) for each in hz] == pytest.approx(real + 1j * imaginary, rel=1e-5)


def test_sync_is_40_ire_and_300_mv_with_the_trim():
    tip = settled(BLANKING)
    assert settled(BLANKING | CSYNC) - tip == pytest.approx(40 * IRE, abs=0.1 * IRE)
    assert settled(BLANKING | CSYNC | TRIM) - tip == pytest.approx(0.300, abs=0.001)


def test_the_dac_is_linear_to_three_tenths_of_a_code_over_180_ire():
    volts = np.array([settled(code) for code in range(256)])
    slope, offset = np.polyfit(range(256), volts, 1)
    assert BOARD.volts_per_code == pytest.approx(slope, rel=1e-6)
    assert np.abs((volts - offset) / slope - range(256)).max() < 0.3
    assert 180 < volts[-1] / IRE < 185


@pytest.mark.parametrize(("before", "after"), [(0, CSYNC), (CSYNC, 0), (CSYNC | TRIM, 0)])
def test_sync_edges_take_140_ns(before, after):
    assert crossing_s(before, after, 0.9) - crossing_s(before, after, 0.1) == pytest.approx(140e-9, abs=10e-9)


def test_delays_are_the_half_way_times_of_a_step():
    assert BOARD.dac_delay_s == pytest.approx(crossing_s(0, 255, 0.5), abs=0.15e-9)
    assert BOARD.sync_delay_s == pytest.approx(crossing_s(0, CSYNC, 0.5), abs=0.15e-9)


@pytest.mark.parametrize("rate_hz", [39_375_000, 13.5e6, 48_000, 1e9])
def test_chunking_does_not_change_the_volts(rate_hz):
    rng = np.random.default_rng(1)
    times_s = np.sort(rng.uniform(0, 400e-6, 8000))
    levels = rng.integers(0, 1 << 17, len(times_s))
    whole = VideoOutput(BOARD, rate_hz).feed(trace(400e-6, 99, times_s, levels))

    # Some cuts fall on an edge or a sample, and some spans are empty or hold no sample.
    cuts_s = [0, 0, *rng.uniform(0, 300e-6, 50), *times_s[500:520], *np.arange(9) / rate_hz, 400e-6]
    output, chunks = VideoOutput(BOARD, rate_hz), []
    for start_s, end_s in pairwise(sorted(cuts_s)):
        first, stop = np.searchsorted(times_s, [start_s, end_s])
        initial = int(levels[first - 1]) if first else 99
        chunks.append(output.feed(trace(end_s, initial, times_s[first:stop], levels[first:stop], start_s)))
    np.testing.assert_allclose(np.concatenate(chunks), whole, atol=1e-6)


@pytest.mark.parametrize("divisor", [3, 40, 2500])
def test_a_lower_rate_samples_the_same_waveform(divisor):
    line = line_of_bars(157.5e6, CSYNC)
    fine = VideoOutput(BOARD, 200e6).feed(line)
    np.testing.assert_allclose(VideoOutput(BOARD, 200e6 / divisor).feed(line), fine[::divisor], atol=2e-5)


def test_an_rc_on_one_pin_charges_exponentially():
    tau_s = 60e-6
    circuit = PinCircuit([[-1 / tau_s]], [Drive([1 / tau_s], {15: 3.3})], 100e3)
    volts = circuit.feed(trace(1e-3, 0, [123e-6], [1 << 15]))
    since_s = (np.arange(100) / 100e3 - 123e-6).clip(min=0)
    np.testing.assert_allclose(volts, 3.3 * (1 - np.exp(-since_s / tau_s)), atol=5e-5)


def test_a_gap_between_traces_is_refused():
    with pytest.raises(RasterbenchError, match="consecutive"):
        VideoOutput(BOARD).feed(trace(2e-6, 0, [], [], start_s=1e-6))


@pytest.mark.parametrize("rate_hz", [0, -1, float("nan")])
def test_a_rate_that_is_not_positive_is_refused(rate_hz):
    with pytest.raises(RasterbenchError, match="above zero"):
        VideoOutput(BOARD, rate_hz)


def test_the_board_loads_without_numpy():
    script = "import sys, rasterbench.board as b; b.load_board().dac_delay_s; print('numpy' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "False"
