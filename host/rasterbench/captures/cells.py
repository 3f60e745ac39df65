"""Cells of text, and the ways to write a number in one."""

import csv
import re

BLANKS = " "
PLAIN = re.compile(r"[+-]?(?:(?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?|inf(?:inity)?|nan)", re.IGNORECASE)
GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(?:[,' \xa0\u202f’]\d{3})+(?:\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(?:[.' \xa0\u202f’]\d{3})+(?:,\d*)?"),
}
PADDING = " \t\xa0\u202f\u200b\ufeff'\"\0\x1a"


def split(line: str, separator: str) -> list[str]:
    if separator == BLANKS:
        return line.split()
    if '"' not in line or len(line) > csv.field_size_limit():
        return line.split(separator)
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def number(cell: str, decimal: str) -> float | None:
    text = cell.strip(PADDING).replace("−", "-").replace("∞", "inf")
    if GROUPED[decimal].fullmatch(text):
        text = re.sub(rf"[^-\d{decimal}]", "", text)
    if decimal == ",":
        if "." in text:
            return None
        text = text.replace(",", ".")
    return float(text) if PLAIN.fullmatch(text) else None
