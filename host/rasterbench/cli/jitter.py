"""The command that measures a source's time-base error."""

import json
import sys
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from rasterbench.cli.connection import connect
from rasterbench.errors import RasterbenchError
from rasterbench.extras import require_sim

_DEFAULT_PLOT = Path("jitter.png")


def jitter(
    context: typer.Context,
    seconds: Annotated[
        float, typer.Option(metavar="S", help="How much of the source to read: 0.1 to 30.")
    ] = 1,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="PLOT.png", help="The plot. Default: jitter.png.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print one JSON object.")] = False,
) -> None:
    """Measure the outside source's time-base error, and say how much of it correction can remove.

    Example: rasterbench jitter --seconds 2 -o disc.png
    """
    from rasterbench.files import replacing
    from rasterbench.pictures.saving import plot_format
    from rasterbench.tasks.correction import MOST_SHIFT_S, correction
    from rasterbench.tasks.timebase import analyse, read_timing

    path = _plot_path(output)
    format = plot_format(path or "")
    with ExitStack() as stack:
        file = stack.enter_context(replacing(path)) if path else None
        with connect(context.obj) as device:
            timing, settings = read_timing(device, seconds), device.query("GET")
        found = analyse(timing)
        if file:
            from rasterbench.tasks.timebase_plot import plot

            plot(found).savefig(file, format=format)

    if timing.gaps:
        print(f"Warning: the record had gaps ({timing.gaps}). This is its longest stretch.", file=sys.stderr)
    tones = [(round(hz, 1), round(level_s * 1e9, 1)) for hz, level_s in found.tones]
    cure = correction(found, settings)
    if as_json:
        report = {
            "seconds": round(found.duration_s, 4),
            "lines": len(timing.coasted),
            "coasted_lines": sum(timing.coasted),
            "gaps": timing.gaps,
            "line_hz": round(found.line_hz, 2),
            "peak_to_peak_ns": round(found.peak_to_peak_s * 1e9, 1),
            "rms_ns": round(found.rms_s * 1e9, 1),
            "tones": [{"frequency_hz": hz, "peak_to_peak_ns": level_ns} for hz, level_ns in tones],
            "on_screen_rms_ns": round(cure.shown_s * 1e9, 1),
            "corrected_rms_ns": round(cure.left_s * 1e9, 1),
            "needed_shift_ns": round(cure.needed_shift_s * 1e9),
            "step_ns": round(cure.step_s * 1e9),
            "plot": path and str(path),
        }
        print(json.dumps(report))
        return
    print(
        f"{len(timing.coasted):,} lines at {found.line_hz:,.2f} Hz, {sum(timing.coasted):,} without a pulse"
    )
    print(f"Time-base error: {found.peak_to_peak_s * 1e9:,.0f} ns p-p, {found.rms_s * 1e9:,.0f} ns RMS")
    print("Strongest frequencies:" if tones else "No frequency stands out.")
    for hz, level_ns in tones:
        print(f"{hz:9.1f} Hz {level_ns:9,.0f} ns p-p")
    monitor = "The calibrated monitor" if settings["jitter.enabled"] == "true" else "A monitor as in jitter.k"
    print(
        f"{monitor} shows {cure.shown_s * 1e9:,.0f} ns RMS of this, and can lose {cure.share:.0%} of that. "
        f"It needs shifts of {cure.needed_shift_s * 1e6:.2f} µs, and the limit is {MOST_SHIFT_S * 1e6:.2f}."
    )
    if cure.step_s:
        print(f"That leaves out steps of {cure.step_s * 1e6:.1f} µs. Those of a head switch are steered.")
    if path:
        print(f"Wrote {path}")


def _plot_path(output: Path | None) -> Path | None:
    """Without the sim extra, only a plot that was asked for is an error."""
    try:
        require_sim("jitter --output")
    except RasterbenchError as error:
        if output:
            raise
        print(f"No plot: {error}", file=sys.stderr)
        return None
    return output or _DEFAULT_PLOT
