"""`flash` on a virtual Pico, over its TCP port."""

import socket
import subprocess
import sys
import threading
import zlib
from contextlib import ExitStack, suppress
from pathlib import Path, PurePosixPath

import pytest

from helpers.circuitpy import fill
from helpers.serving import run_main
from rasterbench import Device, RasterbenchError, flash
from rasterbench.bench.pico import VirtualPico
from rasterbench.bench.pico.installed import plain_flash
from rasterbench.bench.pico.modules import built_in_modules
from rasterbench.bench.pico.sandbox import library
from rasterbench.bench.runs.server import VirtualServer
from rasterbench.building.bundle import compiled_files
from rasterbench.building.interpreters import MICROPYTHON
from rasterbench.cli import main
from rasterbench.device.transport import Transport
from rasterbench.flashing.board import Files
from rasterbench.flashing.folder import update_folder

SHIPPED = compiled_files()
THEIRS = b"print('blink')\n"
KEPT = {"notes.txt": b"mine", "lib/tool.py": b"x = 1", "rb/notes.txt": b"mine too"}
EARLIER = {**SHIPPED, **KEPT, "rb/app.mpy": b"M\x06old", "rb/hw/usb.py": b"old", "rb/gone/a.mpy": b"old"}


class Contents:
    """What a flash holds now. Calling it gives the files."""

    def __init__(self, flash):
        self._flash = flash

    def __call__(self):
        return {path[1:]: content for path, content in self._flash.files().items()}

    def folders(self):
        return {folder for folder, _, _ in self._flash.mount().walk("/")}


@pytest.fixture
def plug_in(monkeypatch):
    """Serves a Pico that has only these files, or else a new virtual one."""

    def plug_in(files=None):
        pico = VirtualPico(flash=None if files is None else plain_flash(files))
        monkeypatch.setattr("rasterbench.bench.runs.server.plug_in", lambda *_, **__: pico)
        url = servers.enter_context(VirtualServer(0)).url
        return url, Contents(pico.flash)

    monkeypatch.setattr("rasterbench.flashing.over_serial.compiled_files", lambda *_: SHIPPED)
    with ExitStack() as servers:
        yield plug_in


def test_plain_micropython_gets_the_firmware_and_keeps_its_files(plug_in):
    url, files = plug_in(KEPT)
    with pytest.raises(RasterbenchError, match=r"plain MicroPython\. Run `rasterbench flash`"):
        Device(url)
    steps = []
    done = flash(url, progress=lambda *step: steps.append(step))
    assert files() == SHIPPED | KEPT
    assert done.identity.startswith("rasterbench,")
    assert steps == sorted(steps)
    assert steps[-1] == (sum(map(len, SHIPPED.values())),) * 2


def test_running_firmware_is_left_as_it_is_with_its_saved_settings(plug_in):
    url, _ = plug_in()
    with Device(url) as device:
        device.set(erase=5)
        device.save()
    done = flash(url)
    assert (done.written, done.removed, set(done.unchanged)) == ((), (), set(SHIPPED))
    with Device(url) as device:
        assert device.get("erase") == {"erase": "5"}


def test_update_writes_what_differs_and_removes_stale_code(plug_in):
    url, files = plug_in(EARLIER | {"rb/old.mpy.part": b"half"})
    done = flash(url)
    assert (done.written, set(done.removed)) == (("rb/app.mpy",), {"rb/hw/usb.py", "rb/gone/a.mpy"})
    assert files() == SHIPPED | KEPT


