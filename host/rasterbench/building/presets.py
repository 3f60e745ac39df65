"""The named rasters, which firmware/rasters.toml declares."""

import functools
import tomllib
from typing import NamedTuple

from rasterbench.resources import FIRMWARE_DIR


class Preset(NamedTuple):
    modeline: str
    group: str
    shows: str
    source: str


@functools.cache
def presets() -> dict[str, Preset]:
    tables = tomllib.loads((FIRMWARE_DIR / "rasters.toml").read_text("utf-8"))
    return {name: Preset(**table) for name, table in tables.items()}


def module_source() -> str:
    """Of `rb.presets`, which firmware/rb/presets.pyi describes."""
    modelines = tuple(each.modeline for each in presets().values())
    return f"NAMES = {' '.join(presets())!r}\nMODELINES = {modelines!r}\n"
