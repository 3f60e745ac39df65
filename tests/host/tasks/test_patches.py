"""`rasterbench patch`, as ArgyllCMS calls it and as DisplayCAL feeds it."""

import signal
import socket
import subprocess
import sys
import threading
from contextlib import contextmanager, suppress

import pytest

from helpers.serving import command, served
from rasterbench import RasterbenchError
from rasterbench.device import Device
from rasterbench.tasks.patches import Patch, show_patch
from rasterbench.tasks.profiles import apply_profile, export_profile
from rasterbench.tasks.resolve import parse_address, receive_patches


@pytest.fixture(scope="module")
def url():
    with served() as server:
        yield server.url


@pytest.fixture
def own_size(url):
    with Device(url) as device:
        device.set({"window.size": 18})
    return "18"


def settings(url, *keys):
    with Device(url) as device:
        found = device.get()
    return [found[key] for key in keys]


def framed(text):
    body = text if isinstance(text, bytes) else text.encode()
    return len(body).to_bytes(4, "big") + body


def message(colour='red="1023" green="512" blue="0" bits="10"', background=0, side="0.5000"):
    return framed(
        f'<?xml version="1.0" encoding="utf-8"?><calibration><color {colour}/>'
        f'<background red="{background}" green="0" blue="0" bits="10"/>'
        f'<geometry x="0.2500" y="0.2500" cx="{side}" cy="{side}"/></calibration>'
    )


RECTANGLE = framed(
    '<?xml version="1.0" encoding="UTF-8" ?><calibration><shapes><rectangle>'
    '<color red="51" green="0" blue="255" /><geometry x="0.4" y="0.4" cx="0.0500" cy="0.0500" />'
    "</rectangle></shapes></calibration>"
)


@contextmanager
def displaycal(*chunks, hangs_up=True):
    """Listens on loopback, and gives its port."""

    def serve():
        with suppress(OSError), listener.accept()[0] as connection:
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            for chunk in chunks:
                connection.sendall(chunk)
            if not hangs_up:
                connection.recv(1)

    with socket.create_server(("127.0.0.1", 0)) as listener:
        listener.settimeout(30)
        thread = threading.Thread(target=serve, daemon=True)
        thread.start()
        yield listener.getsockname()[1]
        thread.join()


@pytest.mark.parametrize(
    ("numbers", "colour"),
    [
        ("255 51 0", "100,20,0"),
        ("1 128 254", "0.3922,50.1961,99.6078"),
        ("3 128 0 0.012345 0.500000 -0.000000", "1.2345,50,0"),
    ],
)
def test_a_patch_overrides_whatever_would_change_its_colour(capsys, url, numbers, colour):
    with Device(url) as device:
        device.set(
            {"window.level": 40, "window.size": 18}, source="calibration", chroma="six-phase", guns="red"
        )
    result = command(capsys, url, "patch", *numbers.split())
    assert (result.status, result.out, result.err) == (0, "", "")
    keys = ("window.colour", "window.level", "window.size", "source", "pattern", "chroma", "guns")
    assert settings(url, *keys) == [colour, "100", "18", "internal", "window", "exact", "all"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("", "3 or 6 numbers, not 0"),
        ("1 2 3 0.5", "3 or 6 numbers, not 4"),
        ("256 0 0", "R cannot be '256'"),
        ("0 -1 0", "G cannot be '-1'"),
        ("0 0 0.5", "B cannot be '0.5'"),
        ("0 0 0 0 1.5 0", "g cannot be '1.5'"),
        ("0 0 0 nan 0 0", "r cannot be 'nan'"),
        ("1 2 3 --resolve 127.0.0.1:0", "not both"),
        ("--resolve 127.0.0.1:70000", "not HOST or HOST:PORT"),
    ],
)
def test_bad_arguments_are_named_and_change_nothing(capsys, url, words, cause):
    before = settings(url, "window.colour")
    result = command(capsys, url, "patch", *words.split())
    assert (result.status, settings(url, "window.colour")) == (1, before)
    assert cause in result.err


def test_a_profile_keeps_the_colour_and_takes_a_list(url, tmp_path):
    (tmp_path / "list.toml").write_text("window.colour = [12.5, 0, 100]\npattern = 'window'")
    with Device(url) as device:
        apply_profile(device, tmp_path / "list.toml")
        export_profile(device, tmp_path / "all.toml")
        device.reset()
        apply_profile(device, tmp_path / "all.toml")
    assert settings(url, "window.colour") == ["12.5,0,100"]


def test_addresses():
    assert [parse_address(text) for text in ("studio", "127.0.0.1:9", "[::1]:80")] == [
        ("studio", 20002),
        ("127.0.0.1", 9),
        ("::1", 80),
    ]


