"""What a user would do, before and after, with a figure measured on the monitor."""

import dataclasses
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray
from PIL import ImageOps

from rasterbench.bench.circuits.feed import Input
from rasterbench.bench.monitor import Monitor, Raster, SlotMask, scopes
from rasterbench.bench.monitor.afc import example_afc
from rasterbench.bench.runs import watching
from rasterbench.bench.runs.rig import Rig
from rasterbench.bench.sources import SOURCES, Signal
from rasterbench.device import Value

from .page import Scene, Shot

Settings = Mapping[str, Value]
_SIZE = (640, 480)
_CHROMAS = {"exact": "each bar in its box", "six-phase": "six phases, of one amplitude"}


def _generated(monitor: Monitor, settings: Settings, fields: int) -> Raster:
    with Rig(settings) as rig:
        capture = rig.capture(fields * rig.field_s)
    return monitor.scan(capture.volts, capture.rate_hz, voffset=capture.wires["voffset"])


def _direct_and_through(monitor: Monitor, signal: Signal, settings: Settings) -> tuple[Raster, Raster]:
    with Rig(settings, signal=Input.of(signal.volts, signal.rate_hz)) as rig:
        capture = rig.capture(len(signal.volts) / signal.rate_hz, rate_hz=signal.rate_hz)
    return monitor.scan(signal.volts, signal.rate_hz), monitor.scan(capture.volts, capture.rate_hz)


def _fields_at(raster: Raster, times_s: NDArray[np.float64]) -> list[int]:
    """The fields that are in mid-screen 8 ms after each time."""
    return [int(field) - 1 for field in np.searchsorted(raster.triggers_s, times_s + 8e-3)]


def _spectrum(light: NDArray[np.float32]) -> NDArray[np.float64]:
    """The contrast of horizontal stripes, for each count from top to bottom."""
    profile = light.mean(axis=(1, 2), dtype=np.float64)
    window = np.hanning(len(profile))
    return np.asarray(2 * np.abs(np.fft.rfft((profile / profile.mean() - 1) * window)) / window.sum())


def adjust(title: str) -> Scene:
    monitor, shots = Monitor(), []
    captions = {
        "monoscope": "monoscope: everything at a glance",
        "smpte": "smpte: colour, hue and black level",
        "crosshatch": "crosshatch: geometry and convergence",
        "steps10": "steps10: grey-scale tracking",
    }
    for name, caption in captions.items():
        raster = _generated(monitor, {"pattern": name}, 2)
        shots.append(Shot(f"adjust-{name}", caption, monitor.picture(raster, size=_SIZE)))
    return Scene(
        title,
        "Plug the Pico into the monitor, and choose a pattern: in the panel, on the command line, or with "
        "the three switches.",
        f"the monitor locks at {1 / raster.line_s:,.1f} Hz.",
        shots,
        "Adjust a monitor",
        "rasterbench set pattern=crosshatch",
    )


def colour(title: str) -> Scene:
    monitor = Monitor()
    shots, saturations = [], []
    bars = {chroma: _generated(monitor, {"pattern": "bars75", "chroma": chroma}, 2) for chroma in _CHROMAS}
    for chroma, raster in bars.items():
        scope = ImageOps.pad(scopes.vectorscope(raster), (533, 400))
        shots.append(Shot(f"vectors-{chroma}", f"chroma={chroma}: {_CHROMAS[chroma]}", scope))
    for chroma, raster in bars.items():
        shots.append(Shot(f"bars-{chroma}", f"chroma={chroma}", monitor.picture(raster, size=_SIZE)))
    for boost, when in ((0, "Before"), (1, "After")):
        raster = _generated(monitor, {"pattern": "strokes", "chroma": "six-phase", "edge_boost": boost}, 4)
        # Two lines cancel the false colour that a stroke's luma makes.
        saturations.append(np.hypot(*raster.yuv[40:42, raster.along_s > 12e-6, 1:].mean(axis=0).T).max())
        image = monitor.picture(raster, fields=[1, 2, 3, 4], window=(0.4, 0.05, 0.6, 0.25), size=_SIZE)
        shots.append(
            Shot(f"strokes-boost-{boost}", f"{when}: strokes of one pixel, edge_boost={boost}", image)
        )
    return Scene(
        title,
        "Six square waves, 60° apart, make the colours. Where grey turns to colour, the first pixels get "
        "more chroma, so that thin strokes keep their colour behind the monitor's narrow filter.",
        f"a stroke of one pixel decodes with {saturations[1] / saturations[0]:.2f} times the saturation.",
        shots,
        "Keep the colour in thin strokes",
        "rasterbench set chroma=six-phase edge_boost=1",
    )


