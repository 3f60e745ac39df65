"""The command that runs a virtual Pico."""

import signal
import time
from contextlib import suppress
from typing import Annotated

import typer

from rasterbench.errors import RasterbenchError
from rasterbench.extras import require_sim


def virtual(
    tcp: Annotated[
        int, typer.Option(metavar="N", min=0, max=65535, help="The TCP port on loopback; 0 picks a free one.")
    ],
) -> None:
    """Run a virtual Pico until Ctrl-C, and print its URL for --port.

    Example: rasterbench virtual --tcp 5555
    """
    require_sim("virtual")
    from rasterbench.bench.server import VirtualServer

    # SIGINT too, because a script starts its background jobs with it ignored.
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    try:
        server = VirtualServer(tcp)
    except OSError as error:
        raise RasterbenchError(
            f"Cannot listen on TCP port {tcp}: {error.strerror}. Choose another, or --tcp 0 for a free one."
        ) from error
    with suppress(KeyboardInterrupt), server:
        print(server.url, flush=True)
        while True:
            time.sleep(1)
