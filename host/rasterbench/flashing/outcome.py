"""What the two ways of flashing have in common."""

from collections.abc import Callable
from typing import NamedTuple

from rasterbench.errors import RasterbenchError

Confirm = Callable[[str], bool]
Progress = Callable[[int, int], None]


class Flashed(NamedTuple):
    port: str | None
    identity: str | None
    """The answer to `*IDN?`. Both are None if no new port answered after a UF2 image was copied."""
    written: tuple[str, ...] = ()
    """These three are paths on the Pico. A UF2 image leaves them empty."""
    unchanged: tuple[str, ...] = ()
    removed: tuple[str, ...] = ()
    backup: str | None = None
    """Where the main.py that was replaced is now."""


def require_consent(confirm: Confirm, consequence: str) -> None:
    if not confirm(f"{consequence} Go on?"):
        raise RasterbenchError(f"{consequence} Nothing was changed. To go on, give --yes.")