def erase(title: str) -> Scene:
    monitor, fields = Monitor(spot_pitches=0.18), [1, 2, 3, 4]
    shots, contrasts = [], []
    for count, when in ((1, "Before"), (4, "After")):
        raster = _generated(monitor, {"scan": "progressive", "erase": count}, 4)
        flat = monitor.light(raster, fields=fields, window=(0.05, 0.2, 0.1, 0.4), size=(4, 1000))
        contrasts.append(_spectrum(flat)[45:56].max())
        image = monitor.picture(
            raster, fields=fields, window=(0.24, 0.6, 0.36, 0.72), size=_SIZE, brightness=0.7
        )
        shots.append(Shot(f"erase-{count}", f"{when}: erase={count}, four fields, close up", image))
    return Scene(
        title,
        "Each field starts a fraction of a line later, so a photograph has no dark gaps. This monitor "
        "follows over the video cable alone.",
        f"{contrasts[1] / contrasts[0]:.2%} of the line structure is left.",
        shots,
        "Photograph a screen",
        "rasterbench set scan=progressive erase=4",
    )


def moire(title: str) -> Scene:
    monitor, fields = Monitor(mask=SlotMask(1.54, bridge_mm=0.2), spot_pitches=0.18), [1, 2, 3, 4]
    shots, spectra = [], []
    for harmonic, when in ((0, "Before"), (1, "After")):
        raster = _generated(
            monitor, {"pattern": "grey", "scan": "progressive", "moire.harmonic": harmonic}, 4
        )
        middle = monitor.light(raster, fields=fields, window=(0.3, 0.1, 0.7, 0.9), size=(64, 1200))
        spectra.append(_spectrum(middle)[:60])
        image = monitor.picture(raster, fields=fields, size=(480, 360))
        shots.append(Shot(f"moire-{harmonic}", f"{when}: moire.harmonic={harmonic}", image))
    fringes = spectra[0].argmax()
    return Scene(
        title,
        "The lines beat with the slots of the mask. A filtered PWM moves every second field to where its "
        "fringes cancel those of the first.",
        f"the fringes are down {20 * np.log10(spectra[0][fringes] / spectra[1][fringes]):.0f} dB.",
        shots,
        "Remove moiré",
        "rasterbench moire --slot-pitch 1.54 --height 200 --scan progressive",
    )


def countdown(title: str) -> Scene:
    signal = SOURCES["worn-tape"].render(9)
    monitor, times_s = Monitor(), signal.verticals_s[6:8]
    shots: list[Shot] = []
    jumps = []
    for raster, when in zip(
        _direct_and_through(monitor, signal, {}), ("Before: direct", "After: through the Pico"), strict=True
    ):
        fields = _fields_at(raster, times_s)
        jumps.append(np.ptp(raster.triggers_s[fields] - times_s) / raster.line_s)
        image = monitor.picture(raster, fields=fields, size=_SIZE)
        shots.append(Shot(f"damaged-{len(shots)}", f"{when}, two fields", image))
    return Scene(
        title,
        "A worn tape: weak sync, hum, spikes, a dropout, and every third vertical sync missing. "
        "The Pico passes the picture, and counts down to each vertical trigger itself.",
        f"the picture jumps by {jumps[0]:.1f} lines direct, and by {jumps[1]:.3f} through the Pico.",
        shots,
        "Steady a worn tape",
        "rasterbench set source=external",
    )


def _sideways_s(raster: Raster, signal: Signal, fields: list[int]) -> float:
    starts_s = raster.starts_s[
        np.isin(raster.fields, fields) & (raster.y_pitches > 0) & (raster.y_pitches < 240)
    ]
    return float(np.std(signal.lines_s[np.searchsorted(signal.lines_s, starts_s - 30e-6)] - starts_s))


