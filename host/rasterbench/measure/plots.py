"""The waveform monitor, the vectorscope and the decoded picture."""

import cmath
import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap, LogNorm
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Wedge
from matplotlib.ticker import AutoMinorLocator, MaxNLocator

from rasterbench import standards
from rasterbench.files import PathName, replacing
from rasterbench.pictures.saving import picture_format, plot_format, write_picture

from .findings import ChannelReader, Findings
from .trace import Floats, spread_over

MOST_LINES = 400
PICTURE_S = 0.07
PHOSPHOR = LinearSegmentedColormap.from_list("phosphor", ["#0d4a20", "#35d460", "#e4ffe9"])
FIELD_S, CHANNEL_LINES = 0.02, 12
CHANNEL_COLOURS = (
    dict.fromkeys(("R", "Pr"), "#ff6050")
    | dict.fromkeys(("G", "Y"), "#50ff80")
    | dict.fromkeys(("B", "Pb"), "#60a0ff")
)
SCREEN, GRATICULE = "#080c09", "#e0a850"


def save_plots(measurement: Findings, path: PathName) -> None:
    figure = Figure(figsize=(13, 5.4), dpi=110, layout="constrained")
    waveform, vectors = figure.subplots(1, 2, width_ratios=(3, 2), subplot_kw={"facecolor": SCREEN})
    _draw_waveform(waveform, measurement)
    _draw_vectors(vectors, measurement)
    report = measurement.report
    figure.suptitle(f"{report.title}: {len(report.failed)} of {len(report.checks)} checks failed")
    with replacing(path) as file:
        figure.savefig(file, format=plot_format(path))


def save_picture(measurement: Findings, path: PathName) -> None:
    from rasterbench.bench.monitor import Monitor
    from rasterbench.bench.runs.watching import geometry_for

    trace, sync = measurement.trace, measurement.sync
    first = max(round((sync.starts_s[0] - measurement.trace_start_s - PICTURE_S / 4) * trace.rate_hz), 0)
    shown = trace.volts[first : first + round(PICTURE_S * trace.rate_hz)]
    volts = (shown - np.median(sync.blanking_v)) * measurement.millivolts / 1000
    if measurement.report.channels and measurement.read_channel:
        volts = _with_channels(measurement, measurement.read_channel, first, volts)
    elif not measurement.report.standard:  # The composite input takes only a television's lines.
        volts = volts[:, None] * np.array([1, 0, 0], np.float32)
    setting = volts.ndim > 1 and measurement.report.raster and measurement.report.raster.setting
    geometry = geometry_for({"raster": setting.removeprefix("raster=")}) if setting else None
    monitor = Monitor(setup_ire=measurement.standard.black_mv / standards.IRE_MV, geometry=geometry)
    picture = monitor.picture(monitor.scan(volts, trace.rate_hz))
    with replacing(path) as file:
        write_picture(picture, file, picture_format(path))


def _with_channels(measurement: Findings, read: ChannelReader, first: int, own_v: Floats) -> Floats:
    """As the monitor's inputs take them: Y, Pb and Pr, or R, G, B and sync."""
    from rasterbench.bench.monitor.monitor import COMPONENT_SYNC_V

    rate_hz, channels = measurement.trace.rate_hz, measurement.report.channels
    start_s, end_s = first / rate_hz, (first + len(own_v) + 1) / rate_hz
    scale = (measurement.channel_millivolts or measurement.millivolts) / 1000
    columns = [
        read(index, start_s, end_s).volts[: len(own_v)] * scale - channel.blanking_mv / 1000
        for index, channel in enumerate(channels)
    ]
    if channels[0].name == "R":
        depth_v = measurement.sync.depth_v * measurement.millivolts / 1000
        columns.append(own_v.clip(max=0) * COMPONENT_SYNC_V / depth_v)
    return np.column_stack(columns)


def _draw_waveform(axes: Axes, measurement: Findings) -> None:
    trace, sync, standard = measurement.trace, measurement.sync, measurement.standard
    lines_s = sync.lines_s - measurement.trace_start_s
    lines = spread_over(int(np.searchsorted(lines_s, trace.duration_s)) - 1, MOST_LINES)
    first, samples = trace.windows(lines_s[lines] - 3e-6, sync.line_s + 2e-6)
    levels_mv = (samples - sync.blanking_v[lines, None]) * measurement.millivolts
    times_s = (first[:, None] + np.arange(samples.shape[1])) / trace.rate_hz - lines_s[lines, None]
    # Joining the samples draws edges, and fills the chroma's envelope.
    shares = np.linspace(0, 1, max(round(400e6 / trace.rate_hz), 2), endpoint=False)

    def joined(values: Floats) -> Floats:
        return (values[:, :-1, None] + np.diff(values)[..., None] * shares).ravel()

    span = [(-2.0, sync.line_s * 1e6 - 2), (min(-400, levels_mv.min()), max(1000, levels_mv.max()))]
    density, _, _ = np.histogram2d(joined(times_s) * 1e6, joined(levels_mv), (640, 280), span)
    axes.imshow(density.T, PHOSPHOR, LogNorm(), origin="lower", aspect="auto", extent=(*span[0], *span[1]))
    if measurement.report.channels and measurement.read_channel:
        _draw_channels(axes, measurement, measurement.read_channel)
    axes.set(xlim=span[0], ylim=span[1])
    marks = {"sync": -standard.sync_mv.nominal, "blanking": 0.0, "white": standard.white_mv}
    marks |= {"black": standard.black_mv} if standard.black_mv else {}
    for name, level_mv in marks.items():
        axes.axhline(level_mv, color=GRATICULE, linewidth=0.6, linestyle=(0, (6, 6)))
        label = axes.text(span[0][1], level_mv, name, color=GRATICULE, size=8, ha="right", va="center")
        label.set_bbox({"facecolor": SCREEN, "linewidth": 0, "pad": 1})
    # White is 100 IRE, whether that is 714 mV or 700.
    unit_mv = standard.white_mv / 100
    ire = axes.secondary_yaxis(
        "right", functions=(lambda mv: np.divide(mv, unit_mv), lambda ire: np.multiply(ire, unit_mv))
    )
    ire.yaxis.set_major_locator(MaxNLocator(12, steps=(1, 2, 5, 10)))
    ire.yaxis.set_minor_locator(AutoMinorLocator(2))
    ire.set_ylabel("IRE")
    axes.set(title="Waveform", xlabel="µs from sync", ylabel="mV above blanking")


