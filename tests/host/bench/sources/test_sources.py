"""The source models against the figures of the equipment, measured with the tests' own scope."""

from dataclasses import replace

import numpy as np
import pytest

from helpers import hacktv, scope
from helpers.bars import BARS
from rasterbench.bench.monitor import Monitor
from rasterbench.bench.sources import SOURCES, Source
from rasterbench.errors import RasterbenchError

NTSC_LINE_S = 227.5 / scope.NTSC_SUBCARRIER_HZ
PAL_SUBCARRIER_HZ = 4_433_618.75


def render(name, fields, **changes):
    return replace(SOURCES[name], **changes).render(fields)


def pulses(signal):
    return scope.pulses(signal.volts, signal.rate_hz)


def vertical_syncs_s(signal):
    """The first of each run of broad pulses."""
    starts_s, widths_s = pulses(signal)
    broad = widths_s > 15e-6
    return starts_s[1:][broad[1:] & ~broad[:-1]]


def distances_s(times_s, to_s):
    """From each time to the nearest of `to_s`."""
    after = np.searchsorted(to_s, times_s).clip(1, len(to_s) - 1)
    return np.minimum(abs(times_s - to_s[after - 1]), abs(times_s - to_s[after]))


def vertical_widths_us(signal, field):
    """The pulses around a vertical sync that are not line sync."""
    starts_s, widths_s = pulses(signal)
    widths_us = widths_s[abs(starts_s - signal.verticals_s[field]) < 450e-6] * 1e6
    return widths_us[abs(widths_us - 4.7) > 0.01]


def bar(signal, line_s, number, hz):
    """(luma in volts, chroma in volts p-p, degrees from the burst, plus 180)."""
    start_s = line_s + 11.5e-6 + number * 6.55e-6
    luma_v, chroma = scope.tone(signal.volts, signal.rate_hz, start_s, start_s + 3e-6, hz)
    burst = scope.burst(signal.volts, signal.rate_hz, line_s, hz)
    return luma_v, 2 * abs(chroma), 180 + np.angle(chroma / burst.amplitude, deg=True)


@pytest.mark.parametrize(
    ("name", "line_hz", "lengths", "widths_us"),
    [
        ("ntsc", 15_734.26, [262.5] * 3, [2.3] * 6 + [27.1] * 6 + [2.3] * 6),
        ("pal", 15_625, [312.5] * 3, [2.35] * 5 + [27.3] * 5 + [2.35] * 5),
        ("nes", 15_745.8, [262] * 3, [63.51 - 4.7] * 3),
        ("megadrive", 15_699.8, [262] * 3, [3 * 63.695 + 4.7]),
        ("atari", 15_699.8, [257, 259, 257], [63.695 - 4.7] * 3),
    ],
)
def test_rates_and_vertical_interval(name, line_hz, lengths, widths_us):
    signal = render(name, 4)
    measured_hz = 1 / scope.line_period_s(signal.volts, signal.rate_hz)
    assert measured_hz == pytest.approx(line_hz, abs=0.1)
    assert np.diff(vertical_syncs_s(signal)) * measured_hz == pytest.approx(lengths, abs=0.005)
    for field in (0, 1):
        assert vertical_widths_us(signal, field) == pytest.approx(widths_us, abs=0.03)


# The simple slicer of `scope` cannot read these.
HARDER = {"unplugged", "xnor", "doubled-vsync", "ghost", "far-ghost", "narrow-sync", "wide-sync", "weak"}
HARDER |= {"worn-tape", "scrolling"}


@pytest.mark.parametrize("name", sorted(set(SOURCES) - HARDER))
def test_truth_is_where_the_edges_are(name):
    signal = render(name, 3)
    assert distances_s(scope.line_syncs(signal.volts, signal.rate_hz), signal.lines_s).max() < 1e-9
    assert np.diff(signal.lines_s) == pytest.approx(63.7e-6, abs=3.5e-6)
    assert vertical_syncs_s(signal) == pytest.approx(signal.verticals_s, abs=1e-9)
    assert signal.verticals_s[0] == signal.lines_s[20]
    assert signal.volts.dtype == np.float32


