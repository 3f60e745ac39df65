"""The command that lists the raster presets."""

from typing import Annotated

import typer


def rasters(
    raster: Annotated[
        str | None, typer.Argument(metavar="RASTER", help="A preset or a modeline, to check it and say more.")
    ] = None,
) -> None:
    """List the presets of the setting `raster`, or check a modeline. Needs no Pico.

    Example: rasterbench rasters vga
    """
    from rasterbench.building.presets import presets
    from rasterbench.tasks.rasters import figures

    if raster is not None:
        found = figures(raster)
        print(f"raster={found.word}")
        print(f"Rate: {found.line_hz / 1000:.3f} kHz, {found.field_hz:.2f} Hz")
        print(f"Lines: {found.lines}{' a field, interlaced' * found.interlaced}")
        print(f"Pixels a line: {found.pixels}, and {found.photograph_pixels} in a photograph")
        print(f"Strokes: {found.stroke_s * 1e9:.0f} ns")
        if preset := presets().get(found.word):
            print(f"Modeline: {preset.modeline}\nSource: {preset.source}")
        return
    width, group = max(map(len, presets())), ""
    for name, preset in presets().items():
        if preset.group != group:
            print(f"{(group := preset.group)}:")
        print(f"  {name:{width}}  {figures(name).line_hz / 1000:5.2f} kHz  {preset.shows}")
    print(
        "\nThe wrong rate can destroy a fixed-frequency monitor. If yours takes it:\n"
        "rasterbench set output=rgb raster=NAME"
    )
