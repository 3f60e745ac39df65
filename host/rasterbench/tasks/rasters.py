"""What the presets and modelines of the setting `raster` come to."""

from collections.abc import Mapping
from typing import NamedTuple

from rasterbench.building import firmware_modules, settings_table
from rasterbench.building.presets import presets
from rasterbench.device.modelines import raster_word


class Figures(NamedTuple):
    word: str
    """As `get` would print it."""
    line_hz: float
    field_hz: float
    lines: int
    """Of one field's picture."""
    interlaced: bool
    pixels: int
    """That the Pico gives a line."""
    photograph_pixels: int
    stroke_s: float


def figures(raster: str) -> Figures:
    """Of a preset, or of a modeline in any form that `set` takes."""
    settings = settings_table.parsed({"output": "rgb", "raster": raster_word(raster)})
    made = firmware_modules.load("rb.timing.plan").raster_of(settings)
    interlaced = firmware_modules.load("rb.values").is_interlaced(settings)
    return Figures(
        str(settings["raster"]),
        made.tick_hz / made.line_ticks,
        made.tick_hz / made.field_ticks(interlaced),
        made.height,
        interlaced,
        made.width * made.subpixels,
        made.width,
        made.stroke * made.pixel_ticks / made.subpixels / made.tick_hz,
    )


def line_hz(settings: Mapping[str, str]) -> float:
    """The rate that these settings make. An outside source has its own."""
    made = firmware_modules.load("rb.timing.plan").raster_of(settings_table.parsed(settings))
    return float(made.tick_hz / made.line_ticks)


def reference_page() -> str:
    """The text of docs/reference/rasters.md."""
    rows, sources = [], []
    for name, preset in presets().items():
        each = figures(name)
        rows.append(
            f"| `{name}` | {preset.shows} | {each.line_hz / 1000:.2f} | {each.field_hz:.2f} | "
            f"{each.pixels} | {each.photograph_pixels} | {each.stroke_s * 1e9:.0f} |"
        )
        sources.append(f"| `{name}` | `{preset.modeline}` | {preset.source} |")
    head = (
        "# Raster presets\n\n"
        "<!-- Made by: python -m rasterbench.tasks.rasters > docs/reference/rasters.md -->\n\n"
        "[Drive any CRT](../tasks/drive-any-crt.md) says how to use these, and what the last three columns "
        "mean.\n\n| Name | Is | kHz | Hz | Pixels | In a photograph | Stroke, ns |\n" + "|---" * 7 + "|"
    )
    middle = (
        "\n## Sources\n\nA console's or a board's border counts as part of its porches.\n\n"
        "| Name | Modeline | From |\n|---|---|---|"
    )
    return "\n".join([head, *rows, middle, *sources]) + "\n"


if __name__ == "__main__":
    print(reference_page(), end="")
