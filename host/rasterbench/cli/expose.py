"""The command that times a photograph."""

from typing import Annotated

import typer

from rasterbench.cli.connection import connect


def expose(
    context: typer.Context,
    cycles: Annotated[int, typer.Option(metavar="N", help="How many erase cycles to expose.")] = 1,
    lead: Annotated[int, typer.Option(metavar="MS", help="Close the contact this much earlier.")] = 0,
) -> None:
    """Close the shutter contact for whole erase cycles, and print the time to set by hand.

    Example: rasterbench expose --cycles 2 --lead 60
    """

    with connect(context.obj) as device:
        print(device.expose(cycles, lead_ms=lead).summary)
