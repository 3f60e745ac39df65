"""`rasterbench jitter`, against sources whose time-base error is known."""

import base64
import json
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from typer.testing import CliRunner

from rasterbench import Device, RasterbenchError, extras
from rasterbench.bench.circuits.feed import Input
from rasterbench.bench.runs.server import VirtualServer
from rasterbench.bench.runs.station import endless_source
from rasterbench.bench.sources import DEFAULT_RATE_HZ, SOURCES
from rasterbench.cli import app
from rasterbench.tasks.timebase import LineTiming, analyse, read_timing

CLOCK_HZ = 157.5e6


@pytest.fixture(scope="module")
def disc():
    with VirtualServer(0, signal=endless_source("disc")) as server:
        yield server.url


def jitter(url, *arguments):
    return CliRunner().invoke(app, ["--port", url, "jitter", *arguments], catch_exceptions=False)


@pytest.mark.slow
def test_disc_reads_as_10_us_at_30_hz(disc, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    report = json.loads(jitter(disc, "--seconds", "0.3", "--json").stdout)
    assert report["peak_to_peak_ns"] == pytest.approx(10_000, rel=0.01)
    assert report["rms_ns"] == pytest.approx(10_000 / 8**0.5, rel=0.01)
    assert report["line_hz"] == pytest.approx(15_734.26, abs=0.05)
    assert report["tones"] == [pytest.approx({"frequency_hz": 30, "peak_to_peak_ns": 10_000}, rel=0.01)]
    assert report["corrected_rms_ns"] < report["on_screen_rms_ns"] / 5
    assert Image.open("jitter.png").format == "PNG"


def test_without_the_sim_extra_it_prints_and_does_not_plot(disc, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(extras, "SIM_MODULES", ("not_installed",))
    result = jitter(disc, "--seconds", "0.1")
    assert "ns RMS" in result.output
    assert "can lose" in result.output
    assert "No plot" in result.output
    with pytest.raises(RasterbenchError, match="sim extra"):
        jitter(disc, "-o", "a.png")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize(("pp_s", "corrected"), [(0, False), (400e-9, False), (400e-9, True)])
@pytest.mark.slow
def test_small_jitter_reads_true(pp_s, corrected):
    source = replace(SOURCES["ntsc"], jitter_pp_s=pp_s, jitter_hz=97)
    signal = Input(source.chunks(600), DEFAULT_RATE_HZ)
    with VirtualServer(0, signal=signal) as server, Device(server.url) as device:
        device.set({"jitter.enabled": corrected})
        found = analyse(read_timing(device, 0.15))
    assert found.peak_to_peak_s == pytest.approx(pp_s, abs=30e-9)
    assert found.rms_s == pytest.approx(pp_s / 8**0.5, abs=6e-9)
    assert found.tones[:1] == ([pytest.approx((97, pp_s), rel=0.01)] if pp_s else [])


def test_tones_come_strongest_first_and_guessed_lines_are_left_out():
    steady_s = np.arange(8000) * 64e-6
    late_s = 1e-6 * np.sin(2 * np.pi * 25 * steady_s) + 2e-6 * np.sin(2 * np.pi * 311 * steady_s)
    coasted = np.arange(8000) % 300 == 7
    ends = np.round((steady_s + late_s + 9e-6 * coasted) * CLOCK_HZ).astype(int)
    found = analyse(LineTiming(CLOCK_HZ, np.diff(ends).tolist(), coasted[1:].tolist()))
    assert found.tones == [pytest.approx((311, 4e-6), rel=0.005), pytest.approx((25, 2e-6), rel=0.005)]
    assert found.peak_to_peak_s == pytest.approx(np.ptp(late_s), rel=0.005)


class Interrupted:
    """A device whose log has these unbroken stretches, in thousands of lines."""

    def __init__(self, *stretches, late=(0, 0)):
        self.late = iter(late)
        self.firsts = (100_000 * n + 1000 * i for n, count in enumerate(stretches) for i in range(count))

    def status(self):
        return {"late": next(self.late)}

    def query(self, _):
        data = base64.b64encode(np.full(1000, 10_010, "<u2").tobytes()).decode()
        return {"clock_hz": str(CLOCK_HZ), "first": str(next(self.firsts)), "data": data}


def test_lines_are_never_joined_across_a_gap():
    timing = read_timing(Interrupted(2, 3, 1, 2, 1), 1)
    assert (len(timing.lengths_clocks), timing.gaps) == (3000, 4)
    with pytest.raises(RasterbenchError, match=r"broke off 4 times.*The source keeps losing lock"):
        read_timing(Interrupted(1, 1, 1, 1, 1), 1)
    with pytest.raises(RasterbenchError, match=r"broke off 4 times.*interrupt was held up"):
        read_timing(Interrupted(1, 1, 1, 1, 1, late=(0, 4)), 1)


@pytest.mark.slow
def test_internal_or_unlocked_source_gets_advice_and_the_old_plot_stays(tmp_path):
    (plot := tmp_path / "a.png").write_text("old")
    with VirtualServer(0) as server:
        with pytest.raises(RasterbenchError, match="rasterbench set source=external"):
            jitter(server.url, "-o", str(plot))
        with Device(server.url) as device:
            device.set(source="external")
        with pytest.raises(RasterbenchError, match="not locked"):
            jitter(server.url, "-o", str(plot))
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("seconds", [0, 31, float("nan")])
def test_length_out_of_range_is_refused(seconds):
    with pytest.raises(RasterbenchError, match=r"0\.1 to 30"):
        read_timing(Interrupted(1), seconds)