def jitter(title: str) -> Scene:
    afc = example_afc("slow")
    monitor = Monitor(afc=afc)
    matched: Settings = {
        "jitter.k": afc.k,
        "jitter.t": afc.t_s,
        "jitter.alpha": afc.alpha,
        "jitter.enabled": True,
    }
    signal = dataclasses.replace(SOURCES["disc"], picture="edge", jitter_pp_s=3e-6).render(8)
    shots, motions_s = [], []
    for raster, when in zip(_direct_and_through(monitor, signal, matched), ("Before", "After"), strict=True):
        fields = _fields_at(raster, signal.verticals_s[5:7])
        motions_s.append(_sideways_s(raster, signal, fields))
        image = monitor.picture(raster, fields=fields, window=(0.35, 0, 0.65, 1), size=_SIZE)
        shots.append(
            Shot(f"disc-{when.lower()}", f"{when}: a vertical bar from a disc, stretched sideways", image)
        )
    for enabled, state in ((False, "apart"), (True, "merged")):
        raster = _generated(monitor, {**matched, "source": "calibration", "jitter.enabled": enabled}, 6)
        image = monitor.picture(raster, window=(0.3, 0, 0.55, 1), size=_SIZE)
        shots.append(Shot(f"calibration-{state}", f"The calibration curves, {state}", image))
    return Scene(
        title,
        "The monitor's line oscillator follows a disc's wobble too slowly. The Pico leads the sync by just "
        "what that oscillator lags. Two curves on the screen merge when its settings match the monitor.",
        f"sideways motion falls from {motions_s[0] * 1e9:.0f} to {motions_s[1] * 1e9:.0f} ns RMS, "
        f"by {20 * np.log10(motions_s[0] / motions_s[1]):.0f} dB.",
        shots,
        "Straighten a wobbling disc",
        "rasterbench calibrate",
    )


def menu(title: str) -> Scene:
    monitor, shots = Monitor(), []
    steps = {"select@0.1": "The menu", "select@0.3": "The tour's first step", "next@0.5": "Its second"}
    with Rig() as rig:
        rig.press(*steps)
        rig.capture(0.04, rate_hz=None)
        for number, caption in enumerate(steps.values()):
            skipped = rig.capture(0.16 + 0.1 * (number == 2), rate_hz=None)
            capture = rig.capture(0.04, rate_hz=20e6)
            raster = monitor.scan(capture.volts, capture.rate_hz)
            shots.append(Shot(f"menu-{number}", caption, monitor.picture(raster, size=_SIZE)))
    spread_s = np.ptp(np.diff(skipped.wires["hdrive"].rises_s))
    return Scene(
        title,
        "Three switches work it with no computer, and one alone reaches everything.",
        f"while the picture changes, lines differ by {spread_s * 1e9:.0f} ns.",
        shots,
        "Work it with no computer",
    )


def rasters(title: str) -> Scene:
    shots, rates = [], []
    for name, caption in (("vga", "A VGA monitor"), ("arcade-24", "A medium-resolution arcade monitor")):
        with Rig({"output": "rgb", "raster": name, "pattern": "monoscope"}) as rig:
            capture = rig.capture(2.1 * rig.field_s, rate_hz=watching.rate_hz_for(rig.settings))
        monitor = watching.monitor_for(rig.settings)
        raster = watching.watch(monitor, capture, rig.settings)
        shots.append(Shot(f"raster-{name}", f"{caption}: raster={name}", monitor.picture(raster, size=_SIZE)))
        rates.append(f"{1e-3 / raster.line_s:.3f} kHz")
    return Scene(
        title,
        "RGB and component video take any modeline from 14 to 38 kHz, with H and V or composite sync.",
        f"the monitor locks at {' and at '.join(rates)}.",
        shots,
        "Drive a VGA or an arcade monitor",
        "rasterbench set output=rgb raster=vga",
    )


SYSTEMS: dict[str, Callable[[str], Scene]] = {
    "Test patterns": adjust,
    "Any CRT": rasters,
    "The on-screen menu": menu,
    "Raster erase": erase,
    "Moiré cancellation": moire,
    "Countdown vertical sync": countdown,
    "Jitter correction": jitter,
    "Colour modulation": colour,
}
