"""Colours as a user writes them."""

import re

from rasterbench.errors import RasterbenchError

Rgb = tuple[int, int, int]

NAMES: dict[str, Rgb] = {
    "black": (0, 0, 0),
    "blue": (0, 0, 255),
    "red": (255, 0, 0),
    "magenta": (255, 0, 255),
    "green": (0, 255, 0),
    "cyan": (0, 255, 255),
    "yellow": (255, 255, 0),
    "white": (255, 255, 255),
    "grey": (128, 128, 128),
}


def parse_colour(text: str) -> Rgb:
    word = text.strip().lower().replace("gray", "grey")
    if word in NAMES:
        return NAMES[word]
    # The # is optional, because a shell takes it for a comment.
    if match := re.fullmatch(r"#?([0-9a-f]{6})|#([0-9a-f]{3})", word):
        red, green, blue = bytes.fromhex(match[1] or "".join(2 * digit for digit in match[2]))
        return red, green, blue
    raise RasterbenchError(f"{text!r} is not a colour. Use {', '.join(NAMES)}, or hex like #ff8000.")
