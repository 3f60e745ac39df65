"""Modelines as other programs print them, the presets, and the monitor on any raster."""

import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from helpers.modelines import mode_of
from helpers.outside import program
from helpers.serving import command, run_main, serving
from rasterbench import Device, RasterbenchError
from rasterbench.bench.monitor import Monitor
from rasterbench.bench.pico import VirtualPico
from rasterbench.bench.runs import watching
from rasterbench.bench.runs.rig import Rig
from rasterbench.bench.runs.simulate import simulate
from rasterbench.building.presets import presets
from rasterbench.device.modelines import raster_word
from rasterbench.tasks import rasters
from rasterbench.tasks.profiles import apply_profile, export_profile

VGA = "25.175,640,656,752,800,480,490,492,525,-hsync,-vsync"


@pytest.mark.parametrize(
    ("name", "khz", "hz", "sync_us", "back_us", "negative"),
    [  # VESA DMT. The back porch is the table's, with its left border.
        ("vga", 31.469, 59.940, 3.813, 1.589 + 0.318, True),
        ("vga-72", 37.861, 72.809, 1.270, 3.810 + 0.254, True),
        ("svga-56", 35.156, 56.250, 2.000, 3.556, False),
        ("svga", 37.879, 60.317, 3.200, 2.200, False),
    ],
)
def test_presets_agree_with_the_vesa_tables(name, khz, hz, sync_us, back_us, negative):
    mode = mode_of(name)
    found = 1e-3 / mode.line_s, 1 / mode.line_s / mode.field_lines, mode.sync_s * 1e6
    assert (*found, mode.picture_s[0] * 1e6 - sync_us) == pytest.approx(
        (khz, hz, sync_us, back_us), abs=0.0015
    )
    assert mode.negative == (negative, negative)


def test_every_preset_is_valid_and_named_for_its_scan():
    for name, preset in presets().items():
        found = rasters.figures(preset.modeline)
        assert (found.word, found.interlaced) == (preset.modeline, name.endswith("i"))
        assert found[1:] == rasters.figures(name)[1:]
    assert sum(each.group in ("Console", "Arcade board") for each in presets().values()) >= 8


def test_the_reference_page_is_current():
    assert (Path(__file__).parents[3] / "docs/reference/rasters.md").read_text(
        "utf-8"
    ) == rasters.reference_page()


@pytest.mark.parametrize(
    "arguments", ["640 480", "800 600 60", "640 480 72", "-r 640 480", "-i 800 600 40", "720 400 70"]
)
def test_what_cvt_prints_gives_the_rates_that_it_states(arguments):
    printed = subprocess.run(
        [program("cvt"), *arguments.split()], capture_output=True, text=True, check=True
    ).stdout
    hz, khz = map(float, re.search(r"([\d.]+) Hz.*hsync: ([\d.]+) kHz", printed).groups())
    found = rasters.figures(printed)
    assert found.line_hz == pytest.approx(1000 * khz, abs=5 + 0.2 * khz)
    assert found.interlaced == ("-i" in arguments)
    assert found.field_hz == pytest.approx(hz, rel=2e-3 if found.interlaced else 3e-4)


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("25.175 640 656 752 800 480 490 492 525 -hsync -vsync", VGA),
        ('  ModeLine "640x480 #1"\t25.175  640 656 752 800  480 490 492 525 -HSync -VSync # DMT\r\n', VGA),
        ('"vga" 25.175, 640, 656, 752, 800, 480, 490, 492, 525, -hsync, -vsync', VGA),
        ("xrandr --newmode 640x480 25.175 640 656 752 800 480 490 492 525 -hsync -vsync", VGA),
        ("Modeline 640x480 25.175 640 656 752 800 480 490 492 525 −hsync −vsync", VGA),
        (
            "Switchres: Calculating best video mode for 320x240@60.000000 orientation: normal\n"
            'Switchres: Modeline "320x240_60 15.660000KHz 60.000000Hz" 6.514560 320 333 364 416 240 '
            "242 245 261   -hsync -vsync",
            "6.51456,320,333,364,416,240,242,245,261,-hsync,-vsync",
        ),
        (
            'Modeline "640x480_60i 15.690000KHz 60.000000Hz" 13.038390 640 666 727 831 480 '
            "483 489 523 interlace  -hsync -vsync",
            "13.03839,640,666,727,831,480,483,489,523,-hsync,-vsync,interlace",
        ),
        (
            'Modeline "320x240" 12.600 320 328 376 400 240 245 246 262 DoubleScan',
            "12.6,320,328,376,400,480,490,492,524,-hsync,-vsync",
        ),
        ("VGA", "vga"),
    ],
)
def test_each_form_of_a_modeline_is_read(text, word):
    assert rasters.figures(text).word == word


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('Modeline "x" 25.175 640 656 752', "a clock in MHz, four figures"),
        ("two words", "a clock in MHz"),
        ("# only a comment", "this has 0"),
        ("Modeline 1 2\nModeline 3 4", "this has 2"),
    ],
)
def test_what_is_no_modeline_is_refused(text, cause):
    with pytest.raises(RasterbenchError, match=cause):
        raster_word(text)