def test_any_file_that_a_later_release_drops_is_removed_and_the_users_stay(tmp_path):
    later = {path: SHIPPED[path] for path in ("main.py", "rb/built.mpy")}
    theirs = KEPT | {"rb/table.bin": b"mine", "rb/lock/table.bin": b"mine"}
    fill(tmp_path, SHIPPED | theirs)
    done = update_folder(tmp_path, MICROPYTHON, later, lambda _: False, lambda *_: None)
    assert "rb/lock/line.bin" in done.removed
    left = {path.relative_to(tmp_path).as_posix() for path in tmp_path.rglob("*") if path.is_file()}
    assert left == set(later | theirs)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("release", "moved"), [("9a258ef", "rb/picture.mpy"), ("379635d", "rb/control/menu.mpy")]
)
def test_update_of_a_release_leaves_nothing_stale_and_keeps_settings_and_picture(plug_in, release, moved):
    listing = Path(__file__).with_name("released_files") / f"{release}.txt"
    released = listing.read_text("utf-8").splitlines()[1:]
    assert moved in set(released) - set(SHIPPED)
    body = b"rasterbench settings 1\nerase=5\n"
    saved = {"settings.rb": body + b"crc32=%08x\n" % zlib.crc32(body), "picture.rbp": bytes(range(256))}
    old = dict.fromkeys(released, b"M\x06old") | {"main.py": SHIPPED["main.py"]}
    url, files = plug_in(old | saved)
    done = flash(url)
    assert set(done.removed) == set(released) - set(SHIPPED)
    assert files() == SHIPPED | saved
    # MicroPython imports a folder, even an empty one, before a module of the same name.
    assert files.folders() == {str(folder) for path in SHIPPED for folder in PurePosixPath("/", path).parents}
    with Device(url) as device:
        assert device.get("erase") == {"erase": "5"}


@pytest.mark.slow
def test_other_main_is_replaced_only_with_consent_and_kept(plug_in, monkeypatch, capsys):
    before = SHIPPED | {"main.py": THEIRS, "main.py.bak": b"older"}
    url, files = plug_in(before)
    monkeypatch.setattr(sys, "argv", ["rasterbench", "--port", url, "flash"])
    with pytest.raises(SystemExit, match=r"another program's main\.py.*--yes"):
        main()  # There is no terminal to ask at.
    assert files() == before

    sys.argv.append("--yes")
    with pytest.raises(SystemExit, match=r"^0$"):
        main()
    assert files() == SHIPPED | {"main.py.bak": b"older", "main.py.bak2": THEIRS}
    assert "main.py.bak2" in capsys.readouterr().out


def test_edited_main_of_ours_is_kept_without_a_question(plug_in):
    edited = SHIPPED["main.py"] + THEIRS
    url, files = plug_in(SHIPPED | {"main.py": edited})
    flash(url)
    assert files() == SHIPPED | {"main.py.bak": edited}


