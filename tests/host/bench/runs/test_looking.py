"""Zoom, mask and the scopes; and `screen` and `press` on a running virtual Pico."""

import cmath
import math

import numpy as np
import pytest
from PIL import Image

from helpers.panel import pixels
from helpers.serving import command, run_main, served
from rasterbench import Device
from rasterbench.bench.monitor import Framing, scopes
from rasterbench.device.link import Link
from rasterbench.tasks.moire import forecast
from rasterbench.tasks.virtual_bench import screen_png


@pytest.fixture(scope="module")
def running():
    with served() as server:
        yield server.url


@pytest.fixture
def url(running):
    with Device(running) as device:
        device.reset()
    return running


def light(path):
    return (np.asarray(Image.open(path).convert("RGB")) / 255) ** 2.2


def test_a_zoom_shows_the_gaps_that_erase_fills(url, capsys, tmp_path):
    ripples = []
    for erase in (1, 4):
        command(capsys, url, "set", "pattern=grey", "scan=progressive", f"erase={erase}")
        assert command(capsys, url, "screen", tmp_path / "close.png", "--zoom", 8).status == 0
        rows = light(tmp_path / "close.png").mean((1, 2))
        ripples.append(np.ptp(rows) / 2 / rows.mean())
    # The fundamental of a Gaussian spot of 0.3 line.
    assert ripples[0] == pytest.approx(2 * math.exp(-2 * (math.pi * 0.3) ** 2), rel=0.1)
    assert ripples[1] < 0.02


def test_a_mask_shows_the_fringes_that_the_calculator_foretells(capsys, tmp_path):
    path = tmp_path / "moire.png"
    run_main(
        capsys, "simulate", "pattern=grey", "scan=progressive", "--mask", 1.54, "--zoom", 2, "--picture", path
    )
    rows = light(path).mean((1, 2))
    window = np.hanning(len(rows))
    spectrum = 2 * np.abs(np.fft.rfft((rows / rows.mean() - 1) * window, 16 * len(rows))) / window.sum()
    mode = forecast(slot_pitch_mm=1.54, height_mm=200, scan="progressive").modes[0]
    peak = spectrum[: 16 * 40].argmax()
    assert 104 / (peak / 16) == pytest.approx(mode.pitch_mm, rel=0.03)
    assert spectrum[peak] == pytest.approx(mode.contrast, rel=0.15)


def test_a_zoom_stays_on_the_screen():
    assert Framing.of("4@0.25,0.5").window == (0.125, 0.375, 0.375, 0.625)
    assert Framing.of("4@0,1").window == (0, 0.75, 0.25, 1)


@pytest.mark.parametrize(
    ("option", "value", "cause"),
    [
        ("--zoom", "0.5", "Give 1 to 64"),
        ("--zoom", "nan", "Give 1 to 64"),
        ("--zoom", "big", "not a number"),
        ("--zoom", "2@0.5", "Give X,Y"),
        ("--zoom", "2@50,50", "Give X,Y"),
        ("--mask", "0", "pitch_mm is 0"),
        ("--spot", "9", "spot_pitches is 9"),
    ],
)
def test_a_wrong_view_is_refused_and_writes_nothing(url, capsys, tmp_path, option, value, cause):
    for start in (["simulate", "--picture"], ["--port", url, "screen"]):
        result = run_main(capsys, *start, tmp_path / "out.png", option, value)
        assert (result.status, list(tmp_path.iterdir())) == (1, [])
        assert cause in result.err
    assert "Add --picture" in run_main(capsys, "simulate", option, value).err


def test_presses_work_the_menu(url, capsys, tmp_path):
    assert command(capsys, url, "press", "next", "NEXT", "back").status == 0
    assert command(capsys, url, "get", "pattern").out == "pattern=bars75\n"
    assert "no switch 'up'" in command(capsys, url, "press", "next", "up").err
    assert command(capsys, url, "press", "next", "--hold", 1).status == 0  # That opens the menu.
    command(capsys, url, "screen", tmp_path / "menu.jpg")
    page = light(tmp_path / "menu.jpg")
    assert page.mean() < 0.1 < page.max()
    assert command(capsys, url, "get", "pattern").out == "pattern=bars75\n"


def test_a_real_pico_has_neither(url, capsys, tmp_path, monkeypatch):
    monkeypatch.setattr(Link, "is_virtual", False)
    for arguments in (["screen", tmp_path / "out.png"], ["press", "next"]):
        assert "is a real Pico" in command(capsys, url, *arguments).err


def test_a_press_loses_no_event(url):
    with Device(url) as device:
        device.start_events()
        device.request("BENCH PRESS next")
        assert "kind=settings" in device.next_event(10)
        device.stop_events()


def test_the_scopes_show_the_bars_of_smpte_170m(url):
    with Device(url) as device:
        device.set(pattern="bars75")
        screen_png(device)
        waveform, vectors = (pixels(screen_png(device, view)) for view in ("waveform", "vectorscope"))
    traced = waveform[..., 1] - waveform[..., 0] > 80
    span_v = scopes.HIGHEST_V - scopes.LOWEST_V

    def extremes_ire(columns):
        rows = np.flatnonzero(traced[:, columns].any(1))[[0, -1]] + 0.5
        return 140 * (scopes.HIGHEST_V - rows / len(traced) * span_v)

    assert extremes_ire(slice(95, 105)) == pytest.approx([-40, -40], abs=2)
    assert extremes_ire(slice(245, 270)) == pytest.approx([69 + 31, 69 - 31], abs=4)  # Yellow.
    bars = [(62.1, 167.1), (87.7, 283.5), (81.9, 240.7), (81.9, 60.7), (87.7, 103.5), (62.1, 347.1)]
    for chroma_ire, degrees in bars:
        place = cmath.rect(chroma_ire / 2 / 92.5 / scopes.FULL_CHROMA * scopes.RADIUS, math.radians(degrees))
        x, y = round(200 + place.real), round(200 - place.imag)
        assert vectors[y - 2 : y + 3, x - 2 : x + 3, 1].max() == 255
