"""The moiré calculator's findings, in words."""

from collections.abc import Iterator

from rasterbench.tasks import moire as calculator
from rasterbench.tasks.moire import Forecast, Mode

CONNECTIONS = {
    "timing": "That works over the video cable, unless the set has a countdown chip and so needs vtrig.",
    "dac": "That does nothing over the video cable: it needs voffset wired into the set, and moire.gain.",
}


def _name(mode: Mode) -> str:
    return f"({mode.m}, {mode.n})"


def rows(found: Forecast, height_mm: float) -> Iterator[tuple[str, str, str, str, str]]:
    """A table of the modes, with its heading first. With no modes it is empty."""
    if found.modes:
        yield "(m, n)", "Pitch", "Contrast", "Visibility", ""
    for mode in found.modes:
        pitch = f"{mode.pitch_mm:.2f} mm" if mode.pitch_mm <= height_mm else f"> {height_mm:g} mm"
        note = "cancelled by interlace" if found.cancelled_by_interlace(mode) else ""
        yield _name(mode), pitch, f"{100 * mode.contrast:.4f} %", f"{100 * mode.visibility:.4f} %", note


def advice(found: Forecast, method: str) -> Iterator[str]:
    if found.modes and found.cancelled_by_interlace(found.modes[0]):
        yield f"Interlace already cancels the strongest mode, {_name(found.modes[0])}, because its n is odd."
    if (cure := found.cure) is None:
        yield (
            f"No mode on the screen reaches a visibility of {100 * calculator.LEAST_SEEN:g} %, so leave "
            "moire.harmonic at 0. If you do see fringes, try a smaller --spot or --distance."
        )
        return
    yield (
        f"The worst on the screen is {_name(cure.mode)}. "
        f"This cancels it, moving every second field by {cure.shift_pitches:.3g} line:\n"
    )
    pairs = " ".join(f"{key}={value}" for key, value in cure.settings.items())
    yield f"rasterbench set {pairs} moire.method={method}\n"
    yield CONNECTIONS[method]
    if left := found.worst_after(cure):
        visibility = left.visibility_at(cure.beta)
        yield f"\nThe worst is then {_name(left)}, with a visibility of {100 * visibility:.2f} %."
        if visibility >= cure.mode.visibility:
            yield "That is no better. Change the picture's height by a few per cent instead."
