"""Text for the screen: a banner over a pattern, or a page of the menu. `lettering` draws it."""

COLUMNS, _MOST_LINES = 24, 7
# Where a banner goes: whether at the right, and how many halves of the way up.
BOTTOM, MIDDLE, TOP, RIGHT = (0, 0), (0, 1), (0, 2), (1, 0)


def wrapped(text: str) -> list[str]:
    """As much of it as fits on a page."""
    lines = [""]
    for word in text.split():
        if len(lines[-1]) + len(word) >= COLUMNS:
            lines.append("")
        lines[-1] = (lines[-1] + " " + word).strip()
    return lines[:_MOST_LINES]


class Caption:
    """With a `chosen` line, which is dark on light, it is a page: it has a black screen to itself."""

    def __init__(self, lines: list[str], chosen: int = -1, place: tuple[int, int] = BOTTOM) -> None:
        self.lines, self.chosen, self.is_page = lines, chosen, chosen >= 0
        self.place = MIDDLE if self.is_page else place
