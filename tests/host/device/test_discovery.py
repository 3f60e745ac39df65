"""Discovery, with virtual Picos on loopback in place of USB ports and folders in place of drives."""

import errno
import json
import socket
import subprocess
import sys
import threading
from contextlib import ExitStack, suppress
from types import SimpleNamespace

import pytest
import serial

from helpers.circuitpy import SERIAL_NUMBER, boot_out, console, fill
from rasterbench import Device, RasterbenchError, discover
from rasterbench.bench.pico import VirtualPico
from rasterbench.bench.pico.installed import plain_flash
from rasterbench.bench.runs.server import VirtualServer
from rasterbench.cli import main
from rasterbench.device import drives
from rasterbench.device.discovery import probe, usb_ports

INFO = "UF2 Bootloader v3.0\nModel: Raspberry Pi RP2\nBoard-ID: RPI-RP2\n"


@pytest.fixture(scope="module")
def urls():
    with ExitStack() as stack, pytest.MonkeyPatch.context() as patch:
        ours, second = (stack.enter_context(VirtualServer(0)).url for _ in range(2))
        patch.setattr(
            "rasterbench.bench.runs.server.plug_in", lambda *_, **__: VirtualPico(flash=plain_flash())
        )
        plain = stack.enter_context(VirtualServer(0)).url
        patch.undo()
        silent = stack.enter_context(socket.create_server(("127.0.0.1", 0))).getsockname()[1]
        yield SimpleNamespace(ours=ours, second=second, plain=plain, silent=f"socket://127.0.0.1:{silent}")


@pytest.fixture(autouse=True)
def usb(monkeypatch, tmp_path):
    """Plugs in Picos with these port names, beside a debug probe that must be left alone."""

    def plug_in(*names):
        ports = [SimpleNamespace(device=name, vid=0x2E8A, pid=0x0005) for name in names]
        ports.append(SimpleNamespace(device="probe", vid=0x2E8A, pid=0x000C))
        monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)

    monkeypatch.delenv("RASTERBENCH_PORT", raising=False)
    monkeypatch.setattr("platform.system", lambda: "Linux")
    for name in ("_LINUX_MOUNTS", "_LINUX_LABELS", "_MACOS_VOLUMES"):
        monkeypatch.setattr(drives, name, tmp_path / name)
    plug_in()
    return plug_in


def bootsel_drive(folder, info=INFO):
    folder.mkdir(parents=True)
    (folder / "INFO_UF2.TXT").write_text(info)
    return folder


def fail_to_open(monkeypatch, name, error):
    def open_port(port, **options):
        if port == name:
            raise error
        return real(port, **options)

    real = serial.serial_for_url
    monkeypatch.setattr(serial, "serial_for_url", open_port)


@pytest.mark.slow
def test_each_pico_is_told_apart(usb, urls):
    usb(urls.ours, urls.plain, urls.silent)
    found = {each.port: each for each in discover(timeout_s=2)}
    states = {port: each.state for port, each in found.items()}
    assert states == {urls.ours: "rasterbench", urls.plain: "micropython", urls.silent: "silent"}
    assert found[urls.ours].detail.startswith("rasterbench,pico,")
    assert "Run `rasterbench flash`" in found[urls.plain].detail


def test_pico_left_in_the_raw_repl_counts_as_micropython(urls):
    with serial.serial_for_url(urls.plain, timeout=30) as port:
        port.write(b"\r\x01")
        assert port.read_until(b"CTRL-B to exit\r\n>").endswith(b"exit\r\n>")
    assert probe(urls.plain).state == "micropython"


def test_only_rasterbench_among_several_picos_is_the_default(usb, urls):
    usb(urls.plain, urls.ours)
    with Device() as device:
        assert device.port == urls.ours


def test_two_that_may_be_rasterbench_need_a_choice(usb, urls, monkeypatch):
    fail_to_open(monkeypatch, "taken", serial.SerialException(errno.EBUSY, "busy"))
    for other in (urls.second, "taken"):
        usb(urls.ours, other)
        with pytest.raises(RasterbenchError, match=f"Several Picos.*{other}.*--port"):
            Device()


@pytest.mark.parametrize(
    ("error", "state", "advice"),
    [
        ((errno.EACCES, "could not open port"), "no-permission", "dialout"),
        ((errno.EBUSY, "could not open port"), "busy", "another program"),
        # As pyserial's serialwin32.py words them.
        (("could not open port 'COM4': PermissionError(13, 'Zugriff', None, 5)",), "busy", "another program"),
        (("could not open port 'COM4': FileNotFoundError(2, 'Datei', None, 2)",), "missing", "no such port"),
    ],
)
def test_port_that_does_not_open_gets_its_own_advice(monkeypatch, error, state, advice):
    fail_to_open(monkeypatch, "COM4", serial.SerialException(*error))
    assert probe("COM4").state == state
    assert advice in probe("COM4").detail


