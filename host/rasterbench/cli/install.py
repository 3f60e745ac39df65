"""Commands that put the firmware on a Pico."""

from pathlib import Path
from typing import Annotated

import typer


def uf2(
    base: Annotated[Path, typer.Argument(metavar="BASE.uf2", help="A stock MicroPython image.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="OUT.uf2", help="The file to write.")],
) -> None:
    """Add the firmware to MicroPython, ready to drag onto a Pico.

    Take BASE.uf2 from https://micropython.org/download/RPI_PICO/ (1.23 or later).

    Example: rasterbench uf2 RPI_PICO-20250415-v1.25.0.uf2 -o rasterbench.uf2
    """
    from rasterbench.uf2 import build_uf2

    build_uf2(base, output)
    print(f"Wrote {output}. Hold BOOTSEL while you plug in the Pico, then copy it to the drive RPI-RP2.")
    print("That replaces every file on the Pico.")
