"""The command line, as a user or a script sees it."""

import functools
import signal
import socket
import subprocess
import sys
from contextlib import contextmanager
from importlib.metadata import version

import pytest
from scipy.io import wavfile

from helpers.serving import run_main


@pytest.fixture
def run(monkeypatch, capsys, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("RASTERBENCH_PORT", str(tmp_path / "unplugged"))
    return functools.partial(run_main, capsys)


@contextmanager
def virtual():
    command = [sys.executable, "-m", "rasterbench", "virtual", "--tcp", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            url = process.stdout.readline().strip()
            assert url.startswith("socket://127.0.0.1:"), url or process.stderr.read()
            yield process, url
        finally:
            process.kill()


@pytest.fixture(scope="module")
def url():
    with virtual() as (_, url):
        yield url


def test_version_is_the_packages(run):
    assert run("--version").out == f"rasterbench {version('rasterbench')}\n"


def test_setting_is_kept_from_one_client_to_the_next(run, url):
    assert vars(run("--port", url, "set", "Pattern=BARS75", "edge_boost=2", "chroma=six-phase")) == {
        "status": 0,
        "out": "",
        "err": "",
    }
    assert run("--port", url, "get", "pattern").out == "pattern=bars75\n"
    assert {"standard=ntsc", "pattern=bars75", "edge_boost=2"} <= set(
        run("--port", url, "get").out.splitlines()
    )


def test_output_of_get_is_input_for_set(run, url):
    before = run("--port", url, "get").out
    assert run("--port", url, "set", *before.split()).status == 0
    assert run("--port", url, "get").out == before


@pytest.mark.parametrize(
    ("mistake", "hint"), [("patern=smpte", "pattern"), ("chroma=exakt", "exact"), ("edge_boost=9", "3")]
)
def test_mistake_gets_a_hint_and_changes_nothing(run, url, mistake, hint):
    before = run("--port", url, "get").out
    result = run("--port", url, "set", "scan=progressive", mistake)
    assert (result.status, result.out) == (1, "")
    assert hint in result.err
    assert run("--port", url, "get").out == before


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.slow
def test_virtual_stops_cleanly(stop):
    with virtual() as (process, _):
        process.send_signal(stop)
        assert process.communicate(timeout=60) == ("", "")
        assert process.returncode == 0


def test_virtual_names_a_port_that_is_taken(run):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        result = run("virtual", "--tcp", taken.getsockname()[1])
    assert result.status == 1
    assert "Cannot listen" in result.err


def test_simulate_writes_each_file_as_asked(run, tmp_path):
    files = ["--wave", "a.wav", "--pins", "a.vcd", "--picture", "a.png"]
    result = run("simulate", "scan=progressive", "--fields", 2, "--rate", 20_000_000, "--dac-bits", *files)
    assert (result.status, result.err) == (0, "")
    rate_hz, volts = wavfile.read(tmp_path / "a.wav")
    assert rate_hz == 20_000_000
    assert len(volts) / rate_hz == pytest.approx(2 * 262 * 227.5 * 88 / 315e6, abs=1e-6)
    assert "dac" in (tmp_path / "a.vcd").read_text()
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("get", "no such port"),
        ("set pattern smpte", "'pattern' is not KEY=VALUE"),
        ("set pattern= smpte", "'pattern=' is not KEY=VALUE"),
        ("set scan=progressive SCAN=interlaced", "SCAN is given twice"),
        ("simulate patern=smpte", "pattern"),
        ("simulate --fields 1 --wave missing/a.wav", "missing"),
        ("uf2 missing.uf2 -o out.uf2", "Cannot read missing.uf2"),
        ("demo --out file/demo", "file/demo: Not a directory"),
    ],
)
def test_failure_is_one_line_on_standard_error(run, tmp_path, arguments, cause):
    (tmp_path / "file").touch()
    result = run(*arguments.split())
    assert (result.status, result.out) == (1, "")
    (line,) = result.err.splitlines()
    assert cause in line


@pytest.mark.parametrize("arguments", ["set", "simulate --fields 0", "virtual --tcp 70000", "uf2 base.uf2"])
def test_wrong_usage_has_status_2(run, arguments):
    result = run(*arguments.split())
    assert (result.status, result.out) == (2, "")
    assert "Usage: rasterbench" in result.err