def test_drive_is_found_on_linux(tmp_path):
    pico, remote = bootsel_drive(tmp_path / "my media/RPI-RP2"), bootsel_drive(tmp_path / "remote")
    pico2 = bootsel_drive(tmp_path / "RP2350", "Board-ID: RP2350")
    escaped = str(pico).replace(" ", r"\040")
    drives._LINUX_MOUNTS.write_text(
        f"/dev/sda1 {escaped} vfat rw 0 0\n/dev/sdb1 {pico2} vfat rw 0 0\nhost:/ {remote} nfs rw 0 0\n"
    )
    assert [(each.port, each.state) for each in discover()] == [
        (str(pico), "bootsel"),
        (str(pico2), "bootsel"),
    ]
    with pytest.raises(RasterbenchError, match=r"BOOTSEL mode\. Run `rasterbench flash`"):
        Device()


def test_unmounted_drive_gets_advice():
    drives._LINUX_LABELS.mkdir()
    (drives._LINUX_LABELS / "RPI-RP2").touch()
    with pytest.raises(RasterbenchError, match="not mounted"):
        Device()


def test_drives_are_found_on_macos(monkeypatch):
    monkeypatch.setattr("platform.system", lambda: "Darwin")
    picos = [bootsel_drive(drives._MACOS_VOLUMES / name) for name in ("RPI-RP2", "RPI-RP2 1")]
    assert drives.mounted() == picos


@pytest.mark.skipif(sys.platform == "win32", reason="a folder named E:\\ stands for the drive")
def test_drive_is_found_on_windows(monkeypatch, tmp_path):
    monkeypatch.setattr("platform.system", lambda: "Windows")
    monkeypatch.chdir(tmp_path)
    bootsel_drive(tmp_path / "E:\\")
    assert list(map(str, drives.mounted())) == ["E:\\"]


def test_list_prints_a_line_for_each_pico(usb, urls, monkeypatch, capsys):
    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["rasterbench", *arguments])
        with pytest.raises(SystemExit, match=r"^0$"):
            main()
        return capsys.readouterr()

    out, err = run("list")
    assert (out, err[:7]) == ("", "No Pico")
    usb(urls.plain)
    lines = run("--port", urls.ours, "list").out.splitlines()
    assert [line.split()[:2] for line in lines] == [[urls.ours, "rasterbench"], [urls.plain, "micropython"]]
    assert [each["state"] for each in json.loads(run("list", "--json").out)] == ["micropython"]


def test_get_imports_nothing_that_only_flashing_needs():
    code = "import sys, rasterbench.cli, rasterbench.device; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout
    assert not {"mpremote", "littlefs", "fatfs", "rich.progress", "urllib.request", "numpy"} & set(
        loaded.split()
    )


def test_circuitpythons_console_is_listed_without_its_data_port(monkeypatch):
    ports = [
        console("COM3", location="1-2:x.2"),
        console("COM9", location="1-2:x.0"),
        console("COM5", "1" * 16),
    ]
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: ports)
    assert usb_ports() == ["COM5", "COM9"]


def test_circuitpy_drive_is_listed_only_if_it_has_no_port(monkeypatch, tmp_path, urls):
    drive = fill(tmp_path / "renamed", {"boot_out.txt": boot_out()})
    drives._LINUX_MOUNTS.write_text(f"/dev/sda1 {drive} vfat rw 0 0\n")
    assert [each[:2] for each in discover()] == [(str(drive), "circuitpython")]
    for port in (console(urls.ours), console(urls.ours, serial_number=None)):
        monkeypatch.setattr("serial.tools.list_ports.comports", [port].copy)
        assert [each[:2] for each in discover()] == [(urls.ours, "rasterbench")]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_boot_out_is_read_past_a_translation_and_boot_pys_output(tmp_path, encoding):
    text = (
        boot_out().decode().replace("UID:", "Идент. :")
        + "boot.py output:\r\nCircuitPython 1\r\nBoard ID:x\r\n"
    )
    fill(tmp_path, {"boot_out.txt": text.encode(encoding)})
    assert drives.circuitpy(tmp_path) == (tmp_path, "9.1.4", "raspberry_pi_pico", SERIAL_NUMBER)


# What CircuitPython 9.1.4 sends.
TITLE = "\x1b]0;🐍code.py | 9.1.4\x1b\\"
PROMPT = "SyntaxError: invalid syntax\r\n>>> *IDN?\r\nSyntaxError: invalid syntax\r\n>>> "
GREETING = "\r\n\r\nAdafruit CircuitPython 9.1.4 on 2024-09-17; Raspberry Pi Pico with rp2040\r\n>>> "


@pytest.mark.parametrize(
    ("replies", "state"),
    [
        ([PROMPT, GREETING], "circuitpython"),
        ([f"{TITLE}ERR ?\r\n{TITLE}rasterbench,pico\r\n"], "rasterbench"),
    ],
)
def test_circuitpythons_console_is_understood(replies, state):
    def answer():
        with server.accept()[0] as client, suppress(ConnectionError):
            for reply in replies:
                client.recv(99)
                client.sendall(reply.encode())
            client.recv(99)

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=answer, daemon=True).start()
        assert probe(f"socket://127.0.0.1:{server.getsockname()[1]}").state == state
