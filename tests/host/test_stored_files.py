"""Files that each release wrote are still read. `helpers/stored.py` writes them, with that release's code."""

import csv
import json
import shutil
from pathlib import Path

import numpy as np
import pytest

from helpers.serving import serving
from helpers.stored import drawing
from rasterbench import Device
from rasterbench.bench.pico import Flash, VirtualPico
from rasterbench.bench.pico.circuitpython import CircuitPythonPico, Stores
from rasterbench.bench.runs import rig as rigs
from rasterbench.tasks.log_formats import write_log
from rasterbench.tasks.logger import follow
from rasterbench.tasks.profiles import apply_profile

RELEASES = Path(__file__).with_name("releases")


def each_stored(pattern):
    paths = sorted(RELEASES.glob(f"*/{pattern}"))
    assert paths
    return pytest.mark.parametrize("path", paths, ids=lambda path: f"{path.parent.name}/{path.name}")


def settings_beside(path):
    """What `GET` gave when the release wrote the file."""
    return set(path.with_name("settings.txt").read_text("ascii").split())


def flash_with(*paths):
    return Flash({f"/{path.name}": path.read_bytes() for path in paths})


@pytest.fixture(scope="module")
def url():
    with serving(VirtualPico()) as url:
        yield url


@each_stored("settings.rb")
def test_saved_settings_hold_at_power_up(path):
    with VirtualPico(flash=flash_with(path, path.with_name("picture.rbp"))) as pico:
        pico.chip.record_pins = False
        assert "saved=ok" in pico.request("STATUS").split()
        assert settings_beside(path) <= set(pico.request("GET").split())


def stores_with(**paths):
    stores = Stores()
    for name, path in paths.items():
        getattr(stores, name)[: path.stat().st_size] = path.read_bytes()
    return stores


def at_power_up(stores, *requests):
    with CircuitPythonPico(stores) as pico:
        pico.chip.record_pins = False
        assert "saved=ok" in pico.request("STATUS").split()
        found = set(pico.request("GET").split())
        for request in requests:
            pico.request(request)
    return found


@each_stored("nvm.bin")
def test_circuitpythons_journal_holds_at_power_up_and_takes_another_save(path):
    stores = stores_with(nvm=path, spare=path.with_name("spare.bin"))
    saved = settings_beside(path) - {"pattern=uploaded"}
    assert saved <= at_power_up(stores, "SET edge_boost=3", "SAVE")
    assert saved - at_power_up(stores) == {"edge_boost=2"}


@each_stored("spare.bin")
def test_journals_copy_holds_if_the_power_failed_while_it_was_erased(path):
    assert "window.level=23" in at_power_up(stores_with(spare=path))


@each_stored("*.rbp")
def test_picture_gives_the_signal_of_the_same_one_uploaded_now(path, monkeypatch):
    def volts(flash, *settings, **options):
        # Only a Pico 2 has room for every row of the tall one.
        monkeypatch.setattr(rigs, "plug_in", lambda *_, **__: VirtualPico(flash=flash, model="pico2"))
        with rigs.Rig(*settings, **options) as rig:
            return rig.capture(rig.field_s).volts

    stored = volts(Flash({"/picture.rbp": path.read_bytes()}), {"pattern": "uploaded"})
    assert np.abs(stored - volts(Flash(), drawing=drawing(path.name))).max() < 1e-3


@each_stored("profile.toml")
@pytest.mark.filterwarnings("error::rasterbench.errors.Note")
def test_profile_gives_the_settings_that_it_was_exported_from_and_no_note(path, url):
    with Device(url) as device:
        device.show(drawing("picture.rbp"))
        device.reset()
        apply_profile(device, path, with_trim=True)
        assert settings_beside(path) <= set(device.request("GET").split())


@each_stored("log.*")
def test_log_is_added_to_and_its_fields_keep_their_names(path, url, tmp_path):
    def rows(file):
        lines = file.read_text("utf-8").splitlines()
        return list(csv.DictReader(lines) if file.suffix == ".csv" else map(json.loads, lines))

    copy = Path(shutil.copy(path, tmp_path))
    write_log(follow(url, duration_s=0.1), copy)
    old, both = rows(path), rows(copy)
    assert copy.read_bytes().startswith(path.read_bytes())
    start, *_, end = both[len(old) :]
    assert (start["kind"], start["source"], end["kind"]) == ("start", "internal", "end")
    assert start["note"].startswith("rasterbench,")
    assert old[0].keys() <= start.keys()
