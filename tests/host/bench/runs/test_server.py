"""The virtual Pico on TCP: a plain pipe, with one line of its own, and a player at the input."""

import io
import socket
import time

import numpy as np
import pytest
from PIL import Image
from rasterbench.tasks.close_up import close_up_png, is_virtual
from typer.testing import CliRunner

from rasterbench import Device, RasterbenchError
from rasterbench.bench.circuits.feed import Input
from rasterbench.bench.pico import VirtualPico
from rasterbench.bench.runs.server import VirtualServer
from rasterbench.bench.runs.station import endless_source, looped_capture
from rasterbench.bench.sources import DEFAULT_RATE_HZ, SOURCES
from rasterbench.captures import open_capture
from rasterbench.cli import app


@pytest.fixture(scope="module")
def server():
    with VirtualServer(0) as server:
        yield server


def exchange(server, *pieces):
    with socket.create_connection(("127.0.0.1", server.port), timeout=60) as client:
        for piece in pieces:
            client.sendall(piece)
            time.sleep(0.01)
        client.shutdown(socket.SHUT_WR)
        return client.makefile("rb").read().splitlines()


def eventually(condition):
    deadline_s = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline_s
        time.sleep(0.02)


def test_screen_is_answered_in_its_turn(server):
    replies = exchange(server, b"GET scan\nscreen?\r\n*IDN?\n")
    assert [reply[:7] for reply in replies] == [b"OK scan", b"OK png=", b"rasterb"]


@pytest.mark.parametrize("pieces", [[b"x", b"SCREEN?\n"], [b"SCREEN? 1\n"], [b"SCREEN", b"S\n"]])
def test_screen_within_a_line_goes_to_the_firmware(server, pieces):
    assert [reply[:3] for reply in exchange(server, *pieces)] == [b"ERR"]


@pytest.mark.parametrize("data", [bytes(range(255, 4, -1)) + b"\0\nSCR", b"\x01\nSCREEN?\n"])
def test_bytes_reach_the_pico_unchanged(monkeypatch, data):
    written = bytearray()
    with VirtualServer(0) as server:
        monkeypatch.setattr(VirtualPico, "write", lambda _, piece: written.extend(piece))
        assert exchange(server, data) == []
    assert written == data


def test_clock_stands_still_while_the_firmware_is_dormant(server):
    exchange(server, b"GET\n")
    eventually(lambda: server._pico.dormant)
    before_s = server._pico.chip.time_s
    time.sleep(0.1)
    assert server._pico.chip.time_s == before_s


@pytest.mark.slow
def test_client_that_does_not_read_does_not_stall_the_firmware():
    server = VirtualServer(0)
    server._listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 1024)
    with server:
        with socket.socket() as client:
            client.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 1024)
            client.connect(("127.0.0.1", server.port))
            client.sendall(b"LOG on every_ms=1\n")
            eventually(lambda: not server._pico._usb.reading)
            blocked_s = server._pico.chip.time_s
            eventually(lambda: server._pico.chip.time_s > blocked_s + 0.2)
            assert len(server._pico._usb.sent) < 1024
        with Device(server.url) as device:
            assert is_virtual(device)


@pytest.mark.slow
def test_file_plays_in_a_loop_and_reaches_the_monitor(tmp_path):
    SOURCES["megadrive"].save(tmp_path / "a.wav", 12)
    signal = looped_capture(open_capture(tmp_path / "a.wav"))
    with VirtualServer(0, signal=signal) as server, Device(server.url) as device:
        picture = np.asarray(Image.open(io.BytesIO(close_up_png(device))))
        assert 100 < picture[60, 96] < 180  # The green bar.
        eventually(lambda: server._pico.chip.time_s > 1)
        eventually(lambda: device.status().items() >= {"locked": "true", "lines": "262"}.items())
        assert len(server._station._feed._kept) < 200


def test_named_source_repeats_its_events():
    chunks = endless_source("cut").chunks
    means = [chunk.mean() for _, chunk in zip(range(75), chunks, strict=False)]
    assert np.count_nonzero(np.abs(np.diff(means[1:])) > 0.2) == 2


def test_input_that_fails_stops_the_server_with_its_cause():
    def chunks():
        yield from SOURCES["ntsc"].chunks(24)
        raise RasterbenchError("The file has gone.")

    signal = Input(chunks(), DEFAULT_RATE_HZ)
    with pytest.raises(RasterbenchError, match="has gone"), VirtualServer(0, signal=signal) as server:
        eventually(lambda: not server.running)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("virtual --tcp 0 --source dvd", "disc"),
        ("virtual --tcp 0 --source disc --input a.wav", "not both"),
        ("virtual --tcp 0 --input missing.wav", "missing.wav"),
        ("calibrate --virtual quick", "slow, medium, fast"),
        ("calibrate slow", "--virtual slow"),
    ],
)
def test_mistake_is_named(arguments, cause):
    with pytest.raises(RasterbenchError, match=cause):
        CliRunner().invoke(app, arguments.split(), catch_exceptions=False)