@pytest.mark.parametrize("sync_s", [2e-6, 9e-6])
def test_line_sync_has_its_width_and_its_pattern(sync_s):
    signal = render("alternating", 1, sync_s=sync_s, line_pattern_s=(0, 0.3e-6, -0.3e-6))
    starts_s, widths_s = (column[:15] for column in pulses(signal))
    assert widths_s == pytest.approx(sync_s, abs=5e-9)
    late_s = starts_s - starts_s[0] - np.arange(15) * 227.5 * 88 / 315e6
    assert late_s == pytest.approx([0, 0.3e-6, -0.3e-6] * 5, abs=2e-9)
    assert starts_s == pytest.approx(signal.lines_s[:15], abs=2e-9)


def test_doubled_vertical_sync_has_broad_lines_0_to_2_and_4_to_6():
    signal = render("doubled-vsync", 1)
    starts_s, widths_s = pulses(signal)
    lines = (starts_s[widths_s > 15e-6] - signal.verticals_s[0]) / 64.28e-6
    assert lines == pytest.approx([0, 1, 2, 4, 5, 6], abs=1e-3)


def test_echo_is_a_late_copy():
    plain = SOURCES["ntsc"].render(1, 20e6).volts
    echoed = replace(SOURCES["ntsc"], echo=-0.3, echo_s=10e-6).render(1, 20e6).volts
    assert abs(echoed[200:] - plain[200:] + 0.3 * plain[:-200]).max() < 1e-3


def test_noise_keeps_its_size_within_its_band():
    signal = render("weak", 1, connected=False)
    power = abs(np.fft.rfft(signal.volts)) ** 2
    assert signal.volts.std() == pytest.approx(0.1, rel=0.02)
    assert power[np.fft.rfftfreq(len(signal.volts), 1 / signal.rate_hz) > 4.5e6].sum() < 1e-3 * power.sum()


@pytest.mark.parametrize("mode", ["ntsc", "pal"])
@pytest.mark.slow_except("ntsc")
def test_broadcast_pulses_match_hacktvs(mode):
    def one_frame(starts_s, widths_s, field=0):
        broad = widths_s > 15e-6
        first, _, end = np.flatnonzero(broad[1:] & ~broad[:-1])[field : field + 3] + 1
        return np.array([starts_s[first:end] - starts_s[first], widths_s[first:end]])

    theirs = one_frame(*scope.pulses(*hacktv.signal(mode, 5)))
    # hacktv's PAL starts inside the first vertical sync, so its first whole one is the second field's.
    ours = one_frame(*pulses(render(mode, 4)), field={"ntsc": 0, "pal": 1}[mode])
    assert ours == pytest.approx(theirs, abs=70e-9)


@pytest.mark.parametrize("rate_hz", [14_318_182, 39_375_000])
def test_edges_take_140_ns(rate_hz):
    signal = SOURCES["nes"].render(1, rate_hz)
    assert np.array(scope.edge_times(signal.volts, rate_hz)) == pytest.approx(140e-9, abs=10e-9)


@pytest.mark.parametrize("name", ["ntsc", "disc", "vhs"])
def test_bars_and_burst_are_smpte_170m_on_any_time_base(name):
    signal = render(name, 2)
    for line in (60, 151, 270, 400):
        line_s, next_s = signal.lines_s[line : line + 2]
        hz = 227.5 / (next_s - line_s)  # A disc's subcarrier is played as fast as its lines.
        burst = scope.burst(signal.volts, signal.rate_hz, line_s, hz)
        assert (burst.cycles, 280 * abs(burst.amplitude)) == pytest.approx((9, 40), abs=0.1)
        assert burst.start_s == pytest.approx(5.3e-6, abs=0.1e-6)
        for number, (luma_ire, chroma_ire, degrees) in enumerate(BARS, 1):
            luma_v, chroma_v, measured = bar(signal, line_s, number, hz)
            assert (140 * luma_v, 140 * chroma_v) == pytest.approx((luma_ire, chroma_ire), abs=0.5)
            assert measured == pytest.approx(degrees, abs=0.2)


def test_burst_keeps_its_phase_to_sync_under_jitter():
    signal = render("disc", 2)
    lines_s = signal.lines_s[40:270:2]
    bursts = np.array([scope.burst(signal.volts, signal.rate_hz, line_s).amplitude for line_s in lines_s])
    from_sync = bursts * np.exp(2j * np.pi * scope.NTSC_SUBCARRIER_HZ * lines_s)
    # 0.1 % of the 24 cycles from sync to mid-burst is 8°.
    assert abs(np.angle(from_sync / from_sync.mean(), deg=True)).max() < 9


