"""The output of `rasterbench uf2`, on the exact virtual Pico."""

import numpy as np
import pytest

from helpers.bench import CLOCK_S, LINE_S, captured, read_vcd
from helpers.exact import ask, type_in
from helpers.outside import cached_image, stock_image
from helpers.serving import command, run_main
from rasterbench import build_uf2
from rasterbench.bench.exact import ExactPico
from rasterbench.bench.runs.server import VirtualServer
from rasterbench.board import load_board
from rasterbench.captures import open_capture

HDRIVE = load_board().pins.hdrive


def test_the_image_makes_the_signal_that_the_fast_pico_makes(tmp_path, capsys):
    wave, pins = tmp_path / "a.wav", tmp_path / "a.vcd"
    options = "--fields", 2, "--wave", wave, "--pins", pins, "--uf2", cached_image()
    result = run_main(capsys, "simulate", "pattern=bars75", *options)
    assert (result.status, result.err) == (0, "")
    assert {"locked=true", "stalls=0"} <= set(result.out.split())
    fast = captured(2, pattern="bars75")
    assert np.abs(next(open_capture(wave).chunks(1 << 24)) - fast.volts).max() < 1e-4
    assert read_vcd(pins)["csync"].edges_s == pytest.approx(fast.wires["csync"].edges_s, abs=1e-9)


@pytest.mark.sweep
def test_ctrl_c_is_not_lost_when_the_switches_are_read_at_that_moment():
    pico = ExactPico(stock_image())
    pico.chip.record_pins = False
    for wait_ms in range(0, 15, 3):
        pico.run(wait_ms / 1000)
        pico.write(b"\x03")
        pico.hold_cpu(0.02)  # The timer falls due meanwhile.
        type_in(pico, b"")
        assert pico.chip.dma_busy == 0
        pico.write(b"\x04")
        pico.run(1.2)
        pico.read()
        assert ask(pico, "STATUS")["locked"] == "true"


@pytest.mark.sweep
def test_ctrl_c_stops_everything_and_a_soft_reset_starts_it_again(tmp_path):
    build_uf2(stock_image(), tmp_path / "rasterbench.uf2")
    pico = ExactPico(tmp_path / "rasterbench.uf2")
    ask(pico, "MEM")
    assert pico.processor.cache["miss_clocks"] == 44  # A flash divider of 2, whatever the release.

    pico.request("SET source=external")
    type_in(pico, b"\x03")
    assert (pico.chip.dma_busy, pico.chip.sys_hz) == (0, 125e6)
    assert "42" in type_in(pico, b"6 * 7\r")

    pico.write(b"\x04")
    pico.run(1.2)
    pico.read()
    pico.request("SET source=external")
    pico.chip.take_trace()
    pico.run(0.005)
    assert np.diff(pico.chip.take_trace().wire(HDRIVE).rises_s) == pytest.approx(LINE_S, abs=CLOCK_S)


@pytest.mark.sweep
def test_doctor_passes(capsys):
    with VirtualServer(0, uf2=stock_image()) as server:
        result = command(capsys, server.url, "doctor")
    assert result.status == 0, result.out + result.err
