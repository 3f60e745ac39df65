"""The moiré calculator and the gain procedure, against the virtual monitor's picture of simulated volts."""

import functools
import math
import subprocess
import sys

import numpy as np
import pytest
from typer.testing import CliRunner

from helpers.serving import run_main
from rasterbench.bench.monitor import Monitor, SlotMask
from rasterbench.bench.runs.rig import Rig
from rasterbench.cli import app
from rasterbench.cli.settings import parse_assignments
from rasterbench.errors import RasterbenchError
from rasterbench.tasks.moire import forecast

SPOT_PITCHES = 0.12
# Slot pitch and picture height in mm, the scan, and the mode for which n·P_A is near 2m·P_B.
TUBES = [
    (0.78, 200, "interlaced", (1, 2)),
    (1.20, 280, "interlaced", (1, 2)),
    (0.60, 300, "interlaced", (1, 4)),
    (0.70, 160, "progressive", (1, 2)),
    (0.53, 200, "progressive", (1, 3)),
    (1.10, 140, "progressive", (1, 1)),
]


@functools.lru_cache(maxsize=4)
def scanned(monitor=Monitor(), **settings):  # noqa: B008
    with Rig(settings) as rig:
        capture = rig.capture(5 * rig.field_s)
    return monitor.scan(capture.volts, capture.rate_hz, voffset=capture.wires["voffset"])


def fringes(raster, slot_mm, height_mm, fields):
    """(cycles a mm, contrast) down the picture, for all that is coarser than two scan lines."""
    monitor = Monitor(mask=SlotMask(slot_mm), height_mm=height_mm, spot_pitches=SPOT_PITCHES)
    light = monitor.light(raster, fields=fields, window=(0.3, 0.1, 0.7, 0.9), size=(4, 3000))[:, 1, 1]
    taper = np.hanning(len(light))
    contrasts = 2 * np.abs(np.fft.rfft((light / light.mean() - 1) * taper, 1 << 17)) / taper.sum()
    cycles_a_mm = np.fft.rfftfreq(1 << 17, 0.8 * 1.04 * height_mm / len(light))
    coarse = cycles_a_mm < 242.5 / height_mm / 2
    return cycles_a_mm[coarse], contrasts[coarse]


def printed(words):
    return CliRunner().invoke(app, ["moire", *words.split()], catch_exceptions=False).stdout


@pytest.mark.parametrize(("slot_mm", "height_mm", "scan", "mode"), TUBES)
def test_worst_mode_has_the_pitch_and_contrast_of_the_fringes(slot_mm, height_mm, scan, mode):
    worst = forecast(slot_pitch_mm=slot_mm, height_mm=height_mm, scan=scan, spot_pitches=SPOT_PITCHES).worst
    cycles_a_mm, contrasts = fringes(scanned(pattern="grey", scan=scan), slot_mm, height_mm, [2, 3])
    assert (worst.m, worst.n) == mode
    assert 1 / cycles_a_mm[contrasts.argmax()] == pytest.approx(worst.pitch_mm, rel=0.05)
    assert contrasts.max() == pytest.approx(worst.contrast, rel=0.05)


@pytest.mark.parametrize(
    ("tube", "method"), [(0, "timing"), *((tube, "dac") for tube in range(len(TUBES)))], ids=str
)
@pytest.mark.slow_except("0-timing", "1-dac")
def test_printed_settings_remove_the_fringes(tube, method):
    slot_mm, height_mm, scan, _ = TUBES[tube]
    options = f"--slot-pitch {slot_mm} --height {height_mm} --scan {scan} --spot {SPOT_PITCHES}"
    advice = printed(options + " --method dac" * (method == "dac"))
    (command,) = (line for line in advice.splitlines() if line.startswith("rasterbench set "))
    settings = parse_assignments(command.split()[2:])
    assert settings["moire.method"] == method
    _, before = fringes(scanned(pattern="grey", scan=scan), slot_mm, height_mm, [2, 3])
    cured = scanned(pattern="grey", scan=scan, **settings)
    for first in range(1, 5):
        _, after = fringes(cured, slot_mm, height_mm, [first, first + 1])
        assert after[before.argmax()] < before.max() * 10 ** (-35 / 20)


