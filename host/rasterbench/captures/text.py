"""CSV and other tables of text, as oscilloscopes and spreadsheets save them.

Arrow parses each block of plain rows. A block that it refuses is read again row by row, which
forgives what is harmless and names the line of what is not.
"""

import codecs
import re
from itertools import chain
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rasterbench.errors import RasterbenchError

from .capture import MOST_CHANNELS, MOST_LOADED_BYTES, Hints, check_loadable
from .cells import PADDING, number, split
from .columns import Column, TableRecording, tabulate
from .layout import Layout, find_layout

NAME = "CSV"
HEAD_CHARACTERS = 1 << 17
BLOCK_CHARACTERS = 1 << 21
LONGEST_LINE = 1 << 16
MOST_FOOTER_LINES = 20
MOST_NUMBERS = MOST_LOADED_BYTES // 8
# UTF-32's little-endian mark starts with UTF-16's.
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}

Block = list[NDArray[np.float64]]


def recognises(head: bytes) -> bool:
    return not re.search(r"[\0-\x08\x0e-\x19]", head.decode(_encoding(head), "replace").rstrip("\0"))


def _encoding(head: bytes) -> str:
    for mark, encoding in MARKS.items():
        if head.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > 0.9 * len(high_bytes):
            return encoding
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return "cp1252"  # Only µ matters, and most code pages have it at 0xB5.
    return "utf-8"


def load(path: Path, hints: Hints) -> TableRecording:
    check_loadable(path)
    with path.open("rb") as raw:
        encoding = _encoding(raw.read(HEAD_CHARACTERS))
    with path.open(encoding=encoding, errors="replace") as file:
        lines = (file.read(HEAD_CHARACTERS) + file.readline(LONGEST_LINE)).split("\n")
        if max(map(len, lines)) >= LONGEST_LINE:
            raise RasterbenchError(
                f"{path} has a line of {LONGEST_LINE:,} characters. Save one sample a row."
            )
        layout = find_layout(path, lines)
        if len(layout.labels) > 2 * MOST_CHANNELS:
            raise RasterbenchError(f"{path} has {len(layout.labels):,} columns. Save one sample a row.")
        parser = _Parser(path, layout)
        # A number takes two bytes or more. Memory that is never written costs nothing.
        room = min(path.stat().st_size // 2 + 1, MOST_NUMBERS) // len(layout.labels)
        table, rows = np.empty((len(layout.labels), room)), 0
        later = iter(lambda: file.read(BLOCK_CHARACTERS) + file.readline(LONGEST_LINE), "")
        for text in chain(["\n".join(lines[layout.header_lines :])], later):
            for block in parser.parse(text):
                if (end := rows + len(block[0])) > room:
                    raise RasterbenchError(f"{path} has over {MOST_NUMBERS:,} numbers. Cut it shorter.")
                for column, values in zip(table, block, strict=True):
                    column[rows:end] = values
                rows = end
    columns = list(map(Column, layout.labels.values(), table[:, :rows]))
    return tabulate(path, columns, layout.stated, hints)


class _Parser:
    """Takes consecutive blocks of whole lines."""

    def __init__(self, path: Path, layout: Layout) -> None:
        self._path, self._layout = path, layout
        self._line = layout.header_lines + 1
        # Rows that are not samples are a footer, unless samples follow.
        self._footer: list[str] = []

    def parse(self, text: str) -> list[Block]:
        data = text.encode()
        blocks = (None if self._footer else self._plain_rows(data)) or [self._any_rows(text)]
        self._line += int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
        return blocks

    def _plain_rows(self, data: bytes) -> list[Block] | None:
        import pyarrow
        from pyarrow import csv

        layout = self._layout
        names = [str(index) for index in layout.labels]
        try:
            table = csv.read_csv(
                pyarrow.BufferReader(data),
                csv.ReadOptions(
                    column_names=[str(index) for index in range(layout.cells)], block_size=1 << 18
                ),
                csv.ParseOptions(delimiter=layout.separator),
                csv.ConvertOptions(
                    column_types=dict.fromkeys(names, pyarrow.float64()),
                    include_columns=names,
                    null_values=[],
                    decimal_point=layout.decimal,
                ),
            )
        except pyarrow.ArrowException:
            return None
        # By the buffers, because `to_numpy` imports pandas where it is installed.
        return [
            [
                np.frombuffer(column.buffers()[1], np.float64, len(column), 8 * column.offset)
                for column in batch.columns
            ]
            for batch in table.to_batches()
            if len(batch)
        ]

    def _any_rows(self, text: str) -> Block:
        layout, rows = self._layout, []
        for line_number, line in enumerate(text.split("\n"), self._line):
            if not line.strip(PADDING + layout.separator) or line.startswith("#"):
                continue
            cells = split(line, layout.separator)
            row = [number(cells[index], layout.decimal) for index in layout.labels if index < len(cells)]
            surplus = any(number(cell, layout.decimal) is not None for cell in cells[layout.cells :])
            if len(row) < len(layout.labels) or None in row or surplus:
                self._footer.append(f"Line {line_number:,} of {self._path} is {line[:60]!r}")
                if len(self._footer) <= MOST_FOOTER_LINES:
                    continue
            if self._footer:
                raise RasterbenchError(
                    f"{self._footer[0]}, where the other rows have {len(layout.labels)} numbers with "
                    f"{layout.decimal!r} before the decimals. Correct it, or save the capture again."
                )
            rows.append(row)
        return list(np.array(rows, np.float64).reshape(-1, len(layout.labels)).T)