def test_resolve_shows_each_patch_until_displaycal_hangs_up(capsys, url, own_size):
    with displaycal(message(background=200) * 2 + RECTANGLE) as port:
        result = command(capsys, url, "patch", "--resolve", f"127.0.0.1:{port}")
    assert result.status == 0
    assert result.out.split()[:3] == ["window.colour=100,50.0489,0"] * 2 + ["window.colour=20,0,100"]
    assert result.err.count("background is always black") == 1
    assert settings(url, "window.colour", "window.size") == ["20,0,100", own_size]


@pytest.mark.parametrize(
    ("patch", "size"),
    [
        (Patch(1, 0, 0, 0.25), "25"),
        (Patch(1, 0, 0, 0.0025), "1"),
        (Patch(1, 1, 1, 1), "100"),
        (Patch(0, 0, 0, 0.25), "25"),
        (Patch(0, 0, 0, 1), "18"),
    ],
)
def test_a_patchs_area_sets_the_size_unless_it_blanks_the_screen(url, own_size, patch, size):
    with Device(url) as device:
        show_patch(device, patch)
    assert settings(url, "window.colour", "window.size") == [patch.percentages, size]


# The tests themselves may run under nohup or in the background, where these signals are ignored.
IN_A_TERMINAL = """
import signal
signal.signal(signal.SIGINT, signal.default_int_handler)
signal.signal(signal.SIGHUP, signal.SIG_DFL)
from rasterbench.cli import main
main()
"""


@contextmanager
def resolving(url, *chunks):
    """The command in a process of its own, fed by a DisplayCAL that stays connected."""
    with displaycal(*chunks, hangs_up=False) as port:
        arguments = ["-c", IN_A_TERMINAL, "--port", url, "patch", "--resolve", f"127.0.0.1:{port}"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen([sys.executable, *arguments], text=True, **pipes) as process:
            try:
                yield process
            finally:
                process.kill()


@pytest.mark.parametrize(
    ("name", "more"), [("SIGINT", 0), ("SIGTERM", 0), ("SIGHUP", 0), ("SIGINT", 100)], ids=str
)
@pytest.mark.slow_except("SIGINT-100")
def test_a_signal_puts_the_size_back_after_the_last_patch_or_during_one(url, own_size, name, more):
    black = message('red="0" green="0" blue="0"', side="1.0000")
    with resolving(url, message() + black + (RECTANGLE + message()) * more) as process:
        shown = [process.stdout.readline() for _ in range(2)]
        process.send_signal(getattr(signal, name))
        assert process.wait(30) == 130
        assert process.stderr.read() == "Press Ctrl-C when DisplayCAL has finished. It stays connected.\n"
    assert shown == ["window.colour=100,50.0489,0\n", "window.colour=0,0,0\n"]
    assert settings(url, "window.size") == [own_size]


def test_output_that_nobody_reads_puts_the_size_back(url, own_size):
    with resolving(url, message()) as process:
        process.stdout.close()
        assert process.wait(30) == 1
    assert settings(url, "window.colour", "window.size") == ["100,50.0489,0", own_size]


def test_a_message_may_come_byte_by_byte():
    with displaycal(*(bytes([byte]) for byte in message())) as port:
        assert list(receive_patches("127.0.0.1", port)) == [Patch(1, 512 / 1023, 0, 0.25)]


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (message()[:2], "cut short, after 2 of 4"),
        (message()[:50], "cut short, after 50"),
        (b"\xff\xff\xff\xff", "too large"),
        (framed(""), "not XML"),
        (framed("<calibration><color"), "not XML"),
        (framed(b"\xff\xfe\xfd"), "not XML"),
        (framed("<!DOCTYPE calibration><calibration/>"), "DOCTYPE"),
        (framed("<calibration/>"), "no <color>"),
        (message('red="1" green="2"'), "blue in <color> is missing"),
        (message('red="256" green="0" blue="0"'), "red in <color> is '256'"),
        (message('red="-1" green="0" blue="0"'), "red in <color> is '-1'"),
        (message('red="0" green="0" blue="0" bits="0"'), "bits in <color> is '0'"),
        (message(side="nan"), "cx in <geometry> is 'nan'"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_message_ends_the_run_and_puts_the_size_back(capsys, url, own_size, bad, cause):
    with displaycal(message() + bad) as port:
        result = command(capsys, url, "patch", "--resolve", f"127.0.0.1:{port}")
    assert result.status == 1
    assert settings(url, "window.colour", "window.size") == ["100,50.0489,0", own_size]
    assert cause in result.err


def test_a_message_that_stalls_is_cut():
    with (
        displaycal(message()[:2], hangs_up=False) as port,
        pytest.raises(RasterbenchError, match="cut short"),
    ):
        list(receive_patches("127.0.0.1", port, timeout_s=0.2))


def test_nobody_listening_is_explained():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(RasterbenchError, match="choose the display Resolve"):
            list(receive_patches(*unused.getsockname()))