def test_pal_switches_v_on_each_line():
    signal = render("pal", 1)
    assert scope.subcarrier_hz(signal.volts, signal.rate_hz, PAL_SUBCARRIER_HZ) == pytest.approx(
        PAL_SUBCARRIER_HZ, abs=1
    )
    # Red is at ±103.5°, and the burst at ±135°.
    reds = [bar(signal, line_s, 5, PAL_SUBCARRIER_HZ)[2] - 180 for line_s in signal.lines_s[100:104]]
    assert reds == pytest.approx([-31.5, 31.5] * 2, abs=0.2)


@pytest.mark.parametrize("name", ["ntsc", "pal", "nes"])
def test_monitor_shows_the_bars(name):
    signal, monitor = render(name, 3), Monitor()
    light = monitor.light(monitor.scan(signal.volts, signal.rate_hz), size=(160, 120))
    lit = light[50:70].mean(axis=0)[np.linspace(18, 142, 8).astype(int)] > 0.2
    assert lit.tolist() == (hacktv.BARS_RGB > 0).tolist()


def test_nes_has_one_short_line_in_every_second_frame():
    signal = render("nes", 4)
    syncs_s = scope.line_syncs(signal.volts, signal.rate_hz)
    errors_s = np.diff(syncs_s) - np.median(np.diff(syncs_s))
    short = np.flatnonzero(errors_s < -5e-9)
    assert errors_s[short] == pytest.approx([-186e-9] * 2, abs=2e-9)
    assert np.diff(syncs_s[short]) * 15_745.8 == pytest.approx([2 * 262], abs=0.01)


def test_mode_changes_at_field_7_and_back():
    lengths = np.diff(vertical_syncs_s(render("mode-change", 20))) / NTSC_LINE_S
    assert lengths == pytest.approx([262] * 7 + [262.5] * 10 + [262] * 2)


def test_missing_sync_stays_in_the_truth_and_extra_sync_stays_out():
    missing, extra = render("missing-vsync", 9), render("extra-vsync", 9)
    assert vertical_syncs_s(missing) == pytest.approx(np.delete(missing.verticals_s, 7), abs=1e-9)
    sent_s = vertical_syncs_s(extra)
    assert np.delete(sent_s, 8) == pytest.approx(extra.verticals_s, abs=1e-9)
    assert (sent_s[8] - sent_s[7]) / NTSC_LINE_S == pytest.approx(131, abs=1)


def test_false_pulses_are_on_the_protected_lines():
    signal = render("copy-protected", 2)
    starts_s, widths_s = pulses(signal)
    false_s = starts_s[abs(widths_s - 2.222e-6) < 5e-9].reshape(-1, 6)
    assert np.diff(false_s) == pytest.approx(8.288e-6, abs=2e-9)
    lines = 4 + (false_s[:, 0] - signal.verticals_s[0]) // NTSC_LINE_S  # Vertical sync starts line 4.
    assert lines.tolist() == [*range(12, 20), *range(275, 283)]


def test_vhs_steps_six_lines_before_vertical_sync():
    signal = render("vhs", 3)
    errors_s = np.diff(signal.lines_s) - NTSC_LINE_S
    steps = np.flatnonzero(abs(errors_s) > 1e-9)[:3]
    assert errors_s[steps] == pytest.approx([3e-6, -3e-6, 3e-6])
    assert (signal.verticals_s - signal.lines_s[steps + 1]) / NTSC_LINE_S == pytest.approx([6, 6.5, 6])


def test_disc_moves_sync_and_picture_by_10_us_at_30_hz():
    signal = render("disc", 4, picture="edge")
    steady_s = np.arange(len(signal.lines_s)) * NTSC_LINE_S
    _, error_s = scope.tone(signal.lines_s - steady_s, 1 / NTSC_LINE_S, 0, steady_s[-1], 30)
    assert 2 * abs(error_s) == pytest.approx(10e-6)
    edges_s = np.flatnonzero(np.diff((signal.volts > 0.38).astype(int)) == 1) / signal.rate_hz
    delays_s = edges_s - signal.lines_s[np.searchsorted(signal.lines_s, edges_s) - 1]
    assert len(edges_s) > 4 * 240
    assert np.ptp(delays_s) < 1 / signal.rate_hz + 0.002 * delays_s.mean()


def test_cut_goes_from_black_to_full_white():
    signal = render("cut", 8)
    middles_s = signal.lines_s[np.searchsorted(signal.lines_s, signal.verticals_s) + 100] + 30e-6
    levels_ire = 140 * signal.volts[(middles_s * signal.rate_hz).astype(int)]
    assert levels_ire == pytest.approx([7.5] * 7 + [100], abs=0.01)


