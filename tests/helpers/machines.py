"""What real machines send, as edges, and those edges as a logic analyser's file or as volts."""

import json

import numpy as np
from scipy.ndimage import gaussian_filter1d

from helpers import logic
from rasterbench.captures import open_capture
from rasterbench.measure import measure_file, measure_volts

RATE_HZ = 20e6
SYNC_V = 0.286
# A CGA card that changes mode twice: the lines of each mode with their sync, and the vertical syncs' spacing.
CGA_LINE_S = 63.84e-6
CGA_MODES = ((1128, 5.67e-6), (278, 11.3e-6), (1103, 8.4e-6))
CGA_FIELDS = (262, 262, 262, 262, 265.65, 88.83, 70, 64, 64, 64, 54, 214, 262, 262)


def edges_of(starts_s, widths_s):
    return np.column_stack([starts_s, starts_s + widths_s]).ravel()


def gated(line_s, vertical_s, gate="and"):
    """Composite sync from the edges of H and V, all active low."""
    times_s = np.unique(np.round(np.concatenate([line_s, vertical_s]), 11))
    line, vertical = (np.searchsorted(each, times_s + 1e-10) % 2 == 1 for each in (line_s, vertical_s))
    return times_s[np.diff(line | vertical if gate == "and" else line ^ vertical, prepend=False)]


def raster(line_s, lines, sync_s, fields=4, vertical_lines=3, start_s=5e-6):
    """The edges of H and V. `lines` may be one for each field, and `sync_s` one for each line."""
    verticals = 20 + np.cumsum([0, *np.resize(lines, fields)])
    starts_s = start_s + np.arange(int(verticals[-1]) - 4) * line_s
    widths_s = np.resize(sync_s, len(starts_s))
    return edges_of(starts_s, widths_s), edges_of(start_s + verticals[:-1] * line_s, vertical_lines * line_s)


def cga(steps=(0.65, 0.83)):
    """H and V, and when each later mode starts. The steps of phase are in lines."""
    counts, widths_s = zip(*CGA_MODES, strict=True)
    places = np.arange(sum(counts)) + np.repeat(np.cumsum([0, *steps]), counts)
    starts_s = 5e-6 + places * CGA_LINE_S
    verticals_s = 5e-6 + (30 + np.cumsum([0, *CGA_FIELDS])) * CGA_LINE_S
    line_s = edges_of(starts_s, np.repeat(widths_s, counts))
    return line_s, edges_of(verticals_s, 3 * CGA_LINE_S), starts_s[np.cumsum(counts[:2])]


def lowness(edges_s, end_s, rate_hz=RATE_HZ):
    """From 0 to 1, with edges of about 140 ns."""
    corners_s = np.concatenate([[0], edges_s, [end_s + 1]])
    areas_s = np.append(0, np.cumsum(np.diff(corners_s) * (np.arange(len(edges_s) + 1) % 2)))
    bounds_s = (np.arange(round(end_s * rate_hz) + 1) - 0.5) / rate_hz
    return gaussian_filter1d(np.diff(np.interp(bounds_s, corners_s, areas_s)) * rate_hz, 50e-9 * rate_hz)


def video(edges_s, picture_v=0.35, porches_s=(1.9e-6, 1e-6), rate_hz=RATE_HZ, noise_v=0.0):
    """With a flat picture between each two line pulses, but for their back and front porches."""
    starts_s, ends_s = edges_s[1:-1:2] + porches_s[0], edges_s[2::2] - porches_s[1]
    is_line = ends_s - starts_s > 0.7 * np.median(ends_s - starts_s)
    end_s = edges_s[-1] + 10e-6
    picture = lowness(edges_of(starts_s, ends_s - starts_s).reshape(-1, 2)[is_line].ravel(), end_s, rate_hz)
    noise = np.random.default_rng(1).normal(0, noise_v, len(picture))
    return picture_v * picture - SYNC_V * lowness(edges_s, end_s, rate_hz) + noise


def checked(report):
    assert set(report.not_measured) == {name for name, value in report.values.items() if value is None}
    json.dumps(report.as_dict(), allow_nan=False)
    report.as_text()
    return report


def of_wires(folder, positive=(), **wires):
    """The report on a VCD of active-low edges, with the wires in `positive` turned over."""
    end_s = max(edges_s[-1] for edges_s in wires.values()) + 10e-6
    (folder / "in.vcd").write_text(
        logic.vcd({name: (name not in positive, each) for name, each in wires.items()}, end_s)
    )
    return checked(measure_file(folder / "in.vcd").report)


def of_volts(volts, rate_hz=RATE_HZ):
    return checked(measure_volts(volts, rate_hz).report)


def report_by(form, folder, line_s, vertical_s, gate="and", positive=()):
    if form == "two wires":
        return of_wires(folder, positive, H=line_s, V=vertical_s)
    if form == "two channels":
        lows = [lowness(each, line_s[-1] + 10e-6) for each in (line_s, vertical_s)]
        levels = [low if name in positive else 1 - low for name, low in zip("HV", lows, strict=True)]
        noise = np.random.default_rng(1).normal(0, 0.04, (2, len(lows[0])))
        np.save(folder / "in.npy", (0.2 + 3.5 * np.array(levels) + noise).astype(np.float32))
        return checked(measure_file(open_capture(folder / "in.npy", rate_hz=RATE_HZ)).report)
    sync_s = gated(line_s, vertical_s, gate)
    if form == "one wire":
        return of_wires(folder, positive, H=sync_s)
    if form == "one channel":
        low = lowness(sync_s, sync_s[-1] + 10e-6)
        return of_volts(4 * (low if "H" in positive else 1 - low))
    return of_volts(video(sync_s, noise_v={"video": 0, "noisy video": 0.012}[form]))


COMPOSITE_FORMS = ("one wire", "one channel", "video", "noisy video")
FORMS = ("two wires", "two channels", *COMPOSITE_FORMS)
