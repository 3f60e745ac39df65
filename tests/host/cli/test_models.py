"""`--model` on the virtual Pico, and the doctor on each board."""

from types import SimpleNamespace

import pytest

from helpers.serving import run_main
from helpers.uf2 import STOCK
from rasterbench import Device
from rasterbench.bench.runs.server import VirtualServer
from rasterbench.tasks.doctor.checks import CHECKS


@pytest.mark.slow
def test_simulate_runs_the_named_board(monkeypatch, capsys):
    boards = []
    monkeypatch.setattr(
        "rasterbench.bench.pico.pico.fit_radio", lambda chip, _: boards.append(chip.is_rp2350)
    )
    assert run_main(capsys, "simulate", "--model", "pico2", "--fields", "1").status == 0
    assert boards == [True]


@pytest.mark.parametrize("command", [["simulate"], ["virtual", "--tcp", "0"]])
@pytest.mark.parametrize(
    ("image", "model", "message"),
    [
        ("pico2-w", [], "--model pico2-w without --uf2"),
        ("pico", ["--model", "pico2"], "cannot run on a Pico 2"),
        ("pico", ["--model", "uno"], "no model 'uno'"),
    ],
)
def test_image_that_cannot_run_is_refused(tmp_path, capsys, monkeypatch, command, image, model, message):
    monkeypatch.setattr("signal.signal", lambda *_: None)
    (tmp_path / "image.uf2").write_bytes(STOCK[image])
    result = run_main(capsys, *command, "--uf2", tmp_path / "image.uf2", *model)
    assert result.status
    assert message in result.err


def test_doctor_names_the_board():
    with VirtualServer(0, model="pico2-w") as server, Device(server.url) as device:
        assert list(CHECKS["board"](device)) == [("board", "pass", "Pico 2 W, RP2350", "")]


def test_doctor_tells_an_earlier_firmware_for_the_wrong_board_to_update():
    device = SimpleNamespace(identity="rasterbench,pico,0,0.1.0", status=lambda: {"board_seems": "pico-w"})
    (finding,) = CHECKS["board"](device)
    assert finding[1:3] == ("fail", "built for pico, seems to be pico-w")
    assert "Run `rasterbench flash`" in finding.cause
