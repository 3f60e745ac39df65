"""Programs that were written for a release still run. `helpers/surface.py` makes each release's record."""

import functools
import inspect
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import pytest

from helpers import surface
from rasterbench import RasterbenchError
from rasterbench.bench.pico import VirtualPico
from rasterbench.bench.sources.source import EVENTS, Source
from rasterbench.board import load_board
from rasterbench.building import firmware_modules, settings_table
from rasterbench.measure.sync import find_sync
from rasterbench.measure.trace import Trace
from rasterbench.measure.vertical import find_vertical

RECORDS = sorted(Path(__file__).with_name("releases").glob("*/surface.txt"))
FIRST = Path(__file__).with_name("releases") / "9a258ef" / "surface.txt"
Parameter = inspect.Parameter
POSITIONAL = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
SOURCE = "rasterbench.bench.sources.source:Source"
# Defaults that the releases disagree on. The later one's record holds each.
LATER_DEFAULTS = {
    "rasterbench.bench.pico.pico:VirtualPico.settle": ["limit_s has another default"],  # It waits longer.
    "rasterbench.pictures.image:ImageFile": ["fit has another default"],  # Console pictures keep their rows.
}


def recorded(record, kind):
    lines = (f"{line}  ".split(" ", 2) for line in record.read_text("utf-8").splitlines())
    return [(name, offers.strip()) for each, name, offers in lines if each == kind]


def resolved(name):
    path, _, attributes = name.partition(":")
    module = firmware_modules.load(path) if path.startswith("rb.") else import_module(path)
    return functools.reduce(
        lambda owner, each: getattr(owner, each, None), filter(None, attributes.split(".")), module
    )


def parameters(text):
    return inspect.signature(eval(f"lambda {text}: None")).parameters


def call_breaks(old_text, new_text):
    old, new = parameters(old_text), parameters(new_text)
    places = [each.name for each in new.values() if each.kind in POSITIONAL]
    for place, was in enumerate(old.values()):
        now = new.get(was.name)
        if was.kind in VARIADIC:
            if was.kind not in {each.kind for each in new.values()}:
                yield f"{was} is gone"
            elif was.kind is Parameter.VAR_POSITIONAL and len(places) != place:
                yield f"{was} has moved"
        elif not now or now.kind in VARIADIC:
            yield f"{was.name} is gone"
        elif was.kind in POSITIONAL and places[place : place + 1] != [was.name]:
            yield f"{was.name} has moved"
        elif now.kind is Parameter.POSITIONAL_ONLY and was.kind is not now.kind:
            yield f"{was.name} is no keyword"
        elif was.default is not was.empty and now.default is now.empty:
            yield f"{was.name} is required"
        elif was.default not in (was.empty, ..., now.default):
            yield f"{was.name} has another default"
    for now in new.values():
        if now.name not in old and now.default is now.empty and now.kind not in VARIADIC:
            yield f"{now.name} is new and required"


def command_breaks(old, new):
    """An option may become optional, or repeatable."""
    for word in old:
        if not any(
            each.rstrip("*!") == word.rstrip("*!") and each.count("*") >= word.count("*") for each in new
        ):
            yield f"{word} is gone"
    yield from (f"{word} is required" for word in new if "!" in word and word not in old)


@pytest.fixture(params=RECORDS, ids=lambda record: record.parent.name)
def record(request):
    return request.param


@pytest.fixture(scope="module")
def pico():
    with VirtualPico() as pico:
        pico.chip.record_pins = False
        yield pico


def test_every_name_is_still_there(record):
    modules = [(name, resolved(name), offers.split()) for name, offers in recorded(record, "module")]
    assert modules
    assert [f"{name}:{each}" for name, now, old in modules for each in old if not hasattr(now, each)] == []


def test_every_class_keeps_its_members(record):
    gone = {
        name: set(old.split()) - set(surface.members(resolved(name)))
        for name, old in recorded(record, "class")
    }
    assert gone
    assert {name: members for name, members in gone.items() if members} == {}


def test_every_call_still_binds_as_it_did(record):
    """A command's function is held by its flags, and `Source`'s two orders by calls."""
    broken, commands = {}, surface.callbacks()
    for name, old in recorded(record, "call"):
        if (now := resolved(name)) not in commands:
            new = surface.signature(now)
            broken[name] = ["it is gone"] if new is None else list(call_breaks(old, new))
    excused = {}
    if record == FIRST:
        excused = LATER_DEFAULTS
        broken[SOURCE] = [each for each in broken[SOURCE] if not each.endswith("has moved")]
    assert {name: breaks for name, breaks in broken.items() if breaks} == excused


def names_of(record, name):
    return list(parameters(dict(recorded(record, "call"))[name]))


