"""Draws the picture of a virtual Pico's monitor in a terminal."""

import io

from rich.color import Color
from rich.style import Style
from rich.text import Text

from rasterbench.tasks.virtual_bench import close_up_png, is_virtual

__all__ = ["close_up_png", "draw", "is_virtual"]

_UPPER_HALF = "▀"
_SHADES = " .:+#"


def draw(png: bytes, columns: int, rows: int, *, colour: bool) -> Text:
    """Two pixels to a character, or plain ASCII for a terminal without colour. Needs the sim extra."""
    from PIL import Image, ImageOps

    size = (columns, 2 * rows if colour else rows)
    picture = Image.open(io.BytesIO(png)).convert("L").resize(size, Image.Resampling.BOX)
    pixels = ImageOps.autocontrast(picture).tobytes()
    lines = [pixels[start : start + columns] for start in range(0, len(pixels), columns)]
    if not colour:
        plain = ("".join(_SHADES[level * len(_SHADES) // 256] for level in line) for line in lines)
        return Text("\n".join(line.rstrip() for line in plain), no_wrap=True)
    return Text("\n", no_wrap=True).join(
        Text.assemble(*map(_cell, upper, lower)) for upper, lower in zip(lines[::2], lines[1::2], strict=True)
    )


def _cell(upper: int, lower: int) -> tuple[str, Style]:
    return _UPPER_HALF, Style.from_color(Color.from_rgb(*[upper] * 3), Color.from_rgb(*[lower] * 3))