def test_grey_has_no_fringes_of_its_own():
    raster = scanned(pattern="grey", scan="interlaced")
    assert np.ptp(raster.yuv[50:200, 300:600, 0].mean(axis=1)) < 1e-4


def test_interlace_cancels_an_odd_mode_and_the_calculator_says_so():
    advice = printed(f"--slot-pitch 0.53 --height 200 --spot {SPOT_PITCHES}")
    assert "Interlace already cancels the strongest mode, (1, 3)" in advice
    assert "rasterbench set" not in advice
    raster = scanned(pattern="grey", scan="interlaced")
    one, both = (fringes(raster, 0.53, 200, fields)[1].max() for fields in ([2], [2, 3]))
    assert both < one * 10 ** (-35 / 20)


@pytest.mark.slow
def test_gain_procedure_finds_the_monitors_gain():
    monitor = Monitor(offset_pitches=5, spot_pitches=SPOT_PITCHES)
    procedure = parse_assignments(
        ["pattern=moire-gain", "scan=progressive", "moire.harmonic=1", "moire.alternate=true"]
    )

    def seen(**settings):
        """(how deep the gaps are, how much one frame differs from the next), in the grey half."""
        raster = scanned(monitor, **procedure, **settings)
        ten_lines = {"window": (0.4, 0.2, 0.6, 0.2 + 10 / 242.5 / 1.04), "size": (1, 400)}
        first, second = (monitor.light(raster, fields=two, **ten_lines)[:, 0, 1] for two in ([1, 2], [3, 4]))
        spectrum = np.abs(np.fft.rfft(first + second))
        return spectrum[10] / spectrum[0], np.std(first - second) / first.mean()

    gains = [0.05, 0.15, 0.2, 0.25]
    gaps, twinkles = zip(*(seen(**{"moire.method": "dac", "moire.gain": g}) for g in gains), strict=True)
    right = gains.index(1 / monitor.offset_pitches)
    assert np.argmin(gaps) == np.argmin(twinkles) == right
    assert gaps[0] > gaps[1] > gaps[right]
    assert (gaps[right], twinkles[right]) == pytest.approx((0, 0), abs=0.03)
    assert seen(**{"moire.method": "timing"}) == pytest.approx((0, 0), abs=0.03)


@pytest.mark.parametrize(("standard", "lines"), [("ntsc", 485), ("ntsc-j", 485), ("pal", 575)])
def test_pitches_follow_the_patents_formula_most_visible_first(standard, lines):
    modes = forecast(slot_pitch_mm=1.3, height_mm=250, standard=standard, spot_pitches=0.08).modes
    p_a, p_b = 0.65, 250 / lines
    assert len(modes) > 5
    for mode in modes:
        assert mode.pitch_mm == pytest.approx(2 * p_a * p_b / abs(2 * mode.m * p_b - mode.n * p_a))
    assert list(modes) == sorted(modes, key=lambda mode: mode.visibility, reverse=True)


@pytest.mark.parametrize(
    ("n", "scan", "k", "shift_pitches"),
    [(2, "interlaced", 1, 1 / 4), (4, "interlaced", 2, 1 / 8), (6, "interlaced", 3, 1 / 12)]
    + [(n, "progressive", 1, 1 / (2 * n)) for n in range(1, 7)],
)
def test_cure_is_the_entry_of_the_patents_table_with_the_least_shift(n, scan, k, shift_pitches):
    cure = forecast(slot_pitch_mm=4 / n, height_mm=485, scan=scan, spot_pitches=0.05).cure
    assert cure.settings == {"moire.harmonic": n, "moire.k": k}
    assert cure.shift_pitches == pytest.approx(shift_pitches)


def test_an_exact_match_is_wider_than_the_picture():
    assert forecast(slot_pitch_mm=1, height_mm=242.5).worst.pitch_mm == math.inf
    assert "> 242.5 mm" in printed("--slot-pitch 1 --height 242.5")


def test_a_cure_that_brings_back_a_worse_mode_comes_with_a_warning():
    advice = printed("--slot-pitch 1.5 --height 200")
    assert "The worst on the screen is (2, 2)" in advice
    assert "The worst is then (1, 1)" in advice
    assert "no better" in advice