def test_source_takes_any_number_of_arguments_in_each_releases_order(record):
    # No two are alike, so none can land in another's place unseen.
    values = dict(
        zip(EVENTS, [(1,), (2,), (3,), (4,), (5,)], strict=True),
        summary="odd", connected=True, colour="pal", picture="grid", line_hz=15600, field_lines=312,
        sync_s=5e-6, vsync_lines=0.5, vsync_gap_lines=2, serration="line", equalising_pulses=4, sync_v=0.2,
        dc_v=0.3, false_pulses=False, short_line_s=1e-7, line_pattern_s=(0, 1e-7), head_step_s=2e-6,
        head_step_lines=5, jitter_pp_s=3e-6, jitter_hz=25, echo=0.1, echo_s=4e-6, noise_v=0.01, noise_hz=4e6,
        hum_pp_v=0.05, hum_hz=50, spikes_per_s=9, spike_v=0.4, spike_s=2e-7, seed=7, other_field_lines=313,
        dropout_lines=30, dropout_at_line=90,
    )  # fmt: skip
    names = names_of(record, SOURCE)
    for count in range(len(names) + 1):
        given = [values[name] for name in names[:count]]
        rest = {name: values[name] for name in names[count:]}
        assert Source(*given, **rest) == Source(**{name: values[name] for name in names})


def test_source_still_refuses_what_fits_neither_order():
    first_six = "", True, "ntsc", "bars", 15734, 262
    with pytest.raises(RasterbenchError, match="sync_s is 2e-05"):
        Source(*first_six, 20e-6)
    with pytest.raises(RasterbenchError, match="vsync_lines is 31"):
        Source(*first_six, 31)
    with pytest.raises(TypeError, match=r"multiple values.*vsync_lines"):
        Source(*first_six, 3, vsync_lines=4)


def as_first_released(thing, name):
    return type(thing)(*(getattr(thing, each) for each in names_of(FIRST, name)))


def test_board_of_the_first_releases_parts_gets_the_nominal_rest():
    nominal = load_board()
    assert as_first_released(nominal.slicer, "rasterbench.board_sections:SlicerCircuit") == nominal.slicer
    board = as_first_released(nominal, "rasterbench.board:Board")
    assert replace(board, sense=nominal.sense, adc=nominal.adc) == nominal


def test_sync_and_vertical_of_the_first_releases_fields_still_measure():
    signal = Source().render(2)
    sync = find_sync(Trace(signal.volts, signal.rate_hz))
    vertical = find_vertical(as_first_released(sync, "rasterbench.measure.sync:Sync"))
    assert (vertical.field_lines, vertical.counts[0]) == ([262.5], (6, 6, 6))
    assert as_first_released(vertical, "rasterbench.measure.vertical:Vertical").fields.lengths == [262.5]


def test_every_command_keeps_its_flags_and_arguments(record):
    now = surface.commands()
    broken = {name: list(command_breaks(old.split(), now[name])) for name, old in recorded(record, "command")}
    assert broken
    assert {name: breaks for name, breaks in broken.items() if breaks} == {}


def test_every_setting_keeps_its_default_and_takes_its_values(record, pico):
    settings = recorded(record, "setting")
    assert settings
    for key, offers in settings:
        default, *values = offers.split()
        assert pico.request(f"GET {key}") == f"OK {key}={default}"
        assert [settings_table.as_shown(key, value) for value in values] == values


def test_every_serial_command_and_status_key_is_still_there(record, pico):
    now = surface.serial(pico)
    gone = {name: set(old.split()) - set(now[name]) for name, old in recorded(record, "serial")}
    assert gone
    assert not any(gone.values()), gone


@pytest.mark.parametrize(
    ("new", "breaks"),
    [
        ("a, b=1, d=0, *, c=2, e=0", []),
        ("a=0, b=1, c=2", []),
        ("a, d=0, b=1, *, c=2", ["b has moved"]),
        ("a, *, b=1, c=2", ["b has moved"]),
        ("a, /, b=1, *, c=2", ["a is no keyword"]),
        ("a, b=1", ["c is gone"]),
        ("a, b, *, c=3", ["b is required", "c has another default"]),
        ("a, b=1, *, c=2, d", ["d is new and required"]),
    ],
)
def test_each_way_to_break_a_call_is_caught(new, breaks):
    assert list(call_breaks("a, b=1, *, c=2", new)) == breaks


@pytest.mark.parametrize(
    ("new", "breaks"),
    [
        ("1* --port=* --yes --more", []),
        ("1*! --port --yes", ["--port= is gone"]),
        ("1 --port= -y", ["1*! is gone", "--yes is gone"]),
        ("1*! --port=! --yes", ["--port=! is required"]),
    ],
)
def test_each_way_to_break_a_command_is_caught(new, breaks):
    assert list(command_breaks(["1*!", "--port=", "--yes"], new.split())) == breaks
