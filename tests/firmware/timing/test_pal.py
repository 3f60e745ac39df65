"""PAL on the output volts, against ITU-R BT.1700."""

import numpy as np
import pytest

from helpers import scope
from helpers.bench import captured, degrees_apart, harmonic_left, integrator_triggers_s, pins
from helpers.fields import assert_even, places
from rasterbench.bench.monitor import Monitor
from rasterbench.bench.runs.rig import Rig

SUBCARRIER_HZ = 4_433_618.75
LINE_S = 64e-6
BARS = 0.75 * np.array([[bits >> 1 & 1, bits >> 2, bits & 1] for bits in range(7, -1, -1)])
DMA_MARGIN_CLOCKS = 4  # docs/inside/measurements.md


def frames(scan="interlaced"):
    return captured(9, standard="pal", pattern="bars75", scan=scan)


def bursts(capture):
    """One for each line, from line 311."""
    return np.array(
        [
            scope.tone(
                capture.volts, capture.rate_hz, sync_s + 6.1e-6, sync_s + 7.5e-6, SUBCARRIER_HZ * (1 + 1e-6)
            )[1]
            for sync_s in capture.wires["hdrive"].rises_s[:-1]
        ]
    )


@pytest.mark.on_image
@pytest.mark.parametrize("scan", ["interlaced", "progressive"])
@pytest.mark.slow_except("interlaced")
def test_subcarrier_and_line_rate_are_within_2_ppm_with_the_25_hz_offset(scan):
    capture = frames(scan)
    subcarrier_hz = scope.subcarrier_hz(capture.volts, capture.rate_hz, SUBCARRIER_HZ)
    line_s = scope.line_period_s(capture.volts, capture.rate_hz)
    assert subcarrier_hz == pytest.approx(SUBCARRIER_HZ, rel=2e-6)
    assert line_s == pytest.approx(LINE_S, rel=2e-6)
    assert subcarrier_hz - 283.75 / line_s == pytest.approx(25, abs=0.2)


@pytest.mark.on_image
@pytest.mark.parametrize(("scan", "line_syncs"), [("interlaced", (305, 305)), ("progressive", (304, 304))])
def test_each_field_has_five_equalising_five_broad_and_five_equalising_pulses(scan, line_syncs):
    capture = frames(scan)
    _, widths_s = scope.pulses(capture.volts, capture.rate_hz)
    frame = [width for count in line_syncs for width in [2.35] * 5 + [27.3] * 5 + [2.35] * 5 + [4.7] * count]
    assert widths_s[: 2 * len(frame)] * 1e6 == pytest.approx(2 * frame, abs=0.1)
    tip_v, blanking_v = scope.levels(capture.volts, capture.rate_hz)
    assert blanking_v - tip_v == pytest.approx(0.3, abs=0.007)


def test_burst_swings_on_every_line_and_is_blanked_in_the_four_field_sequence():
    amplitudes = bursts(frames())
    present = np.abs(amplitudes) > 0.05
    # Lines from the start of field 1, over two frames.
    blanked = {*range(310, 319), *range(622, 631), *range(936, 945), *range(1248, 1251), *range(1, 7)}
    assert {(line + 310) % 1250 + 1 for line in np.flatnonzero(~present)} == blanked
    assert 2 * np.abs(amplitudes[present]) == pytest.approx(0.3, rel=0.03)
    # The odd lines of field 2 have the burst at 135°, and the even lines at 225°.
    unswung = (amplitudes * np.exp(0.25j * np.pi * (-1) ** np.arange(len(amplitudes))))[present]
    assert np.abs(np.degrees(np.angle(unswung / unswung.mean()))).max() < 2


def test_burst_has_ten_cycles_from_5_6_us():
    capture = frames()
    for sync_s in scope.line_syncs(capture.volts, capture.rate_hz)[[2, 3, 150, 151, 300, 301]]:
        burst = scope.burst(capture.volts, capture.rate_hz, sync_s, SUBCARRIER_HZ)
        assert burst.start_s == pytest.approx(5.6e-6, abs=0.1e-6)
        assert burst.cycles == pytest.approx(10, abs=1)


