"""Pictures are files in the flash."""

import os

from rb import TYPE_CHECKING

if TYPE_CHECKING:
    from typing import BinaryIO

rename, remove = os.rename, os.remove


def most_rows(stride: int, rows: int) -> int:
    return rows


def create(path: str, length: int) -> "BinaryIO":
    return open(path, "wb")


def read(path: str) -> "BinaryIO":
    return open(path, "rb")
