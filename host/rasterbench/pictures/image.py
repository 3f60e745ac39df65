"""Scales and quantises any picture that Pillow opens. Pillow is imported only when it is needed."""

import io
import warnings
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING

from rasterbench.errors import RasterbenchError
from rasterbench.files import PathName
from rasterbench.pictures.bitmap import MOST_COLOURS, Bitmap, Screen
from rasterbench.pictures.colours import Rgb, parse_colour

if TYPE_CHECKING:
    from PIL.Image import Image

FITS = ("contain", "cover", "stretch")
_SCREEN_ASPECT = 4 / 3
_DRAFT_PIXELS = 1024  # A JPEG is decoded no larger than it takes to keep this many each way.
_SETTLED_PIXELS = 2000  # Refining the palette stops once fewer than this change their pen.
_WHITE_16_BIT = 65535


@dataclass(frozen=True)
class ImageFile:
    """A picture file. `background` shows beside it, and through it where it is transparent."""

    path: PathName
    fit: str = "contain"
    dither: bool = False
    background: str = "black"

    def __post_init__(self) -> None:
        if self.fit not in FITS:
            raise RasterbenchError(f"Cannot fit a picture by {self.fit!r}. Give one of {', '.join(FITS)}.")
        parse_colour(self.background)
        if find_spec("PIL") is None:
            raise RasterbenchError("Reading a picture needs Pillow. Install it with: pip install pillow")

    def render(self, screen: Screen) -> Bitmap:
        from PIL import Image

        background = parse_colour(self.background)
        scaled = _scale(_open(self.path, background), self.fit, screen.width, screen.rows)
        # The border has the last pen to itself, so that neither quantising nor dither touches it.
        bordered = scaled.size != (screen.width, screen.rows)
        pens = scaled.quantize(MOST_COLOURS - bordered, Image.Quantize.MEDIANCUT, kmeans=_SETTLED_PIXELS)
        if self.dither:
            pens = scaled.quantize(palette=pens, dither=Image.Dither.FLOYDSTEINBERG)
        values = iter(pens.getpalette() or ())
        palette = list(zip(values, values, values, strict=True))[: max(pens.tobytes()) + 1]

        whole = Image.new("P", (screen.width, screen.rows), len(palette) * bordered)
        whole.paste(pens, ((screen.width - pens.width) // 2, (screen.rows - pens.height) // 2))
        data = whole.tobytes()
        lines = [data[start : start + screen.width] for start in range(0, len(data), screen.width)]
        return Bitmap(palette + [background] * bordered, lines)


def _open(path: PathName, background: Rgb) -> "Image":
    """The first frame, upright, in sRGB, over the background."""
    from PIL import Image, ImageOps, UnidentifiedImageError

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", Image.DecompressionBombWarning)
            with Image.open(path) as file:
                file.draft(None, (_DRAFT_PIXELS, _DRAFT_PIXELS))
                picture = _to_rgba(ImageOps.exif_transpose(file))
    except (Image.DecompressionBombError, Image.DecompressionBombWarning) as error:
        raise RasterbenchError(
            f"{path} has over {Image.MAX_IMAGE_PIXELS:,} pixels, too many to unpack. Scale it down first."
        ) from error
    except UnidentifiedImageError as error:
        raise RasterbenchError(f"{path} is not a picture that Pillow opens. Try PNG or JPEG.") from error
    except Exception as error:  # Pillow's decoders raise all kinds for a damaged file.
        raise RasterbenchError(f"Cannot read {path}: {getattr(error, 'strerror', None) or error}") from error
    flat = Image.new("RGB", picture.size, background)
    flat.paste(picture, mask=picture)
    return flat


def _to_rgba(picture: "Image") -> "Image":
    if picture.mode[0] in "IF":
        return _deep_grey(picture).convert("RGBA")
    rgba = picture.convert("RGBA")
    if profile := picture.info.get("icc_profile"):
        from PIL import ImageCms

        # Like a browser, ignore a profile that is damaged or does not suit the pixels.
        with suppress(ImageCms.PyCMSError, ImportError):
            source = picture if picture.mode in ("CMYK", "L") else rgba.convert("RGB")
            srgb = ImageCms.createProfile("sRGB")
            if managed := ImageCms.profileToProfile(source, io.BytesIO(profile), srgb, outputMode="RGB"):
                managed.info.clear()
                managed.putalpha(rgba.getchannel("A"))
                return managed
    return rgba


def _deep_grey(picture: "Image") -> "Image":
    """Pillow's own conversion clips at 255. White is the first usual full scale that holds every value."""
    from PIL import Image

    levels = picture.convert("F")
    low, high = (float(each) for each in levels.getextrema())  # type: ignore[arg-type]
    scales = (_WHITE_16_BIT,) if picture.mode != "F" else (1, 255, _WHITE_16_BIT)
    black = min(low, 0)
    white = next((scale for scale in scales if high <= scale and not black), high)
    gain = 255 / (white - black)
    grey = levels.point(lambda level: level * gain + (0.5 - black * gain)).convert("L")
    grey.info.clear()
    if isinstance(clear := picture.info.get("transparency"), int):
        opacity = [255 * (level != clear) for level in range(_WHITE_16_BIT + 1)]
        return Image.merge("LA", (grey, picture.convert("I").point(opacity, "L")))
    return grey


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
