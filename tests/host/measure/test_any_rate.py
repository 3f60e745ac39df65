"""Sync of 14 to 38 kHz in every form, and the way from a capture back to the generator's raster."""

import re

import numpy as np
import pytest
from PIL import Image
from scipy.io import wavfile

from helpers import machines
from helpers.logic_sync import logic_sync, random_logic_sync
from helpers.machines import FORMS, raster, report_by
from helpers.modelines import mode_of, random_modeline
from rasterbench import simulate
from rasterbench.bench.sources import SOURCES
from rasterbench.building.presets import presets
from rasterbench.captures import open_capture
from rasterbench.measure import measure_file

RATES = {
    "31 kHz": (31.778e-6, 525, 3.81e-6),
    "24 kHz": (41e-6, 424, 3e-6),
    "18 kHz": (1 / 18_145, 370, 8.3e-6),
    "14 kHz": (1 / 14e3, 280, 5e-6),
    "38 kHz": (1 / 38e3, 628, 1.3e-6),
    "34 kHz, interlaced": (1 / 33_750, 562.5, 0.6e-6),
    "120 Hz": (64e-6, 131, 4e-6),
}


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("positive", ["", "H", "V"])
@pytest.mark.parametrize("name", RATES)
@pytest.mark.slow_except(
    *(f"31 kHz-H-{form}" for form in FORMS), "24 kHz-V-two wires", "18 kHz--video", "120 Hz--one wire"
)
def test_rate_lines_widths_and_polarities(tmp_path, name, positive, form):
    line_s, lines, sync_s = RATES[name]
    report = report_by(form, tmp_path, *raster(line_s, lines, sync_s, 3, 2), positive=positive)
    values = report.values
    assert values["line_frequency_hz"] == pytest.approx(1 / line_s, rel=2e-6)
    assert values["sync_width_us"] == pytest.approx(sync_s * 1e6, abs=0.02)
    assert (values["field_lines"], values["vertical_sync_lines"]) == (lines, 2)
    signs = {wire: "positive" if wire in positive and "video" not in form else "negative" for wire in "HV"}
    separate = {"line": signs["H"], "vertical": signs["V"]}
    assert report.sync_polarities == (separate if form.startswith("two") else {"composite": signs["H"]})
    if line_s < 54e-6:
        assert (report.standard, report.verdict) == (None, "pass")


def test_hum_and_noise_on_a_fast_source():
    volts = machines.video(machines.gated(*raster(*RATES["31 kHz"], 4, 2), "xnor"), noise_v=0.03)
    values = machines.of_volts(volts + 0.2 * np.sin(np.arange(len(volts)) * 2 * np.pi * 50 / 20e6)).values
    assert (values["field_lines"], values["broad_pulses"]) == (525, 2)
    assert (values["sync_width_us"], values["sync_mv"] or 286) == pytest.approx((3.81, 286), rel=0.01)


@pytest.mark.parametrize(
    "seed", [*range(12), *(pytest.param(n, marks=pytest.mark.sweep) for n in range(12, 200))]
)
def test_any_gate_at_any_rate(tmp_path, seed):
    drawn = random_logic_sync(seed)
    report = machines.of_wires(tmp_path, sync=logic_sync(**drawn, fields=4)[0])
    values = report.values
    assert (values["line_period_us"], values["sync_width_us"]) == pytest.approx(
        (drawn["line_s"] * 1e6, drawn["sync_s"] * 1e6), abs=2e-3
    )
    assert (values["field_lines"], values["vertical_sync_lines"]) == (drawn["lines"], drawn["vsync_lines"])
    assert (report.changes, report.gaps_s, report.breaks_s) == ([], [], [])


def printed_mode(report):
    return mode_of(re.search(r"raster=(\S+)", report.as_text())[1])


def assert_same_sync(found, sent, narrower_s=0.0):
    # The generator's own limits.
    assert found.line_s == pytest.approx(sent.line_s, rel=200e-6)
    assert -40e-9 - narrower_s < found.sync_s - sent.sync_s < 40e-9
    assert (found.field_lines, found.vertical_lines) == (sent.field_lines, sent.vertical_lines)


@pytest.mark.parametrize(
    "seed", [*range(10), *(pytest.param(n, marks=pytest.mark.sweep) for n in range(10, 120))]
)
@pytest.mark.slow_except("0", "1")
def test_a_random_raster_comes_back_from_its_pins_and_its_wave(tmp_path, seed):
    word = random_modeline(seed)
    sent, output = mode_of(word), ("rgb", "ypbpr")[seed % 3 == 2]
    settings = {"output": output, "raster": word, "pattern": "white", "sync.gate": ("and", "xnor")[seed % 2]}
    simulate(settings, fields=4, pins=tmp_path / "out.vcd", wave=tmp_path / "out.wav")
    for channel in (None, "hdrive,vtrig"):
        found = printed_mode(measure_file(open_capture(tmp_path / "out.vcd", channel=channel)).report)
        assert_same_sync(found, sent)
        assert found.negative == sent.negative
    report = machines.checked(measure_file(tmp_path / "out.wav").report)
    found = printed_mode(report)
    # On Y, an edge that runs from white with no porch passes half of sync's height a rise time sooner.
    porches_s = sent.picture_s[0] - sent.sync_s, sent.line_s - sent.picture_s[1]
    assert_same_sync(found, sent, 40e-9 * (output == "ypbpr") * sum(each_s < 0.1e-6 for each_s in porches_s))
    assert found.picture_s == pytest.approx(sent.picture_s, abs=0.008 * sent.line_s)
    assert (found.height, found.front_lines) == pytest.approx((sent.height, sent.front_lines), abs=1)
    assert (report.changes, report.gaps_s, report.breaks_s) == ([], [], [])


