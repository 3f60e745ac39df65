"""Writes a log's records as CSV, JSON Lines or a live view. Each row is out before the next is awaited."""

import csv
import io
import itertools
import json
import os
import re
import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from rasterbench.device import Value
from rasterbench.errors import Note, RasterbenchError
from rasterbench.files import PathName
from rasterbench.tasks.logger import Record

FORMAT_VERSION = 1
_VERSION_KEY = "log_format"
_LEADING = (_VERSION_KEY, "time", "kind", "number", "ms")
_SUFFIXES = {".csv": "csv", ".jsonl": "jsonl", ".ndjson": "jsonl"}
_LONGEST_LINE_BYTES = 65536
# Where a spreadsheet would start a formula. Some split cells at semicolons and tabs.
_FORMULA = re.compile(r"(^|[;\t\r\n])(?=[\s\"]*[-=+@])")


def _plain(value: Value) -> str:
    return str(value).lower() if isinstance(value, bool) else str(value)


def _agrees(text: str, start: str) -> bool:
    """Whether the text starts so, or was cut off before it could."""
    return text.startswith(start) or start.startswith(text)


class _Csv:
    def __init__(self, first: Record) -> None:
        self._columns = [*_LEADING, *(key for key in first if key not in (*_LEADING, "note")), "note"]
        self.header = self._line(self._columns)

    def row(self, record: Record) -> str:
        cells = {**record, _VERSION_KEY: FORMAT_VERSION}
        # A firmware that was updated during a gap may have more to say than the header has room for.
        more = [f"{key}={_plain(value)}" for key, value in record.items() if key not in self._columns]
        cells["note"] = " ".join([str(record.get("note", "")), *more]).strip()
        return self._line(cells.get(column, "") for column in self._columns)

    def continues(self, first_line: str, second_line: str) -> bool:
        """Takes up the file's columns, which another firmware's status may have set."""
        same_version = _agrees(second_line.partition("\0")[0], f"{FORMAT_VERSION},")
        header = first_line.rstrip()
        if not (same_version and re.fullmatch(rf"{','.join(_LEADING)},([\w.]+,)*note", header)):
            return False
        self._columns = header.split(",")
        return True

    def could_begin(self, piece: str) -> bool:
        return _agrees(piece, ",".join(_LEADING) + ",")

    def is_whole(self, line: str) -> bool:
        try:
            return len(next(csv.reader([line], strict=True))) == len(self._columns)
        except csv.Error:
            return False

    def _line(self, values: Iterable[Value]) -> str:
        line = io.StringIO()
        cells = (_FORMULA.sub(r"\1'", each) if isinstance(each, str) else _plain(each) for each in values)
        csv.writer(line, lineterminator="\n").writerow(cells)
        return line.getvalue()


class _JsonLines:
    header = ""

    def row(self, record: Record) -> str:
        return json.dumps({_VERSION_KEY: FORMAT_VERSION, **record}) + "\n"

    def continues(self, first_line: str, second_line: str) -> bool:
        return self.is_whole(first_line)

    def could_begin(self, piece: str) -> bool:
        return _agrees(piece, self.row({}).rstrip("}\n") + ",")

    def is_whole(self, line: str) -> bool:
        try:
            return bool(json.loads(line)[_VERSION_KEY] == FORMAT_VERSION)
        except (ValueError, TypeError, KeyError, RecursionError):
            return False


class _Live:
    """The whole status at first, and then the lock, the rates and whatever has changed."""

    header = ""
    _ALWAYS = ("locked", "line_hz", "jitter_ns")

    def __init__(self) -> None:
        self._shown: Record = {}

    def row(self, record: Record) -> str:
        news = [
            f"{key}={_plain(value)}"
            for key, value in record.items()
            if key not in (*_LEADING, "note") and (key in self._ALWAYS or self._shown.get(key) != value)
        ]
        self._shown |= record
        words = [str(record["time"])[11:23], f"{record['kind']:9}", *news, str(record.get("note", ""))]
        return re.sub(r"[\x00-\x1f\x7f]", "?", " ".join(words)).rstrip() + "\n"


