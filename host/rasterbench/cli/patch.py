"""The command that serves a colorimeter's software."""

import sys
from typing import Annotated

import typer

from rasterbench.cli.connection import connect
from rasterbench.errors import RasterbenchError


def patch(
    context: typer.Context,
    numbers: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="NUMBER", help="R G B from 0 to 255, then optionally the exact r g b from 0 to 1."
        ),
    ] = None,
    resolve: Annotated[
        str | None,
        typer.Option(
            metavar="HOST[:PORT]",
            help="Take patches from DisplayCAL's Resolve connection instead, until Ctrl-C.",
        ),
    ] = None,
) -> None:
    """Show a colour patch for a probe, and return once it is on the screen.

    It sets source=internal, pattern=window, chroma=exact, guns=all and window.level=100, with
    window.colour. ArgyllCMS can call it: dispread -d dummy -C "rasterbench patch" monitor

    Example: rasterbench patch 191 0 0
    """
    from rasterbench.tasks.patches import from_arguments, show_patch

    if resolve is None:
        wanted = from_arguments(numbers or [])
        with connect(context.obj) as device:
            show_patch(device, wanted)
        return
    if numbers:
        raise RasterbenchError("Give either a colour or --resolve, not both.")
    from rasterbench.tasks.resolve import parse_address, receive_patches
    from rasterbench.tasks.restoring import restoring

    address = parse_address(resolve)
    with connect(context.obj) as device, restoring(device, "window.size"):
        for count, wanted in enumerate(receive_patches(*address)):
            if not count:
                print("Press Ctrl-C when DisplayCAL has finished. It stays connected.", file=sys.stderr)
            show_patch(device, wanted)
            print(f"window.colour={wanted.percentages}", flush=True)
    print("DisplayCAL has closed the connection.")
