"""What the commands accept, and what they say about it."""

import functools
import re

import pytest
import typer
from PIL import Image

from helpers.serving import run_main, served
from rasterbench.building.settings_table import SETTINGS
from rasterbench.cli.commands import app
from rasterbench.pictures import Screen, Text
from rasterbench.tasks import pattern_sheet
from rasterbench.tasks.patterns import PURPOSES

COMMANDS = ["", *typer.main.get_command(app).commands, "profile export", "profile apply"]
PATTERNS = next(each.options for each in SETTINGS if each.key == "pattern")


@pytest.fixture(scope="module")
def server():
    with served() as server:
        yield server


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RASTERBENCH_PORT", str(tmp_path / "unplugged"))
    return functools.partial(run_main, capsys)


@pytest.fixture
def ask(run, server):
    run("reset", "--port", server.url)
    return functools.partial(run, "--port", server.url)


@pytest.mark.parametrize("command", COMMANDS)
def test_short_help_is_the_help_and_names_no_python_type(run, command):
    result = run(*command.split(), "-h")
    assert (result.status, result.out) == (0, run(*command.split(), "--help").out)
    assert not re.search(r"<(list|str|path|int|float)", result.out)


def test_help_of_set_lists_every_key_and_value(run):
    text = "".join(run("set", "-h").out.split())
    assert [
        each.key for each in SETTINGS if each.key not in text or "".join(each.allowed.split()) not in text
    ] == []


@pytest.mark.parametrize(
    "words",
    ["get --port {} scan", "get scan --port={}", "profile --port {} export a", "profile export a --port {}"],
)
def test_port_may_follow_the_command(run, server, words):
    result = run(*words.format(server.url).split())
    assert (result.status, result.err) == (0, "")


def test_two_different_ports_are_refused(ask):
    assert "--port is given twice" in ask("get", "--port", "other").err


def test_get_takes_several_keys_and_groups(ask):
    assert ask("get", "scan", "Edge-Boost").out == "scan=interlaced\nedge_boost=1\n"
    moire = [line for line in ask("get").out.split() if line.startswith("moire.")]
    assert len(moire) >= 5
    assert ask("get", "moire", "erase").out.split() == [*moire, "erase=1"]
    failed = ask("get", "scan", "patern")
    assert (failed.status, failed.out) == (1, "")
    assert "did you mean pattern" in failed.err


@pytest.mark.parametrize(
    ("pairs", "note"),
    [
        ("source=external pattern=grey", "pattern will not show while source=external. Set source=internal"),
        ("window.size=50", "Set pattern=window"),
        ("vertical=direct", "Set source=external"),
        ("scan=288p", "progressive in ntsc is 240p. For 288p, the standard must be pal"),
        ("standard=pal scan=480i", "interlaced in pal is 576i. For 480i, the standard must be ntsc"),
        ("standard=pal scan=288p pattern=window window.size=50 jitter.enabled=off", ""),
    ],
)
def test_setting_that_will_not_show_is_applied_with_a_note(ask, pairs, note):
    result = ask("set", *pairs.split())
    assert (result.status, result.out, len(result.err.splitlines())) == (0, "", bool(note))
    assert note in result.err


def test_profile_and_simulate_give_the_note_too(ask, tmp_path):
    (tmp_path / "a.toml").write_text('pattern = "gray"')
    ask("set", "source=external")
    assert "source=external" in ask("profile", "apply", "a.toml").err
    assert ask("get", "pattern").out == "pattern=grey\n"
    assert "is 240p" in ask("simulate", "scan=288p", "pattern=gray", "--fields", 1).err


@pytest.mark.parametrize(
    ("words", "text"),
    [
        (["-5 dB"], "-5 dB"),
        (["-3", "--colour", "white", "--- hi ---", "-high", "--"], "-3\n--- hi ---\n-high"),
        (["--align=centre", "--", "--help"], "--help"),
    ],
)
def test_text_may_start_with_a_dash(ask, monkeypatch, words, text):
    shown = []
    monkeypatch.setattr("rasterbench.Device.show", lambda _, drawing, __: shown.append(drawing))
    assert ask("text", *words).status == 0
    assert shown[0].render(Screen(377, 242, 242)) == Text(text).render(Screen(377, 242, 242))


@pytest.mark.parametrize("words", ["a --colur red", "a --colour", ""])
def test_text_still_refuses_wrong_usage(run, words):
    assert run("text", *words.split()).status == 2


def test_patterns_lists_each_one_without_a_pico(run):
    assert re.findall(r"^  (\S+) +\S", run("patterns").out, re.MULTILINE) == list(PATTERNS)
    assert PURPOSES.keys() == set(PATTERNS)


def test_sheet_has_a_picture_of_each_pattern(run, monkeypatch):
    monkeypatch.setattr(pattern_sheet.gallery, "patterns", lambda: [("ntsc", "red"), ("ntsc", "blue")])
    assert run("patterns", "--sheet", "a.png").status == 0
    with Image.open("a.png") as sheet:
        assert sheet.getpixel((170, 130)) == pytest.approx((255, 0, 0), abs=25)
        assert sheet.getpixel((500, 130)) == pytest.approx((0, 0, 255), abs=25)


@pytest.mark.slow
def test_pictures_have_the_format_of_their_names(run, tmp_path):
    assert run("simulate", "--fields", 3, "--picture", "a.JPG", "--wave", "a.wav").status == 0
    assert run("measure", "a.wav", "--picture", "b.bmp", "--plots", "c.svg").status == 0
    assert (tmp_path / "a.JPG").read_bytes().startswith(b"\xff\xd8\xff")
    assert (tmp_path / "b.bmp").read_bytes().startswith(b"BM")
    assert "<svg" in (tmp_path / "c.svg").read_text("utf-8")


@pytest.mark.parametrize(("standard", "white_mv"), [("ntsc", 714.3), ("pal", 700)])
@pytest.mark.slow
def test_waveform_plot_has_100_ire_at_white(run, monkeypatch, standard, white_mv):
    figures = []
    monkeypatch.setattr("matplotlib.figure.Figure.savefig", lambda figure, *_, **__: figures.append(figure))
    run("simulate", f"standard={standard}", "--fields", 1, "--wave", "a.wav")
    assert run("measure", "a.wav", "--plots", "a.png").status == 0
    figures[0].draw_without_rendering()
    waveform = figures[0].axes[0]
    (ire,) = waveform.child_axes
    assert ire.get_ylabel() == "IRE"
    assert ire.get_ylim() == pytest.approx([100 * mv / white_mv for mv in waveform.get_ylim()], rel=1e-3)


@pytest.mark.parametrize(
    "words",
    [
        "simulate --picture a.svg",
        "simulate --wave a.csv",
        "simulate --pins a.wav",
        "source nes -o a.flac",
        "measure missing.wav --plots a.doc",
        "measure missing.wav --picture a.doc",
        "jitter -o a.doc",
        "calibrate --picture a.doc",
        "patterns --sheet a.doc",
    ],
)
def test_name_of_another_format_is_refused_before_any_work(ask, tmp_path, words):
    result = ask(*words.split())
    assert (result.status, result.out, list(tmp_path.iterdir())) == (1, "", [])
    assert "End its name in" in result.err


def test_moire_recipe_works_over_the_cable_and_takes_other_spellings(run):
    tube = ["moire", "--slot-pitch", 0.78, "--height", 200]
    assert "moire.method=timing" in run(*tube).out
    assert "voffset" in run(*tube, "--method", "dac").out
    assert run(*tube, "--scan", "240p").out == run(*tube, "--scan", "progressive").out
