"""`measure` on hacktv's video, on signals made wrong on purpose, and on the firmware's output."""

import functools
import json
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from scipy.io import wavfile
from scipy.signal import resample_poly

from helpers import hacktv
from rasterbench import simulate
from rasterbench.bench.sources import SOURCES
from rasterbench.errors import RasterbenchError
from rasterbench.measure import measure_file, measure_volts

LINE_US = {"ntsc": 1001 / 15.75, "pal": 64}
SUBCARRIER_HZ = {"ntsc": 315e6 / 88, "pal": 4_433_618.75}
RATE_HZ = hacktv.RATE_HZ["ntsc"]
# SMPTE 170M: luma and chroma in IRE, and phase.
BARS = {
    "yellow": (69.0, 62.1, 167.1),
    "cyan": (56.1, 87.7, 283.5),
    "green": (48.2, 81.9, 240.7),
    "magenta": (36.2, 81.9, 60.7),
    "red": (28.2, 87.7, 103.5),
    "blue": (15.4, 62.1, 347.1),
}
HUES = {f"{colour}_hue_deg" for colour in BARS}
CHROMAS = {f"{colour}_chroma_mv" for colour in BARS}


def video(mode="ntsc"):
    volts, rate_hz = hacktv.signal(mode, 3)
    return volts[: round(0.036 * rate_hz)], rate_hz


@functools.cache
def oversampled(mode):
    return resample_poly(video(mode)[0], 8, 1, window=("kaiser", 8))


def digitised(mode, rate_hz, noise_v=0.01):
    """As by an 8-bit oscilloscope with a range of 2 V, an offset, and no filter against aliasing."""
    fine = oversampled(mode)
    places = np.arange(0, len(fine) - 1, 8 * hacktv.RATE_HZ[mode] / rate_hz)
    volts = np.interp(places, np.arange(len(fine)), fine) + 1.3
    return np.round((volts + np.random.default_rng(1).normal(0, noise_v, len(volts))) * 128) / 128


def report_of(volts, rate_hz=RATE_HZ, **options):
    report = measure_volts(volts, rate_hz, **options).report
    assert set(report.not_measured) == {name for name, value in report.values.items() if value is None}
    json.dumps(report.as_dict(), allow_nan=False)
    return report


def modelled(name="ntsc", fields=3, **changes):
    return report_of(replace(SOURCES[name], **changes).render(fields, RATE_HZ).volts)


@pytest.mark.parametrize("mode", ["ntsc", "pal"])
def test_hacktv_is_recognised_and_passes_every_check(mode):
    report = report_of(*video(mode))
    assert (report.standard, report.scan) == (mode, "interlaced")
    assert list(report.not_measured) == ["sync_fall_ns"]
    assert all(check.passed for check in report.checks.values())
    for colour, (_, _, hue_deg) in BARS.items():
        assert report.values[f"{colour}_hue_deg"] == pytest.approx(hue_deg, abs=0.2)


def test_bar_levels_are_the_standards():
    values = report_of(*video()).values
    for colour, (luma_ire, chroma_ire, _) in BARS.items():
        assert values[f"{colour}_luma_mv"] * 0.14 == pytest.approx(luma_ire, abs=0.2)
        assert values[f"{colour}_chroma_mv"] * 0.14 == pytest.approx(chroma_ire, abs=0.2)


@pytest.mark.parametrize("rate_hz", [10e6, 12.5e6, 25e6, 62.5e6])
@pytest.mark.parametrize("mode", ["ntsc", "pal"])
@pytest.mark.slow_except("ntsc-10000000.0", "pal-12500000.0")
def test_noisy_8_bit_capture_gives_the_line_within_1_ns_and_the_subcarrier_within_5_hz(mode, rate_hz):
    report = report_of(digitised(mode, rate_hz), rate_hz)
    assert report.values["line_period_us"] == pytest.approx(LINE_US[mode], abs=1e-3)
    assert report.values["subcarrier_hz"] == pytest.approx(SUBCARRIER_HZ[mode], abs=5)
    assert (report.standard, report.values["bars_percent"]) == (mode, 75)
    # hacktv's edges are whole samples of its own rate, so their fall time is not the standard's.
    assert set(report.failed) <= {"sync_fall_ns"}


@pytest.mark.parametrize("rate_hz", [1e6, 2e6, 3.5e6, 5e6, 8e6])
@pytest.mark.parametrize("mode", ["ntsc", "pal"])
def test_slow_capture_gives_timing_and_no_colour(mode, rate_hz):
    report = report_of(digitised(mode, rate_hz), rate_hz)
    assert report.values["line_period_us"] == pytest.approx(LINE_US[mode], abs=1e-3)
    assert report.values["sync_width_us"] == pytest.approx(4.7, abs=1e6 / rate_hz)
    assert "sample rate" in report.not_measured["subcarrier_hz"]
    assert (report.standard, report.failed) == (mode, [])
    assert report.checks["field_lines"].passed