def bar_errors(capture, line):
    """Luma in volts, chroma as a share and hue in degrees, against that line's own burst."""
    sync_s = capture.wires["hdrive"].rises_s[line]

    def tone(start_s, length_s):
        return scope.tone(
            capture.volts, capture.rate_hz, sync_s + start_s, sync_s + start_s + length_s, SUBCARRIER_HZ
        )

    blanking_v, burst = tone(6.1e-6, 1.4e-6)
    switch = (-1) ** line
    for bar, (red, green, blue) in enumerate(0.7 * BARS):
        luma_v = 0.299 * red + 0.587 * green + 0.114 * blue
        wanted = complex(0.493 * (blue - luma_v), switch * 0.877 * (red - luma_v))
        mean_v, chroma = tone(11.5e-6 + bar * 6.5e-6, 4.5e-6)
        if abs(wanted) < 0.01:
            yield mean_v - blanking_v - luma_v, 0, 0
        else:
            hue = switch * 135 + np.degrees(np.angle(chroma / burst))
            yield (
                mean_v - blanking_v - luma_v,
                abs(chroma / wanted) - 1,
                degrees_apart(hue, np.degrees(np.angle(wanted))),
            )


@pytest.mark.on_image
@pytest.mark.parametrize("chroma", ["exact", "six-phase"])
def test_bars_meet_the_standard_in_all_eight_fields(chroma):
    capture = frames() if chroma == "exact" else captured(8, standard="pal", pattern="bars75", chroma=chroma)
    lines = [round(312.5 * field) + 100 + line for field in range(8) for line in range(4)]
    worst = np.abs([list(bar_errors(capture, line)) for line in lines]).max(axis=(0, 1))
    assert (worst < [0.007, 0.03, 2]).all(), worst


def test_monitor_decodes_the_bars():
    raster = Monitor().scan(frames().volts[:1_800_000], frames().rate_hz)
    columns = np.searchsorted(raster.along_s, 10.5e-6 + (np.arange(8) + 0.5) * 6.5e-6)
    assert raster.rgb[100:110, columns].mean(axis=0) == pytest.approx(BARS, abs=0.02)


def test_slower_dma_still_keeps_up():
    with Rig({"standard": "pal", "pattern": "palette"}, dma_delay_clocks=DMA_MARGIN_CLOCKS) as rig:
        rig.capture(4 * rig.field_s, rate_hz=None)
        assert rig.stalls == 0


def test_standard_changes_at_run_time_and_back():
    with Rig() as rig:
        for standard, line_s in (("pal", LINE_S), ("ntsc", 227.5 * 88 / 315e6), ("pal", LINE_S)):
            rig.pico.request(f"SET standard={standard}")
            rises_s = rig.capture(0.03, rate_hz=None).wires["hdrive"].rises_s
            assert np.diff(rises_s[-300:]).mean() == pytest.approx(line_s, rel=5e-6)


@pytest.mark.parametrize("scan", ["interlaced", "progressive"])
@pytest.mark.parametrize("count", [2, 5, 14, 16])
@pytest.mark.slow_except("2-interlaced", "5-progressive")
def test_erase(count, scan):
    wires = pins(count + 2, standard="pal", erase=count, scan=scan)
    assert_even(wires["vtrig"].rises_s / LINE_S * (1 + 1e-6), count)
    assert harmonic_left(integrator_triggers_s(wires["csync"]) / LINE_S, 1, count) < 0.05


@pytest.mark.parametrize("method", ["dac", "timing"])
@pytest.mark.parametrize("harmonic", [2, 6])
def test_moire(harmonic, method):
    wires = pins(4.4, standard="pal", **{"moire.harmonic": harmonic, "moire.method": method})
    lines = places(wires, wires["vtrig"].rises_s, 0.25, LINE_S / (1 + 1e-6))
    assert 20 * np.log10(harmonic_left(lines, harmonic, 2)) < -35
