"""`rasterbench log`, on a virtual Pico."""

import csv
import json
import resource
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, closing, contextmanager
from datetime import datetime
from itertools import islice

import pytest

from helpers.serving import command, served
from rasterbench import Device, RasterbenchError
from rasterbench.errors import Note
from rasterbench.tasks.log_formats import write_log
from rasterbench.tasks.logger import follow

RECORD = {"time": "2025-01-02T03:04:05.678+01:00", "kind": "start", "locked": True, "line_hz": 15734.27}


@pytest.fixture(scope="module")
def pico():
    with served() as pico:
        yield pico


def rows(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def is_silent(pico):
    """With logging on, new settings would be an event."""
    with socket.create_connection(("127.0.0.1", pico.port)) as link, link.makefile("rb") as replies:
        link.sendall(b"DEFAULTS\n*IDN?\n")
        return [replies.readline()[:2] for _ in range(2)] == [b"OK", b"ra"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM], ids=lambda number: number.name)
def test_a_signal_keeps_every_row_and_switches_logging_off(pico, tmp_path, number):
    path = tmp_path / "log.csv"
    arguments = ["--port", pico.url, "log", path, "--every", "0.01"]
    with subprocess.Popen([sys.executable, "-m", "rasterbench", *arguments]) as process:
        while not (path.exists() and (early := path.read_text()).count("\n") > 4):
            assert process.poll() is None
            time.sleep(0.02)
        process.send_signal(number)
        assert process.wait(30) == 0
    assert path.read_text().startswith(early)
    first, *events, last = rows(path)
    assert (first["kind"], first["log_format"], last["kind"]) == ("start", "1", "end")
    assert {(each["kind"], each["line_hz"]) for each in events} == {("status", "15734.27")}
    numbers = [int(each["number"]) for each in events]
    assert numbers == list(range(numbers[0], numbers[-1] + 1))
    assert datetime.fromisoformat(last["time"]).tzinfo
    assert is_silent(pico)


def test_duration_ends_a_log_and_a_second_run_adds_to_it(capsys, pico, tmp_path):
    path = tmp_path / "log.jsonl"
    for _ in range(2):
        assert command(capsys, pico.url, "log", path, "--every", 0, "--duration", 0.1).status == 0
    records = [json.loads(line) for line in path.read_text().splitlines()]
    assert [each["kind"] for each in records] == ["start", "end"] * 2
    assert (records[0]["log_format"], records[0]["lines"], records[0]["interlaced"]) == (1, 262.5, True)


def test_the_live_view_is_the_default(capsys, pico):
    first, last = command(capsys, pico.url, "log", "--every", 0, "--duration", 0.1).out.splitlines()
    assert "line_hz=15734.27" in first
    assert last.split()[1:] == ["end"]


def test_an_unplug_is_a_gap_and_the_log_goes_on():
    with ExitStack() as plugged:
        pico = plugged.enter_context(served())
        records = follow(pico.url, every_s=0.01, duration_s=60)
        assert [each["kind"] for each in islice(records, 2)] == ["start", "status"]
    gap = next(each for each in records if each["kind"] != "status")
    assert gap["kind"] == "gap"
    assert "Lost the connection" in gap["note"]
    with served(port=pico.port) as again:
        with closing(records):
            assert [each["kind"] for each in islice(records, 2)] == ["reconnect", "status"]
        assert is_silent(again)


def test_skipped_numbers_and_garbled_lines_are_gaps(pico, monkeypatch):
    lines = ["EVENT number=7 ms=1 kind=loss", "EVENT number=11 ms=2 kind=lock", "ber=12"]
    monkeypatch.setattr(Device, "next_event", lambda *_: lines.pop(0) if lines else None)
    records = list(follow(pico.url, every_s=0, stop=lambda: not lines))
    assert [each["kind"] for each in records] == ["start", "loss", "gap", "lock", "gap", "end"]
    assert records[2]["note"] == "Events dropped: 3"


def test_no_device_at_the_start_is_an_error_and_makes_no_file(capsys, tmp_path):
    assert command(capsys, str(tmp_path / "unplugged"), "log", tmp_path / "log.csv").status == 1
    assert list(tmp_path.iterdir()) == []


def test_csv_is_added_to_under_one_header(tmp_path):
    write_log([RECORD], tmp_path / "log.csv")
    write_log([RECORD, RECORD | {"hue": 3}], tmp_path / "log.csv")
    assert [(row["locked"], row["note"]) for row in rows(tmp_path / "log.csv")] == [
        ("true", ""),
        ("true", ""),
        ("true", "hue=3"),
    ]


