"""The command that matches the jitter corrector to a monitor."""

from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Annotated

import typer

from rasterbench.cli.connection import connect
from rasterbench.errors import RasterbenchError
from rasterbench.extras import require_sim


def calibrate(
    context: typer.Context,
    afc: Annotated[
        str | None,
        typer.Argument(metavar="[AFC]", help="With --virtual, an example monitor: slow, medium or fast."),
    ] = None,
    virtual: Annotated[
        bool, typer.Option("--virtual", help="Try it on a virtual Pico and monitor. Default: medium.")
    ] = False,
    picture: Annotated[
        Path | None, typer.Option(metavar="FILE.png", help="Keep the virtual monitor's picture in this file.")
    ] = None,
) -> None:
    """Match the jitter corrector to your monitor: press keys until two curves on it merge.

    Right and Left (or + and -) make fine steps, Up and Down (or ] and [) coarse ones. Enter goes on,
    b goes back, and q puts the old values back. The keys may come from a pipe.

    Example: rasterbench calibrate --virtual slow
    """
    if afc and not virtual:
        raise RasterbenchError(
            f"{afc!r} would name a virtual monitor. Write --virtual {afc}, or leave it out."
        )
    if virtual and context.obj:
        raise RasterbenchError("--virtual makes a Pico of its own. Give --virtual or --port, not both.")
    from rasterbench.cli.calibration_view import View
    from rasterbench.cli.keys import keyboard
    from rasterbench.tasks.calibration import calibrate as run

    with ExitStack() as stack:
        port = context.obj
        if virtual:
            require_sim("calibrate --virtual")
            from rasterbench.bench.monitor import example_afc
            from rasterbench.bench.runs.server import VirtualServer

            port = stack.enter_context(VirtualServer(0, afc=example_afc(afc or "medium"))).url
        device = stack.enter_context(connect(port))
        view = View(device, picture)
        with suppress(KeyboardInterrupt), keyboard() as keys, view:
            run(device, keys, view.show)

    wizard = view.wizard
    if not (wizard and wizard.kept):
        raise RasterbenchError("The calibration was not kept. The old values are back.")
    print(wizard.outcome)