def _draw_channels(axes: Axes, measurement: Findings, read: ChannelReader) -> None:
    """A few lines of each, from the first field."""
    sync, millivolts = measurement.sync, measurement.channel_millivolts or measurement.millivolts
    lines_s = sync.lines_s[:-1][sync.lines_s[:-1] < sync.lines_s[0] + FIELD_S]
    for index, channel in enumerate(measurement.report.channels):
        for number, start_s in enumerate(lines_s[spread_over(len(lines_s), CHANNEL_LINES)]):
            line = read(index, start_s, start_s + sync.line_s)
            levels_mv = line.volts * millivolts - channel.blanking_mv
            label, colour = None if number else channel.name, CHANNEL_COLOURS[channel.name]
            times_us = np.arange(len(levels_mv)) / line.rate_hz * 1e6
            axes.plot(times_us, levels_mv, color=colour, linewidth=0.7, alpha=0.6, label=label)
    axes.legend(loc="upper left", ncols=3, facecolor=SCREEN, labelcolor="white")


def _draw_vectors(axes: Axes, measurement: Findings) -> None:
    trace, sync, standard = measurement.trace, measurement.sync, measurement.standard
    share = (measurement.report.values["bars_percent"] or 75) / 100
    span_mv = share * (standard.white_mv - standard.black_mv)
    reach_mv = 0.85 * span_mv
    axes.set(xlim=(-reach_mv, reach_mv), ylim=(-reach_mv, reach_mv), aspect="equal")
    dotted = ", dotted for −V lines" * bool(standard.burst_swing_deg)
    axes.set(title=f"Vectors, with {share:.0%} targets{dotted}", xlabel="U, mV", ylabel="V, mV")
    axes.add_patch(Circle((0, 0), 0.97 * reach_mv, fill=False, color=GRATICULE, linewidth=0.5))
    axes.axhline(0, color=GRATICULE, linewidth=0.3)
    axes.axvline(0, color=GRATICULE, linewidth=0.3)
    targets = {colour: span_mv * standards.chroma(colour) for colour in standards.BARS_RGB}
    burst_rad = math.radians(180 - standard.burst_swing_deg / 2)
    targets["burst"] = cmath.rect(standard.burst_mv.nominal / 2, burst_rad)
    for name, target in targets.items():
        size, hue = abs(target), math.degrees(cmath.phase(target))
        for degrees, part in ((standards.HUE_TOLERANCE_DEG, standards.CHROMA_TOLERANCE), (10, 0.15)):
            # PAL's other lines have V upside down.
            for middle, style in [(hue, "solid")] + [(-hue, "dotted")] * bool(dotted):
                box = Wedge(
                    (0, 0), size * (1 + part), middle - degrees, middle + degrees, width=2 * part * size
                )
                box.set(fill=False, color=GRATICULE, linewidth=0.7, linestyle=style)
                axes.add_patch(box)
        label = target * 0.85 - 0.12 * span_mv * target / size * (1 if name != "burst" else 1j)
        axes.text(label.real, label.imag, name, color=GRATICULE, ha="center", va="center", size=9)

    burst = measurement.burst
    if burst is None:
        axes.text(0, 0.1 * reach_mv, "No burst", color="white", ha="center")
        return
    # In pairs, so that both of PAL's line phases are there.
    among = (spread_over(len(burst.lines) - 1, MOST_LINES // 2)[:, None] + np.arange(2)).ravel()
    starts_s = sync.lines_s[burst.lines[among], None] + np.arange(5.5e-6, 61e-6, 0.2e-6)
    phasors = trace.tone(starts_s, 4 / burst.frequency_hz, burst.frequency_hz).phasor
    points = (phasors * burst.references[among, None].conj()).ravel() * measurement.millivolts
    axes.scatter(points.real, points.imag, 4, "#50ff80", alpha=max(4 / len(among), 0.02), linewidths=0)
