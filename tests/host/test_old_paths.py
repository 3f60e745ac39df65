"""Scripts written for a release still find each module where it was. test_releases.py checks its names."""

import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest

from rasterbench.building import firmware_modules
from rasterbench.building.settings_table import reference_page
from rasterbench.old_paths import MOVED, MOVED_FIRMWARE

RECORDS = Path(__file__).with_name("releases").glob("*/surface.txt")
LINES = [line for record in RECORDS for line in record.read_text("utf-8").splitlines()]
RELEASED = {line.split()[1] for line in LINES if line.startswith("module rasterbench")}
NEW_PATHS = {f"rasterbench.{old}": f"rasterbench.{new}" for old, new in MOVED.items()}


def python(*arguments):
    command = [sys.executable, "-X", "utf8", *arguments]
    result = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120)
    assert (result.returncode, result.stderr) == (0, "")
    return result.stdout


@pytest.mark.parametrize("path", NEW_PATHS)
def test_old_path_gives_the_same_objects_as_the_new(path):
    old, new = import_module(path), import_module(NEW_PATHS[path])
    assert old is new
    assert old.__name__ == old.__spec__.name == NEW_PATHS[path]


def test_only_released_paths_are_served():
    assert NEW_PATHS.keys() <= RELEASED


@pytest.mark.slow
def test_old_paths_work_before_the_new_ones_are_imported():
    script = "import sys\n"
    for old, new in reversed(NEW_PATHS.items()):
        package, _, name = old.rpartition(".")
        script += f"from {package} import {name} as old\nassert old is sys.modules[{new!r}], old\n"
    python("-c", script)


def test_moved_module_is_still_a_name_in_the_package():
    script = "from rasterbench import bundle; print(bundle.__name__, 'main.py' in bundle.source_files())"
    assert python("-c", script) == "rasterbench.building.bundle True\n"


def test_moved_module_still_runs_as_a_script():
    assert python("-m", "rasterbench.settings_table") == reference_page()


def test_firmwares_settings_load_by_their_old_name():
    from rasterbench import firmware_tables

    settings = firmware_tables.load("rb.settings")
    assert settings is firmware_modules.load("rb.control.settings")
    assert settings.defaults()["standard"] == "ntsc"


@pytest.mark.parametrize(("old", "new"), MOVED_FIRMWARE.items())
def test_moved_firmware_module_loads_by_its_old_name(old, new):
    assert firmware_modules.load(old) is firmware_modules.load(new)
