"""Works out, from the first lines of a text file, where its numbers are and how they are written."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rasterbench.errors import RasterbenchError

from .cells import BLANKS, GROUPED, PADDING, number, split
from .columns import INDEX_NAMES, SECONDS, VOLTS, Stated, words
from .header import stated_in

SEPARATORS = (";", "\t", "|", ",", BLANKS)
SAMPLE_ROWS = 200
SIDE_HEADER_ROWS = 30
# Cells that show a number was cut at its decimal comma: "-0,25", "0,025" and "2,5e-01".
CUT_NUMBER = re.compile(r"(?:^|,)-0,|,0\d|,\d+e[-+]?\d", re.IGNORECASE)


@dataclass(frozen=True)
class Layout:
    separator: str
    decimal: str
    header_lines: int
    cells: int
    """In a usual row."""
    labels: dict[int, str]
    """For each column of numbers."""
    stated: Stated


def find_layout(path: Path, lines: Sequence[str]) -> Layout:
    filled = [line for line in lines if re.search(r"\d", line)]
    late = filled[len(filled) // 2 :]
    sample = late[:: max(len(late) // SAMPLE_ROWS, 1)]
    separator = _separator(path, sample)
    sample_rows = [split(line, separator) for line in sample]
    decimal = _decimal(path, sample_rows)
    counts = Counter(
        index for row in sample_rows for index, cell in enumerate(row) if number(cell, decimal) is not None
    )
    columns = sorted(index for index, count in counts.items() if count > len(sample) / 2)

    rows = [split(line, separator) for line in lines]
    first = _first_data_row(rows, columns, decimal)
    if first is None:
        raise RasterbenchError(
            f"{path} is text, but has no rows of plain numbers in its first {len(lines):,} lines. "
            "A CSV capture has one sample a row, with any units in the header."
        )
    _check_no_column_is_text(path, sample_rows, columns, first, rows)
    while first and _is_damaged_sample(rows[first - 1 : first + 2], columns, decimal):
        first -= 1  # The parser names its line.
    beside = [
        [cell if index not in columns else "" for index, cell in enumerate(row)]
        for row in rows[first : first + SIDE_HEADER_ROWS]
    ]
    cells = Counter(map(len, sample_rows)).most_common(1)[0][0]
    labels = _labels(rows[:first], columns, separator, decimal)
    return Layout(separator, decimal, first, cells, labels, stated_in([*rows[:first], *beside], decimal))


def _separator(path: Path, sample: Sequence[str]) -> str:
    def is_usual(separator: str) -> bool:
        return sum(len(split(line, separator)) > 1 for line in sample) > len(sample) / 2

    separator = next(filter(is_usual, SEPARATORS), ";")
    if separator != "," or any("." in line or '"' in line for line in sample):
        return separator
    if all(re.fullmatch(r"\s*\S*\d(?: +[-+]?\d\S*)+\s*", line) for line in sample):
        return BLANKS
    if not any(CUT_NUMBER.search(line) for line in sample):
        return separator
    if all(line.count(",") <= 1 for line in sample):
        return ";"  # One column, with decimal commas.
    raise RasterbenchError(
        f"{path} seems to use commas both between and inside numbers, as in {sample[0][:60]!r}. "
        "Save it with semicolons between them, or with decimal points."
    )


def _decimal(path: Path, rows: Sequence[Sequence[str]]) -> str:
    cells = [cell.strip(PADDING) for row in rows for cell in row]
    points, commas = (sum(number(cell, mark) is not None for cell in cells) for mark in ".,")
    if points != commas:
        return "." if points > commas else ","
    marked = [cell for cell in cells if "," in cell and GROUPED["."].fullmatch(cell)]
    if marked and any(re.fullmatch(r"-?\d{3}", cell) for cell in cells):
        raise RasterbenchError(
            f"{path} has numbers such as {marked[0]!r}, whose comma may mark decimals or thousands. "
            "Save it without thousands separators."
        )
    return "," if marked else "."


def _first_data_row(rows: Sequence[Sequence[str]], columns: Sequence[int], decimal: str) -> int | None:
    def is_data(row: Sequence[str]) -> bool:
        return all(index < len(row) and number(row[index], decimal) is not None for index in columns)

    if not columns:
        return None
    first = next((index for index, row in enumerate(rows) if is_data(row)), None)
    # pandas names unnamed columns 0, 1 and so on.
    if first == 0 and len(columns) > 1 and rows[0] == [str(index) for index in columns] and len(rows) > 1:
        return 0 if rows[1][0] == "1" else 1
    return first


def _is_damaged_sample(rows: Sequence[Sequence[str]], columns: Sequence[int], decimal: str) -> bool:
    """Whether the first of three rows is in step with the others' times, and so is not a header.

    Empty cells are no damage: some oscilloscopes leave them before a channel's first sample.
    """
    if len(columns) < 2 or len(rows) < 3 or any(len(row) <= columns[-1] for row in rows):
        return False
    times = [time for row in rows if (time := number(row[columns[0]], decimal)) is not None]
    cells = [rows[0][index].strip(PADDING) for index in columns[1:]]
    return (
        len(times) == 3
        and abs(times[0] - 2 * times[1] + times[2]) < (times[2] - times[1]) / 2
        and any(cell and number(cell, decimal) is None for cell in cells)
    )


def _check_no_column_is_text(
    path: Path,
    sample: Sequence[Sequence[str]],
    columns: Sequence[int],
    first: int,
    rows: Sequence[Sequence[str]],
) -> None:
    """Leaving out a column of unreadable numbers would let another be taken for the video."""
    for index, cell in enumerate(rows[first]):
        unread = [row for row in sample if index < len(row) and re.match(r"\W*\d", row[index])]
        is_needed = len(columns) == 1 or any(number(cell, mark) is not None for mark in ".,")
        if index not in columns and is_needed and len(unread) > len(sample) / 2:
            raise RasterbenchError(
                f"Line {first + 1} of {path} has {cell.strip()[:40]!r} in column {index + 1}, which is not a "
                "plain number like the others. Use one decimal mark, and put units in the header."
            )


def _labels(
    header: Sequence[Sequence[str]], columns: Sequence[int], separator: str, decimal: str
) -> dict[int, str]:
    """The last row of names, joined to the row of units under it if there is one."""
    labels = dict.fromkeys(columns, "")
    for row in reversed(header):
        if separator == BLANKS:  # "# Time (ms)" is one name.
            row = re.split(r"\s+(?![(\[])", " ".join(row).lstrip("#% "))
        cells = {index: row[index].strip(PADDING + "#") for index in columns if index < len(row)}
        found = {word for cell in cells.values() for word in words(cell)}
        # Keysight names its channels 1 to 4. Any other number marks a setting or an incomplete sample.
        has_numbers = any(number(cell, decimal) not in (None, 1, 2, 3, 4) for cell in cells.values())
        is_comment = len(cells) < len(columns) or (separator == BLANKS and len(row) > len(columns))
        had_units = any(labels.values())
        if has_numbers or is_comment or not found:
            if had_units:
                break
            continue
        is_units = all(word in SECONDS or word in VOLTS or word in INDEX_NAMES for word in found)
        if had_units and re.search("unit|scale|offset|position", " ".join(found)):
            break  # Siglent's settings, above "Second,Volt".
        labels = {index: f"{cells[index]} {labels[index]}".strip() for index in columns}
        if had_units or not is_units:
            break
    return labels
