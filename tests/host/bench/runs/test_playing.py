"""Logic captures at the resistor board's input, and the options that read any input."""

import numpy as np
import pytest
from scipy.io import wavfile
from typer.main import get_command

from helpers import logic
from helpers.bench import read_vcd
from helpers.serving import run_main
from rasterbench import simulate
from rasterbench.bench.runs.picos import plug_in
from rasterbench.bench.runs.station import Station, looped_capture
from rasterbench.board import load_board
from rasterbench.captures import open_capture
from rasterbench.cli import app

CLOCK_S = 1 / 157.5e6


@pytest.mark.parametrize("active_high", [False, True])
@pytest.mark.slow_except("False")
def test_composite_sync_reaches_the_pin_as_it_was_recorded(tmp_path, active_high):
    sync = logic.inverted(logic.composite(8)) if active_high else logic.composite(8)
    (tmp_path / "in.csv").write_text(logic.edge_list({"Channel 0": sync}, logic.length_s(8)))
    status = simulate(input=tmp_path / "in.csv", pins=tmp_path / "a.vcd").status
    assert (status["locked"], status["lines"]) == ("true", "262")
    pin = read_vcd(tmp_path / "a.vcd")["sync_in"]
    assert pin.edges_s[pin.edges_s > 1e-7] == pytest.approx(sync[1], abs=CLOCK_S + 1e-9, rel=0)
    assert pin.falls_s[-1] > pin.rises_s[-1] if active_high else pin.rises_s[-1] > pin.falls_s[-1]


@pytest.mark.slow
def test_firmware_locks_to_separate_sync_and_its_own_pins_can_be_measured(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    wires = {"D0": logic.inverted(logic.vertical_sync(8)), "D1": logic.line_sync(8)}
    (tmp_path / "in.vcd").write_text(logic.vcd(wires, logic.length_s(8)))
    command = "simulate --input in.vcd --channel D1,D0 --pins a.vcd --wave a.wav --rate 5000000"
    result = run_main(capsys, *command.split())
    assert (result.status, result.err) == (0, "")
    assert {"locked=true", "lines=262"} <= set(result.out.split())
    wires = read_vcd("a.vcd")
    assert np.diff(wires["vtrig"].rises_s[-4:]) == pytest.approx(262 * logic.LINE_S, abs=1e-7)
    assert np.ptp(np.percentile(wavfile.read("a.wav")[1], [2, 50])) == pytest.approx(0.286, abs=0.015)

    own = open_capture("a.vcd")
    assert own.recording.names == ("csync",)
    assert own.recording.sync.times_s == pytest.approx(wires["csync"].edges_s, abs=1e-12, rel=0)


@pytest.mark.slow
def test_logic_capture_plays_in_a_loop(tmp_path):
    period_s = 262 * logic.LINE_S
    edges_s = logic.composite(1)[1]
    edges_s = edges_s[edges_s < period_s]
    (tmp_path / "in.vcd").write_text(logic.vcd({"sync": (True, edges_s)}, period_s))
    pico = plug_in(None)
    try:
        station = Station(pico, looped_capture(open_capture(tmp_path / "in.vcd")))
        for _ in range(3):
            station.run(0.1)
        assert {"locked=true", "lines=262"} <= set(pico.request("STATUS").split())
        pico.chip.record_pins = True
        pico.chip.take_trace()
        station.run(0.02)
        falls_s = pico.chip.take_trace().wire(load_board().pins.sync_in).falls_s
        assert np.diff(falls_s[1:]) == pytest.approx(logic.LINE_S, abs=2 * CLOCK_S)
    finally:
        pico.close()


def test_virtual_reads_its_input_with_the_options_of_simulate(tmp_path, capsys):
    commands = get_command(app).commands
    for name in ("simulate", "virtual"):
        options = {option for parameter in commands[name].params for option in parameter.opts}
        assert options >= {"--input", "--input-rate", "--channel", "--time-unit", "--volts-per-unit"}
    (tmp_path / "in.csv").write_text("t,CH1,CH2\n" + "".join(f"{n / 2},0.5,0.25\n" for n in range(100)))
    for options, cause in (("--time-unit us", "lasts 50.0 µs"), ("--input-rate 4e6", "lasts 25.0 µs")):
        words = ["--input", tmp_path / "in.csv", "--channel", "ch2", *options.split()]
        assert cause in run_main(capsys, "virtual", "--tcp", 0, *words).err
