"""Turns a modeline as X11, `cvt` and Switchres print it into the one word that the setting `raster` takes."""

import re

from rasterbench.errors import RasterbenchError

_NUMBER = re.compile(r"[-+]?[\d.]+")
_FIGURES = 9
# What comes before the figures: a label, a keyword, or xrandr's command, and then the mode's name.
_LEAD = re.compile(
    r"""(?:.*(?:\bmodeline|--newmode)\s*[:=]?\s+)?(?:"[^"]*"|'[^']*'|“[^”]*”)?""", re.IGNORECASE
)


def raster_word(text: str) -> str:
    """A preset's name, or a modeline that is one word already, stays as it is. The firmware judges it."""
    if len(text.split()) < 2:
        return text.strip()
    lines = [line for each in text.lower().splitlines() if (line := _without_comment(each))]
    lines = [line for line in lines if "modeline" in line] or lines
    if len(lines) != 1:
        raise RasterbenchError(f"raster takes one modeline, and this has {len(lines)}: {text[:60]!a}.")
    words = _LEAD.sub("", lines[0], count=1).replace(",", " ").replace("−", "-").split()
    if len(words) > _FIGURES and not _NUMBER.fullmatch(words[0]):
        del words[0]  # A name without quotes.
    figures, flags = words[:_FIGURES], words[_FIGURES:]
    if len(figures) < _FIGURES or not all(map(_NUMBER.fullmatch, figures)):
        raise RasterbenchError(
            f"raster cannot be {lines[0][:80]!a}: a modeline has a clock in MHz, four figures across and "
            "four down, as in 25.175 640 656 752 800 480 490 492 525 -hsync -vsync."
        )
    if "doublescan" in flags and all(each.isdigit() for each in figures[5:]):
        # Each of its lines is sent twice.
        figures[5:] = [str(2 * int(each)) for each in figures[5:]]
        flags.remove("doublescan")
    if "." in figures[0]:
        figures[0] = figures[0].rstrip("0").rstrip(".")
    return ",".join(figures + flags)


def _without_comment(line: str) -> str:
    return re.sub(r'("[^"]*")|#.*', lambda found: found[1] or "", line).strip()
