"""Pictures to upload, each from a seed."""

import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image

from rasterbench.pictures import ImageFile
from rasterbench.pictures.bitmap import Bitmap

_WIDTH, _HEIGHT = 640, 480


def _rendered(pixels, screen):
    """As `rasterbench image` would."""
    with tempfile.TemporaryDirectory() as folder:
        Image.fromarray(pixels.astype(np.uint8)).save(path := Path(folder, "picture.png"), compress_level=1)
        return ImageFile(path).render(screen)


class Bands(NamedTuple):
    """64 upright bands in random colours: a small file, with many colours to solve."""

    seed: int = 0

    def render(self, screen):
        colours = np.random.default_rng(self.seed).integers(256, size=(1, 64, 3))
        return _rendered(colours.repeat(_WIDTH // 64, 1).repeat(_HEIGHT, 0), screen)


class Mosaic(NamedTuple):
    """Random tiles, in a file that takes three lines to send."""

    seed: int = 0

    def render(self, screen):
        random = np.random.default_rng(self.seed)
        palette = [tuple(colour) for colour in random.integers(256, size=(16, 3)).tolist()]
        return Bitmap(palette, [row.tobytes() for row in random.integers(16, size=(12, 128), dtype=np.uint8)])


class Photograph(NamedTuple):
    """Soft shapes under grain. It takes every colour, no two rows are alike, and few pixels repeat."""

    seed: int = 0

    def render(self, screen):
        random = np.random.default_rng(self.seed)
        coarse = Image.fromarray(random.integers(256, size=(12, 16, 3), dtype=np.uint8))
        shapes = np.asarray(coarse.resize((_WIDTH, _HEIGHT), Image.Resampling.BICUBIC))
        return _rendered(np.clip(shapes + random.normal(0, 40, shapes.shape), 0, 255), screen)
