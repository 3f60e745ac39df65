"""The firmware on each model of Pico, and its register tables."""

import base64
import os
import re
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import resample_poly

from helpers.bench import captured
from helpers.locking import source
from helpers.serving import command, serving
from rasterbench.bench.chip import ChipFault
from rasterbench.bench.circuits.feed import Input
from rasterbench.bench.pico import VirtualPico
from rasterbench.bench.runs.rig import Rig
from rasterbench.building import firmware_modules
from rasterbench.building.bundle import source_files
from rasterbench.pictures.text import Text
from rasterbench.pictures.upload import upload

OTHERS = ["pico-w", "pico2", "pico2-w"]
PATTERNS = firmware_modules.load("rb.picture.patterns").NAMES
RADIO_POWER, DMA, PIO1 = 23, 0x50000000, 0x50300000


@pytest.mark.parametrize("model", OTHERS)
@pytest.mark.parametrize(
    "settings", [{"pattern": "bars75", "erase": 2}, {"standard": "pal", "moire.harmonic": 2}], ids=str
)
@pytest.mark.slow_except(
    "{'pattern': 'bars75', 'erase': 2}-pico-w",
    "{'pattern': 'bars75', 'erase': 2}-pico2-w",
    "{'standard': 'pal', 'moire.harmonic': 2}-pico2",
)
def test_the_signal_is_the_plain_picos(model, settings):
    with Rig(settings, model=model) as rig:
        capture = rig.capture(2 * rig.field_s)
        assert rig.pico.request("*IDN?").split(",")[:2] == ["rasterbench", model]
        assert (rig.stalls, "fault" in rig.status()) == (0, False)
    # PAL's divider starts on any clock, so its edges may move by one.
    a_clock_v = np.abs(np.diff(resample_poly(capture.volts, 4, 1))).max() * 4 * capture.rate_hz / 143.4e6
    assert np.abs(capture.volts - captured(2, **settings).volts).max() < (
        a_clock_v if "standard" in settings else 1e-4
    )
    assert len(capture.wires["voffset"].edges_s) > 1000


@pytest.mark.parametrize(("model", "runs_own_image"), [*((each, False) for each in OTHERS), ("pico-w", True)])
@pytest.mark.slow
def test_outside_lock_and_every_pattern(monkeypatch, model, runs_own_image):
    monkeypatch.setattr(VirtualPico, "runs_own_image", runs_own_image)
    signal = source("nes", 5)
    with Rig({"erase": 16}, signal=Input.of(signal.volts, signal.rate_hz), model=model) as rig:
        rig.pico.chip.record_pins = False
        rig.pico.run(0.07)
        assert {"locked": "true", "lines": "262", "late": "0"}.items() <= rig.status().items()
        rig.pico.request("SET source=internal standard=pal erase=1")
        upload(rig.pico.request, Text("Hello"))
        for name in PATTERNS:
            assert rig.pico.request(f"SET pattern={name}") == "OK"
        assert rig.query("GET")["pattern"] == "uploaded"


@pytest.mark.slow
def test_doctor_passes_on_the_other_chip(capsys):
    with serving(VirtualPico(model="pico2-w")) as url:
        result = command(capsys, url, "doctor")
    assert result.status == 0, result.out


@pytest.mark.parametrize(("plain", "with_radio"), [("pico", "pico-w"), ("pico2", "pico2-w")])
def test_the_same_files_find_the_radio_and_leave_its_power_alone(plain, with_radio):
    files = source_files(model=plain)
    assert source_files(model=with_radio) == files
    for model in (plain, with_radio):
        with VirtualPico(files=files, model=model) as pico:
            assert pico.request("*IDN?").split(",")[1] == model
            assert "board_seems" not in pico.request("STATUS")
            assert len(pico.chip.take_trace().wire(RADIO_POWER).rises_s) == (model == plain)


def rows(model):
    with VirtualPico(model=model) as pico:
        return int(pico.request("UPLOAD SIZE").rpartition("rows=")[2])


def test_a_radio_costs_rows_only_on_its_own_image(monkeypatch):
    assert (rows("pico-w"), rows("pico2-w")) == (rows("pico"), rows("pico2")) == (242, 484)
    monkeypatch.setattr(VirtualPico, "runs_own_image", True)
    assert 120 <= rows("pico-w") < 242


def test_files_for_the_other_chip_touch_nothing():
    with VirtualPico(files=source_files(model="pico"), model="pico2") as pico:
        pico.settle()
        assert b"these files are for the rp2040" in pico.read()


def test_the_rp2350_refuses_the_rp2040s_addresses():
    with VirtualPico(model="pico2") as pico:
        for address in (0x40014004, 0x4000C000, DMA + 0x428, PIO1 + 0x12C):
            with pytest.raises(ChipFault):
                pico.chip.read(address)


def test_channels_and_machines_of_others_are_left_running(monkeypatch):
    monkeypatch.setattr(VirtualPico, "taken_channels", 2)
    with Rig({"pattern": "bars75"}) as rig:
        chip = rig.pico.chip
        chip.write(PIO1 + 0xC8 + 3 * 0x18 + 0x10, 0x20C7)  # Machine 3 waits for a flag.
        chip.write(PIO1 + 0x2000, 1 << 3)
        for offset, word in ((8, 1), (12, 1 | 15 << 15)):  # Channel 0 waits for that machine.
            chip.write(DMA + offset, word)
        rig.restart()
        assert np.abs(rig.capture(rig.field_s).volts - captured(pattern="bars75").volts).max() < 1e-4
        rig.pico.write(b"\x03")
        rig.pico.run(0.02)
        assert (chip.dma_busy, chip.read(PIO1) & 15) == (1, 1 << 3)


@pytest.mark.parametrize("chip", ["rp2040", "rp2350"])
def test_the_tables_are_the_sdks(chip):
    if not (sdk := os.environ.get("PICO_SDK_PATH")):
        pytest.skip("set PICO_SDK_PATH to a checkout of the Pico SDK")
    headers = Path(sdk, "src", chip, "hardware_regs/include/hardware/regs").glob("*.h")
    text = "".join(path.read_text() for path in headers).replace("DMA_CH0_CTRL_TRIG_", "DMA_")
    defined = dict(re.findall(r"#define (\w+) +(?:_u\()?(0x\w+|\d+)\b", text))
    table = vars(firmware_modules.load(f"rb.hw.chips.{chip}"))
    ours = {name: value for name, value in table.items() if isinstance(value, int)}
    assert len(ours) > 15
    assert ours == {name: int(defined[name], 0) for name in ours}


@pytest.mark.slow
def test_the_small_pools_short_log_gives_the_plain_picos_line_lengths(monkeypatch):
    monkeypatch.setattr(VirtualPico, "runs_own_image", True)
    signal, seen = source("nes", 12), []
    for model in ("pico", "pico-w"):
        with Rig(signal=Input.of(signal.volts, signal.rate_hz), model=model) as rig:
            rig.capture(0.16, rate_hz=None)  # The short log has wrapped.
            lengths = base64.b64decode(rig.query("TIMEBASE from=2100")["data"])
            seen.append(np.frombuffer(lengths, "<u2")[:200].astype(int))
    assert seen[1] == pytest.approx(seen[0], abs=2)
    assert len(seen[1]) == 200
