"""The images that `flash` downloads."""

import hashlib
import os
from pathlib import Path

import pytest

from rasterbench.board.models import MODELS


@pytest.mark.parametrize(
    ("model", "variable"),
    [
        ("pico", "MICROPYTHON_UF2"),
        ("pico-w", "MICROPYTHON_UF2"),
        ("pico2", "PICO2_UF2"),
        ("pico2-w", "PICO2_UF2"),
    ],
)
def test_pinned_hash_is_the_stock_images(model, variable):
    image, pinned = Path(os.environ.get(variable, "")), MODELS[model].stock
    if image.name != pinned.name:
        pytest.skip(f"set {variable} to {pinned.name}")
    assert hashlib.sha256(image.read_bytes()).hexdigest() == pinned.sha256
