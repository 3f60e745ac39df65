"""Reads any picture that Pillow opens, in bounded memory. Pillow is imported only when it is needed."""

import io
import math
import warnings
from contextlib import suppress
from typing import TYPE_CHECKING

from rasterbench.errors import RasterbenchError
from rasterbench.files import PathName
from rasterbench.pictures.colours import Rgb

if TYPE_CHECKING:
    from PIL.Image import Image

_ENOUGH_PIXELS = 1024  # Each way. A larger picture is reduced first.
_MOST_DECODED = 25_000_000
_MOST_PROGRESSIVE = 50_000_000  # The decoder holds all of such a JPEG's coefficients, however it is reduced.
_LONGEST_SIDE = 100_000  # Decoding and scaling cost far more for a row or a column than for a pixel.
_STRIP_ROWS = 32
_WHITE_16_BIT = 65535


def read_picture(path: PathName, background: Rgb) -> "Image":
    """The first frame, upright, in sRGB, over the background."""
    from PIL import Image, ImageOps, UnidentifiedImageError

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", Image.DecompressionBombWarning)
            # Given a name, Pillow maps the file, which skews an uncompressed TIFF that is on its side.
            with open(path, "rb") as stream, Image.open(stream) as file:
                width, height = file.size
                if max(width, height) > _LONGEST_SIDE:
                    raise RasterbenchError(
                        f"{path} has {width} by {height} pixels, too long a side to unpack. Crop it or "
                        f"scale it down to {_LONGEST_SIDE:,} or fewer each way."
                    )
                file.draft(None, (_ENOUGH_PIXELS, _ENOUGH_PIXELS))
                progressive = file.info.get("progressive")
                most = _MOST_PROGRESSIVE if progressive else _MOST_DECODED
                if (width * height if progressive else file.width * file.height) > most:
                    raise RasterbenchError(
                        f"{path} has {width} by {height} pixels, too many to unpack. Scale it down to "
                        f"{most // 10**6} million or fewer, or save it as a baseline JPEG."
                    )
                picture = _to_rgba(ImageOps.exif_transpose(_reduced(file)))
    except RasterbenchError:
        raise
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


def _reduced(picture: "Image") -> "Image":
    """A strip at a time, because each conversion of the whole would copy it."""
    from PIL import Image

    picture.load()  # This turns a TIFF upright, which may change its size.
    width, height = picture.size
    factor = max(min(width, height), math.isqrt(width * height) // 2) // _ENOUGH_PIXELS
    if factor < 2:
        return picture
    if picture.mode in ("P", "PA") or "transparency" in picture.info:
        mode = "I" if picture.mode[0] == "I" else "RGBA"
    else:
        mode = "L" if picture.mode == "1" else picture.mode.partition(";")[0]
    small = Image.new(mode, (math.ceil(width / factor), math.ceil(height / factor)))
    for top in range(0, height, _STRIP_ROWS * factor):
        strip = picture.crop((0, top, width, min(top + _STRIP_ROWS * factor, height)))
        small.paste(strip.convert(mode).reduce(factor), (0, top // factor))
    small.info = {key: value for key, value in picture.info.items() if key != "transparency" or mode == "I"}
    return small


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
    if not math.isfinite(high - low):
        raise ValueError("some of its levels are infinite, or not numbers. Save it with 8 or 16 bits.")
    scales = (_WHITE_16_BIT,) if picture.mode != "F" else (1, 255, _WHITE_16_BIT)
    black = min(low, 0)
    white = next((scale for scale in scales if high <= scale and not black), high)
    gain = 255 / (white - black or 1)
    grey = levels.point(lambda level: level * gain + (0.5 - black * gain)).convert("L")
    grey.info.clear()
    if isinstance(clear := picture.info.get("transparency"), int):
        opacity = [255 * (level != clear) for level in range(_WHITE_16_BIT + 1)]
        return Image.merge("LA", (grey, picture.convert("I").point(opacity, "L")))
    return grey