@pytest.mark.parametrize("lines", [4.1, 6, 10])
@pytest.mark.parametrize("mode", ["ntsc", "pal"])
def test_short_capture_gives_what_it_can(mode, lines):
    report = report_of(digitised(mode, 25e6)[64_321:][: round(lines * 64 * 25)], 25e6)
    assert report.values["line_period_us"] == pytest.approx(LINE_US[mode], abs=0.01)
    assert report.values["red_hue_deg"] == pytest.approx(103.5, abs=2)
    assert report.checks["subcarrier_hz"].passed is None
    assert "no whole field" in report.not_measured["field_lines"]
    assert (report.standard, report.failed) == (mode, [])


@pytest.mark.parametrize("mode", ["ntsc", "pal"])
@pytest.mark.parametrize("ppm", [-300, 10])
def test_clock_error_is_measured_and_fails(mode, ppm):
    volts, rate_hz = video(mode)
    report = report_of(volts, rate_hz * (1 + ppm / 1e6))
    assert report.values["subcarrier_hz"] == pytest.approx(SUBCARRIER_HZ[mode] * (1 + ppm / 1e6), abs=1)
    in_pals_tolerance = (mode, ppm) == ("pal", 10)
    assert report.failed == ["line_period_us"] * (not in_pals_tolerance) + ["subcarrier_hz"]


def wrong(change):
    """hacktv's NTSC after `change` has had its lines of picture, as rows of 910 samples."""
    lines = video()[0][: 566 * 910].reshape(-1, 910).copy()
    is_picture = (lines[:, 50] < -0.2) & (lines[:, 100] > -0.2) & (lines[:, 470] > -0.2)
    picture = lines[is_picture]
    change(picture)
    lines[is_picture] = picture
    return lines.ravel()


def narrow_sync(lines):
    lines[:, 55:68] = lines[:, 59:72].copy()
    lines[:, 68:72] = 0


def weak_burst(lines):
    lines[:, 72:122] *= 0.9


def turned_burst(lines):
    # At 4fsc, the sample before is a quarter of a cycle behind.
    lines[:, 73:122] = np.cos(0.1) * lines[:, 73:122] + np.sin(0.1) * lines[:, 72:121]


def short_burst(lines):
    lines[:, 106:122] = 0


def weak_chroma(lines):
    picture = lines[:, 130:890]
    picture[:, 1:-1] = 0.9 * picture[:, 1:-1] + 0.1 * (picture[:, 2:] + picture[:, :-2]) / 2


def dim_white(lines):
    lines[:, 130:220] *= 0.95