def test_a_log_of_the_first_release_is_added_to(capsys, pico, tmp_path):
    path = tmp_path / "log.csv"
    path.write_text(
        "log_format,time,kind,number,ms,source,locked,line_hz,lines,interlaced,losses,resets,jitter_ns,"
        "false_pulses,missed_pulses,limited,late,saved,note\n"
        "1,2025-01-02T03:04:05.678+01:00,start,,,internal,true,15734.27,262.5,true,0,0,0,0,0,0,0,none,old\n"
    )
    assert command(capsys, pico.url, "log", path, "--every", 0, "--duration", 0.1).status == 0
    old, start, _ = rows(path)
    assert (old["note"], start["saved"]) == ("old", "none")
    assert start["note"].split()[-2:] == ["stalls=0", "interpreter=micropython"]


def test_a_column_that_an_older_firmware_lacks_stays_empty(tmp_path):
    write_log([RECORD | {"stalls": 2}], tmp_path / "log.csv")
    write_log([RECORD], tmp_path / "log.csv")
    assert [(row["stalls"], row["note"]) for row in rows(tmp_path / "log.csv")] == [("2", ""), ("", "")]


@pytest.mark.parametrize("name", ["log.csv", "log.jsonl"])
@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: "a,b\n1,2\n", "not a log"),
        (lambda text: text.replace("1,", "2,", 1), "not a log"),
        (lambda text: "my notes", "not a log"),
        (lambda text: "[" * 5000, "not a log"),
        (lambda text: text.replace("\n", "\r") * 2, "not a log"),
        (lambda text: text + "x" * 70_000, "not a log"),
    ],
    ids=["other", "newer", "unended", "deep", "returns", "endless"],
)
def test_a_file_that_cannot_be_continued_is_left_alone(tmp_path, name, spoil, cause):
    path = tmp_path / name
    write_log([RECORD], path)
    path.write_bytes(before := spoil(path.read_text()).encode())
    with pytest.raises(RasterbenchError, match=cause):
        write_log([RECORD], path)
    assert path.read_bytes() == before


def records_in(path):
    return rows(path) if path.suffix == ".csv" else list(map(json.loads, path.read_text().splitlines()))


@contextmanager
def disk_full_at(size_bytes):
    """The kernel then does as on a full disk: it writes what fits, and refuses the rest."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.raises(RasterbenchError, match=r"Cannot write .*log\."):
        resource.setrlimit(resource.RLIMIT_FSIZE, (size_bytes, before[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, before)


@pytest.mark.parametrize("name", ["log.csv", "log.jsonl"])
@pytest.mark.parametrize("fitting", [0, 2])
def test_a_full_disk_leaves_whole_rows_and_the_log_goes_on_later(tmp_path, name, fitting):
    path, roomy = tmp_path / name, tmp_path / f"roomy-{name}"
    write_log([RECORD] * (fitting + 1), roomy)
    with disk_full_at(roomy.stat().st_size - 10):
        write_log([RECORD] * 5, path)
    assert len(records_in(path)) == fitting
    write_log([RECORD], path)
    assert path.read_bytes() == roomy.read_bytes()


@pytest.mark.parametrize("name", ["log.csv", "log.jsonl"])
def test_a_log_that_is_cut_at_any_byte_goes_on_with_nothing_lost(tmp_path, name, recwarn):
    path, record = tmp_path / name, RECORD | {"note": "rasterbench,pico"}
    write_log([record] * 2, path)
    whole, (row, _) = path.read_text(), records_in(path)
    for size in range(1, len(whole)):
        path.write_text(whole[:size])
        write_log([record], path)
        *old, new = records_in(path)
        lines, _, piece = whole[:size].rpartition("\n")
        assert new == row
        assert path.read_text().startswith(lines)
        if old and old[-1]["kind"] == "gap":
            assert old.pop()["note"] == f"Unfinished row {piece!a}"
        else:
            assert path.read_text().startswith(whole[:size])
        # A row that lacks only its note has every reading.
        assert all(each in (row, row | {"note": ""}) for each in old)


@pytest.mark.parametrize("name", ["log.csv", "log.jsonl"])
@pytest.mark.parametrize("piece", [b"1,2025-01-02T03", b"\0" * 99], ids=["half", "power cut"])
def test_half_a_row_waits_until_there_is_room_to_mend_it(tmp_path, name, piece):
    path = tmp_path / name
    write_log([RECORD], path)
    path.write_bytes(before := path.read_bytes() + piece)
    with disk_full_at(len(before) + 10):
        write_log([RECORD], path)
    assert path.read_bytes() == before
    with pytest.warns(Note, match="half a row"):
        write_log([RECORD], path)
    assert [each["kind"] for each in records_in(path)] == ["start", "gap", "start"]


@pytest.mark.parametrize("text", ["=1+1", "+1", "-a", "@SUM(A1)", " =1", "\t=1", "a;=1"])
def test_text_stays_text_in_a_spreadsheet_and_numbers_stay_numbers(tmp_path, text):
    write_log([RECORD | {"source": text, "offset": -3}], tmp_path / "log.csv")
    (row,) = rows(tmp_path / "log.csv")
    assert row["source"].replace("'", "") == text
    assert row["source"].split(";")[-1].startswith("'")
    assert row["offset"] == "-3"
