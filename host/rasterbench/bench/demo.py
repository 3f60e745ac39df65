"""Shows what the firmware puts on the virtual monitor."""

from collections.abc import Callable
from pathlib import Path

from matplotlib.figure import Figure

from rasterbench.bench.monitor import Monitor
from rasterbench.bench.rig import Capture, Rig
from rasterbench.device import Value

_PICTURES: dict[str, dict[str, Value]] = {
    "smpte": {},
    "bars75": {"pattern": "bars75"},
    "bars75-six-phase": {"pattern": "bars75", "chroma": "six-phase"},
    "palette": {"pattern": "palette"},
    "strokes-plain": {"pattern": "strokes", "chroma": "six-phase", "edge_boost": 0},
    "strokes-boosted": {"pattern": "strokes", "chroma": "six-phase", "edge_boost": 1},
}
_IRE_A_VOLT = 140


def _waveforms(capture: Capture) -> Figure:
    figure = Figure((10, 6), layout="constrained")
    lines_s = capture.wires["hdrive"].rises_s
    for axes, (title, first, last) in zip(
        figure.subplots(2),
        [("One line of 75 % bars", 100, 101), ("Vertical interval", 261, 274)],
        strict=True,
    ):
        samples = range(*(round((lines_s[line] - 1e-6) * capture.rate_hz) for line in (first, last)))
        times_us = [(sample / capture.rate_hz - lines_s[first]) * 1e6 for sample in samples]
        blanking_v = capture.volts[0]
        axes.plot(times_us, (capture.volts[samples] - blanking_v) * _IRE_A_VOLT, linewidth=0.6)
        axes.set(title=title, xlabel="µs", ylabel="IRE")
    return figure


def run_demo(folder: Path, progress: Callable[[str], None] = lambda _: None) -> list[Path]:
    paths = []
    for name, settings in _PICTURES.items():
        progress(f"Running the firmware: {name}")
        with Rig(settings) as rig:
            capture = rig.capture(2 * rig.field_s)
        monitor = Monitor()
        paths.append(folder / f"{name}.png")
        monitor.picture(monitor.scan(capture.volts, capture.rate_hz)).save(paths[-1])
        if name == "bars75":
            paths.append(folder / "waveforms.png")
            _waveforms(capture).savefig(paths[-1])
    return paths
