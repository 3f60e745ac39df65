"""CSV and other tables of text, as oscilloscopes and spreadsheets save them.

Arrow parses each block of plain rows. A block that it refuses is read again row by row, which
forgives what is harmless and names the line of what is not.
"""

import os
import re
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import chain, islice
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from rasterbench.errors import RasterbenchError

from .capture import MOST_CHANNELS, MOST_LOADED_BYTES, Hints, check_loadable
from .cells import PADDING, number, split
from .columns import Column, Stated, TableRecording, tabulate
from .layout import Layout, find_layout
from .lines import LONGEST_LINE, decoded, encoding_of, whole_lines
from .rows import read_rows, separator_of

NAME = "CSV"
THREADS = min(os.cpu_count() or 1, 8)
MOST_FOOTER_LINES = 20
MOST_HEADER_LINES = 100  # Above a row of samples.
MOST_NUMBERS = MOST_LOADED_BYTES // 8

Block = list[NDArray[np.float64]]


def recognises(head: bytes) -> bool:
    return not re.search(r"[\0-\x08\x0e-\x19]", head.decode(encoding_of(head), "replace").rstrip("\0"))


def load(path: Path, hints: Hints) -> TableRecording:
    check_loadable(path)
    with path.open("rb") as file:
        encoding, blocks = whole_lines(file)
        head = next(blocks, b"")
        lines = decoded(head, encoding).split("\n")
        if any(map(separator_of, lines[:MOST_HEADER_LINES])):
            columns, stated = read_rows(path, decoded(b"".join([head, *blocks]), encoding).split("\n"))
        else:
            columns, stated = read_columns(path, encoding, lines, blocks)
    return tabulate(path, columns, stated, hints)


def read_columns(
    path: Path, encoding: str, lines: Sequence[str], blocks: Iterable[bytes], lines_before: int = 0
) -> tuple[list[Column], Stated]:
    """One table, from its first `lines` and the `blocks` that follow them."""
    if max(map(len, lines)) >= LONGEST_LINE:
        raise RasterbenchError(f"{path} has a line of {LONGEST_LINE:,} characters. Save one sample a row.")
    layout = find_layout(path, lines)
    if len(layout.labels) > 2 * MOST_CHANNELS:
        raise RasterbenchError(f"{path} has {len(layout.labels):,} columns. Save one sample a row.")
    # A number takes two bytes or more. Memory that is never written costs nothing.
    room = min(path.stat().st_size // 2 + 1, MOST_NUMBERS) // len(layout.labels)
    # Apart, so that the times are freed once they have given the rate.
    table, rows = [np.empty(room) for _ in layout.labels], 0
    first = "\n".join(lines[layout.header_lines :]).encode(encoding, "replace")
    for block in Parser(path, layout, encoding, lines_before).parse(chain([first], blocks)):
        if (end := rows + len(block[0])) > room:
            raise RasterbenchError(f"{path} has over {MOST_NUMBERS:,} numbers. Cut it shorter.")
        for column, values in zip(table, block, strict=True):
            column[rows:end] = values
        rows = end
    return list(map(Column, layout.labels.values(), (column[:rows] for column in table))), layout.stated


class Parser:
    def __init__(self, path: Path, layout: Layout, encoding: str, lines_before: int = 0) -> None:
        from pyarrow import csv, float64

        names = [str(index) for index in layout.labels]
        self._read_csv = partial(
            csv.read_csv,
            read_options=csv.ReadOptions(
                column_names=[str(index) for index in range(layout.cells)],
                block_size=1 << 18,
                use_threads=False,
            ),
            parse_options=csv.ParseOptions(delimiter=layout.separator),
            convert_options=csv.ConvertOptions(
                column_types=dict.fromkeys(names, float64()),
                include_columns=names,
                null_values=[],
                decimal_point=layout.decimal,
            ),
        )
        self._path, self._layout, self._encoding = path, layout, encoding
        self._line = lines_before + layout.header_lines + 1
        # Rows that are not samples are a footer, unless samples follow.
        self._footer: list[str] = []

    def parse(self, blocks: Iterable[bytes]) -> Iterator[Block]:
        """Takes consecutive blocks of whole lines. Threads parse the next few while the caller works."""
        with ThreadPoolExecutor(THREADS) as pool:
            started = ((data, pool.submit(self._plain_rows, data)) for data in blocks)
            waiting = deque(islice(started, 2 * THREADS))
            while waiting:
                data, parsed = waiting.popleft()
                waiting.extend(islice(started, 1))
                plain = None if self._footer else parsed.result()
                yield from plain or [self._any_rows(decoded(data, self._encoding))]
                self._line += int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))

    def _plain_rows(self, data: bytes) -> list[Block] | None:
        import pyarrow

        try:
            table = self._read_csv(pyarrow.BufferReader(data))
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