@pytest.mark.parametrize("name", presets())
def test_each_preset_is_named_by_its_sync(tmp_path, name):
    sent = mode_of(name)
    wires = raster(sent.line_s, sent.field_lines, sent.sync_s, 3, sent.vertical_lines)
    positive = [wire for wire, is_negative in zip("HV", sent.negative, strict=True) if not is_negative]
    report = report_by("two wires", tmp_path, *wires, positive=positive)
    assert (report.raster.nearest_preset, report.raster.matches_preset) == (name, True)
    found = printed_mode(report)
    assert_same_sync(found, sent)
    assert found.picture_s == pytest.approx(sent.picture_s, abs=1e-9)
    assert found[-3:] == sent[-3:]


@pytest.mark.parametrize(("name", "preset"), [("ntsc", None), ("pal", None), ("vhs", None), ("nes", "nes")])
def test_only_what_is_not_broadcast_gets_a_modeline(name, preset):
    found = machines.of_volts(SOURCES[name].render(3, 10e6).volts, 10e6).raster
    assert (found and found.nearest_preset) == preset


def test_a_raster_that_the_generator_cannot_make_says_why(tmp_path):
    report = report_by("two wires", tmp_path, *raster(1 / 40e3, 628, 3e-6))
    assert (report.raster.setting, report.values["field_lines"]) == (None, 628)
    assert "14 to 38" in report.raster.refusal


@pytest.mark.parametrize(
    ("settings", "levels_mv"),
    [
        ({"output": "rgb"}, {"R": (0, 525), "G": (0, 525), "B": (0, 525)}),
        (
            {"output": "rgb", "sync.on_green": True, "standard": "pal"},
            {"R": (0, 525), "G": (0, 525), "B": (0, 525)},
        ),
        (
            {"output": "ypbpr", "raster": "480p"},
            {"Y": (0, 525), "Pb": (-262.5, 262.5), "Pr": (-262.5, 262.5)},
        ),
    ],
    ids=["rgb", "on green", "ypbpr"],
)
@pytest.mark.slow_except("ypbpr")
def test_our_own_three_channel_waves(tmp_path, settings, levels_mv):
    simulate(settings | {"pattern": "bars75"}, fields=3, wave=tmp_path / "out.wav")
    result = measure_file(tmp_path / "out.wav")
    assert result.report.failed == []
    found = {each.name: (each.lowest_mv, each.highest_mv) for each in result.report.channels}
    assert found == {name: pytest.approx(levels, abs=7) for name, levels in levels_mv.items()}
    result.save_plots(tmp_path / "plots.png")
    result.save_picture(tmp_path / "picture.png")
    red, green, blue = Image.open(tmp_path / "picture.png").resize((16, 12)).getpixel((3, 3))
    assert min(red, green) > 150 > 3 * blue


@pytest.mark.slow
def test_sync_at_logic_level_does_not_dim_the_colours(tmp_path):
    simulate({"output": "rgb", "pattern": "bars75"}, fields=3, wave=tmp_path / "out.wav")
    rate_hz, volts = wavfile.read(tmp_path / "out.wav")
    for name, sync_gain in (("video", 1), ("logic", 16)):
        wavfile.write(tmp_path / "in.wav", rate_hz, volts * np.float32([1, 1, 1, sync_gain]))
        result = measure_file(tmp_path / "in.wav")
        result.save_picture(tmp_path / f"{name}.png")
        result.save_plots(tmp_path / f"{name}-plots.png")
    video, logic = (np.asarray(Image.open(tmp_path / f"{name}.png"), float) for name in ("video", "logic"))
    assert video.max() > 150 and abs(video - logic).mean() < 1


def test_spare_channels_do_not_make_composite_into_component(tmp_path):
    volts = machines.video(machines.gated(*raster(63.556e-6, 262, 4.7e-6, 3)))
    np.save(tmp_path / "in.npy", np.c_[volts, 0 * volts, 0 * volts])
    report = measure_file(open_capture(tmp_path / "in.npy", rate_hz=20e6)).report
    assert (report.channels, report.checks["sync_mv"].passed) == ([], True)


@pytest.mark.slow
@pytest.mark.parametrize(("output", "channel"), [("rgb", 4), ("ypbpr", 1)])
@pytest.mark.parametrize("pattern", ["bars100", "smpte"])
def test_a_bar_of_colour_is_not_taken_for_sync(tmp_path, output, channel, pattern):
    word = "7.168512,320,325,506,512,91,123,127,154"
    simulate({"output": output, "raster": word, "pattern": pattern}, fields=3, wave=tmp_path / "out.wav")
    assert open_capture(tmp_path / "out.wav").channel == channel
