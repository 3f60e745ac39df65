"""Commands that read and change a device's settings."""

import json
from collections.abc import Iterable
from typing import Annotated

import typer

from rasterbench.errors import RasterbenchError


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
    key: Annotated[str | None, typer.Argument(metavar="KEY", help="Print only this setting.")] = None,
) -> None:
    """Print the settings, one key=value a line.

    Example: rasterbench get pattern
    """
    from rasterbench.device import Device

    with Device(context.obj) as device:
        for name, value in device.get(key).items():
            print(f"{name}={value}")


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
    if as_json:
        print(json.dumps({key: typed(value) for key, value in values.items()}))
    else:
        print("\n".join(f"{key}={value}" for key, value in values.items()))


def set_(
    context: typer.Context,
    assignments: Annotated[list[str], typer.Argument(metavar="KEY=VALUE", help="The new settings.")],
) -> None:
    """Change settings: all of them, or none if one is wrong.

    Example: rasterbench set pattern=bars75 chroma=six-phase
    """
    from rasterbench.device import Device

    settings = parse_assignments(assignments)
    with Device(context.obj) as device:
        device.set(settings)