def shown_live(records: Iterable[Record]) -> Iterator[Record]:
    """Passes the records on, and prints each once it has been dealt with."""
    view = _Live()
    for record in records:
        yield record
        print(view.row(record), end="", flush=True)


def log_text(records: Sequence[Record], format: str) -> str:
    """What `write_log` would put in a new file, as csv or jsonl. The first record sets the columns."""
    layout = _Csv(records[0]) if format == "csv" else _JsonLines()
    return layout.header + "".join(map(layout.row, records))


def write_log(records: Iterable[Record], path: PathName | None = None, format: str | None = None) -> None:
    """Adds the records to a file, or prints them. `format` is csv, jsonl or live; by default, the suffix."""
    format = format or (_SUFFIXES.get(Path(path).suffix.lower()) if path else "live")
    if format not in (("csv", "jsonl") if path else ("csv", "jsonl", "live")):
        raise RasterbenchError(
            "A log file's name ends in .csv or .jsonl, or else give --format csv or --format jsonl."
            if path
            else f"--format takes csv, jsonl or live, not {format!a}."
        )
    records = iter(records)
    if (first := next(records, None)) is None:
        return
    records = itertools.chain([first], records)
    if format == "live":
        for _ in shown_live(records):
            pass
        return
    layout = _Csv(first) if format == "csv" else _JsonLines()
    if path is None:
        sys.stdout.write(layout.header)
        for record in records:
            print(layout.row(record), end="", flush=True)
        return
    try:
        lead = _resume(Path(path), layout, first["time"])
        with open(path, "ab", buffering=0) as file:
            for record in records:
                _append(file, (lead + layout.row(record)).encode())
                lead = ""
    except BrokenPipeError:
        raise
    except OSError as error:
        raise RasterbenchError(f"Cannot write {path}: {error.strerror}.") from error


def _append(file: io.FileIO, data: bytes) -> None:
    """All of it or none, though a full disk takes as much as fits."""
    written = 0
    try:
        while written < len(data):
            written += file.write(data[written:])
    except OSError:
        if written:
            with suppress(OSError):  # A pipe cannot give it back.
                file.truncate(file.tell() - written)
        raise


def _resume(path: Path, layout: _Csv | _JsonLines, time: Value) -> str:
    """What must go before the next row. Half a row is mended, and any content but a log is refused."""
    if not path.is_file() or not (size := path.stat().st_size):
        return layout.header
    with path.open("rb") as file:
        lines = [file.readline(_LONGEST_LINE_BYTES).decode("utf-8-sig", "replace") for _ in range(2)]
        file.seek(max(size - _LONGEST_LINE_BYTES, 0))
        piece = file.read().rpartition(b"\n")[2]
    text = piece.decode("utf-8-sig", "backslashreplace")
    begun = layout.continues(*lines)
    is_log = begun or (len(piece) == size and layout.could_begin(text))
    if not is_log or len(piece) >= _LONGEST_LINE_BYTES or "\r" in text[:-1]:
        raise RasterbenchError(f"{path} exists, and is not a log of the same format. Choose another name.")
    if not piece:
        return ""
    if begun and layout.is_whole(text):
        return "\n"
    # As a row of its own, it would stop a JSON reader, or pass for a reading with some digits missing.
    gap = layout.row({"time": time, "kind": "gap", "note": f"Unfinished row {text!a}"})
    _replace_end(path, len(piece), (gap if begun else layout.header + gap).encode())
    warnings.warn(f"{path} ended in half a row, which is now the note of a gap row.", Note, stacklevel=3)
    return ""


def _replace_end(path: Path, count: int, longer: bytes) -> None:
    """The file grows first, so that a disk that is still full leaves its last `count` bytes alone."""
    with path.open("r+b", buffering=0) as file:
        size = file.seek(0, os.SEEK_END)
        _append(file, longer[count:])
        file.seek(size - count)
        file.write(longer[:count])
