"""Scales and quantises a picture for the screen. Pillow is imported only when it is needed."""

import warnings
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING

from rasterbench.errors import Note, RasterbenchError
from rasterbench.files import PathName
from rasterbench.pictures.bitmap import MOST_COLOURS, Bitmap, Screen
from rasterbench.pictures.colours import Rgb, parse_colour
from rasterbench.pictures.image_reading import read_picture

if TYPE_CHECKING:
    from PIL.Image import Image

FITS = ("contain", "cover", "stretch", "pixel")
_CONSOLE_ROWS = (224, 240)
_TELEVISION_LINES = 240
_SCREEN_ASPECT = 4 / 3
_SETTLED_PIXELS = 2000  # Refining the palette stops once fewer than this change their pen.


@dataclass(frozen=True)
class ImageFile:
    """A picture file. `background` shows beside it, and through it where it is transparent.

    By default `fit` is `pixel` for a picture of 224 or 240 rows that has room, and `contain` for any other.
    """

    path: PathName
    fit: str | None = None
    dither: bool = False
    background: str = "black"

    def __post_init__(self) -> None:
        if self.fit not in (None, *FITS):
            raise RasterbenchError(f"Cannot fit a picture by {self.fit!r}. Give one of {', '.join(FITS)}.")
        parse_colour(self.background)
        if find_spec("PIL") is None:
            raise RasterbenchError("Reading a picture needs Pillow. Install it with: pip install pillow")

    def render(self, screen: Screen) -> Bitmap:
        picture = read_picture(self.path, parse_colour(self.background))
        is_console = picture.height in _CONSOLE_ROWS and picture.height <= screen.height
        fit = self.fit or ("pixel" if is_console else "contain")
        if fit == "pixel":
            return self._row_for_row(picture, screen)
        return self._centred(_scale(picture, fit, screen.width, screen.rows), screen.width, screen.rows)

    def _row_for_row(self, picture: "Image", screen: Screen) -> Bitmap:
        """Whole columns are repeated to keep the shape, and dropped only if the line has too few pixels."""
        from PIL import Image

        if picture.height > screen.height:
            raise RasterbenchError(
                f"{self.path} has more rows than the screen's {screen.height} lines, so they cannot be kept "
                "one to one. Crop it, or use --fit contain."
            )
        # A raster with twice television's lines shows each row twice.
        repeats = min(screen.height // picture.height, round(screen.height / _TELEVISION_LINES))
        height = picture.height * max(repeats, 1)
        in_shape = round(
            picture.width * height / picture.height * screen.width / screen.height / _SCREEN_ASPECT
        )
        width = min(max(in_shape, picture.width), screen.width)
        widened = picture.resize((width, height), Image.Resampling.NEAREST)
        bitmap = self._centred(widened, screen.width, screen.height)
        lines = list(bitmap.lines)
        if (needed := len(set(lines))) > screen.rows:
            warnings.warn(
                f"{self.path} needs {needed} different lines, and this Pico holds {screen.rows} in this "
                "standard, so some rows repeat a neighbour. --fit contain would blend them.",
                Note,
                stacklevel=3,
            )
            top = (screen.height - height) // 2
            rows = slice(top, top + height)
            lines[rows] = _thinned(lines[rows], screen.rows - (height < screen.height))
        return Bitmap(bitmap.palette, lines)

    def _centred(self, picture: "Image", width: int, height: int) -> Bitmap:
        from PIL import Image

        background = parse_colour(self.background)
        corner = (width - picture.width) // 2, (height - picture.height) // 2
        whole = Image.new("RGB", (width, height), background)
        whole.paste(picture, corner)
        if whole.getcolors(MOST_COLOURS):
            pens: dict[Rgb, int] = {}
            data = bytes(pens.setdefault(colour, len(pens)) for colour in _triples(whole.tobytes()))
            return Bitmap(list(pens), _lines(data, width))

        # The border has the last pen to itself, so that neither quantising nor dither touches it.
        bordered = picture.size != whole.size
        fewer = picture.quantize(MOST_COLOURS - bordered, Image.Quantize.MEDIANCUT, kmeans=_SETTLED_PIXELS)
        if self.dither:
            fewer = picture.quantize(palette=fewer, dither=Image.Dither.FLOYDSTEINBERG)
        palette = _triples(bytes(fewer.getpalette() or ()))[: max(fewer.tobytes()) + 1]
        whole = Image.new("P", whole.size, len(palette) * bordered)
        whole.paste(fewer, corner)
        return Bitmap(palette + [background] * bordered, _lines(whole.tobytes(), width))


def _triples(data: bytes) -> list[Rgb]:
    return list(zip(data[::3], data[1::3], data[2::3], strict=True))


def _lines(data: bytes, width: int) -> list[bytes]:
    return [data[start : start + width] for start in range(0, len(data), width)]


def _thinned(rows: list[bytes], most: int) -> list[bytes]:
    """As many rows, of which at most `most` differ. Each of some even bands shows its middle row."""
    count = len(rows)
    for bands in range(count, 0, -1):
        middles = [rows[(2 * band + 1) * count // (2 * bands)] for band in range(bands)]
        if len(set(middles)) <= most:
            break
    return [middles[(2 * row + 1) * bands // (2 * count)] for row in range(count)]


def _scale(picture: "Image", fit: str, width: int, height: int) -> "Image":
    """The file's pixels are square. The screen's are not: `width` by `height` of them make 4:3."""
    from PIL import Image

    wider = picture.width / picture.height / _SCREEN_ASPECT
    across, down = min(wider, 1), min(1 / wider, 1)
    margin_x = margin_y = 0.0
    if fit == "contain":
        width, height = max(round(width * across), 1), max(round(height * down), 1)
    elif fit == "cover":
        margin_x, margin_y = picture.width * (1 - down) / 2, picture.height * (1 - across) / 2
    box = margin_x, margin_y, picture.width - margin_x, picture.height - margin_y
    return picture.resize((width, height), Image.Resampling.LANCZOS, box)
