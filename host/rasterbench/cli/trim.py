"""The command that makes a board's levels true."""

import sys
from typing import Annotated

import typer

from rasterbench.cli.connection import connect
from rasterbench.errors import RasterbenchError


def trim(
    context: typer.Context,
    meter: Annotated[
        bool, typer.Option("--meter", help="Hold a steady white, and ask for a multimeter's reading of it.")
    ] = False,
    white: Annotated[
        str | None, typer.Option(metavar="VOLTS", help="That reading, if you have it already.")
    ] = None,
) -> None:
    """Measure the board's DAC through the trim wire, and set dac.trim to make its levels true.

    Leave the monitor plugged in, with its termination on. The picture goes for a few seconds.

    Example: rasterbench trim
    """
    from rasterbench.tasks.trim import held_white, meter_volts
    from rasterbench.tasks.trim import trim as run

    if meter and white is not None:
        raise RasterbenchError("--meter asks for the reading that --white gives. Use one of them.")
    white_volts = None if white is None else meter_volts(white)
    with connect(context.obj) as device:
        if meter:
            with held_white(device):
                print("DC volts at the socket, with the load on: ", end="", file=sys.stderr, flush=True)
                white_volts = meter_volts(sys.stdin.readline())
        print(run(device, white_volts))
    print("Run `rasterbench save` to keep it after a power-up.", file=sys.stderr)
