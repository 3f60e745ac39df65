"""Keeps each released import path working after its module has moved."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import CodeType, ModuleType

_PACKAGE = "rasterbench."
MOVED = {
    "bench.circuit": "bench.circuits.linear",
    "bench.demo": "bench.runs.demo",
    "bench.demo.gallery": "bench.runs.demo.gallery",
    "bench.demo.page": "bench.runs.demo.page",
    "bench.demo.scenes": "bench.runs.demo.scenes",
    "bench.feed": "bench.circuits.feed",
    "bench.passthrough": "bench.circuits.passthrough",
    "bench.rig": "bench.runs.rig",
    "bench.server": "bench.runs.server",
    "bench.simulate": "bench.runs.simulate",
    "bench.station": "bench.runs.station",
    "bench.video_input": "bench.circuits.slicer",
    "bench.video_output": "bench.circuits.video_output",
    "binary_info": "building.binary_info",
    "board_sections": "board.sections",
    "bundle": "building.bundle",
    "calibration": "tasks.calibration",
    "calibration_view": "cli.calibration_view",
    "decoding": "files",
    "discovery": "device.discovery",
    "drives": "device.drives",
    "firmware_tables": "building.firmware_modules",
    "inline": "building.inline",
    "keys": "cli.keys",
    "log_formats": "tasks.log_formats",
    "logger": "tasks.logger",
    "measure.standards": "standards",
    "moire": "tasks.moire",
    "profiles": "tasks.profiles",
    "screen": "cli.close_up",
    "settings_table": "building.settings_table",
    "tasks.calibration_view": "cli.calibration_view",
    "tasks.close_up": "cli.close_up",
    "tasks.keys": "cli.keys",
    "timebase": "tasks.timebase",
    "timebase_plot": "tasks.timebase_plot",
    "transport": "device.transport",
    "uf2": "building.uf2",
    "volume": "building.volume",
}
# For `firmware_modules.load`.
MOVED_FIRMWARE = {
    "rb.erase": "rb.systems.erase",
    "rb.interval": "rb.timing.interval",
    "rb.moire": "rb.systems.moire",
    "rb.moved_interval": "rb.timing.interval",
    "rb.timing.moved_interval": "rb.timing.interval",
    "rb.patterns": "rb.picture.patterns",
    "rb.plan": "rb.timing.plan",
    "rb.settings": "rb.control.settings",
    "rb.standards": "rb.timing.standards",
}


def _new_name(name: str) -> str:
    return _PACKAGE + MOVED[name.removeprefix(_PACKAGE)]


class Finder:
    """Gives the new module itself, so that both names share their classes and their state."""

    def find_spec(self, name: str, path: object, target: object = None) -> ModuleSpec | None:
        moved = name.startswith(_PACKAGE) and name.removeprefix(_PACKAGE) in MOVED
        return ModuleSpec(name, self) if moved else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """The usual empty module will do until it is replaced."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_new_name(module.__name__))

    def get_code(self, name: str) -> CodeType:
        """For `python -m`."""
        return compile(f"import runpy; runpy.run_module({_new_name(name)!r}, None, __name__)", name, "exec")
