"""Text that has each channel's samples along one row, as a transposed table does."""

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rasterbench.errors import RasterbenchError

from .capture import MOST_CHANNELS
from .cells import BLANKS, PADDING, number, split
from .columns import Column, Stated
from .header import stated_in
from .layout import SEPARATORS

FEWEST_CELLS = 2 * MOST_CHANNELS + 1  # No table of columns has so many.
PIECE_CHARACTERS = 1 << 20
SURVEYED_CHARACTERS = 1 << 14
MOST_LABELS = 3


def separator_of(line: str) -> str | None:
    """None unless the line is a row of samples."""
    start = line[:SURVEYED_CHARACTERS]
    for separator in SEPARATORS:
        if len(line) > FEWEST_CELLS and len(cells := split(start, separator)) >= FEWEST_CELLS:
            numbers = sum(
                number(cell.strip(PADDING + "[]"), _decimal(start, separator)) is not None for cell in cells
            )
            return separator if numbers > len(cells) / 2 else None
    return None


def _decimal(line: str, separator: str) -> str:
    return "," if separator != "," and "," in line and "." not in line else "."


def read_rows(path: Path, lines: Sequence[str]) -> tuple[list[Column], Stated]:
    """Shorter lines are the header."""
    columns, header = [], []
    for line_number, line in enumerate(lines, 1):
        if separator := separator_of(line):
            columns.append(_column(f"line {line_number:,} of {path}", line, separator))
        else:
            header.append(re.split(r"[;,\t|]", line[:SURVEYED_CHARACTERS]))
        if len(columns) > MOST_CHANNELS + 1:
            raise RasterbenchError(
                f"{path} has over {MOST_CHANNELS} long rows. Save one sample a row, or one channel a row."
            )
    lengths = sorted({len(column.values) for column in columns})
    if len(lengths) > 1:
        raise RasterbenchError(
            f"{path} has rows of {lengths[0]:,} and of {lengths[-1]:,} samples. They must have one length."
        )
    return columns, stated_in(header, ".")


def _column(where: str, line: str, separator: str) -> Column:
    """Words before the first number are its label."""
    line = line.strip(PADDING + separator + "[]")
    decimal, labels = _decimal(line[:SURVEYED_CHARACTERS], separator), []
    for _ in range(MOST_LABELS):
        first, _, rest = line.partition(separator)
        if number(first, decimal) is not None:
            break
        labels.append(first.strip(PADDING))
        line = rest
    parts: list[NDArray[np.float64]] = []
    for piece in _pieces(line, separator):
        parts.append(_numbers(where, piece, separator, decimal, len(labels) + sum(map(len, parts))))
    return Column(" ".join(labels), np.concatenate(parts))


def _pieces(line: str, separator: str) -> Iterator[str]:
    start = 0
    while (end := line.find(separator, start + PIECE_CHARACTERS)) > 0:
        yield line[start:end]
        start = end + 1
    yield line[start:]


def _numbers(where: str, piece: str, separator: str, decimal: str, cells_before: int) -> NDArray[np.float64]:
    try:
        return np.array(
            piece.replace(decimal, ".").split(None if separator == BLANKS else separator), np.float64
        )
    except ValueError:
        cells = piece.split(None if separator == BLANKS else separator)
    numbers = [number(cell, decimal) for cell in cells]
    if None in numbers:
        at = numbers.index(None)
        raise RasterbenchError(
            f"Cell {cells_before + at + 1:,} in {where} is {cells[at][:40]!r}, where the others are numbers. "
            "Correct it, or save the capture again."
        )
    return np.array(numbers, np.float64)
