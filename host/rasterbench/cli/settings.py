"""Commands that read and change a device's settings."""

import json
import sys
from collections.abc import Iterable
from typing import Annotated

import typer

from rasterbench.cli.completion import complete_assignment, complete_key
from rasterbench.cli.connection import connect, print_settings, warn_of_saved_file
from rasterbench.errors import RasterbenchError
from rasterbench.tasks.saving import remarks


def parse_assignments(words: Iterable[str]) -> dict[str, str]:
    settings: dict[str, str] = {}
    for word in words:
        key, _, value = word.partition("=")
        if not (key and value):
            raise RasterbenchError(
                f"{word!r} is not KEY=VALUE. Write it without spaces, like pattern=bars75."
            )
        if key.lower() in settings:
            raise RasterbenchError(f"{key} is given twice. Keep one of them.")
        settings[key.lower()] = value
    return settings


def get(
    context: typer.Context,
    keys: Annotated[
        list[str] | None,
        typer.Argument(
            metavar="KEY",
            help="Print only these settings, or groups like moire.",
            autocompletion=complete_key,
        ),
    ] = None,
) -> None:
    """Print the settings, one key=value a line.

    Example: rasterbench get pattern moire
    """
    print_settings(context.obj, *keys or ())


def status(
    context: typer.Context,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Print the lock, the source's format and jitter, and the error counts.

    Example: rasterbench status
    """
    from rasterbench.device import Device, typed

    with Device(context.obj) as device:
        values = device.status()
    warn_of_saved_file(values)
    if as_json:
        print(json.dumps({key: typed(value) for key, value in values.items()}))
    else:
        print("\n".join(f"{key}={value}" for key, value in values.items()))


def set_(
    context: typer.Context,
    assignments: Annotated[
        list[str],
        typer.Argument(metavar="KEY=VALUE", help="The new settings.", autocompletion=complete_assignment),
    ],
) -> None:
    """Change settings: all of them, or none if one is wrong.

    Example: rasterbench set pattern=bars75 chroma=six-phase
    """
    from rasterbench.tasks.notes import set_with_notes

    settings = parse_assignments(assignments)
    with connect(context.obj) as device:
        set_with_notes(device, settings)


def save(
    context: typer.Context,
    force: Annotated[
        bool, typer.Option("--force", help="Replace a saved file that is damaged or newer, and keep a copy.")
    ] = False,
) -> None:
    """Keep the settings on the device, for each power-up.

    Example: rasterbench save
    """
    from rasterbench.device import Device

    with Device(context.obj) as device:
        reply = device.save(force=force)
    for remark in remarks(reply):
        print(remark, file=sys.stderr)


def reset(context: typer.Context) -> None:
    """Go back to the default settings, except dac.trim. The saved ones stay until the next `save`.

    Example: rasterbench reset
    """
    with connect(context.obj) as device:
        device.reset()