@pytest.mark.slow
def test_flash_that_is_cut_again_and_again_never_mixes_releases(plug_in, monkeypatch):
    """Each run loses its connection one change later, in the middle of a command."""
    before = EARLIER | {"main.py": THEIRS}
    url, files = plug_in(before)
    write, changes_left, cuts = Transport.write, 0, 0

    def write_until_cut(transport, data):
        nonlocal changes_left
        changes_left -= any(word in data for word in (b"'wb')", b"os.rename", b"os.remove", b"os.rmdir"))
        write(transport, data if changes_left >= 0 else data[: len(data) // 2] if b"(" in data else b"")
        if changes_left < 0:
            raise RasterbenchError("unplugged")

    monkeypatch.setattr(Transport, "write", write_until_cut)
    while True:
        changes_left = 1
        try:
            done = flash(url, confirm=True)
            break
        except RasterbenchError as error:
            assert str(error) == "unplugged"
        cuts += 1
        now = {path: content for path, content in files().items() if not path.endswith(".part")}
        assert "main.py" not in now or now in (before, SHIPPED | KEPT | {"main.py.bak": THEIRS})
        assert cuts < 10
    assert cuts >= 6
    assert done.identity.startswith("rasterbench,")
    assert files() == SHIPPED | KEPT | {"main.py.bak": THEIRS}


def test_file_that_reads_back_wrongly_is_not_put_in_place(plug_in, monkeypatch):
    url, files = plug_in(EARLIER)
    write = Files.write
    monkeypatch.setattr(Files, "write", lambda self, path, content: write(self, path, content[:-1] + b"?"))
    with pytest.raises(RasterbenchError, match=r"rb/app\.mpy reads back wrongly"):
        flash(url)
    assert files().items() >= EARLIER.items()


@pytest.mark.parametrize("blocks", [338, 320], ids=["no room for the folders", "no room for the files"])
def test_full_pico_keeps_its_program_and_its_space(plug_in, blocks):
    before = {"main.py": THEIRS, "log.bin": bytes(blocks * 4088)}
    url, files = plug_in(before)
    with pytest.raises(RasterbenchError, match="The Pico is full"):
        flash(url, confirm=True)
    assert files() == before


@pytest.mark.parametrize("before", [{"rb": b"a file"}, {"rb/ringbuffer.py": b"theirs"}])
def test_users_own_rb_is_refused(plug_in, before):
    url, files = plug_in(before)
    with pytest.raises(RasterbenchError, match="/rb is not rasterbench's"):
        flash(url, confirm=True)
    assert files() == before


def call_it(monkeypatch, machine):
    monkeypatch.setattr(
        "rasterbench.bench.pico.sandbox.statements.modules",
        lambda cpu, files, _: library.modules(cpu, files, machine),
    )


@pytest.mark.parametrize(
    ("release", "machine", "model", "message"),
    [
        ((1, 22, 2), "Raspberry Pi Pico with RP2040", None, "1.22.2 is too old"),
        ((1, 25, 0), "Raspberry Pi Pico W with RP2040", "pico", "for a Pico W, not for a Pico"),
        ((1, 25, 0), "Raspberry Pi Pico2 with RP2350-RISCV", "pico2", "RISC-V cores"),
        ((1, 25, 0), "WeAct Studio RP2040 with RP2040", None, "another board.*--model pico"),
        ((1, 25, 0), "WeAct Studio RP2040 with RP2040", "pico2", "another board"),
        ((1, 25, 0), "Generic ESP32 module with ESP32", "pico", "another board.*needs an RP2040"),
    ],
)
def test_unsuitable_micropython_is_refused(plug_in, monkeypatch, release, machine, model, message):
    monkeypatch.setattr(library, "_RELEASE", release)
    call_it(monkeypatch, machine)
    url, files = plug_in(KEPT)
    with pytest.raises(RasterbenchError, match=message):
        flash(url, confirm=True, model=model)
    assert files() == KEPT


@pytest.mark.parametrize(
    ("machine", "model"),
    [("Waveshare RP2040-Zero with RP2040", None), ("WeAct Studio RP2040 with RP2040", "pico")],
)
def test_clone_is_flashed_as_a_pico(plug_in, monkeypatch, machine, model):
    call_it(monkeypatch, machine)
    assert flash(plug_in(SHIPPED)[0], model=model).identity.startswith("rasterbench,pico,")


@pytest.mark.parametrize("model", ["pico-w", "pico2-w"])
@pytest.mark.parametrize(("runs_own_image", "is_named"), [(False, False), (False, True), (True, False)])
@pytest.mark.slow
def test_board_with_a_radio_is_reported_on_either_micropython(monkeypatch, model, runs_own_image, is_named):
    monkeypatch.setattr(VirtualPico, "runs_own_image", runs_own_image)
    with VirtualServer(0, model=model) as server:
        done = flash(server.url, model=model if is_named else None)
    assert (done.model, done.written, done.board_seems) == (model, (), None)
    assert done.identity.startswith(f"rasterbench,{model},")


@pytest.mark.parametrize("reset_frees_it", [True, False])
@pytest.mark.slow
def test_pico_w_whose_radio_holds_a_machine_is_reset_fully(monkeypatch, reset_frees_it):
    """As rp2_pio.c has it: a soft reset frees only the machines that Python claimed."""
    held = [4]

    def state_machine(number):
        if number in held:
            raise ValueError("StateMachine claimed by external resource")

    def modules(*arguments):
        made = built_in_modules(*arguments)
        made["rp2"].StateMachine = state_machine
        return made

    def reset():
        if reset_frees_it:
            held.clear()
        raise library.HardReset

    monkeypatch.setattr("rasterbench.bench.pico.pico.built_in_modules", modules)
    monkeypatch.setattr(library, "_reset", reset)
    monkeypatch.setattr(VirtualPico, "runs_own_image", True)
    monkeypatch.setattr("rasterbench.flashing.over_serial.RESTART_TIMEOUT_S", 15 if reset_frees_it else 1)
    monkeypatch.setattr("rasterbench.device.discovery.usb_ports", list)
    with VirtualServer(0, model="pico-w") as server:
        if reset_frees_it:
            assert flash(server.url).identity.startswith("rasterbench,pico-w,")
        else:
            with pytest.raises(RasterbenchError, match=r"did not start.*needs PIO.*plug it in again"):
                flash(server.url)


@pytest.mark.parametrize(("model", "warns"), [("pico", False), ("pico-w", True)])
def test_model_that_the_pins_deny_gets_a_warning(plug_in, capsys, model, warns):
    result = run_main(capsys, "--port", plug_in(SHIPPED)[0], "flash", "--model", model)
    assert (result.status, "GP29 reads as on a Pico, not a Pico W" in result.err) == (0, warns)


def test_firmware_that_does_not_start_is_reported(plug_in, monkeypatch):
    broken = SHIPPED | {"rb/app.mpy": b"M\x06"}
    monkeypatch.setattr("rasterbench.flashing.over_serial.compiled_files", lambda *_: broken)
    with pytest.raises(RasterbenchError, match=r"did not start.*ImportError"):
        flash(plug_in(SHIPPED)[0])


@pytest.mark.parametrize(
    ("chatter", "once", "message"),
    [
        (b"", b"", "No MicroPython prompt"),
        (b"noise " * 100, b"", "No MicroPython prompt"),
        (b"", b"raw REPL; CTRL-B to exit\r\n>", "did not answer"),
        (b"", b"raw REPL; CTRL-B to exit\r\n>soft reboot\r\nraw REPL; CTRL-B to exit\r\n>", "did not answer"),
    ],
    ids=["silent", "endless", "silent at the reset", "silent at the first command"],
)
@pytest.mark.slow_except("silent")
def test_port_that_never_gives_what_mpremote_waits_for_is_given_up(monkeypatch, chatter, once, message):
    def serve():
        with suppress(OSError), listener.accept()[0] as client:
            while b"\x01" not in (heard := client.recv(100)) and heard and not chatter:
                pass
            client.sendall(once)
            while chatter or client.recv(100):
                client.sendall(chatter)

    monkeypatch.setattr("rasterbench.flashing.over_serial.compiled_files", lambda *_: SHIPPED)
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=serve, daemon=True).start()
        with pytest.raises(RasterbenchError, match=message):
            flash(f"socket://127.0.0.1:{listener.getsockname()[1]}", timeout_s=1)


@pytest.mark.slow
def test_mpremote_copies_lists_prints_and_resets(plug_in, tmp_path):
    url, files = plug_in()
    content = "".join(f"line {number} °\n" for number in range(99))
    (tmp_path / "a.txt").write_text(content, "utf-8")

    def mpremote(words):
        command = [sys.executable, "-m", "mpremote", "connect", url, *words.split()]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120, check=True).stdout

    printed = mpremote("cp a.txt : + ls + cat a.txt + cp :rb/app.mpy app.mpy + df + reset").decode()
    assert f"{len(content.encode())} a.txt" in printed
    assert content in printed.replace("\r", "")
    assert (tmp_path / "app.mpy").read_bytes() == SHIPPED["rb/app.mpy"]
    assert files() == SHIPPED | {"a.txt": content.encode()}
    with Device(url) as device:
        assert device.identity.startswith("rasterbench,")
