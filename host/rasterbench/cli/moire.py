"""The moiré calculator's command."""

from collections.abc import Iterator
from typing import Annotated

import typer

from rasterbench.errors import RasterbenchError
from rasterbench.tasks import moire as calculator
from rasterbench.tasks.moire import Forecast, Mode

_CONNECTIONS = {
    "timing": "That works over the video cable, unless the set has a countdown chip and so needs vtrig.",
    "dac": "That does nothing over the video cable: it needs voffset wired into the set, and moire.gain.",
}


def moire(
    *,
    slot_pitch: Annotated[
        float | None, typer.Option(metavar="MM", help="From one bridge to the next, down one stripe.")
    ] = None,
    effective_pitch: Annotated[
        float | None, typer.Option(metavar="MM", help="Or half of that: between rows of staggered bridges.")
    ] = None,
    height: Annotated[
        float, typer.Option(metavar="MM", help="Of the whole picture, with any part that overscan hides.")
    ],
    standard: Annotated[
        str, typer.Option(metavar="NAME", help="Any value of the setting `standard`.")
    ] = "ntsc",
    scan: Annotated[str, typer.Option(metavar="NAME", help="interlaced or progressive.")] = "interlaced",
    method: Annotated[
        str,
        typer.Option(metavar="NAME", help="timing works over the video cable; dac needs voffset wired in."),
    ] = "timing",
    bridge: Annotated[
        float, typer.Option(metavar="MM", help="The height of a bridge.")
    ] = calculator.DEFAULT_BRIDGE_MM,
    spot: Annotated[
        float, typer.Option(metavar="PITCHES", help="The spot's standard deviation, in line pitches.")
    ] = calculator.DEFAULT_SPOT_PITCHES,
    distance: Annotated[
        float, typer.Option(metavar="HEIGHTS", help="The viewing distance, in picture heights.")
    ] = calculator.DEFAULT_DISTANCE_HEIGHTS,
    raster: Annotated[
        str, typer.Option(metavar="NAME", help="A preset or a modeline, in place of --standard and --scan.")
    ] = "standard",
    dot_pitch: Annotated[
        float | None, typer.Option(metavar="MM", help="For a mask of dots: to the next dot of one colour.")
    ] = None,
    dot: Annotated[
        float | None, typer.Option(metavar="MM", help="The diameter of a dot. Default: 0.45 of the pitch.")
    ] = None,
) -> None:
    """List a mask's moiré, and the settings that cancel the worst. Needs no Pico.

    Example: rasterbench moire --slot-pitch 0.78 --height 200
    """
    from rasterbench.building.settings_table import usual_value
    from rasterbench.tasks.notes import note_scan

    standard, method = usual_value("standard", standard), usual_value("moire.method", method)
    if method not in _CONNECTIONS:
        raise RasterbenchError(f"The method is {method!r}. Give one of {', '.join(_CONNECTIONS)}.")
    given = (slot_pitch, None if effective_pitch is None else 2 * effective_pitch, dot_pitch)
    pitches = [each for each in given if each is not None]
    if len(pitches) != 1:
        raise RasterbenchError(
            "Give one of --slot-pitch (from one bridge to the next, down one stripe) "
            "and --effective-pitch (half of that), or --dot-pitch for a mask of dots."
        )
    if dot_pitch is None and dot is not None:
        raise RasterbenchError("--dot is for a mask of dots. Give --dot-pitch with it.")
    if dot_pitch is not None and dot is None:
        dot = calculator.DEFAULT_DOT_SHARE * dot_pitch
    found = calculator.forecast(
        slot_pitch_mm=pitches[0],
        height_mm=height,
        standard=standard,
        scan=usual_value("scan", scan),
        bridge_mm=bridge,
        spot_pitches=spot,
        distance_heights=distance,
        raster=raster,
        dot_mm=dot,
    )
    note_scan(scan, standard)
    print(
        f"{'Slot' if dot is None else 'Dot'} pitch {pitches[0]:.3f} mm, "
        f"effective pitch {found.effective_pitch_mm:.3f} mm, "
        f"line pitch {found.line_pitch_mm:.3f} mm in one field.\n"
    )
    print(*_table(found, height), *_advice(found, method), sep="\n")


def _name(mode: Mode) -> str:
    return f"({mode.m}, {mode.n})"


def _table(found: Forecast, height_mm: float) -> Iterator[str]:
    if not found.modes:
        return
    yield f"{'(m, n)':<8}{'Pitch':>11}{'Contrast':>11}{'Visibility':>12}"
    for mode in found.modes:
        pitch = f"{mode.pitch_mm:.2f} mm" if mode.pitch_mm <= height_mm else f"> {height_mm:g} mm"
        note = "  cancelled by interlace" if found.cancelled_by_interlace(mode) else ""
        strengths = f"{100 * mode.contrast:>9.4f} %{100 * mode.visibility:>10.4f} %"
        yield f"{_name(mode):<8}{pitch:>11}{strengths}{note}"
    yield ""


def _advice(found: Forecast, method: str) -> Iterator[str]:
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
    yield _CONNECTIONS[method]
    if left := found.worst_after(cure):
        visibility = left.visibility_at(cure.beta)
        yield f"\nThe worst is then {_name(left)}, with a visibility of {100 * visibility:.2f} %."
        if visibility >= cure.mode.visibility:
            yield "That is no better. Change the picture's height by a few per cent instead."