def test_set_and_profiles_take_a_modeline_and_give_it_back(tmp_path, capsys):
    line = 'Modeline "vga" 25.175 640 656 752 800 480 490 492 525'
    (profile := tmp_path / "in.toml").write_text(
        f"output = 'rgb'\nrate_offset = -2.5\nraster = '{line} +hsync'\n"
    )
    with serving(VirtualPico()) as url:
        done = command(capsys, url, "set", "output=rgb", f"raster={line}", "scan=progressive")
        assert done.status == 0 and "scan will not show while raster=25.175" in done.err
        with Device(url) as device:
            assert device.get("raster") == {"raster": VGA}
            apply_profile(device, profile)
            export_profile(device, out := tmp_path / "out.toml")
            device.reset()
            apply_profile(device, out)
            assert device.get("raster", "rate_offset") == {
                "raster": VGA.replace("-h", "+h"),
                "rate_offset": "-2.5",
            }


def test_the_command_lists_the_presets_and_checks_a_modeline(capsys):
    listed = run_main(capsys, "rasters").out
    assert all(f"  {name} " in listed for name in presets())
    assert "31.468 kHz, 59.94 Hz" in run_main(capsys, "rasters", VGA).out
    done = run_main(capsys, "rasters", VGA.replace("25.175", "65"))
    assert done.status == 1 and "81.25 kHz" in done.err


def white_box(image):
    """Its left, top, right and bottom, as shares of the active picture inside the monitor's 2 % border."""
    down, across = np.nonzero(np.asarray(image.convert("L")) > 128)
    edges = (
        across.min() / image.width,
        down.min() / image.height,
        (across.max() + 1) / image.width,
        (down.max() + 1) / image.height,
    )
    return np.array(edges) * 1.04 - 0.02


WINDOW = {"pattern": "window", "window.size": 25}


@pytest.mark.parametrize(
    "settings",
    [
        {"output": "rgb", "raster": "svga"},
        {"output": "ypbpr", "raster": "576p"},
        {"output": "ypbpr", "raster": "mda", "sync.gate": "xnor"},
        {"output": "ypbpr", "raster": "vga-72"},
        {"output": "rgb", "raster": "480i", "erase": 2},
        {"output": "rgb", "raster": "master-system", "rate_offset": 2},
        {"output": "rgb", "rate_offset": -10},
        {"output": "rgb", "raster": "30,640,656,752,800,280,290,293,314"},
    ],
    ids=lambda settings: "-".join(map(str, settings.values())),
)
@pytest.mark.slow_except("rgb-svga", "ypbpr-576p")
def test_the_monitor_follows_any_raster(settings, tmp_path):
    simulate(WINDOW | settings, fields=3, picture=(path := tmp_path / "screen.png"))
    assert white_box(Image.open(path)) == pytest.approx([0.25, 0.25, 0.75, 0.75], abs=0.008)


@pytest.mark.slow
@pytest.mark.parametrize("channel", ["sync", "green"])
def test_with_no_adjustment_it_shows_vga_from_composite_sync(channel):
    with Rig(WINDOW | {"output": "rgb", "raster": "vga", "sync.on_green": channel == "green"}) as rig:
        capture = rig.capture(2.2 * rig.field_s, rate_hz=watching.rate_hz_for(rig.settings))
    volts = capture.volts * (1, 1, 1, channel == "sync")
    raster = Monitor().scan(volts, capture.rate_hz)
    assert 1 / raster.line_s == pytest.approx(31_469, rel=200e-6)
    assert white_box(Monitor().picture(raster)) == pytest.approx([0.25, 0.25, 0.75, 0.75], abs=0.008)