@pytest.mark.parametrize(
    ("change", "failed"),
    [
        (narrow_sync, {"sync_width_us"}),
        (weak_burst, {"burst_mv"}),
        (turned_burst, HUES),
        (short_burst, {"burst_cycles"}),
        (weak_chroma, CHROMAS),
        (dim_white, {"white_mv"}),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_fault_fails_its_own_check_and_no_other(change, failed):
    assert set(report_of(wrong(change)).failed) == failed


@pytest.mark.parametrize(
    ("changes", "failed"),
    [
        ({}, set()),
        ({"hum_pp_v": 0.1, "dc_v": -3}, set()),
        ({"false_pulses": True}, set()),
        ({"sync_v": 0.2}, {"sync_mv"}),
        ({"equalising_pulses": 4}, {"pre_equalising_pulses", "post_equalising_pulses"}),
        ({"vsync_lines": 4}, {"broad_pulses"}),
        ({"field_lines": 260.5}, {"field_lines"}),
    ],
    ids=lambda value: str(sorted(value) if isinstance(value, set) else value),
)
def test_modelled_fault_fails_its_own_check_and_no_other(changes, failed):
    assert set(modelled(**changes).failed) == failed


def test_jitter_is_measured():
    report = modelled(jitter_pp_s=200e-9, jitter_hz=1000)
    assert report.values["jitter_rms_ns"] == pytest.approx(100 / 2**0.5, rel=0.03)
    assert "jitter_rms_ns" in report.failed


@pytest.mark.parametrize("name", [name for name in SOURCES if name != "unplugged"])
@pytest.mark.slow_except("ntsc", "pal", "nes", "vhs", "xnor")
def test_every_source_gives_its_line_rate_the_right_way_up(name):
    values = modelled(name, 2).values
    assert values["line_frequency_hz"] == pytest.approx(SOURCES[name].line_hz, rel=1e-3)
    assert values["polarity"] == 1


def test_console_is_progressive_and_off_standard():
    report = modelled("megadrive")
    assert (report.scan, report.values["field_lines"]) == ("progressive", 262)
    assert {"line_period_us", "broad_pulses"} <= set(report.failed)


@pytest.mark.parametrize("span", [slice(None), slice(40_000, 50_000)])
@pytest.mark.parametrize("mode", ["ntsc", "pal"])
def test_inverted_video_is_noticed_and_measured(mode, span):
    volts, rate_hz = video(mode)
    assert report_of(-volts[span], rate_hz).failed == ["polarity"]


def test_full_bars_and_ntsc_j_are_recognised():
    def full_without_setup(lines):
        bars = lines[lines[:, 150] > 0.7]
        bars[:, 130:890] = (bars[:, 130:890] - 7.5 / 140) / 0.925
        bars[:, 230:890] *= 0xFF / 0xBF
        lines[lines[:, 150] > 0.7] = bars

    volts = wrong(full_without_setup)
    report = report_of(volts)
    assert (report.standard, report.values["bars_percent"], report.failed) == ("ntsc-j", 100, [])
    assert "black_mv" in report_of(volts, standard="ntsc").failed


def test_counts_are_scaled_by_sync():
    report = report_of(np.round(video()[0] * 2000))
    assert "--volts-per-unit" in report.not_measured["sync_mv"]
    assert report.checks["red_chroma_mv"].passed


def test_monochrome_has_no_colour_figures():
    volts = np.convolve(video()[0], [0.5, 0, 0.5], "same") + np.random.default_rng(1).normal(0, 0.02, 515_455)
    assert "no colour burst" in report_of(volts).not_measured["subcarrier_hz"]


TIMES_S = np.arange(200_000) / RATE_HZ
NOT_VIDEO = {
    "flat": 0 * TIMES_S,
    "noise": np.random.default_rng(1).normal(0, 0.2, len(TIMES_S)),
    "sine at the line rate": np.sin(2 * np.pi * 15_734 * TIMES_S),
    "square at the line rate": TIMES_S * 15_734 % 1 < 0.5,
    "XGA's line sync": TIMES_S * 48_363 % 1 > 0.1,
}


@pytest.mark.parametrize("name", NOT_VIDEO)
def test_other_signals_are_refused(name):
    with pytest.raises(RasterbenchError, match="not composite video"):
        measure_volts(NOT_VIDEO[name], RATE_HZ)


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"standard": "ntsc-j", "pattern": "bars75", "scan": "progressive"},
        {"standard": "pal", "pattern": "bars75"},
        *({"standard": name, "pattern": "bars75"} for name in ("pal-m", "pal-n", "pal-60", "ntsc-443")),
    ],
    ids=str,
)
def test_firmware_passes_everything_that_its_clock_allows(tmp_path, settings):
    simulate(settings, fields=3, wave=tmp_path / "out.wav")
    report = measure_file(tmp_path / "out.wav").report
    assert (report.standard, report.not_measured) == (settings.get("standard", "ntsc"), {})
    # The Pico's nearest clock puts PAL-N's subcarrier 7.5 Hz high, and the standard allows 5.
    known = ["subcarrier_hz"] if report.standard == "pal-n" else []
    assert [check.name for check in report.checks.values() if not check.passed] == known


@pytest.mark.parametrize("lines", [slice(None), slice(100 * 3636, 112 * 3636)], ids=["fields", "12 lines"])
def test_hacktvs_pal_m_is_recognised(lines):
    volts, rate_hz = hacktv.signal("525pal", 3)
    report = measure_volts(volts[lines], rate_hz).report
    assert report.standard == "pal-m"
    assert report.values["subcarrier_hz"] == pytest.approx(3_575_611.89, abs=5 if lines.stop else 0.5)
    hues = [report.values[f"{colour}_hue_deg"] for colour in ("yellow", "cyan", "red")]
    assert hues == pytest.approx([167.1, 283.5, 103.5], abs=0.5)
    assert report.checks["black_mv"].passed  # It has no set-up.


def run(*arguments):
    command = [sys.executable, "-m", "rasterbench", "measure", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True)


@pytest.fixture
def wave(tmp_path):
    wavfile.write(tmp_path / "in.wav", round(RATE_HZ), SOURCES["ntsc"].render(3, RATE_HZ).volts)
    return tmp_path / "in.wav"


@pytest.mark.slow
def test_command_prints_json_and_draws(wave, tmp_path):
    result = run(wave, "--json", "--strict", "--plots", tmp_path / "a.png", "--picture", tmp_path / "b.png")
    found = json.loads(result.stdout)
    assert (result.returncode, found["format_version"], found["verdict"]) == (0, 1, "pass")
    assert found["sync_width_us"] == pytest.approx(4.7, abs=0.05)
    assert (found["sync_fall_ns"], found["not_measured"][0]["name"]) == (None, "sync_fall_ns")
    assert Image.open(tmp_path / "a.png").format == "PNG"
    red, green, blue = Image.open(tmp_path / "b.png").resize((16, 12)).getpixel((3, 3))
    assert min(red, green) > 150 > 3 * blue


@pytest.mark.slow
def test_failed_check_sets_the_status_only_when_strict(wave):
    lenient, strict = run(wave, "--rate", 14.32e6), run(wave, "--rate", 14.32e6, "--strict")
    assert (lenient.returncode, strict.returncode) == (0, 3)
    assert "FAIL: " in lenient.stdout


def test_command_will_not_draw_over_its_input(wave):
    before, result = wave.read_bytes(), run(wave, "--plots", wave)
    assert (result.returncode, result.stdout, wave.read_bytes()) == (1, "", before)