def test_effective_pitch_is_half_the_slot_pitch():
    assert printed("--effective-pitch 0.39 --height 200") == printed("--slot-pitch 0.78 --height 200")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--height 200", "Give one of --slot-pitch"),
        ("--slot-pitch 0.8 --effective-pitch 0.4 --height 200", "Give one of --slot-pitch"),
        ("--slot-pitch 0 --height 200", "slot pitch is 0 mm"),
        ("--slot-pitch nan --height 200", "slot pitch is nan"),
        ("--slot-pitch 0.8 --height 0.2", "height is 0.2 mm"),
        ("--slot-pitch 0.8 --height inf", "height is inf"),
        ("--slot-pitch 0.8 --height 200 --standard secam", "ntsc, ntsc-j, pal"),
        ("--slot-pitch 0.8 --height 200 --scan 720p", "interlaced, progressive"),
        ("--slot-pitch 0.8 --height 200 --bridge 0.4", "bridge"),
        ("--slot-pitch 0.8 --height 200 --spot -1", "spot"),
        ("--slot-pitch 0.8 --height 200 --distance 0", "distance"),
    ],
)
def test_bad_numbers_are_refused_with_their_cause(words, cause):
    with pytest.raises(RasterbenchError, match=cause):
        printed(words)


def test_command_runs_without_the_sim_extra():
    script = "import sys; sys.modules['numpy'] = None; from rasterbench.cli import main; main()"
    words = ["moire", "--slot-pitch", "0.78", "--height", "200"]
    done = subprocess.run([sys.executable, "-c", script, *words], capture_output=True, text=True, check=True)
    assert "rasterbench set moire.harmonic=2 moire.k=1" in done.stdout


@pytest.mark.parametrize("dot_mm", [0.1, 0.126, 0.16])
def test_a_dot_masks_contrast_is_that_of_a_drawn_one(dot_mm):
    pitch_mm, spot = 0.28, 0.2
    found = forecast(slot_pitch_mm=pitch_mm, height_mm=210, raster="vga", dot_mm=dot_mm, spot_pitches=spot)
    assert (found.line_pitch_mm, found.interlaced) == (210 / 480, False)
    # One colour's dots, in a cell of their lattice: each column lies midway between its neighbours.
    down, across = (np.mgrid[:800, :800] + 0.5) / 800 * np.array([1, 3**0.5])[:, None, None] * pitch_mm
    centres = [(0, 0), (1, 0), (0, 3**0.5), (1, 3**0.5), (0.5, 3**0.5 / 2)]
    holes = sum(np.hypot(down - y * pitch_mm, across - x * pitch_mm) < dot_mm / 2 for y, x in centres)
    harmonics = np.abs(np.fft.rfft(holes.mean(1)))
    assert found.modes
    for mode in found.modes:
        lines = np.exp(-2 * (np.pi * mode.n * spot) ** 2)
        assert mode.contrast == pytest.approx(
            2 * lines * harmonics[2 * mode.m] / harmonics[0], abs=4e-3 * lines
        )
        assert 1 / mode.pitch_mm == pytest.approx(abs(2 * mode.m / pitch_mm - mode.n * 480 / 210))


def test_the_command_takes_a_raster_and_a_dot_mask(capsys):
    done = run_main(capsys, "moire", "--dot-pitch", "0.39", "--height", "190", "--raster", "vga")
    assert "effective pitch 0.195 mm, line pitch 0.396 mm" in done.out
    assert "moire.harmonic=2" in done.out
    interlaced = run_main(capsys, "moire", "--slot-pitch", "1.6", "--height", "200", "--raster", "480i")
    assert "cancelled by interlace" in interlaced.out
    for wrong, cause in [
        ("--dot-pitch 0.28 --slot-pitch 0.6", "Give one of"),
        ("--slot-pitch 0.6 --dot 0.1", "--dot-pitch"),
        ("--dot-pitch 0.28 --dot 0.2", "0.014 to 0.1617 mm"),
        ("--dot-pitch 0.28 --raster xga", "raster cannot be 'xga'"),
    ]:
        done = run_main(capsys, "moire", "--height", "200", *wrong.split())
        assert done.status == 1 and cause in done.err
