"""SC/H phase: on hacktv, on hacktv with its sync moved, and on the firmware."""

from dataclasses import replace

import numpy as np
import pytest
from PIL import Image
from scipy.signal import resample

from helpers import hacktv, machines
from rasterbench import simulate
from rasterbench.bench.sources import SOURCES
from rasterbench.measure import measure_file, measure_volts

SUBCARRIER_HZ = {"ntsc": 315e6 / 88, "pal": 4_433_618.75, "525pal": 227.25 * 4.5e6 / 286}


def folded(degrees):
    return (degrees + 90) % 180 - 90


def from_one_burst(mode, volts, rate_hz):
    """hacktv starts at line 1 of a first field, whose edge is half a sample before its first sample."""
    line = 13 if mode == "ntsc" else 15
    line_s = {"pal": 64e-6}.get(mode, 286 / 4.5e6)
    places = round((line - 1) * line_s * rate_hz) + np.arange(
        round(6.1e-6 * rate_hz), round(7.5e-6 * rate_hz)
    )
    phases = [
        2 * np.pi * SUBCARRIER_HZ[mode] * (places + later + 0.5) / rate_hz
        for later in (0, round(line_s * rate_hz))
    ]
    bursts = [
        complex(*np.linalg.lstsq(np.c_[np.sin(phase), np.cos(phase)], volts[places + later])[0])
        for phase, later in zip(phases, (0, round(line_s * rate_hz)), strict=True)
    ]
    # PAL's sequence starts where odd lines have the burst at +135°. The next frame is a quarter turn on.
    is_other_frame = np.angle(bursts[0] / bursts[1]) > 1
    return folded(np.degrees(np.angle(-sum(bursts))) + 90 * is_other_frame)


@pytest.mark.parametrize(
    ("mode", "rate_hz"),
    [("ntsc", None), ("ntsc", 8 * 315e6 / 88), ("pal", None), ("pal", 32e6), ("525pal", None)],
)
def test_hacktvs_is_that_of_its_first_line_wherever_the_capture_starts(mode, rate_hz):
    volts, rate_hz = hacktv.signal(mode, 3, rate_hz)
    for first in (0, len(volts) // 2 - 77):
        values = machines.of_volts(volts[first:], rate_hz).values
        assert values["sch_phase_deg"] == pytest.approx(from_one_burst(mode, volts, rate_hz), abs=0.3)
        assert values["sch_spread_deg"] < 0.5


@pytest.mark.parametrize("mode", ["ntsc", "pal"])
@pytest.mark.parametrize("lead_deg", [-35, 20])
def test_a_subcarrier_that_leads_reads_higher(mode, lead_deg):
    volts, rate_hz = hacktv.signal(mode, 3)
    spectrum, frequencies_hz = np.fft.rfft(volts.astype(float)), np.fft.rfftfreq(len(volts), 1 / rate_hz)
    # A narrow band, so that the edges of sync stay where they are.
    near = np.exp(-(((frequencies_hz - SUBCARRIER_HZ[mode]) / 0.9e6) ** 4))
    sync = np.fft.rfft(np.where(volts < -0.27, volts, 0).astype(float))
    turned = np.fft.irfft(
        spectrum + (spectrum - sync) * near * (np.exp(1j * np.radians(lead_deg)) - 1), len(volts)
    )
    found = machines.of_volts(resample(turned, 2 * len(volts)), 2 * rate_hz).values["sch_phase_deg"]
    assert found == pytest.approx(folded(from_one_burst(mode, volts, rate_hz) + lead_deg), abs=2)


def test_lines_that_start_in_a_pattern_give_its_spread():
    signal = replace(SOURCES["ntsc"], line_pattern_s=(0, 20e-9)).render(2)
    assert machines.of_volts(signal.volts, signal.rate_hz).values["sch_spread_deg"] == pytest.approx(
        25.8, abs=1
    )


def test_a_subcarrier_that_is_not_in_step_gives_none():
    assert "step" in machines.of_volts(SOURCES["nes"].render(2, 20e6).volts).not_measured["sch_phase_deg"]


# SMPTE 170M allows 10°, and ITU-R BT.1700 20°.
@pytest.mark.parametrize(
    ("standard", "most_deg", "spread_deg"),
    [("ntsc", 10, 1), ("pal", 20, 29), ("pal-m", 20, 29), ("pal-n", 20, 29)],
)
@pytest.mark.slow_except("ntsc-10-1")
def test_the_firmwares(tmp_path, standard, most_deg, spread_deg):
    simulate({"standard": standard, "pattern": "bars75"}, fields=4, wave=tmp_path / "out.wav")
    values = measure_file(tmp_path / "out.wav").report.values
    print(f"{standard}: {values['sch_phase_deg']:.1f}°, and {values['sch_spread_deg']:.1f}° p-p")
    assert abs(values["sch_phase_deg"]) < most_deg
    assert values["sch_spread_deg"] < spread_deg


@pytest.mark.slow
def test_pals_vectorscope_has_both_line_phases(tmp_path):
    measure_volts(*hacktv.signal("pal", 2)).save_plots(tmp_path / "plots.png")
    red, green, _ = np.asarray(Image.open(tmp_path / "plots.png").convert("RGB"), int).T
    columns, rows = np.nonzero((green - red > 100)[len(green) * 5 // 8 :])
    # V is upside down on every second line, so the dots mirror about the U axis.
    dots, middle = set(zip(columns // 6, rows // 6, strict=True)), rows.min() + rows.max()
    mirrored = set(zip(columns // 6, (middle - rows) // 6, strict=True))
    assert len(dots & mirrored) > 0.6 * len(dots)