def test_xnor_is_the_xnor_of_line_and_vertical_sync():
    signal = render("xnor", 1, picture="black")
    times_s = np.arange(40 * 912) / signal.rate_hz
    line = (times_s - signal.lines_s[0]) % (1 / 15_699.76) < 4.7e-6
    vertical = (times_s >= signal.lines_s[20]) & (times_s < signal.lines_s[23])
    volts = signal.volts[: len(times_s)]
    assert np.array_equal(volts < -1 / 7, line != vertical)


def test_unplugged_is_only_noise():
    signal = render("unplugged", 1)
    assert abs(signal.volts).max() < 0.02
    assert len(signal.lines_s) == len(signal.verticals_s) == 0


@pytest.mark.parametrize("serration", ["half-line", "line", "none"])
@pytest.mark.parametrize(("line_hz", "lines", "vsync"), [(15_200, 320, 2), (16_200, 240.5, 20)])
def test_custom_timing_at_the_ends_of_the_range(line_hz, lines, vsync, serration):
    source = Source(line_hz=line_hz, field_lines=lines, vsync_lines=vsync, serration=serration)
    signal = source.render(3)
    assert 1 / scope.line_period_s(signal.volts, signal.rate_hz) == pytest.approx(line_hz)
    assert np.diff(vertical_syncs_s(signal)) * line_hz == pytest.approx([lines] * 2)
    starts_s, widths_s = pulses(signal)
    broad = (widths_s > 15e-6) & (starts_s < 5e-3)
    assert broad.sum() == {"half-line": 2 * vsync, "line": vsync, "none": 1}[serration]
    end_s = (starts_s + widths_s)[broad][-1]
    assert end_s - signal.verticals_s[0] == pytest.approx(vsync / line_hz, abs=4.71e-6)


@pytest.mark.parametrize(("sync_v", "dc_v"), [(0.15, -2), (0.6, 1.5)])
def test_sync_depth_and_dc_level(sync_v, dc_v):
    signal = render("nes", 1, sync_v=sync_v, dc_v=dc_v)
    assert scope.levels(signal.volts, signal.rate_hz) == pytest.approx((dc_v - sync_v, dc_v), abs=1e-5)


def test_noise_hum_and_spikes_have_their_sizes():
    clean = render("ntsc", 3)

    def added(**changes):
        return render("ntsc", 3, **changes).volts - clean.volts

    assert added(noise_v=0.02).std() == pytest.approx(0.02, rel=0.01)
    _, hum = scope.tone(added(hum_pp_v=0.2, hum_hz=50), clean.rate_hz, 0, 0.05, 50)
    assert 2 * abs(hum) == pytest.approx(0.2, rel=0.001)
    spikes = added(spikes_per_s=8000, spike_v=0.4, spike_s=1e-6)
    count = np.count_nonzero(np.diff(abs(spikes) > 0.2)) / 2
    assert count == pytest.approx(8000 * len(spikes) / clean.rate_hz, rel=0.15)
    assert np.count_nonzero(abs(spikes) > 0.2) / count / clean.rate_hz == pytest.approx(1e-6, rel=0.03)
    assert np.percentile(spikes, [0.1, 99.9]) == pytest.approx([-0.4, 0.4], abs=0.001)


def test_seed_repeats_a_signal_whatever_its_length():
    short, long, other = (
        render("nes", fields, noise_v=0.01, spikes_per_s=500, seed=seed).volts
        for fields, seed in [(1, 1), (2, 1), (1, 2)]
    )
    assert np.array_equal(short, long[: len(short)])
    assert not np.array_equal(short, other)


@pytest.mark.parametrize("at_line", [100, 250])
def test_dropout_loses_its_lines_and_keeps_the_truth(at_line):
    signal = render("nes", 3, dropout_lines=40, dropout_fields=(1,), dropout_at_line=at_line)
    first = 20 + 262 + at_line
    lost = np.flatnonzero(distances_s(signal.lines_s, pulses(signal)[0]) > 1e-9)
    assert lost.tolist() == list(range(first, first + 40))
    start, end = ((signal.lines_s[[first, first + 40]] - 1e-6) * signal.rate_hz).astype(int)
    assert abs(signal.volts[start:end]).max() < 1e-3


def test_replace_checks_its_values():
    with pytest.raises(RasterbenchError, match="serration is 'some'"):
        replace(SOURCES["nes"], serration="some")
