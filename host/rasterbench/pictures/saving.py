"""Writes a picture or a plot in the format that its file's name asks for."""

import io
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO

from rasterbench.errors import RasterbenchError
from rasterbench.extras import require_sim
from rasterbench.files import PathName, replacing

if TYPE_CHECKING:
    from PIL.Image import Image

_SHARED = {".png": "png", ".jpg": "jpeg", ".jpeg": "jpeg", ".tif": "tiff", ".tiff": "tiff", ".webp": "webp"}
_PICTURES = _SHARED | {".bmp": "bmp", ".gif": "gif", ".ppm": "ppm"}
_PLOTS = _SHARED | {".svg": "svg", ".pdf": "pdf"}
# The usual compression would smear the colour that these pictures are made to show.
_OPTIONS: dict[str, dict[str, int]] = {"jpeg": {"quality": 95, "subsampling": 0}, "webp": {"lossless": True}}


def picture_format(name: PathName) -> str:
    """For `write_picture`. Ask before any long work, since a name may be refused."""
    return _format(name, _PICTURES)


def plot_format(name: PathName) -> str:
    """For Matplotlib's `savefig`."""
    return _format(name, _PLOTS)


def write_picture(picture: "Image", file: BinaryIO, format: str) -> None:
    picture.save(file, format, **_OPTIONS.get(format, {}))


def png_format(name: PathName) -> str:
    """As `picture_format`, for `save_png`, which needs Pillow only for another format."""
    if (format := picture_format(name)) != "png":
        require_sim(str(name))
    return format


def save_png(png: bytes, name: PathName) -> None:
    with replacing(name) as file:
        if (format := png_format(name)) == "png":
            file.write(png)
        else:
            from PIL import Image

            write_picture(Image.open(io.BytesIO(png)), file, format)


def _format(name: PathName, formats: Mapping[str, str]) -> str:
    # A pipe or a device has no suffix.
    suffix = Path(name).suffix.lower() or ".png"
    if suffix not in formats:
        raise RasterbenchError(f"Cannot write {name} as {suffix}. End its name in {', '.join(formats)}.")
    return formats[suffix]
