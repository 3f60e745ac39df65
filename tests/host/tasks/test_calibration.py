"""Calibration by eye (JPS5946158): the wizard's keys, its ways out, and a robot that uses it."""

import io
import os
import select
import signal
import socket
import subprocess
import sys
from functools import partial

import numpy as np
import pytest
from PIL import Image
from rasterbench.tasks.close_up import close_up_png
from rasterbench.tasks.keys import Key, decode, decode_windows

from helpers.afc import afc, disc, motion_s
from helpers.locking import play
from rasterbench import Device, RasterbenchError
from rasterbench.bench.monitor import EXAMPLE_AFCS
from rasterbench.bench.runs.server import VirtualServer
from rasterbench.tasks.calibration import Stage, calibrate

OLD = {"source": "internal", "jitter.enabled": "false", "jitter.k": "15000", "jitter.t": "0.05"}
OLD["jitter.alpha"] = "0.04"


def keys(text):
    return decode(partial(io.StringIO(text, newline="").read, 1))


def values(url):
    with Device(url) as device:
        return {key: value for key, value in device.get().items() if key in OLD}


def response(settings, hz=30):
    """The patent's 1/G(s)."""
    k, t, alpha = (float(settings[f"jitter.{name}"]) for name in ("k", "t", "alpha"))
    s = 2j * np.pi * hz
    return (1 + t * s) / (k * (1 + alpha * t * s))


@pytest.fixture(scope="module")
def server():
    with VirtualServer(0) as server:
        yield server


@pytest.fixture
def url(server):
    with Device(server.url) as device:
        device.set(OLD)
    return server.url


@pytest.fixture
def device(url):
    with Device(url) as device:
        yield device


def spread(device):
    """The mean square width of the light in a row. It is least when the two curves lie on each other."""
    light = (np.asarray(Image.open(io.BytesIO(close_up_png(device))))[8:-8] / 255) ** 2.2
    light /= light.sum(axis=1, keepdims=True)
    columns = np.arange(light.shape[1])
    return np.mean(light @ columns**2 - (light @ columns) ** 2)


def robot(look):
    """Presses a key for as long as that helps: a round of coarse steps, and two of fine ones."""
    best = look()
    for steps in ([Key.MUCH_MORE, Key.MUCH_LESS], [Key.MORE, Key.LESS], [Key.MORE, Key.LESS]):
        yield from [Key.BACK] * 3
        for control in range(3):
            # The tail has little effect, so it takes coarse steps throughout.
            pair = [Key.MUCH_MORE, Key.MUCH_LESS] if control == 2 else steps
            for forth, back in (pair, pair[::-1]):
                before = best
                yield forth
                while (seen := look()) < best:
                    best = seen
                    yield forth
                yield back
                if best < before:
                    break
            yield Key.NEXT
    yield from (Key.YES, Key.NO)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.slow
def test_robot_that_sees_only_the_curves_reaches_15_db(seed):
    random = np.random.default_rng(seed)
    # Each seed draws from its own third of 60 to 150 Hz.
    natural_hz = 60 + 30 * (seed % 3 + random.random())
    loop = afc(natural_hz, random.uniform(0.5, 1.1), 5000 * 8 ** random.random())
    with VirtualServer(0, afc=loop) as server, Device(server.url) as device:
        calibrate(device, robot(partial(spread, device)))
        found = {key: value for key, value in device.get().items() if key.startswith("jitter.")}
    for hz in (30, 60):
        video = disc(loop, hz)
        after_s = motion_s(loop, video, play(video, found).wires["csync"].falls_s)
        gain_db = 20 * np.log10(motion_s(loop, video, video.lines_s) / after_s)
        print(f"AFC of {natural_hz:.0f} Hz, jitter at {hz} Hz: {gain_db:.1f} dB")
        assert gain_db >= 15


def test_examples_are_in_order_within_60_to_150_hz():
    slow, medium, fast = (EXAMPLE_AFCS[name].natural_hz for name in ("slow", "medium", "fast"))
    assert 60 <= slow < medium < fast <= 150


def test_amplitude_changes_the_gain_and_not_the_phase(device):
    wizard = calibrate(device, keys("]]-----\n\n\nyn"))
    assert response(device.get()) / response(OLD) == pytest.approx(1.25, rel=1e-5)
    assert (wizard.kept, wizard.saved) == (True, False)
    assert device.get().items() >= {"source": "internal", "jitter.enabled": "true"}.items()


def test_phase_controls_leave_the_gain_at_30_hz(device):
    seen = []
    calibrate(device, keys("\n]]+[\n[[-]"), lambda _: seen.append(response(device.get())))
    assert np.abs(seen) == pytest.approx(abs(response(OLD)), rel=1e-5)
    assert np.count_nonzero(np.abs(np.diff(np.angle(seen))) > 1e-3) == 8


def test_step_that_the_firmware_would_refuse_is_ignored_with_a_note(device):
    device.set({"jitter.k": 2000})  # K·α is 80, and may be 65.
    seen = []
    calibrate(device, keys("]["), lambda wizard: seen.append((wizard.note, device.get()["jitter.k"])))
    assert [k for _, k in seen] == ["2000", "2000", "2500"]
    assert ["65 to 15000" in note for note, _ in seen] == [False, True, False]


