"""The files that `simulate` writes, read back with other people's readers."""

import numpy as np
import pytest
from PIL import Image
from scipy.io import wavfile

from helpers.bench import LINE_S, captured, read_vcd
from helpers.locking import Run, source
from rasterbench import RasterbenchError, simulate
from rasterbench.bench.sources import SOURCES


def test_wave_and_pins_hold_the_run_from_time_zero(tmp_path):
    summary = simulate({"pattern": "smpte"}, fields=4, wave=tmp_path / "a.wav", pins=tmp_path / "a.vcd")
    assert (summary.stalls, summary.duration_s) == (0, pytest.approx(1050 * LINE_S))
    rate_hz, volts = wavfile.read(tmp_path / "a.wav")
    capture = captured(4, pattern="smpte")
    assert (rate_hz, volts.dtype) == (39_375_000, np.float32)
    assert np.array_equal(volts, capture.volts)
    wires = read_vcd(tmp_path / "a.vcd")
    assert set(wires) == {"csync", "hdrive", "vtrig", "voffset", "shutter", "sync_in"}
    for name, wire in wires.items():
        assert wire.initial == capture.wires[name].initial
        assert wire.edges_s == pytest.approx(capture.wires[name].edges_s, abs=0.6e-9)


@pytest.mark.parametrize("standard", ["ntsc", "ntsc-j"])
def test_picture_shows_the_bars_in_their_colours(tmp_path, standard):
    simulate({"pattern": "bars75", "standard": standard}, picture=tmp_path / "a.png")
    pixels = np.asarray(Image.open(tmp_path / "a.png"))[300:400] / 255
    for bar, bits in enumerate(range(7, -1, -1)):
        middle = round(pixels.shape[1] * (0.02 + (bar + 0.5) / 8) / 1.04)
        wanted = 0.75 * np.array([bits >> 1 & 1, bits >> 2, bits & 1])
        assert pixels[:, middle - 5 : middle + 5].mean(axis=(0, 1)) == pytest.approx(wanted, abs=0.03)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"fields": 0}, "1 or more"),
        ({"fields": 10_000}, "4 GB"),
        ({"settings": {"chroma": "exakt"}}, "did you mean exact"),
        ({"picture": "missing/a.png"}, "Cannot write"),
        ({"pins": "a.wav"}, "two purposes"),
    ],
)
def test_refusal_keeps_the_old_file(tmp_path, monkeypatch, arguments, cause):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.wav").write_text("old")
    with pytest.raises(RasterbenchError, match=cause):
        simulate(wave="a.wav", **arguments)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("a.wav", "old")]


@pytest.mark.parametrize("form", ["float32", "int16"])
@pytest.mark.slow
def test_input_runs_for_the_whole_file_with_time_zero_at_its_first_sample(tmp_path, form):
    signal = source("ntsc", 6, dc_v=0.3 if form == "int16" else -4)
    samples = (signal.volts * 24_000).astype(np.int16) if form == "int16" else signal.volts
    wavfile.write(tmp_path / "in.wav", round(signal.rate_hz), samples)
    summary = simulate(input=tmp_path / "in.wav", pins=tmp_path / "a.vcd", picture=tmp_path / "a.png")
    assert summary.duration_s == pytest.approx(len(samples) / signal.rate_hz)
    assert (summary.status["locked"], summary.status["missed_pulses"]) == ("true", "0")
    wires = read_vcd(tmp_path / "a.vcd")
    assert wires["sync_in"].falls_s[-100:] == pytest.approx(signal.lines_s[-100:] + 0.35e-6, abs=0.1e-6)
    assert np.ptp(Run(signal, wires, {}).line_delays_s()) < 60e-9
    red, green, blue = np.asarray(Image.open(tmp_path / "a.png"))[300:400, 190:200].mean(axis=(0, 1))
    assert blue < 20 < 120 < min(red, green)  # the yellow bar


def test_input_is_never_overwritten(tmp_path):
    SOURCES["ntsc"].save(tmp_path / "in.wav", 1)
    with pytest.raises(RasterbenchError, match="two purposes"):
        simulate(input=tmp_path / "in.wav", wave=tmp_path / "in.wav")
