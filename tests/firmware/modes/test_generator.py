"""The signal goes on, whatever the processor does, and stops on every way out."""

import numpy as np
import pytest

from helpers import scope
from helpers.bench import CLOCK_S, LINE_S, across, captured
from rasterbench.bench.monitor import Monitor
from rasterbench.bench.pico import VirtualPico
from rasterbench.bench.runs.rig import Rig

DMA_MARGIN_CLOCKS = 7  # docs/inside/measurements.md


def test_it_starts_at_power_up_with_no_host():
    with VirtualPico() as pico:
        pico.run(0.025)
        assert len(pico.chip.take_trace().wire(13).rises_s) == 2
        assert pico.read() == b""


@pytest.mark.parametrize("pattern", ["smpte", "palette"])
def test_slower_dma_gives_the_same_signal(pattern):
    with Rig({"pattern": pattern}, dma_delay_clocks=DMA_MARGIN_CLOCKS) as rig:
        slowed = rig.capture(4 * rig.field_s)
        assert rig.stalls == 0
    assert np.abs(slowed.volts - captured(4, pattern=pattern).volts).max() < 1e-4


def test_dma_beyond_the_margin_is_reported_as_stalls():
    with Rig(dma_delay_clocks=DMA_MARGIN_CLOCKS + 1) as rig:
        rig.capture(rig.field_s, rate_hz=None)
        assert rig.stalls > 0


def test_serial_traffic_collection_and_a_flash_write_leave_the_signal_alone():
    with Rig({"pattern": "smpte"}) as rig:
        for line in ["MEM", "GET", "HELP"] * 5:
            rig.pico.request(line)
        rig.pico.hold_cpu(0.05)
        disturbed = rig.capture(4 * rig.field_s)
    assert np.abs(disturbed.volts - captured(4, pattern="smpte").volts).max() < 1e-4


@pytest.mark.parametrize(
    "change", ["pattern=bars75", "pattern=palette", "standard=ntsc-j", "chroma=six-phase edge_boost=3"]
)
def test_change_drops_no_sync_pulse_and_keeps_the_burst_phase(change):
    with Rig() as rig:
        rig.pico.run(0.007)
        rig.pico.request(f"SET {change}")
        capture = rig.capture(7 * rig.field_s)
        assert rig.stalls == 0
    wanted = captured(7).wires
    for name in ("csync", "hdrive", "vtrig"):
        assert capture.wires[name].edges_s == pytest.approx(wanted[name].edges_s, abs=CLOCK_S / 10)
    bursts = np.array(
        [
            scope.tone(capture.volts, capture.rate_hz, sync_s + 6e-6, sync_s + 7.4e-6, 315e6 / 88)[1]
            for sync_s in scope.line_syncs(capture.volts, capture.rate_hz)[:-1]
        ]
    )
    assert np.abs(np.degrees(np.angle(bursts / bursts[0]))).max() < 1.5


@pytest.mark.parametrize("wait_s", [0.003, 0.009, 0.0165])
def test_change_takes_effect_between_fields(wait_s):
    with Rig({"pattern": "bars75", "scan": "progressive"}) as rig:
        rig.pico.run(wait_s)
        rig.pico.request("SET standard=ntsc-j")
        capture = rig.capture(5 * rig.field_s)
    blacks = [
        {round(across(capture, 262 * field + line, 7 / 8, 1)[0] / 7.5) for line in (22, 130, 261)}
        for field in range(5)
    ]
    assert blacks[0] == {1}
    assert blacks[-1] == {0}
    assert all(len(field) == 1 for field in blacks)


def test_change_of_scan_gives_the_new_field_length():
    with Rig() as rig:
        rig.pico.request("SET scan=progressive")
        capture = rig.capture(3.5 * rig.field_s)
    assert np.diff(capture.wires["vtrig"].rises_s)[-1] == pytest.approx(262 * LINE_S, abs=CLOCK_S)
    assert Monitor().scan(capture.volts, capture.rate_hz).colour[-100:].all()


@pytest.mark.parametrize("after_s", [0.0001, 0.0005, 0.0015, 0.002, 0.01, 0.03])
@pytest.mark.parametrize("busy_with", [b"SET pattern=palette\n", b"RESTART\n"])
def test_ctrl_c_at_any_moment_leaves_no_dma_running(busy_with, after_s):
    with VirtualPico() as pico:
        pico.chip.record_pins = False
        pico.settle()
        pico.write(busy_with)
        pico.run(after_s)
        pico.write(b"\x03")
        pico.run(20e-6)
        pico.write(b"\x03")  # mpremote sends it twice.
        pico.run(0.02)
        assert pico.read().endswith(b">>> ")
        assert pico.chip.dma_busy == 0


def test_an_exit_stops_dma_and_a_soft_reset_starts_the_signal_again():
    with VirtualPico() as pico:
        pico.settle()
        pico.fail(KeyboardInterrupt("planted"))
        pico.run(0.005)
        assert b"KeyboardInterrupt: planted" in pico.read()
        assert pico.chip.dma_busy == 0
        pico.write(b"\x04")
        pico.settle()
        pico.read()
        assert pico.request("*IDN?").startswith("rasterbench,")
        assert pico.chip.dma_busy