@pytest.mark.parametrize("text", ["]q\n\n\ny", "]\n+", "]\n\n\nn", "]\n\n\n\n", "]\x03", "]\n\n\nby"])
def test_every_way_out_but_yes_puts_the_old_values_back(device, text):
    assert not calibrate(device, keys(text)).kept
    assert device.get().items() >= OLD.items()


@pytest.mark.parametrize("error", [KeyboardInterrupt, RasterbenchError])
def test_error_puts_the_old_values_back(device, error):
    def show(wizard):
        if wizard.stage is Stage.PHASE:
            raise error

    with pytest.raises(error):
        calibrate(device, keys("]\n"), show)
    assert device.get().items() >= OLD.items()


def test_lost_connection_gives_the_command_that_puts_them_back(device):
    with pytest.raises(RasterbenchError, match=r"rasterbench set source=internal .* jitter\.k=15000"):
        calibrate(device, keys("]"), lambda _: device.close())


def test_saved_result_outlasts_a_reset():
    with VirtualServer(0) as server:
        with Device(server.url) as device:
            assert calibrate(device, keys("]\n\n\nyy")).saved
            device.set({"jitter.k": 9000})
        soft_reset(server)
        assert values(server.url).items() >= {"jitter.k": "12800", "source": "internal"}.items()


def soft_reset(server):
    with socket.create_connection(("127.0.0.1", server.port), timeout=60) as client:
        client.sendall(b"\x03")
        read_until(client.fileno(), b">>> ")
        client.sendall(b"\x04")


def test_arrows_are_read_on_posix_and_windows():
    wanted = [Key.MUCH_MORE, Key.MUCH_LESS, Key.MORE, Key.LESS, Key.NEXT, Key.YES, Key.CANCEL]
    assert list(keys("\x1b[A\x1bOB\x1b[1;5C\x1b[D\x1b[3~ \r\nY\x1b")) == wanted
    assert list(decode_windows(partial(io.StringIO("\xe0H\0P\xe0M\xe0K\xe0Q\rY\x1b").read, 1))) == wanted


def command(*arguments):
    return [sys.executable, "-m", "rasterbench", *map(str, arguments)]


def read_until(descriptor, wanted):
    seen = b""
    while wanted not in seen:
        assert select.select([descriptor], [], [], 60)[0], seen
        seen += (more := os.read(descriptor, 65536))
        assert more, seen
    return seen


@pytest.mark.slow
def test_command_takes_keys_from_a_pipe_and_saves_the_picture(tmp_path):
    arguments = command("calibrate", "--virtual", "slow", "--picture", tmp_path / "a.png")
    result = subprocess.run(arguments, input="]\n\n\nyn", capture_output=True, text=True, timeout=120)
    assert (result.returncode, result.stderr) == (0, "")
    assert "Kept: jitter.enabled=true jitter.k=12800" in result.stdout
    bright = np.asarray(Image.open(tmp_path / "a.png"))[85] > 80
    assert np.count_nonzero(np.diff(bright)) == 4  # The edges of two curves.


@pytest.mark.parametrize("stop", ["q", "SIGINT", "SIGTERM"])
@pytest.mark.slow
def test_terminal_shows_the_picture_and_is_left_as_it_was(url, stop):
    termios = pytest.importorskip("termios")
    ours, theirs = os.openpty()
    before = termios.tcgetattr(theirs)
    environment = {**os.environ, "TERM": "xterm-256color", "NO_COLOR": "", "PYTHONUTF8": "1"}
    arguments = command("--port", url, "calibrate")
    with subprocess.Popen(arguments, stdin=theirs, stdout=theirs, stderr=theirs, env=environment) as process:
        try:
            assert "▀".encode() in read_until(ours, b"jitter.k=15000")
            os.write(ours, b"\x1b[A")
            read_until(ours, b"jitter.k=12000")
            os.write(ours, b"q") if stop == "q" else process.send_signal(getattr(signal, stop))
            read_until(ours, b"The old values are back")
            assert process.wait(60) == 1
        finally:
            process.kill()
    assert termios.tcgetattr(theirs) == before
    os.close(ours)
    os.close(theirs)
    assert values(url) == OLD


@pytest.mark.slow
def test_closed_terminal_puts_the_old_values_back(url):
    ours, theirs = os.openpty()
    arguments = command("--port", url, "calibrate")
    with subprocess.Popen(arguments, stdin=theirs, stdout=theirs, stderr=subprocess.PIPE) as process:
        try:
            os.close(theirs)
            read_until(ours, b"jitter.k=15000")
            os.write(ours, b"]")
            read_until(ours, b"jitter.k=12000")
            os.close(ours)
            process.send_signal(signal.SIGHUP)
            process.wait(60)
        finally:
            process.kill()
    assert values(url) == OLD


def test_second_interrupt_waits_until_the_old_values_are_back(device, monkeypatch):
    def interrupted_once():
        monkeypatch.undo()
        raise KeyboardInterrupt

    def show(wizard):
        if wizard.stage is Stage.PHASE:
            monkeypatch.setattr(device, "get", interrupted_once)
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        calibrate(device, keys("]\n"), show)
    assert device.get().items() >= OLD.items()
