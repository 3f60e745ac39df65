"""The moiré calculator's command."""

from typing import Annotated

import typer

from rasterbench.errors import RasterbenchError
from rasterbench.tasks import moire as calculator
from rasterbench.tasks.moire_advice import CONNECTIONS, advice, rows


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
    if method not in CONNECTIONS:
        raise RasterbenchError(f"The method is {method!r}. Give one of {', '.join(CONNECTIONS)}.")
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
    table = [
        f"{name:<8}{pitch:>11}{contrast:>11}{visibility:>12}  {note}".rstrip()
        for name, pitch, contrast, visibility, note in rows(found, height)
    ]
    print(*table, *[""] * bool(table), *advice(found, method), sep="\n")
