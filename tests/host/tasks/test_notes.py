"""Settings that are accepted, but would not do what was likely wanted."""

import warnings
from contextlib import ExitStack

import pytest

from helpers.serving import command, serving
from rasterbench import Device
from rasterbench.bench.pico import VirtualPico
from rasterbench.building.settings_table import SETTINGS
from rasterbench.tasks.notes import note_from_defaults, set_with_notes

TRIM = "dac.trim=5100,10200,20400,40800,81600,163200,326400,652800"


@pytest.fixture(scope="module")
def urls():
    with ExitStack() as servers:
        yield {name: servers.enter_context(serving(VirtualPico(model=name))) for name in ("pico", "pico2")}


def notes_of(call, pairs):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call(dict(pair.split("=") for pair in pairs.split()))
    return [str(each.message) for each in caught]


@pytest.mark.parametrize(
    ("pairs", "note"),
    [
        ("moire.harmonic=2", "Set moire.method=timing to see the effect over the video cable"),
        ("Moire.Harmonic=02", "Set moire.method=timing"),
        ("moire.harmonic=1 scan=progressive", "Set moire.method=timing"),
        ("moire.harmonic=1 moire.method=timing", "moves nothing while scan=interlaced"),
        ("moire.harmonic=3 moire.k=2", "moves nothing while scan=interlaced"),
        ("moire.harmonic=2 moire.method=timing moire.gain=0.1", "Set moire.method=dac"),
        ("moire.k=2 moire.method=timing", "moire.k and moire.method will not show while moire.harmonic=0"),
        ("moire.alternate=off", "Set moire.harmonic=1 or more"),
        ("erase_order=sequence erase_span=half", "Set erase=2 or more"),
        ("jitter.k=2e4", "Set jitter.enabled=true"),
        ("edge_boost=2", "edge_boost will not show while chroma=exact"),
        ("source=external guns=red", "guns will not show while source=external"),
        (f"output=rgb {TRIM}", "dac.trim will not show while output=rgb"),
        ("moire.harmonic=2 moire.method=timing", None),
        ("moire.harmonic=2 moire.method=dac moire.gain=0.1", None),
        ("moire.harmonic=1 moire.method=timing source=external", None),
        ("moire.harmonic=0 moire.k=1", None),
        ("erase=4 erase_order=sequence", None),
        ("source=external jitter.enabled=on jitter.k=2e4 guns=all", None),
        (TRIM, None),
    ],
)
def test_setting_that_does_nothing_gets_one_note(pairs, note):
    notes = notes_of(note_from_defaults, pairs)
    assert [note in each for each in notes] == ([True] if note else [])


def test_whole_profile_gets_none():
    profile = {each.key: each.show(each.default) for each in SETTINGS} | {"moire.harmonic": "2"}
    assert notes_of(lambda _: note_from_defaults(profile), "") == []


def test_set_prints_the_note_and_applies_the_setting(urls, capsys):
    result = command(capsys, urls["pico"], "set", "moire.harmonic=2")
    assert (result.status, result.out) == (0, "")
    assert "moire.method=timing" in result.err
    assert command(capsys, urls["pico"], "get", "moire.harmonic").out == "moire.harmonic=2\n"


@pytest.mark.parametrize(
    ("model", "steps", "is_noted"),
    [
        ("pico2", ["standard=pal-n"], True),
        ("pico2", ["standard=pal-n source=external", "source=internal"], True),
        ("pico2", ["standard=pal-n source=external"], False),
        ("pico2", ["standard=pal-n", "pattern=grey"], False),
        ("pico2", ["standard=ntsc-j"], False),
        ("pico", ["standard=pal-n"], False),
    ],
)
def test_pal_n_says_how_far_it_overclocks_a_pico_2(urls, model, steps, is_noted):
    with Device(urls[model]) as device:
        device.reset()
        notes = [notes_of(lambda asked: set_with_notes(device, asked), step) for step in steps][-1]
    assert ["Pico 2 at 172.7 MHz, 15 % over its rating" in each for each in notes] == [True] * is_noted
