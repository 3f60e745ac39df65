"""Opens the device for a command, and passes its warning on. It needs no Typer."""

import signal
import sys
import threading
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rasterbench.tasks.saving import saved_file_trouble

if TYPE_CHECKING:
    from rasterbench.device import Device


def warn_of_saved_file(status: Mapping[str, object]) -> None:
    if trouble := saved_file_trouble(status):
        print(f"Warning: {trouble}", file=sys.stderr)


@contextmanager
def connect(port: str | None) -> Iterator["Device"]:
    from rasterbench.device import Device

    with Device(port) as device, interrupted_by_termination():
        warn_of_saved_file(device.status())
        yield device


def terminations() -> list[signal.Signals]:
    """What `kill` or a closed terminal sends. One that is ignored, as under nohup, stays so."""
    names = ("SIGTERM", "SIGHUP", "SIGQUIT", "SIGBREAK")
    stops = [getattr(signal, name) for name in names if hasattr(signal, name)]
    return [stop for stop in stops if signal.getsignal(stop) is not signal.SIG_IGN]


@contextmanager
def interrupted_by_termination() -> Iterator[None]:
    """So that a command undoes its work on the Pico after any of those, as it does after Ctrl-C."""
    stops = terminations() if threading.current_thread() is threading.main_thread() else []
    caught = False

    def interrupt(*_: object) -> None:
        """Once only. A closed terminal's signal comes from the shell, and again from the kernel."""
        nonlocal caught
        if not caught:
            caught = True
            raise KeyboardInterrupt

    before = {stop: signal.signal(stop, interrupt) for stop in stops}
    try:
        yield
    finally:
        for stop, handler in before.items():
            signal.signal(stop, handler)


def print_settings(port: str | None, key: str | None = None, *more: str) -> None:
    with connect(port) as device:
        print("\n".join(f"{name}={value}" for name, value in device.get(key, *more).items()), flush=True)
