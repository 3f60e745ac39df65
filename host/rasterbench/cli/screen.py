"""Commands that look at a running virtual Pico's monitor, and work its switches."""

from pathlib import Path
from typing import Annotated

import typer

from rasterbench.cli.connection import connect
from rasterbench.cli.pico_options import Mask, Spot, Zoom
from rasterbench.errors import RasterbenchError

_SWITCHES = ("next", "back", "select")


def screen(
    context: typer.Context,
    file: Annotated[Path, typer.Argument(metavar="OUT.png", help="The picture to write.")],
    zoom: Zoom = None,
    mask: Mask = None,
    spot: Spot = None,
) -> None:
    """Save what a running virtual Pico's monitor shows now.

    Example: rasterbench screen now.png --zoom 8@0.3,0.65
    """
    from rasterbench.pictures.saving import png_format, save_png
    from rasterbench.tasks.virtual_bench import screen_png

    png_format(file)
    with connect(context.obj) as device:
        save_png(screen_png(device, zoom=zoom, mask=mask, spot=spot), file)
    print(f"Wrote {file}")


def press(
    context: typer.Context,
    names: Annotated[
        list[str],
        typer.Argument(metavar="NAME", help="next, back or select.", autocompletion=lambda: list(_SWITCHES)),
    ],
    hold: Annotated[float, typer.Option(metavar="SECONDS", help="How long each is held down.")] = 0.1,
) -> None:
    """Press a running virtual Pico's switches, one after another.

    Example: rasterbench press select next
    """
    from rasterbench.tasks import virtual_bench

    for name in names:
        if name.lower() not in _SWITCHES:
            raise RasterbenchError(f"There is no switch {name!r}. They are next, back and select.")
    with connect(context.obj) as device:
        for name in names:
            virtual_bench.press(device, name, hold)
